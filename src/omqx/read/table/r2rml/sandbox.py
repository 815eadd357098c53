"""Runs a mapping's query in a DuckDB that has copies of the tables, and can reach nothing else."""

from __future__ import annotations

import json
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import duckdb

from omqx.errors import InputError, Position
from omqx.model.terms import local_name
from omqx.read.table import DUCKDB
from omqx.read.table.scan import texts_of
from omqx.read.table.sheet import BINARY, EMPTY, Schema, Sheet, is_blank, shown
from omqx.read.table.sources.duckdb import OFFLINE, select_text, text_sql
from omqx.read.table.sources.typed import identifier, reporting, typed_sheet
from omqx.read.table.table import DataTable
from omqx.runtime.deadline import Deadline

# With one thread, rows keep their order, so row_number() OVER () counts them as the file has them.
_CLOSED: dict[str, Any] = OFFLINE | {"threads": 1, "enable_external_access": False, "temp_directory": ""}
_SQL_TYPES = {
    "integer": ("BIGINT", "HUGEINT", "DOUBLE"),
    "double": ("DOUBLE",),
    "boolean": ("BOOLEAN",),
    "date": ("DATE",),
    "dateTime": ("TIMESTAMP", "TIMESTAMP WITH TIME ZONE", "TIMESTAMP_NS"),
    "time": ("TIME",),
}


def query_sheet(
    query: str, tables: Mapping[tuple[str, ...], list[DataTable]], place: str, deadline: Deadline
) -> Sheet:
    with reporting(duckdb.Error, place, deadline), duckdb.connect(config=_CLOSED) as database:
        if any(local_name(kind) == "dateTime" for t in tables.values() for kind in t[0].sheet.datatypes):
            database.execute("SET TimeZone = 'UTC'")
        for name, parts in tables.items():
            if parts[1:]:
                raise InputError(
                    f"several tables with different columns are called {name[-1]}", Position(place)
                )
            _copy(database, name, parts[0])
        statements = database.extract_statements(query)
        if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
            raise InputError("invalid R2RML: an sqlQuery is one SELECT", Position(place))
        timer = threading.Timer(deadline.remaining() or threading.TIMEOUT_MAX, database.interrupt)
        timer.start()
        try:
            result = database.sql(_without_semicolon(query))
            titles = result.columns
            result.create_view("omqx result")
            columns = select_text(database, '"omqx result"')
            rows = database.fetchall()
        finally:
            timer.cancel()
    typed = [(title, datatype) for title, (_, datatype) in zip(titles, columns, strict=True)]
    return typed_sheet(place, DUCKDB, "", typed, Schema(), [], lambda: rows)


def _without_semicolon(query: str) -> str:
    text = query.encode()
    starts = (start for start, kind in duckdb.tokenize(query) if kind == duckdb.token_type.operator)
    return text[: next((start for start in starts if text[start : start + 1] == b";"), None)].decode()


def _copy(database: duckdb.DuckDBPyConnection, name: tuple[str, ...], table: DataTable) -> None:
    """Columns get their types back. Those of a text file or a workbook are text."""
    rows, width = table.all_rows(), table.width
    needed = max((n for n, title in enumerate(table.titles, 1) if title != str(n)), default=0)
    for part in table.parts:
        for row, line in zip(*part.for_python(None)[:2], strict=True):
            if len(row) != width and (len(row) < needed or not is_blank(row[width:])):
                message = f"the row {shown(row)} does not have {width} cells"
                raise InputError(message, Position(part.sheet.place, line))
    cells = [texts_of(rows, (), (index,)) for index in range(width)]
    lists = ", ".join(f"""unnest(from_json(?, '["VARCHAR"]')) AS c{index}""" for index in range(width))
    uploads = [json.dumps([cell.replace(EMPTY, "") if cell else None for cell in column]) for column in cells]
    database.execute(f'CREATE TEMP TABLE "omqx text" AS SELECT {lists}', uploads)
    columns = (
        f"{_typed(database, f'c{index}', table.sheet.datatype(index), cells[index])} AS {identifier(title)}"
        for index, title in enumerate(table.titles)
    )
    select = f'SELECT {", ".join(columns)} FROM "omqx text"'
    if name[1:]:
        database.execute(f"CREATE SCHEMA IF NOT EXISTS {identifier(name[0])}")
    database.execute(f"CREATE TABLE {'.'.join(map(identifier, name))} AS {select}")
    database.execute('DROP TABLE "omqx text"')


def _typed(database: duckdb.DuckDBPyConnection, column: str, datatype: str, cells: Sequence[str]) -> str:
    """SQL for the column in the first type that loses nothing. SQLite may hold any cell in any column."""
    kind = local_name(datatype)
    if kind == "hexBinary":
        return f"if(prefix({column}, '{BINARY}'), unhex({column}[{len(BINARY) + 1}:]), encode({column}))"
    scale = max((len(cell.partition(".")[2]) for cell in cells), default=0) if kind == "decimal" else 0
    types = (f"DECIMAL(38, {min(scale, 37)})", "DOUBLE") if kind == "decimal" else _SQL_TYPES.get(kind, ())
    written = f"coalesce({column}, '')"
    if kind == "dateTime":
        written = f"regexp_replace(replace({written}, ' ', 'T'), '(T00:00:00)?(\\.0+)?$', '')"
    elif kind == "boolean":
        written = f"CASE {written} WHEN '0' THEN 'false' WHEN '1' THEN 'true' ELSE {written} END"
    for sql_type in types:
        with suppress(duckdb.ConversionException):
            cast = f'SELECT {column}, CAST({column} AS {sql_type}) AS typed FROM "omqx text"'
            if not database.execute(
                f"FROM ({cast}) WHERE {text_sql('typed', sql_type)} <> {written} LIMIT 1"
            ).fetchall():
                return f"CAST({column} AS {sql_type})"
    return column
