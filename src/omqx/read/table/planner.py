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
from omqx.read.labels import folded
from omqx.read.names import CLASS, PROPERTY, Names
from omqx.read.table import TableOptions, columns, layout
from omqx.read.table.cells import Cells, ClassCells, FlagCells, Individuals, NameCells
from omqx.read.table.columns import Field
from omqx.read.table.header import Headers, Top, UnclearHeaderError
from omqx.read.table.layout import FOOTER_ROWS, Column, Layout, is_footer
from omqx.read.table.mapping import KEY, NOTHING, Mapping, Meaning
from omqx.read.table.sheet import Row, Sheet, shown, trimmed
from omqx.read.table.titles import TOTALS, TYPE, says_nothing

if TYPE_CHECKING:
    from omqx.read.table.ranges import ValueColumns


class Context:
    """What the tables of one call share."""

    def __init__(
        self, sheets: Sequence[Sheet], names: Names, mapping: Mapping, options: TableOptions
    ) -> None:
        self.names = names
        self.mapping = mapping
        self.options = options
        self.headers = Headers(sheets, names, mapping.titles, options.header)
        self.individuals = Individuals(names)

    @cached_property
    def values(self) -> ValueColumns:
        from omqx.read.table.ranges import ValueColumns

        return ValueColumns(self.names, self.options)


