"""DuckDB files, and the cells of DuckDB as text. A file is only read, and a view cannot reach past it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import duckdb

from omqx.model.terms import XSD
from omqx.read.table import DUCKDB
from omqx.read.table.sheet import BINARY, NESTED, SAMPLE, ForeignKey, Row, Schema, Sheet
from omqx.read.table.sources.typed import identifier, reporting, string, typed_sheet
from omqx.runtime.deadline import Deadline

OFFLINE: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}

_TABLES = """SELECT table_schema, table_name, table_type = 'VIEW' FROM information_schema.tables
    WHERE table_catalog = 'given' ORDER BY ALL"""
_KEYS = """SELECT constraint_column_indexes, referenced_table, referenced_column_names
    FROM duckdb_constraints()
    WHERE database_name = 'given' AND schema_name = ? AND table_name = ? AND constraint_type = ?
    ORDER BY constraint_index"""
_DATATYPES = (
    (r"U?(?:TINY|SMALL|BIG|HUGE)INT|U?INTEGER|BIGNUM", "integer"),
    (r"DECIMAL\([\d,]*\)", "decimal"),
    (r"FLOAT|DOUBLE", "double"),
    (r"BOOLEAN", "boolean"),
    (r"DATE", "date"),
    (r"TIMESTAMP[\w ]*", "dateTime"),
    (r"TIME[\w ]*", "time"),
    (r"BLOB", "hexBinary"),
)


def duckdb_sheets(path: Path, file: str, stack: ExitStack, deadline: Deadline) -> Iterator[Sheet]:
    with reporting(duckdb.Error, file, deadline):
        database = stack.enter_context(duckdb.connect(config=OFFLINE))
        database.execute(f"ATTACH {string(str(path.resolve()))} AS given (READ_ONLY)")
        database.execute("USE given; SET enable_external_access = false")
        tables = database.execute(_TABLES).fetchall()
    for qualifier, name, is_view in tables:
        yield _sheet(stack.enter_context(database.cursor()), file, qualifier, name, is_view, deadline)


def _sheet(
    cursor: duckdb.DuckDBPyConnection, file: str, qualifier: str, name: str, is_view: bool, deadline: Deadline
) -> Sheet:
    def place_of(table: str) -> str:
        return f"{file}[{table if qualifier == 'main' else f'{qualifier}.{table}'}]"

    place = place_of(name)
    with reporting(duckdb.Error, place, deadline):
        primary = cursor.execute(_KEYS, [qualifier, name, "PRIMARY KEY"]).fetchall()
        foreign = cursor.execute(_KEYS, [qualifier, name, "FOREIGN KEY"]).fetchall()
        # A view may give its rows in another order each time, so the scan stays open.
        columns = select_text(cursor, f"given.{identifier(qualifier)}.{identifier(name)}")
        head = cursor.fetchmany(SAMPLE - 1)

    def more() -> Sequence[Row]:
        with reporting(duckdb.Error, place, deadline):
            return cursor.fetchall()

    schema = Schema(
        tuple(primary[0][0]) if primary else (),
        tuple(ForeignKey(tuple(own), place_of(table), tuple(targets)) for own, table, targets in foreign),
        is_view,
        qualifier,
        qualifier == "main",
    )
    return typed_sheet(place, DUCKDB, name, columns, schema, head, more)


def select_text(cursor: duckdb.DuckDBPyConnection, table: str, which: str = "") -> list[tuple[str, str]]:
    """Starts to fetch the rows as text, and gives the title and the natural datatype of each column."""
    columns = [(row[0], row[1]) for row in cursor.execute(f"DESCRIBE SELECT * FROM {table}").fetchall()]
    if any("TIME ZONE" in kind for _, kind in columns):
        cursor.execute("SET TimeZone = 'UTC'")
    cursor.execute(f"SELECT {', '.join(text_sql(*column) for column in columns)} FROM {table} {which}")
    return [(title, datatype_of(kind)) for title, kind in columns]


def datatype_of(kind: str) -> str:
    return next((XSD + name for pattern, name in _DATATYPES if re.fullmatch(pattern, kind)), "")


def text_sql(column: str, kind: str) -> str:
    """DuckDB's expression for the text of a cell, as `text_of` gives it. The time zone must be UTC."""
    name = identifier(column)
    text = f"CAST({name} AS VARCHAR)"
    if kind.endswith("]") or kind.startswith(("STRUCT", "MAP", "UNION")):
        text = f"CASE WHEN {name} IS NOT NULL THEN '{NESTED}' END"
    elif kind == "BLOB":
        text = f"coalesce(try(decode({name})), '{BINARY}' || hex({name}))"
    elif kind == "VARCHAR":
        text = f"CASE {name} WHEN '' THEN chr(0) ELSE {name} END"
    elif kind == "INTERVAL":
        # One with months stays as DuckDB prints it, since their length varies.
        has_months = f"year({name}) <> 0 OR month({name}) <> 0"
        text = f"CASE WHEN {has_months} THEN {text} ELSE {duration_sql(f'epoch_us({name})', 6)} END"
    elif kind.startswith(("FLOAT", "DOUBLE", "DECIMAL")):
        text = rf"regexp_replace({text}, '^(-?)\.', '\10.')" if kind.startswith("DECIMAL") else text
        text = rf"regexp_replace({text}, '\.0+$|^-?nan$', '')"
    elif kind.startswith("TIMESTAMP"):
        text = (
            rf"regexp_replace(regexp_replace(replace({text}, ' ', 'T'), 'T00:00:00$', ''), '\+00$', '+00:00')"
        )
    return f"coalesce({text}, '')"


def duration_sql(count: str, digits: int) -> str:
    """As `sheet.duration_text`."""
    whole, fraction = (
        f"abs({count}) // {10**digits}",
        f"lpad(CAST(abs({count}) % {10**digits} AS VARCHAR), {digits}, '0')",
    )
    seconds = rf"regexp_replace({whole} % 86400 || '.' || {fraction}, '\.?0*$', '')"
    return f"if({count} < 0, '-P', 'P') || {whole} // 86400 || 'DT' || {seconds} || 'S'"
