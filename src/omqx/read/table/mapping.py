"""How one table is read, once its first rows have shown it."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

from omqx.read.labels import LABELLING, folded
from omqx.read.table.cells import Cells, NameCells
from omqx.read.table.sheet import Row, trimmed
from omqx.read.table.titles import TOTALS

KEY, ROLE, VALUE, TYPE, FLAG, NOTE = "key", "role", "value", "type", "flag", "note"

# How many rows at the end may be totals or remarks.
FOOTER_ROWS = 10

_REMARK = re.compile(
    r"\(\d+ rows?(?: affected)?\)$|\*+ |(?i:source|notes?):\s|(?i:exported|generated|printed):?\s"
)
_AMOUNT = re.compile(r"[-+]?[0-9][0-9\s.,'’]*(?:[eE][-+]?[0-9]+)?")


@dataclass(frozen=True)
class Column:
    """For the key k of a row, a cell that means x gives this, by the column's `kind`:

    ROLE, VALUE   predicate(k, x), or predicate(x, k) if it is `inverse`
    TYPE, FLAG    x(k)
    NOTE          the annotation predicate(k, x)
    """

    index: int
    title: str
    kind: str
    cells: Cells
    predicate: str = ""
    inverse: bool = False

    def __str__(self) -> str:
        return f"column {self.title[:40]!r}" if self.title else f"column {self.index + 1}"


@dataclass(frozen=True)
class TableMap:
    """The data is from row `start` of the sheet on. Every key is a member of each of `classes`.

    A row has `width` cells, and those in the `blank` columns are empty. The columns in `counters` only
    number the rows. `shape` says what a row should be like. `is_header` tells a stray header from data, and
    is None if the user said that every row is data.
    """

    start: int
    width: int
    key: Column
    classes: tuple[str, ...]
    columns: tuple[Column, ...]
    blank: tuple[int, ...]
    counters: tuple[int, ...]
    shape: str
    is_header: Callable[[Row], bool] | None

    @property
    def gives_labels(self) -> bool:
        return any(column.kind == NOTE and column.predicate in LABELLING for column in self.columns)

    def is_footer(self, row: Row) -> bool:
        assert isinstance(self.key.cells, NameCells)
        return self.is_header is not None and is_footer(row, self.key.index, self.key.cells.is_individual)


def is_footer(row: Row, key: int, is_individual: Callable[[str], bool]) -> bool:
    """For the last row: whether it is a total, which has nothing else but numbers, or a remark."""
    cells = trimmed(row)
    words = [cell for cell in cells if cell and not _AMOUNT.fullmatch(cell)]
    amounts = len(cells) - cells.count("") - len(words)
    if len(words) != 1 or cells[key : key + 1] not in ([], [""], words) or is_individual(words[0]):
        return False
    is_total = folded(words[0]) in TOTALS and words[0][0] not in "':<"
    return is_total if amounts else _REMARK.match(words[0]) is not None
