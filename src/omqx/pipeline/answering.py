"""From verdicts to what `answer` and `check` return."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain, groupby
from operator import itemgetter
from typing import TYPE_CHECKING

from omqx.errors import RefusedError
from omqx.knowledge import coverage
from omqx.knowledge.base import KnowledgeBase
from omqx.knowledge.warnings import unmatched_columns, unseen_annotations, warnings_about
from omqx.model.query import Query, Tag
from omqx.model.terms import Literal
from omqx.pipeline.questions import plain
from omqx.results import Batch, Listing, LoadedFile, Report, Result, Texts
from omqx.results.violations import Audit
from omqx.rewrite.rewriter import Rewriting
from omqx.runtime import progress
from omqx.sparql.solutions import Solution, Solutions

if TYPE_CHECKING:
    from omqx.pipeline.questions import Question

_BATCH = 20_000

INCONSISTENT = "the ontology, the data and the closed predicates are inconsistent"
EXPLAIN = "`omqx explain`, with the same files and options, shows why"
TOLERANT = "--tolerant answers from the facts that are in none"


def listing(
    kb: KnowledgeBase, question: Question, possible: bool = False, translated: Rewriting | None = None
) -> Listing:
    """The batches may come from the store, and must be read before it is closed."""
    query = plain(question) if possible else question
    if not isinstance(query, Query):
        return _listed(kb, query.evaluate(kb), None)
    if possible:
        from omqx.knowledge.possible import possible_answers

        if any(isinstance(term, Tag) for branch in query.branches for term in branch.head):
            raise RefusedError("--possible cannot handle a variable as a class or property", query.position)
        return _listed(kb, Solutions(query.variables, possible_answers(kb, query)), query)
    verdict = kb.decide(query, translated)
    return _listed(kb, Solutions(query.variables, verdict.answers, verdict.undecided, verdict.gaps), query)


def answer(
    kb: KnowledgeBase, question: Question, possible: bool = False, translated: Rewriting | None = None
) -> Result:
    """The whole result, in memory."""
    listed = listing(kb, question, possible, translated)
    answers: list[Texts] = []
    terms: list[Solution] = []
    for batch in listed.batches:
        answers += batch.texts
        terms += batch.terms
    known = kb.inputs.names.labels.best
    labels = {term: known[term] for term in chain.from_iterable(terms) if term in known} if known else {}
    return replace(listed.result, answers=answers, terms=terms, labels=labels)


def report(kb: KnowledgeBase) -> Report:
    verdict, documents = kb.decide(None), kb.inputs.documents
    counts = [coverage.axiom_counts(document) for document in documents]
    has_model, found = verdict.answers is not None, Audit()
    if not has_model or any(document.misfits for document in documents):
        from omqx.violations.audit import audit

        found = audit(kb, has_model)
    return Report(
        has_model and not found.violations,
        verdict.complete or bool(found.violations),
        [*kb.warnings_with(verdict.gaps), *found.warnings, *_slips(kb, None)],
        [LoadedFile(d.path, d.syntax, count.total()) for d, count in zip(documents, counts, strict=True)],
        dict(sorted(sum(counts, Counter()).items())),
        coverage.with_gaps(kb.losses, verdict.gaps),
        found.violations,
        found.exhaustive and verdict.complete,
    )


def inconsistency(kb: KnowledgeBase) -> str:
    """The message for an input that has no model, with the ways on."""
    from omqx.violations.audit import glance

    found = glance(kb)
    if found.is_hopeless:
        return f"{INCONSISTENT}, whichever facts are set aside\nhint: {EXPLAIN}"
    message = f"{INCONSISTENT}: {found.tally}" if found.tally else INCONSISTENT
    return f"{message}\nhint: `omqx check` lists the violations, and {TOLERANT}; {EXPLAIN}"


def _listed(kb: KnowledgeBase, solutions: Solutions, query: Query | None) -> Listing:
    variables, rows, undecided, gaps, notes, ordered, graph = solutions
    if kb.losses and rows is not None:
        undecided = None
    if kb.options.strict and (undecided is None or undecided):
        raise coverage.strict_refusal("the result must be complete", coverage.losses_in(gaps))
    slips = _slips(kb, query)
    if rows is None:
        from omqx.violations.audit import glance

        slips[:0] = filter(None, [glance(kb).advice])
    if variables and rows is not None and not rows:
        slips += unmatched_columns(kb)
    result = Result(
        list(variables),
        rows is not None and not kb.set_aside,
        undecided is not None and not undecided,
        [],
        list(dict.fromkeys([*kb.warnings_with(gaps), *notes, *slips])),
        undecided=None if undecided is None else list(dict.fromkeys(_texts(_sorted(undecided)))),
        graph=graph,
        set_aside=kb.set_aside.size if kb.set_aside and rows is not None else 0,
    )
    if rows is not None and hasattr(rows, "sorted_batches"):
        parts = rows.sorted_batches()
    else:
        parts = _slices(list(rows or ()) if ordered else _sorted(rows or ()))
    return Listing(result, _batches(parts, distinct=query is not None))


def _slips(kb: KnowledgeBase, query: Query | None) -> list[str]:
    """Warnings about what the user may not have meant."""
    return [*warnings_about(kb, query), *unseen_annotations(kb, query)]


def _slices(rows: list[Solution]) -> Iterator[list[Solution]]:
    return (rows[start : start + _BATCH] for start in range(0, len(rows), _BATCH))


def _batches(parts: Iterator[list[Solution]], distinct: bool) -> Iterator[Batch]:
    """With `distinct`, literals that differ only in type or language give one row of text."""
    last: list[Texts] = []
    for terms in parts:
        texts = _texts(terms)
        if distinct and (texts is not terms or texts[:1] == last):
            texts = [text for text, _ in groupby(last + texts)][len(last) :]
        last = texts[-1:] or last
        yield Batch(texts, terms)


def _texts(rows: list[Solution]) -> list[Texts]:
    """Rows without a literal are their own text, so that a million of them are not made twice."""
    if Literal not in set(map(type, chain.from_iterable(rows))):
        return rows  # type: ignore[return-value]
    return [tuple([cell.lexical if isinstance(cell, Literal) else cell for cell in row]) for row in rows]


def _sorted(given: Collection[Solution]) -> list[Solution]:
    """By text, with unbound cells first, and then by type and language."""
    progress.report("sorting the answers")
    rows = list(given)
    if set(map(type, chain.from_iterable(rows))) <= {str}:
        # Sorting by one column at a time compares strings, which is twice as fast as comparing tuples.
        for column in reversed(range(len(rows[0]) if rows else 0)):
            rows.sort(key=itemgetter(column))
        return rows
    keys: list[tuple[object, ...]] = [tuple([cell or "" for cell in text]) for text in _texts(rows)]
    if len(set(keys)) < len(keys):
        keys = [(key, repr(row)) for key, row in zip(keys, rows, strict=True)]
    return [rows[index] for index in sorted(range(len(rows)), key=keys.__getitem__)]
