"""Results and reports as text."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Sequence

from omqx.cli.terminal import printable
from omqx.model.terms import Constant, Literal
from omqx.results import Report, Result

_TSV_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})
_FORMULA = re.compile(r"[=@\t\r]|[+-](?![0-9.]+(?:[eE][+-]?[0-9]+)?\Z)")


def format_result(result: Result, style: str) -> str:
    if style == "json":
        keys = ("variables", "consistent", "complete", "answers", "undecided", "warnings")
        return as_json({key: getattr(result, key) for key in keys})
    if not result.consistent:
        return ""  # These formats could not tell it from "no answers".
    if style == "sparql-json":
        return as_json(_sparql_json(result))
    if not result.variables:
        return "true\n" if result.answers else "false\n"
    rows = format_rows([result.variables, *([cell or "" for cell in row] for row in result.answers)], style)
    return (
        f"{rows}({len(result.answers)} answer{'s' * (len(result.answers) != 1)})\n"
        if style == "table"
        else rows
    )


def format_rows(rows: Sequence[Sequence[str]], style: str) -> str:
    """The first row is the header."""
    if style == "tsv":
        return "".join("\t".join([cell.translate(_TSV_ESCAPES) for cell in row]) + "\n" for row in rows)
    if style == "csv":
        text = io.StringIO()
        # A spreadsheet would run a cell that starts like a formula; the apostrophe keeps it text.
        csv.writer(text).writerows(
            ["'" + cell if _FORMULA.match(cell) else cell for cell in row] for row in rows
        )
        return text.getvalue()
    cells = [[printable(cell).replace("\n", "\\n") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells)


def as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False) + "\n"


def _sparql_json(result: Result) -> dict[str, object]:
    if not result.variables:
        return {"head": {}, "boolean": bool(result.answers)}
    bindings = [
        {name: _binding(term) for name, term in zip(result.variables, row, strict=True) if term is not None}
        for row in result.terms
    ]
    return {"head": {"vars": result.variables}, "results": {"bindings": bindings}}


def _binding(term: Constant) -> dict[str, str]:
    if not isinstance(term, Literal):
        return {"type": "uri", "value": term}
    extras = {"datatype": term.datatype, "xml:lang": term.language}
    return {"type": "literal", "value": term.lexical} | {key: value for key, value in extras.items() if value}


def format_report(report: Report, style: str) -> str:
    verdict = {"consistent": report.consistent, "complete": report.complete}
    if style == "json":
        details = {
            "files": [file._asdict() for file in report.files],
            "axioms": report.axioms,
            "losses": [loss._asdict() for loss in report.losses],
        }
        return as_json({**verdict, "warnings": report.warnings, **details})
    if style == "sparql-json":
        return as_json({"head": {}, "boolean": report.consistent})
    sections: list[list[Sequence[str]]] = [
        [
            ("file", "syntax", "logical axioms"),
            *((path, syntax, str(count)) for path, syntax, count in report.files),
        ],
        [("kind of axiom", "count"), *((kind, str(count)) for kind, count in report.axioms.items())],
        [("not used in full", "because of", "what", "where"), *report.losses],
        [tuple(verdict), tuple(str(value).lower() for value in verdict.values())],
    ]
    return "\n".join(format_rows(section, style) for section in sections if len(section) > 1)
