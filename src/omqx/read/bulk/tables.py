"""The rows of a large table that need no thought, as facts in DuckDB.

The table reader decides the layout from the first rows, and is then given every row that could make it
warn, fail or leave something out: those with an odd key or width, the last ones, and for each other odd
cell the first row that has it. What such a cell means is asked once, and holds for its other rows.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from typing import TYPE_CHECKING, NamedTuple

from omqx.database.selects import quoted
from omqx.database.terms import encoded
from omqx.model.bulk import CLASS, ROLE, VALUE, FactGroup
from omqx.model.document import Document
from omqx.model.facts import THING, Facts
from omqx.model.terms import Constant
from omqx.read.bulk.rows import StoredRows
from omqx.read.table import mapping as kinds
from omqx.read.table.cells import NameCells
from omqx.read.table.mapping import FOOTER_ROWS, Column, TableMap
from omqx.read.table.sheet import Row, is_blank
from omqx.read.table.spellings import CellError

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase


class Grid(NamedTuple):
    """The rows from line `first` to line `last`, which are all that follow the sample.

    `rows` is SQL for the line `n` and the cells c0, c1 and so on, which are never NULL. A row that has
    not `width` cells has them as a list in `ragged`.
    """

    rows: str
    width: int
    first: int
    last: int


class _AllRows(Exception):
    """The table says things that columns of facts cannot hold, such as labels."""


class TableRows(StoredRows):
    def __init__(self, database: DuckDatabase, grid: Grid, layout: TableMap) -> None:
        super().__init__(database)
        self._grid, self._layout = grid, layout
        self._last = grid.last
        self._selects: dict[FactGroup, list[str]] = {}

    def split(self, document: Document) -> tuple[Sequence[Row], Sequence[int]]:
        """Keeps what it can, and gives the rows for the table reader, with their lines."""
        layout = self._layout
        try:
            if THING in layout.classes or any(column.kind == kinds.NOTE for column in layout.columns):
                raise _AllRows
            rows = self._tail()
            if lines := self._survey():
                table = self.database.fresh("lines")
                self.database.upload(table, ["n"], zip(lines))
                rows = self._rows(f"n IN (SELECT n FROM {table})") | rows
                self.database.drop(table)
            document.facts.bulk += map(self._only, self.counts)
        except _AllRows:
            rows = self._rows("true")
        return list(rows.values()), list(rows)

    def _only(self, group: FactGroup) -> TableRows:
        """Each column is a scan of its own, so a wide table is best taken as many narrow ones."""
        narrow = copy(self)
        narrow.counts = {group: self.counts[group]}
        return narrow

    def _rows(self, condition: str) -> dict[int, Row]:
        grid = self._grid
        cells = ", ".join(f"c{index}" for index in range(grid.width))
        select = f"SELECT n, coalesce(ragged, [{cells}]) FROM ({grid.rows}) WHERE {condition} ORDER BY n"
        return dict(self.database.fetch(select))

    def _tail(self) -> dict[int, Row]:
        """Enough rows to hold every footer, and the row of data above them."""
        size = FOOTER_ROWS
        while True:
            size *= 4
            self._last = self._grid.last - size
            rows = self._rows(f"n > {self._last}")
            if self._last < self._grid.first or sum(not is_blank(r) for r in rows.values()) > FOOTER_ROWS:
                return rows

    def _is_plain(self, column: Column) -> str:
        cells, cell = column.cells, f"c{column.index}"
        if not cells.plain:
            return "false"
        special = cells.special | ({column.title.lower()} if column is self._layout.key else set())
        elsewhere = _names_in_bulk(cells) if isinstance(cells, NameCells) else []
        if isinstance(cells, NameCells) and elsewhere:
            special |= {label.lower() for label in cells.names.labels.bearers}
        words = self.database.fresh("words")
        self.database.upload_columns(words, {"word VARCHAR": [word for word in special if word.isascii()]})
        # Most cells are told to be no special word by their length, before any is put in lower case.
        word = (
            f"CASE WHEN strlen({cell}) <= {max(map(len, special), default=0)} THEN lower({cell}) ELSE '' END"
        )
        tests = [f"regexp_full_match({cell}, {quoted(cells.plain)})", f"{word} NOT IN (FROM {words})"]
        tests += [f"{cell} NOT IN ({names})" for names in elsewhere]
        plain = " AND ".join(tests)
        return (
            f"(regexp_full_match({cell}, {quoted(cells.whole)}) OR {plain})" if cells.whole else f"({plain})"
        )

    def _survey(self) -> list[int]:
        """Sorts the rows above the tail in one pass, and gives the lines that the table reader must see."""
        layout, grid = self._layout, self._grid
        if grid.width != layout.width:
            raise _AllRows
        tests = ["ragged IS NULL", self._is_plain(layout.key), *(f"c{index} = ''" for index in layout.blank)]
        odd = [
            f"CASE WHEN usual AND NOT {self._is_plain(column)} THEN c{column.index} END AS odd{number}"
            for number, column in enumerate(layout.columns)
        ]
        names = ["unusual", *(f"odd{number}" for number in range(len(odd)))]
        above = f"SELECT * FROM ({grid.rows}) WHERE n <= {self._last}"
        found = self.database.fetch(
            f"SELECT min(n), count(*), {', '.join(names)} FROM ("
            f"SELECT {', '.join(['n', 'CASE WHEN NOT usual THEN n END AS unusual', *odd])} FROM ("
            f"SELECT *, {' AND '.join(tests)} AS usual FROM ({above}))) "
            f"GROUP BY GROUPING SETS ({', '.join(f'({name})' for name in names)}, ()) ORDER BY 1"
        )
        unusual = [row[0] for row in found if row[2] is not None]
        size = max(row[1] for row in found) - len(unusual)
        if unusual:
            table = self.database.fresh("lines")
            self.database.upload(table, ["n"], zip(unusual))
            above += f" AND n NOT IN (SELECT n FROM {table})"
        for iri in layout.classes:
            self._add(FactGroup(CLASS, iri), size, f"{self._key} AS s, NULL AS o, '' AS k FROM ({above})")
        for number, column in enumerate(layout.columns, 3):
            self._add_column(
                column, above, size, {row[number]: row[1] for row in found if row[number] is not None}
            )
        return [row[0] for row in found if any(cell is not None for cell in row[2:])]

    @property
    def _key(self) -> str:
        return _plain_meaning(self._layout.key)

    def _add_column(self, column: Column, rows: str, size: int, odd: Mapping[str, int]) -> None:
        meanings = _meanings(column, odd)
        known = {text: meaning for text, meaning in meanings.items() if meaning is not None}
        target, kind = (
            _plain_meaning(column),
            quoted("@" + column.cells.datatype if column.kind == kinds.VALUE else ""),
        )
        if odd:
            table = self.database.fresh("meanings")
            terms = [(None, None) if meaning is None else encoded(meaning) for meaning in meanings.values()]
            texts, sorts = zip(*terms, strict=True)
            self.database.upload_columns(
                table, {"cell VARCHAR": list(odd), "m VARCHAR": texts, "mk VARCHAR": sorts}
            )
            rows = f"SELECT * FROM ({rows}) LEFT JOIN {table} ON cell = c{column.index}"
            rows += " WHERE cell IS NULL OR m IS NOT NULL"
            target, kind = f"coalesce(m, {target})", f"coalesce(mk, {kind})"
        if column.kind in (kinds.TYPE, kinds.FLAG):
            for iri in map(str, dict.fromkeys(known.values())):
                members = sum(odd[text] for text, meaning in known.items() if meaning == iri)
                select = f"{self._key} AS s, NULL AS o, '' AS k FROM ({rows}) WHERE m = {quoted(iri)}"
                self._add(FactGroup(CLASS, iri), members, select)
            return
        self.has_blanks |= any(isinstance(meaning, str) and meaning[:2] == "_:" for meaning in known.values())
        subject, target = (target, self._key) if column.inverse else (self._key, target)
        self._add(
            FactGroup(ROLE if column.kind == kinds.ROLE else VALUE, column.predicate),
            size - sum(odd[text] for text in odd.keys() - known.keys()),
            f"{subject} AS s, {target} AS o, {kind} AS k FROM ({rows})",
        )

    def _add(self, group: FactGroup, size: int, select: str) -> None:
        if size:
            self.counts[group] = self.counts.get(group, 0) + size
            self._selects.setdefault(group, []).append(select)

    def select(self, groups: Mapping[FactGroup, int]) -> str:
        parts = (
            f"SELECT {p} AS p, {select}" for group, p in groups.items() for select in self._selects[group]
        )
        return f"SELECT p, s, CAST(o AS VARCHAR) AS o, k FROM ({' UNION ALL '.join(parts)})"

    def _take_about(self, names: Collection[str]) -> Facts:
        return Facts()  # A row of a table is a fact, whatever it is about.


def _plain_meaning(column: Column) -> str:
    cell, namespace = f"c{column.index}", column.cells.namespace
    if not namespace:
        return cell
    return f"CASE WHEN contains({cell}, ':') THEN {cell} ELSE {quoted(namespace)} || {cell} END"


def _meanings(column: Column, texts: Collection[str]) -> dict[str, Constant | None]:
    """A cell that has none is an error, which the table reader raises when it gets the cell's first row."""
    column.cells.plain_meanings(texts)  # Looks the names up together.
    meanings: dict[str, Constant | None] = {}
    for text in texts:
        try:
            meanings[text] = column.cells.meaning(text)
        except CellError:
            meanings[text] = None
    if column.kind in (kinds.TYPE, kinds.FLAG) and THING in meanings.values():
        raise _AllRows
    return meanings


def _names_in_bulk(cells: NameCells) -> list[str]:
    """SQL for the names by which other large files have individuals in other namespaces."""
    files = (file for document in cells.names.documents for file in document.facts.bulk)
    return [
        f"SELECT name FROM ({file.local_names()}) WHERE s <> {quoted(cells.namespace)} || name"
        for file in files
        if isinstance(file, StoredRows) and file.counts
    ]
