"""The rows of a large table that need no thought, as facts in DuckDB.

The table reader is given every row that could make it warn, fail or leave something out: those with an odd
key or width, those with a value that does not fit, and for each other odd cell the first row that has it.
What such a cell means is asked once, and holds for its other rows.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from typing import TYPE_CHECKING

import duckdb

from omqx.database.selects import quoted
from omqx.database.terms import encoded
from omqx.errors import InputError, Position
from omqx.model.bulk import CLASS, ROLE, VALUE, FactGroup
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, THING
from omqx.model.terms import Constant
from omqx.read.bulk.rows import StoredRows
from omqx.read.bulk.scan import Grid, SqlScan, cell_sql, text_sql
from omqx.read.table.individuals import NameCells
from omqx.read.table.mapping import Column, Gives, TableMap
from omqx.read.table.rows import stray_words
from omqx.read.table.scan import ROW, TableScan
from omqx.read.table.sheet import Lined, Row
from omqx.read.table.spellings import CellError
from omqx.read.table.table import DataTable, NumberedRows, TablePart

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase


class _AllRows(Exception):
    """The table says things that columns of facts cannot hold, such as labels."""


@contextmanager
def reporting_damage(file: str) -> Iterator[None]:
    try:
        yield
    except (duckdb.IOException, duckdb.InvalidInputException) as error:
        raise InputError(f"cannot be read: {str(error).splitlines()[0]}", Position(file)) from None


def _cells(width: int) -> str:
    return f"coalesce(ragged, [{', '.join(f'c{index}' for index in range(width))}])"


def fetch_rows(database: DuckDatabase, rows: str, width: int) -> dict[int, Row]:
    """Some rows of a grid, by their lines."""
    return dict(database.fetch(f"SELECT n, {_cells(width)} FROM ({rows}) ORDER BY n"))


class StoredGrid:
    """A `table.Stored`."""

    def __init__(self, database: DuckDatabase, grid: Grid, tail: Mapping[int, Row]) -> None:
        self._database, self.grid, self.size = database, grid, grid.size
        self.tail: Lined = list(tail.values()), list(tail)

    def scan(self, table: DataTable) -> TableScan:
        grids = (part.stored.grid if isinstance(part.stored, StoredGrid) else None for part in table.parts)
        return SqlScan(self._database, list(zip(table.parts, grids, strict=True)))

    def split(self, mapping: TableMap | None, part: TablePart) -> NumberedRows:
        database, condition = self._database, "true"
        is_numbered = mapping is not None and mapping.key.indexes == ROW
        rows = (
            self.grid.with_numbers(part) if is_numbered else f"SELECT *, 0 AS number FROM ({self.grid.rows})"
        )
        with reporting_damage(part.sheet.place), database.reporting(f"reading {part.sheet.place}"):
            if mapping and (kept := TableRows.of(database, rows, mapping)):
                part.document.facts.bulk += map(kept.only, kept.counts)
                if not kept.doubtful:
                    return NumberedRows((), (), ())
                database.upload(lines := database.fresh("lines"), ["n"], zip(kept.doubtful))
                condition = f"n IN (FROM {lines})"
            found = database.fetch(
                f"SELECT {_cells(self.grid.width)}, n, number FROM ({rows}) WHERE {condition} ORDER BY n"
            )
        return NumberedRows(*([row[index] for row in found] for index in range(3)))


class TableRows(StoredRows):
    """The plain facts of some `rows` of a grid. `doubtful` are the lines that the table reader must see."""

    def __init__(self, database: DuckDatabase, rows: str, mapping: TableMap) -> None:
        super().__init__(database)
        self._mapping = mapping
        self._selects: dict[FactGroup, list[str]] = {}
        self.doubtful = self._survey(rows)

    @classmethod
    def of(cls, database: DuckDatabase, rows: str, mapping: TableMap) -> TableRows | None:
        """None if Python must read all rows."""
        is_special = (
            c.gives is Gives.NOTE or c.predicate in (SAME_AS, DIFFERENT_FROM) for c in mapping.columns
        )
        if THING in mapping.classes or any(is_special) or not mapping.key.cells.plain:
            return None
        try:
            return cls(database, rows, mapping)
        except _AllRows:
            return None

    def only(self, group: FactGroup) -> TableRows:
        """Each column is a scan of its own, so a wide table is best taken as many narrow ones."""
        narrow = copy(self)
        narrow.counts = {group: self.counts[group]}
        return narrow

    def _is_none_of(self, cell: str, special: Collection[str]) -> str:
        words = self.database.fresh("words")
        self.database.upload_columns(words, {"word VARCHAR": [word for word in special if word.isascii()]})
        # Most cells are told to be no special word by their length, before any is put in lower case.
        longest = max(map(len, special), default=0)
        return f"CASE WHEN strlen({cell}) <= {longest} THEN lower({cell}) ELSE '' END NOT IN (FROM {words})"

    def _is_plain(self, column: Column, strays: Collection[str] = ()) -> str:
        cells = column.cells
        if not cells.plain or column.gives is Gives.TYPE:
            return "false"
        special = {*cells.special, *strays} - {""}
        elsewhere = _names_in_bulk(cells) if isinstance(cells, NameCells) else []
        if isinstance(cells, NameCells) and elsewhere:
            special |= {label.lower() for label in cells.names.labels.bearers}
        tests = []
        for cell in map(cell_sql, column.indexes):
            tests += [f"regexp_full_match({cell}, {quoted(cells.plain)})", self._is_none_of(cell, special)]
            tests += [f"{cell} NOT IN ({names})" for names in elsewhere]
        if cells.iri:
            is_iri = f"regexp_full_match({text_sql(column.indexes)}, {quoted(cells.iri)})"
            return f"({is_iri} OR {' AND '.join(tests)})"
        return f"({' AND '.join(tests)})"

    def _survey(self, rows: str) -> list[int]:
        """Sorts the rows in one pass, and gives the lines that the table reader must see."""
        mapping, guard = self._mapping, self._mapping.guard
        is_guard = mapping.key.indexes == (guard,)
        tests = ["ragged IS NULL", self._is_plain(mapping.key, stray_words(mapping) if is_guard else ())]
        tests += [f"c{index} = ''" for index in mapping.blank]
        if guard is not None and not is_guard:
            tests.append(self._is_none_of(f"trim(c{guard})", stray_words(mapping)))
        odd = [
            f"CASE WHEN usual AND NOT {self._is_plain(column)} THEN {text_sql(column.indexes)} END "
            f"AS odd{number}"
            for number, column in enumerate(mapping.columns)
        ]
        names = ["unusual", *(f"odd{number}" for number in range(len(odd)))]
        found = self.database.fetch(
            f"SELECT min(n), count(*), {', '.join(names)} FROM ("
            f"SELECT {', '.join(['n', 'CASE WHEN NOT usual THEN n END AS unusual', *odd])} FROM ("
            f"SELECT *, {' AND '.join(tests)} AS usual FROM ({rows}))) "
            f"GROUP BY GROUPING SETS ({', '.join(f'({name})' for name in names)}, ()) ORDER BY 1"
        )
        unusual = [row[0] for row in found if row[2] is not None]
        size = max(row[1] for row in found) - len(unusual)
        if unusual:
            table = self.database.fresh("lines")
            self.database.upload(table, ["n"], zip(unusual))
            rows = f"FROM ({rows}) WHERE n NOT IN (SELECT n FROM {table})"
        for iri in mapping.classes:
            self._add(FactGroup(CLASS, iri), size, f"{self._key} AS s, NULL AS o, '' AS k FROM ({rows})")
        lines = {row[0] for row in found if any(cell is not None for cell in row[2:])}
        for number, column in enumerate(mapping.columns, 3):
            counts = {row[number]: row[1] for row in found if row[number] is not None}
            pairs, faulty = _meanings(column, counts)
            self._add_column(column, rows, size, counts, pairs)
            if faulty and column.gives is Gives.VALUE:
                lines.update(self._lines_with(column, rows, faulty))
        return sorted(lines)

    def _lines_with(self, column: Column, rows: str, texts: Sequence[str]) -> Iterator[int]:
        table = self.database.fresh("cells")
        self.database.upload_columns(table, {"cell VARCHAR": texts})
        select = f"SELECT n FROM ({rows}) WHERE {text_sql(column.indexes)} IN (FROM {table})"
        return (line for (line,) in self.database.fetch(select))

    @property
    def _key(self) -> str:
        return _plain_meaning(self._mapping.key)

    def _add_column(
        self,
        column: Column,
        rows: str,
        size: int,
        odd: Mapping[str, int],
        pairs: Sequence[tuple[str, Constant]],
    ) -> None:
        target = _plain_meaning(column) if column.cells.plain else "NULL"
        kind = quoted("@" + column.cells.datatype if column.gives is Gives.VALUE else "")
        if odd:
            table = self.database.fresh("meanings")
            terms: list[tuple[str | None, ...]] = [(text, *encoded(meaning)) for text, meaning in pairs]
            terms += [(text, None, None) for text in odd.keys() - dict(pairs).keys()]
            texts, names, sorts = zip(*terms, strict=True)
            self.database.upload_columns(
                table, {"cell VARCHAR": texts, "m VARCHAR": names, "mk VARCHAR": sorts}
            )
            rows = f"SELECT * FROM ({rows}) LEFT JOIN {table} ON cell = {text_sql(column.indexes)}"
            rows += " WHERE cell IS NULL OR m IS NOT NULL"
            target, kind = f"coalesce(m, {target})", f"coalesce(mk, {kind})"
        if column.gives in (Gives.TYPE, Gives.FLAG):
            for iri in map(str, dict.fromkeys(meaning for _, meaning in pairs)):
                members = sum(odd[text] for text, meaning in pairs if meaning == iri)
                select = f"{self._key} AS s, NULL AS o, '' AS k FROM ({rows}) WHERE m = {quoted(iri)}"
                self._add(FactGroup(CLASS, iri), members, select)
            return
        self.has_blanks |= any(isinstance(meaning, str) and meaning[:2] == "_:" for _, meaning in pairs)
        subject, target = (target, self._key) if column.inverse else (self._key, target)
        self._add(
            FactGroup(ROLE if column.gives is Gives.ROLE else VALUE, column.predicate),
            size - sum(odd.values()) + sum(odd[text] for text, _ in pairs),
            f"{subject} AS s, {target} AS o, {kind} AS k FROM ({rows})",
        )

    def _add(self, group: FactGroup, size: int, select: str) -> None:
        if size:
            self.counts[group] = self.counts.get(group, 0) + size
            self._selects.setdefault(group, []).append(select)

    def select(self, groups: Mapping[FactGroup, int]) -> str:
        return f"SELECT p, s, o, k FROM ({self.select_with_lines(groups)})"

    def select_with_lines(self, groups: Mapping[FactGroup, int]) -> str:
        parts = (f"SELECT n, {p} AS p, {own}" for group, p in groups.items() for own in self._selects[group])
        return f"SELECT p, s, CAST(o AS VARCHAR) AS o, k, n FROM ({' UNION ALL '.join(parts)})"


def _plain_meaning(column: Column) -> str:
    cells, (start, *pieces) = list(map(cell_sql, column.indexes)), column.cells.pieces
    parts = [quoted(start)] if start else []
    for cell, piece in zip(cells, pieces, strict=True):
        parts += [cell, quoted(piece)] if piece else [cell]
    if column.cells.iri and start:
        return f"CASE WHEN contains({cells[0]}, ':') THEN {cells[0]} ELSE {' || '.join(parts)} END"
    return " || ".join(parts)


def _meanings(column: Column, texts: Collection[str]) -> tuple[list[tuple[str, Constant]], list[str]]:
    """Each text with each of its meanings, and the faulty texts, which the table reader reports."""
    column.cells.plain_meanings(texts)  # Looks the names up together.
    pairs: list[tuple[str, Constant]] = []
    faulty = []
    for text in texts:
        try:
            pairs += [(text, meaning) for meaning in column.cells.all_meanings(text)]
        except CellError:
            faulty.append(text)
    if column.gives in (Gives.TYPE, Gives.FLAG) and any(meaning == THING for _, meaning in pairs):
        raise _AllRows
    return pairs, faulty


def _names_in_bulk(cells: NameCells) -> list[str]:
    """SQL for the names by which other large files have individuals in other namespaces."""
    files = (file for document in cells.names.documents for file in document.facts.bulk)
    return [
        f"SELECT name FROM ({file.local_names()}) WHERE s <> {quoted(cells.namespace)} || name"
        for file in files
        if isinstance(file, StoredRows) and file.counts
    ]
