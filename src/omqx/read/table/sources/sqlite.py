"""SQLite files, with their primary and foreign keys. They are opened only to read."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import groupby
from pathlib import Path
from typing import Any

from omqx.model.terms import XSD
from omqx.read.table import SQLITE
from omqx.read.table.sheet import (
    EMPTY,
    SAMPLE,
    ForeignKey,
    Row,
    Schema,
    Sheet,
    fraction_columns,
    natural_datatype,
    text_of,
)
from omqx.read.table.sources.typed import identifier, reporting, typed_sheet
from omqx.runtime.deadline import Deadline

_TABLES = r"""SELECT name, type = 'view' FROM sqlite_master
    WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY name"""
# SQLite takes any word as a type, and looks for these in it.
_DATATYPES = (
    ("BOOL", "boolean"),
    ("INT", "integer"),
    ("CHAR|CLOB|TEXT", ""),
    ("BLOB|BINARY", "hexBinary"),
    ("REAL|FLOA|DOUB", "double"),
    ("NUMERIC|DECIMAL", "decimal"),
    ("DATETIME|TIMESTAMP", "dateTime"),
    ("DATE", "date"),
    ("TIME", "time"),
)


def sqlite_sheets(path: Path, file: str, stack: ExitStack, deadline: Deadline) -> Iterator[Sheet]:
    with reporting(sqlite3.Error, file, deadline):
        database = stack.enter_context(
            closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True))
        )
        database.text_factory = lambda text: text_of(text) or EMPTY
        database.execute("PRAGMA trusted_schema = OFF")
        database.set_progress_handler(lambda: deadline.remaining() == 0, 100_000)
        tables = database.execute(_TABLES).fetchall()
    places = {name.lower(): f"{file}[{name}]" for name, _ in tables}
    for name, is_view in tables:
        yield _sheet(database, name, bool(is_view), places, deadline)


def _sheet(
    database: sqlite3.Connection, name: str, is_view: bool, places: dict[str, str], deadline: Deadline
) -> Sheet:
    place = places[name.lower()]
    with reporting(sqlite3.Error, place, deadline):
        cursor = database.execute(f"SELECT * FROM {identifier(name)}")
        head = cursor.fetchmany(SAMPLE - 1)
        titles = [column[0] for column in cursor.description]
        declared = database.execute("SELECT name, type, pk FROM pragma_table_xinfo(?)", [name]).fetchall()
        foreign_keys = tuple(_foreign_keys(database, name, titles, places))

    def more() -> list[Row]:
        with reporting(sqlite3.Error, place, deadline):
            return [tuple(map(text_of, row)) for row in cursor]

    types = {title: kind for title, kind, _ in declared}
    key = tuple(titles.index(title) for title, _, rank in sorted(declared, key=lambda row: row[2]) if rank)
    columns = [
        (title, _datatype(types.get(title, ""), [row[index] for row in head]))
        for index, title in enumerate(titles)
    ]
    rows = [tuple(map(text_of, row)) for row in head]
    sheet = typed_sheet(place, SQLITE, name, columns, Schema(key, foreign_keys, is_view), rows, more)
    sheet.fractions = fraction_columns(head)  # A column of any type may hold text, such as 37,5.
    return sheet


def _foreign_keys(
    database: sqlite3.Connection, name: str, titles: list[str], places: dict[str, str]
) -> Iterator[ForeignKey]:
    """SQLite does not check that the table which one names exists, and ignores the case of names."""
    select = 'SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(?) ORDER BY id, seq'
    indexes = {title.lower(): index for index, title in enumerate(titles)}
    for (_, table), group in groupby(database.execute(select, [name]), lambda row: row[:2]):
        pairs = [row[2:] for row in group]
        yield ForeignKey(
            tuple(indexes[own.lower()] for own, _ in pairs),
            places.get(table.lower(), table),
            tuple(target for _, target in pairs if target),
        )


def _datatype(declared: str, values: Sequence[Any]) -> str:
    for words, name in _DATATYPES:
        if re.search(words, declared.upper()):
            return name and XSD + name
    return natural_datatype(values)
