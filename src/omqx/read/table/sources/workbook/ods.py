"""The cells of an ods workbook.

calamine tells nothing of its merged cells, and takes errors and text with no stated type for no value.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from omqx.read.table.sheet import FAILED, ROUNDED, UNCOMPUTED
from omqx.read.table.sources.workbook.worksheet import Area, Worksheet, check_span, error_text, is_rounded

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_SHEET, _ROW = _TABLE + "table", _TABLE + "table-row"
_CELLS = (_TABLE + "table-cell", _TABLE + "covered-table-cell")
_PARAGRAPHS = (_TEXT + "p", _TEXT + "h")
_ASIDES = (_TEXT + "ruby-text", _TEXT + "note")
_SPACES = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
# The attribute that holds the value of each type. That of the numeric types is `value`.
_HOLDERS = {kind: f"{_OFFICE}{kind}-value" for kind in ("string", "date", "time", "boolean")}
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_TIME_OF_DAY = re.compile(r"PT([01]?[0-9]|2[0-3])H([0-5]?[0-9])M([0-5]?[0-9])(\.[0-9]+)?S")
# Errors are shown in the language of the program: #DIV/0!, #¡REF!, #NV, Err:502, Fehler:502.
_SHOWN_ERROR = re.compile(r"#[¡¿]?[^\W\d_][^1-9]*|[^\W\d_]+ ?: ?5\d\d")
_MOST_REPEATS = 2**24


def worksheets(xml: bytes, file: str) -> Iterator[Worksheet]:
    """A table inside a cell is no sheet, nor is one with no name, which is the cache of a link."""
    depth, table = 0, _Table(file)
    for event, element in iterparse(io.BytesIO(xml), ("start", "end")):
        if element.tag == _SHEET:
            depth += 1 if event == "start" else -1
            if depth == 0:
                if (name := element.get(_TABLE + "name")) is not None:
                    yield table.worksheet(name)
                table = _Table(file)
        elif element.tag == _ROW and event == "end" and depth == 1:
            table.add(element)
            element.clear()


class _Table:
    """The rows so far. Empty rows and cells, which repeat to the edge of the sheet, are only counted."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._rows: dict[int, dict[int, object]] = {}
        self._merges: list[Area] = []
        self._uncomputed: list[Area] = []
        self._height = self._width = 0

    def add(self, row: Element) -> None:
        lines = range(self._height, self._height + _count(row, _TABLE + "number-rows-repeated"))
        values: dict[int, object] = {}
        columns = range(0)
        for cell in row:
            if cell.tag not in _CELLS:
                continue
            columns = range(columns.stop, columns.stop + _count(cell, _TABLE + "number-columns-repeated"))
            if (value := _value(cell)) != "":
                self._width = max(self._width, columns.stop)
                check_span(lines.stop, self._width, self._file)
                values.update(dict.fromkeys(columns, value))
            if value == UNCOMPUTED:
                last = lines[-1] + _count(cell, _TABLE + "number-matrix-rows-spanned") - 1
                last_column = columns[-1] + _count(cell, _TABLE + "number-matrix-columns-spanned") - 1
                self._uncomputed.append(((lines[0], columns[0]), (last, last_column)))
            down = _count(cell, _TABLE + "number-rows-spanned") - 1
            across = _count(cell, _TABLE + "number-columns-spanned") - 1
            if (down or across) and value == "":
                self._merges.append(((lines[0], columns[0]), (lines[-1] + down, columns[-1] + across)))
            elif down or across:
                self._merges += [((i, j), (i + down, j + across)) for i in lines for j in columns]
        if values:
            self._rows.update(dict.fromkeys(lines, values))
        self._height = lines.stop

    def worksheet(self, name: str) -> Worksheet:
        top, left = min(self._rows, default=0), min(map(min, self._rows.values()), default=0)
        rows = (self._rows.get(line, {}) for line in range(top, max(self._rows, default=-1) + 1))
        values = [[row.get(column, "") for column in range(left, self._width)] for row in rows]
        return Worksheet(name, values, (top, left), self._merges, self._uncomputed)


def _count(element: Element, attribute: str) -> int:
    count = int(element.get(attribute, 1))
    if not 0 < count <= _MOST_REPEATS:
        raise ValueError(f"{attribute.partition('}')[2]} is {count}")
    return count


def _value(cell: Element) -> object:
    """What a cell stores. What it shows counts only if it is text, or an error."""
    paragraphs = list(_paragraphs(cell))
    shown, kind = "\n".join(paragraphs), cell.get(_OFFICE + "value-type")
    if kind in (None, "void"):
        kind = next((kind for kind, holder in _HOLDERS.items() if holder in cell.attrib), None)
    stored = cell.get(_HOLDERS.get(kind or "", _OFFICE + "value"))
    if "error" in cell.attrib.values() and any(
        name.endswith("}value-type") and value == "error" for name, value in cell.items()
    ):
        return error_text(shown)
    # Some programs store an error as 0 or as empty text.
    if stored in ("", "0") and (kind != "string" or not stored) and _SHOWN_ERROR.fullmatch(shown):
        return error_text(shown)
    if stored is None:
        if _TABLE + "formula" in cell.attrib and not paragraphs:
            return UNCOMPUTED
        return FAILED if shown and kind not in (None, "string") else shown
    if kind == "string" or not stored:
        return stored
    if kind == "date":
        return stored.removesuffix("T00:00:00")
    if kind == "time":
        clock = _TIME_OF_DAY.fullmatch(stored)
        return "{:0>2}:{:0>2}:{:0>2}{}".format(*clock.groups("")) if clock else stored
    if kind == "boolean":
        return _TRUTHS.get(stored.lower(), FAILED)
    return ROUNDED if is_rounded(stored) else float(stored)


def _paragraphs(element: Element) -> Iterator[str]:
    """Those of comments and drawings are no part of the cell."""
    for child in element:
        if child.tag in _PARAGRAPHS:
            yield _text(child)
        elif child.tag.startswith(_TEXT):
            yield from _paragraphs(child)


def _text(element: Element) -> str:
    text = element.text or ""
    for child in element:
        if child.tag in _SPACES:
            text += _SPACES[child.tag] * _count(child, _TEXT + "c")
        elif child.tag.startswith(_TEXT) and child.tag not in _ASIDES:
            text += _text(child)
        text += child.tail or ""
    return text
