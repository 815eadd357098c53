"""Rows as text. Whatever users wrote stays text, in a terminal and in a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain

from omqx.model.terms import Constant, Literal, is_blank

TextRow = Sequence[str | None]

_CONTROL = r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]"
_TSV_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})
_FORMULA = r"[=@\t\r]|[+-](?![0-9.]+(?:[eE][+-]?[0-9]+)?\Z)"
_NOT_IN_IRI = r'[\x00-\x20<>"{}|^`\\]'
_STRING_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r"})


def printable(text: str) -> str:
    """Users' text cannot move the cursor or change the terminal. Line ends are kept."""
    if text.isprintable():
        return text
    return re.sub(_CONTROL, lambda match: match[0].encode("unicode_escape").decode(), text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def one_line(text: str) -> str:
    return printable(text).replace("\n", "\\n")


def as_json(value: object) -> str:
    import json

    return json.dumps(value, ensure_ascii=False)


def rdf_term(term: Constant | None) -> str:
    """As in N-Triples. An unbound cell is empty."""
    if term is None:
        return ""
    if isinstance(term, Literal):
        tag = f"@{term.language}" if term.language else f"^^{rdf_term(term.datatype)}" * bool(term.datatype)
        return f'"{term.lexical.translate(_STRING_ESCAPES)}"{tag}'
    return term if is_blank(term) else f"<{re.sub(_NOT_IN_IRI, lambda c: f'%{ord(c[0]):02X}', term)}>"


def format_rows(rows: Sequence[TextRow], style: str) -> str:
    """In a table, the first row is the header."""
    return {"tsv": _tsv, "csv": _csv}.get(style, _table)(rows)


def _joined(rows: Sequence[TextRow], between: str, end: str) -> str | None:
    """The rows as they are, unless a cell is unbound or holds a separator. Ten times faster than by cell."""
    try:
        text = end.join(map(between.join, rows)) + end  # type: ignore[arg-type]
    except TypeError:
        return None
    size = len(rows)
    plain = text.count(between) == size * (len(rows[0]) - 1)
    return text if plain and text.count("\n") + text.count("\r") == size * len(end) else None


def _tsv(rows: Sequence[TextRow]) -> str:
    if rows and (text := _joined(rows, "\t", "\n")) and "\\" not in text:
        return text
    return "".join("\t".join([(cell or "").translate(_TSV_ESCAPES) for cell in row]) + "\n" for row in rows)


def _csv(rows: Sequence[TextRow]) -> str:
    import csv
    import io

    # A spreadsheet would run a cell that starts like a formula; the apostrophe keeps it text.
    formula = re.compile(_FORMULA).match
    cells = set(chain.from_iterable(rows))
    if risky := {cell: "'" + cell for cell in cells if cell and formula(cell)}:
        rows = [[risky.get(cell or "", cell) for cell in row] for row in rows]
    elif rows and all(cells) and (joined := _joined(rows, ",", "\r\n")) and '"' not in joined:
        return joined
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def _table(rows: Sequence[TextRow]) -> str:
    shown = {cell: one_line(cell or "") for cell in set(chain.from_iterable(rows))}
    size = {cell: _width(text) for cell, text in shown.items()}
    columns = []
    for column in zip(*rows, strict=True):
        cells = set(column)
        width = max(map(size.__getitem__, cells))
        padded = {cell: shown[cell] + " " * (width - size[cell]) for cell in cells}
        columns.append([padded[column[0]], "-" * width, *map(padded.__getitem__, column[1:])])
    return "\n".join(map(str.rstrip, map("  ".join, zip(*columns, strict=True)))) + "\n"


def _width(text: str) -> int:
    """In a terminal an East Asian letter takes two places, and an accent none."""
    if text.isascii():
        return len(text)
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)
