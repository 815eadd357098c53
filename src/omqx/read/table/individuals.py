"""Cells that name individuals."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from omqx.errors import InputError
from omqx.model.terms import Constant, local_name
from omqx.read.labels import minted, spaced
from omqx.read.names import BARE, Names
from omqx.read.table.cells import MARKERS, SIGNS, WORDS, Cells, Remark, has_codes
from omqx.read.table.sheet import (
    INVISIBLE,
)
from omqx.read.table.spellings import CellError

if TYPE_CHECKING:
    from omqx.read.table.mapping import KeyColumn

_NUMBERED = re.compile(r"[^\s0-9]*[0-9]\S*")
_WHOLE = re.compile(r"-?[0-9]+")


class Individuals:
    """What all columns of names share: the known names, and the columns that are `keys`.

    Those in `lists` list what their table is about, and the others are subjects of a property.
    """

    def __init__(self, names: Names) -> None:
        self.names = names
        self.keys: list[KeyColumn] = []
        self.lists: list[KeyColumn] = []
        # Such as the version 2.0 beside 2.1, where it is no whole number that was written as a float.
        self.versions: set[str] = set()

    def is_named(self, text: str) -> bool:
        """Whether a known individual has this local name. A label does not count."""
        return any(local_name(iri) == text for iri in self.names.individuals_called(self.names.ref_for(text)))

    @cached_property
    def words_as_keys(self) -> set[str]:
        """The words for no value, such as None, that name a row of some table."""
        return {word for table, column in self.keys for word in table.scan.among(column, WORDS)}


class NameCells(Cells):
    """With a `prefix`, a cell is only the end of a name in the default namespace.

    A prefix that omqx `chose` keeps two tables' numbers apart, so it leaves IRIs and known names as they are.
    """

    plain = r"[A-Za-z0-9][A-Za-z0-9_-]*"

    def __init__(
        self,
        individuals: Individuals,
        sample: Collection[str],
        scope: str,
        is_key: bool,
        nulls: Sequence[str] | None,
        prefix: str = "",
        chose: bool = False,
    ) -> None:
        super().__init__(nulls, SIGNS if is_key else MARKERS)
        self._individuals = individuals
        self._scope = scope
        self._has_codes = has_codes(sample)
        self.prefix, self._is_forced = prefix, bool(prefix) and not chose
        self.namespace = individuals.names.default + prefix
        self.pieces = (self.namespace, "")
        self.iri = None if self._is_forced else r"https?://[A-Za-z0-9_./#~-]+"
        if is_key and self._has_codes:
            self.doubtful -= {"NA"}
        self._is_key = is_key
        numbered = sum(map(bool, map(_NUMBERED.fullmatch, sample))) if is_key else 0
        self._is_numbered = numbered >= max(2, 0.6 * len(sample))
        self._stated = bool(nulls)
        if any(map(re.compile(r"[0-9]+[.,](?!0$)[0-9]+").fullmatch, sample)):
            individuals.versions.update(sample)

    @property
    def names(self) -> Names:
        return self._individuals.names

    @cached_property
    def _words(self) -> frozenset[str]:
        return frozenset(text.lower() for text in self.nulls | self.doubtful)

    @cached_property
    def special(self) -> frozenset[str]:
        known = self.names.individuals_by_name()
        return self._words | {name.lower() for name, iris in known.items() if iris != {self.namespace + name}}

    def plain_meanings(self, cells: Collection[str]) -> dict[str, Constant | None]:
        self.names.look_for(cells)
        known, words, namespace = self.names.individuals_by_name(), self._words, self.namespace
        simple = filter(re.compile(self.plain).fullmatch, cells)
        found: dict[str, Constant | None] = {
            cell: namespace + cell for cell in simple if cell not in known and cell.lower() not in words
        }
        if self.iri and len(found) < len(cells):
            found.update((cell, cell) for cell in filter(re.compile(self.iri).fullmatch, cells))
        return found

    def _is_known(self, text: str) -> bool:
        if self._stated or text not in self.nulls | self.doubtful:
            return False
        is_key = text in WORDS and not self._is_key and text in self._individuals.words_as_keys
        return is_key or (text == "NA" and self._has_codes) or self.is_individual(text)

    def is_individual(self, text: str) -> bool:
        if self._is_forced or (self.prefix and _WHOLE.fullmatch(text)):
            return False
        return bool(self.names.individuals_called(self.names.ref_for(text)))

    def _read(self, text: str) -> str:
        names = self.names
        if text.startswith("_:"):
            return f"_:{self._scope}{text[2:]}"
        if not self.is_individual(text):
            if text == "<>":
                raise CellError("is an empty IRI")
            if text.startswith(("#", "=")):
                raise CellError(
                    "looks like a comment or a formula", "remove the row, or write the name as <IRI>"
                )
            if re.fullmatch(r"[0-9][.,][0-9]+[Ee]\+[0-9]{2}", text):
                raise CellError("is a long number that has lost its last digits", "store such ids as text")
            written, text = text, text[:-2] if self._is_float(text) else spaced(text)
            if self._is_forced or (
                text == written and not self.prefix and ":" not in text and text[0] not in "<'\""
            ):
                return minted(names.default, self.prefix + text)
            if self.prefix and names.ref_for(text).form == BARE:
                return self._prefixed(names.ref_for(text).text)
        try:
            return names.individual(names.ref_for(text))
        except InputError as error:
            raise CellError(error.message.removeprefix(f"{text} "), error.hint) from None

    def _prefixed(self, text: str) -> str:
        if _WHOLE.fullmatch(text) and self._individuals.is_named(text):
            raise CellError(
                f"may be the individual {text} of another file, or one that only these tables have",
                f"add `as *` to its --column if it is the first, or `as {self.prefix}*` if it is the second",
            )
        return minted(self.names.default, self.prefix + text)

    def _is_float(self, text: str) -> bool:
        return re.fullmatch(r"-?[0-9]+[.,]0", text) is not None and text not in self._individuals.versions

    def remark(self, cell: str, meaning: Constant | None) -> Remark | None:
        text = cell.strip(INVISIBLE)
        if text.endswith((".0", ",0")) and self._is_float(text) and not self.is_individual(text):
            return Remark("is taken as a whole number, as are the like of it there")
        if " " in text and isinstance(meaning, str) and local_name(meaning) == text.replace(" ", "_"):
            if meaning in self.names.labels.bearers.get(text, ()):
                return None
            return Remark("is taken as the known name with _ for each space, as are the like of it there")
        return super().remark(cell, meaning)

    def is_unlike_the_others(self, cell: str) -> bool:
        """Words among keys that have numbers in them."""
        text = cell.strip(INVISIBLE)
        return self._is_numbered and " " in text and text[0] != "'" and not self.is_individual(text)
