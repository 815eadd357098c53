"""A key space: cells among which equal ones surely name one individual."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property

from omqx.model.concepts import Role
from omqx.model.terms import local_name
from omqx.read.labels import folded
from omqx.read.table.guess.columns import NUMBER, Field
from omqx.read.table.guess.proposal import Context, Proposal
from omqx.read.table.guess.reference import Reference
from omqx.read.table.scan import as_name
from omqx.read.table.stated import KEY
from omqx.read.table.titles import TYPE

_FIRST_NUMBERS = 20


@dataclass(eq=False)
class KeySpace:
    """The keys of one `table`, or the cells that refer to some `classes` of which there is no table.

    `prefix` goes before each key. It is `stated` by the user, or else chosen, because of the space it `met`.
    """

    context: Context
    classes: set[str]
    table: Proposal | None
    references: list[Reference] = field(default_factory=list)
    prefix: str = ""
    stated: bool = False
    met: KeySpace | None = None

    @property
    def name(self) -> str:
        return self.table.name if self.table else self.context.titles.called(min(self.classes))

    @property
    def word(self) -> str:
        """What a prefix is made of."""
        label = (
            self.context.names.label(min(self.classes)) or local_name(min(self.classes))
            if self.classes
            else ""
        )
        word = folded(label or self.name) or "row"
        return word + "_" if word[-1].isdigit() else word

    @property
    def columns(self) -> list[tuple[Proposal, Field]]:
        if self.table:
            return [(self.table, self.table.key)]
        return [(reference.proposal, reference.column) for reference in self.references]

    @property
    def is_wide(self) -> bool:
        """Whether it says more of its rows than that they exist."""
        return bool(self.table and self.table.fields[1:])

    @property
    def is_declared(self) -> bool:
        if self.table:
            return self.table.key.indexes == self.table.schema.key
        return all(reference.certain for reference in self.references)

    @property
    def is_own_titled(self) -> bool:
        """As `ward_id` is for wards."""
        words = self.table.words if self.table else {folded(local_name(iri)) for iri in self.classes}
        return all(column.is_called_after(words) and column.word not in words for _, column in self.columns)

    @property
    def is_split(self) -> bool:
        return any(reference.meaning.split for reference in self.references)

    @cached_property
    def hinted(self) -> set[str]:
        """For a table with no class, those that its type columns and the domains of its properties give."""
        if self.classes or not self.table:
            return self.classes
        titles, found = self.context.titles, set[str]()
        for column in self.table.fields:
            for meaning in column.meanings:
                found |= titles.outline.subjects(Role(meaning.iri, meaning.inverse)) | (
                    {meaning.iri} & titles.classes
                )
                if meaning.iri == TYPE:
                    found.update(*(titles.loosely(cell, titles.classes) for cell in column.filled))
        return found

    @cached_property
    def is_entity(self) -> bool:
        """Whether it is a kind of thing that has ids, and not perhaps a selection of another table's rows."""
        return bool(self.classes) and (
            self.is_wide or bool(self.context.titles.roles_to(self.classes) or self.references)
        )

    @cached_property
    def has_numbers(self) -> bool:
        """Only the first rows count for a mere list, which may have a hundred million."""
        if self.table and self.is_wide:
            return self.table.table.scan.has(self.table.key.indexes, NUMBER)
        return any(
            re.fullmatch(NUMBER, as_name(cell)) for _, column in self.columns for cell in column.filled
        )

    @cached_property
    def counts_from_one(self) -> bool:
        if not self.table:
            return False
        table = self.table.table
        first = [str(number) for number in range(1, min(table.size, _FIRST_NUMBERS) + 1)]
        return 2 * len(table.scan.among(self.table.key.indexes, first)) > len(first)

    def options(self, other: KeySpace) -> str:
        """How to say that its individuals are the other's, and that they are not."""
        same = f"via {other.name}" if other.table else "as *"
        if self.table:
            ways = [self.table.option(self.table.key, f"{KEY} {way}") for way in (same, f"as {self.word}*")]
        else:
            ways = [" ".join(r.option(way) for r in self.references) for way in (same, f"as {self.word}*")]
        hint = f"pass {ways[0]} if it is, or {ways[1]} if not"
        return hint if self.classes else f"{hint}; --column '{self.name}.*=CLASS' gives the table a class"
