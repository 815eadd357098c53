"""Named witnesses of unnamed elements.

An unnamed parent is not in the program, so it cannot draw an edge. With a nominal as its witness, its
demands become clauses over global names, such as "o is a Cold". With a listed one, it asks for some
individual that meets them, and the program chooses one for each set of demands. For Parcel ⊑ ∃heldAt.Depot
and Frozen ⊑ ∀heldAt.Cold there are two sets, {} and {Cold}:

    wanted1 :- Parcel(X).                 1 { wanted1_by(Y) : Depot(Y) } 1 :- wanted1.
    wanted2 :- Parcel(X), Frozen(X).      1 { wanted2_by(Y) : Depot(Y) } 1 :- wanted2.
                                          Cold(Y) :- wanted2_by(Y).

Individuals do the same where no rule looks at the edge and the sets are few, which spares the grounder all
pairs of parent and candidate. Where the sets are too many, only the least is written, and the game finds
the others as countermodels call for them.
"""

from __future__ import annotations

from collections.abc import Iterable

from omqx.ir import Atom
from omqx.model.concepts import And, Aux, Name, Nominal, Or
from omqx.model.terms import Literal
from omqx.normal.form import Member, gap_at
from omqx.normal.propositional import TRUE, Implication, Literals
from omqx.rewrite.compact.budget import Meter
from omqx.rewrite.compact.demands import HasRole
from omqx.rewrite.compact.existentials import Case, WitnessRules
from omqx.rewrite.compact.projection import Projector, reaching_out
from omqx.rewrite.compact.theory import Theory
from omqx.rewrite.writer import Item, has_predicate
from omqx.rules.predicates import SAME, Y
from omqx.runtime.deadline import Deadline

_FEW_DEMANDS = 4


def nest_simple(case: Case, deadline: Deadline) -> None:
    """For a nominal or values. Demands on one, but for the roles of the edge, are about global names."""
    theory, existential, witness = case.existential.theory, case.existential, case.only
    case.nested = True
    if witness is None:
        existential.blind_if_named = gap_at(
            "an unnamed element has many data values", existential.axiom.origin
        )
        return
    inside = (
        existential.values.possible([theory.number(witness)], {TRUE})[0]
        if existential.values is not None
        else set()
    )

    def known(name: int) -> int | bool:
        if isinstance(witness, Nominal):
            return name == TRUE or _of_nominal(theory, witness, name)
        return name in inside or name in existential.given

    problem = []
    for body, head, outer in [*existential.start, *existential.demands.implications]:
        roles = {name for name in body | head if isinstance(theory.number.things[name], HasRole)}
        conditions, options = ([known(name) for name in sorted(side - roles)] for side in (body, head))
        if not any(value is False for value in conditions) and not any(value is True for value in options):
            literals = [
                *(-n for n in conditions if n is not True),
                *(n for n in options if n is not False),
            ]
            problem.append(
                Implication(body & roles or frozenset({TRUE}), head & roles, outer.union(literals))
            )
    meter = Meter(deadline) if isinstance(witness, Literal) else Meter(deadline, 100_000)
    for outer in Projector([], meter).project(reaching_out(problem), []):
        theory.add(outer | {-case.name}, only_unnamed=True)


def _of_nominal(theory: Theory, nominal: Nominal, name: int) -> int | bool:
    """The local name, said of the nominal's individual: a global name, or a truth value."""
    own, concept = theory.number(nominal), theory.number.things[name]
    others = theory.nominals - {own} if theory.form.unique_names else frozenset()
    known = theory.anywhere.necessary([own], others)
    if known is not None and name in known:
        return True
    if theory.anywhere.necessary([own, name], others) is None:
        return False
    if isinstance(concept, Nominal):
        return theory.global_name(Atom(SAME, (nominal.individual, concept.individual)))
    assert isinstance(concept, Name | Aux)
    return theory.global_name(Member(concept, nominal.individual))


def wanted(case: Case, made: Literals) -> int:
    """The global name for: some individuals meet the demands of a parent of which all of `made` is false."""
    existential = case.existential
    theory, origin = existential.theory, existential.origin("a witness among the individuals")
    if made in case.met:
        return case.met[made]
    witnesses = WitnessRules(theory)
    met = Atom(f"wanted{case.label}_set{len(case.met) + 1}")
    witness, candidate = witness_of(met), witnesses.candidates(case, origin)
    witnesses.choose(witness, met, candidate, existential.axiom.count, origin, case.sources)

    def item(name: int) -> Item:
        thing = theory.number.things[name]
        if isinstance(thing, HasRole):
            return Atom(f"{met.predicate}_role{name}", (Y,))
        assert isinstance(thing, Name | Aux | Nominal | And | Or)
        return Member(thing, Y)

    for body, head, _ in _inner(case, made):
        options = list(map(item, sorted(head)))
        if not any(has_predicate(option) and theory.writer.atom(option) == candidate for option in options):
            witnesses.write(options, [witness, *map(item, sorted(body))], origin)
    case.met[made] = theory.global_name(met)
    return case.met[made]


