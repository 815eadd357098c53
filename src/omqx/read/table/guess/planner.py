"""Decides the layout of a table from its name, its header and its first rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from omqx.errors import InputError, Position
from omqx.model.document import Document, Unread
from omqx.model.terms import local_name
from omqx.read.names import Names
from omqx.read.table import TableOptions
from omqx.read.table import mapping as layout
from omqx.read.table.cells import Cells, ClassCells, FlagCells, Individuals, NameCells
from omqx.read.table.guess import columns
from omqx.read.table.guess.columns import Field
from omqx.read.table.guess.header import Headers, Top, UnclearHeaderError
from omqx.read.table.guess.topic import Topic
from omqx.read.table.mapping import FOOTER_ROWS, Column, TableMap, is_footer
from omqx.read.table.sheet import Row, Sheet, shown, trimmed
from omqx.read.table.stated import KEY, NOTHING, ColumnOptions, Meaning
from omqx.read.table.titles import TYPE

if TYPE_CHECKING:
    from omqx.read.table.guess.ranges import ValueColumns

_VALUE = re.compile(r"-?[0-9][0-9.,:/ T-]*|(?i:true|false)")


class Context:
    """What the tables of one call share."""

    def __init__(
        self, sheets: Sequence[Sheet], names: Names, mapping: ColumnOptions, options: TableOptions
    ) -> None:
        self.names = names
        self.mapping = mapping
        self.options = options
        self.headers = Headers(sheets, names, mapping.titles, options.header)
        self.individuals = Individuals(names)

    @cached_property
    def values(self) -> ValueColumns:
        from omqx.read.table.guess.ranges import ValueColumns

        return ValueColumns(self.names, self.options)


class LayoutPlanner:
    """What it leaves out of the table, it reports in the document."""

    def __init__(self, sheet: Sheet, document: Document, context: Context) -> None:
        self._sheet = sheet
        self._document = document
        self._context = context
        self._names = context.names
        self._titles = context.mapping.titles
        self._position = Position(sheet.place)
        self._prefix = ""
        self._stated = context.mapping.of_table(sheet.names)
        self._topic = Topic(sheet, self._stated, document, self._names, self._titles)

    def plan(self) -> TableMap | None:
        """None for a table that holds no facts."""
        sheet, topic = self._sheet, self._topic
        if self._stated == NOTHING:
            return None
        try:
            top = self._context.headers.top_of(sheet, topic.name, self._has_values(topic.property))
        except UnclearHeaderError:
            if topic or sheet.alone:
                raise
            topic.leave_out()
            return None
        self._position = sheet.position(top.start - 1) if top.titles else self._position
        fields, width = self._fields(top)
        wanted = [column for column in fields if not column.means(NOTHING)]
        if top.titles and len(wanted) > (2 if topic.property and not topic.classes else 1):
            wanted = [column for column in wanted if not column.is_counter] or wanted
        if not topic.settle(wanted):
            topic.leave_out()
            return None
        key = self._assign(fields, wanted, top)
        if not (topic or any(column.means(TYPE) for column in fields)):
            topic.take_from(key)
        self._document.notes += top.notes
        if not sheet.rows[top.start :]:
            self._document.notes.append(f"{sheet.place}: the table has no rows")
        self._report(fields, key)
        return self._layout(top, width, fields, key)

    def _has_values(self, iri: str | None) -> bool:
        signature = self._names.signature
        return (
            iri in signature.data_properties and iri not in signature.roles
        ) or iri in self._titles.annotations

    def _fields(self, top: Top) -> tuple[list[Field], int]:
        sheet = self._sheet
        rows = [trimmed(row) for row in sheet.rows[top.start :]]
        for _ in range(FOOTER_ROWS):
            if rows and self._context.options.header is not False and is_footer(rows[-1], 0, lambda _: False):
                rows.pop()
        widths = Counter(map(len, rows)).most_common(1)
        width = len(top.titles) or (widths[0][0] if widths else 2 if self._topic.property else 1)
        if (
            not top.titles
            and self._topic.property
            and not self._topic.classes
            and any(len(row) == 2 for row in rows)
        ):
            width = max(width, 2)
        fields = []
        for index in range(width):
            title = "".join(top.titles[index : index + 1])
            sample = [row[index] for row in rows if len(row) > index]
            if title or any(sample) or not (rows or top.titles):
                meanings = self._context.mapping.of_column(
                    (*sheet.names, *map(local_name, self._topic.classes)), top.titles, index
                )
                fields.append(Field(index, title, sample, meanings, bool(meanings)))
        return fields, width

    def _assign(self, fields: list[Field], wanted: list[Field], top: Top) -> Field:
        """Gives each column its meanings, and gives the key."""
        titles, topic, position = self._titles, self._topic, self._position
        is_stated, least = any(column.stated for column in wanted), 2 if topic.property else 1
        if len(wanted) == least and not is_stated:
            return self._subject(wanted[0], wanted[1], topic.property) if topic.property else wanted[0]
        if len(wanted) < least or not (top.titles or is_stated):
            if self._sheet.rows[top.start :]:
                raise self._misshapen(top, len(wanted))
            fields[:] = [Field(0, "", []), Field(1, "", [], [Meaning(topic.property or NOTHING)])][:least]
            return fields[0]
        columns.match_titles(fields, titles, position)
        if (iri := topic.property) and not any(column.means(iri) for column in fields):
            ends = [c for c in fields if not c.meanings and columns.end_of(c, iri, titles) == columns.OBJECT]
            for column in ends if len(ends) == 1 else ():
                column.meanings.append(Meaning(iri))
        key = columns.key_of(fields, "" if topic.property else topic.name, titles, position)
        topic.classes += [m.iri for m in key.meanings if key.stated and m.iri in titles.only_classes]
        self._prefix = "".join({meaning.prefix for meaning in key.meanings})
        key.meanings = [meaning for meaning in key.meanings if self._has_values(meaning.iri)]
        if topic.property and not any(column.means(topic.property) for column in fields):
            other = columns.object_of(fields, key, topic.name, titles, position)
            other.meanings.append(Meaning(topic.property))
        return key

    def _subject(self, first: Field, second: Field, iri: str) -> Field:
        swapped = columns.is_swapped(first, second, iri, self._has_values(iri), self._titles)
        if swapped is None:
            self._document.notes.append(
                f"{self._position}: took the first column as the subject, whatever its title; "
                f"pass --column '{second.title or 2}=key' if it is the second"
            )
        (first if swapped else second).meanings.append(Meaning(iri))
        return second if swapped else first

    def _misshapen(self, top: Top, count: int) -> InputError:
        rows = self._sheet.rows
        index = next(
            (i for i in range(top.start, len(rows)) if len(list(filter(None, trimmed(rows[i])))) == count),
            top.start,
        )
        hint = "give it a header that names the columns" if count > 1 else "remove titles and notes"
        if self._names.signature.guessed & {self._topic.property, *self._topic.classes}:
            hint = (
                f"declare its kind in the ontology: `{'role' if count > 1 else 'class'} {self._topic.name}`"
            )
        message = f"the row {shown(rows[index])} has {count} cell{'s' * (count != 1)}, but {self._shape([])}"
        return InputError(message, self._sheet.position(index), hint)

    def _shape(self, titles: Row) -> str:
        if len(titles) > 1:
            return f"the header has {len(titles)}"
        return f"{self._topic.name} is a " + (
            "property, with two columns" if self._topic.property else "class, with one column"
        )

    def _report(self, fields: list[Field], key: Field) -> None:
        unknown = []
        for column in columns.unmatched(fields, key):
            if near := columns.slips(column, fields, self._titles):
                reason = f"it is nearly called {columns.names_of(near)}, but not quite"
                said = f"'{column.title}={local_name(near[0])}'"
                hint = f"pass --column {said}, or '{column.title}=' if it is not wanted"
                self._document.unread.append(
                    Unread(f"the column {column.title!r}", reason, self._position, frozenset(near), hint)
                )
            else:
                unknown.append(column)
        if unknown:
            self._document.notes.append(f"{self._position}: {columns.left_out(unknown, key, self._titles)}")

    def _layout(self, top: Top, width: int, fields: list[Field], key: Field) -> TableMap:
        context = self._context
        cells = NameCells(
            context.individuals, key.sample, self._sheet.scope, True, context.options.nulls, self._prefix
        )
        used = [(c, meaning) for c in fields for meaning in c.meanings if meaning.iri not in (KEY, NOTHING)]
        valued = [(c, meaning) for c, meaning in used if self._holds_literals(c, meaning.iri)]
        literals = context.values.cells(self._sheet, valued) if valued else {}
        made = tuple(self._column(c, meaning, literals.get((c.index, meaning))) for c, meaning in used)
        titles, name = self._titles, self._topic.name

        def is_header(row: Row) -> bool:
            cells = trimmed(row)
            headings = [titles.is_heading(cell, name) for cell in cells if cell]
            return all(headings) or (any(headings) and cells == top.titles)

        present = {column.index for column in fields}
        return TableMap(
            top.start,
            max(width, len(fields)),
            Column(key.index, key.title, layout.KEY, cells),
            tuple(dict.fromkeys(self._topic.classes)),
            made,
            tuple(index for index in range(width) if index not in present),
            tuple(column.index for column in fields if column.is_counter and column is not key),
            self._shape(top.titles),
            None if context.options.header is False and not top.titles else is_header,
        )

    def _holds_literals(self, column: Field, iri: str) -> bool:
        """If the ontology leaves the kind of a property open, the cells are names unless they cannot be."""
        if iri not in self._names.signature.roles or iri not in self._names.signature.data_properties:
            return self._has_values(iri)
        facts = [document.facts for document in self._names.documents]
        hint = "declare it as an object property or as a data property"
        if any(f.roles.get(iri) for f in facts) and any(f.values.get(iri) for f in facts):
            message = f"the table may hold individuals or literals of {local_name(iri)}"
            raise InputError(message, self._position, hint)
        if not (column.filled and all(map(_VALUE.fullmatch, column.filled))):
            return False
        literals = not all(cell.removesuffix(".0").isdigit() for cell in column.filled)
        kind = "literals" if literals else "individuals"
        self._document.notes.append(f"{self._position}: took {local_name(iri)} to hold {kind}; {hint}")
        return literals

    def _column(self, column: Field, meaning: Meaning, literals: Cells | None) -> Column:
        context, iri, nulls = self._context, meaning.iri, self._context.options.nulls
        if iri == TYPE:
            return Column(
                column.index, column.title, layout.TYPE, ClassCells(self._names, self._titles, nulls)
            )
        if iri in self._titles.only_classes:
            return Column(column.index, column.title, layout.FLAG, FlagCells(iri, nulls), iri)
        if literals:
            kind = layout.NOTE if iri in self._titles.annotations else layout.VALUE
            return Column(column.index, column.title, kind, literals, iri)
        cells = NameCells(context.individuals, column.sample, self._sheet.scope, False, nulls, meaning.prefix)
        return Column(column.index, column.title, layout.ROLE, cells, iri, meaning.inverse)
