"""Paths between individuals through the anonymous part: down to unnamed elements, and back or on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

from omqx import limits
from omqx.ir import Origin
from omqx.model.concepts import Aux, Nominal, Role
from omqx.model.query import Fresh
from omqx.model.show import SHORT
from omqx.normal.automata import Automata, Chains
from omqx.normal.edges import Edges
from omqx.normal.extension import Extension
from omqx.normal.form import (
    Basic,
    BlindSpot,
    DataRule,
    EdgeClause,
    Exists,
    Forall,
    Gap,
    Member,
    NormalForm,
    RoleChain,
    both_ways,
    edge,
    gap_at,
)
from omqx.normal.witnesses import WitnessAnalysis

X, Y, Z = Fresh("x"), Fresh("y"), Fresh("z")

Transition = tuple[Basic, Role, Basic]


def _gap(role: Role, origin: Origin) -> Gap:
    return gap_at(
        f"a path of {SHORT.path(role)} may run through unnamed elements and on to an individual", origin
    )


def add_transitive_paths(chains: list[RoleChain], automata: Automata, into: Extension) -> None:
    """With transitivity alone, each such path is an edge: a loop, or one to a nominal."""
    witnesses = WitnessAnalysis(into.form())
    form = witnesses.form
    for role, origin in {Role(chain.sup.iri): chain.origin for chain in chains}.items():
        directions = {
            axiom: [way for way in (role, role.inverted()) if form.roles.includes(axiom.role, way)]
            for axiom in form.open_existentials
        }
        ends: dict[tuple[Role, Nominal], None] = {}
        # The analysis of witnesses knows no ≤n and no loops, which can force one to be named.
        blind = bool(form.at_most_axioms or form.loops)
        for axiom, ways in directions.items():
            if len(ways) == 2:
                into.add(DataRule(edge(role, X, X), (Member(axiom.subject, X),), origin))
            for source in (
                witnesses.sources(axiom) if ways and witnesses.can_hold_unnamed(axiom.subject) else ()
            ):
                if isinstance(source, Nominal):
                    ends |= {(way, source): None for way in ways}
                elif _can_be_entered(ways, directions, witnesses):
                    blind = True
        if blind:
            into.blind_spots.append(BlindSpot(both_ways([role]), True, _gap(role, origin)))
        for way, nominal in ends:
            reaches = into.fresh(f"∃{SHORT.path(way)}.{SHORT.concept(nominal)}")
            into.add(back := Forall(nominal, way.inverted(), reaches, origin))
            automata.carry(back)
            into.add(DataRule(edge(way, X, nominal.individual), (Member(reaches, X),), origin))


def _can_be_entered(
    ways: list[Role], directions: dict[Exists, list[Role]], witnesses: WitnessAnalysis
) -> bool:
    """Whether a path can come to an unnamed element before it leaves in one of the `ways`."""
    return any(
        (way in other and witnesses.may_be_unnamed(axiom))
        or (way.inverted() in other and witnesses.can_hold_unnamed(axiom.subject))
        for way in ways
        for axiom, other in directions.items()
    )


def add_anonymous_paths(role: Role, chains: Chains, edges: Edges, into: Extension) -> bool:
    """Runs the role's automaton over the individuals. False if the chains themselves will do as rules.

    Below an individual, unnamed elements form a tree, so a path that goes down there comes back the same way.
    It changes the state from p to q, and the concept name for that, L(p,q), follows from the children:

        p —r→ p'     L(p',q') holds of the child, or p' = q'     q' —s→ q     the edge has r and s⁻
    """
    origin = chains.below(role)[0].origin
    alphabet = both_ways(chains.alphabet(role))
    automaton = _Automaton(role, chains, origin)
    loops = automaton.loops(edges) if automaton.exact else None
    into.blind_spots.append(BlindSpot(alphabet, loops is not None, _gap(role, origin)))
    if not loops:
        return False
    origin = replace(origin, text=f"the paths that imply {SHORT.path(role)}")
    names = {pair: into.fresh(f"a round trip in a path of {SHORT.path(role)}") for pair in loops}
    for (p, q), ways in loops.items():
        for down, inner, up in ways:
            if down is None:
                into.add_clause([into.loop(up)], [names[p, q]], origin)
            else:
                far, roles = (names[inner],) if inner else (), tuple(dict.fromkeys((down, up.inverted())))
                into.add(EdgeClause((), roles, far, (), (names[p, q],), origin, downwards=True))
    for (p, q), (r, s) in product(loops, loops):
        if q == r:
            into.add_clause([names[p, q], names[r, s]], [names[p, s]], origin)
    paths: defaultdict[Basic, Role] = defaultdict(lambda: into.fresh_role("path", role))
    paths[automaton.end] = role
    for p, step, q in automaton.steps:
        rule = DataRule(edge(paths[q], X, Y), (edge(step, X, Y),), origin)
        if p != automaton.start:
            rule = DataRule(edge(paths[q], X, Z), (edge(paths[p], X, Y), edge(step, Y, Z)), origin)
        into.add(rule)
    for (p, q), name in names.items():
        rule = DataRule(edge(paths[q], X, X), (Member(name, X),), origin)
        if p != automaton.start:
            rule = DataRule(edge(paths[q], X, Y), (edge(paths[p], X, Y), Member(name, Y)), origin)
        into.add(rule)
    return True


StatePair = tuple[Basic, Basic]
# The step down, the round trip below it, and the step up. With no step down, the last is a loop.
Way = tuple[Role | None, StatePair | None, Role]


class _Automaton:
    """The ∀-axioms of start ⊑ ∀role.end, read as transitions. None leads to `start` or from `end`."""

    def __init__(self, role: Role, chains: Chains, origin: Origin) -> None:
        states = Extension(NormalForm())
        self.start, self.end = states.fresh(""), states.fresh("")
        automata = Automata(chains, states)
        states.add(axiom := Forall(self.start, role, self.end, origin))
        automata.carry(axiom)
        self.exact = not automata.cut
        free: defaultdict[Basic, list[Basic]] = defaultdict(list)
        for clause in states.clauses:
            free[clause.body[0]].append(clause.head[0])
        leaving: defaultdict[Basic, list[Forall]] = defaultdict(list)
        for axiom in states.universals:
            leaving[axiom.subject].append(axiom)

        def closure(state: Basic) -> list[Basic]:
            for reached in (found := [state]):
                found += [other for other in free[reached] if other not in found]
            return found

        steps: dict[Transition, None] = {}
        for state in (queue := [self.start]):
            for axiom in (axiom for inner in closure(state) for axiom in leaving[inner]):
                assert isinstance(axiom.filler, Aux)
                reached = closure(axiom.filler)
                if self.end in reached:
                    steps[state, axiom.role, self.end] = None
                if any(leaving[other] for other in reached):
                    steps[state, axiom.role, axiom.filler] = None
                    queue += [axiom.filler] * (axiom.filler not in queue)
        self.steps = list(steps)

    def loops(self, edges: Edges) -> dict[StatePair, dict[Way, None]] | None:
        """The changes of state that a round trip can make, and how. None if there are too many."""
        found: defaultdict[StatePair, dict[Way, None]] = defaultdict(dict)
        for p, role, q in self.steps:
            if role in edges.loops:
                found[p, q][None, None, role] = None
        trips = list(islice(self._there_and_back(edges), 10 * limits.ROUND_TRIPS + 1))
        if len(trips) > 10 * limits.ROUND_TRIPS:
            return None
        size = -1
        while size < (size := len(found) + sum(map(len, found.values()))):
            if size > limits.ROUND_TRIPS:
                return None
            for (p, down, below), (above, up, q) in trips:
                if below == above:
                    found[p, q][down, None, up] = None
                if (below, above) in found:
                    found[p, q][down, (below, above), up] = None
            for (p, q), (r, s) in product(list(found), repeat=2):
                if q == r:
                    found.setdefault((p, s), {})
        return found

    def _there_and_back(self, edges: Edges) -> Iterator[tuple[Transition, Transition]]:
        roles = {role for _, role, _ in self.steps}
        possible = {(down, up) for down in roles for up in roles if edges.can_have((down, up.inverted()))}
        by_role = {role: [step for step in self.steps if step[1] == role] for role in roles}
        return ((a, b) for down, up in sorted(possible) for a in by_role[down] for b in by_role[up])
