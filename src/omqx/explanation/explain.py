"""From a knowledge base and a tuple to the explanation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from omqx.errors import RefusedError
from omqx.explanation.minimal import justification, missing_members
from omqx.explanation.reasons import ReasonItem, items_of
from omqx.explanation.results import (
    ANSWER,
    CONSISTENT,
    DERIVED,
    INCONSISTENT,
    NOT_AN_ANSWER,
    UNDECIDED,
    Explanation,
    Reason,
)
from omqx.explanation.subproblem import Subproblem
from omqx.explanation.tuples import instantiated, resolved
from omqx.knowledge.base import KnowledgeBase
from omqx.model.closures import is_list
from omqx.model.document import Signature
from omqx.model.facts import Fact, Facts
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.query import Query
from omqx.model.show import SHORT, Notation
from omqx.model.terms import Literal
from omqx.results.naming import display_names


def explain(
    kb: KnowledgeBase,
    cells: Sequence[str] | None,
    query: Query | None,
    start: Callable[[], tuple[list[Fact] | None, str | None]],
) -> Explanation:
    """About the tuple `cells` of the query, or without one about consistency.

    For an inconsistency, `start` gives a few facts that have it, if it knows some, and any advice on names.
    """
    if query and not query.variables and cells is None:
        cells = ()
    row = None if cells is None or query is None else resolved(kb, query, cells)
    about_row = None if row is None or query is None else instantiated(query, row)
    verdict = kb.decide(about_row)
    found = Explanation(CONSISTENT, complete=verdict.complete, warnings=kb.warnings_with(verdict.gaps))
    if verdict.answers is None:
        return _inconsistency(kb, about_row, found, *start())
    if row is None:
        return found
    found = replace(found, answer=tuple(cell.lexical if isinstance(cell, Literal) else cell for cell in row))
    focus = [cell for cell in row if isinstance(cell, str)]
    if verdict.answers:
        part = _justification(kb, about_row, False)
        return _with_reasons(kb, replace(found, verdict=ANSWER), part, focus)
    if not verdict.complete:
        return _named(kb, replace(found, verdict=UNDECIDED), [], focus)
    return _named(kb, _refutation(kb, kb.problem(about_row, with_facts=True), found, focus), [], focus)


def _justification(
    kb: KnowledgeBase, query: Query | None, clash: bool, among: list[Fact] | None = None
) -> Subproblem:
    """A fact that was set aside is no reason, but its closure still lists it."""
    if not kb.set_aside:
        return justification(kb.reasoner, kb.problem(query, with_facts=True), clash, among)
    whole = kb.whole.but(closed=kb.closed)
    left = replace(kb, bounded=frozenset()).problem(None, with_facts=True).facts
    named = Facts(individuals=sorted(individuals_in((), query))) if clash else ()
    return justification(kb.reasoner, whole.problem(query, with_facts=True), clash, [*left, *named])


def _inconsistency(
    kb: KnowledgeBase, query: Query | None, found: Explanation, among: list[Fact] | None, advice: str | None
) -> Explanation:
    part = _justification(kb, query, True, among)
    missing = missing_members(kb.reasoner, part, kb.inputs.names.signature)
    found = replace(found, verdict=INCONSISTENT, missing=missing)
    if advice:
        found = replace(found, unique_names=advice, warnings=[*found.warnings, advice])
    return _with_reasons(kb, found, part, [])


def _refutation(kb: KnowledgeBase, problem: Problem, found: Explanation, focus: list[str]) -> Explanation:
    from omqx.explanation.world import counterexample

    focus = [kb.aliases.get(name, name) for name in focus]
    try:
        world, omitted = counterexample(kb.reasoner, problem, focus, _signature(kb))
    except RefusedError as refusal:  # The verdict stands without the model.
        warnings = [*found.warnings, refusal.message]
        return replace(found, verdict=NOT_AN_ANSWER, has_world=False, warnings=warnings)
    world = [fact for fact in world if not is_list(fact.predicate)]
    # The program was given what --closed-inferred added as data, but the user asserted none of it.
    if added := set(kb.added):
        added.difference_update(kb.inputs.facts)
        world = [f._replace(status=DERIVED) if (f.predicate, f.arguments) in added else f for f in world]
    return replace(found, verdict=NOT_AN_ANSWER, world=world, omitted=omitted)


def _signature(kb: KnowledgeBase) -> Signature:
    return kb.reasoner.vocabulary.known if kb.bounded else kb.inputs.names.signature


def _with_reasons(kb: KnowledgeBase, found: Explanation, part: Subproblem, focus: list[str]) -> Explanation:
    items = items_of(kb, part)
    reasons = [Reason(kind, write(SHORT), str(at) if at else None) for kind, write, at in items]
    unsure = ["omqx could not decide whether some of these reasons can be spared"] * part.unsure
    return _named(kb, replace(found, reasons=reasons, warnings=found.warnings + unsure), items, focus)


def _named(kb: KnowledgeBase, found: Explanation, items: list[ReasonItem], focus: list[str]) -> Explanation:
    """Chooses the names for all IRIs in the explanation at once, so that no two look alike."""
    iris = set(focus)
    for fact in found.world + found.missing:
        iris.update(iri for iri in (fact.predicate, *fact.arguments) if not iri.startswith('"'))

    def note(iri: str) -> str:
        iris.add(iri)
        return iri

    for item in items:
        item.write(Notation(note))
    names = display_names(iris, kb.inputs.names.label, kb.inputs.names.prefixed, quoted=True)
    values = {cell: cell for cell in found.answer or () if cell not in names}
    readable = [item.write(Notation(names.__getitem__)) for item in items]
    return replace(found, names=names | values, readable=readable)
