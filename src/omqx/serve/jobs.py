"""What a worker does for each kind of request. A query is always text, and names no file."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from omqx.errors import InputError, OmqxError
from omqx.explanation.results import Explanation
from omqx.model.concepts import Name
from omqx.model.query import Query
from omqx.model.terms import Literal, local_name
from omqx.pipeline import answering
from omqx.pipeline.explaining import explain_task
from omqx.pipeline.task import Task
from omqx.read.files import check_fit
from omqx.read.names import BARE, CLASS, Names, Ref
from omqx.results import Result
from omqx.results.formats import readable, tally
from omqx.results.mapping import as_objects
from omqx.results.naming import display_names
from omqx.results.text import format_rows
from omqx.results.violations import COLUMNS, as_rows, by_cause
from omqx.results.violations import tally as violation_tally
from omqx.serve import formats, limits
from omqx.serve.replies import INCONSISTENT, Rejected, Reply, reply
from omqx.sparql.plan import SparqlPlan
from omqx.sparql.solutions import Solution

_SECONDS_TO_EXPLAIN = 10.0
_MOST_WARNINGS, _LONGEST_WARNING = 8, 400


class View(NamedTuple):
    """The closed predicates of a request, and whether it is tolerant. None is as the server was started."""

    closed: tuple[str, ...]
    tolerant: bool | None


def sparql(text: str, accept: str, task: Task) -> Reply:
    result = _consistent(task, text)
    offered = formats.GRAPHS if result.graph else formats.ROWS
    media_type = formats.negotiate(accept, offered)
    headers = [("Omqx-Complete", json.dumps(result.complete))]
    if result.set_aside:
        headers.append(("Omqx-Set-Aside", str(result.set_aside)))
    if result.undecided is not None:
        headers.append(("Omqx-Undecided", str(len(result.undecided))))
    # As JSON strings, which are one line of ASCII.
    headers += [("Omqx-Warning", json.dumps(w[:_LONGEST_WARNING])) for w in result.warnings[:_MOST_WARNINGS]]
    return reply(200, media_type, offered[media_type](result), *headers)


def _consistent(task: Task, text: str) -> Result:
    result = answering.answer(task.kb, task.parse(text))
    if result.has_answers:
        return result
    seconds = min(_SECONDS_TO_EXPLAIN, (task.kb.reasoner.deadline.remaining() or _SECONDS_TO_EXPLAIN) / 2)
    message, _, hint = answering.inconsistency(task.kb).partition("\n")
    try:
        why = explain_task(task.but(timeout=seconds), None)
    except OmqxError:
        raise Rejected(INCONSISTENT, f"{message}\n{hint}") from None
    # The query itself may add the clash, by naming an individual for which there is no room.
    lines = [str(why), hint] if why.reasons else result.warnings
    raise Rejected(INCONSISTENT, "\n".join([message, *lines]))


def _json(value: object) -> Reply:
    return reply(200, "application/json", json.dumps(value))


def overview(task: Task) -> Reply:
    """What the page starts with."""
    names, vocabulary, sizes = task.kb.inputs.names, task.kb.reasoner.vocabulary, task.kb.whole.store.sizes
    signature = names.signature
    shown = display_names(signature.predicates, names.label, names.prefixed)
    facts = {
        iri: sum(sizes.get(table, 0) for table in tables)
        for iri in shown
        for tables in [{vocabulary.concept(Name(iri)), vocabulary.role(iri), vocabulary.data_property(iri)}]
    }
    predicates = [
        {
            "iri": iri,
            "name": shown[iri],
            "kind": "class" if iri in signature.classes else "property",
            "facts": facts[iri],
            "closed": iri in task.kb.closed,
        }
        for iri in sorted(
            shown, key=lambda iri: (iri not in task.kb.closed, not facts[iri], shown[iri].lower())
        )
    ]
    fullest = max(sorted(signature.classes), key=facts.__getitem__, default=None)
    pattern = f"?x a {_typable(fullest, names)}" if fullest else "?x ?p ?y"
    files = [document.path for document in task.kb.inputs.documents]
    tables = as_objects(read.summaries) if (read := task.kb.inputs.data.tables) else []
    query = f"SELECT * WHERE {{\n  {pattern}\n}}"
    page = {"files": files, "predicates": predicates, "tables": tables, "query": query}
    return _json(page | {"tolerant": task.kb.options.tolerant})


def _typable(iri: str, names: Names) -> str:
    """Its label, if that means nothing else."""
    with suppress(InputError):
        if (label := names.label(iri)) and names.find_predicate(Ref(label, BARE), CLASS) == iri:
            return json.dumps(label, ensure_ascii=False)
    return names.prefixed(iri)


def _closing(task: Task, closed: Sequence[str]) -> Task:
    """With all of the data."""
    for iri in set(closed) - task.kb.inputs.names.signature.predicates:
        raise InputError(f"unknown class or property <{iri}>")
    whole = task.kb.whole.but(closed=closed, timeout=task.kb.reasoner.deadline.remaining())
    return replace(task, kb=whole)


def _viewed(task: Task, view: View) -> Task:
    if not (task.kb.options.tolerant if view.tolerant is None else view.tolerant):
        check_fit(task.kb.inputs.documents)
        return _closing(task, view.closed)
    if task.kb.options.tolerant and task.kb.closed.keys() == set(view.closed):
        return task
    return _closing(task, view.closed).tolerant()


def violations(_: str, closed: Sequence[str], task: Task) -> Reply:
    """By cause, with a few examples of each."""
    report = answering.report(_closing(task, closed).kb)
    causes = [
        {
            "size": size,
            "premises": premises,
            "culprits": culprits,
            "examples": [
                {
                    "facts": [(f.text, f.position) for f in one.facts[: limits.EXAMPLES]],
                    "size": len(one.facts),
                }
                for one in examples
            ],
        }
        for size, premises, culprits, examples in by_cause(report.violations, limits.EXAMPLES)
    ]
    return _json(
        {
            "tally": violation_tally(report.violations, report.exhaustive) if causes else "",
            "consistent": report.consistent,
            "complete": report.complete,
            "causes": causes[: limits.ROWS_ON_PAGE],
            "warnings": report.warnings if causes or not report.complete else [],
        }
    )


def violation_rows(_: str, closed: Sequence[str], task: Task) -> Reply:
    report = answering.report(_closing(task, closed).kb)
    return reply(200, "text/csv", format_rows([COLUMNS, *as_rows(report.violations)], "csv"))


def answer(text: str, view: View, task: Task) -> Reply:
    """The rows, with those that only closing gives marked, and those that it takes away."""
    task = _viewed(task, view)
    result = _consistent(task, text)
    rows, warnings, before = result.terms, list(result.warnings), None
    if view.closed:
        seconds = (task.kb.reasoner.deadline.remaining() or limits.SECONDS) / 2
        try:
            before = answering.answer(task.kb.but(closed=(), timeout=seconds), task.parse(text))
        except OmqxError as error:
            warnings.append(f"what closing changed is not known, since with nothing closed: {error.message}")
    earlier = set(before.terms if before else rows)
    lost = sorted(earlier.difference(rows), key=repr)
    listed = [(row, "same" if row in earlier else "new") for row in rows[: limits.ROWS_ON_PAGE]]
    listed += [(row, "lost") for row in lost[: limits.ROWS_ON_PAGE]]
    texts = readable(result, [row for row, _ in listed], task.kb.inputs.names)
    change = before and {"new": len(set(rows) - earlier), "lost": len(lost), "exact": before.complete}
    return _json(
        {
            "variables": result.variables,
            "rows": [
                {"shown": shown, "typed": _typed(row), "change": kind}
                for shown, (row, kind) in zip(texts, listed, strict=True)
            ],
            "size": len(rows),
            "tally": tally(result, len(rows)),
            "complete": result.complete,
            "undecided": (result.undecided or [])[: limits.ROWS_ON_PAGE],
            "graph": result.graph,
            "change": change,
            "warnings": warnings,
        }
    )


def _typed(row: Solution) -> list[str | None]:
    """Each cell as `explain` takes it."""
    return [cell and (cell.lexical if isinstance(cell, Literal) else f"<{cell}>") for cell in row]


def explain(text: str, view: View, typed: Sequence[tuple[str, str]], task: Task) -> Reply:
    task, cells = _viewed(task, view), dict(typed)
    question, notes = task.parse(text), []
    query = question.about(cells) if isinstance(question, SparqlPlan) else question
    if not isinstance(query, Query):
        raise InputError("there is nothing to explain: no triple about individuals has to match this tuple")
    if missing := [name for name in query.variables if name not in cells]:
        raise InputError(f"the tuple has nothing for ?{missing[0]}")
    if isinstance(question, SparqlPlan) and (rest := question.beyond_triples):
        notes.append(f"This is about the triples that every row must match, and not about {', '.join(rest)}.")
    found = explain_task(task, [cells[name] for name in query.variables], query)
    return _json(
        {
            "verdict": found.verdict,
            "text": str(found),
            "picture": _picture(found),
            "warnings": notes + found.warnings,
        }
    )


def _picture(found: Explanation) -> dict[str, Any] | None:
    """The counterexample, for the page to draw."""
    if not found.world:
        return None

    def name(iri: str) -> str:
        text = found.names.get(iri) or (iri if iri.startswith(('"', "_:")) else local_name(iri))
        return text[1:-1] if text[0] == text[-1] == "'" else text

    focus = found.answer or ()
    things = dict.fromkeys(thing for fact in found.world for thing in fact.arguments)
    numbers = {thing: number for number, thing in enumerate(things)}
    nodes = [
        {
            "name": name(thing),
            "focus": thing in focus,
            "unnamed": thing.startswith("_:"),
            "classes": [[name(f.predicate), f.status] for f in found.world if f.arguments == (thing,)],
        }
        for thing in things
    ]
    edges = [
        {"from": numbers[pair[0]], "to": numbers[pair[1]], "name": name(predicate), "status": status}
        for predicate, pair, status in found.world
        if len(pair) == 2
    ]
    return {"nodes": nodes, "edges": edges}
