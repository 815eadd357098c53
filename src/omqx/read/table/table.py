"""CSV and TSV: one file for a class (one column) or a property (two), named after it.

Closed predicates often come from tables, so a misread row is a wrong answer. Whatever is not clear
is an error.
"""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from typing import NamedTuple

from omqx.errors import InputError, Position
from omqx.model.document import Document, Unread
from omqx.model.facts import Fact
from omqx.model.literals import literal
from omqx.model.terms import Constant, local_name
from omqx.read.names import BARE, CLASS, PROPERTY, Names, Ref, composed
from omqx.read.source import Source

_HEADINGS = {
    "id", "ids", "iri", "uri", "url", "name", "names", "key", "code", "individual", "individuals", "instance",
    "member", "members", "subject", "object", "value", "from", "to", "source", "target", "domain",
    "range", "total",
}  # fmt: skip
_INVISIBLE = " \t\xa0\u200b\u202f\ufeff"
_HOW_TO_SAY = "pass --header if every table starts with one, or --no-header if none does"


class Row(NamedTuple):
    cells: list[str]
    position: Position


class Table:
    """Its rows are read first, so that each table can help to tell whether another has a header."""

    def __init__(self, source: Source, scope: str, predicate: str | None, names: Names) -> None:
        self._scope = scope
        self._names = names
        self._file = Position(source.name)
        name = source.name.replace("\\", "/").rpartition("/")[2].removesuffix(".gz")
        stem, _, extension = name.rpartition(".")
        self._ref = names.ref_for(predicate or stem, self._file)
        tabs_only = extension.lower() in ("tsv", "tab")
        self.document = Document(source.name, "TSV" if tabs_only else "CSV")
        iri = names.find_predicate(self._ref)
        widths = [1, 2]
        if iri:
            is_property = iri in names.signature.roles or iri in names.signature.data_properties
            widths = [1] * (iri in names.signature.classes) + [2] * is_property
        self._rows = _rows(source, widths, tabs_only, self._ref.text)
        self._width = len(self._rows[0].cells) if self._rows else widths[0]

    def later_cells(self) -> set[str]:
        return {cell for row in self._rows[1:] for cell in row.cells}

    def fill(self, header: bool | None, seen_elsewhere: set[str], locate: bool) -> None:
        names, document = self._names, self.document
        document.notes += names.check_new(self._ref, CLASS if self._width == 1 else PROPERTY)
        iri = names.new_predicate(self._ref)
        has_values = self._width == 2 and iri in names.signature.data_properties
        if has_values and iri in names.signature.roles:
            hint = "declare it as an object property or as a data property"
            raise InputError(
                f"the second column may hold individuals or literals of {local_name(iri)}", self._file, hint
            )
        self._named_columns = 1 if has_values else self._width
        rows = (
            self._rows[1:] if (self._has_header(seen_elsewhere) if header is None else header) else self._rows
        )
        if not rows:
            document.notes.append(f"{self._file}: the table has no rows")
        headings = self._headings()
        individuals: dict[str, str] = {}
        for cells, position in rows:
            if (
                header is not False
                and self._is_heading(cells, headings)
                and not self._all_known(cells, set())
            ):
                raise InputError(
                    f"the row {_shown(cells)} looks like a header or a total",
                    position,
                    "remove it, or pass --no-header if every row is data",
                )
            if not all(cell.strip(_INVISIBLE) for cell in cells):
                document.unread.append(Unread(_shown(cells), "a cell is empty", position))
                continue
            for cell in cells[: self._named_columns]:
                if cell not in individuals:
                    individuals[cell] = self._individual(cell, position)
            arguments: list[Constant] = [individuals[cell] for cell in cells[: self._named_columns]]
            arguments += [literal(cells[1], names.signature.ranges.get(iri, ""))] if has_values else []
            fact = Fact(iri, tuple(arguments))
            document.facts.add(fact)
            if locate:
                document.fact_positions.setdefault(fact, position)
        signature = document.signature
        properties = signature.data_properties if has_values else signature.roles
        (signature.classes if self._width == 1 else properties).add(iri)

    def _individual(self, cell: str, position: Position) -> str:
        text = cell.strip(_INVISIBLE)
        if text.startswith(("#", "=")):
            raise InputError(
                f"{text[:40]!r} looks like a comment, a formula or a spreadsheet's error",
                position,
                "remove the row, or write the name as <IRI>",
            )
        if text.startswith("_:"):
            return f"_:{self._scope}{text[2:]}"
        return self._names.individual(self._names.ref_for(text, position))

    def _has_header(self, seen_elsewhere: set[str]) -> bool:
        if not self._rows:
            return False
        cells, position = self._rows[0]
        if self._all_known(cells, seen_elsewhere):
            return False
        others = [row.cells for row in self._rows[1:]]
        written_out = bool(others) and all(self._names.ref_for(row[0]).form != BARE for row in others)
        if self._is_heading(cells, self._headings()) or (
            written_out and self._names.ref_for(cells[0]).form == BARE
        ):
            self.document.notes.append(f"{position}: took the row {_shown(cells)} as a header; {_HOW_TO_SAY}")
            return True
        numbered = [column for column in range(self._named_columns) if re.search(r"\d", cells[column])]
        if any(_shape(cells[column]) == _shape(row[column]) for column in numbered for row in others):
            return False
        if not self._is_heading(cells[:1], self._headings()) and any(
            self._all_known([c], seen_elsewhere) for c in cells[: self._named_columns]
        ):
            return False
        raise InputError(
            f"it is not clear whether the first row, {_shown(cells)}, is a header or data",
            position,
            _HOW_TO_SAY,
        )

    def _all_known(self, cells: list[str], seen_elsewhere: set[str]) -> bool:
        refs = [self._names.ref_for(cell.strip(_INVISIBLE)) for cell in cells[: self._named_columns]]
        return all(self._is_known(ref, seen_elsewhere) for ref in refs)

    def _is_known(self, ref: Ref, seen_elsewhere: set[str]) -> bool:
        if ref.form != BARE:
            return self._names.knows_individual(ref) or not self._names.find_predicate(ref)
        return self._names.knows_individual(ref) or (
            ref.text in seen_elsewhere and _key(ref.text) not in self._headings()
        )

    def _headings(self) -> set[str]:
        words = {_key(local_name(iri)) for iri in self._names.signature.predicates} | {_key(self._ref.text)}
        # A one-letter class says nothing about a one-letter individual, unless the table is its own.
        words = {word for word in words if len(word) > 1}
        return _HEADINGS | {word + ending for word in words for ending in ("", "s", "id", "name")}

    def _is_heading(self, cells: list[str], headings: set[str]) -> bool:
        return all(_key(cell) in headings or cell == self._ref.text or cell.startswith("?") for cell in cells)


