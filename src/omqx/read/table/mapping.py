"""The mapping of one table: how each row is named, and what each column gives. It is R2RML's triples map."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from omqx.read.labels import LABELLING
from omqx.read.table.cells import Cells
from omqx.read.table.scan import ROW, Indexes
from omqx.read.table.sheet import Row
from omqx.read.table.table import DataTable


class Gives(Enum):
    """For the key k of a row, a cell that means x gives this:

    ROLE, VALUE   predicate(k, x), or predicate(x, k) if the column is `inverse`
    TYPE, FLAG    x(k)
    NOTE          the annotation predicate(k, x)
    """

    KEY = auto()
    ROLE = auto()
    VALUE = auto()
    TYPE = auto()
    FLAG = auto()
    NOTE = auto()


class KeyColumn(NamedTuple):
    """The column of some table that has the cells which another column refers to."""

    table: DataTable
    indexes: Indexes


class LeftOut(NamedTuple):
    """A column that gives nothing. It is `unmatched` if that is only since no property is called so."""

    title: str
    why: str
    unmatched: bool = False


@dataclass(frozen=True)
class Column:
    """One column, several as one, or the row's number. `why` tells the user how its reading was chosen.

    If it is `whole`, no cell of it lists several things. `stated_as` is its meaning in `--column`'s words.
    """

    indexes: Indexes
    title: str
    gives: Gives
    cells: Cells
    predicate: str = ""
    inverse: bool = False
    target: KeyColumn | None = None
    whole: bool = False
    why: str = ""
    stated_as: str = ""

    @property
    def label(self) -> str:
        """What `--column` calls it."""
        return self.title or "+".join(str(index + 1) for index in self.indexes)

    def __str__(self) -> str:
        return f"column {self.title[:40]!r}" if self.title else f"column {self.label}"


@dataclass(frozen=True)
class TableMap:
    """Every key is a member of each of `classes`. The key `lists` the individuals that the table is about.

    A row has the table's width, and its cells in the `blank` columns are empty. The columns in `counters`
    only number the rows. `shape` says what a row should be like. `is_header` tells a stray header from data,
    and is None if every row is known to be data.
    A row with no key is a loss, unless the mapping is `exact`, as one in R2RML is.
    """

    table: DataTable
    key: Column
    classes: tuple[str, ...]
    columns: tuple[Column, ...]
    shape: str
    lists: bool = False
    blank: tuple[int, ...] = ()
    counters: tuple[int, ...] = ()
    is_header: Callable[[Row], bool] | None = None
    left_out: tuple[LeftOut, ...] = ()
    exact: bool = False

    @property
    def gives_labels(self) -> bool:
        return any(column.gives is Gives.NOTE and column.predicate in LABELLING for column in self.columns)

    @property
    def guard(self) -> int | None:
        """The column in which a total or a second header would show."""
        if self.is_header is None:
            return None
        if len(self.key.indexes) == 1 and self.key.indexes != ROW:
            return self.key.indexes[0]
        return min(set(range(self.table.width)).difference(self.blank, self.counters), default=None)
