"""The cells of one sheet, and what xlsx and ods have in common."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from omqx.errors import Position, RefusedError
from omqx.read.table.sheet import FAILED, MERGED, ROUNDED, SHEET_ERROR, is_blank, text_of

# A sheet is held as one rectangle, so a stray cell in a far corner would take all memory.
SHEET_CELLS = 50_000_000

# From here on a float skips whole numbers. Past the second bound it is taken as a measure, and not as an id.
_EXACT, _LONGEST_ID = 2**53, 1e22

# A row and a column, counted from 0. An area is given by its first and its last cell.
Place = tuple[int, int]
Area = tuple[Place, Place]


class Worksheet(NamedTuple):
    """`values` is the least rectangle that holds all cells, and has its first at `start`.

    `uncomputed` are the areas of the array formulas that have no result.
    """

    name: str
    values: Sequence[Sequence[object]]
    start: Place
    merges: Sequence[Area]
    uncomputed: Sequence[Area]

    def clipped(self, area: Area) -> tuple[range, range]:
        """The rows and columns of an area, as indexes of `values`, as far as it has them."""
        (first, column), (last, last_column) = area
        top, left = self.start
        width = len(self.values[0]) if self.values else 0
        return (
            range(max(first - top, 0), min(last - top + 1, len(self.values))),
            range(max(column - left, 0), min(last_column - left + 1, width)),
        )


def check_span(height: int, width: int, file: str) -> None:
    if height * width > SHEET_CELLS:
        message = f"a sheet spans more than {SHEET_CELLS:,} cells, which is the limit"
        raise RefusedError(message, Position(file), "delete the cells far from the table, or save it as CSV")


def error_text(shown: str) -> str:
    """The text for a cell that holds an error, such that `cells` knows it for one."""
    return shown if SHEET_ERROR.fullmatch(shown) else FAILED


def is_rounded(stored: str) -> bool:
    """Whether this is a whole number whose last digits would be lost in a float."""
    digits = stored.strip().lstrip("+-").removesuffix(".0")
    return len(digits) > 15 and digits.isdecimal() and len(digits.strip("0")) > 15 and float(digits) >= _EXACT


def texts(values: Sequence[Sequence[object]]) -> list[list[str]]:
    """The rows as a clean CSV file would have them.

    Spreadsheets put 0 for a 16th digit that is typed. So such a number keeps its exponent, and is no valid
    name, unless another in its column shows that the 16th digits are there.
    """
    whole = {
        column
        for row in values
        for column, value in enumerate(row)
        if type(value) is float and 1e15 <= abs(value) < _EXACT and value % 10
    }
    return [
        [
            _number(value, i in whole) if type(value) is float else text_of(value)
            for i, value in enumerate(row)
        ]
        for row in values
    ]


def _number(value: float, has_16_digits: bool) -> str:
    """All the digits that tell the number from others, but for the noise of arithmetic, as in 0.1 + 0.2."""
    if has_16_digits and value.is_integer() and abs(value) < _EXACT:
        return str(int(value))
    if float(short := f"{value:.15g}") == value:
        return short
    if _EXACT <= abs(value) < _LONGEST_ID:
        return ROUNDED
    if abs(value) < 1e12 and abs(float(f"{value:.12g}") - value) <= 4 * math.ulp(value):
        return f"{value:.12g}"
    return repr(value)


def unmerge(sheet: Worksheet, rows: list[list[str]]) -> None:
    """Gives the text of a merged cell to each of its rows, in place of the old content that it may hide.

    A row with no cell of its own stays blank, since it only makes the row above it taller. A cell that
    reaches across into a column with a title may or may not hold for it, unless it starts in the first
    column, as a title or a note does.
    """
    merged = []
    for area in sheet.merges:
        lines, columns = sheet.clipped(area)
        if not (lines and columns):
            continue
        starts_inside = area[0] == (lines[0] + sheet.start[0], columns[0] + sheet.start[1])
        text = rows[lines[0]][columns[0]] if starts_inside else ""
        for line in lines:
            rows[line][columns.start : columns.stop] = [""] * len(columns)
        if text:
            rows[lines[0]][columns[0]] = text
            merged.append((lines, columns, text))
    if not merged:
        return
    filled = {line for line, row in enumerate(rows) if not is_blank(row)}
    tops = [
        next((line for line, row in enumerate(rows) if row[column]), len(rows))
        for column in range(len(rows[0]))
    ]
    for lines, columns, text in merged:
        doubtful = [column for column in columns[1:] if columns[0] > 0 and tops[column] < lines[0]]
        for line in filled.intersection(lines):
            rows[line][columns[0]] = text
            for column in doubtful:
                rows[line][column] = MERGED
