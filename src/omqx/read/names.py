"""From a name as a user writes it to the IRI that the loaded files know."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Set
from typing import TYPE_CHECKING, NamedTuple

from omqx.errors import InputError, Position, RefusedError
from omqx.model.document import Document, Signature
from omqx.model.mentions import individuals_in
from omqx.model.terms import OWL, RDF, RDFS, STANDARD_PREFIXES, local_name
from omqx.read.labels import Labels, composed, escaped, minted, spaced, unescaped

if TYPE_CHECKING:
    from omqx.read.stored_individuals import StoredIndividuals

__all__ = ["BARE", "CLASS", "IRI", "PREDICATE", "PREFIXED", "PROPERTY", "Names", "Ref", "composed", "minted"]

IRI, PREFIXED, BARE = "iri", "prefixed", "bare"
CLASS, PROPERTY, PREDICATE = "class", "property", "class or property"

_SCHEMES = ("urn", "mailto", "tel", "tag", "doi", "file", "info")
OBO = "http://purl.obolibrary.org/obo/"
_OBO_ID = re.compile(r"([A-Za-z][A-Za-z0-9_]*):([A-Za-z0-9]+)")
_SIMPLE = re.compile(r"\w(?:[\w.%-]*[\w-])?")


class Ref(NamedTuple):
    """A name that is not resolved yet. `home` is the default prefix of the file that it stands in."""

    text: str
    form: str
    position: Position | None = None
    home: str | None = None


class _Index:
    def __init__(self) -> None:
        self.iris: set[str] = set()
        self._by_local: dict[str, set[str]] = {}
        self._indexed: set[str] = set()

    @property
    def by_local(self) -> dict[str, set[str]]:
        if len(self._indexed) < len(self.iris):
            for iri in self.iris - self._indexed:
                self._by_local.setdefault(composed(unescaped(local_name(iri))), set()).add(iri)
            self._indexed |= self.iris
        return self._by_local

    def called(self, local: str) -> set[str]:
        return self.by_local.get(composed(unescaped(local)), set()) | ({local} & self.iris)


class Names:
    """The predicates, individuals and prefixes of the documents added so far."""

    def __init__(self, documents: Iterable[Document] = ()) -> None:
        self.signature = Signature()
        self._default: str | None = None
        self._prefixes: dict[str, list[str]] = {}
        self._predicates = _Index()
        self._individuals = _Index()
        self._unscanned: list[Document] = []
        self.documents: list[Document] = []
        self.labels = Labels(self.documents)
        self._id_spaces: set[str] | None = None
        self._stored: StoredIndividuals | None = None
        for document in documents:
            self.add(document)

    def add(self, document: Document) -> None:
        self.signature.update(document.signature)
        self._predicates.iris |= document.signature.predicates
        self._unscanned.append(document)
        self.documents.append(document)
        self._id_spaces = None
        self.labels = Labels(self.documents)
        if document.facts.bulk:
            from omqx.read.stored_individuals import StoredIndividuals

            self._stored = self._stored or StoredIndividuals(self._individuals.iris)
            self._stored.add(document.facts.bulk)
        for prefix, namespace in document.prefixes.items():
            self._prefixes.setdefault(prefix, []).append(namespace)
        if self._default is None:
            self._default = _default_namespace(document)

    @property
    def default(self) -> str:
        return self._default or ""

    def _known_individuals(self) -> _Index:
        while self._unscanned:
            document = self._unscanned.pop()
            self._individuals.iris |= document.facts.mentioned()
            self._individuals.iris |= individuals_in(a for s in document.statements for a in s.axioms)
        return self._individuals

    def individuals_by_name(self) -> dict[str, set[str]]:
        """The known individuals under each local name and label."""
        index = self._known_individuals()
        labelled = {label: iris & index.iris for label, iris in self.labels.bearers.items()}
        return {label: iris for label, iris in labelled.items() if iris} | index.by_local

    def label(self, iri: str) -> str | None:
        return self.labels.best.get(iri)

    def prefixed(self, iri: str) -> str:
        """The shortest way to type the IRI: a local name, an OBO id, `prefix:name` or `<IRI>`."""
        local = local_name(iri)
        if iri == local:
            return iri
        if iri == OBO + local and self._obo_iri(short := ":".join(local.rsplit("_", 1))):
            return short
        index = self._predicates if iri in self._predicates.iris else self._known_individuals()
        if _SIMPLE.fullmatch(local) and index.called(local) == {iri}:
            return local
        declared = {prefix: [namespace] for prefix, namespace in STANDARD_PREFIXES.items()} | self._prefixes
        ways = [
            f"{prefix}:{iri[len(first) :]}"
            for prefix, (first, *others) in declared.items()
            if iri.startswith(first) and set(others) <= {first} and _SIMPLE.fullmatch(iri[len(first) :])
        ]
        return min(ways, key=lambda way: (len(way), way), default=f"<{iri}>")

    def has_prefix(self, prefix: str) -> bool:
        return prefix in self._prefixes or prefix in STANDARD_PREFIXES

    def ref_for(self, text: str, position: Position | None = None, home: str | None = None) -> Ref:
        """A name with no syntax around it, as in a table's cell or on the command line."""
        if text.startswith("<") and text.endswith(">"):
            return Ref(text[1:-1], IRI, position)
        if len(text) > 2 and text[0] == text[-1] and text[0] in "'\"":
            return Ref(text[1:-1], BARE, position, home)
        prefix, colon, rest = text.partition(":")
        if colon and (not prefix or self.has_prefix(prefix)) and not rest.startswith("//"):
            return Ref(text, PREFIXED, position)
        if colon and (rest.startswith("//") or (prefix in _SCHEMES and not rest.startswith(" "))):
            return Ref(escaped(text) if " " in text else text, IRI, position)
        return Ref(text, BARE, position, home)

    def _obo_iri(self, text: str) -> str | None:
        """For an id such as CL:0000540, if the files have an OBO IRI with that prefix."""
        parts = _OBO_ID.fullmatch(text)
        if not parts or self.has_prefix(parts[1]):
            return None
        if self._id_spaces is None:
            spaces = self._stored.id_spaces(OBO) if self._stored else set()
            iris = self._predicates.iris | self._known_individuals().iris
            spaces.update(iri[len(OBO) :].rpartition("_")[0] for iri in iris if iri.startswith(OBO))
            self._id_spaces = spaces
        return f"{OBO}{parts[1]}_{parts[2]}" if parts[1] in self._id_spaces else None

    def _expansions(self, ref: Ref) -> list[str]:
        """What the name may mean if no file knows it, most likely first."""
        if ref.form == IRI:
            return [ref.text]
        if ":" in ref.text and (iri := self._obo_iri(ref.text)):
            return [iri]
        if ref.form == BARE:
            return [minted(self.default if ref.home is None else ref.home, ref.text)]
        prefix, _, local = ref.text.partition(":")
        namespaces = self._prefixes.get(
            prefix, [STANDARD_PREFIXES.get(prefix, "")] if prefix else [self.default]
        )
        if not (self.has_prefix(prefix) or not prefix):
            raise InputError(f"the prefix {prefix}: is not declared in any loaded file", ref.position)
        return [
            minted(namespace, local) if " " in local else namespace + local
            for namespace in dict.fromkeys(namespaces)
        ]

    def _matches(self, ref: Ref, index: _Index, among: Set[str] | None = None) -> set[str]:
        """A label counts only if no local name matches."""
        stored, expansions = self._stored if index is self._individuals else None, self._expansions(ref)
        if stored:
            stored.fetch(expansions, {ref.text, composed(unescaped(ref.text))} if ref.form == BARE else ())
        matches = index.iris.intersection(expansions)
        if ref.form == BARE and not (matches and ref.home is not None):
            matches |= index.called(ref.text)
        if among is not None:
            matches &= among
        if ref.form == BARE and not matches:
            bearers = self.labels.bearers.get(spaced(ref.text), ())
            if stored:
                stored.fetch(bearers)
            matches = {iri for iri in bearers if iri in (index.iris if among is None else among)}
        if ref.form == BARE and not matches and " " in ref.text:  # Protégé writes _ for a space.
            return self._matches(ref._replace(text=ref.text.replace(" ", "_")), index, among)
        return matches

    def individuals_called(self, ref: Ref) -> set[str]:
        return self._matches(ref, self._known_individuals())

    def predicates_called(self, ref: Ref, among: Set[str]) -> set[str]:
        return self._matches(ref, self._predicates, among)

    def look_for(self, texts: Collection[str]) -> None:
        """Says that these may soon be asked for as individuals, so that large files are searched once."""
        if self._stored and (bare := [text for text in texts if self.ref_for(text).form == BARE]):
            self._known_individuals()
            bearers = (iri for text in bare for iri in self.labels.bearers.get(spaced(text), ()))
            iris = [*bearers, *(minted(self.default, text) for text in bare)]
            self._stored.fetch(iris, {*bare, *(composed(unescaped(text)) for text in bare)})

    def _find(self, ref: Ref, index: _Index, among: set[str] | None = None) -> str | None:
        matches = self._matches(ref, index, among)
        if len(matches) > 1:
            options = ", ".join(f"<{iri}>" for iri in sorted(matches)[:5])
            raise InputError(
                f"{ref.text} is ambiguous: it may be {options}",
                ref.position,
                "write the full IRI or a prefix",
            )
        return next(iter(matches), None)

    def knows_individual(self, ref: Ref) -> bool:
        return self._find(ref, self._known_individuals()) is not None

    def individual(self, ref: Ref) -> str:
        known = self._find(ref, self._known_individuals()) if ref.form != IRI else None
        return known or self._expansions(ref)[0]

    def datatype(self, ref: Ref) -> str:
        return self._expansions(ref)[0]

    def find_predicate(self, ref: Ref, kind: str = PREDICATE) -> str | None:
        return self._find(ref, self._predicates, None if kind == PREDICATE else self._of_kind(kind))

    def new_predicate(self, ref: Ref) -> str:
        """For files that may introduce names."""
        return self.find_predicate(ref) or self._expansions(ref)[0]

    def predicate(self, ref: Ref, kind: str = PREDICATE) -> str:
        """An unknown name is an error, so that a typo never looks like "no answers"."""
        if iri := self.find_predicate(ref, kind):
            return iri
        iri = self._expansions(ref)[0]
        if iri in (OWL + "Thing", OWL + "Nothing") and kind == CLASS:
            return iri
        if self.find_predicate(ref):
            other = PROPERTY if kind == CLASS else CLASS
            raise InputError(f"{ref.text} is a {other}, but is used here as a {kind}", ref.position)
        annotations = self.signature.annotation_properties
        if iri in annotations or iri.startswith((OWL, RDF, RDFS)):
            raise RefusedError(
                f"{local_name(iri)} is an annotation property or a part of OWL itself, and omqx reasons only "
                "about classes, object properties and data properties",
                ref.position,
            )
        near = self.near_matches(ref, kind)
        raise InputError(
            f"unknown {kind} {ref.text}", ref.position, f"did you mean {' or '.join(near)}?" if near else None
        )

    def check_new(self, ref: Ref, kind: str) -> list[str]:
        """Data may have predicates that the ontology lacks, but not ones that look like a typo.

        Gives the warning for such a one.
        """
        if self.find_predicate(ref, kind) or not self._predicates.iris:
            return []
        if self.find_predicate(ref) or (ref.form == BARE and self.near_matches(ref)):
            self.predicate(ref, kind if self.find_predicate(ref) else PREDICATE)
        return [f"{ref.position}: the ontology has no {kind} {ref.text}, so no axiom applies to these facts"]

    def near_matches(self, ref: Ref, kind: str = PREDICATE) -> list[str]:
        from difflib import get_close_matches

        by_lower: dict[str, list[str]] = {}
        for iri in sorted(self._of_kind(kind)):
            by_lower.setdefault(local_name(iri).lower(), []).append(iri)
        local = local_name(ref.text)
        close = (iri for key in get_close_matches(local.lower(), by_lower, 3, 0.7) for iri in by_lower[key])
        found = [f"<{iri}>" if local_name(iri) == local else local_name(iri) for iri in close]
        if found:
            return found
        wanted = self._of_kind(kind)
        labels = {
            label.lower(): label for label, iris in sorted(self.labels.bearers.items()) if iris & wanted
        }
        return [f"'{labels[key]}'" for key in get_close_matches(ref.text.lower(), labels, 3, 0.8)]

    def _of_kind(self, kind: str) -> set[str]:
        if kind == PREDICATE:
            return self._predicates.iris
        return (
            self.signature.classes if kind == CLASS else self.signature.roles | self.signature.data_properties
        )


def _default_namespace(document: Document) -> str | None:
    """The file's default prefix, or else the namespace that most of its predicates have."""
    own = document.prefixes.get("")
    if own and not own.startswith((OWL, RDF, RDFS)):
        return own
    namespaces = Counter(iri.removesuffix(local_name(iri)) for iri in sorted(document.signature.predicates))
    return namespaces.most_common(1)[0][0] if namespaces else None
