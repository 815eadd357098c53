"""The triples of a graph to OWL axioms and facts. Each triple is used, is an annotation, or is reported."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TypeVar

from omqx.errors import InputError, Position
from omqx.model.document import Document, Import, Signature, Unread
from omqx.model.show import SHORT, shortened
from omqx.model.terms import OWL, RDF, RDFS, XSD, Constant, is_blank
from omqx.read.owl.rdf_expressions import BOOLEANS, DATA_RANGES, RESTRICTIONS, Malformed, RdfExpressions
from omqx.read.owl.rdf_graph import SWRL, TYPE, Graph, Triple
from omqx.read.owl.rdf_kinds import BUILT_IN_ANNOTATIONS, CHARACTERISTICS, DATA, OBJECT, Kinds, declare
from omqx.read.owl.structure import Builder
from omqx.read.owl.tree import Argument, Node

T = TypeVar("T", bound=Constant)

_CLASS_AXIOMS = {
    RDFS + "subClassOf": "SubClassOf",
    OWL + "equivalentClass": "EquivalentClasses",
    OWL + "disjointWith": "DisjointClasses",
}
_PROPERTY_AXIOMS = {
    RDFS + "subPropertyOf": "Sub{}PropertyOf",
    OWL + "equivalentProperty": "Equivalent{}Properties",
    OWL + "propertyDisjointWith": "Disjoint{}Properties",
}
# Types that only say what the node's other triples show anyway.
_MARKERS = {
    *(OWL + name for name in ("Restriction", "DataRange", "Datatype", "DeprecatedProperty", "Ontology")),
    *(RDF + "List", RDFS + "Datatype", SWRL + "AtomList", SWRL + "Variable", SWRL + "Builtin"),
}
_REIFICATIONS = (OWL + "Axiom", OWL + "Annotation")
_INDIVIDUALS = (OWL + "NamedIndividual", OWL + "Thing")


class RdfMapper:
    def __init__(self, graph: Graph, document: Document) -> None:
        self.graph = graph
        self.document = document
        self.position = Position(document.path)
        self.builder = Builder(document, locate=False)
        declare(graph, document.signature)
        for subject in graph.schema:
            if OWL + "Ontology" in graph.peek(subject, TYPE):
                names = [subject, *graph.take(subject, OWL + "versionIRI")]
                document.iris += [name for name in names if isinstance(name, str) and not is_blank(name)]
            for target in graph.take(subject, OWL + "imports"):
                document.imports.append(
                    Import(target if isinstance(target, str) else target.lexical, self.position)
                )

    def finish(self, declared: Signature) -> None:
        graph = self.graph
        self.kinds = Kinds(graph, declared)
        self.parts = RdfExpressions(graph, self.kinds, self.position)
        reasons: dict[Triple, str] = {}
        for triple in graph.triples():
            self.parts.start_axiom(triple[0])
            try:
                nodes = self._axioms(*triple)
                if nodes is not None:
                    self.builder.add(*nodes)
                    graph.used.add(triple)
            except (Malformed, InputError) as error:
                reasons[triple] = error.message if isinstance(error, InputError) else str(error)
        self._use_loose_expressions(reasons)
        for triple in graph.triples():
            if triple in reasons or triple not in graph.used:
                text = shortened(" ".join(map(SHORT.term, triple)))
                reason = reasons.get(triple, "it is part of no OWL axiom")
                hides: frozenset[str] | None = None if _may_be_fact(triple) else frozenset()
                self.document.unread.append(Unread(text, reason, self.position, hides))

    def _use_loose_expressions(self, reasons: dict[Triple, str]) -> None:
        """An expression that no axiom uses says nothing."""
        for subject, predicate, value in self.graph.triples():
            triple = (subject, predicate, value)
            if is_blank(subject) and triple not in self.graph.used and triple not in reasons:
                self.parts.start_axiom(subject)
                with suppress(Malformed):
                    if self.kinds.is_data_range(subject):
                        self.parts.data_range(subject)
                    elif predicate in BOOLEANS or predicate in RESTRICTIONS:
                        self.parts.concept(subject)
                    elif predicate == OWL + "inverseOf":
                        self.parts.property(subject)

    def _axioms(self, subject: str, predicate: str, value: Constant) -> list[Node] | None:
        """None if the triple starts no axiom. It may still be a part of one."""
        parts, kinds = self.parts, self.kinds
        if predicate == TYPE:
            return self._typed(subject, parts.name(value))
        if predicate in BUILT_IN_ANNOTATIONS:
            return [Node("AnnotationAssertion", (predicate, subject, value))]
        if predicate in DATA_RANGES and not is_blank(subject) and kinds.is_data_range(subject):
            return [Node("DatatypeDefinition", (subject, parts.range_definition(subject, predicate)))]
        if predicate == OWL + "equivalentClass" and (
            kinds.is_data_range(subject) or kinds.is_data_range(value)
        ):
            name, values = (
                (value, subject) if is_blank(subject) or subject.startswith(XSD) else (subject, value)
            )
            return [Node("DatatypeDefinition", (name, parts.data_range(values)))]
        if predicate in _CLASS_AXIOMS:
            return [Node(_CLASS_AXIOMS[predicate], (parts.concept(subject), parts.concept(value)))]
        if predicate in BOOLEANS or predicate in RESTRICTIONS:
            if is_blank(subject) or kinds.is_data_range(subject):
                return None
            # OWL 1 defines a class this way.
            return [Node("EquivalentClasses", (subject, parts.definition(subject, predicate, value)))]
        if predicate in _PROPERTY_AXIOMS:
            ends = (parts.property(subject), parts.property(value))
            return [
                Node(_PROPERTY_AXIOMS[predicate].format(kind), ends)
                for kind in self._common_kinds([subject, value])
            ]
        if predicate in (RDFS + "domain", RDFS + "range"):
            return list(self._domain_or_range(subject, predicate == RDFS + "domain", value))
        match predicate.removeprefix(OWL):
            case "inverseOf" if not is_blank(subject):
                if not self._common_kinds([subject, value]):
                    return []
                return [Node("InverseObjectProperties", (subject, parts.property(value)))]
            case "propertyChainAxiom":
                chain = Node("ObjectPropertyChain", tuple(map(parts.property, parts.items(value))))
                return [Node("SubObjectPropertyOf", (chain, parts.property(subject)))]
            case "disjointUnionOf":
                return [Node("DisjointUnion", tuple(map(parts.concept, [subject, *parts.items(value)])))]
            case "hasKey":
                keys = parts.items(value)
                data = tuple(key for key in keys if kinds.of_property(key) == [DATA])
                roles = tuple(parts.property(key) for key in keys if key not in data)
                return [Node("HasKey", (parts.concept(subject), Node("", roles), Node("", data)))]
            case "sameAs":
                if {subject, value} & self.document.signature.predicates and not self._is_individual(subject):
                    raise Malformed("sameAs between classes or properties is OWL Full")
                return [Node("SameIndividual", (subject, parts.name(value)))]
            case "differentFrom":
                return [Node("DifferentIndividuals", (subject, parts.name(value)))]
            case "distinctMembers":
                return [Node("DifferentIndividuals", tuple(map(parts.name, parts.items(value))))]
        return None

    def _common_kinds(self, names: list[Constant]) -> list[str]:
        each = list(map(self.kinds.of_property, names))
        common = [kind for kind in (OBJECT, DATA) if all(kind in kinds for kinds in each)]
        if all(each) and not common:
            raise Malformed("it joins an object property and a data property")
        return common

    def _domain_or_range(self, subject: str, is_domain: bool, value: Constant) -> Iterator[Node]:
        kinds = self.kinds.of_property(subject)
        if not kinds and isinstance(value, str) and is_blank(value):
            self.parts.take_all_below(value)
        if not is_domain and len(kinds) > 1 and value != RDFS + "Resource":
            kinds = [DATA if self.kinds.is_data_range(value) else OBJECT]
        for kind in kinds:
            target: Argument
            if is_domain or kind == OBJECT:
                target = self.parts.concept(value)
            else:
                target = RDFS + "Literal" if value == RDFS + "Resource" else self.parts.data_range(value)
            yield Node(
                f"{kind}Property{'Domain' if is_domain else 'Range'}", (self.parts.property(subject), target)
            )

    def _typed(self, subject: str, kind: str) -> list[Node] | None:
        parts, graph = self.parts, self.graph
        if kind in _MARKERS:
            return []
        if is_blank(kind) or kind in (OWL + "Thing", OWL + "Nothing", RDFS + "Resource"):
            return [Node("ClassAssertion", (parts.concept(kind), subject))]
        if kind in CHARACTERISTICS:
            name, kinds = CHARACTERISTICS[kind], self.kinds.of_property(subject)
            if kinds == [DATA] and not name.endswith("Functional"):
                raise Malformed(f"a data property cannot be {name}")
            return [Node(f"{name}{first}Property", (parts.property(subject),)) for first in kinds[:1]]
        if kind in _REIFICATIONS:
            for part in ("annotatedSource", "annotatedProperty", "annotatedTarget"):
                for target in graph.take(subject, OWL + part):
                    if graph.peek(target, RDF + "first"):
                        parts.take_all_below(parts.name(target))
            return []
        if kind == RDF + "Property":
            return [
                Node("Declaration", (Node(f"{k}Property", (subject,)),))
                for k in self.kinds.of_property(subject)
            ]
        if kind == SWRL + "Imp":
            return [parts.rule(subject)]
        match kind.removeprefix(OWL):
            case "NamedIndividual":
                return [Node("Declaration", (Node("NamedIndividual", (subject,)),))]
            case "AllDifferent":
                lists = graph.take(subject, OWL + "members")
                return [
                    Node("DifferentIndividuals", tuple(map(parts.name, parts.items(head)))) for head in lists
                ]
            case "AllDisjointClasses":
                members = parts.items(parts.one(subject, OWL + "members"))
                return [Node("DisjointClasses", tuple(map(parts.concept, members)))]
            case "AllDisjointProperties":
                members = parts.items(parts.one(subject, OWL + "members"))
                kinds = self._common_kinds(members)[:1]
                return [Node(f"Disjoint{k}Properties", tuple(map(parts.property, members))) for k in kinds]
            case "NegativePropertyAssertion":
                is_data = bool(graph.peek(subject, OWL + "targetValue"))
                predicate = parts.property(parts.one(subject, OWL + "assertionProperty"))
                source = parts.one(subject, OWL + "sourceIndividual")
                target = parts.one(subject, OWL + ("targetValue" if is_data else "targetIndividual"))
                return [
                    Node(
                        f"Negative{DATA if is_data else OBJECT}PropertyAssertion", (predicate, source, target)
                    )
                ]
        return None

    def _is_individual(self, name: str) -> bool:
        if any(kind in _INDIVIDUALS or is_blank(str(kind)) for kind in self.graph.peek(name, TYPE)):
            return True
        return any(name in members for members in self.graph.plain.classes.values())

    def add_facts(self, declared: Signature) -> None:
        """What is said of a class, a property, an axiom or the ontology is an annotation, unless the
        property is declared to be none.
        """
        graph, facts, signature = self.graph, self.document.facts, self.document.signature
        headers, entities = set(), declared.predicates | signature.predicates | declared.annotation_properties
        for subject, properties in graph.schema.items():
            types = [str(kind) for kind in properties.get(TYPE, ())]
            if is_blank(subject) or OWL + "Ontology" in types or SWRL + "Imp" in types:
                about_facts = {TYPE, OWL + "sameAs", OWL + "differentFrom", *BUILT_IN_ANNOTATIONS}
                is_thing = all(
                    kind in _INDIVIDUALS or is_blank(kind) or kind == RDFS + "Resource" for kind in types
                )
                if not (is_thing and about_facts.issuperset(properties)):
                    headers.add(subject)
            elif RDFS + "Datatype" in types:
                entities.add(subject)
            if not entities.isdisjoint([subject]) and any(kind in _INDIVIDUALS for kind in types):
                entities.remove(subject)
        entities = entities.difference(*graph.plain.classes.values()) | headers

        def kept(iri: str, rows: list[tuple[str, T]]) -> list[tuple[str, T]]:
            annotation, logical = self.kinds.is_annotation(iri), self.kinds.is_declared(iri)
            if annotation and not logical:
                self.document.annotations.setdefault(iri, []).extend(rows)
                return []
            skipped = headers if logical and not annotation else entities
            if about := [row for row in rows if row[0] in skipped]:
                self.document.annotations.setdefault(iri, []).extend(about)
            return [row for row in rows if row[0] not in skipped]

        for iri, members in graph.plain.classes.items():
            facts.classes[iri] += members
        for iri, edges in graph.plain.roles.items():
            if edges := kept(iri, edges):
                facts.roles[iri] += edges
        for iri, values in graph.plain.values.items():
            if values := kept(iri, values):
                facts.values[iri] += values
        self.document.declare_facts()


def _may_be_fact(triple: Triple) -> bool:
    _, predicate, value = triple
    if predicate == TYPE:
        return value not in CHARACTERISTICS
    of_axioms = predicate.startswith((OWL, RDFS, SWRL, XSD)) or predicate in (RDF + "first", RDF + "rest")
    return not of_axioms or predicate in (OWL + "sameAs", RDFS + "member")
