"""CSV, TSV and Parquet files as rows of text in DuckDB, cell for cell as the table reader has them."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from omqx.database.selects import quoted
from omqx.errors import InputError, Position
from omqx.read.bulk.scan import Grid
from omqx.read.bulk.tables import StoredGrid, fetch_rows, reporting_damage
from omqx.read.bulk.text import TextFile, Unusual, load_lines
from omqx.read.table.sheet import INVISIBLE, SAMPLE, Sheet
from omqx.read.table.table import FOOTER_ROWS

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase

# The last rows stay in Python, since they may be totals or remarks.
_TAIL = FOOTER_ROWS + 1
_BATCH = 50_000
_QUOTE_AT_START = r'(?:^|\t) *"'
# Lines past the sample, in which the table reader may look for a cell of a row that could be a header.
_MORE_LINES = 20_000


def _records(lines: Iterator[str], separator: str) -> Iterator[tuple[int, int, list[str]]]:
    """Each with the line that it starts on, and the one that it ends on."""
    csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), 0
    for row in reader:
        yield line + 1, (line := reader.line_num), row


def _regular(separator: str) -> tuple[str, str]:
    """Patterns for a cell with the separator after it, and for a line of such cells."""
    mark = re.escape(separator) if separator != "\t" else r"\t"
    cell = rf' *"(?:[^"]|"")*"|[^"{mark}]*'
    return f"({cell}){mark}", f"(?:{cell})(?:{mark}(?:{cell}))*"


class Separated:
    """`head` is the start of the text, which holds the sample whatever the separator turns out to be."""

    def __init__(self, file: TextFile, quotes: bool | None) -> None:
        self._file, self._database = file, file.database
        self._lines = self._database.fresh("lines")
        head: list[str] = []
        with file.opened() as text:

            def lines() -> Iterator[str]:
                yield from head
                for line in text:
                    head.append(line)
                    yield line

            head += islice(text, SAMPLE + _MORE_LINES)
            for separator in ",;\t|" if any('"' in line for line in head) else "":
                with suppress(csv.Error):
                    list(islice(_records(lines(), separator), SAMPLE + 1))
        self.head = "".join(head)
        if self.head.lstrip('"').startswith("sep=") or quotes is False:
            raise Unusual
        file.loaded(lambda path: load_lines(self._database, path, self._lines, "SELECT line FROM {}".format))
        # Between tabs, a quote that is left open may be text, which only the whole file can tell.
        is_regular = f"regexp_full_match(line, {quoted(_regular(chr(9))[1])})"
        is_open = f"regexp_matches(line, {quoted(_QUOTE_AT_START)}) AND NOT {is_regular}"
        tests = f"contains(line, chr(26)) OR (contains(line, chr(9)) AND contains(line, '\"') AND {is_open})"
        if self._database.fetch(f"SELECT 1 FROM {self._lines} WHERE {tests} LIMIT 1"):
            self._database.drop(self._lines)
            raise Unusual

    def stored(self, sheet: Sheet, width: int) -> StoredGrid:
        database, separator, table = self._database, sheet.separator, self._database.fresh("cells")
        *_, (_, sampled, _) = islice(_records(io.StringIO(self.head), separator), SAMPLE)
        if not self._split_in_sql(table, separator, sampled):
            self._split_in_python(table, separator, sampled)
        database.drop(self._lines)
        cells = "".join(f"coalesce(x[{index + 1}], '') AS c{index}, " for index in range(width))
        ragged = f"CASE WHEN len(x) <> {width} THEN x END AS ragged"
        rest = f"trim(coalesce(array_to_string(x, ''), ''), {quoted(INVISIBLE)}) <> ''"
        is_filled = f"CASE WHEN ascii(x[1]) BETWEEN 33 AND 126 THEN true ELSE {rest} END"
        size = database.create(table, f"SELECT n, {cells}{ragged} FROM {table} WHERE {is_filled}")
        tail = fetch_rows(database, f"FROM {table} ORDER BY n DESC LIMIT {_TAIL}", width)
        rows = f"FROM {table} WHERE n < {min(tail, default=0)}"

        @cache
        def numbered() -> str:
            database.create(
                f"{table}_numbered", f"SELECT *, row_number() OVER (ORDER BY n) AS r FROM ({rows})"
            )
            return f"FROM {table}_numbered"

        return StoredGrid(database, Grid(rows, numbered, width, size - len(tail)), tail)

    def _split_in_sql(self, table: str, separator: str, sampled: int) -> bool:
        """Only if each line is a whole row, with quotes nowhere but around a cell or doubled inside one."""
        cell_and_mark, row = _regular(separator)
        lines = f"(SELECT rowid + 1 AS n, line FROM {self._lines} WHERE rowid >= {sampled})"
        regular = f"regexp_full_match(line, {quoted(row)})"
        if self._database.fetch(
            f"SELECT 1 FROM {lines} WHERE contains(line, '\"') AND NOT {regular} LIMIT 1"
        ):
            return False
        sign = quoted(separator)
        parts = f"regexp_extract_all(line || {sign}, {quoted(cell_and_mark)}, 1)"
        unquoted = """CASE WHEN prefix(c, '"') THEN replace(c[2:-2], '""', '"') ELSE c END"""
        self._database.create(
            table,
            f"""SELECT n, CASE WHEN line IS NULL THEN []
                WHEN contains(line, '"') OR prefix(line, ' ') OR contains(line, {sign} || ' ')
                    THEN [{unquoted} FOR c IN [ltrim(part, ' ') FOR part IN {parts}]]
                ELSE string_split(line, {sign}) END AS x FROM {lines}""",
        )
        return True

    def _split_in_python(self, table: str, separator: str, sampled: int) -> None:
        database, end = self._database, 0
        database.execute(f"CREATE TABLE {table} (n BIGINT, x VARCHAR[])")
        insert = f"""INSERT INTO {table} SELECT unnest(?), unnest(from_json(?, '[["VARCHAR"]]'))"""
        with self._file.opened() as text:
            lines: list[int] = []
            rows: list[list[str]] = []
            try:
                for line, end, row in _records(text, separator):
                    if end > sampled:
                        lines.append(line)
                        rows.append(row)
                    if len(rows) == _BATCH:
                        database.execute(insert, lines, json.dumps(rows))
                        self._file.went_on()
                        lines, rows = [], []
            except csv.Error as error:
                raise InputError(f"bad quoting: {error}", Position(self._file.name, end + 1)) from None
        if rows:
            database.execute(insert, lines, json.dumps(rows))


class Parquet:
    """The facts stay in the file, which is read again whenever they are needed."""

    def __init__(self, name: str, database: DuckDatabase) -> None:
        self._name, self._database = name, database

    def stored(self, sheet: Sheet, width: int) -> StoredGrid:
        from omqx.read.table.sources.duckdb import text_sql
        from omqx.read.table.sources.parquet import parquet_select

        database = self._database
        with reporting_damage(self._name):
            select, numbered = parquet_select(Path(self._name), self._name, database.fetch)
            columns = [row[:2] for row in database.fetch(f"DESCRIBE {select}")]
            if any("TIME ZONE" in kind for _, kind in columns):
                database.execute("SET GLOBAL TimeZone = 'UTC'")
            if numbered is None:
                with database.keeping_order():
                    database.create(copy := database.fresh("copy"), select)
                numbered = f"SELECT *, rowid FROM {copy}"
            [(count,)] = database.fetch(f"SELECT count(*) FROM ({select})")
            names = "".join(f"x{index}, " for index in range(width))
            cells = "".join(f"{text_sql(f'x{i}', kind)} AS c{i}, " for i, (_, kind) in enumerate(columns))

            def between(first: int, last: int) -> str:
                return (
                    f"SELECT i + 1 AS n, i + 1 - {first} AS r, {cells}CAST(NULL AS VARCHAR[]) AS ragged "
                    f"FROM ({numbered}) t({names}i) WHERE i >= {first} AND i < {last}"
                )

            end = max(SAMPLE - 1, count - _TAIL)
            rows, tail = between(SAMPLE - 1, end), fetch_rows(database, between(end, count), width)
        return StoredGrid(database, Grid(rows, lambda: rows, width, end - SAMPLE + 1), tail)
