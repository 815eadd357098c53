"""Tables, from text files, workbooks, databases and data frames.

    declared keys ─┐
    --column ──────┼─ guess ─┐
    the ontology ──┘         ├─▶ TableMap ──rows──▶ facts
    R2RML ───────── r2rml ───┘       └─▶ omqx map

Every source gives a `Sheet` of text, and the rows below its header are a `DataTable`. A `TableMap` says how
each row is named and what each column gives. What a cell means then depends only on its text and its column,
so that an engine can read most cells without Python. This module is cheap to import; the rest is not.

    tables                      all the steps, in order
    sources                     a file, a server or a data frame to sheets
    table, scan                 the rows of data, and the questions that check a guess against all of them
    guess, stated, titles       a table to its mapping, by what is declared, stated or called alike
    r2rml                       a user's mapping to the same, and back
    cells                       a cell to its meaning: individuals, keys, classes, literals
    rows, lists, lookalikes     rows to facts, doubts and warnings
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import unquote

from omqx.errors import InputError

if TYPE_CHECKING:
    from omqx.read.table.sheet import Sheet
    from omqx.read.table.table import Stored

WORKBOOK, PARQUET, SQLITE, DUCKDB, POSTGRESQL = "workbook", "Parquet", "SQLite", "DuckDB", "PostgreSQL"
# The syntax of the rows that an rr:sqlQuery gives.
SQL = "SQL"

# A password runs to the last @, since one with an @ or a / in it may not have been escaped.
_PASSWORDS = re.compile(r"(?s)(?<=://)([^:/?]*):(.*)(?=@)|(?<=[?&])((?:ssl)?password=)([^&]*)")


@dataclass(frozen=True)
class DatabaseUrl:
    """Where a server is. Only `shown` may appear in a message."""

    text: str = field(repr=False)

    @property
    def shown(self) -> str:
        return _PASSWORDS.sub(lambda found: found[1] if found[3] is None else found[3] + "…", self.text)

    def without_password(self, message: str) -> str:
        """A driver may quote the address, or a piece of a password that it took for a host or a port."""
        for found in _PASSWORDS.finditer(self.text):
            password = found[2] or found[4] or ""
            message = message.replace(self.text, self.shown)
            pieces = {password, *re.split(r"[@/:?&=,]", password)}
            for piece in sorted(filter(None, pieces | set(map(unquote, pieces))), key=len, reverse=True):
                message = re.sub(rf"(?<![^\W_]){re.escape(piece)}(?![^\W_])", "…", message)
        return message


class TableFile(NamedTuple):
    """`content` is a `Source` of text, the `Path` or bytes of a binary file, a `DatabaseUrl`, or in memory.

    `predicate` is the name that the user gave it. `scope` keeps its blank nodes apart from others. A file is
    `listed` if it was found in a folder or an archive. With `stored`, the content is just the start of one
    table, and that gives the rest in DuckDB.
    """

    name: str
    content: object
    predicate: str | None = None
    scope: str = ""
    listed: bool = False
    stored: Callable[[Sheet, int], Stored] | None = None


@dataclass(frozen=True)
class TableOptions:
    """Each is the command-line option of the same name. None leaves it to omqx to tell.

    With `as_r2rml`, the mapping is also written out.
    """

    header: bool | None = None
    columns: tuple[tuple[str, str], ...] = ()
    nulls: tuple[str, ...] | None = None
    dates: str | None = None
    decimal: str | None = None
    quotes: bool | None = None
    mapping: str | None = None
    as_r2rml: bool = False

    @classmethod
    def of(
        cls,
        header: bool | None = None,
        columns: Mapping[str, str | None] | Iterable[str] | None = None,
        nulls: Iterable[str] | None = None,
        dates: str | None = None,
        decimal: str | None = None,
        quotes: bool | None = None,
        mapping: str | None = None,
    ) -> TableOptions:
        if dates not in (None, "dmy", "mdy"):
            raise InputError(f"--dates is dmy or mdy, not {dates!r}")
        if decimal not in (None, "point", "comma"):
            raise InputError(f"--decimal is point or comma, not {decimal!r}")
        if isinstance(columns, Mapping):
            pairs = [(str(title), meaning or "") for title, meaning in columns.items()]
        else:
            pairs = [_pair(text) for text in ([columns] if isinstance(columns, str) else columns or ())]
        markers = (nulls,) if isinstance(nulls, str) else tuple(nulls or ())
        for option, value in (("--column", pairs), ("--dates", dates), ("--decimal", decimal)):
            if value and mapping is not None:
                raise InputError(f"{option} has no effect with --mapping", hint="say it in the mapping")
        return cls(header, tuple(pairs), markers or None, dates, decimal, quotes, mapping)


def _pair(text: str) -> tuple[str, str]:
    title, equals, meaning = text.partition("=") if text.endswith(">") else text.rpartition("=")
    if not equals:
        raise InputError(
            f"--column takes TITLE=MEANING, not {text!r}", hint="as in --column 'Boss=reportsTo'"
        )
    return title.strip(), meaning.strip()


def binary_kind(head: bytes) -> str | None:
    """What holds tables, if the file with these first bytes does and is not text."""
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return WORKBOOK
    if head.startswith(b"PAR1\x15"):
        return PARQUET
    if head.startswith(b"SQLite format 3\0"):
        return SQLITE
    return DUCKDB if head[8:12] == b"DUCK" and b"\0" in head[12:20] else None


def is_table(thing: object) -> bool:
    """Whether this is a data frame, an Arrow table, or a list of rows. A list of strings names files."""
    if isinstance(thing, list | tuple):
        return bool(thing) and all(map(_is_row, thing[:10]))
    return library_of(thing) is not None or hasattr(type(thing), "__arrow_c_stream__")


def library_of(thing: object) -> str | None:
    """Tells without importing it. A subclass, such as a GeoDataFrame, counts as its parent."""
    libraries = (kind.__module__.partition(".")[0] for kind in type(thing).__mro__)
    return next((library for library in libraries if library in ("pandas", "polars", "pyarrow")), None)


def _is_row(thing: object) -> bool:
    if not isinstance(thing, list | tuple | Mapping):
        return False
    cells = thing.values() if isinstance(thing, Mapping) else thing
    nested = [isinstance(cell, list | tuple) or hasattr(cell, "read") or is_table(cell) for cell in cells]
    return not (all(nested) if isinstance(thing, Mapping) else any(nested))
