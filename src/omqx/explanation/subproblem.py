"""A part of a problem, and the test of whether it forces an answer or a contradiction.

Dropping a fact of a closed predicate would make the input say more, not less. So here a closure of P
means "P has no members but those listed in the whole data", and stays the same whichever facts go.
That makes the test monotone, and a set is then minimal if no single item can be spared.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from omqx.decide.reasoner import Reasoner
from omqx.decide.verdict import Verdict
from omqx.engine.stores.memory import MemoryStore
from omqx.errors import RefusedError
from omqx.ir import Tables
from omqx.model.axioms import Axiom, Statement, SubClass, SubDataProperty, SubRole
from omqx.model.concepts import Name, Role
from omqx.model.facts import Fact, Facts
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.query import Branch, ClassAtom, Query, QueryAtom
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
        facts, whole = Facts(), self.whole.facts
        for iri in self.closed:
            facts.classes[_listed(iri)] = whole.classes.get(iri, [])
            facts.roles[_listed(iri)] = whole.roles.get(iri, [])
            facts.values[_listed(iri)] = whole.values.get(iri, [])
        return facts


class Trials:
    """Decides parts of `whole`, whose query is Boolean or absent. `undecided` counts the tests left open."""

    def __init__(self, reasoner: Reasoner, whole: Problem) -> None:
        self._signature = reasoner.vocabulary.known
        self.reasoner = replace(reasoner, vocabulary=reasoner.vocabulary.extended(_listed, whole.closed))
        self.undecided = 0

    def problem(self, part: Subproblem) -> Problem:
        """Without facts. Each closure of P is P ⊑ P', where P' is closed and has all of P's facts."""
        known = self._signature
        bounds: list[Axiom] = []
        for iri in part.closed:
            bounds += [SubClass(Name(iri), Name(_listed(iri)))] * (iri in known.classes)
            bounds += [SubRole(Role(iri), Role(_listed(iri)))] * (iri in known.roles)
            bounds += [SubDataProperty(iri, _listed(iri))] * (iri in known.data_properties)
        statements = (*part.statements, Statement("closure", tuple(bounds)))
        closed = frozenset(map(_listed, part.closed))
        return Problem(statements, Facts(), closed, _with_bounds(part), part.whole.unique_names)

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


def _listed(iri: str) -> str:
    return f"urn:omqx:listed:{iri}"


def _with_bounds(part: Subproblem) -> Query | None:
    """A variable in P stays a c-variable if it is in P' as well."""

    def bounds(atom: QueryAtom) -> list[QueryAtom]:
        if isinstance(atom, ClassAtom) and isinstance(atom.concept, Name) and atom.concept.iri in part.closed:
            return [ClassAtom(Name(_listed(atom.concept.iri)), atom.subject)]
        return []

    query = part.whole.query
    branches = query.branches if query else ()
    bounded = (Branch((), (*b.atoms, *(more for atom in b.atoms for more in bounds(atom)))) for b in branches)
    return query and replace(query, branches=tuple(bounded))
