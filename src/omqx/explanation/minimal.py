"""A minimal set of axioms, facts and closures that forces an answer or a contradiction.

Dropping a fact of a closed predicate would make the input say more, not less. So here a closure of P
means "P has no members but those listed in the whole data", and stays the same whichever facts go.
That makes the test monotone, and a set is then minimal if no single item can be spared.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from omqx.errors import RefusedError
from omqx.explanation.results import DERIVED, WorldFact
from omqx.model.axioms import Statement, SubClass, SubDataProperty, SubRole
from omqx.model.concepts import Name, Role
from omqx.model.document import Signature
from omqx.model.facts import Fact, Facts
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.query import Branch, ClassAtom, Query, QueryAtom
from omqx.model.show import SHORT
from omqx.model.terms import Literal
from omqx.pipeline.reasoner import Reasoner
from omqx.pipeline.task import instance_queries
from omqx.rewrite.tables import as_emitted, tabulate
from omqx.runtime import progress

T = TypeVar("T")


@dataclass(frozen=True)
class Core:
    """A part of `whole`. `unsure` is set if some test was refused, so that an item stayed untested."""

    whole: Problem
    statements: list[Statement]
    facts: list[Fact]
    closed: list[str]
    unsure: bool = field(default=False)

    def individuals(self) -> set[str]:
        axioms = (axiom for statement in self.statements for axiom in statement.axioms)
        return Facts.of(self.facts).mentioned() | individuals_in(axioms, self.whole.query)

    def problem(self, signature: Signature) -> Problem:
        """Each closure of P as P ⊑ P', where P' is closed and has all of P's facts."""
        facts, whole = Facts.of(self.facts), self.whole.facts
        bounds: list[SubClass | SubRole | SubDataProperty] = []
        for iri in self.closed:
            listed = _listed(iri)
            if iri in signature.classes:
                facts.classes[listed] = whole.classes.get(iri, [])
                bounds.append(SubClass(Name(iri), Name(listed)))
            if iri in signature.roles:
                facts.roles[listed] = whole.roles.get(iri, [])
                bounds.append(SubRole(Role(iri), Role(listed)))
            if iri in signature.data_properties:
                facts.values[listed] = whole.values.get(iri, [])
                bounds.append(SubDataProperty(iri, listed))
        statements = (*self.statements, Statement("closure", tuple(bounds)))
        return Problem(statements, facts, frozenset(map(_listed, self.closed)), self._query())

    def _query(self) -> Query | None:
        """A variable in P stays a c-variable if it is in P' as well."""
        query = self.whole.query

        def with_bounds(atoms: tuple[QueryAtom, ...]) -> tuple[QueryAtom, ...]:
            members = (
                (a.concept.iri, a.subject)
                for a in atoms
                if isinstance(a, ClassAtom) and isinstance(a.concept, Name)
            )
            return (
                *atoms,
                *(ClassAtom(Name(_listed(iri)), term) for iri, term in members if iri in self.closed),
            )

        return query and replace(
            query, branches=tuple(Branch((), with_bounds(b.atoms)) for b in query.branches)
        )


def _listed(iri: str) -> str:
    return f"urn:omqx:listed:{iri}"


def minimal_core(reasoner: Reasoner, problem: Problem, clash: bool) -> Core:
    """The query is Boolean. With `clash` the goal is a contradiction, and only its individuals count."""
    signature = reasoner.vocabulary.known
    reasoner = replace(reasoner, vocabulary=reasoner.vocabulary.extended(_listed, problem.closed))
    if clash and problem.query:
        named = Facts(individuals=sorted(individuals_in((), problem.query)))
        problem = replace(problem, facts=Facts.union([problem.facts, named]), query=None)
    statements = [statement for statement in problem.statements if statement.axioms]
    core = Core(problem, statements, list(dict.fromkeys(problem.facts)), sorted(problem.closed))
    refusals = []

    def forces(part: Core) -> bool:
        try:
            return reasoner.answers(part.problem(signature)) != set()
        except RefusedError as refusal:
            refusals.append(refusal)
            return False

    # The facts go first: there may be many, and one program serves for all of their tests.
    everything = replace(core, facts=[]).problem(signature)
    form = reasoner.normal_form(everything)
    reasoner.check_size(form)
    program = reasoner.program(form, everything.query)

    def facts_force(facts: list[Fact]) -> bool:
        data = as_emitted(
            tabulate(replace(core, facts=facts).problem(signature).facts, {}, reasoner.vocabulary)
        )
        return reasoner.solve(program, data) != set()

    core = replace(core, facts=_minimal(core.facts, facts_force))
    core = replace(core, closed=_minimal(core.closed, lambda closed: forces(replace(core, closed=closed))))
    core = replace(
        core, statements=_minimal(core.statements, lambda part: forces(replace(core, statements=part)))
    )
    return replace(core, unsure=bool(refusals))


def _minimal(items: Sequence[T], enough: Callable[[list[T]], bool]) -> list[T]:
    """QuickXplain (Junker, AAAI 2004). All of `items` are enough, and earlier ones are preferred."""

    def needed(kept: list[T], grown: bool, candidates: Sequence[T]) -> list[T]:
        progress.report("shrinking the explanation")
        if grown and enough(kept):
            return []
        if len(candidates) <= 1:
            return list(candidates)
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        from_second = needed([*kept, *first], True, second)
        return needed([*kept, *from_second], bool(from_second), first) + from_second

    return needed([], bool(items), items)


def missing_members(reasoner: Reasoner, core: Core, signature: Signature) -> list[WorldFact]:
    """The facts that the rest of the core implies for a closed predicate, and that the data lacks."""
    reasoner = replace(reasoner, vocabulary=reasoner.vocabulary.extended(_listed, core.closed))
    missing = []
    for iri in core.closed:
        rest = replace(core, closed=[other for other in core.closed if other != iri]).problem(signature)
        listed = {fact.arguments for fact in core.whole.facts if fact.predicate == iri}
        for query in instance_queries(iri, signature):
            try:
                implied = reasoner.answers(replace(rest, query=query)) or set()
            except RefusedError:
                continue  # The reasons stand without this advice.
            for row in sorted(implied - listed):
                cells = tuple(SHORT.term(cell) if isinstance(cell, Literal) else cell for cell in row)
                missing.append(WorldFact(iri, cells, DERIVED))
    return missing
