"""The paper's algorithm Mark, on partial types.

A parent makes demands on its witness. Each set of demands that no element can meet rules out the parents
that make them, which is an (N1) clause. So does each set that only an individual can meet, unless the parent
takes the case for it. A new clause also binds the witnesses, so this repeats until nothing is learned.

Every learned clause holds in every model, if a case is read as "the witness is in this source". So the
marking can stop at any time, and leaves a program that is sound.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from omqx.model.concepts import Role
from omqx.normal.form import gap_at
from omqx.normal.propositional import TRUE, Implication
from omqx.rewrite.compact.budget import Budget, Meter, OutOfWork
from omqx.rewrite.compact.existentials import Case, Existential, WitnessRules
from omqx.rewrite.compact.nested import DemandSets, nest_simple
from omqx.rewrite.compact.projection import Projector, reaching_out
from omqx.rewrite.compact.theory import Theory
from omqx.runtime.deadline import Deadline

_NONE: frozenset[int] = frozenset()
_ALWAYS = frozenset({TRUE})


@dataclass
class _Context:
    """What was known of an unnamed witness at the last visit."""

    existential: Existential
    names: set[int] = field(default_factory=set)
    problem: frozenset[Implication] | None = None
    size: int = 0
    learned: int = 0
    spent: float = 0
    given_up: bool = False


class Marking:
    """With `forbid_blind_spots`, no element may have an edge that the program would not see. That is no
    longer sound, but unless the work runs out, every model of the program is real.
    """

    def __init__(
        self,
        theory: Theory,
        existentials: list[Existential],
        budget: Budget,
        deadline: Deadline,
        forbid_blind_spots: bool,
    ) -> None:
        self._forbid_blind_spots = forbid_blind_spots
        self._theory = theory
        self._existentials = existentials
        self._budget = budget
        self._meter = Meter(deadline, budget.work)
        self._unmetered = Meter(deadline)
        self._projector = Projector(theory.valid, self._meter)
        self.demand_sets = 0
        self.ran_out = False
        # The cases that no unnamed element was seen to take so far.
        self._unnested: defaultdict[int, list[Case]] = defaultdict(list)
        self._seen: set[Case] = set()
        self._roles: set[Role] = set()

    def run(self) -> None:
        theory = self._theory
        contexts = [_Context(existential) for existential in self._existentials if existential.may_be_unnamed]
        for existential in self._existentials:
            self._note(existential.cases.values())
        size = (-1, -1)
        while size < (size := (len(theory.unnamed), len(self._seen))):
            for context in contexts:
                stale = context.problem is None or theory.unnamed.changed_since(context.size, context.names)
                if stale and not context.given_up:
                    self._attempt(context)
            if not theory.form.individuals:
                self._nest(theory.unnamed.possible([])[0])
            for context in contexts if self._unnested else ():
                self._nest(context.names)
        if not theory.form.individuals:
            self._check_empty_domain()

    def _check_empty_domain(self) -> None:
        theory = self._theory
        names, problem = theory.unnamed.possible([])
        problem += [Implication(frozenset({name}), _NONE) for name in sorted(names & theory.c_names)]
        theory.if_empty = list(Projector([], self._unmetered).project(reaching_out(problem), []))

    def _note(self, cases: Iterable[Case]) -> None:
        for case in (case for case in cases if case not in self._seen):
            self._seen.add(case)
            self._unnested[case.name].append(case)

    def _attempt(self, context: _Context) -> None:
        existential = context.existential
        meter = self._meter
        spared = max(0, meter.left - (self._budget.work // 4 - context.spent))
        meter.left = before = meter.left - spared
        try:
            self._visit(context)
        except OutOfWork:
            context.given_up = self.ran_out = True
            self._theory.undone.append(
                gap_at("too many clauses for an unnamed witness", existential.axiom.origin)
            )
        context.spent += before - meter.left
        meter.left += spared
        self._note(existential.cases.values())

    def _visit(self, context: _Context) -> None:
        theory, existential = self._theory, context.existential
        # The game does not look at values, and there are few of them.
        meter = self._meter if existential.values is None else self._unmetered
        meter.spend(1)
        parent = theory.anywhere.necessary([existential.subject])
        context.size = len(theory.unnamed)
        if parent is None:
            context.names, context.problem = set(), frozenset()
            return
        demands = existential.demands.implications
        if existential.axiom.role not in self._roles:
            self._roles.add(existential.axiom.role)
            meter.spend(5 * len(demands))

        def open_demands(name: int) -> Iterator[Implication]:
            for demand in demands.on(name):
                if parent.isdisjoint(demand.outer):
                    known = [literal for literal in demand.outer if -literal in parent]
                    yield (
                        Implication(demand.body, demand.head, demand.outer.difference(known))
                        if known
                        else demand
                    )

        inner = theory.unnamed if existential.values is None else existential.values
        names, problem = inner.possible(existential.given, more=open_demands)
        if existential.values is None:
            context.names = names
        problem += existential.start
        if self._forbid_blind_spots and existential.blind:
            problem.append(Implication(_ALWAYS, _NONE))
        for name in sorted(names & theory.c_names):
            problem.append(
                Implication(frozenset({name}), _NONE, frozenset({existential.case_for(name).name}))
            )
        meter.spend(len(problem) + len(parent))
        problem = reaching_out(problem)
        if frozenset(problem) == context.problem:
            return
        context.problem = frozenset(problem)
        projector = self._projector if existential.values is None else Projector([], meter)
        origin = existential.origin("what an unnamed witness implies")
        # A parent that takes a case needs no unnamed witness.
        for outer in projector.project(
            problem, [existential.subject, *(-c.name for c in existential.cases.values())]
        ):
            if not theory.entails(outer | {-existential.subject}):
                context.learned += 1
                if existential.values is None and context.learned > self._budget.clauses_per_witness:
                    raise OutOfWork
                meter.spend(20)
                theory.add(outer | {-existential.subject}, origin)

    def _nest(self, names: set[int]) -> None:
        for name in sorted(names & self._unnested.keys()):
            for case in self._unnested.pop(name):
                case.nested = True
                existential = case.existential
                try:
                    if case.only or existential.values is not None:
                        nest_simple(case, self._meter.deadline)
                    else:
                        self._with_listed_witness(case)
                    gap = None
                except OutOfWork:
                    gap = gap_at("too many sets of demands on a named witness", existential.axiom.origin)
                if self._forbid_blind_spots and (gap or existential.blind or existential.blind_if_named):
                    self._theory.add([-case.name], only_unnamed=True)
                elif gap:
                    self._theory.undone.append(gap)

    def _with_listed_witness(self, case: Case) -> None:
        options = DemandSets(case)
        room = min(self._budget.demand_sets - self.demand_sets, 2 ** len(options.free))
        sets = options.all(room) if options.are_simple and room > 0 else None
        self.demand_sets += len(sets) if sets else max(room, 0) // 4
        options.ask({_NONE: []} if sets is None else sets, shared=False)
        if sets is None and options.free:
            raise OutOfWork


def write_cases(existentials: list[Existential], share: bool) -> None:
    """Lets individuals take the witnesses of their cases."""
    for existential in existentials:
        for case in existential.cases.values():
            write_case(case, share)


def write_case(case: Case, share: bool = False) -> None:
    if (
        share
        and not case.only
        and case.existential.values is None
        and (options := DemandSets(case)).can_be_shared()
    ):
        options.ask(options.all(2 ** len(options.free)) or {}, shared=True)
    else:
        WitnessRules(case.existential.theory).draw_edge(case)
