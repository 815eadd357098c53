"""The paper's game on one core: can every element of a model of the program get the witnesses that it needs?

This is the marking with the types of the individuals fixed, and only for the types that come up. A parent
asks for a witness, a SAT solver gives that a least type, and the witness asks in turn. Requests repeat, so it
ends. If all are met, unravelling them gives a model of the whole input.

A request that cannot be met teaches a clause about the parent, as in the marking. The parent then looks for
another type, and so on up to an individual. That clause holds in every real model but not in this one, so
the program gains it.

An edge that is a blind spot is not allowed. What is learned from that alone carries the literal `BLIND`,
and stays out of the program.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from omqx.decide.cores import Core, Type
from omqx.normal.form import Gap
from omqx.normal.propositional import TRUE, Implication, Literals
from omqx.rewrite.compact import Compiled
from omqx.rewrite.compact.budget import Meter
from omqx.rewrite.compact.demands import HasRole
from omqx.rewrite.compact.existentials import Case, Existential
from omqx.rewrite.compact.marking import write_case
from omqx.rewrite.compact.nested import nest_simple, wanted
from omqx.rewrite.compact.sat import Sat

BLIND = "the model has an edge that is a blind spot"


class Request(NamedTuple):
    """`parent` is as much of its type as the demands look at."""

    existential: Existential
    parent: Type


class Obstacle(NamedTuple):
    """Unless `clause` holds, an unnamed witness of the element for `existential` needs a blind spot."""

    element: str
    existential: Existential
    clause: Literals


@dataclass
class PlayResult:
    """With nothing `learned` and no obstacles, the model is real."""

    learned: int = 0
    obstacles: list[Obstacle] = field(default_factory=list)


class WitnessGame:
    """`witnesses` and `chosen` hold the strategy that the last `play` found."""

    def __init__(self, compiled: Compiled, meter: Meter) -> None:
        self._theory = theory = compiled.theory
        self._meter = meter
        self._blind = theory.number(BLIND)
        self._solver = Sat(Meter(meter.deadline))
        self._names: dict[int, int] = {}  # The local name of each variable of the solver.
        self._selectors: dict[object, dict[Literals, int]] = {}
        self._loaded = 0
        self._existentials: defaultdict[int, list[Existential]] = defaultdict(list)
        for existential in compiled.existentials:
            self._existentials[existential.subject].append(existential)
        self._blind_clauses: set[Literals] = set()
        self.gaps: dict[Gap, None] = {}

    def existentials_of(self, names: Type) -> list[Existential]:
        return [
            existential
            for name in sorted(names & self._existentials.keys())
            for existential in self._existentials[name]
        ]

    def play(self, core: Core, settled: set[tuple[str, Existential]]) -> PlayResult:
        """`settled` are the elements and existentials whose witnesses the program has."""
        self._core = core
        self.witnesses: dict[Request, Type] = {}
        self.chosen: dict[tuple[Case, Type], list[str]] = {}
        self._failed: dict[Request, Literals] = {}
        self._askers: defaultdict[Request, set[Request]] = defaultdict(set)
        outcome = PlayResult()
        served = core.witnessed.union((core.first[element], existential) for element, existential in settled)
        roots = [
            (element, self.request(existential, names))
            for element, names in core.types.items()
            for existential in self.existentials_of(names)
            if not self.cases_of(existential, names) and (element, existential) not in served
        ]
        self._answer(list(dict.fromkeys(request for _, request in roots)))
        for element, request in roots:
            clause = self._failed.get(request)
            if clause and self._blind in clause:
                outcome.obstacles.append(Obstacle(element, request.existential, clause - {self._blind}))
            elif clause:
                outcome.learned += 1
        return outcome

    def request(self, existential: Existential, names: Type) -> Request:
        return Request(existential, names & existential.demands.interface)

    def cases_of(self, existential: Existential, names: Type) -> list[Case]:
        return [case for case in existential.cases.values() if case.name in names]

    def _answer(self, stack: list[Request]) -> None:
        """Each request fails, or gets a type whose own requests have not failed."""
        while stack:
            request = stack.pop()
            if request in self.witnesses or request in self._failed:
                continue
            self._meter.spend(1)
            names = self._type_for(request)
            if names is None:
                for asker in self._askers.pop(request, ()):
                    self.witnesses.pop(asker, None)
                    stack.append(asker)
                continue
            asked = self._requests_of(names)
            if asked is None or not self._failed.keys().isdisjoint(asked):
                assert asked is None, "a type breaks a clause that was learned"
                stack.append(request)
                continue
            self.witnesses[request] = names
            for further in asked:
                self._askers[further].add(request)
            stack += asked

    def _requests_of(self, names: Type) -> list[Request] | None:
        """None if the type cannot have its named witnesses. A clause then rules it out."""
        asked, possible = [], True
        for existential in self.existentials_of(names):
            if cases := self.cases_of(existential, names):
                possible &= self._has_named_witness(cases[0], names)
            else:
                asked.append(self.request(existential, names))
        return asked if possible else None

    # Unnamed witnesses.

    def _type_for(self, request: Request) -> Type | None:
        existential, parent = request
        theory, solver = self._theory, self._solver
        if existential.blind:
            self._fail(
                request, {self._blind, *(case.name for case in existential.cases.values())}, existential.blind
            )
            return None
        if existential.values is not None:  # The marking has left nothing undone for a value.
            return frozenset()
        self._load()
        made = {-name if name in parent else name for name in existential.demands.interface}
        # Each assumption, and the literals of the parent or of the core that would lift it.
        lifts: dict[int, Literals] = dict.fromkeys(
            given := list(map(self._literal, existential.given)), frozenset()
        )
        lifts |= {
            self._literal(-name): frozenset({name})
            for name in (self._blind, *theory.globals - self._core.globals)
        }
        lifts |= {self._literal(name): frozenset({-name}) for name in self._core.globals}
        lifts |= {selector: outer for outer, selector in self._demands(existential).items() if outer <= made}
        closed = {self._literal(-name): name for name in sorted(theory.c_names)}
        solver.prefer_least()
        if solver.solve([*lifts, *closed]):
            names = self._names
            return frozenset(names[variable] for variable in solver.true_variables() if variable in names)
        reasons = solver.minimal_core(fixed=given)
        known = set(existential.cases.values())
        cases = [existential.case_for(closed[literal]) for literal in reasons if literal in closed]
        for case in dict.fromkeys(case for case in cases if case not in known):
            write_case(case)
        self._fail(
            request, {n for literal in reasons for n in lifts.get(literal, ())}.union(c.name for c in cases)
        )
        return None

    def _fail(self, request: Request, unless: set[int], gap: Gap | None = None) -> None:
        self._failed[request] = clause = frozenset(unless | {-request.existential.subject})
        self._learn(clause, request.existential, gap)

    def _learn(
        self, clause: Literals, existential: Existential, gap: Gap | None = None, only_unnamed: bool = False
    ) -> None:
        if self._blind not in clause:
            origin = None if only_unnamed else existential.origin("what a witness implies")
            self._theory.add(clause, origin, only_unnamed)
        elif clause not in self._blind_clauses:
            self._blind_clauses.add(clause)
            self._solver.add(map(self._literal, clause))
            self.gaps.update(dict.fromkeys([gap] if gap else []))

    def _literal(self, literal: int) -> int:
        number, name = self._solver.literal(literal), abs(literal)
        if abs(number) not in self._names:
            theory = self._theory
            is_local = name not in theory.globals and name != self._blind
            if is_local and not isinstance(theory.number.things[name], HasRole):
                self._names[abs(number)] = name
        return number

    def _load(self) -> None:
        self._literal(TRUE)
        for body, head, outer in self._theory.unnamed.since(self._loaded):
            self._solver.add(map(self._literal, [*(-name for name in body), *head, *outer]))
        self._loaded = len(self._theory.unnamed)

    def _demands(self, existential: Existential) -> dict[Literals, int]:
        """For each outer part, a variable that switches its demands on."""
        role = existential.axiom.role
        if role not in self._selectors:
            selectors = self._selectors[role] = {}
            for body, head, outer in existential.demands.implications:
                if outer not in selectors:
                    selectors[outer] = self._solver.fresh()
                self._solver.add([-selectors[outer], *map(self._literal, [*(-name for name in body), *head])])
        return self._selectors[role]

    # Named witnesses of unnamed elements.

    def _has_named_witness(self, case: Case, names: Type) -> bool:
        existential = case.existential
        parent = names & existential.demands.interface
        if (case, parent) in self.chosen:
            return True
        if existential.values is not None and not case.nested:  # The marking did not get this far.
            nest_simple(case, self._meter.deadline)
            return False
        found: list[str] = []
        if existential.values is None:
            made = frozenset(-name if name in parent else name for name in existential.demands.interface)
            demands = [demand for demand in existential.demands.implications if demand.outer <= made]
            demands += existential.start
            sources = {self._theory.number(source) for source in case.sources}
            broken: set[int] = set()
            for element, its in self._core.types.items():
                if not sources.isdisjoint(its) and len(found) < existential.axiom.count:
                    outers = self._unmet(demands, its)
                    found += [element] * (outers is None)
                    broken.update(*outers or ())
            if len(found) < existential.axiom.count:
                clause = {-case.name, *broken, wanted(case, frozenset(broken))}
                self._learn(frozenset(clause), existential, only_unnamed=True)
                return False
        if gap := existential.blind or existential.blind_if_named:
            self._learn(frozenset({-case.name, self._blind}), existential, gap)
            return False
        self.chosen[case, parent] = found
        return True

    def _unmet(self, demands: list[Implication], witness: Type) -> list[Literals] | None:
        """The outer parts of some demands that the witness cannot all meet. None if it meets all."""
        things = self._theory.number.things
        plain, on_roles = [], []
        for demand in demands:
            if witness.isdisjoint(demand.head):
                roles = demand.body - witness
                if all(isinstance(things[name], HasRole) for name in roles):
                    options = [name for name in demand.head if isinstance(things[name], HasRole)]
                    if roles or options:
                        on_roles.append(([*(-name for name in roles), *options], demand.outer))
                    else:
                        plain.append(demand.outer)
        if plain:  # What the parent passes down is asked for all at once, which saves rounds.
            return [outer for outer in plain if all(literal < 0 for literal in outer)] or plain[:1]
        if any(all(literal > 0 for literal in clause) for clause, _ in on_roles):
            return self._unmet_by_roles(on_roles)
        return None

    def _unmet_by_roles(self, clauses: list[tuple[list[int], Literals]]) -> list[Literals] | None:
        solver = Sat(Meter(self._meter.deadline))
        outers = {}
        for clause, outer in clauses:
            outers[selector := solver.fresh()] = outer
            solver.add([-selector, *map(solver.literal, clause)])
        return (
            None if solver.solve(list(outers)) else [outers[selector] for selector in solver.minimal_core()]
        )
