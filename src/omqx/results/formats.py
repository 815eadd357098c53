"""Results and reports as text. A result comes piece by piece, so that a long one is never held twice."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING

from omqx.errors import InputError
from omqx.model.terms import Constant, Literal, is_blank
from omqx.results import Batch, Listing, Report, Result, violations
from omqx.results.text import TextRow, as_json, format_rows, rdf_term

if TYPE_CHECKING:
    from omqx.read.names import Names


def format_result(result: Result, style: str, names: Names | None = None) -> str:
    return "".join(pieces(Listing(result, [Batch(result.answers, result.terms)]), style, names))


def pieces(listing: Listing, style: str, names: Names | None = None) -> Iterator[str]:
    """`names` give a table its labels and prefixes. The other formats are for machines, and have IRIs."""
    result, batches = listing.result, (batch for batch in listing.batches if batch.terms)
    if style == "ntriples" and not result.graph:
        raise InputError("only the result of CONSTRUCT is a graph", hint="choose another --format")
    if style == "json":
        return _json(result, batches)
    if not result.has_answers:
        return iter(())  # These formats could not tell it from "no answers".
    if not result.variables:
        holds = any(batches)
        return iter([as_json({"head": {}, "boolean": holds} if style == "sparql-json" else holds) + "\n"])
    if style == "sparql-json":
        return _sparql_json(result, batches)
    if style == "ntriples":
        return ("".join(f"{' '.join(map(rdf_term, row))} .\n" for row in batch.terms) for batch in batches)
    if style == "table":
        return iter([table(result, [row for batch in batches for row in batch.terms], names)])
    parts: Iterator[Sequence[TextRow]] = chain([[result.variables]], (batch.texts for batch in batches))
    return (format_rows(rows, style) for rows in parts)


def _json(result: Result, batches: Iterator[Batch]) -> Iterator[str]:
    def members(*keys: str) -> str:
        return as_json({key: getattr(result, key) for key in keys})[1:-1]

    yield f'{{{members("variables", "consistent", "complete")}, "answers": ['
    yield from _items(batch.texts for batch in batches)
    last = ("undecided", "warnings", "set_aside") if result.set_aside else ("undecided", "warnings")
    yield f"], {members(*last)}}}\n"


def _sparql_json(result: Result, batches: Iterator[Batch]) -> Iterator[str]:
    def bindings(row: Sequence[Constant | None]) -> dict[str, object]:
        pairs = zip(result.variables, row, strict=True)
        return {variable: _binding(term) for variable, term in pairs if term is not None}

    yield f'{{"head": {as_json({"vars": result.variables})}, "results": {{"bindings": ['
    yield from _items(list(map(bindings, batch.terms)) for batch in batches)
    yield "]}}\n"


def _items(lists: Iterator[Sequence[object]]) -> Iterator[str]:
    for number, items in enumerate(filter(None, lists)):
        yield ", " * bool(number) + as_json(items)[1:-1]


def _binding(term: Constant) -> dict[str, str]:
    if not isinstance(term, Literal):
        return {"type": "bnode", "value": term[2:]} if is_blank(term) else {"type": "uri", "value": term}
    extras = {"datatype": term.datatype, "xml:lang": term.language}
    return {"type": "literal", "value": term.lexical} | {key: value for key, value in extras.items() if value}


def readable(
    result: Result, rows: Sequence[Sequence[Constant | None]], names: Names | None = None
) -> list[TextRow]:
    """With labels and short names, and with the language or type of literals that would look the same."""
    from omqx.results.naming import display_names, display_values

    terms = set(chain.from_iterable(rows))
    iris = [term for term in terms if isinstance(term, str)]
    shown: dict[Constant | None, str] = {None: ""}
    shown.update(
        display_names(iris, names.label, names.prefixed).items()
        if names
        else display_names(iris, result.labels.get).items()
    )
    shown.update(display_values(term for term in terms if isinstance(term, Literal)).items())
    return [tuple(map(shown.__getitem__, row)) for row in rows]


def table(result: Result, rows: Sequence[Sequence[Constant | None]], names: Names | None = None) -> str:
    text = format_rows([result.variables, *readable(result, rows, names)], "table")
    return f"{text}({tally(result, len(rows))})\n"


def tally(result: Result, size: int) -> str:
    count = f"{size:,} {'triple' if result.graph else 'answer'}{'s' * (size != 1)}"
    if result.complete:
        return count
    return f"{count}, {len(result.undecided):,} undecided" if result.undecided else f"{count}, perhaps more"


def format_report(report: Report, style: str) -> str:
    verdict = {"consistent": report.consistent, "complete": report.complete}
    if style == "json":
        details = {
            "files": [file._asdict() for file in report.files],
            "axioms": report.axioms,
            "losses": [loss._asdict() for loss in report.losses],
            "violations": violations.as_objects(report.violations),
            "exhaustive": report.exhaustive,
        }
        return as_json({**verdict, "warnings": report.warnings, **details}) + "\n"
    if style == "sparql-json":
        return as_json({"head": {}, "boolean": report.consistent}) + "\n"
    if style == "ntriples":
        raise InputError("a report is not a graph", hint="choose another --format")
    if style == "shacl":
        return "".join(violations.as_shacl(report.violations, report.consistent, report.exhaustive))
    rows: list[TextRow] = [
        violations.COLUMNS,
        *violations.as_rows(report.violations if style != "table" else []),
    ]
    if style == "csv" and not report.consistent:
        return format_rows(rows, style)
    sections: list[list[TextRow]] = [
        [
            ("file", "syntax", "logical axioms"),
            *((path, syntax, str(count)) for path, syntax, count in report.files),
        ],
        [("kind of axiom", "count"), *((kind, str(count)) for kind, count in report.axioms.items())],
        [("not used in full", "because of", "what", "where"), *report.losses],
        rows,
        [tuple(verdict), tuple(str(value).lower() for value in verdict.values())],
    ]
    texts = [format_rows(section, style) for section in sections if len(section) > 1]
    if style == "table" and report.violations:
        texts.append(violations.as_text(report.violations, report.exhaustive))
    return "\n".join(texts)