def _key(cell: str) -> str:
    return re.sub(r"[\W_]", "", composed(cell).lower())


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell.strip(_INVISIBLE))


def _shown(cells: list[str]) -> str:
    return ", ".join(repr(cell[:40]) for cell in cells[:6])


def _rows(source: Source, widths: list[int], tabs_only: bool, name: str) -> list[Row]:
    """Picks the separator that gives the most columns, and then wants that many in every row."""
    text, separators = source.text, "\t,;" if tabs_only and widths != [1] else "\t" if tabs_only else ",;\t"
    if hint := re.match(r'"?sep=(.)"?\n', text):
        text, separators = text[hint.end() - 1 :], hint[1]
    readings, errors = [], []
    for separator in [separator for separator in separators if separator in text] or separators[:1]:
        try:
            readings.append(_split(text, separator, source.name))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    fitting = [rows for rows in readings if {len(row.cells) for row in rows} == {2}]
    if len(fitting) > 1 and not tabs_only:
        raise InputError(
            "it is not clear which character separates the columns",
            fitting[0][0].position,
            "start the file with a line such as sep=;",
        )
    rows = fitting[0] if fitting else max(readings, key=lambda rows: sum(len(row.cells) > 1 for row in rows))
    usual = Counter(len(row.cells) for row in rows).most_common(1)
    width = usual[0][0] if usual and usual[0][0] in widths else widths[-1]
    for cells, position in rows:
        if len(cells) != width:
            kind = "a class, with one column" if width == 1 else "a property, with two columns"
            raise InputError(
                f"the row {_shown(cells)} has {len(cells)} cell{'s' * (len(cells) != 1)}, "
                f"but {name} is {kind}",
                position,
                "remove titles, notes and other columns",
            )
    return rows


def _split(text: str, separator: str, file: str) -> list[Row]:
    """Without blank rows, and without the columns that are empty all the way down."""
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if any(cell.strip(_INVISIBLE) for cell in cells):
                rows.append(Row(cells, Position(file, line)))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"bad quoting: {error}", Position(file, line)) from None
    filled = {column for cells, _ in rows for column, cell in enumerate(cells) if cell.strip(_INVISIBLE)}
    if all(len(cells) == len(filled) for cells, _ in rows):
        return rows
    ragged = [row for row in rows if len(row.cells) > 1]
    if filled == {0} and separator != "\t" and 2 * len(ragged) < len(rows):
        message = (
            f"it is not clear whether the {separator!r} after {_shown(ragged[0].cells[:1])} is part of it"
        )
        raise InputError(message, ragged[0].position, "remove it, or put the cell in quotes")
    return [
        Row([cell for column, cell in enumerate(cells) if column in filled], position)
        for cells, position in rows
    ]
