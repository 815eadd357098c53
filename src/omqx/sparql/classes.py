"""The classes of a pattern: a name, a variable, or an expression in OWL's own triples."""

from __future__ import annotations

from itertools import product
from math import prod

from omqx.errors import InputError, Position, RefusedError
from omqx.model.concepts import Concept, class_named
from omqx.model.query import Fresh
from omqx.model.terms import OWL, RDF, RDFS, XSD, Constant, Literal, Var, local_name
from omqx.read.names import BARE, CLASS, PROPERTY, Names, Ref
from omqx.read.query.lookup import BUILT_IN
from omqx.read.query.patterns import QueryResolver, WrittenTerm
from omqx.read.query.tree import TriplePattern
from omqx.sparql.parts import Tags, check_readings

TYPE = RDF + "type"
_ITEM, _OTHER = "item", "individual or value"
# The predicates that build an expression, with what their object is. That of a list is what its items are.
_IN_OWL = {
    CLASS: "intersectionOf unionOf complementOf someValuesFrom allValuesFrom onClass",
    PROPERTY: "onProperty",
    _OTHER: "oneOf hasValue hasSelf cardinality minCardinality maxCardinality qualifiedCardinality "
    "minQualifiedCardinality maxQualifiedCardinality onDataRange onDatatype withRestrictions "
    "datatypeComplementOf",
}
_BUILDERS = {OWL + name: kind for kind, names in _IN_OWL.items() for name in names.split()}
_BUILDERS |= {RDF + "first": _ITEM, RDF + "rest": _ITEM}
_NODE_TYPES = (OWL + "Class", OWL + "Restriction", RDFS + "Class", RDFS + "Datatype", RDF + "List")

Nodes = dict[Var, list[tuple[str, Var | Constant]]]


class Classes:
    """Keeps the triples that build expressions, and gives the concepts that a term may stand for."""

    def __init__(self, resolver: QueryResolver, names: Names) -> None:
        self._resolver = resolver
        self._names = names
        self._built: dict[Var, list[tuple[str, TriplePattern]]] = {}
        self._used: set[Var] = set()

    def take_expressions(self, triples: list[TriplePattern]) -> list[TriplePattern]:
        """Gives back the other triples."""
        said = [(self.builtin(triple.predicate), triple) for triple in triples]
        inverses = {triple.object for iri, triple in said if iri == OWL + "onProperty"}
        nodes = {
            triple.subject
            for iri, triple in said
            if _builds(iri) or (iri == OWL + "inverseOf" and triple.subject in inverses)
            if isinstance(triple.subject, Fresh if iri == OWL + "inverseOf" else Var)
        }
        others = []
        for iri, triple in said:
            is_type = iri == TYPE and triple.subject in nodes and self.builtin(triple.object) in _NODE_TYPES
            if triple.subject in nodes and (_builds(iri) or is_type or iri == OWL + "inverseOf"):
                assert isinstance(triple.subject, Var)
                self._built.setdefault(triple.subject, []).append((iri, triple))
            else:
                others.append(triple)
        return others

    def is_built(self, node: Var) -> bool:
        return node in self._built

    def builtin(self, term: object) -> str:
        """The IRI, if the term is a name of RDF, OWL or XSD themselves. Otherwise it is empty."""
        if not isinstance(term, Ref) or term.form == BARE:
            return ""
        iri = self._names.datatype(term)
        return iri if iri.startswith(BUILT_IN) and not self._names.find_predicate(term) else ""

    def check_used(self, seen: set[Var]) -> None:
        """`seen` are the variables that are wanted, or that stand for something else as well."""
        for node, ((iri, triple), *_) in self._built.items():
            if node in seen or node not in self._used:
                raise RefusedError(
                    f"{local_name(iri)} can only describe a class, which has no name to select",
                    triple.position,
                    "write it in place, as in ?x a [ owl:onProperty :r ; owl:someValuesFrom ?c ]",
                )

    def concepts(self, term: WrittenTerm, position: Position) -> list[tuple[Tags, Concept]]:
        if not isinstance(term, Var):
            return [({}, class_named(self._names.predicate(name_in(term, position), CLASS)))]
        if term not in self._built:
            return [({term: iri}, class_named(iri)) for iri in self._range(CLASS)]
        from omqx.read.owl import concept_from_triples

        nodes, kinds = self._below(term, position)
        ranges = [self._range(kind) for kind in kinds.values()]
        check_readings(prod(map(len, ranges)), position)
        labels = {node: f"_:{number}" for number, node in enumerate(nodes)}
        found: list[tuple[Tags, Concept]] = []
        for iris in product(*ranges):
            tags = dict(zip(kinds, iris, strict=True))
            values = labels | tags
            triples: dict[str, dict[str, list[Constant]]] = {label: {} for label in labels.values()}
            for node, pairs in nodes.items():
                for iri, value in pairs:
                    objects = triples[labels[node]].setdefault(iri, [])
                    objects.append(values[value] if isinstance(value, Var) else value)
            try:
                found.append(
                    (tags, concept_from_triples(labels[term], triples, self._names.signature, position))
                )
            except (InputError, RefusedError) as error:
                misfit = error  # A variable may be a property of the wrong kind for the rest.
        if not found and all(ranges):
            raise misfit
        return found

    def _below(self, root: Var, position: Position) -> tuple[Nodes, dict[Var, str]]:
        """The triples of an expression with their names resolved, and what its variables stand for."""
        nodes: Nodes = {}
        kinds: dict[Var, str] = {}
        queue: list[tuple[WrittenTerm, str, Var | None, str]] = [(root, CLASS, None, "")]
        for term, kind, owner, predicate in queue:
            if owner:
                nodes[owner].append(
                    (predicate, term if isinstance(term, Var) else self._constant(term, kind))
                )
            if not isinstance(term, Var) or term in nodes:
                continue
            if term in self._built:
                self._used.add(term)
                nodes[term] = []
                for iri, triple in self._built[term]:
                    inner = PROPERTY if iri == OWL + "inverseOf" else _BUILDERS.get(iri, _OTHER)
                    queue.append((triple.object, kind if inner == _ITEM else inner, term, iri))
            elif kind == _OTHER or predicate in (RDF + "rest", OWL + "unionOf", OWL + "intersectionOf"):
                raise RefusedError(
                    "a variable in a class expression can only stand for a class or a property", position
                )
            else:
                kinds[term] = kind
        return nodes, kinds

    def _constant(self, term: Ref | Literal, kind: str) -> Constant:
        if isinstance(term, Literal):
            return term
        if builtin := self.builtin(term):
            return builtin
        return self._resolver.anything(term) if kind == _OTHER else self._names.predicate(term, kind)

    def _range(self, kind: str) -> list[str]:
        signature = self._names.signature
        if kind == CLASS:
            return sorted(signature.classes | {OWL + "Thing", OWL + "Nothing"})
        return sorted(signature.roles | signature.data_properties)


def _builds(iri: str) -> bool:
    return iri in _BUILDERS or iri.startswith(XSD) or iri == RDF + "langRange"


def name_in(term: Ref | Literal, position: Position) -> Ref:
    """Where only a name can stand, a string is a label."""
    if isinstance(term, Ref):
        return term
    if term.datatype or term.language:
        raise InputError(f"expected a name, found the literal {term.lexical!r}", position)
    return Ref(term.lexical, BARE, position)
