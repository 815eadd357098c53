"""Cells that give their row a class: by naming it, or by saying yes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from omqx.errors import InputError, Position
from omqx.model.terms import Constant, local_name
from omqx.read.labels import folded
from omqx.read.names import BARE, CLASS, Names
from omqx.read.table.cells import Cells, Remark
from omqx.read.table.spellings import TRUTHS, CellError
from omqx.read.table.titles import Titles

if TYPE_CHECKING:
    pass


class FlagCells(Cells):
    """Yes or no to one class. A yes means the class, and a no means no fact."""

    def __init__(self, iri: str, nulls: Sequence[str] | None) -> None:
        super().__init__(nulls)
        self._iri = iri

    @staticmethod
    def truth(text: str) -> str | None:
        return "true" if text in ("x", "X", "✓", "✔") else TRUTHS.get(text.lower())

    def _read(self, text: str) -> str | None:
        if (truth := self.truth(text)) is None:
            raise CellError(f"says neither yes nor no to {local_name(self._iri)}")
        return self._iri if truth == "true" else None


class ClassCells(Cells):
    """Each names a class. One that the ontology lacks is new, unless it looks like a slip."""

    def __init__(self, names: Names, titles: Titles, nulls: Sequence[str] | None) -> None:
        super().__init__(nulls)
        self._names = names
        self._titles = titles

    def _read(self, text: str) -> str:
        titles, ref = self._titles, self._names.ref_for(text)
        if not ref.text:
            raise CellError("is an empty IRI")
        try:
            if iri := titles.one(titles.loosely(text, titles.classes), text, Position("")):
                return iri
            if re.search("[,;|]", text) and ref.form == BARE:
                raise CellError(
                    "names several classes", "say what parts them, as in --column 'type=type split ;'"
                )
            if folded(text) == "thing":
                return self._names.predicate(self._names.ref_for("owl:Thing"), CLASS)
            self._names.check_new(ref, CLASS)
            return self._names.new_predicate(ref)
        except InputError as error:
            raise CellError(f"is not a class ({error.message})", error.hint) from None

    def remark(self, cell: str, meaning: Constant | None) -> Remark | None:
        if (
            meaning
            and self._titles.classes
            and meaning not in self._titles.classes
            and "/owl#" not in meaning
        ):
            return Remark("is no class of the ontology, so no axiom applies to its members")
        return super().remark(cell, meaning)
