"""The questions that check a guess against all rows of a table. `read.bulk` answers the same ones in SQL.

A column is given by its indexes. Several make one text, and ROW is the row's number. Cells are compared as
names are: without the spaces around them, and with 1003.0 as 1003.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from operator import itemgetter
from typing import NamedTuple, Protocol

from omqx.read.table.sheet import INVISIBLE, Row

Indexes = tuple[int, ...]

ROW: Indexes = (-1,)
JOINT = "\x1f"
FLOAT_OF_WHOLE = r"^(-?[0-9]+)[.,]0$"
MOST_SHARED = 1000


class Repeats(NamedTuple):
    """How many rows have a cell, how many different cells they have, and the least that is in two rows."""

    filled: int
    distinct: int
    example: str | None


class TableScan(Protocol):
    """No answer has the empty cell, and lists are sorted."""

    def cells(self, column: Indexes, unlike: str | None = None) -> list[str]:
        """The different cells, but for those that the pattern `unlike` matches."""

    def has(self, column: Indexes, pattern: str) -> bool:
        """Whether the pattern matches some cell."""

    def among(self, column: Indexes, cells: Collection[str]) -> set[str]:
        """Those of the cells that the column has."""

    def shared(self, column: Indexes, other: TableScan, theirs: Indexes) -> list[str]:
        """The shortest cells that a column of another table has too, up to MOST_SHARED."""

    def pairs(
        self, first: Indexes, second: Indexes, among: Collection[str] | None = None
    ) -> list[tuple[str, str]]:
        """The different pairs of cells in one row, perhaps only those whose first is `among` some."""

    def repeats(self, column: Indexes, nulls: Collection[str]) -> Repeats:
        """`nulls` count as empty."""

    def mixed(self, column: Indexes, others: Sequence[Indexes], nulls: Collection[str]) -> str | None:
        """The least cell whose rows differ in two of the `others`, which to merge them would mix up."""


def texts_of(rows: Sequence[Row], numbers: Iterable[int], column: Indexes) -> list[str]:
    """The column's text in each row, as it is written. A row may lack its last cells."""
    if column == ROW:
        return list(map(str, numbers))
    if len(column) != 1:
        cells = [texts_of(rows, numbers, (index,)) for index in column]
        return list(map(JOINT.join, zip(*cells, strict=True))) if column else [""] * len(rows)
    try:
        return list(map(itemgetter(column[0]), rows))
    except IndexError:
        return [row[column[0]] if len(row) > column[0] else "" for row in rows]


def as_name(cell: str) -> str:
    """The cell as a scan compares it."""
    text = cell.strip(INVISIBLE)
    return re.sub(FLOAT_OF_WHOLE, r"\1", text) if text.endswith((".0", ",0")) else text


def shortest(cells: Iterable[str]) -> list[str]:
    return sorted(cells, key=lambda cell: (len(cell), cell))[:MOST_SHARED]


class ListScan:
    """For rows that are all in Python."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows
        self._columns: dict[Indexes, list[str]] = {}
        self._sets: dict[Indexes, set[str]] = {}

    def _column(self, column: Indexes) -> list[str]:
        if column not in self._columns and len(column) == 1:
            texts = texts_of(self._rows, range(1, len(self._rows) + 1), column)
            self._columns[column] = list(map(as_name, texts))
        elif column not in self._columns:
            cells = zip(*(self._column((index,)) for index in column), strict=True)
            self._columns[column] = [JOINT.join(row) if all(row) else "" for row in cells]
        return self._columns[column]

    def _set(self, column: Indexes) -> set[str]:
        if column not in self._sets:
            self._sets[column] = set(self._column(column)) - {""}
        return self._sets[column]

    def cells(self, column: Indexes, unlike: str | None = None) -> list[str]:
        matches = re.compile(unlike or "").fullmatch
        return sorted(cell for cell in self._set(column) if not matches(cell))

    def has(self, column: Indexes, pattern: str) -> bool:
        return any(map(re.compile(pattern).fullmatch, self._set(column)))

    def among(self, column: Indexes, cells: Collection[str]) -> set[str]:
        return self._set(column).intersection(cells)

    def shared(self, column: Indexes, other: TableScan, theirs: Indexes) -> list[str]:
        return shortest(other.among(theirs, self._set(column)))

    def pairs(
        self, first: Indexes, second: Indexes, among: Collection[str] | None = None
    ) -> list[tuple[str, str]]:
        pairs = set(zip(self._column(first), self._column(second), strict=True))
        wanted = self._set(first) if among is None else self.among(first, among)
        return sorted(pair for pair in pairs if pair[1] and pair[0] in wanted)

    def repeats(self, column: Indexes, nulls: Collection[str]) -> Repeats:
        counts = Counter(self._column(column))
        for null in ("", *nulls):
            counts.pop(null, None)
        example = min((cell for cell, count in counts.items() if count > 1), default=None)
        return Repeats(counts.total(), len(counts), example)

    def mixed(self, column: Indexes, others: Sequence[Indexes], nulls: Collection[str]) -> str | None:
        empty, varying = {"", *nulls}, Counter[str]()
        for other in others:
            pairs = set(zip(self._column(column), self._column(other), strict=True))
            counts = Counter(key for key, cell in pairs if cell not in empty)
            varying.update(key for key, count in counts.items() if count > 1)
        return min((key for key, count in varying.items() if count > 1 and key not in empty), default=None)
