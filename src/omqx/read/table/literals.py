"""Cells that hold values: which datatype a column has, and each cell as a literal of it."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import NamedTuple

from omqx import values
from omqx.model.literals import literal
from omqx.model.terms import OWL, XSD, Constant, Literal, local_name
from omqx.read.labels import composed
from omqx.read.table import TableOptions, spellings
from omqx.read.table.cells import MARKERS, Cells, Remark, has_codes, nulls_of
from omqx.read.table.sheet import INVISIBLE
from omqx.read.table.spellings import POINT, TRUTHS, CellError, MisfitError

TEXT = ""
INTEGER, DECIMAL, BOOLEAN, DATE, MOMENT = (
    XSD + n for n in ("integer", "decimal", "boolean", "date", "dateTime")
)
_FLOATS = (XSD + "double", XSD + "float")
_WHOLE = re.compile(rf"{re.escape(XSD)}(?:\w*[iI]nteger|(?:unsigned)?(?i:long|int|short|byte)|gYear)")

# These spellings are valid and stay as they are. 1.234 may not, and the 29th is not in every month.
_PLAIN_FRACTION = r"-?(?:0|[1-9][0-9]{0,17})(?:\.(?:[1-9]|[0-9]{2}|[0-9]{4,17}))?"
_PLAIN_DAY = (
    r"[12][0-9]{3}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])"
    r"|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)"
)
PLAIN = {
    TEXT: r"[!$-DF-{}~](?:[ -{}~]*[!-{}~])?|E(?:[ -qs-{}~][ -{}~]*[!-{}~])?",
    INTEGER: r"0|-?[1-9][0-9]{0,17}",
    XSD + "long": r"0|-?[1-9][0-9]{0,17}",
    XSD + "int": r"0|-?[1-9][0-9]{0,8}",
    XSD + "nonNegativeInteger": r"0|[1-9][0-9]{0,17}",
    XSD + "positiveInteger": r"[1-9][0-9]{0,17}",
    **dict.fromkeys((DECIMAL, *_FLOATS), _PLAIN_FRACTION),
    BOOLEAN: r"true|false",
    DATE: _PLAIN_DAY,
    MOMENT: _PLAIN_DAY + r"T(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:Z|\+00:00)?",
}

# What a column with no range must look like throughout, to be more than text. 007 and +49 are text.
_INFERRED = {
    INTEGER: r"(?:0|-?[1-9][0-9]*)(?:\.0)?",
    DECIMAL: r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+|,[0-9]{1,2})?(?:[eE][+-][0-9]{2})?",
    BOOLEAN: r"(?i:true|false)",
    DATE: r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ]00:00:00(?:\.0+)?)?",
    MOMENT: r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9]{2}:[0-9]{2}[0-9.:Z+-]*)?",
}


class Expected(NamedTuple):
    """What the ontology says of a property's values. A cell has the first of `datatypes` that it fits.

    `listed` are the values that it enumerates. Unless they are `declared` as its range, all are only hints.
    """

    datatypes: tuple[str, ...] = ()
    listed: tuple[Literal, ...] = ()
    declared: bool = False


class Habits(NamedTuple):
    """The decimal marks and the orders of day and month that some cells show."""

    marks: set[str]
    orders: set[str]

    @classmethod
    def of(cls, sample: Collection[str]) -> Habits:
        return cls(spellings.decimal_marks(sample), spellings.date_orders(sample))


def is_number(datatype: str) -> bool:
    return datatype in (DECIMAL, *_FLOATS) or _WHOLE.fullmatch(datatype) is not None


def _habit(stated: str | None, in_column: set[str], in_table: set[str]) -> str | None:
    found = in_column | {stated} if stated else in_column or in_table
    return next(iter(found)) if len(found) == 1 else None


class LiteralCells(Cells):
    is_literal = True

    def __init__(
        self,
        expected: Expected,
        sample: Collection[str],
        column: Habits,
        table: Habits,
        options: TableOptions,
        language: str = "",
        has_null: bool = False,
    ) -> None:
        """`sample` has the first cells and every later one that is not plain. Where a source `has_null`, all
        text is a value.
        """
        self.language = language
        self._listed = {value.lexical: value for value in reversed(expected.listed)}
        self._has_codes = has_codes(sample)
        self._mark = _habit(options.decimal, column.marks, table.marks)
        self._mixed = (
            len(column.marks | {options.decimal} if options.decimal else column.marks or table.marks) > 1
        )
        self._order = options.dates or _habit(None, column.orders, table.orders)
        self._declared = expected.declared
        self.suspects_thousands = False
        filled = set(sample) - {""} - nulls_of(options.nulls)
        self._datatypes = (TEXT,) if language else expected.datatypes
        if not (language or expected.declared):
            self._datatypes = self._guessed(expected.datatypes, filled)
        self.datatype = self._datatypes[0] if self._datatypes else TEXT
        is_text = self.datatype == TEXT or not values.is_known(self.datatype)
        nulls = options.nulls or (("",) if has_null and is_text else None)
        super().__init__(nulls, frozenset() if is_text else MARKERS)
        self.plain = None if language or self._listed or not self._datatypes else PLAIN.get(self.datatype)

    def _guessed(self, hints: Sequence[str], filled: set[str]) -> tuple[str, ...]:
        for datatype in hints:
            try:
                if datatype == TEXT or self._mostly_fit(datatype, filled):
                    return (datatype, *[DECIMAL] * (datatype == INTEGER), TEXT)
            except CellError:
                return (datatype, TEXT)
        for datatype, pattern in _INFERRED.items():
            if filled and all(re.fullmatch(pattern, text) for text in filled):
                return (datatype, *{INTEGER: [DECIMAL], DATE: [MOMENT]}.get(datatype, []), TEXT)
        return (TEXT,)

    def _mostly_fit(self, datatype: str, texts: Collection[str]) -> bool:
        """A few odd cells must not make text of all the others."""
        return 2 * sum(self._as(datatype, text) is None for text in texts) < max(len(texts), 1)

    def plain_meanings(self, cells: Collection[str]) -> dict[str, Constant | None]:
        plain = filter(re.compile(self.plain).fullmatch, cells) if self.plain else ()
        return {cell: Literal(cell, self.datatype) for cell in plain if cell.lower() not in self.special}

    def _is_known(self, text: str) -> bool:
        return text in self._listed or (text == "NA" and self._has_codes and self.datatype == TEXT)

    def _read(self, text: str) -> Literal:
        if value := self._listed.get(composed(text)):
            return value
        for datatype in self._datatypes:
            if value := self._as(datatype, text):
                return value
        if not self._datatypes:
            listed = ", ".join(repr(lexical[:40]) for lexical in sorted(self._listed)[:8])
            raise MisfitError(f"is not among the values of its range: {listed}")
        wanted = " or ".join("xsd:" * d.startswith(XSD) + local_name(d) for d in self._datatypes)
        is_serial = self.datatype in (DATE, MOMENT) and re.fullmatch(r"[0-9]{5}(?:[.,][0-9]+)?", text)
        hint = f"mend it, or pass --null '{text[:40]}' if it means no value"
        if self.datatype in (DATE, MOMENT):
            hint = (
                "format the column as dates, and save it again" if is_serial else "write dates as 2019-03-31"
            )
        raise MisfitError(f"is not a valid {wanted}", hint)

    def _as(self, datatype: str, text: str) -> Literal | None:
        if datatype == TEXT:
            return literal(composed(text), language=self.language)
        spell = self._speller(datatype)
        # What XSD allows beyond the usual spellings, such as a date with a zone, stays as it is.
        for spelled in dict.fromkeys(filter(None, (spell and spell(text), text))):
            if not values.fault(value := literal(spelled, datatype)):
                return value
        return None

    def _speller(self, datatype: str) -> Callable[[str], str | None] | None:
        if is_number(datatype):
            return lambda text: self._number(text, datatype)
        return self._spellers.get(datatype)

    @cached_property
    def _spellers(self) -> dict[str, Callable[[str], str | None]]:
        return {
            BOOLEAN: lambda text: TRUTHS.get(text.lower()),
            DATE: lambda text: (spellings.moment(text, self._order) or "").removesuffix("T00:00:00"),
            MOMENT: lambda text: spellings.moment(text, self._order),
            MOMENT + "Stamp": lambda text: spellings.moment(text, self._order),
            XSD + "time": spellings.time,
        }

    def _number(self, text: str, datatype: str) -> str | None:
        if datatype in _FLOATS and (sign := re.fullmatch(r"\+?(-?)(?i:inf|infinity|∞)", text)):
            return f"{sign[1]}INF"
        is_whole, mark = datatype not in (DECIMAL, *_FLOATS), self._mark
        is_clear = not (self._mixed or self.suspects_thousands or (is_whole and self._declared))
        if mark is None and is_clear and "." in text:
            mark = POINT  # It is valid as it stands.
        spelled = spellings.number(text, mark)
        if spelled and is_whole:
            return re.sub(r"\.0*$", "", spelled)
        if spelled and datatype == DECIMAL and "e" in spelled.lower():
            from decimal import Decimal

            return format(Decimal(spelled), "f")
        return spelled

    def remark(self, cell: str, meaning: Constant | None) -> Remark | None:
        if isinstance(meaning, Literal) and meaning.datatype == TEXT:
            if self.datatype != TEXT and not self._declared:
                hint = "mend it, or give the property a range"
                return Remark("is taken as text, unlike the other cells there", hint, doubt=True)
            if re.search("[\xa0\u202f\u200b]", cell.strip(INVISIBLE)):
                return Remark(
                    "has a no-break or zero-width space, so it differs from the text that it looks like"
                )
        return super().remark(cell, meaning)


def usual_datatype(iri: str) -> str:
    """The datatype whose spellings a cell has, for a range of this name. Empty for any string."""
    return DECIMAL if iri in (OWL + "real", OWL + "rational") else literal("", iri).datatype
