"""What one cell means. That depends only on its text and its column.

A cell is *plain* if it matches its column's `plain` and, in lower case, is not among its `special`. It then
means its text between the column's `pieces`, with the column's `datatype`. Where several columns are one,
each cell must be plain. The patterns mean the same to Python and DuckDB, so that an engine needs `meaning`
only for the other cells.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from omqx.model.terms import Constant
from omqx.read.table.sheet import (
    BINARY,
    INVISIBLE,
    MERGED,
    NESTED,
    NO_DATE,
    PERIOD,
    ROUNDED,
    SHEET_ERROR,
    UNCOMPUTED,
)
from omqx.read.table.spellings import CellError

if TYPE_CHECKING:
    pass

# What databases write for no value. The others may be meant as text or as a name, and get a warning.
NULLS = frozenset(("NULL", "\\N"))
SIGNS = frozenset(
    ("N/A", "n/a", "N.A.", "n.a.", "<NA>", "NaN", "NaT", "null", "Null", "(null)", "-", "–", "—", "?")
)
WORDS = frozenset(("NA", "None", "none", "nan", "nil"))
MARKERS = SIGNS | WORDS

_NOT_VALUES = {
    NESTED: CellError("holds a list or a record", "give each value a row of its own"),
    UNCOMPUTED: CellError(
        "is a formula with no result", "open the workbook in a spreadsheet program, and save it"
    ),
    ROUNDED: CellError("is a long number that has lost its last digits", "store such ids as text"),
    NO_DATE: CellError(
        "is a date or time that xlsx does not store exactly",
        "store it as text, such as 1850-06-15; format a duration as [h]:mm",
    ),
    PERIOD: CellError("is a period, which pandas stores as a count", "save it as text or as a date"),
    MERGED: CellError(
        "is merged with the cell to its left, which may or may not hold for it", "unmerge the cells"
    ),
}


class Remark(NamedTuple):
    """What to say of a cell: `text` completes "the cell …". A `doubt` makes every result incomplete."""

    text: str
    hint: str | None = None
    doubt: bool = False


class Cells(ABC):
    """`nulls` are the cells that mean no value, and `doubtful` those that get a remark.

    `stated` are those of `--null`. With "" among them, no other cell means no value. A cell that matches
    `iri` means itself. Only a cell of a column with `several` can have more than one meaning.
    """

    plain: str | None = None
    iri: str | None = None
    pieces: tuple[str, ...] = ("", "")
    is_literal = False
    datatype = language = ""
    several = False

    def __init__(self, stated: Sequence[str] | None, markers: frozenset[str] = MARKERS) -> None:
        self.nulls, self.doubtful = nulls_of(stated, markers), MARKERS
        if stated:
            self.doubtful = frozenset() if "" in stated else NULLS - self.nulls

    @cached_property
    def special(self) -> frozenset[str]:
        return frozenset(text.lower() for text in self.nulls | self.doubtful)

    def meaning(self, cell: str) -> Constant | None:
        """None is a missing value."""
        text = cell.strip(INVISIBLE)
        if not text or (text in self.nulls and not self._is_known(text)):
            return None
        if text[0] in "#E":
            check_is_value(text)
            if text.startswith(BINARY):
                raise CellError("holds binary data")
        return self._read(text)

    def all_meanings(self, cell: str) -> Sequence[Constant]:
        meaning = self.meaning(cell)
        return () if meaning is None else (meaning,)

    def plain_meanings(self, cells: Collection[str]) -> dict[str, Constant | None]:
        """The meanings of the plain ones among many cells, faster than `meaning` gives them."""
        return {}

    def remark(self, cell: str, meaning: Constant | None) -> Remark | None:
        """For a cell that is not plain."""
        text = cell.strip(INVISIBLE)
        if text not in self.doubtful or self._is_known(text):
            return None
        if meaning is None:
            return Remark("is taken to mean no value", f"pass --null '{text}' to say so, or --null '' if not")
        return Remark(
            "is taken as it stands", f"pass --null '{text}' if it means no value, or --null '' if not", True
        )

    def _is_known(self, text: str) -> bool:
        return False

    @abstractmethod
    def _read(self, text: str) -> Constant | None: ...


def nulls_of(stated: Sequence[str] | None, markers: frozenset[str] = MARKERS) -> frozenset[str]:
    """`--null` replaces the usual markers, but for `\\N`, which nobody means as text."""
    if not stated:
        return NULLS | markers
    return frozenset(stated) if "" in stated else frozenset((*stated, "\\N"))


def check_is_value(text: str) -> None:
    if error := _NOT_VALUES.get(text):
        raise CellError(error.cause, error.hint)
    if SHEET_ERROR.fullmatch(text):
        raise CellError("is a spreadsheet's error", f"mend it, or pass --null '{text}' if it means no value")


def has_codes(sample: Collection[str]) -> bool:
    """Among the codes of countries, NA is Namibia."""
    others = set(sample) - {"", "NA"}
    return bool(others) and all(len(cell) == 2 and cell.isalpha() and cell.isupper() for cell in others)
