"""Tables, from text files, workbooks, databases and data frames.

    source ──▶ Sheet ──layout──▶ TableMap ──cells──▶ facts

Every source gives a `Sheet` of text. Its `TableMap`, which says where the data starts and what each column
holds, is decided from the first rows alone. What a cell means then depends only on its text and its column,
so that an engine can read most cells without Python. This module is cheap to import; the rest is not.

    tables                               all the steps, in order
    text, workbook, databases, frames    a source to sheets
    planner                              a sheet to its layout, by header, topic, columns, titles, mapping
    cells, literals, ranges, spellings   a cell to its meaning
    rows, lookalikes                     rows to facts and warnings
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from omqx.errors import InputError

if TYPE_CHECKING:
    from omqx.model.document import Document
    from omqx.read.table.mapping import TableMap
    from omqx.read.table.sheet import Row, Sheet

WORKBOOK, PARQUET, SQLITE, DUCKDB = "workbook", "Parquet", "SQLite", "DuckDB"


class TableFile(NamedTuple):
    """`content` is a `Source` of text, the `Path` or the bytes of a binary file, or a table in memory.

    `predicate` is the name that the user gave it. `scope` keeps its blank nodes apart from others. With
    `rest`, the content is just the start of one table, and that gives what else is to be read in Python.
    """

    name: str
    content: object
    predicate: str | None = None
    scope: str = ""
    rest: Callable[[Sheet, TableMap, Document], tuple[Sequence[Row], Sequence[int]]] | None = None


@dataclass(frozen=True)
class TableOptions:
    """Each is the command-line option of the same name. None leaves it to omqx to tell."""

    header: bool | None = None
    columns: tuple[tuple[str, str], ...] = ()
    nulls: tuple[str, ...] | None = None
    dates: str | None = None
    decimal: str | None = None

    @classmethod
    def of(
        cls,
        header: bool | None = None,
        columns: Mapping[str, str | None] | Iterable[str] | None = None,
        nulls: Iterable[str] | None = None,
        dates: str | None = None,
        decimal: str | None = None,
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
        return cls(header, tuple(pairs), markers or None, dates, decimal)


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
