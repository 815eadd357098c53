"""`--column`: what the user says that a column or a table holds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from omqx.errors import InputError, Position
from omqx.read.labels import LABEL, folded
from omqx.read.names import Names
from omqx.read.table.titles import TYPE, Titles, without_language

KEY, NOTHING = "key", ""
_WORDS = {KEY: KEY, "": NOTHING, "type": TYPE, "rdf:type": TYPE, "label": LABEL}
_PREFIXED = re.compile(r"(.+) as ([\w-]+)\*")
_OPTION = Position("--column")


class Meaning(NamedTuple):
    """`iri` is a predicate, or TYPE, KEY or NOTHING. `prefix` goes before each name in the column."""

    iri: str
    inverse: bool = False
    language: str = ""
    prefix: str = ""


class ColumnOptions:
    """A title may be a column's number, and may follow its table's name and a dot. `Table.*` is the table."""

    def __init__(self, pairs: Sequence[tuple[str, str]], names: Names) -> None:
        self._pairs = pairs
        self._names = names
        self._used: set[str] = set()
        said = {folded(part) for title, _ in pairs for part in (title, title.rpartition(".")[2])}
        self.titles = Titles(names, {word for word in said if word and not word.isdigit()})

    def of_table(self, names: Sequence[str]) -> str | None:
        """The name that the table should have, which is empty if it is to be left out."""
        for title, meaning in self._pairs:
            if title == "*" or (title.endswith(".*") and folded(title) in map(folded, names)):
                self._used.add(title)
                return meaning and f"<{self._meaning(meaning).iri}>"
        return None

    def of_column(self, tables: Sequence[str], titles: Sequence[str], index: int) -> list[Meaning]:
        """What is said of this table's column comes before what is said of every table's."""
        called = {folded(title) for title in titles[index : index + 1]} - {""}
        called |= {str(index + 1)}.difference(map(folded, titles))
        own = [
            (title, meaning)
            for title, meaning in self._pairs
            for dot in range(len(title))
            if title[dot] == "."
            and folded(title[:dot]) in map(folded, tables)
            and folded(title[dot:]) in called
        ]
        pairs = own or [(title, meaning) for title, meaning in self._pairs if folded(title) in called]
        self._used.update(title for title, _ in pairs)
        return [self._meaning(meaning) for _, meaning in pairs]

    def unused(self) -> list[str]:
        return [f"--column: no table has {title!r}" for title, _ in self._pairs if title not in self._used]

    def _meaning(self, text: str) -> Meaning:
        titles, inverse = self.titles, text.startswith("^")
        text, prefix = parts.groups() if (parts := _PREFIXED.fullmatch(text)) else (text, "")
        name, language = without_language(text.removeprefix("^"))
        if name in _WORDS:
            iri = _WORDS[name]
        else:
            found = titles.exactly(name, titles.everything)
            iri = titles.one(found, name, _OPTION) or self._names.predicate(
                self._names.ref_for(name, _OPTION)
            )
        if inverse and iri not in self._names.signature.roles:
            raise InputError(f"{name} is no object property, so it has no inverse", _OPTION)
        if prefix and iri not in {KEY, *titles.roles, *titles.classes}:
            raise InputError(f"only names can be given a prefix, and {name} has none", _OPTION)
        return Meaning(iri, inverse, language, prefix)
