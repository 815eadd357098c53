"""Cells as R2RML reads them: exactly as they are written, in the natural form of their SQL type."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from functools import cached_property
from typing import NamedTuple

import pyoxigraph

from omqx import values
from omqx.model.literals import literal
from omqx.model.terms import XSD, Constant, Literal, local_name
from omqx.read.table.cells import Cells, check_is_value
from omqx.read.table.keys import UNRESERVED, iri_safe
from omqx.read.table.literals import BOOLEAN, DATE, DECIMAL, INTEGER, MOMENT, PLAIN
from omqx.read.table.mapping import Column
from omqx.read.table.r2rml.parse import BLANK, IRI, LITERAL, TermMap
from omqx.read.table.scan import JOINT, Indexes, texts_of
from omqx.read.table.sheet import BINARY, EMPTY, NESTED, Sheet
from omqx.read.table.spellings import CellError, MisfitError
from omqx.read.table.table import DataTable

DOUBLE, HEX = XSD + "double", XSD + "hexBinary"

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
# The start of a template that is past the host, so that any unreserved cell gives a valid IRI.
_PAST_HOST = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:(?://[^/?#]*[/?#]|[^/])")


class Setting(NamedTuple):
    """What all term maps of one mapping share. `base` goes before a relative IRI."""

    base: str
    nulls: tuple[str, ...] = ()


def natural(text: str, datatype: str) -> str:
    """The lexical form of a cell that is not NULL, in a column with this natural datatype."""
    if datatype == HEX:
        is_spelled = text.startswith(BINARY)
        return text.removeprefix(BINARY) if is_spelled else text.encode().hex().upper()
    if text.startswith(BINARY):
        raise CellError("holds binary data")
    if text == EMPTY:
        return ""
    if datatype == MOMENT:
        return f"{text}T00:00:00" if len(text) == len("2019-03-31") else text.replace(" ", "T", 1)
    if datatype == BOOLEAN:
        return {"0": "false", "1": "true"}.get(text, text)
    if datatype == DOUBLE and text.lower().lstrip("-") in ("inf", "infinity"):
        return "-INF" if text[0] == "-" else "INF"
    if datatype in (DECIMAL, DOUBLE) and re.fullmatch(r"-?[0-9.]+[eE][-+]?[0-9]{1,2}", text):
        return format(Decimal(text), "f")
    return text


def _canonical_double(text: str) -> str:
    with suppress(InvalidOperation):
        if (number := Decimal(text)).is_finite():
            digits = "".join(map(str, number.as_tuple().digits)).strip("0") or "0"
            exponent = number.adjusted() if number else 0
            return f"{'-' if number.is_signed() else ''}{digits[0]}.{digits[1:] or '0'}E{exponent}"
    return text


class TermCells(Cells):
    """The cells of one term map, whose columns have the natural `datatypes`. NULL in any gives no term."""

    def __init__(self, term: TermMap, datatypes: Sequence[str], sheet: Sheet, setting: Setting) -> None:
        super().__init__(("", *setting.nulls))
        self._term, self._datatypes, self._base = term, datatypes, setting.base
        self._has_errors = sheet.schema is None
        self.is_literal, self.language = term.kind == LITERAL, term.language
        self.pieces = term.pieces or ("", "")
        if isinstance(term.constant, str):
            self.pieces = (term.constant,)
        is_column = bool(term.columns) and not term.pieces
        self._is_natural = self.is_literal and is_column and term.datatype is None and not term.language
        self.datatype = datatypes[0] if self._is_natural else term.datatype or ""
        if self.is_literal and is_column and not term.language and datatypes[0] in ("", self.datatype):
            self.plain = None if self._is_natural and self.datatype == DOUBLE else PLAIN.get(self.datatype)
        elif term.kind == IRI and term.pieces[1:] and set(datatypes) <= {"", INTEGER, DATE}:
            is_valid = _PAST_HOST.match(term.pieces[0]) and _is_iri("z".join(term.pieces))
            self.plain = f"{UNRESERVED}+" if is_valid else None

    def plain_meanings(self, cells: Collection[str]) -> dict[str, Constant | None]:
        if not self.plain or len(self.pieces) != 2:
            return {}
        plain = (cell for cell in filter(re.compile(self.plain).fullmatch, cells) if cell not in self.nulls)
        if self.is_literal:
            return {cell: Literal(cell, self.datatype) for cell in plain}
        return {cell: cell.join(self.pieces) for cell in plain}

    def meaning(self, cell: str) -> Constant | None:
        return self._term.constant or self._read(cell)

    def _read(self, text: str) -> Constant | None:
        term = self._term
        cells = text.split(JOINT) if term.columns[1:] else [text][: len(term.columns)]
        if len(cells) != len(term.columns):
            raise CellError("has a control character")
        if not self.nulls.isdisjoint(cells):
            return None
        for cell in cells:
            if self._has_errors or cell == NESTED:
                check_is_value(cell)
        forms = list(map(natural, cells, self._datatypes))
        if self.datatype == DATE and self._datatypes[0] == MOMENT:
            forms = [form.removesuffix("T00:00:00") for form in forms]
        if term.pieces:
            forms = list(map(iri_safe, forms)) if term.kind == IRI else forms
            forms = [piece + form for piece, form in zip(term.pieces, [*forms, ""], strict=True)]
        made = "".join(forms)
        if term.kind == BLANK:
            return "_:m_" + re.sub(r"[^A-Za-z0-9]", lambda found: f"_{ord(found[0]):X}_", made)
        return self._iri(made) if term.kind == IRI else self._literal(made)

    def _iri(self, text: str) -> str:
        iri = text if _SCHEME.match(text) else self._base + text
        if not _is_iri(iri):
            hint = None if self._base or _SCHEME.match(text) else "give the mapping an @base"
            raise CellError(f"makes {iri[:80]!r}, which is no valid IRI", hint)
        return iri

    def _literal(self, text: str) -> Literal:
        is_double = self._is_natural and self.datatype == DOUBLE
        value = literal(_canonical_double(text) if is_double else text, self.datatype, self.language)
        if value.datatype and values.fault(value):
            hint = f"mend it, or pass --null '{text[:40]}' if it means no value"
            raise MisfitError(f"is not a valid {local_name(value.datatype)}", hint)
        return value


def _is_iri(text: str) -> bool:
    try:
        pyoxigraph.NamedNode(text)
    except ValueError:
        return False
    return True


class JoinCells(Cells):
    """Each means the `subject` of every row of the `parent` table that has it in some `columns`."""

    several = True

    def __init__(
        self, datatypes: Sequence[str], parent: DataTable, columns: Indexes, subject: Column
    ) -> None:
        super().__init__(("",))
        self._datatypes, self._parent, self._columns, self._subject = datatypes, parent, columns, subject
        self.nulls, self.pieces = subject.cells.nulls, ("",)

    def _value(self, text: str, datatypes: Sequence[str]) -> tuple[str, ...] | None:
        """As SQL compares: NULL equals nothing, and 1.50 equals 1.5."""
        cells = text.split(JOINT, len(datatypes) - 1)
        if not self.nulls.isdisjoint(cells):
            return None
        forms = zip(map(natural, cells, datatypes), datatypes, strict=False)
        return tuple(
            re.sub(r"(\.\d*?)0+$", r"\1", f).rstrip(".") if d in (DECIMAL, DOUBLE) else f for f, d in forms
        )

    @cached_property
    def _subjects(self) -> dict[tuple[str, ...] | None, list[str]]:
        rows, found = self._parent.all_rows(), dict[tuple[str, ...] | None, list[str]]()
        datatypes = list(map(self._parent.sheet.datatype, self._columns))
        for cell, key in zip(
            texts_of(rows, (), self._columns), texts_of(rows, (), self._subject.indexes), strict=True
        ):
            found.setdefault(self._value(cell, datatypes), []).append(key)
        found.pop(None, None)
        return found

    def all_meanings(self, cell: str) -> Sequence[Constant]:
        keys = dict.fromkeys(self._subjects.get(self._value(cell, self._datatypes), ()))
        return [meaning for key in keys for meaning in self._subject.cells.all_meanings(key)]

    def _read(self, text: str) -> Constant | None:
        return next(iter(self.all_meanings(text)), None)


class GuardedCells(Cells):
    """The objects of a predicate that the row names. Its first `count` cells must make the IRI `wanted`."""

    several = True

    def __init__(self, predicates: Cells, count: int, wanted: str, objects: Cells) -> None:
        super().__init__(("",))
        self._predicates, self._count, self._wanted, self._objects = predicates, count, wanted, objects
        self.is_literal, self.datatype, self.pieces = objects.is_literal, objects.datatype, ("",)

    def all_meanings(self, cell: str) -> Sequence[Constant]:
        cells = cell.split(JOINT, self._count)
        if self._predicates.meaning(JOINT.join(cells[: self._count])) != self._wanted:
            return ()
        return self._objects.all_meanings("".join(cells[self._count :]))

    def _read(self, text: str) -> Constant | None:
        return next(iter(self.all_meanings(text)), None)
