"""Which column of a table is what."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from omqx.errors import InputError, Position
from omqx.model.terms import OWL, RDFS, local_name
from omqx.read.labels import LABEL, folded
from omqx.read.table.cells import MARKERS, NULLS, FlagCells
from omqx.read.table.stated import KEY, Meaning
from omqx.read.table.titles import (
    ENDS,
    KEYS,
    NAMES,
    STARTS,
    TYPE,
    TYPES,
    Titles,
    is_index,
    singulars,
    stems,
    without_language,
)

SUBJECT, OBJECT = "subject", "object"


@dataclass
class Field:
    """A column that has a title or a cell, with its cells in the first rows. `stated` is by `--column`."""

    index: int
    title: str
    sample: Sequence[str]
    meanings: list[Meaning] = field(default_factory=list)
    stated: bool = False

    @property
    def word(self) -> str:
        return folded(self.title)

    @property
    def filled(self) -> set[str]:
        return set(self.sample) - NULLS - MARKERS - {""}

    @property
    def is_counter(self) -> bool:
        return not self.stated and is_index(self.title) and all(cell.isdigit() for cell in self.filled)

    @property
    def is_flag(self) -> bool:
        return all(map(FlagCells.truth, self.filled))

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
        column.filled == {"0", "1"} and (not column.index or titles.roles_to(title))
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


def key_of(fields: Sequence[Field], table: str, titles: Titles, position: Position) -> Field:
    """The column that names what each row is about."""
    stated = [column for column in fields if column.means(KEY)]
    stated = stated or [
        c for c in fields if c.stated and not c.is_flag and any(map(c.means, _classes(c, titles)))
    ]
    if len(stated) > 1:
        raise InputError(f"{_listed(stated)} are each given as the key, but a table has one", position)
    free = [column for column in fields if not column.meanings and not column.is_counter]
    usable = [column for column in fields if not column.stated and not column.is_counter]
    plain = [c for c in usable if not any(meaning.iri in titles.roles for meaning in c.meanings)]
    own = set(singulars(folded(table))) - {""}
    # Of the columns that nothing is called after, one with gaps is hardly the key if another has none.
    full = [c for c in free if "" not in c.sample] or free
    first = [c for c in usable[:1] if c in full or c not in free]
    names = [c for c in usable if c.word in NAMES]
    likeliest_first = (
        stated,
        *([c for c in usable if c.word == word] for word in KEYS[:3]),
        [c for c in plain if c.word.removesuffix("id") in own and c.word not in own],
        [c for c in free if c.word in (*KEYS, *STARTS)],
        [c for c in free if own.intersection(stems(c.word))],
        [c for c in first if c in free and (not names or not any(" " in cell for cell in c.filled))],
        [c for c in names if c in free],
        names,
        [c for c in free if titles.is_heading(c.title) or full == [c]],
        [c for c in first if _identifies(c, titles)],
        [c for c in fields if c.is_counter and not c.title],
    )
    for columns in likeliest_first:
        if columns:
            return columns[0]
    raise InputError(
        f"none of the columns {_listed(fields)} says what each row is about",
        position,
        "add a column id, or pass --column TITLE=key",
    )


def _classes(column: Field, titles: Titles) -> list[str]:
    return [meaning.iri for meaning in column.meanings if meaning.iri in titles.only_classes]


def _identifies(column: Field, titles: Titles) -> bool:
    """Such as a staff number, which is a value too."""
    about = any(column.word.endswith(end) for end in ("id", "no", "nr", "number", "code", "name"))
    return about and len(column.filled) == len(column.sample)


def end_of(column: Field, iri: str, titles: Titles) -> str | None:
    """Which end of a property the column is, if its title names just the domain or just the range."""
    ends = {role.inverse for role in titles.roles_to(column.title) if role.iri == iri}
    return None if len(ends) != 1 else SUBJECT if ends.pop() else OBJECT


def is_swapped(first: Field, second: Field, iri: str, has_values: bool, titles: Titles) -> bool | None:
    """Whether the titles of a property's two columns put the subject last. None if they leave a doubt.

    `parent,child` may be meant either way round.
    """
    pair = (first, second)
    if (first.word, second.word) == ("object", "subject"):
        return True
    ends = [end_of(column, iri, titles) for column in pair]
    if ends in ([OBJECT, SUBJECT], [OBJECT, None], [None, SUBJECT]):
        return ends == [OBJECT, SUBJECT] or None
    named = [c.word in TYPES if iri == TYPE else bool(titles.loosely(c.title, {iri})) for c in pair]
    if named != [True, False] or second.word in ENDS:
        return False
    is_subject = second.word == "name" or (
        titles.is_heading(second.title) and not titles.is_property(second.title)
    )
    if iri == TYPE or second.word in KEYS or (has_values and is_subject):
        return True
    numbers = [all(cell[0].isdigit() for cell in column.filled) for column in pair]
    return (has_values and numbers == [True, False]) or None


def object_of(fields: Sequence[Field], key: Field, table: str, titles: Titles, position: Position) -> Field:
    """In a property's table of more than two columns, none of which is called after it."""
    free = [
        column for column in fields if not column.meanings and not column.is_counter and column is not key
    ]
    for columns in (
        free,
        [c for c in free if c.word in ENDS],
        [c for c in free if titles.is_heading(c.title)],
    ):
        if len(columns) == 1:
            return columns[0]
    raise InputError(
        f"it is not clear which of the columns {_listed(free or fields)} holds {table}",
        position,
        f"pass --column 'TITLE={table}'",
    )


def unmatched(fields: Sequence[Field], key: Field) -> list[Field]:
    return [
        c for c in fields if not c.meanings and c is not key and not c.is_counter and (c.title or c.filled)
    ]


def slips(column: Field, fields: Sequence[Field], titles: Titles) -> list[str]:
    """The properties that the column is nearly called after, and that no other column has."""
    taken = {meaning.iri for other in fields for meaning in other.meanings}
    return titles.near(column.title, titles.properties - taken) if column.filled else []


def _listed(fields: Sequence[Field]) -> str:
    shown = [repr(column.title[:40]) if column.title else str(column.index + 1) for column in fields]
    return ", ".join(shown[:8]) + ", …" * (len(shown) > 8)


def left_out(columns: Sequence[Field], key: Field, titles: Titles) -> str:
    guesses = [(column, guess) for column in columns if (guess := _guess(column, titles))]
    column, guess = guesses[0] if guesses else (columns[0], "PROPERTY")
    title = column.title or column.index + 1
    return (
        f"left out the column{'s' * (len(columns) > 1)} {_listed(columns)}, as no property is called so"
        + f" (the key is {_listed([key])})" * (key.word not in KEYS)
        + f"; pass --column '{title}={guess}' to read it, or '{title}=' if it is not wanted"
    )


def _guess(column: Field, titles: Titles) -> str | None:
    roles = [role.iri for role in titles.roles_to(column.title) if not role.inverse]
    return "label" if column.word == "name" else titles.called(roles[0]) if len(roles) == 1 else None


def names_of(iris: Sequence[str]) -> str:
    return " or ".join(map(local_name, iris))
