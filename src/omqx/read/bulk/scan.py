"""The rows of a large table in DuckDB, and the questions of `table.scan` as SQL over them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from omqx.database.selects import quoted
from omqx.read.table.scan import (
    FLOAT_OF_WHOLE,
    JOINT,
    MOST_SHARED,
    ROW,
    Indexes,
    Repeats,
    TableScan,
    as_name,
    shortest,
    texts_of,
)
from omqx.read.table.sheet import INVISIBLE
from omqx.read.table.table import TablePart

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase


class Grid(NamedTuple):
    """SQL for `size` rows, with the line `n` and the cells c0, c1 and so on, which are never NULL.

    A row that has not `width` cells has them as a list in `ragged`. `numbered` gives SQL for the same with
    `r`, which counts them from 1.
    """

    rows: str
    numbered: Callable[[], str]
    width: int
    size: int

    def with_numbers(self, part: TablePart) -> str:
        """With each row's number in its table as `number`."""
        return f"SELECT *, r + {part.before + part.gap} AS number FROM ({self.numbered()})"


def cell_sql(index: int) -> str:
    return "CAST(number AS VARCHAR)" if (index,) == ROW else f"c{index}"


def text_sql(column: Indexes) -> str:
    """As `scan.texts_of`."""
    return f" || {quoted(JOINT)} || ".join(map(cell_sql, column)) or "''"


def _name_sql(index: int) -> str:
    """As `scan.as_name`, which changes no cell of only letters and digits."""
    cell = cell_sql(index)
    name = f"regexp_replace(trim({cell}, {quoted(INVISIBLE)}), {quoted(FLOAT_OF_WHOLE)}, '\\1')"
    return f"CASE WHEN regexp_full_match({cell}, '[A-Za-z0-9_-]*') THEN {cell} ELSE {name} END"


class SqlScan:
    """For a table some of whose `parts` have rows in DuckDB, each with its grid."""

    def __init__(self, database: DuckDatabase, parts: Sequence[tuple[TablePart, Grid | None]]) -> None:
        self._database, self._parts = database, parts
        self._uploaded: dict[tuple[int, ...], str] = {}

    def _rows(self, *columns: Indexes) -> str:
        """SQL for the cells of each column in all rows, as v0, v1 and so on. An empty one is NULL."""
        indexes = tuple(sorted({index for column in columns for index in column}))
        selects = [f"FROM {self._in_python(indexes)}"]
        for part, grid in self._parts:
            if grid:
                rows = grid.with_numbers(part) if ROW[0] in indexes else grid.rows
                selects.append(f"SELECT {', '.join(map(_name_sql, indexes))} FROM ({rows})")
        cells = (
            f" || {quoted(JOINT)} || ".join(f"nullif(x{indexes.index(i)}, '')" for i in c) for c in columns
        )
        named = ", ".join(f"{cell} AS v{number}" for number, cell in enumerate(cells))
        return f"(SELECT {named} FROM ({' UNION ALL '.join(selects)}))"

    def _in_python(self, indexes: tuple[int, ...]) -> str:
        if indexes not in self._uploaded:
            self._uploaded[indexes], at_hand = (
                self._database.fresh("cells"),
                [p.at_hand() for p, _ in self._parts],
            )
            columns: dict[str, Sequence[object]] = {
                f"x{place} VARCHAR": [
                    as_name(text) for rows, _, n in at_hand for text in texts_of(rows, n, (index,))
                ]
                for place, index in enumerate(indexes)
            }
            self._database.upload_columns(self._uploaded[indexes], columns)
        return self._uploaded[indexes]

    @contextmanager
    def _table_of(self, cells: Collection[str]) -> Iterator[str]:
        self._database.upload_columns(name := self._database.fresh("wanted"), {"cell VARCHAR": list(cells)})
        try:
            yield name
        finally:
            self._database.drop(name)

    def _column(self, select: str) -> list[str]:
        return sorted(cell for (cell,) in self._database.fetch(select))

    def cells(self, column: Indexes, unlike: str | None = None) -> list[str]:
        return self._column(
            f"SELECT DISTINCT v0 FROM {self._rows(column)} "
            f"WHERE NOT regexp_full_match(v0, {quoted(unlike or '')})"
        )

    def has(self, column: Indexes, pattern: str) -> bool:
        return bool(
            self._column(f"FROM {self._rows(column)} WHERE regexp_full_match(v0, {quoted(pattern)}) LIMIT 1")
        )

    def among(self, column: Indexes, cells: Collection[str]) -> set[str]:
        with self._table_of(cells) as wanted:
            return set(
                self._column(f"SELECT DISTINCT v0 FROM {self._rows(column)} WHERE v0 IN (FROM {wanted})")
            )

    def shared(self, column: Indexes, other: TableScan, theirs: Indexes) -> list[str]:
        if not isinstance(other, SqlScan):
            return shortest(self.among(column, other.cells(theirs)))
        both = f"SELECT DISTINCT v0 FROM {self._rows(column)} WHERE v0 IN (FROM {other._rows(theirs)})"
        return shortest(self._column(f"FROM ({both}) ORDER BY length(v0), v0 LIMIT {MOST_SHARED}"))

    def pairs(
        self, first: Indexes, second: Indexes, among: Collection[str] | None = None
    ) -> list[tuple[str, str]]:
        with self._table_of(among or ()) as wanted:
            test = "v0 IS NOT NULL" if among is None else f"v0 IN (FROM {wanted})"
            select = (
                f"SELECT DISTINCT v0, v1 FROM {self._rows(first, second)} WHERE {test} AND v1 IS NOT NULL"
            )
            return sorted(self._database.fetch(select))

    def repeats(self, column: Indexes, nulls: Collection[str]) -> Repeats:
        counts = (
            f"SELECT v0, count(*) AS k FROM {self._rows(column)} WHERE {_is_filled('v0', nulls)} GROUP BY v0"
        )
        [row] = self._database.fetch(
            f"SELECT coalesce(sum(k), 0), count(*), min(v0) FILTER (k > 1) FROM ({counts})"
        )
        return Repeats(*row)

    def mixed(self, column: Indexes, others: Sequence[Indexes], nulls: Collection[str]) -> str | None:
        if len(others) < 2:
            return None
        cells = (f"CASE WHEN {_is_filled(f'v{n}', nulls)} THEN v{n} END" for n in range(1, len(others) + 1))
        varying = " + ".join(f"if(min({cell}) <> max({cell}), 1, 0)" for cell in cells)
        keys = f"SELECT v0 FROM {self._rows(column, *others)} WHERE {_is_filled('v0', nulls)} GROUP BY v0"
        example: str | None = self._database.fetch(f"SELECT min(v0) FROM ({keys} HAVING {varying} > 1)")[0][0]
        return example


def _is_filled(cell: str, nulls: Collection[str]) -> str:
    return f"{cell} NOT IN ({', '.join(map(quoted, sorted({'', *nulls})))})"
