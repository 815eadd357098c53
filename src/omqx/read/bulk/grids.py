"""CSV, TSV and Parquet files as rows of text in DuckDB, cell for cell as the table reader has them."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from omqx.database.selects import quoted
from omqx.errors import InputError, Position
from omqx.model.document import Document
from omqx.read.bulk.tables import Grid, TableRows
from omqx.read.bulk.text import TextFile, Unusual, load_lines
from omqx.read.table.mapping import TableMap
from omqx.read.table.sheet import SAMPLE, Row, Sheet

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase

Rows = tuple[Sequence[Row], Sequence[int]]

_BATCH = 50_000
# Lines past the sample, in which the table reader may look for a cell of a row that could be a header.
_MORE_LINES = 20_000


def _records(lines: Iterator[str], separator: str) -> Iterator[tuple[int, int, list[str]]]:
    """Each with the line that it starts on, and the one that it ends on."""
    csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), 0
    for row in reader:
        yield line + 1, (line := reader.line_num), row


class Separated:
    """`head` is the start of the text, which holds the sample whatever the separator turns out to be."""

    def __init__(self, file: TextFile) -> None:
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
        if self.head.lstrip('"').startswith("sep="):
            raise Unusual
        file.loaded(lambda path: load_lines(self._database, path, self._lines, "SELECT line FROM {}".format))
        if self._database.fetch(f"SELECT 1 FROM {self._lines} WHERE contains(line, chr(26)) LIMIT 1"):
            self._database.drop(self._lines)
            raise Unusual

    def rest(self, sheet: Sheet, layout: TableMap, document: Document) -> Rows:
        database, separator = self._database, sheet.separator
        *_, (_, sampled, _) = islice(_records(io.StringIO(self.head), separator), SAMPLE)
        table = database.fresh("cells")
        if not self._split_in_sql(table, separator, sampled):
            self._split_in_python(table, separator, sampled)
        database.drop(self._lines)
        cells = ", ".join(f"coalesce(x[{index + 1}], '') AS c{index}" for index in range(layout.width))
        ragged = f"CASE WHEN len(x) <> {layout.width} THEN x END AS ragged"
        database.create(table, f"SELECT n, {cells}, {ragged} FROM {table}")
        [(last,)] = database.fetch(f"SELECT coalesce(max(n), 0) FROM {table}")
        grid = Grid(f"SELECT * FROM {table}", layout.width, sampled + 1, last)
        return TableRows(database, grid, layout).split(document)

    def _split_in_sql(self, table: str, separator: str, sampled: int) -> bool:
        """Only if each line is a whole row, with quotes nowhere but around a cell or doubled inside one."""
        mark = re.escape(separator) if separator != "\t" else r"\t"
        cell = rf' *"(?:[^"]|"")*"|[^"{mark}]*'
        lines = f"(SELECT rowid + 1 AS n, line FROM {self._lines} WHERE rowid >= {sampled})"
        regular = f"regexp_full_match(line, {quoted(f'(?:{cell})(?:{mark}(?:{cell}))*')})"
        if self._database.fetch(
            f"SELECT 1 FROM {lines} WHERE contains(line, '\"') AND NOT {regular} LIMIT 1"
        ):
            return False
        sign = quoted(separator)
        parts = f"regexp_extract_all(line || {sign}, {quoted(f'({cell}){mark}')}, 1)"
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

    def rest(self, sheet: Sheet, layout: TableMap, document: Document) -> Rows:
        from omqx.read.table.sources.databases import parquet_sql, text_sql

        database, file = self._database, parquet_sql(Path(self._name))
        try:
            columns = [row[:2] for row in database.fetch(f"DESCRIBE SELECT * FROM {file}")]
            if any("TIME ZONE" in kind for _, kind in columns):
                database.execute("SET GLOBAL TimeZone = 'UTC'")
            if any(title.lower() == "file_row_number" for title, _ in columns):
                file = database.fresh("copy")
                with database.keeping_order():
                    database.create(file, f"SELECT * FROM {parquet_sql(Path(self._name))}")
            number = "file_row_number" if "(" in file else "rowid"
            cells = ", ".join(f"{text_sql(*column)} AS c{index}" for index, column in enumerate(columns))
            rows = (
                f"SELECT {number} + 1 AS n, {cells}, CAST(NULL AS VARCHAR[]) AS ragged FROM {file} "
                f"WHERE {number} >= {SAMPLE - 1}"
            )
            [(last,)] = database.fetch(f"SELECT count(*) FROM {file}")
            with database.reporting(f"reading {self._name}"):
                return TableRows(database, Grid(rows, len(columns), SAMPLE, last), layout).split(document)
        except (duckdb.IOException, duckdb.InvalidInputException) as error:
            cause = str(error).splitlines()[0]
            raise InputError(f"cannot be read: {cause}", Position(self._name)) from None
