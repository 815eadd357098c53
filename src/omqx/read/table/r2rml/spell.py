"""Spells the reading of one column in R2RML, with SQL for the cells that R2RML alone would read otherwise.

    hours   37,5   N/A      CASE WHEN "hours" IN ('N/A') THEN NULL ELSE replace("hours", ',', '.') END

Each of a few forms is tried on all cells. The one with the fewest exceptions is taken, and those are listed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from omqx.model.terms import XSD, Constant, Literal
from omqx.read.table.cells import Cells
from omqx.read.table.literals import DATE, MOMENT
from omqx.read.table.r2rml.parse import IRI, LITERAL, TermMap
from omqx.read.table.r2rml.terms import Setting, TermCells
from omqx.read.table.scan import JOINT
from omqx.read.table.sheet import EMPTY, Sheet
from omqx.read.table.sources.typed import identifier, string
from omqx.read.table.spellings import CellError

Meanings = Mapping[str, Constant | None]

# What SQL and Python both do to the text of a value.
_RESPELLINGS: tuple[tuple[str, Callable[[str], str]], ...] = (
    ("trim({})", lambda text: text.strip(" ")),
    ("lower({})", str.lower),
    ("replace({}, ',', '.')", lambda text: text.replace(",", ".")),
    ("replace({}, ',', '')", lambda text: text.replace(",", "")),
    ("replace({}, ' ', 'T')", lambda text: text.replace(" ", "T")),
    ("{} || 'T00:00:00'", lambda text: text + "T00:00:00"),
)
# Where the year, the month and the day start in 31/01/2024, 01/31/2024 and 20240131.
_DATES = ((7, 4, 1), (7, 1, 4), (1, 5, 7))


class Form(NamedTuple):
    """A term map over the columns as they are, or over one more that `sql` computes as `computed` does."""

    term: TermMap
    sql: str | None = None
    computed: Callable[[str], str] = str


class Selection:
    """The columns that a logical table computes, beside those that are `taken`."""

    def __init__(self, taken: Sequence[str]) -> None:
        self._taken = {name.lower() for name in taken}
        self.items: list[str] = []

    def fresh(self, wish: str) -> str:
        names = (f"{wish[:24]} {n}" if n > 1 else wish[:24] for n in range(1, len(self._taken) + 3))
        name = next(name for name in names if name.lower() not in self._taken)
        self._taken.add(name.lower())
        return name

    def add(self, sql: str, wish: str) -> str:
        name = self.fresh(wish)
        self.items.append(f"{sql} AS {identifier(name)}")
        return name


class Speller:
    """For the `columns` of a sheet with these natural `datatypes`, whose cells have the `meanings`."""

    def __init__(
        self,
        columns: Sequence[str],
        datatypes: Sequence[str],
        sheet: Sheet,
        meanings: Meanings,
        select: Selection,
    ) -> None:
        self._columns, self._datatypes, self._sheet = tuple(columns), datatypes, sheet
        self._meanings, self._select = meanings, select

    def subject(self, cells: Cells) -> TermMap:
        """A subject has one term map, so an exception that is a name needs a form that gives whole IRIs."""
        forms = [(form, self._exceptions(form)) for form in self._forms(cells)]
        form, exceptions = min(
            ((form, found) for form, found in forms if not (form.term.pieces and any(found.values()))),
            key=lambda pair: len(pair[1]),
        )
        if not any(exceptions.values()):
            return self._guarded(form, exceptions)
        otherwise = form.sql or self._text(0)
        return TermMap(IRI, (self._select.add(self._case(exceptions, otherwise), self._columns[0]),))

    def objects(self, cells: Cells, use_forms: bool = True) -> list[TermMap]:
        forms = [(form, self._exceptions(form)) for form in self._forms(cells) if use_forms]
        form, exceptions = min(forms, key=lambda pair: len(pair[1]), default=(None, self._meanings))
        is_used = any(meaning and cell not in exceptions for cell, meaning in self._meanings.items())
        usual = (
            [self._guarded(form, exceptions)] if form and (is_used or not any(exceptions.values())) else []
        )
        return usual + self.listed(exceptions)

    def listed(self, exceptions: Meanings) -> list[TermMap]:
        """A term map for each kind of term among the exceptions."""
        kinds: dict[TermMap, dict[str, Constant | None]] = {}
        for cell, meaning in exceptions.items():
            if isinstance(meaning, Literal):
                datatype = None if meaning.language else meaning.datatype
                kinds.setdefault(TermMap(LITERAL, (), (), datatype, meaning.language), {})[cell] = meaning
            elif meaning:
                kinds.setdefault(TermMap(IRI), {})[cell] = meaning
        return [
            term._replace(columns=(self._select.add(self._case(listed, None), self._columns[0]),))
            for term, listed in kinds.items()
        ]

    def first_without(self, cells: Sequence[str], sql: str | None = None) -> str:
        """The name of a column that is the first, or `sql`, but is NULL in the rows with these cells."""
        if not (cells or sql):
            return self._columns[0]
        sql = sql or identifier(self._columns[0])
        if cells and not self._columns[1:]:
            listed = ", ".join(map(_string, cells))
            sql = f"CASE WHEN {identifier(self._columns[0])} IN ({listed}) THEN NULL ELSE {sql} END"
        elif cells:
            sql = self._case(dict.fromkeys(cells), sql)
        return self._select.add(sql, self._columns[0])

    def _guarded(self, form: Form, exceptions: Meanings) -> TermMap:
        first = self.first_without(list(exceptions), form.sql)
        return form.term._replace(columns=(first, *form.term.columns[1:]))

    def _text(self, index: int) -> str:
        name = identifier(self._columns[index])
        return f"CAST({name} AS VARCHAR)" if self._datatypes[index] or self._sheet.schema else name

    def _forms(self, cells: Cells) -> Iterator[Form]:
        """The plainest first."""
        first = self._columns[:1]
        if cells.is_literal:
            datatype = (
                None if cells.language or not (cells.datatype or self._datatypes[0]) else cells.datatype
            )
            term = TermMap(LITERAL, first, (), datatype, cells.language)
            yield Form(term)
            if self._datatypes[0] in ("", XSD + "integer"):
                yield from (Form(term, sql.format(self._text(0)), how) for sql, how in _RESPELLINGS)
                yield from (self._date(term, starts) for starts in _DATES if cells.datatype in (DATE, MOMENT))
            return
        pieces = (
            cells.pieces if len(cells.pieces) == len(self._columns) + 1 else ("",) * (len(self._columns) + 1)
        )
        yield Form(TermMap(IRI, self._columns, pieces))
        if not self._columns[1:]:
            yield Form(TermMap(IRI, first))
        parts = (
            f"{string(piece)} || replace({self._text(n)}, ' ', '%20')" for n, piece in enumerate(pieces[:-1])
        )

        def joined(text: str) -> str:
            return "".join(p + c.replace(" ", "%20") for p, c in zip(pieces, text.split(JOINT), strict=False))

        yield Form(TermMap(IRI, first), " || ".join(parts), joined)

    def _date(self, term: TermMap, starts: tuple[int, int, int]) -> Form:
        spans = list(zip(starts, (4, 2, 2), strict=True))
        end = "T00:00:00" if term.datatype == MOMENT else ""
        sql = " || '-' || ".join(f"substr({self._text(0)}, {start}, {size})" for start, size in spans)
        return Form(
            term,
            f"{sql} || {string(end)}" if end else sql,
            lambda text: "-".join(text[start - 1 : start - 1 + size] for start, size in spans) + end,
        )

    def _exceptions(self, form: Form) -> dict[str, Constant | None]:
        cells = TermCells(form.term, [""] if form.sql else self._datatypes, self._sheet, Setting(""))
        found = {}
        for cell, wanted in self._meanings.items():
            parts = cell.split(JOINT)
            text = (form.computed(cell.replace(EMPTY, "")) or EMPTY) if form.sql else cell
            try:
                is_right = (cells.meaning(text) if all(parts) else None) == wanted
            except CellError:
                is_right = False
            if not is_right:
                found[cell] = wanted
        return found

    def _case(self, exceptions: Meanings, otherwise: str | None) -> str:
        lines = []
        for cell, meaning in exceptions.items():
            parts = zip(self._columns, cell.split(JOINT, len(self._columns) - 1), strict=True)
            test = " AND ".join(f"{identifier(column)} = {_string(part)}" for column, part in parts)
            text = meaning.lexical if isinstance(meaning, Literal) else meaning
            lines.append(f"\n        WHEN {test} THEN {'NULL' if text is None else string(text)}")
        return f"CASE{''.join(lines)}{f' ELSE {otherwise}' if otherwise else ''} END"


def _string(cell: str) -> str:
    return string(cell.replace(EMPTY, ""))
