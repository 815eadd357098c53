"""What kind of thing each name in an RDF graph is, by its declaration or else by its use."""

from __future__ import annotations

from omqx.model.document import Signature
from omqx.model.terms import OWL, RDF, RDFS, XSD, Constant, is_blank
from omqx.read.owl.rdf_graph import TYPE, Graph

OBJECT, DATA = "Object", "Data"

BUILT_IN_ANNOTATIONS = {
    *(RDFS + name for name in ("label", "comment", "seeAlso", "isDefinedBy")),
    *(
        OWL + name
        for name in (
            "versionInfo",
            "priorVersion",
            "backwardCompatibleWith",
            "incompatibleWith",
            "deprecated",
        )
    ),
}
CHARACTERISTICS = {
    f"{OWL}{name}Property": name
    for name in (
        "Functional",
        "InverseFunctional",
        "Transitive",
        "Symmetric",
        "Asymmetric",
        "Reflexive",
        "Irreflexive",
    )
}
_DATATYPES = {RDFS + "Literal", OWL + "real", OWL + "rational"} | {
    RDF + name for name in ("PlainLiteral", "XMLLiteral", "langString", "HTML", "JSON")
}
_FILLERS = (OWL + "someValuesFrom", OWL + "allValuesFrom", OWL + "onClass", OWL + "onDataRange")


def declare(graph: Graph, signature: Signature) -> None:
    tables = {
        OWL + "Class": signature.classes,
        RDFS + "Class": signature.classes,
        OWL + "DeprecatedClass": signature.classes,
        OWL + "ObjectProperty": signature.roles,
        OWL + "DatatypeProperty": signature.data_properties,
        OWL + "AnnotationProperty": signature.annotation_properties,
        OWL + "OntologyProperty": signature.annotation_properties,
    }
    for subject, predicate, value in graph.triples():
        if predicate == TYPE and isinstance(value, str) and value in tables:
            graph.used.add((subject, predicate, value))
            if not is_blank(subject) and not subject.startswith((OWL, RDF, RDFS)):
                tables[value].add(subject)


class Kinds:
    def __init__(self, graph: Graph, declared: Signature) -> None:
        self._graph = graph
        self._declared = declared
        self._inferred: dict[str, set[str]] = {}
        links = []
        for subject, predicate, value in graph.triples():
            if predicate in (RDFS + "subPropertyOf", OWL + "equivalentProperty") and isinstance(value, str):
                links += [(subject, value), (value, subject)]
            else:
                self._note_use(subject, predicate, value)
        while links:
            known = [(a, b) for a, b in links if self._known(a) and not self._known(b)]
            for first, second in known:
                self._inferred[second] = set(self._known(first))
            links = links if known else []

    def _note_use(self, subject: str, predicate: str, value: Constant) -> None:
        found: list[tuple[Constant, str]] = []
        if predicate == RDFS + "range" and value != RDFS + "Resource":
            found = [(subject, DATA if self.is_data_range(value) else OBJECT)]
        elif predicate == OWL + "inverseOf":
            found = [(subject, OBJECT), (value, OBJECT)]
        elif predicate == TYPE and value in CHARACTERISTICS and not str(value).endswith("FunctionalProperty"):
            found = [(subject, OBJECT)]
        elif predicate in _FILLERS or predicate == OWL + "hasValue":
            is_data = not isinstance(value, str) or self.is_data_range(value)
            found = [
                (name, DATA if is_data else OBJECT) for name in self._graph.peek(subject, OWL + "onProperty")
            ]
        for name, kind in found:
            if isinstance(name, str):
                self._inferred.setdefault(name, set()).add(kind)

    def _known(self, iri: str) -> list[str]:
        declared = [OBJECT] * (iri in self._declared.roles) + [DATA] * (iri in self._declared.data_properties)
        if iri.startswith(OWL) and iri.endswith(("ObjectProperty", "DataProperty")):
            return [OBJECT if iri.endswith("ObjectProperty") else DATA]
        return declared or sorted(self._inferred.get(iri, ()), reverse=True)

    def of_property(self, name: Constant) -> list[str]:
        """None for an annotation property. Both if nothing tells, as is usual in plain RDFS."""
        if not isinstance(name, str) or is_blank(name):
            return [OBJECT]
        if self.is_annotation(name) and not self.is_declared(name):
            return []
        return self._known(name) or [OBJECT, DATA]

    def is_declared(self, iri: str) -> bool:
        return iri in self._declared.roles or iri in self._declared.data_properties

    def is_annotation(self, iri: str) -> bool:
        return iri in self._declared.annotation_properties or iri in BUILT_IN_ANNOTATIONS

    def is_data_range(self, term: Constant, depth: int = 0) -> bool:
        if not isinstance(term, str) or term.startswith(XSD) or term in _DATATYPES:
            return True
        graph = self._graph
        if {RDFS + "Datatype", OWL + "DataRange"}.intersection(graph.peek(term, TYPE)):
            return True
        if graph.peek(term, OWL + "onDatatype") or graph.peek(term, OWL + "datatypeComplementOf"):
            return True
        lists = graph.peek(term, OWL + "oneOf") + graph.peek(term, OWL + "unionOf")
        firsts = [first for head in lists for first in graph.peek(head, RDF + "first")]
        return depth < 3 and any(self.is_data_range(first, depth + 1) for first in firsts)
