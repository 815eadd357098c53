"""What a table as a whole is about: a class, a property, or nothing that its name tells."""

from __future__ import annotations

from collections.abc import Sequence

from omqx.errors import InputError, Position
from omqx.model.document import Document, Unread
from omqx.model.terms import local_name
from omqx.read.labels import folded
from omqx.read.names import CLASS, PROPERTY, Names
from omqx.read.table.guess.columns import Field, match_titles, names_of
from omqx.read.table.sheet import Sheet
from omqx.read.table.stated import KEY
from omqx.read.table.titles import KEYS, NAMES, TYPE, Titles, says_nothing, singulars, stems


class Topic:
    """Every key is a member of `classes`. One column holds `property`, which may also be TYPE."""

    def __init__(
        self, sheet: Sheet, stated: str | None, document: Document, names: Names, titles: Titles
    ) -> None:
        self._sheet = sheet
        self._document = document
        self._names = names
        self._titles = titles
        self._position = Position(sheet.place)
        self.name = sheet.names[0] if sheet.names else ""
        self.classes: list[str] = []
        self.property: str | None = None
        self._class_too: set[str] = set()
        for name in [stated] if stated else sheet.names:
            if not self:
                self._identify(name)

    def __bool__(self) -> bool:
        return bool(self.classes or self.property)

    def _identify(self, name: str) -> None:
        titles, text = self._titles, self._names.ref_for(name).text
        found = titles.loosely(name, titles.predicates) or titles.exactly(name, titles.annotations)
        if found:
            self.name = local_name(text) if name.startswith("<") else name
            self.classes = list(filter(None, [titles.one(found & titles.classes, name, self._position)]))
            self.property = titles.one(found - titles.only_classes, name, self._position)
            if self.property and not name.startswith("<"):
                self._class_too = titles.loosely(name, titles.classes)
        elif folded(name) in ("type", "types", "rdftype") or text == TYPE:
            self.name, self.property = name, TYPE

    def choose(self, fields: Sequence[Field]) -> None:
        """Lets the columns tell whether a table such as `artist` is about the class or about the property."""
        if self.property and len(self._class_too) == 1 and self._lists_members(fields):
            self.classes, self.property = list(self._class_too), None
        elif self.classes and self.property:
            others = self._titles.properties - {self.property}
            if len(fields) != 2 or self._titles.loosely(fields[1].title, others):
                self.property = None
            else:
                self.classes = []

    def _lists_members(self, fields: Sequence[Field]) -> bool:
        """Whether the rows have a key of their own, and no other column could hold the property."""
        schema, own = self._sheet.schema, set(singulars(folded(self.name)))
        if len(fields) == 1 or any(column.means(KEY) and column.is_called_after(own) for column in fields):
            return True
        declared = schema.key if schema and schema.key not in [k.columns for k in schema.foreign_keys] else ()
        keys = [c for c in fields if c.indexes == declared]
        keys = keys or [c for c in fields if c.word == "id" or c.is_called_after(own)][:1]
        others = [column for column in fields if column not in keys]
        if not keys:
            return False
        if any(column.is_called_after(own) and not column.word.endswith("name") for column in others):
            return keys[0].is_called_after(own)  # As in city(city_id, city), but not in city(id, city).
        if keys[0].indexes == declared or len(others) > 1:
            return True
        values = self._titles.everything - self._titles.roles - self._titles.classes
        return others[0].word.endswith(NAMES) or bool(self._titles.loosely(others[0].title, values))

    def settle(self, fields: Sequence[Field]) -> bool:
        """Looks at the columns if the name says nothing. False if the table is to be left out."""
        return bool(self) or self._introduce(fields)

    def _introduce(self, fields: Sequence[Field]) -> bool:
        """A file of one or two columns may bring a new predicate. A sheet may be notes."""
        sheet, is_wide = self._sheet, self._is_wide(fields)
        if sheet.stated or (sheet.whole_file and self.name and not is_wide and len(fields) <= 2):
            kind = PROPERTY if len(fields) == 2 and not (is_wide and self.name[0].isupper()) else CLASS
            ref = self._names.ref_for(self.name, self._position)
            self._document.notes += self._names.check_new(ref, kind)
            iri = self._names.new_predicate(ref)
            self.classes, self.property = ([iri], None) if kind == CLASS else ([], iri)
            return True
        if not is_wide and sheet.alone:
            raise InputError(
                "neither the name of this table nor that of a column is in the ontology",
                self._position,
                "name the table, as in --data Staff=export.csv or data={'Staff': frame}, or pass --column",
            )
        return is_wide

    def _is_wide(self, fields: Sequence[Field]) -> bool:
        """Whether the columns tell what the table holds."""
        if not fields or any(column.stated for column in fields):
            return bool(fields)
        probes = [Field(column.indexes, column.title, column.sample) for column in fields]
        match_titles(probes, self._titles, self._position)
        matched = [p for p in probes if p.meanings and p.word not in ("name", "label", "id")]
        if says_nothing(self.name) or not self._sheet.whole_file:
            return bool(fields[1:] and matched) or (
                says_nothing(self.name) and bool(self._class_of(fields[0]))
            )
        if len(fields) != 2:
            return bool(fields[1:] and matched)
        # In advises.csv, the titles `person,supervisor` only say who is who.
        own = set(singulars(folded(self.name)))
        return bool(matched) and any(p.word in KEYS or own.intersection(stems(p.word)) for p in probes)

    def _class_of(self, key: Field) -> str | None:
        return self._titles.one(self._titles.class_of(key.title), key.title, self._position)

    def take_from(self, key: Field) -> None:
        """For a table that gives its rows no class."""
        if says_nothing(self.name):
            self.classes = list(filter(None, [self._class_of(key)]))
        else:
            self.is_slip("its rows have no class")

    def is_slip(self, effect: str) -> bool:
        """Reports a loss if the table is nearly called after a predicate."""
        if near := self._titles.near(self.name, self._titles.predicates):
            reason = f"it is nearly called {names_of(near)}, but not quite, so {effect}"
            hint = f"rename it, or pass --column '{self.name}.*={local_name(near[0])}'"
            lost = Unread(f"the table {self.name}", reason, self._position, frozenset(near), hint)
            self._document.unread.append(lost)
        return bool(near)
