"""The triples of a graph to the nodes of OWL axioms. Each triple is used, stays a row, or is reported."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from omqx.errors import InputError, Position
from omqx.model.bulk import Bulk
from omqx.model.document import Document, Import, Unread
from omqx.model.facts import Fact
from omqx.model.show import SHORT, shortened
from omqx.model.terms import OWL, RDF, RDFS, Constant, is_blank, local_name
from omqx.read import vocabulary
from omqx.read.draft import Draft
from omqx.read.owl.rdf_expressions import DEFINING, Malformed, RdfExpressions
from omqx.read.owl.rdf_graph import Graph, Triple
from omqx.read.tree import Node
from omqx.read.vocabulary import CSVW, RML, RR, SPECIAL_PROPERTIES, SWRL, TYPE, has_no_logic

if TYPE_CHECKING:
    from omqx.read.names import Names

_ON_CLASSES = {RDFS + "subClassOf": "SubClassOf", OWL + "disjointWith": "DisjointClasses"}
_ON_PROPERTIES = {
    RDFS + "subPropertyOf": "SubPropertyOf",
    OWL + "equivalentProperty": "EquivalentProperties",
    OWL + "propertyDisjointWith": "DisjointProperties",
}
_DECLARING = {
    **dict.fromkeys((OWL + "Class", RDFS + "Class", OWL + "DeprecatedClass"), vocabulary.CLASS),
    **dict.fromkeys((OWL + "AnnotationProperty", OWL + "OntologyProperty"), vocabulary.ANNOTATION),
    **dict.fromkeys((RDFS + "Datatype", OWL + "DataRange"), vocabulary.DATATYPE),
    OWL + "ObjectProperty": vocabulary.OBJECT,
    OWL + "DatatypeProperty": vocabulary.DATA,
    OWL + "Ontology": vocabulary.ONTOLOGY,
    RDF + "Property": vocabulary.PROPERTY,
    SWRL + "Variable": vocabulary.VARIABLE,
}
_CHARACTERISTICS = {
    **{f"{OWL}{name}Property": f"{name}Property" for name in ("Functional", "InverseFunctional")},
    **{
        f"{OWL}{name}Property": f"{name}ObjectProperty"
        for name in ("Transitive", "Symmetric", "Asymmetric", "Reflexive", "Irreflexive")
    },
}
# Types that only say what the node's other triples show anyway, or that have no meaning in OWL.
_MARKERS = {
    *(OWL + name for name in ("Restriction", "Datatype", "DeprecatedProperty")),
    *(RDF + name for name in ("List", "Bag", "Seq", "Alt", "Statement")),
    *(RDFS + "Container", SWRL + "AtomList", SWRL + "Builtin"),
}
_REIFICATIONS = (OWL + "Axiom", OWL + "Annotation")
_ABOUT_INDIVIDUALS = (TYPE, OWL + "differentFrom", *SPECIAL_PROPERTIES)
_MAY_MEAN_FACTS = ("type", "sameas", "sameindividualas", "import", "imports")


class RdfFile:
    stage = 0

    def __init__(self, graph: Graph, document: Document) -> None:
        self.graph = graph
        self.document = document
        self.bulk: Bulk | None = None
        position = Position(document.path)
        _check_is_no_mapping(graph, position)
        for subject, properties in graph.schema.items():
            if OWL + "Ontology" in properties.get(TYPE, ()):
                names = [subject, *graph.peek(subject, OWL + "versionIRI")]
                document.iris += [name for name in names if isinstance(name, str) and not is_blank(name)]
            for target in properties.get(OWL + "imports", ()):
                document.imports.append(
                    Import(target if isinstance(target, str) else target.lexical, position)
                )

    @staticmethod
    def drafts(files: list[RdfFile], names: Names, is_data: bool) -> list[Draft]:
        graphs = [file.graph for file in files if file.graph.schema]
        for graph in graphs if len(graphs) > 1 else ():
            graph.peers, graph.used = graphs, graphs[0].used
        mappers = [_Mapper(file) for file in files]
        for mapper in mappers:
            mapper.find_axioms()
        return [mapper.account_for_the_rest() for mapper in mappers]


def _check_is_no_mapping(graph: Graph, position: Position) -> None:
    """Its triples would be taken for facts, and the tables would be read without it."""
    used = graph.plain.roles.keys()
    if not used.isdisjoint((RR + "logicalTable", *(start + "logicalSource" for start in RML))):
        language = "R2RML" if RR + "logicalTable" in used else "RML"
        raise mapping_as_facts(language, position)
    if CSVW + "#tableSchema" in used:
        raise mapping_as_facts("CSVW", position)


def mapping_as_facts(language: str, position: Position) -> InputError:
    hint = "pass it with --mapping"
    if language != "R2RML":
        hint = "leave it out; --mapping takes R2RML, which `omqx map --format r2rml` writes"
    return InputError(f"this is a mapping in {language}, and no ontology or data", position, hint)


class _Mapper:
    def __init__(self, file: RdfFile) -> None:
        self.graph = graph = file.graph
        self.draft = Draft(file.document, tolerated=(InputError,), triples=graph.plain, bulk=file.bulk)
        self.draft.read = graph.size + (sum(file.bulk.counts.values()) if file.bulk else 0)
        self.position = Position(file.document.path)
        self.parts = RdfExpressions(graph, self.position)
        self.heads: set[Triple] = set()
        self.reasons: dict[Triple, str] = {}

    def find_axioms(self) -> None:
        for triple in self.graph.triples():
            self.parts.start_axiom(triple[0])
            try:
                if node := self._axiom(*triple):
                    self.draft.keep(node)
                    self.heads.add(triple)
            except Malformed as error:
                self.reasons[triple] = str(error)

    def account_for_the_rest(self) -> Draft:
        draft, graph = self.draft, self.graph
        self._use_loose_expressions()
        draft.absorbed += graph.repeats
        for triple in graph.triples():
            subject, predicate, value = triple
            if self._is_part(*triple):
                draft.parts.add(subject)
            if triple in self.heads:
                continue
            if triple in graph.used and triple not in self.reasons:
                draft.absorbed += 1
            elif has_no_logic(predicate) or self._is_remark(triple):
                draft.triples.add(Fact(predicate, (subject, value)))
            else:
                text = shortened(" ".join(map(SHORT.term, triple)))
                reason = self.reasons.get(triple, "it is part of no OWL axiom")
                misspelt = (
                    predicate not in (TYPE, OWL + "sameAs")
                    and local_name(predicate).lower() in _MAY_MEAN_FACTS
                )
                draft.document.unread.append(
                    Unread(text, reason, self.position, None if misspelt else frozenset())
                )
        return draft

    def _is_remark(self, triple: Triple) -> bool:
        """Text about a named thing, under a name that OWL does not have, such as rdfs:altLabel."""
        subject, predicate, value = triple
        is_text = not (is_blank(subject) or isinstance(value, str))
        return is_text and triple not in self.reasons and local_name(predicate).lower() not in _MAY_MEAN_FACTS

    def _is_part(self, subject: str, predicate: str, value: Constant) -> bool:
        """Whether the triple shows that its subject is an axiom or an expression, and so no individual."""
        if predicate == TYPE:
            if value in _REIFICATIONS or value == SWRL + "Imp":
                return True
            return is_blank(subject) and value != OWL + "Nothing" and str(value).startswith((OWL, SWRL))
        return is_blank(subject) and predicate not in _ABOUT_INDIVIDUALS and not has_no_logic(predicate)

    def _use_loose_expressions(self) -> None:
        """An expression that no axiom uses says nothing."""
        for subject, predicate, value in self.graph.triples():
            if is_blank(subject) and (subject, predicate, value) not in self.graph.used:
                self.parts.start_axiom(subject)
                with suppress(Malformed):
                    if predicate in DEFINING:
                        self.parts.expression(subject)
                    elif predicate == OWL + "inverseOf":
                        self.parts.property(subject)

    def _axiom(self, subject: str, predicate: str, value: Constant) -> Node | None:
        """None if the triple starts no axiom. It may still be a part of one."""
        parts = self.parts
        if predicate == TYPE:
            return self._typed(subject, parts.name(value))
        if predicate in DEFINING:
            # OWL 1 defines a class this way.
            return (
                None
                if is_blank(subject)
                else Node("Equivalent", (subject, parts.definition(subject, predicate, value)))
            )
        if predicate in _ON_CLASSES:
            return Node(_ON_CLASSES[predicate], (parts.expression(subject), parts.expression(value)))
        if predicate in _ON_PROPERTIES:
            return Node(_ON_PROPERTIES[predicate], (parts.property(subject), parts.property(value)))
        if predicate in (RDFS + "domain", RDFS + "range"):
            return Node(
                f"Property{local_name(predicate).title()}", (parts.property(subject), parts.expression(value))
            )
        if predicate in SPECIAL_PROPERTIES:
            return Node(f"{SPECIAL_PROPERTIES[predicate]}Assertion", (predicate, subject, value))
        match predicate.removeprefix(OWL):
            case "equivalentClass":
                ends = (parts.expression(subject), parts.expression(value))
                # A datatype's name comes first, and its definition second.
                is_name = not (is_blank(subject) or vocabulary.is_built_in_datatype(subject))
                return Node("Equivalent", ends if is_name else ends[::-1])
            case "inverseOf" if not is_blank(subject):
                return Node("InverseObjectProperties", (subject, parts.property(value)))
            case "propertyChainAxiom":
                chain = Node("ObjectPropertyChain", tuple(map(parts.property, parts.items(value))))
                return Node("SubObjectPropertyOf", (chain, parts.property(subject)))
            case "disjointUnionOf":
                return Node("DisjointUnion", tuple(map(parts.expression, [subject, *parts.items(value)])))
            case "hasKey":
                return Node("Key", (parts.expression(subject), *map(parts.property, parts.items(value))))
            case "differentFrom":
                return Node("DifferentIndividuals", (subject, parts.name(value)))
            case "distinctMembers":
                return self._all_different(subject, predicate, value)
            case "members":
                return self._members(subject, value)
            case "imports" | "versionIRI":
                self.graph.used.add((subject, predicate, value))
        return None

    def _typed(self, subject: str, kind: str) -> Node | None:
        parts, graph = self.parts, self.graph
        if is_blank(kind) or kind == OWL + "Nothing":
            return Node("ClassAssertion", (parts.expression(kind), subject))
        if kind in _CHARACTERISTICS:
            return Node(_CHARACTERISTICS[kind], (parts.property(subject),))
        if kind == SWRL + "Imp":
            return parts.rule(subject)
        if kind == OWL + "NegativePropertyAssertion":
            predicate = parts.property(parts.one(subject, OWL + "assertionProperty"))
            source, values = (
                parts.one(subject, OWL + "sourceIndividual"),
                graph.take(subject, OWL + "targetValue"),
            )
            target = parts.one(subject, OWL + ("targetValue" if values else "targetIndividual"))
            return Node(
                f"Negative{'Data' if values else 'Object'}PropertyAssertion", (predicate, source, target)
            )
        if kind in _DECLARING and (
            kind == SWRL + "Variable" or not subject.startswith(("_:", OWL, RDF, RDFS))
        ):
            return Node("Declaration", (Node(_DECLARING[kind], (subject,)),))
        if kind in _REIFICATIONS:
            for part in ("annotatedSource", "annotatedProperty", "annotatedTarget"):
                for target in graph.take(subject, OWL + part):
                    if graph.peek(target, RDF + "first"):
                        parts.take_all_below(target)
        if kind in _MARKERS or kind in _DECLARING or kind in _REIFICATIONS:
            graph.used.add((subject, TYPE, kind))
        return None

    def _members(self, subject: str, head: Constant) -> Node | None:
        parts = self.parts
        kinds = self.graph.take(subject, TYPE)
        if OWL + "AllDifferent" in kinds:
            return self._all_different(subject, OWL + "members", head)
        members = parts.items(head)
        if len(members) < 2 and {OWL + "AllDisjointClasses", OWL + "AllDisjointProperties"}.intersection(
            kinds
        ):
            self.graph.used.add((subject, OWL + "members", head))
            return None
        if OWL + "AllDisjointClasses" in kinds:
            return Node("DisjointClasses", tuple(map(parts.expression, members)))
        if OWL + "AllDisjointProperties" in kinds:
            return Node("DisjointProperties", tuple(map(parts.property, members)))
        raise Malformed("its subject is no AllDifferent, AllDisjointClasses or AllDisjointProperties")

    def _all_different(self, subject: str, predicate: str, head: Constant) -> Node | None:
        members = tuple(map(self.parts.name, self.parts.items(head)))
        self.graph.used.update([(subject, TYPE, OWL + "AllDifferent"), (subject, predicate, head)])
        return Node("DifferentIndividuals", members) if members else None
