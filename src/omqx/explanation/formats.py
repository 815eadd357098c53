"""Explanations as text, JSON and Graphviz."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import fields
from itertools import groupby

from omqx.errors import InputError, RefusedError
from omqx.explanation.results import (
    ANSWER,
    ASSERTED,
    CHOSEN,
    CONSISTENT,
    DERIVED,
    NOT_AN_ANSWER,
    UNDECIDED,
    Explanation,
    Reason,
    WorldFact,
)
from omqx.model.terms import local_name
from omqx.results.text import as_json, printable

_MOST_FACTS = 8
_COLOURS = {ASSERTED: "black", DERIVED: "#1f5fbf", CHOSEN: "#c2410c"}
_LINES = {ASSERTED: "solid", DERIVED: "dashed", CHOSEN: "dotted"}
_MARKUP = {ASSERTED: "B", DERIVED: "I", CHOSEN: "U"}


def format_explanation(explanation: Explanation, style: str) -> str:
    if style == "json":
        values = {
            field.name: getattr(explanation, field.name) for field in fields(explanation) if field.compare
        }
        return (
            as_json(
                values
                | {key: [item._asdict() for item in values[key]] for key in ("reasons", "missing", "world")}
            )
            + "\n"
        )
    name = _namer(explanation)
    if style == "text":
        return "".join(printable(line).replace("\n", "\\n") + "\n" for line in _text(explanation, name))
    if not explanation.has_world:
        raise RefusedError("the tuple is not an answer, but omqx found no model to draw")
    if explanation.verdict != NOT_AN_ANSWER:
        raise InputError(
            f"only a counterexample has a picture, and the verdict is: {explanation.verdict}",
            hint="use --format text",
        )
    return "".join(line + "\n" for line in _dot(explanation, name))


def _namer(explanation: Explanation) -> Callable[[str], str]:
    return lambda iri: explanation.names.get(iri) or (iri if iri.startswith(('"', "_:")) else local_name(iri))


def _claim(explanation: Explanation, name: Callable[[str], str]) -> str:
    holds = explanation.verdict == ANSWER
    if explanation.verdict == UNDECIDED:
        what = f"({', '.join(map(name, explanation.answer))})" if explanation.answer else "The query"
        return f"{what} is undecided"
    if not explanation.answer:
        return "The query holds in every model" if holds else "The query does not hold in every model"
    return f"({', '.join(map(name, explanation.answer))}) is {'a' if holds else 'not a'} certain answer"


def _fact(fact: WorldFact, name: Callable[[str], str]) -> str:
    return f"{name(fact.predicate)}({', '.join(map(name, fact.arguments))})"


def _text(explanation: Explanation, name: Callable[[str], str]) -> Iterator[str]:
    if explanation.verdict == CONSISTENT:
        finding = (
            "The input is consistent"
            if explanation.complete
            else "No inconsistency was found, but none is ruled out"
        )
        yield f"{finding}. To ask about a tuple, name it with --answer."
    elif explanation.verdict == UNDECIDED:
        yield f"{_claim(explanation, name)}: omqx could neither prove it nor find a model in which it fails."
    elif not explanation.has_world:
        yield f"{_claim(explanation, name)}. It fails in some model, but omqx cannot show one."
    elif explanation.verdict == NOT_AN_ANSWER:
        yield f"{_claim(explanation, name)}. It fails in a model, of which this is the part nearby:"
        yield from (f"  {fact.status:<8}  {_fact(fact, name)}" for fact in explanation.world)
        if not explanation.world:
            yield "  (no fact holds there)"
        if explanation.omitted:
            yield f"  … and {explanation.omitted} more neighbours"
        yield "Derived facts hold in every model, chosen ones in this one."
        if any(argument.startswith("_:") for fact in explanation.world for argument in fact.arguments):
            yield "An element written _:1 has no name."
    else:
        opening = (
            f"{_claim(explanation, name)}, because of"
            if explanation.verdict == ANSWER
            else "The input is inconsistent. These clash"
        )
        yield f"{opening}:"
        for kind, text, position in _folded(explanation):
            yield f"  {kind:<6}  {text}" + (f"   [{position}]" if position else "")
        if not explanation.reasons:
            yield "  (nothing: it needs no axiom and no fact)"
        yield from _advice(explanation, name)
        if explanation.unique_names:
            yield f"{explanation.unique_names[0].upper()}{explanation.unique_names[1:]}."


def _folded(explanation: Explanation) -> Iterator[Reason]:
    """A long run of facts of one predicate, from one file, takes one line."""

    def kind_and_file(reason: Reason) -> tuple[str, str, str]:
        return reason.kind, reason.text.rpartition("(")[0], re.sub(r"(:\d+)+$", "", reason.position or "")

    texts = explanation.readable or [reason.text for reason in explanation.reasons]
    reasons = (reason._replace(text=text) for reason, text in zip(explanation.reasons, texts, strict=True))
    for (kind, _, file), group in groupby(reasons, kind_and_file):
        run = list(group)
        if kind == "fact" and len(run) > _MOST_FACTS:
            yield Reason(kind, f"{', '.join(fact.text for fact in run[:3])} and {len(run) - 3:,} more", file)
        else:
            yield from run


def _advice(explanation: Explanation, name: Callable[[str], str]) -> Iterator[str]:
    for fact in explanation.missing[:5]:
        members = ", ".join(map(name, fact.arguments))
        subject = members if len(fact.arguments) == 1 else f"({members})"
        yield f"{subject} must be in {name(fact.predicate)}, which is closed and does not list it."
    for predicate in dict.fromkeys(name(fact.predicate) for fact in explanation.missing):
        yield f"Add it to the data, or use --closed-inferred {predicate} to add all that follows."


def _dot(explanation: Explanation, name: Callable[[str], str]) -> Iterator[str]:
    """Users' text appears only inside HTML-like labels, escaped. Nodes have numbers for names."""

    def label(text: str, status: str | None = None) -> str:
        safe = "".join(
            c if c.isalnum() or c in " _:.,()-" else f"&#{ord(c)};"
            for c in printable(text).replace("\\", "\\\\")
        )
        safe = safe or " "
        return (
            f'<FONT COLOR="{_COLOURS[status]}"><{_MARKUP[status]}>{safe}</{_MARKUP[status]}></FONT>'
            if status
            else safe
        )

    world, focus = explanation.world, explanation.answer or ()
    nodes = {
        node: number
        for number, node in enumerate(dict.fromkeys([*focus, *(a for f in world for a in f.arguments)]))
    }
    legend = " &#160; ".join(label(status, status) for status in _COLOURS)
    caption = f"{label(_claim(explanation, name))}<BR/>{legend}"
    yield "digraph counterexample {"
    yield f'  graph [rankdir=LR, fontname="Helvetica", label=<{caption}>];'
    yield '  node [shape=box, style=rounded, fontname="Helvetica"];'
    yield '  edge [fontname="Helvetica", fontsize=11];'
    for node, number in nodes.items():
        classes = (label(name(fact.predicate), fact.status) for fact in world if fact.arguments == (node,))
        style = (
            ', style="rounded,dashed"' if node.startswith("_:") else ", penwidth=2" if node in focus else ""
        )
        yield f"  n{number} [label=<{'<BR/>'.join([label(name(node)), *classes])}>{style}];"
    for predicate, arguments, status in world:
        if len(arguments) == 2:
            look = f'color="{_COLOURS[status]}", style={_LINES[status]}'
            start, end = (nodes[argument] for argument in arguments)
            yield f"  n{start} -> n{end} [label=<{label(name(predicate), status)}>, {look}];"
    yield "}"
