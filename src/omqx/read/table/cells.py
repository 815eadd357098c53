"""What one cell means. That depends only on its text and its column.

A cell is *plain* if it matches its column's `plain` and, in lower case, is not among its `special`. It then
means the column's `namespace` + its text, or its text with the column's `datatype`. The patterns mean the
same to Python, DuckDB and Spark, so that an engine needs `meaning` only for the other cells.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from functools import cached_property

from omqx.errors import InputError, Position
from omqx.model.terms import Constant, local_name
from omqx.read.labels import folded, minted, spaced
from omqx.read.names import BARE, CLASS, Names
from omqx.read.table.sheet import BINARY, INVISIBLE, MERGED, NESTED, NO_DATE, ROUNDED, SHEET_ERROR, UNCOMPUTED
from omqx.read.table.spellings import TRUTHS, CellError
from omqx.read.table.titles import GENERIC, TOTALS, Titles

# What databases write for no value. The others may be meant as text or as a name, and get a warning.
NULLS = frozenset(("NULL", "\\N"))
_SIGNS = frozenset(
    ("N/A", "n/a", "N.A.", "n.a.", "<NA>", "NaN", "NaT", "null", "Null", "(null)", "-", "–", "—", "?")
)
_WORDS = frozenset(("NA", "None", "none", "nan", "nil"))
MARKERS = _SIGNS | _WORDS

_NOT_VALUES = {
    NESTED: CellError("holds a list or a record", "give each value a row of its own"),
    BINARY: CellError("holds binary data"),
    UNCOMPUTED: CellError(
        "is a formula with no result", "open the workbook in a spreadsheet program, and save it"
    ),
    ROUNDED: CellError("is a long number that has lost its last digits", "store such ids as text"),
    NO_DATE: CellError(
        "is a date or time that xlsx does not store exactly",
        "store it as text, such as 1850-06-15; format a duration as [h]:mm",
    ),
    MERGED: CellError(
        "is merged with the cell to its left, which may or may not hold for it", "unmerge the cells"
    ),
}
_NUMBERED = re.compile(r"[^\s0-9]*[0-9]\S*")


class Cells(ABC):
    """`nulls` are the cells that mean no value, and `doubtful` those that a warning should mention."""

    plain: str | None = None
    whole: str | None = None
    namespace = ""
    datatype = ""

    def __init__(self, stated: Sequence[str] | None, markers: frozenset[str] = MARKERS) -> None:
        self.nulls = frozenset(stated) if stated else NULLS | markers
        self.doubtful = frozenset() if stated else MARKERS

    @cached_property
    def special(self) -> frozenset[str]:
        return frozenset(text.lower() for text in self.nulls | self.doubtful)

    def meaning(self, cell: str) -> Constant | None:
        """None is a missing value."""
        text = cell.strip(INVISIBLE)
        if not text or (text in self.nulls and not self._is_known(text)):
            return None
        if text[0] in "#E":
            if error := _NOT_VALUES.get(text):
                raise CellError(error.cause, error.hint)
            if SHEET_ERROR.fullmatch(text):
                raise CellError(
                    "is a spreadsheet's error", f"mend it, or pass --null '{text}' if it means no value"
                )
        return self._read(text)

    def plain_meanings(self, cells: Collection[str]) -> dict[str, Constant | None]:
        """The meanings of the plain ones among many cells, faster than `meaning` gives them."""
        return {}

    def remark(self, cell: str, meaning: Constant | None) -> str | None:
        """A doubt about a cell that is not plain. It completes "the cell …"."""
        text = cell.strip(INVISIBLE)
        if text not in self.doubtful or self._is_known(text):
            return None
        if meaning is None:
            return f"is taken to mean no value; pass --null '{text}' to say so, or --null NULL if it does not"
        return f"is taken as it stands; pass --null '{text}' if it means no value, or --null NULL if not"

    def _is_known(self, text: str) -> bool:
        return False

    @abstractmethod
    def _read(self, text: str) -> Constant | None: ...


class Individuals:
    """What all columns of names share: the known names, and those in the first rows of the key columns."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self.keys: set[str] = set()
        # Such as the version 2.0 beside 2.1, where it is no whole number that was written as a float.
        self.versions: set[str] = set()


