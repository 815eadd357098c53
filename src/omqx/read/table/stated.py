"""`--column`: what the user says that a column or a table holds."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from omqx.errors import InputError, Position
from omqx.read.labels import LABEL, folded
from omqx.read.names import Names
from omqx.read.table.scan import ROW, Indexes
from omqx.read.table.titles import TYPE, Titles, without_language

if TYPE_CHECKING:
    from omqx.read.table.table import DataTable

KEY, NOTHING = "key", ""
OPTION = Position("--column")

_WORDS = {KEY: KEY, "": NOTHING, "type": TYPE, "rdf:type": TYPE, "label": LABEL}
_MEANING = re.compile(
    r"(?s)(?P<name>.*?)(?: as (?P<prefix>[\w-]*)\*| via (?P<via>.+?))?"
    r"(?: split (?P<split>\S+)|(?P<whole> whole))?"
)
_SEPARATORS = {"space": " ", "tab": "\t", "newline": "\n"}


class Meaning(NamedTuple):
    """`iri` is a predicate, or TYPE, KEY or NOTHING.

    `prefix` goes before each name in the column, or else they are rows of the table or column `via`.
    A cell lists several with `split` between them, or is known to be `whole`.
    """

    iri: str
    inverse: bool = False
    language: str = ""
    prefix: str | None = None
    via: str = ""
    split: str = ""
    whole: bool = False


def separator_word(separator: str) -> str:
    """What `split` takes for it."""
    return next((word for word, sign in _SEPARATORS.items() if sign == separator), separator)


def option_for(table: DataTable, column: str, meaning: str) -> str:
    """The option that says this of one table's column, as a shell takes it."""
    title = ".".join([*table.sheet.names[:1], column])
    return f"--column {shlex.quote(f'{title}={meaning}')}"


class ColumnOptions:
    """A title may be a column's number, and may follow its table's name and a dot.

    `Table.*` is the table, `#` the row's number, and `A+B` two columns as one.
    """

    def __init__(self, pairs: Sequence[tuple[str, str]], names: Names) -> None:
        self._pairs = pairs
        self._names = names
        self._used: set[str] = set()
        ends = [end for title, _ in pairs for end in (title, title.rpartition(".")[2])]
        said = {folded(part) for end in ends for part in (end, *end.split("+"))}
        self.titles = Titles(names, {word for word in said if word and not word.isdigit()})

    def of_table(self, names: Sequence[str]) -> str | None:
        """The name that the table should have, which is empty if it is to be left out."""
        for title, meaning in self._pairs:
            if title == "*" or (title.endswith(".*") and folded(title) in map(folded, names)):
                self._used.add(title)
                return meaning and f"<{self._meaning(meaning).iri}>"
        return None

    def of_columns(
        self, tables: Sequence[str], titles: Sequence[str], width: int
    ) -> dict[Indexes, list[Meaning]]:
        """What is said of this table's column comes before what is said of every table's."""
        own: dict[Indexes, list[tuple[str, str]]] = {}
        general: dict[Indexes, list[tuple[str, str]]] = {}
        for title, meaning in self._pairs:
            for indexes in columns_called(title, titles, width):
                general.setdefault(indexes, []).append((title, meaning))
            for dot in (found.start() for found in re.finditer(r"\.", title)):
                if folded(title[:dot]) in map(folded, tables):
                    for indexes in columns_called(title[dot + 1 :], titles, width):
                        own.setdefault(indexes, []).append((title, meaning))
        said = general | own
        self._used.update(title for pairs in said.values() for title, _ in pairs)
        meanings = {indexes: [self._meaning(text) for _, text in pairs] for indexes, pairs in said.items()}
        for indexes, several in meanings.items():
            allowed = {KEY} if indexes == ROW else {KEY, *self.titles.roles}
            if (indexes == ROW or indexes[1:]) and any(m.iri not in allowed or m.split for m in several):
                what = "the key" if indexes == ROW else "the key, or refer to a row"
                raise InputError(f"{said[indexes][0][0]} can only be {what}", OPTION)
        return meanings

    def unused(self) -> list[str]:
        return [f"--column: no table has {title!r}" for title, _ in self._pairs if title not in self._used]

    def _meaning(self, text: str) -> Meaning:
        titles, inverse = self.titles, text.startswith("^")
        text = text.removeprefix("^")
        # A label may end like the rest of a meaning, as `part of whole` does.
        is_label = not text.endswith("*") and text in self._names.labels.bearers
        parts = _MEANING.fullmatch("" if is_label else text)
        assert parts
        name, language = without_language(text if is_label else parts["name"])
        if name in _WORDS:
            iri = _WORDS[name]
        else:
            found = titles.exactly(name, titles.everything)
            iri = titles.one(found, name, OPTION) or self._names.predicate(self._names.ref_for(name, OPTION))
        if inverse and iri not in self._names.signature.roles:
            raise InputError(f"{name} is no object property, so it has no inverse", OPTION)
        if (parts["prefix"] is not None or parts["via"]) and iri not in {KEY, *titles.roles, *titles.classes}:
            raise InputError(f"only names can have a prefix or refer to a table, and {name} has none", OPTION)
        if parts["split"] and iri in {KEY, *titles.only_classes}:
            raise InputError("a row has one key, so that cannot be split", OPTION)
        split = _SEPARATORS.get(parts["split"], parts["split"] or "")
        return Meaning(
            iri, inverse, language, parts["prefix"], parts["via"] or "", split, bool(parts["whole"])
        )


def columns_called(text: str, titles: Sequence[str], width: int) -> Iterator[Indexes]:
    """A title counts before a number, and before the sum of two titles."""
    words = list(map(folded, titles))
    if text.strip() == "#":
        yield ROW
    elif text in titles or "+" not in text.strip("+"):
        word = folded(text)
        if word in words and word:
            yield from ((index,) for index, other in enumerate(words) if other == word)
        elif word.isdecimal() and 0 < int(word[:9]) <= width:
            yield (int(word) - 1,)
    else:
        found = [next(columns_called(part, titles, width), ROW) for part in text.split("+")]
        if ROW not in found:
            yield tuple(indexes[0] for indexes in found)
