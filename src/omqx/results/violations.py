"""The violations of a report, and those by their causes, as rows, and as a SHACL validation report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from omqx.model.terms import RDF, Constant, Literal
from omqx.results.text import TextRow, counted, one_line, rdf_term

_EXAMPLES, _CULPRITS, _FACTS_OF_AN_EXAMPLE = 3, 5, 4

COLUMNS = ("violation", "message", "axioms", "predicate", "subject", "object", "file", "row")


@dataclass(frozen=True, slots=True)
class Suspect:
    """A fact of a violation. `arguments` are IRIs, and a literal's lexical form. `terms` keep its datatype.

    `position` is the `file`, with the `line` or row where the format has one. `text` is the fact in words.
    """

    predicate: str
    arguments: tuple[str, ...]
    position: str
    terms: tuple[Constant, ...] = field(repr=False)
    file: str = field(repr=False)
    line: int | None = field(repr=False)
    text: str = field(repr=False)


class Premise(NamedTuple):
    """An axiom or a closure in words, and where it was stated."""

    text: str
    position: str


class Cause(NamedTuple):
    """What some violations have in common."""

    premises: tuple[Premise, ...]
    is_unlisted: bool = False
    is_misfit: bool = False


@dataclass(frozen=True, slots=True)
class Violation:
    """The `facts` contradict the `axioms`, closures included. `culprit` is the name or value at fault."""

    message: str
    axioms: tuple[str, ...]
    facts: tuple[Suspect, ...]
    cause: Cause = field(repr=False)
    culprit: str = field(default="", repr=False)


class Audit(NamedTuple):
    """The violations of an input, whether those are all, and what else to say of them."""

    violations: Sequence[Violation] = ()
    exhaustive: bool = True
    warnings: Sequence[str] = ()


class CauseSummary(NamedTuple):
    """`culprits` says which are most often at fault, and is empty if none is so twice."""

    size: int
    premises: tuple[Premise, ...]
    culprits: str
    examples: Sequence[Violation]


def by_cause(violations: Sequence[Violation], examples: int = _EXAMPLES) -> Iterator[CauseSummary]:
    """Those of one cause lie together. The examples have different culprits, as far as there are any."""
    for cause, found in groupby(violations, lambda violation: violation.cause):
        group = list(found)
        counts = Counter(violation.culprit for violation in group)
        most = sorted(counts.items(), key=lambda pair: -pair[1])[:_CULPRITS]
        culprits = ""
        if most[0][0] and len(group) > 1 and (most[0][1] > 1 or cause.is_unlisted):
            culprits = ", ".join(f"{name} ({size:,})" for name, size in most)
            culprits = f"{'not listed' if cause.is_unlisted else 'at fault'}: {culprits}"
            if len(counts) > len(most):
                culprits += f" and {len(counts) - len(most):,} more"
        first = {violation.culprit: number for number, violation in reversed(list(enumerate(group)))}
        chosen = list(dict.fromkeys([*sorted(first.values())[:examples], *range(min(len(group), examples))]))
        yield CauseSummary(
            len(group), cause.premises, culprits, [group[n] for n in sorted(chosen[:examples])]
        )


def tally(violations: Sequence[Violation], exhaustive: bool) -> str:
    facts = {(fact.predicate, fact.terms) for violation in violations for fact in violation.facts}
    found = f"{counted(len(violations), 'violation')}, with {counted(len(facts), 'fact')}"
    return f"{found}; no other fact is in one" if exhaustive else f"{found}; there may be more"


def as_text(violations: Sequence[Violation], exhaustive: bool) -> str:
    """For a terminal."""
    lines = []
    for size, premises, culprits, examples in by_cause(violations):
        lines.append(f"{counted(size, 'violation')} of:")
        lines += [f"  {text} ({at})" if at else f"  {text}" for text, at in premises]
        if culprits:
            lines.append(f"  {culprits}")
        for violation in examples:
            facts = [f"{fact.position}: {fact.text}" for fact in violation.facts]
            if len(facts) > _FACTS_OF_AN_EXAMPLE + 1:
                facts[_FACTS_OF_AN_EXAMPLE:] = [f"and {len(facts) - _FACTS_OF_AN_EXAMPLE:,} more facts"]
            lines += [f"  {' ' if number else '-'} {text}" for number, text in enumerate(facts)]
        if size > len(examples):
            lines.append(f"  and {size - len(examples):,} more")
        lines.append("")
    lines.append(f"{tally(violations, exhaustive)}. --format csv lists each with its row.")
    return "".join(one_line(line) + "\n" for line in lines)


def as_rows(violations: Sequence[Violation]) -> Iterator[TextRow]:
    """One for each fact, under `COLUMNS`. A violation without facts has one all the same."""
    for number, violation in enumerate(violations, 1):
        start = (str(number), violation.message, "; ".join(violation.axioms))
        for fact in violation.facts:
            subject, *others = fact.arguments
            yield (*start, fact.predicate, subject, " ".join(others), fact.file, str(fact.line or ""))
        if not violation.facts:
            yield (*start, "", "", "", "", "")


def as_objects(violations: Sequence[Violation]) -> list[dict[str, object]]:
    """For JSON."""
    return [
        {
            "message": violation.message,
            "axioms": violation.axioms,
            "facts": [
                {"predicate": fact.predicate, "arguments": fact.arguments, "position": fact.position}
                for fact in violation.facts
            ],
        }
        for violation in violations
    ]


def as_shacl(violations: Sequence[Violation], conforms: bool, exhaustive: bool) -> Iterator[str]:
    """Turtle, with a result for each fact. Each set of axioms is a shape, though SHACL cannot check it."""
    yield "@base <omqx:/> .\n"  # For the names from a file with no prefix.
    yield f"@prefix rdf: <{RDF}> .\n@prefix sh: <http://www.w3.org/ns/shacl#> .\n"
    yield "@prefix omqx: <urn:omqx:> .\n\n"
    yield f"<urn:omqx:report> a sh:ValidationReport ;\n  sh:conforms {_truth(conforms)} ;\n"
    yield f"  omqx:exhaustive {_truth(exhaustive)}"
    shapes: dict[tuple[str, ...], int] = {}
    for number, violation in enumerate(violations, 1):
        shape = shapes.setdefault(violation.axioms, len(shapes) + 1)
        component = "sh:DatatypeConstraintComponent" if violation.cause.is_misfit else "omqx:Consistency"
        common = (
            f"sh:resultSeverity sh:Violation ; sh:sourceConstraintComponent {component} ; "
            f"sh:sourceShape omqx:axioms{shape} ; omqx:violation {number} ;\n"
            f"    sh:resultMessage {_text(violation.message)}"
        )
        for focus in (
            map(_focus, violation.facts) if violation.facts else [f"sh:focusNode omqx:axioms{shape}"]
        ):
            yield f" ;\n  sh:result [ a sh:ValidationResult ;\n    {focus} ;\n    {common} ]"
    yield " .\n"
    for axioms, shape in shapes.items():
        yield f"\nomqx:axioms{shape} a sh:NodeShape ; sh:description {_text('; '.join(axioms))} .\n"


def _focus(fact: Suspect) -> str:
    subject, *others = map(rdf_term, fact.terms)
    path, value = (rdf_term(fact.predicate), others[0]) if others else ("rdf:type", rdf_term(fact.predicate))
    position = _text(fact.position)
    return f"sh:focusNode {subject} ; sh:resultPath {path} ; sh:value {value} ; omqx:position {position}"


def _text(text: str) -> str:
    return rdf_term(Literal(text))


def _truth(value: bool) -> str:
    return "true" if value else "false"