class NameCells(Cells):
    """With a `prefix`, a cell is only the end of a name in the default namespace."""

    plain = r"[A-Za-z0-9][A-Za-z0-9_-]*"

    def __init__(
        self,
        individuals: Individuals,
        sample: Collection[str],
        scope: str,
        is_key: bool,
        nulls: Sequence[str] | None,
        prefix: str = "",
    ) -> None:
        super().__init__(nulls, _SIGNS if is_key else MARKERS)
        self._individuals = individuals
        self._scope = scope
        self._has_codes = has_codes(sample)
        self.prefix = prefix
        self.namespace = individuals.names.default + prefix
        self.whole = None if prefix else r"https?://[A-Za-z0-9_./#~-]+"
        if is_key:
            individuals.keys.update(cell for cell in sample if cell not in NULLS | _SIGNS)
            self.doubtful -= {"NA"} if self._has_codes else set()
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
        suspects = GENERIC | TOTALS | {"grand_total", "sub-total"} if self._is_key else set()
        return frozenset(text.lower() for text in self.nulls | self.doubtful) | suspects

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
        if self.whole and len(found) < len(cells):
            found.update((cell, cell) for cell in filter(re.compile(self.whole).fullmatch, cells))
        return found

    def _is_known(self, text: str) -> bool:
        if self._stated or text not in self.nulls | self.doubtful:
            return False
        is_key = text in self._individuals.keys and not self._is_key
        return is_key or (text == "NA" and self._has_codes) or self.is_individual(text)

    def is_individual(self, text: str) -> bool:
        return not self.prefix and bool(self.names.individuals_called(self.names.ref_for(text)))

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
            if self.prefix or (text == written and ":" not in text and text[0] not in "<'\""):
                return minted(names.default, self.prefix + text)
        try:
            return names.individual(names.ref_for(text))
        except InputError as error:
            raise CellError(error.message.removeprefix(f"{text} "), error.hint) from None

    def _is_float(self, text: str) -> bool:
        return re.fullmatch(r"-?[0-9]+[.,]0", text) is not None and text not in self._individuals.versions

    def remark(self, cell: str, meaning: Constant | None) -> str | None:
        text = cell.strip(INVISIBLE)
        if text.endswith((".0", ",0")) and self._is_float(text) and not self.is_individual(text):
            return "is taken as a whole number, as are the like of it there"
        if " " in text and isinstance(meaning, str) and local_name(meaning) == text.replace(" ", "_"):
            is_label = meaning in self.names.labels.bearers.get(text, ())
            return (
                None
                if is_label
                else "is taken as the known name with _ for each space, as are the like of it there"
            )
        if self._is_numbered and " " in text and text[0] != "'" and not self.is_individual(text):
            return "is taken as a name, though it is unlike the others; remove the row if it is a remark"
        return super().remark(cell, meaning)


def has_codes(sample: Collection[str]) -> bool:
    """Among the codes of countries, NA is Namibia."""
    others = set(sample) - {"", "NA"}
    return bool(others) and all(len(cell) == 2 and cell.isalpha() and cell.isupper() for cell in others)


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
                raise CellError("names several classes", "give each a row or a column of its own")
            if folded(text) == "thing":
                return self._names.predicate(self._names.ref_for("owl:Thing"), CLASS)
            self._names.check_new(ref, CLASS)
            return self._names.new_predicate(ref)
        except InputError as error:
            raise CellError(f"is not a class ({error.message})", error.hint) from None

    def remark(self, cell: str, meaning: Constant | None) -> str | None:
        if (
            meaning
            and self._titles.classes
            and meaning not in self._titles.classes
            and "/owl#" not in meaning
        ):
            return "is no class of the ontology, so no axiom applies to its members"
        return super().remark(cell, meaning)