def witness_of(met: Atom) -> Atom:
    return Atom(f"{met.predicate}_by", (Y,))


def _inner(case: Case, made: Literals) -> list[Implication]:
    return [
        *case.existential.start,
        *(demand for demand in case.existential.demands.implications if demand.outer <= made),
    ]


class DemandSets:
    """A set of demands is given by the literals of the parent that are false."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._theory = theory = case.existential.theory
        self._given = [case.existential.subject, case.name]
        parent = theory.anywhere.necessary(self._given) or {TRUE}
        demands = [
            demand for demand in case.existential.demands.implications if parent.isdisjoint(demand.outer)
        ]
        self.always = frozenset(
            literal for demand in demands for literal in demand.outer if -literal in parent
        )
        witness = theory.anywhere.necessary(n for n in self._units(frozenset()) if n > 0) or set()
        open_parts = [demand.outer - self.always for demand in demands if witness.isdisjoint(demand.head)]
        self.are_simple = all(len(outer) <= 1 for outer in open_parts)
        self.free = sorted({literal for outer in open_parts for literal in outer}, key=abs)

    def can_be_shared(self) -> bool:
        """Whether individuals can ask for a witness as unnamed elements do."""
        existential, form = self._case.existential, self._theory.form
        unseen = form.watched_roles.isdisjoint(role.iri for role in existential.roles)
        return (
            unseen and self.are_simple and len(self.free) <= _FEW_DEMANDS and not existential.blind_if_named
        )

    def ask(self, sets: dict[Literals, list[Literals]], shared: bool) -> None:
        """wanted :- case(X), the parent's side of the demands."""
        theory, case = self._theory, self._case
        origin = case.existential.origin("a witness among the individuals")
        for made in sorted(sets, key=len):
            clause = [-case.name, *(literal for literal in made)]
            if self._can_meet(made):
                clause.append(met := wanted(case, self.always | made))
                # Whoever meets a set meets its subsets. Unless the marking knows that, it learns each
                # clause again for every choice of subsets.
                for smaller in sets[made] if case.nested else ():
                    implied = case.met[self.always | smaller]
                    WitnessRules(theory).write([theory.item(implied)], [theory.item(met)], origin)
                    theory.valid.append(frozenset({-met, implied}))
            theory.add(
                [-case.existential.subject, *clause], origin if shared else None, only_unnamed=not shared
            )

    def all(self, most: int) -> dict[Literals, list[Literals]] | None:
        """Every set that a parent can make, with the smaller sets that it grows from. None past `most`.

        A set that cannot be met is not grown.
        """
        if self._has_independent(most.bit_length()):
            return None
        least: list[Literals] = [frozenset()]
        # Where a parent makes one demand if it has a name and another if not, it makes one of the two.
        for name in (literal for literal in self.free if literal > 0 and -literal in self.free):
            decided = (
                self._made_with(made | {literal}) if self._can_meet(made) else made
                for made in least
                for literal in (name, -name)
            )
            least = [made for made in dict.fromkeys(decided) if made is not None]
            if len(least) > most:
                return None
        sets: dict[Literals, list[Literals]] = {made: [] for made in least}
        for made in (queue := list(sets)):
            if len(sets) > most:
                return None
            options = (self._made_with(made | {one}) for one in self.free if one not in made)
            for larger in dict.fromkeys(filter(None, options)) if self._can_meet(made) else ():
                if larger not in sets:
                    sets[larger] = []
                    queue.append(larger)
                sets[larger].append(made)
        return sets if len(sets) <= most else None

    def _has_independent(self, count: int) -> bool:
        """Whether so many demands can be met together, and none follows from the rest. Each subset of them
        is then a set of its own.
        """
        found: Literals = frozenset()
        for literal in self.free if len(self.free) >= count else ():
            more = found | {literal}
            made = self._made_with(more)
            independent = (one not in (self._made_with(more - {one}) or ()) for one in (literal, *found))
            if made is not None and all(independent) and self._can_meet(made):
                found = more
                if len(found) == count:
                    return True
        return False

    def _made_with(self, made: Literals) -> Literals | None:
        """All that a parent demands if it demands these. None if no parent does."""
        lacks = frozenset(literal for literal in made if literal > 0)
        derived = self._theory.anywhere.necessary([*self._given, *(-n for n in made if n < 0)], lacks)
        return None if derived is None else frozenset(n for n in self.free if -n in derived or n in lacks)

    def _can_meet(self, made: Literals) -> bool:
        return not self._theory.entails(frozenset(-literal for literal in self._units(made)))

    def _units(self, made: Literals) -> Iterable[int]:
        """What the witness must have, or with a minus must lack."""
        for body, head, _ in _inner(self._case, self.always | made):
            if body == {TRUE} and len(head) == 1:
                yield from head
            elif not head and len(body) == 1:
                yield from (-name for name in body)
