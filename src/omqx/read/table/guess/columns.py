"""The columns of a table, and what their titles match in the ontology."""

from __future__ import annotations

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, field

from omqx.errors import Position
from omqx.model.terms import OWL, RDFS, local_name
from omqx.read.labels import LABEL, folded
from omqx.read.table.cells import MARKERS, NULLS
from omqx.read.table.classes import FlagCells
from omqx.read.table.scan import ROW, Indexes, as_name
from omqx.read.table.stated import Meaning
from omqx.read.table.titles import GENERIC, TYPE, TYPES, Titles, is_index, stems, without_language

NUMBER = r"-?[0-9]+"

_MEASURE = re.compile(r"[-+]?[0-9]*[.,][0-9]+|[0-9]{1,4}[-/.:][0-9]{1,2}(?:[-/.:T ][0-9:.T Z+-]*)?")
_NUMBERING = ("id", "no", "nr", "num", "number", "code", "name")


@dataclass(eq=False)
class Field:
    """A column that has a title or a cell, with its cells in the first rows. `stated` is by `--column`.

    Several columns that count as one are a field too, and so is the row's number.
    """

    indexes: Indexes
    title: str
    sample: Sequence[str]
    meanings: list[Meaning] = field(default_factory=list)
    stated: bool = False
    has_header: bool = True

    @property
    def index(self) -> int:
        return self.indexes[0]

    @property
    def is_single(self) -> bool:
        return len(self.indexes) == 1 and self.indexes != ROW

    @property
    def label(self) -> str:
        return self.title or "+".join(str(index + 1) for index in self.indexes)

    @property
    def word(self) -> str:
        return folded(self.title)

    @property
    def filled(self) -> set[str]:
        return set(self.sample) - NULLS - MARKERS - {""}

    @property
    def is_counter(self) -> bool:
        return (
            not self.stated
            and self.has_header
            and self.is_single
            and is_index(self.title)
            and all(cell.isdigit() for cell in self.filled)
        )

    @property
    def is_flag(self) -> bool:
        return all(map(FlagCells.truth, self.filled))

    @property
    def is_numbers(self) -> bool:
        return bool(self.filled) and all(re.fullmatch(NUMBER, as_name(cell)) for cell in self.filled)

    @property
    def is_measure(self) -> bool:
        """Whether it holds dates, times or fractions, which say when or how much, and not who."""
        return bool(self.filled) and all(map(_MEASURE.fullmatch, self.filled))

    @property
    def is_specific(self) -> bool:
        """Whether its title says what it names, as `tailnum` does and `id` does not."""
        return bool(self.word) and self.word not in (*GENERIC, *_NUMBERING, "pk", "ref")

    @property
    def identifies(self) -> bool:
        """Whether its title is like `staff number`."""
        return self.word.endswith(_NUMBERING)

    def is_called_after(self, words: Set[str]) -> bool:
        """As `ward`, `wards` and `ward_id` are after a ward."""
        return not words.isdisjoint(stems(self.word))

    def means(self, iri: str) -> bool:
        return any(meaning.iri == iri for meaning in self.meanings)


def match_titles(fields: Sequence[Field], titles: Titles, position: Position) -> None:
    """A loose match counts only for a property that no other column has."""
    for loosely in (False, True):
        taken = {meaning.iri for column in fields for meaning in column.meanings}
        for column in fields:
            if column.title and not column.meanings:
                title, language = without_language(column.title)
                if (iri := _matched(column, title, titles, loosely, position)) and not (
                    loosely and iri in taken
                ):
                    column.meanings.append(Meaning(iri, language=language))


def _matched(column: Field, title: str, titles: Titles, loosely: bool, position: Position) -> str | None:
    find = titles.loosely if loosely else titles.exactly
    if title == "rdf:type" or title.strip("<>") == TYPE:
        return TYPE
    if iri := titles.one(find(title, titles.properties), f"the column {title}", position):
        return iri
    if column.word in TYPES and (
        not column.filled or any(titles.loosely(c, titles.classes) for c in column.filled)
    ):
        return TYPE
    # Ones and zeros under a class may be the ids of its members.
    may_be_ids = column.filled == {"1"} or (
        column.filled == {"0", "1"} and (not column.index or titles.roles_to(titles.class_of(title)))
    )
    if column.is_flag and (column.word[:2] == "is" or not may_be_ids):
        classes = find(title, titles.classes) or (
            find(title[2:], titles.classes) if column.word[:2] == "is" else set()
        )
        if iri := titles.one(classes, f"the column {title}", position):
            return iri
    # A column of comments is seldom meant as rdfs:comment.
    found = {
        i
        for i in titles.exactly(title, titles.annotations)
        if i == LABEL or ":" in title or not i.startswith((RDFS, OWL))
    }
    return min(found, default=None)


def listed(fields: Sequence[Field]) -> str:
    shown = [repr(column.title[:40]) if column.title else column.label for column in fields]
    return ", ".join(shown[:8]) + (", …" if shown[8:] else "")


def names_of(iris: Sequence[str]) -> str:
    return " or ".join(map(local_name, iris))
