"""A table as every source gives it: rows of text."""

from __future__ import annotations

import datetime
import numbers
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

from omqx.errors import Position

if TYPE_CHECKING:
    from omqx.model.document import Document
    from omqx.read.table.mapping import TableMap

# How many rows decide the layout, and how each column is read.
SAMPLE = 1000

# What stands for a cell that holds no value. These are errors only in a column that is used.
NESTED, BINARY, UNCOMPUTED = "#NESTED!", "#BINARY!", "#FORMULA!"
ROUNDED, NO_DATE, MERGED, FAILED = "#DIGITS!", "#DATE!", "#MERGED!", "#ERROR!"
SHEET_ERROR = re.compile(r"#(?:N/A|NAME\?|NV|[A-Z/0_]{3,12}!)|Err:5\d\d|#{3,}")

INVISIBLE = " \t\n\r\0\xa0\u200b\u202f\u3000\ufeff"

Row = Sequence[str]
Rest = Callable[["TableMap", "Document"], tuple[Sequence[Row], Sequence[int]]]


@dataclass
class Sheet:
    """`rows` are the first rows that are not blank, and `rest` gives the others. Both come with their lines.

    `place` is what messages call the table. `names` may say what it holds: the first that the ontology knows.
    If the name was `stated`, or the table is `alone` in its file, it must be read. Others may be notes.
    A `titled` table is known to start with its header, and one that is `bare` seldom has one.
    `fractions` are the columns with numbers that a source stores as such, and which so have a decimal point.
    `text` is the whole of a text file.
    """

    place: str
    syntax: str
    names: tuple[str, ...]
    rows: Sequence[Row]
    lines: Sequence[int]
    rest: Rest | None = None
    stated: bool = False
    alone: bool = True
    titled: bool = False
    bare: bool = False
    fractions: frozenset[int] = frozenset()
    separator: str = ""
    text: str = ""
    scope: str = ""

    def position(self, index: int) -> Position:
        return Position(self.place, self.lines[index] or None)


def cut(rows: Sequence[Row], lines: Sequence[int]) -> tuple[list[Row], list[int], Rest]:
    """The first rows of a table that is at hand as a whole, their lines, and the rest."""
    kept = [index for index, row in enumerate(rows[:SAMPLE]) if not is_blank(row)]
    return [rows[i] for i in kept], [lines[i] for i in kept], lambda *_: (rows[SAMPLE:], lines[SAMPLE:])


def is_blank(row: Row) -> bool:
    return not "".join(row).strip(INVISIBLE)


def trimmed(row: Row) -> list[str]:
    return [cell.strip(INVISIBLE) for cell in row]


def shown(cells: Row) -> str:
    filled = [cell for cell in trimmed(cells) if cell]
    return ", ".join(repr(cell[:40]) for cell in filled[:6]) + ", …" * (len(filled) > 6)


def text_of(value: object) -> str:
    """A typed cell as a clean CSV file would have it, so that all sources are read alike."""
    if type(value) is str:
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if type(value).__name__ in ("bool", "bool_"):
        return "true" if value else "false"
    if isinstance(value, Decimal):
        return "" if value.is_nan() else format(value, "f").removesuffix(".0")
    if isinstance(value, numbers.Real):
        return "" if value != value else str(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, datetime.timedelta):
        length = abs(value)
        seconds = f"{length.seconds}.{length.microseconds:06}".rstrip("0").rstrip(".")
        return f"{'-' * (value.days < 0)}P{length.days}DT{seconds}S"
    if isinstance(value, bytes | bytearray | memoryview):
        try:
            return bytes(value).decode()
        except UnicodeDecodeError:
            return BINARY
    if isinstance(value, list | tuple | set | frozenset | dict) or getattr(value, "ndim", 0) > 0:
        return NESTED
    return str(value)


def fraction_columns(rows: Sequence[Sequence[object]]) -> frozenset[int]:
    return frozenset(
        column
        for row in rows[:SAMPLE]
        for column, value in enumerate(row)
        if isinstance(value, float | Decimal) and "." in text_of(value)
    )
