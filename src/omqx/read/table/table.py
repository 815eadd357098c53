"""The rows of data of a table: those below its header and above its totals, in one sheet or in several."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple, Protocol

from omqx.errors import Position
from omqx.model.document import Document
from omqx.read.labels import folded
from omqx.read.table.scan import ListScan, TableScan
from omqx.read.table.sheet import SAMPLE, Lined, Row, Sheet, is_blank, shown, trimmed
from omqx.read.table.titles import TOTALS, is_index

if TYPE_CHECKING:
    from omqx.read.table.mapping import TableMap

# How many rows at the end may be totals or remarks.
FOOTER_ROWS = 10

_REMARK = re.compile(
    r"\(\d+ rows?(?: affected)?\)$|\*+ |(?i:source|notes?):\s|(?i:exported|generated|printed):?\s"
)
_AMOUNT = re.compile(r"[-+]?[0-9][0-9\s.,'’]*(?:[eE][-+]?[0-9]+)?")


class NumberedRows(NamedTuple):
    """Rows, the line of each, and its number in the table, which counts from 1."""

    rows: Sequence[Row]
    lines: Sequence[int]
    numbers: Sequence[int]


class Stored(Protocol):
    """The rows of a large sheet that are in DuckDB: all but the first, and but the `tail`."""

    @property
    def size(self) -> int: ...

    @property
    def tail(self) -> Lined: ...

    def scan(self, table: DataTable) -> TableScan:
        """For all parts of a table that this is one of."""

    def split(self, mapping: TableMap | None, part: TablePart) -> NumberedRows:
        """Adds the plain facts to the part's document, and gives the rows that Python must see.

        Without a mapping, those are all.
        """


class TablePart:
    """The rows of one sheet. `before` counts those of the table's earlier parts.

    `rows` and `lines` are those at hand in Python. Any that are `stored` belong at the index `gap`.
    """

    def __init__(self, sheet: Sheet, start: int, width: int, document: Document, before: int) -> None:
        self.sheet, self.document, self.before = sheet, document, before
        self.stored = sheet.stored(sheet, width) if sheet.stored else None
        rows, lines = self.stored.tail if self.stored else sheet.rest
        if sheet.schema is None and any(map(is_blank, rows)):
            kept = [index for index, row in enumerate(rows) if not is_blank(row)]
            rows, lines = [rows[index] for index in kept], [lines[index] for index in kept]
        self.rows, self.lines = [*sheet.rows[start:], *rows], [*sheet.lines[start:], *lines]
        self.gap = len(sheet.rows[start:])
        self.has_footer = False

    @property
    def size(self) -> int:
        return len(self.rows) + (self.stored.size if self.stored else 0)

    def drop_footer(self, is_footer: Callable[[Row], bool]) -> None:
        notes: list[str] = []
        while self.rows and len(notes) < FOOTER_ROWS and is_footer(self.rows[-1]):
            notes.append(
                f"{Position(self.sheet.place, self.lines.pop())}: left out the row {shown(self.rows.pop())} "
                "as a total or a remark; if it is data, put its name in 'quotes'"
            )
        self.document.notes += reversed(notes)
        self.gap, self.has_footer = min(self.gap, len(self.rows)), bool(notes)

    def for_python(self, mapping: TableMap | None) -> NumberedRows:
        """The rows that `Stored.split` leaves, with those at hand."""
        return self.at_hand(self.stored.split(mapping, self) if self.stored else None)

    def at_hand(self, picked: NumberedRows | None = None) -> NumberedRows:
        """The rows in Python, with some that were `picked` from the stored ones in their place."""
        first, gap = self.before + 1, self.gap
        if not self.stored:
            return NumberedRows(self.rows, self.lines, range(first, first + len(self.rows)))
        rows, lines, numbers = picked or ((), (), ())
        return NumberedRows(
            [*self.rows[:gap], *rows, *self.rows[gap:]],
            [*self.lines[:gap], *lines, *self.lines[gap:]],
            [*range(first, first + gap), *numbers, *range(first + gap + self.stored.size, first + self.size)],
        )


class DataTable:
    """Sheets with the same name and `titles` are one table, as the files of a Parquet data set are.

    Each of `sheets` comes with the index of its first row of data, and with its document. `titles` is empty
    without a header. `is_individual` keeps a known name from being taken for a total; without it, every row
    is data. Nothing past the first rows is read until `parts` are wanted.
    """

    def __init__(
        self,
        sheets: Sequence[tuple[Sheet, int, Document]],
        titles: Row,
        width: int,
        is_individual: Callable[[str], bool] | None,
    ) -> None:
        self._sheets, self._is_individual = sheets, is_individual
        self.sheet, self.start, self.document = sheets[0]
        self.titles, self.width = titles, width

    @property
    def position(self) -> Position:
        """That of the header."""
        return self.sheet.position(self.start - 1) if self.titles else Position(self.sheet.place)

    @property
    def is_all_data(self) -> bool:
        return self._is_individual is None

    @property
    def documents(self) -> list[Document]:
        return [document for _, _, document in self._sheets]

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows, trimmed."""
        heads = (without_footer(sheet.rows[start:], self._is_footer) for sheet, start, _ in self._sheets)
        return list(map(trimmed, islice(chain.from_iterable(heads), SAMPLE)))

    @cached_property
    def parts(self) -> list[TablePart]:
        parts: list[TablePart] = []
        for sheet, start, document in self._sheets:
            parts.append(
                TablePart(
                    sheet, start, self.width, document, parts[-1].before + parts[-1].size if parts else 0
                )
            )
            parts[-1].drop_footer(self._is_footer)
        return parts

    @property
    def size(self) -> int:
        return self.parts[-1].before + self.parts[-1].size

    @cached_property
    def scan(self) -> TableScan:
        if stored := next((part.stored for part in self.parts if part.stored), None):
            return stored.scan(self)
        return ListScan(list(chain.from_iterable(part.rows for part in self.parts)))

    def all_rows(self) -> list[Row]:
        """In Python, even if they are stored."""
        return list(chain.from_iterable(part.for_python(None).rows for part in self.parts))

    def _is_footer(self, row: Row) -> bool:
        if self._is_individual is None:
            return False
        counts_rows = len(self.titles) > 1 and is_index(self.titles[0]) and "".join(row[:1]).isdigit()
        return is_footer(row[1:] if counts_rows else row, self._is_individual)


def without_footer(rows: Sequence[Row], is_footer: Callable[[Row], bool]) -> Sequence[Row]:
    end = len(rows)
    while end > max(0, len(rows) - FOOTER_ROWS) and is_footer(rows[end - 1]):
        end -= 1
    return rows[:end]


def is_footer(row: Row, is_individual: Callable[[str], bool] = lambda _: False) -> bool:
    """For the last row: whether it is a total, which has nothing else but numbers, or a remark."""
    cells = trimmed(row)
    words = [cell for cell in cells if cell and not _AMOUNT.fullmatch(cell)]
    amounts = len(cells) - cells.count("") - len(words)
    if len(words) != 1 or cells[0] not in ("", words[0]) or is_individual(words[0]):
        return False
    is_total = folded(words[0]) in TOTALS and words[0][0] not in "':<"
    return is_total if amounts else _REMARK.match(words[0]) is not None
