"""From verdicts to what `answer` and `check` return."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from itertools import chain

from omqx.decide.verdict import Rewriting
from omqx.model.query import Query
from omqx.model.terms import Literal
from omqx.pipeline import coverage
from omqx.pipeline.composite import Question, Row, Solutions
from omqx.pipeline.doubts import doubts
from omqx.pipeline.task import Task, plain
from omqx.results import LoadedFile, Report, Result

Texts = list[tuple[str | None, ...]]


def answer(task: Task, question: Question, possible: bool, translated: Rewriting | None) -> Result:
    query = plain(question) if possible else question
    if not isinstance(query, Query):
        return _result(task, query.evaluate(task), None)
    if possible:
        from omqx.pipeline.possible import possible_answers

        return _result(task, Solutions(query.variables, possible_answers(task, query)), query)
    verdict = task.decide(query, translated)
    return _result(task, Solutions(query.variables, verdict.answers, verdict.undecided, verdict.gaps), query)


def report(task: Task) -> Report:
    verdict, documents = task.decide(None), task.inputs.documents
    counts = [coverage.axiom_counts(document) for document in documents]
    return Report(
        verdict.answers is not None,
        verdict.complete,
        [*task.warnings_with(verdict.gaps), *doubts(task, None)],
        [LoadedFile(d.path, d.syntax, count.total()) for d, count in zip(documents, counts, strict=True)],
        dict(sorted(sum(counts, Counter()).items())),
        coverage.with_gaps(task.losses, verdict.gaps),
    )


def _result(task: Task, solutions: Solutions, query: Query | None) -> Result:
    variables, rows, undecided, gaps, notes, ordered, graph = solutions
    if task.losses and rows is not None:
        undecided = None
    texts, terms = _in_order(rows or (), ordered, distinct=query is not None)
    return Result(
        list(variables),
        rows is not None,
        undecided is not None and not undecided,
        texts,
        list(dict.fromkeys([*task.warnings_with(gaps), *notes, *doubts(task, query)])),
        terms,
        None if undecided is None else _in_order(undecided, False, distinct=True)[0],
        graph,
    )


def _in_order(given: Collection[Row], ordered: bool, distinct: bool) -> tuple[Texts, list[Row]]:
    """The rows as text and as terms. Literals that differ only in type or language have one text."""
    rows = list(given)
    kinds = set(map(type, chain.from_iterable(rows)))
    if kinds <= {str}:  # The rows are their own text, so a million of them are not made twice.
        if not ordered:
            rows.sort()
        return rows.copy(), rows  # type: ignore[return-value]
    texts = [tuple([cell.lexical if isinstance(cell, Literal) else cell for cell in row]) for row in rows]
    if not ordered:
        keys: list[tuple[object, ...]] = list(texts)
        if type(None) in kinds:
            keys = [tuple([cell or "" for cell in text]) for text in texts]
        if len(set(keys)) < len(keys):
            keys = [(key, repr(row)) for key, row in zip(keys, rows, strict=True)]
        order = sorted(range(len(rows)), key=keys.__getitem__)
        texts, rows = [texts[index] for index in order], [rows[index] for index in order]
    return list(dict.fromkeys(texts)) if distinct else texts, rows
