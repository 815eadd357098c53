"""SQLite, DuckDB and Parquet files. They are opened only to read, and a view cannot reach past its file."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from omqx.errors import InputError, Position
from omqx.read.table import DUCKDB, PARQUET, SQLITE
from omqx.read.table.sheet import BINARY, NESTED, SAMPLE, Row, Sheet, fraction_columns, is_blank, text_of
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

TypedColumns = list[tuple[str, str]]

_OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


def sqlite_sheets(path: Path, file: str, stack: ExitStack, deadline: Deadline) -> Iterator[Sheet]:
    import sqlite3

    with _reporting(sqlite3.Error, file, deadline):
        database = stack.enter_context(
            closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True))
        )
        database.text_factory = bytes
        database.execute("PRAGMA trusted_schema = OFF")
        database.set_progress_handler(lambda: deadline.remaining() == 0, 100_000)
        wanted = r"type IN ('table', 'view') AND name NOT LIKE 'sqlite\_%' ESCAPE '\'"
        tables = database.execute(f"SELECT name FROM sqlite_master WHERE {wanted} ORDER BY name").fetchall()
    for name in (text_of(name) for (name,) in tables):
        place = f"{file}[{name}]"
        with _reporting(sqlite3.Error, place, deadline):
            cursor = database.execute(f"SELECT * FROM {_quoted(name)}")
            head = cursor.fetchmany(SAMPLE - 1)

        def more(cursor: sqlite3.Cursor = cursor, place: str = place) -> list[Row]:
            with _reporting(sqlite3.Error, place, deadline):
                return [tuple(map(text_of, row)) for row in cursor]

        titles, rows = (
            [column[0] for column in cursor.description],
            [tuple(map(text_of, row)) for row in head],
        )
        yield _sheet(place, SQLITE, name, titles, rows, more, fraction_columns(head))


def duckdb_sheets(path: Path, file: str, stack: ExitStack, deadline: Deadline) -> Iterator[Sheet]:
    import duckdb

    with _reporting(duckdb.Error, file, deadline):
        database = stack.enter_context(duckdb.connect(config=_OFFLINE))
        database.execute(f"ATTACH {_string(str(path.resolve()))} AS given (READ_ONLY)")
        database.execute("USE given; SET enable_external_access = false")
        tables = database.execute(
            "SELECT table_schema, table_name FROM information_schema.tables "
            "WHERE table_catalog = 'given' ORDER BY ALL"
        ).fetchall()
    for schema, name in tables:
        place = f"{file}[{name if schema == 'main' else f'{schema}.{name}'}]"
        cursor = stack.enter_context(database.cursor())
        with _reporting(duckdb.Error, place, deadline):
            # A view may give its rows in another order each time, so the scan stays open.
            columns = _select(cursor, f"given.{_quoted(schema)}.{_quoted(name)}")
            head = cursor.fetchmany(SAMPLE - 1)

        def more(cursor: DuckDBPyConnection = cursor, place: str = place) -> Sequence[Row]:
            with _reporting(duckdb.Error, place, deadline):
                return cursor.fetchall()

        yield _typed(place, DUCKDB, name, columns, head, more)


def parquet_sheets(path: Path, file: str, stack: ExitStack, deadline: Deadline) -> Iterator[Sheet]:
    """A data set may have thousands of parts, so no scan stays open. Rows always come in one order."""
    import duckdb

    def read(which: str) -> tuple[TypedColumns, Sequence[Row]]:
        with (
            _reporting(duckdb.Error, file, deadline),
            duckdb.connect(config=_OFFLINE | {"threads": 1}) as database,
        ):
            return _select(database, parquet_sql(path), which), database.fetchall()

    columns, head = read(f"LIMIT {SAMPLE - 1}")
    is_whole = len(head) < SAMPLE - 1
    yield _typed(file, PARQUET, "", columns, head, lambda: () if is_whole else read(f"OFFSET {len(head)}")[1])


def parquet_sql(path: Path) -> str:
    """A folder such as `ward=w1` directly above the file is a column of it, as Spark and Hive write them."""
    pattern = re.sub(r"[*?\[]", r"[\g<0>]", str(path.absolute()))
    return f"read_parquet({_string(pattern)}, hive_partitioning = {'=' in path.parent.name})"


def text_sql(column: str, kind: str) -> str:
    """DuckDB's expression for the text of a cell, as `text_of` gives it. The time zone must be UTC."""
    name = _quoted(column)
    text = f"CAST({name} AS VARCHAR)"
    if kind.endswith("]") or kind.startswith(("STRUCT", "MAP", "UNION")):
        text = f"CASE WHEN {name} IS NOT NULL THEN '{NESTED}' END"
    elif kind == "BLOB":
        text = f"CASE WHEN {name} IS NOT NULL THEN coalesce(try(decode({name})), '{BINARY}') END"
    elif _is_fraction(kind):
        text = rf"regexp_replace({text}, '\.0$|^-?nan$', '')"
    elif kind.startswith("TIMESTAMP"):
        text = (
            rf"regexp_replace(regexp_replace(replace({text}, ' ', 'T'), 'T00:00:00$', ''), '\+00$', '+00:00')"
        )
    return f"coalesce({text}, '')"


def _is_fraction(kind: str) -> bool:
    return kind.startswith(("FLOAT", "DOUBLE", "DECIMAL"))


def _select(cursor: DuckDBPyConnection, table: str, which: str = "") -> TypedColumns:
    """Starts to fetch the rows as text, and gives the title and the type of each column."""
    columns = [(row[0], row[1]) for row in cursor.execute(f"DESCRIBE SELECT * FROM {table}").fetchall()]
    if any("TIME ZONE" in kind for _, kind in columns):
        cursor.execute("SET TimeZone = 'UTC'")
    cursor.execute(f"SELECT {', '.join(text_sql(*column) for column in columns)} FROM {table} {which}")
    return columns


def _typed(
    place: str,
    syntax: str,
    name: str,
    columns: TypedColumns,
    head: Sequence[Row],
    more: Callable[[], Sequence[Row]],
) -> Sheet:
    fractions = frozenset(index for index, (_, kind) in enumerate(columns) if _is_fraction(kind))
    return _sheet(place, syntax, name, [title for title, _ in columns], head, more, fractions)


def _sheet(
    place: str,
    syntax: str,
    name: str,
    titles: Row,
    head: Sequence[Row],
    more: Callable[[], Sequence[Row]],
    fractions: frozenset[int],
) -> Sheet:
    def rest(*_: object) -> tuple[Sequence[Row], Sequence[int]]:
        rows = more()
        return rows, range(len(head) + 1, len(head) + 1 + len(rows))

    lines = [line for line, row in enumerate(head, 1) if not is_blank(row)]
    rows = [titles, *(head[line - 1] for line in lines)]
    return Sheet(
        place, syntax, (name,) * bool(name), rows, [0, *lines], rest, titled=True, fractions=fractions
    )


@contextmanager
def _reporting(kind: type[Exception], place: str, deadline: Deadline) -> Iterator[None]:
    try:
        yield
    except (kind, UnicodeDecodeError) as error:
        deadline.check()
        raise InputError(f"cannot be read: {str(error).splitlines()[0]}", Position(place)) from None


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _string(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