class Planner:
    """What it leaves out of the table, it reports in the document."""

    def __init__(self, sheet: Sheet, document: Document, context: Context) -> None:
        self._sheet = sheet
        self._document = document
        self._context = context
        self._names = context.names
        self._titles = context.mapping.titles
        self._position = Position(sheet.place)
        self._name = sheet.names[0] if sheet.names else ""
        self._classes: list[str] = []
        self._property: str | None = None

    def plan(self) -> Layout | None:
        """None for a table that holds no facts."""
        sheet, mapping = self._sheet, self._context.mapping
        stated = mapping.of_table(sheet.names)
        if stated == NOTHING:
            return None
        self._identify([stated] if stated else sheet.names)
        is_known = bool(self._classes or self._property)
        if not sheet.rows and not (is_known or sheet.alone):
            return None
        try:
            top = self._context.headers.top_of(sheet, self._name, self._has_values(self._property))
        except UnclearHeaderError:
            if is_known or sheet.alone:
                raise
            return self._skip()
        self._position = sheet.position(top.start - 1) if top.titles else self._position
        fields, width = self._fields(top)
        key = self._assign(fields, top)
        if key is None:
            return self._skip()
        self._document.notes += top.notes
        if not sheet.rows[top.start :]:
            self._document.notes.append(f"{sheet.place}: the table has no rows")
        self._report(fields, key)
        return self._layout(top, width, fields, key)

    def _identify(self, names: Sequence[str]) -> None:
        """What the table's name says. It may be both a class and a property."""
        titles = self._titles
        for name in names:
            ref = self._names.ref_for(name)
            found = titles.loosely(name, titles.classes | titles.properties) or titles.exactly(
                name, titles.annotations
            )
            if not found and (folded(name) in ("type", "types", "rdftype") or ref.text == TYPE):
                self._name, self._property = name, TYPE
                return
            if found:
                self._name = local_name(ref.text) if name.startswith("<") else name
                self._classes = list(filter(None, [titles.one(found & titles.classes, name, self._position)]))
                self._property = titles.one(
                    found - titles.classes | found & titles.properties, name, self._position
                )
                return

    def _has_values(self, iri: str | None) -> bool:
        return iri in self._names.signature.data_properties or iri in self._titles.annotations

    def _fields(self, top: Top) -> tuple[list[Field], int]:
        sheet = self._sheet
        rows = [trimmed(row) for row in sheet.rows[top.start :]]
        for _ in range(FOOTER_ROWS):
            if rows and self._context.options.header is not False and is_footer(rows[-1], 0, lambda _: False):
                rows.pop()
        widths = Counter(map(len, rows)).most_common(1)
        width = len(top.titles) or (widths[0][0] if widths else 2 if self._property else 1)
        if not top.titles and self._property and not self._classes and any(len(row) == 2 for row in rows):
            width = max(width, 2)
        fields = []
        for index in range(width):
            title, sample = (
                "".join(top.titles[index : index + 1]),
                [row[index] for row in rows if row[index:]],
            )
            if title or any(sample) or not (rows or top.titles):
                meanings = self._context.mapping.of_column(sheet.names, top.titles, index)
                fields.append(Field(index, title, sample, meanings, bool(meanings)))
        return fields, width

    def _assign(self, fields: list[Field], top: Top) -> Field | None:
        """Gives each column its meanings, and gives the key."""
        titles, position = self._titles, self._position
        wanted = [column for column in fields if not column.means(NOTHING)]
        if top.titles and len(wanted) > (2 if self._property and not self._classes else 1):
            wanted = [c for c in wanted if not c.is_counter] or wanted
        is_stated = any(column.stated for column in wanted)
        if self._classes and self._property:
            has_more = len(wanted) != 2 or any(
                titles.loosely(c.title, titles.properties - {self._property}) for c in wanted[1:] if c.title
            )
            self._classes, self._property = (self._classes, None) if has_more else ([], self._property)
        if not (self._classes or self._property) and not self._introduce(wanted, is_stated):
            return None
        if self._property and len(wanted) == 2 and not is_stated:
            key, other = columns.pair_of(wanted, self._property, self._has_values(self._property), titles)
            other.meanings.append(Meaning(self._property))
            return key
        if (
            not wanted
            or (self._property and len(wanted) < 2)
            or (len(wanted) > 1 and not (top.titles or is_stated))
        ):
            if not self._sheet.rows[top.start :]:
                return self._without_rows(fields)
            raise self._misshapen(top, len(wanted))
        if len(wanted) == 1 and not is_stated:
            return wanted[0]
        columns.match_titles(fields, titles, position)
        key = columns.key_of(fields, "" if self._property else self._name, titles, position)
        # A column of names that is called after a class does not say yes or no to it.
        self._classes += [
            m.iri for m in key.meanings if key.stated and m.iri in titles.classes - titles.properties
        ]
        key.meanings = [m for m in key.meanings if self._has_values(m.iri)]
        if self._property and not any(column.means(self._property) for column in fields):
            columns.object_of(fields, key, self._name, titles, position).meanings.append(
                Meaning(self._property)
            )
        if not (self._classes or self._property or any(column.means(TYPE) for column in fields)):
            self._without_class(key)
        return key

    def _without_rows(self, fields: list[Field]) -> Field:
        fields[:] = [Field(0, "", []), *[Field(1, "", [], [Meaning(iri)]) for iri in [self._property] if iri]]
        return fields[0]

    def _introduce(self, wanted: list[Field], is_stated: bool) -> bool:
        """For a table whose name the ontology lacks. Whether it can be read."""
        sheet, titles = self._sheet, self._titles
        probes = [Field(column.index, column.title, column.sample) for column in wanted]
        columns.match_titles(probes, titles, self._position)
        matched = [p for p in probes if p.meanings and p.word not in ("name", "label", "id")]
        is_named = sheet.alone and not says_nothing(self._name)
        if len(wanted) == 2 and is_named:  # The name may be that of a new property.
            matched = [p for p in matched if p.means(TYPE) or titles.exactly(p.title, titles.properties)]
        has_class = len(wanted) > 0 and not is_named and bool(self._class_of(wanted[0]))
        is_wide = is_stated or (len(wanted) > 1 and bool(matched)) or has_class
        if sheet.stated or (sheet.alone and self._name and not is_wide and len(wanted) <= 2):
            kind = PROPERTY if len(wanted) == 2 and not is_stated else CLASS
            ref = self._names.ref_for(self._name, Position(sheet.place))
            self._document.notes += self._names.check_new(ref, kind)
            iri = self._names.new_predicate(ref)
            self._classes, self._property = ([iri], None) if kind == CLASS else ([], iri)
            return True
        if has_class and len(wanted) == 1:
            self._without_class(wanted[0])
        if not is_wide and sheet.alone:
            raise InputError(
                "neither the name of this table nor that of a column is in the ontology",
                self._position,
                "name the table, as in --data Staff=export.csv or data={'Staff': frame}, or pass --column",
            )
        return is_wide

    def _class_of(self, key: Field) -> str | None:
        words = [key.title, re.sub(r"(?i)[ _-]?(?:id|name)$", "", key.title)]
        found = next(
            filter(None, (self._titles.loosely(word, self._titles.classes) for word in words if word)), set()
        )
        return self._titles.one(found, key.title, self._position)

    def _without_class(self, key: Field) -> None:
        sheet, place = self._sheet, self._sheet.place
        is_named = not says_nothing(self._name)
        if not is_named and (iri := self._class_of(key)):
            self._classes = [iri]
        elif is_named and not self._is_slip("its rows have no class"):
            how = "--data CLASS=FILE" if sheet.alone else f"--column '{self._name}.*=CLASS'"
            self._document.notes.append(
                f"{place}: no class is called {self._name}, so its rows have none; pass {how}"
            )

    def _skip(self) -> None:
        if not self._is_slip("it was left out"):
            self._document.notes.append(
                f"{self._sheet.place}: left out, as the ontology has neither its name nor that of a column; "
                f"pass --column '{self._name}.*=NAME' to read it, or '{self._name}.*=' if it is not wanted"
            )

    def _is_slip(self, effect: str) -> bool:
        near = self._titles.near(self._name, self._titles.classes | self._titles.properties)
        if near:
            reason = f"it is nearly called {columns.names_of(near)}, but not quite, so {effect}"
            hint = f"rename it, or pass --column '{self._name}.*={local_name(near[0])}'"
            self._document.unread.append(
                Unread(f"the table {self._name}", reason, Position(self._sheet.place), frozenset(near), hint)
            )
        return bool(near)

    def _misshapen(self, top: Top, count: int) -> InputError:
        rows = self._sheet.rows
        index = next(
            (i for i in range(top.start, len(rows)) if len(list(filter(None, trimmed(rows[i])))) == count),
            top.start,
        )
        hint = "give it a header that names the columns" if count > 1 else "remove titles and notes"
        message = f"the row {shown(rows[index])} has {count} cell{'s' * (count != 1)}, but {self._shape([])}"
        return InputError(message, self._sheet.position(index), hint)

    def _shape(self, titles: Row) -> str:
        if len(titles) > 1:
            return f"the header has {len(titles)}"
        return f"{self._name} is a " + (
            "property, with two columns" if self._property else "class, with one column"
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
            self._document.notes.append(f"{self._position}: {columns.left_out(unknown, key)}")

    def _layout(self, top: Top, width: int, fields: list[Field], key: Field) -> Layout:
        context = self._context
        cells = NameCells(context.individuals, key.sample, self._sheet.scope, True, context.options.nulls)
        used = [(c, meaning) for c in fields for meaning in c.meanings if meaning.iri not in (KEY, NOTHING)]
        valued = [(c, meaning) for c, meaning in used if self._has_values(meaning.iri)]
        literals = context.values.cells(self._sheet, valued) if valued else {}
        made = tuple(self._column(c, meaning, literals.get((c.index, meaning))) for c, meaning in used)
        titles, name = self._titles, self._name

        def is_header(row: Row) -> bool:
            cells = trimmed(row)
            return cells == top.titles or all(
                titles.is_heading(c, name) or folded(c) in TOTALS for c in cells if c
            )

        present = {column.index for column in fields}
        return Layout(
            top.start,
            max(width, len(fields)),
            Column(key.index, key.title, layout.KEY, cells),
            tuple(dict.fromkeys(self._classes)),
            made,
            tuple(index for index in range(width) if index not in present),
            tuple(column.index for column in fields if column.is_counter and column is not key),
            self._shape(top.titles),
            None if context.options.header is False and not top.titles else is_header,
        )

    def _column(self, column: Field, meaning: Meaning, literals: Cells | None) -> Column:
        context, iri, nulls = self._context, meaning.iri, self._context.options.nulls
        if iri == TYPE:
            return Column(
                column.index, column.title, layout.TYPE, ClassCells(self._names, self._titles, nulls)
            )
        if iri in self._titles.classes - self._titles.properties:
            return Column(column.index, column.title, layout.FLAG, FlagCells(iri, nulls), iri)
        if literals and iri in self._names.signature.roles:
            hint = "declare it as an object property or as a data property"
            raise InputError(
                f"the table may hold individuals or literals of {local_name(iri)}", self._position, hint
            )
        if literals:
            kind = layout.NOTE if iri in self._titles.annotations else layout.VALUE
            return Column(column.index, column.title, kind, literals, iri)
        cells = NameCells(context.individuals, column.sample, self._sheet.scope, False, nulls)
        return Column(column.index, column.title, layout.ROLE, cells, iri, meaning.inverse)
