"""The names that only a query can have: of annotation properties, of OWL itself, and of anything at all."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import chain

from omqx.errors import InputError
from omqx.model.terms import OWL, RDF, RDFS, XSD, Literal, Var, is_blank, local_name
from omqx.read.names import BARE, IRI, PROPERTY, Names, Ref

BUILT_IN = (OWL, RDF, RDFS, XSD)
_STANDARD_ANNOTATIONS = {
    *(RDFS + name for name in ("label", "comment", "seeAlso", "isDefinedBy")),
    *(OWL + name for name in ("deprecated", "versionInfo", "priorVersion")),
    *(OWL + name for name in ("backwardCompatibleWith", "incompatibleWith")),
}


class Lookup:
    def __init__(self, names: Names) -> None:
        self._names = names

    def as_name(self, term: Var | Ref | Literal) -> Var | Ref | Literal:
        """A string that is the name or label of an individual, as that name."""
        if isinstance(term, Literal) and not term.datatype and not term.language:
            ref = Ref(term.lexical, BARE)
            return ref if self._names.knows_individual(ref) else term
        return term

    @cached_property
    def _annotation_properties(self) -> set[str]:
        used = (document.annotations for document in self._names.documents)
        return _STANDARD_ANNOTATIONS.union(self._names.signature.annotation_properties, *used)

    def is_annotation(self, iri: str) -> bool:
        return iri in self._annotation_properties

    def _annotation_property(self, ref: Ref) -> str | None:
        if self.is_annotation(iri := self._names.datatype(ref)):
            return iri
        if ref.form != BARE:
            return None
        called = {iri for iri in self._annotation_properties if ref.text == local_name(iri)}
        called = called or {iri for iri in self._annotation_properties if ref.text == self._names.label(iri)}
        if len(called) > 1:
            options = ", ".join(f"<{iri}>" for iri in sorted(called)[:5])
            raise InputError(f"{ref.text} is ambiguous: it may be {options}", ref.position)
        return next(iter(called), None)

    def any_property(self, ref: Ref) -> str:
        """An object, data or annotation property, or one of OWL itself."""
        names = self._names
        if iri := names.find_predicate(ref, PROPERTY) or self._annotation_property(ref):
            return iri
        return iri if (iri := names.datatype(ref)).startswith(BUILT_IN) else names.predicate(ref, PROPERTY)

    def anything(self, ref: Ref) -> str:
        """For a place that takes an individual, a class or a property alike."""
        names = self._names
        if ref.form == IRI:
            return ref.text
        predicate = names.find_predicate(ref)
        if not names.knows_individual(ref):
            return predicate or self._annotation_property(ref) or names.individual(ref)
        if predicate not in (None, iri := names.individual(ref)):
            raise InputError(f"{ref.text} is ambiguous: it may be <{predicate}> or <{iri}>", ref.position)
        return iri

    def every_name(self) -> set[str]:
        names = self._names
        annotated = (pair[0] for d in names.documents for pairs in d.annotations.values() for pair in pairs)
        found = names.signature.predicates.union(annotated, *names.individuals_by_name().values())
        return {name for name in found if not is_blank(name)}

    def unknown(self, iris: Iterable[str]) -> list[str]:
        """Those that no file mentions."""
        names = self._names
        doubtful = {
            iri
            for iri in set(iris) - names.signature.predicates - self._annotation_properties
            if not iri.startswith(BUILT_IN) and not names.knows_individual(Ref(iri, IRI))
        }
        for document in names.documents if doubtful else ():
            doubtful.difference_update(document.iris, *chain.from_iterable(document.annotations.values()))
        return sorted(doubtful)
