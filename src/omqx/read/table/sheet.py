"""A table as every source gives it: rows of text, and what the source declares about them."""

from __future__ import annotations

import datetime
import numbers
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from omqx.errors import Position
from omqx.model.terms import XSD

if TYPE_CHECKING:
    from omqx.read.table.table import Stored

# How many rows a source gives at first. Guesses are made from these, and then checked against all.
SAMPLE = 1000

# What stands for a cell that holds no value. These are errors only in a column that is used.
# BINARY is followed by the bytes in hexadecimal.
NESTED, BINARY, UNCOMPUTED = "#NESTED!", "#BINARY!", "#FORMULA!"
ROUNDED, NO_DATE, MERGED, FAILED, PERIOD = "#DIGITS!", "#DATE!", "#MERGED!", "#ERROR!", "#PERIOD!"
SHEET_ERROR = re.compile(r"#(?:N/A|NAME\?|NV|[A-Z/0_]{3,12}!)|Err:5\d\d|#{3,}")
# The empty string of a source that also has NULL. It is invisible, so only R2RML tells the two apart.
EMPTY = "\0"

INVISIBLE = " \t\n\r\0\xa0\u200b\u202f\u3000\ufeff"

Row = Sequence[str]
# Rows, and the line of each.
Lined = tuple[Sequence[Row], Sequence[int]]


class ForeignKey(NamedTuple):
    """`columns` refer to those titled `targets` in the table at `place`, or with none to its primary key."""

    columns: tuple[int, ...]
    place: str
    targets: tuple[str, ...]


class Schema(NamedTuple):
    """What a database declares of a table. A view is `derived`, since it repeats what other tables hold.

    `qualifier` is the SQL schema that the table is in, and `visible` says that its name alone finds it.
    """

    key: tuple[int, ...] = ()
    foreign_keys: tuple[ForeignKey, ...] = ()
    derived: bool = False
    qualifier: str = ""
    visible: bool = True


@dataclass(eq=False)
class Sheet:
    """`rows` are the first rows, and `more` gives the others. Both come with their lines.

    `place` is what messages call the table, and `file` what they call its file or database. `names` may say
    what it holds: the first that the ontology knows. If the name was `stated`, or the table was given
    `alone`, it must be read. Others may be notes. A table that is `whole_file` may bring a new predicate.
    A `titled` table is known to start with its header, and one that is `bare` seldom has one.
    `fractions` are the columns with numbers that a source stores as such, and which so have a decimal point.
    `datatypes` has the natural XSD datatype of each column that a source gives one, and is "" for text.
    Only a table with a `schema` keeps its blank rows. `text` is the whole of a text file. With `stored`, the
    rows past the first are in DuckDB, and that gives them for a number of columns.
    """

    place: str
    syntax: str
    names: tuple[str, ...]
    rows: Sequence[Row]
    lines: Sequence[int]
    more: Callable[[], Lined] = lambda: ((), ())
    file: str = ""
    stated: bool = False
    alone: bool = True
    whole_file: bool = True
    titled: bool = False
    bare: bool = False
    fractions: frozenset[int] = frozenset()
    datatypes: tuple[str, ...] = ()
    schema: Schema | None = None
    separator: str = ""
    text: str = ""
    scope: str = ""
    stored: Callable[[Sheet, int], Stored] | None = None

    @cached_property
    def rest(self) -> Lined:
        return self.more()

    def position(self, index: int) -> Position:
        return Position(self.place, self.lines[index] or None)

    def datatype(self, index: int) -> str:
        return self.datatypes[index] if 0 <= index < len(self.datatypes) else ""


def cut(rows: Sequence[Row], lines: Sequence[int]) -> tuple[list[Row], list[int], Callable[[], Lined]]:
    """The first rows of a table that is at hand as a whole, their lines, and the rest."""
    kept = [index for index, row in enumerate(rows[:SAMPLE]) if not is_blank(row)]
    return [rows[i] for i in kept], [lines[i] for i in kept], lambda: (rows[SAMPLE:], lines[SAMPLE:])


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
        return "" if value.is_nan() else re.sub(r"\.0+$", "", format(value, "f"))
    if isinstance(value, numbers.Real):
        return "" if value != value else str(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, datetime.timedelta):
        micros = (value.days * 86_400 + value.seconds) * 10**6 + value.microseconds
        return duration_text(micros * 1000 + getattr(value, "nanoseconds", 0), 9)
    if isinstance(value, bytes | bytearray | memoryview):
        try:
            return bytes(value).decode()
        except UnicodeDecodeError:
            return BINARY + bytes(value).hex().upper()
    if isinstance(value, list | tuple | set | frozenset | dict) or getattr(value, "ndim", 0) > 0:
        return NESTED
    return str(value)


def duration_text(count: int, digits: int) -> str:
    """As an xsd:duration. `count` is in seconds with so many `digits` after the point."""
    whole, fraction = divmod(abs(count), 10**digits)
    seconds = f"{whole % 86_400}.{fraction:0{digits}}".rstrip("0").rstrip(".")
    return f"{'-P' if count < 0 else 'P'}{whole // 86_400}DT{seconds}S"


def fraction_columns(rows: Sequence[Sequence[object]]) -> frozenset[int]:
    return frozenset(
        column
        for row in rows[:SAMPLE]
        for column, value in enumerate(row)
        if isinstance(value, float | Decimal) and "." in text_of(value)
    )


def natural_datatype(values: Sequence[object]) -> str:
    """The XSD datatype that R2RML gives a column with these Python values, or "" if they share none."""
    found = {_datatype_of(value) for value in values if text_of(value)}
    if found == {"integer", "double"}:
        return XSD + "double"
    return XSD + found.pop() if len(found) == 1 and found != {""} else ""


def _datatype_of(value: object) -> str:
    if type(value).__name__ in ("bool", "bool_"):
        return "boolean"
    return next((name for kind, name in _DATATYPES if isinstance(value, kind)), "")


_DATATYPES: tuple[tuple[type, str], ...] = (
    (numbers.Integral, "integer"),
    (Decimal, "decimal"),
    (numbers.Real, "double"),
    (datetime.datetime, "dateTime"),
    (datetime.date, "date"),
    (datetime.time, "time"),
    (bytes, "hexBinary"),
)
