"""The tables of a PostgreSQL server, with their keys, as of one moment. Nothing is written.

All is read in one read-only transaction. A query runs as a cursor, so it is one statement that only selects.
Cells come as the server's own text, which loses nothing.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from math import ceil
from typing import Any

from omqx.errors import InputError, Position
from omqx.model.terms import XSD
from omqx.read.table import POSTGRESQL, DatabaseUrl
from omqx.read.table.sheet import EMPTY, NESTED, SAMPLE, ForeignKey, Row, Schema, Sheet, text_of
from omqx.read.table.sources.typed import identifier, typed_sheet
from omqx.runtime.deadline import Deadline

_SECONDS_TO_CONNECT = 10
_BATCH = 50_000
# Without row_security, a policy that would hide rows is an error and not a short table.
_SETTINGS = """SET LOCAL DateStyle = 'ISO'; SET LOCAL TimeZone = 'UTC'; SET LOCAL IntervalStyle = 'iso_8601';
    SET LOCAL bytea_output = 'hex'; SET LOCAL extra_float_digits = 3; SET LOCAL row_security = off;
    SET LOCAL standard_conforming_strings = on; SET LOCAL synchronize_seqscans = off"""
# A table's partitions are read with it. So are the tables that inherit from it, which makes them derived.
_TABLES = r"""SELECT c.oid, n.nspname, c.relname, pg_table_is_visible(c.oid),
        c.relkind IN ('v', 'm') OR EXISTS (SELECT FROM pg_inherits WHERE inhrelid = c.oid)
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT c.relispartition
        AND n.nspname NOT LIKE 'pg\_%' AND n.nspname <> 'information_schema'
    ORDER BY n.nspname COLLATE "C", c.relname COLLATE "C" """
_COLUMNS = """SELECT attrelid, attnum, attname FROM pg_attribute
    WHERE attnum > 0 AND NOT attisdropped ORDER BY attrelid, attnum"""
_KEYS = """SELECT conrelid, contype, array_to_string(conkey, ' '), confrelid, array_to_string(confkey, ' ')
    FROM pg_constraint WHERE contype IN ('p', 'f') ORDER BY conname COLLATE "C" """
_NESTED_TYPES = "SELECT oid FROM pg_type WHERE typcategory IN ('A', 'C')"


def _number(text: str) -> str:
    return "" if text == "NaN" else re.sub(r"\.0+$", "", text)


def _moment(text: str) -> str:
    return re.sub(r"(?<=[+-]\d\d)$", ":00", text.replace(" ", "T", 1)).removesuffix("T00:00:00")


# By the number that each built-in type has on every server: its natural datatype, and its cell as text.
_TYPES: dict[int, tuple[str, Callable[[str], str]]] = {
    16: ("boolean", lambda text: "true" if text == "t" else "false"),
    17: ("hexBinary", lambda text: text_of(bytes.fromhex(text[2:]))),
    **dict.fromkeys((20, 21, 23), ("integer", str)),
    **dict.fromkeys((700, 701), ("double", _number)),
    1700: ("decimal", _number),
    1082: ("date", str),
    **dict.fromkeys((1083, 1266), ("time", _moment)),
    **dict.fromkeys((1114, 1184), ("dateTime", _moment)),
}


class Postgres:
    """One connection, which `stack` closes."""

    def __init__(self, url: DatabaseUrl, stack: ExitStack, deadline: Deadline) -> None:
        try:
            import psycopg
            from psycopg.types.string import TextLoader
        except ImportError:
            hint = "install omqx with its extra, as in: pip install '.[postgres]'"
            raise InputError("reading PostgreSQL needs psycopg", Position(url.shown), hint) from None
        self._url, self._deadline, self._error = url, deadline, psycopg.Error
        self._open: list[Any] = []
        as_text = psycopg.adapt.AdaptersMap(psycopg.adapters)
        for kind in psycopg.postgres.types:  # Other types are text anyway.
            as_text.register_loader(kind.oid, TextLoader)
            as_text.register_loader(kind.array_oid, TextLoader)
        with self._reporting(url.shown):
            self._connection: Any = psycopg.connect(
                url.text,
                context=as_text,
                client_encoding="utf8",
                connect_timeout=ceil(min(_SECONDS_TO_CONNECT, deadline.remaining() or _SECONDS_TO_CONNECT)),
            )
            stack.callback(self._close)
            self._connection.read_only = True
            self._connection.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
            self._connection.execute(_SETTINGS)
            if seconds := deadline.remaining():
                self._connection.execute(f"SET LOCAL statement_timeout = {ceil(seconds * 1000)}")
            self._nested = {int(oid) for (oid,) in self._connection.execute(_NESTED_TYPES)}

    def sheets(self, sampled: bool = True) -> Iterator[Sheet]:
        """Without `sampled`, no row of a table is read before it is wanted."""
        with self._reporting(self._url.shown):
            tables, columns, keys = (
                self._connection.execute(s).fetchall() for s in (_TABLES, _COLUMNS, _KEYS)
            )
        places = {
            oid: f"{self._url.shown}[{name if visible == 't' else f'{qualifier}.{name}'}]"
            for oid, qualifier, name, visible, _ in tables
        }
        titles: dict[str, dict[str, str]] = {}
        for oid, number, title in columns:
            titles.setdefault(oid, {})[number] = title
        for oid, qualifier, name, visible, derived in tables:
            numbers, key, foreign_keys = list(titles.get(oid, ())), tuple[int, ...](), []
            for _, kind, own, parent, theirs in (row for row in keys if row[0] == oid):
                indexes = tuple(map(numbers.index, own.split()))
                if kind == "p":
                    key = indexes
                elif parent in places:
                    targets = tuple(titles[parent][number] for number in theirs.split())
                    foreign_keys.append(ForeignKey(indexes, places[parent], targets))
            schema = Schema(key, tuple(foreign_keys), derived == "t", qualifier, visible == "t")
            select = f"SELECT * FROM {identifier(qualifier)}.{identifier(name)}"
            try:
                yield self.query(select, places[oid], name, schema, SAMPLE - 1 if sampled else 0)
            except InputError as error:
                if self._connection.closed:
                    raise
                yield _unreadable(places[oid], name, list(titles.get(oid, {}).values()), schema, error)

    def query(self, select: str, place: str, name: str, schema: Schema, sample: int = 0) -> Sheet:
        """The rows of a SELECT, of which `sample` are fetched at once."""
        with self._reporting(place):
            self._open.append(cursor := self._connection.cursor(f"omqx_{len(self._open)}"))
        # Within a savepoint, an error leaves the other tables readable.
        with self._reporting(place), self._connection.transaction():
            cursor.execute(select)
            head = cursor.fetchmany(sample) if sample else []
        oids = [column.type_code for column in cursor.description or ()]
        spellers = [self._speller(oid) for oid in oids]

        def texts(rows: Sequence[Any]) -> list[Row]:
            return [
                tuple(
                    ["" if cell is None else spell(cell) for spell, cell in zip(spellers, row, strict=True)]
                )
                for row in rows
            ]

        def more() -> list[Row]:
            rows: list[Row] = []
            with self._reporting(place):
                while batch := cursor.fetchmany(_BATCH):
                    self._deadline.check()
                    rows += texts(batch)
            return rows

        titles = [column.name for column in cursor.description or ()]
        datatypes = [XSD + _TYPES[oid][0] if oid in _TYPES else "" for oid in oids]
        return typed_sheet(
            place, POSTGRESQL, name, list(zip(titles, datatypes, strict=True)), schema, texts(head), more
        )

    def _speller(self, oid: int) -> Callable[[str], str]:
        if oid in _TYPES:
            return _TYPES[oid][1]
        return (lambda _: NESTED) if oid in self._nested else (lambda text: text or EMPTY)

    def _close(self) -> None:
        self._connection.close()
        for cursor in self._open:
            cursor.close()

    @contextmanager
    def _reporting(self, place: str) -> Iterator[None]:
        try:
            yield
        except (self._error, UnicodeError) as error:
            self._deadline.check()
            cause = self._url.without_password(" ".join(str(error).partition("\n")[0].split()))
            raise InputError(f"cannot be read: {cause}", Position(place)) from None


def _unreadable(place: str, name: str, titles: list[str], schema: Schema, error: InputError) -> Sheet:
    """A table that the user may not read is an error only if it is used."""

    def fail() -> list[Row]:
        raise error

    return typed_sheet(place, POSTGRESQL, name, [(title, "") for title in titles], schema, [], fail)
