"""From the title of a column or a table to what the ontology calls so."""

from __future__ import annotations

import re
from collections.abc import Iterator, Set
from functools import cached_property

from omqx.errors import InputError, Position
from omqx.model.concepts import Role
from omqx.model.terms import RDF, RDFS, local_name
from omqx.read.labels import LABEL, folded, unescaped
from omqx.read.names import BARE, Names
from omqx.read.table.outline import Outline

TYPE = RDF + "type"

# Titles of the key column, the surest first.
KEYS = ("iri", "uri", "id", "ids", "identifier", "key", "subject", "individual", "individuals", "instance")
NAMES = ("name", "names", "code", "member", "members", "url", "label")
STARTS, ENDS = ("subject", "from", "source", "domain"), ("object", "to", "target", "range", "value")
TYPES = ("type", "rdftype", "class")
GENERIC = frozenset((*KEYS, *NAMES, *STARTS, *ENDS, *TYPES))
TOTALS = frozenset(
    ("total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "gesamtsumme", "totaal", "totale")
)

_NUMBERING = ("id", "iri", "uri", "key", "code", "no", "nr", "number", "name")
_NUMBERED = re.compile(r"\w[ _-](?i:ids?|no|nr|number|code|name)\.?$|[a-z](?:Id|ID)$")
_INDEX = re.compile(r"|Unnamed: \d+|index|level_0|__index_level_0__|\.\.\.1|#")
_LANGUAGE = re.compile(r"(.+?) ?@([A-Za-z]{2,3}(?:-[A-Za-z0-9]+)*)")


def is_index(title: str) -> bool:
    """As pandas and R call the column that numbers the rows."""
    return _INDEX.fullmatch(title) is not None


def says_nothing(name: str) -> bool:
    """Of the name of a table, such as Sheet1."""
    return (
        re.fullmatch(r"(?:sheet|tabelle|feuil|hoja|table|data|export|standardinput|)\d*", folded(name))
        is not None
    )


def without_language(title: str) -> tuple[str, str]:
    parts = _LANGUAGE.fullmatch(title)
    return (parts[1], parts[2]) if parts else (title, "")


def singulars(word: str) -> list[str]:
    endings = (("", ""), ("s", ""), ("es", ""), ("ies", "y"))
    return [
        word.removesuffix(old) + new
        for old, new in endings
        if word.endswith(old) and len(word) > len(old) * 2
    ]


def stems(word: str) -> list[str]:
    """`wards` and `wardid` are about a ward."""
    numbered = [word.removesuffix(end) for end in _NUMBERING if word.endswith(end) and word != end]
    return singulars(word) + numbered


class Titles:
    """Letter case, spaces and punctuation do not count. `mapped` are the titles that the user explained."""

    def __init__(self, names: Names, mapped: Set[str]) -> None:
        self._names = names
        self._mapped = mapped
        self.namespace = names.default
        signature = names.signature
        self.classes = signature.classes
        self.properties = signature.roles | signature.data_properties
        self.annotations = (signature.annotation_properties | {LABEL, RDFS + "comment"}) - self.properties
        self.roles = signature.roles
        self.only_classes = self.classes - self.properties
        self.predicates = self.classes | self.properties
        self.everything = self.predicates | self.annotations

    @cached_property
    def _by_name(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for iri in self.everything:
            found.setdefault(folded(unescaped(local_name(iri))), set()).add(iri)
        return found

    @cached_property
    def _by_label(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for label, iris in self._names.labels.bearers.items():
            if predicates := iris & self.everything:
                found.setdefault(folded(label), set()).update(predicates)
        return found

    def _called(self, word: str, among: Set[str]) -> set[str]:
        if not word:
            return set()
        return self._by_name.get(word, set()) & among or self._by_label.get(word, set()) & among

    def exactly(self, title: str, among: Set[str]) -> set[str]:
        if not title:
            return set()
        ref = self._names.ref_for(title)
        if iris := self._names.predicates_called(ref, among):
            return iris
        if ref.form != BARE:
            return {self._names.datatype(ref)} & among
        return self._called(folded(title), among)

    def loosely(self, title: str, among: Set[str]) -> set[str]:
        """Also `Wards` for Ward, `works_in_id` for worksIn, and `age` for hasAge."""
        if (iris := self.exactly(title, among)) or self._names.ref_for(title).form != BARE:
            return iris
        return next(filter(None, (self._called(word, among) for word in self._readings(title))), set())

    def _readings(self, title: str) -> Iterator[str]:
        word = folded(title)
        # A ward's name or number is not the ward, but its id stands for it.
        words = singulars(word) + ([word[:-2]] if word.endswith("id") and _NUMBERED.search(title) else [])
        yield from words
        yield from (start + stem for stem in words if stem for start in ("has", "is"))

    def one(self, iris: set[str], title: str, position: Position) -> str | None:
        if len(iris) > 1:
            options = ", ".join(f"<{iri}>" for iri in sorted(iris)[:5])
            raise InputError(
                f"{title} is ambiguous: it may be {options}", position, "write the full IRI or a prefix"
            )
        return next(iter(iris), None)

    def near(self, title: str, among: Set[str]) -> list[str]:
        """What the title may be a slip for, or say with more words."""
        from difflib import get_close_matches

        word = folded(re.sub(r"\s*[(\[].*[)\]]$", "", title))
        words = [
            known for index in (self._by_name, self._by_label) for known in index if index[known] & among
        ]
        close = get_close_matches(word, words, 3, 0.82)
        return sorted({iri for known in close for iri in self._called(known, among)})

    @cached_property
    def outline(self) -> Outline:
        return Outline(self._names.documents)

    def roles_to(self, classes: Set[str]) -> set[Role]:
        """The roles, and the inverses, that have one of these classes as their range."""
        if not classes:
            return set()
        roles = (Role(iri, inverse) for iri in self.roles for inverse in (False, True))
        return {role for role in roles if not classes.isdisjoint(self.outline.range(role))}

    def class_of(self, title: str) -> set[str]:
        stem = re.sub(r"(?i)[ _-]?(?:id|name)$", "", title)
        return self.loosely(title, self.classes) or self.loosely(stem, self.classes)

    def called(self, iri: str) -> str:
        return self._names.label(iri) or self._names.prefixed(iri)

    def typed(self, iri: str) -> str:
        """The predicate as `--column` takes it."""
        short = self.called(iri)
        return short if "=" not in short and self.exactly(short, self.everything) == {iri} else f"<{iri}>"

    def is_property(self, cell: str) -> bool:
        """A one-letter property says nothing about a one-letter individual."""
        title = without_language(cell)[0]
        return folded(cell) in self._mapped or (len(title) > 1 and bool(self.loosely(title, self.properties)))

    def is_heading(self, cell: str, table: str = "") -> bool:
        """Whether the cell reads like the title of a column, in the table of that name."""
        word = folded(cell)
        if not word or len(cell) > 200:
            return False
        if word in GENERIC or cell.startswith("?") or cell == table or self.is_property(cell):
            return True
        if self._names.ref_for(cell).form != BARE:
            return bool(self.exactly(cell, self.everything))
        own = singulars(folded(table))
        about = (stem for stem in stems(word) if len(stem) > 1)
        return any(stem in own or self._called(stem, self.classes) for stem in about) or bool(
            _NUMBERED.search(cell)
        )
