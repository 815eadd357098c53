"""Explanations as text, JSON and Graphviz."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import fields

from omqx.present.results import as_json
from omqx.cli.terminal import printable
from omqx.errors import InputError
from omqx.explanation.results import (
    ANSWER,
    ASSERTED,
    CHOSEN,
    CONSISTENT,
    DERIVED,
    NOT_AN_ANSWER,
    Explanation,
    WorldFact,
)
from omqx.model.terms import local_name

_COLOURS = {ASSERTED: "black", DERIVED: "#1f5fbf", CHOSEN: "#c2410c"}
_LINES = {ASSERTED: "solid", DERIVED: "dashed", CHOSEN: "dotted"}
_MARKUP = {ASSERTED: "B", DERIVED: "I", CHOSEN: "U"}


def format_explanation(explanation: Explanation, style: str) -> str:
    if style == "json":
        values = {field.name: getattr(explanation, field.name) for field in fields(explanation)}
        return as_json(
            values
            | {key: [item._asdict() for item in values[key]] for key in ("reasons", "missing", "world")}
        )
    name = _namer(explanation)
    if style == "text":
        return "".join(printable(line).replace("\n", "\\n") + "\n" for line in _text(explanation, name))
    if explanation.verdict != NOT_AN_ANSWER:
        raise InputError(
            f"only a counterexample has a picture, and the verdict is: {explanation.verdict}",
            hint="use --format text",
        )
    return "".join(line + "\n" for line in _dot(explanation, name))


def _namer(explanation: Explanation) -> Callable[[str], str]:
    """Local names, unless two in the explanation are the same."""
    facts = explanation.world + explanation.missing
    iris = {iri for fact in facts for iri in (fact.predicate, *fact.arguments)}.union(
        explanation.answer or ()
    )
    uses = Counter(map(local_name, iris))
    return lambda iri: iri if iri.startswith(('"', "_:")) or uses[local_name(iri)] > 1 else local_name(iri)


def _claim(explanation: Explanation, name: Callable[[str], str]) -> str:
    holds = explanation.verdict == ANSWER
    if not explanation.answer:
        return "The query holds in every model" if holds else "The query does not hold in every model"
    return f"({', '.join(map(name, explanation.answer))}) is {'a' if holds else 'not a'} certain answer"


def _fact(fact: WorldFact, name: Callable[[str], str]) -> str:
    return f"{name(fact.predicate)}({', '.join(map(name, fact.arguments))})"


def _text(explanation: Explanation, name: Callable[[str], str]) -> Iterator[str]:
    if explanation.verdict == CONSISTENT:
        yield "The input is consistent. To ask about a tuple, name it with --answer."
    elif explanation.verdict == NOT_AN_ANSWER:
        model = "a model" if explanation.complete else "a model of the axioms that omqx used"
        yield f"{_claim(explanation, name)}. It fails in {model}, of which this is the part nearby:"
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
        for kind, text, position in explanation.reasons:
            yield f"  {kind:<6}  {text}" + (f"   [{position}]" if position else "")
        if not explanation.reasons:
            yield "  (nothing: it needs no axiom and no fact)"
        yield from _advice(explanation, name)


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
