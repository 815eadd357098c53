"""A part of a problem, and the test of whether it forces an answer or a contradiction.

A closure stays the same whichever facts go, as `model.closures` has it. That makes the test monotone, and a
set is then minimal if no single item can be spared.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from omqx.decide.reasoner import Reasoner
from omqx.decide.verdict import Verdict
from omqx.engine.stores.memory import MemoryStore
from omqx.errors import RefusedError
from omqx.ir import Tables
from omqx.model.axioms import Statement
from omqx.model.closures import closure, list_of, lists_in, with_lists
from omqx.model.facts import Fact, Facts
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.rewrite.tables import tabulate
from omqx.runtime import progress


@dataclass(frozen=True)
class Subproblem:
    """A part of `whole`. It is `unsure` if some item stays only because its test was left undecided."""

    whole: Problem
    statements: list[Statement]
    facts: list[Fact]
    closed: list[str]
    unsure: bool = False

    def individuals(self) -> set[str]:
        axioms = (axiom for statement in self.statements for axiom in statement.axioms)
        return Facts.of(self.facts).mentioned() | individuals_in(axioms, self.whole.query)

    def listed(self) -> Facts:
        """The facts of the closed predicates in the whole data, each P as P'."""
        return lists_in(self.whole.facts, self.closed)


class Trials:
    """Decides parts of `whole`, whose query is Boolean or absent. `undecided` counts the tests left open."""

    def __init__(self, reasoner: Reasoner, whole: Problem) -> None:
        self._signature = reasoner.vocabulary.known
        self.reasoner = replace(reasoner, vocabulary=reasoner.vocabulary.extended(list_of, whole.closed))
        self.undecided = 0

    def problem(self, part: Subproblem) -> Problem:
        """Without facts. Each closure of P is P ⊑ P', where P' is closed and has all of P's facts."""
        statements = (*part.statements, *(closure(iri, self._signature) for iri in part.closed))
        query = part.whole.query and with_lists(part.whole.query, part.closed)
        return Problem(
            statements, Facts(), frozenset(map(list_of, part.closed)), query, part.whole.unique_names
        )

    def tables(self, part: Subproblem) -> Tables:
        return tabulate(Facts.union([Facts.of(part.facts), part.listed()]), {}, self.reasoner.vocabulary)

    def verdict(self, part: Subproblem, problem: Problem) -> Verdict:
        progress.report("shrinking the explanation")
        try:
            return self.reasoner.decide(problem, MemoryStore(self.tables(part)))
        except RefusedError:
            return Verdict(frozenset(), None)

    def forces(self, part: Subproblem) -> bool:
        """Only a proof counts."""
        verdict = self.verdict(part, self.problem(part))
        forced = verdict.answers is None or bool(verdict.answers)
        self.undecided += not (forced or verdict.complete)
        return forced
