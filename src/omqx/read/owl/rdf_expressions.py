"""Class expressions, data ranges, lists and SWRL rules, from their triples."""

from __future__ import annotations

from omqx import limits
from omqx.errors import Position, RefusedError
from omqx.model.terms import OWL, RDF, RDFS, Constant, Literal, is_blank, local_name
from omqx.read.owl.rdf_graph import Graph
from omqx.read.tree import Argument, Node
from omqx.read.vocabulary import SWRL, TYPE

_RESTRICTIONS = {
    OWL + "someValuesFrom": "SomeValuesFrom",
    OWL + "allValuesFrom": "AllValuesFrom",
    OWL + "hasValue": "HasValue",
    OWL + "hasSelf": "ObjectHasSelf",
    OWL + "minCardinality": "MinCardinality",
    OWL + "maxCardinality": "MaxCardinality",
    OWL + "cardinality": "ExactCardinality",
    OWL + "minQualifiedCardinality": "MinCardinality",
    OWL + "maxQualifiedCardinality": "MaxCardinality",
    OWL + "qualifiedCardinality": "ExactCardinality",
}
# The properties that make an expression of their subject.
DEFINING = _RESTRICTIONS | {
    OWL + "intersectionOf": "ObjectIntersectionOf",
    OWL + "unionOf": "ObjectUnionOf",
    OWL + "complementOf": "ObjectComplementOf",
    OWL + "oneOf": "ObjectOneOf",
    OWL + "datatypeComplementOf": "DataComplementOf",
    OWL + "onDatatype": "DatatypeRestriction",
}
_OF_DATA_RANGES = {RDFS + "Datatype", OWL + "DataRange"}
_SWRL_ATOMS = {
    **{SWRL + name: name for name in ("ClassAtom", "SameIndividualAtom", "DifferentIndividualsAtom")},
    SWRL + "DataRangeAtom": "DataRangeAtom",
    SWRL + "BuiltinAtom": "BuiltInAtom",
    SWRL + "IndividualPropertyAtom": "ObjectPropertyAtom",
    SWRL + "DatavaluedPropertyAtom": "DataPropertyAtom",
}
# Two of the W3C's own tests end a list in the bare namespace, with the "nil" left off.
_LIST_ENDS = (RDF + "nil", RDF)


class Malformed(Exception):
    """The triples are no OWL expression, for the reason given."""


class RdfExpressions:
    def __init__(self, graph: Graph, position: Position) -> None:
        self.graph = graph
        self._position = position
        self._open: list[str] = []
        self._subject = "_:"
        self._size = 0

    def start_axiom(self, subject: str) -> None:
        self._open, self._size, self._subject = [], 0, subject

    def one(self, subject: str, predicate: str) -> Constant:
        objects = self.graph.take(subject, predicate)
        if len(objects) != 1:
            raise Malformed(f"it needs one {local_name(predicate)} and has {len(objects)}")
        return objects[0]

    def items(self, head: Constant) -> list[Constant]:
        found: dict[str, Constant] = {}
        while head not in _LIST_ENDS:
            if not isinstance(head, str) or head in found:
                raise Malformed("a list does not end")
            found[head] = self.one(head, RDF + "first")
            head = self.one(head, RDF + "rest")
        return list(found.values())

    def name(self, term: Constant) -> str:
        if not isinstance(term, str):
            raise Malformed("a literal stands where a name must")
        return term

    def property(self, term: Constant) -> Argument:
        if not is_blank(name := self.name(term)):
            return name
        inverse = self.name(self.one(name, OWL + "inverseOf"))
        if is_blank(inverse):
            raise Malformed("the inverse of an unnamed property")
        return Node("ObjectInverseOf", (inverse,))

    def expression(self, term: Constant) -> Argument:
        """A class expression or a data range; they have one form."""
        if not is_blank(name := self.name(term)):
            return name
        properties = self.graph.schema.get(name, {})
        ways = [(p, value) for p, objects in properties.items() if p in DEFINING for value in objects]
        if len(ways) != 1:
            raise Malformed(f"a class expression has {len(ways)} definitions")
        return self.definition(name, *ways[0])

    def definition(self, subject: str, predicate: str, value: Constant) -> Node:
        """The expression that one triple, such as `subject owl:unionOf value`, makes of its subject."""
        self._enter(subject)
        self.graph.used.add((subject, predicate, value))
        form = DEFINING[predicate]
        if predicate in _RESTRICTIONS:
            node = self._restriction(subject, predicate, value)
        elif form == "DatatypeRestriction":
            node = Node(form, (self.expression(value), *self._facets(subject)))
        elif form == "ObjectOneOf":
            members = self.items(value)
            is_data = any(isinstance(member, Literal) for member in members)
            node = Node("DataOneOf" if is_data else form, tuple(members))
        else:
            operands = [value] if form.endswith("ComplementOf") else self.items(value)
            if not _OF_DATA_RANGES.isdisjoint(self.graph.peek(subject, TYPE)):
                form = form.replace("Object", "Data")
            node = Node(form, tuple(map(self.expression, operands)))
        self._open.pop()
        return node

    def _enter(self, subject: str) -> None:
        if is_blank(subject) and subject in self._open:
            raise Malformed("an expression contains itself")
        self._open.append(subject)
        self._size += 1
        if len(self._open) > limits.NESTING or self._size > limits.EXPRESSION_PARTS:
            owner = "an axiom" if is_blank(self._subject) else f"an axiom on {local_name(self._subject)}"
            limits.check_nesting(len(self._open), self._position, owner)
            message = f"{owner} has more than {limits.EXPRESSION_PARTS:,} parts, which is the limit"
            raise RefusedError(message, self._position)

    def _restriction(self, subject: str, predicate: str, value: Constant) -> Node:
        form, restricted = _RESTRICTIONS[predicate], self.property(self.one(subject, OWL + "onProperty"))
        if form == "HasValue":
            return Node(("Data" if isinstance(value, Literal) else "Object") + form, (restricted, value))
        if form.endswith("From"):
            return Node(form, (restricted, self.expression(value)))
        text = value.lexical.strip() if isinstance(value, Literal) else ""
        if form == "ObjectHasSelf":
            if text not in ("true", "1"):
                raise Malformed("hasSelf is not true")
            return Node(form, (restricted,))
        if not (digits := text.lstrip("+")).isdecimal() or len(digits) > 100:
            raise Malformed("a cardinality is not a number")
        ranges = self.graph.take(subject, OWL + "onDataRange")
        fillers, form = self.graph.take(subject, OWL + "onClass") + ranges, "Data" * bool(ranges) + form
        if len(fillers) > 1 or (not fillers and "ualified" in predicate):
            raise Malformed(f"it needs one onClass or onDataRange and has {len(fillers)}")
        return Node(form, (int(digits), restricted, *map(self.expression, fillers)))

    def _facets(self, subject: str) -> list[Argument]:
        found: list[Argument] = []
        for facet in map(self.name, self.items(self.one(subject, OWL + "withRestrictions"))):
            names = [name for name in self.graph.schema.get(facet, ()) if name != TYPE]
            if not names:
                raise Malformed("a datatype is restricted by no facet of XML Schema")
            found += [
                part for name in names for bound in self.graph.take(facet, name) for part in (name, bound)
            ]
        return found

    def take_all_below(self, start: Constant) -> None:
        """Uses up the triples of a blank node and of those it leads to."""
        seen = {start}
        for node in (queue := [start]):
            if isinstance(node, str) and is_blank(node):
                for predicate in list(self.graph.schema.get(node, ())):
                    found = set(self.graph.take(node, predicate)) - seen
                    seen |= found
                    queue += found

    def rule(self, subject: str) -> Node:
        parts = []
        for part in ("body", "head"):
            atoms = self.items(self.one(subject, SWRL + part))
            parts.append(Node(part.title(), tuple(self._atom(self.name(atom)) for atom in atoms)))
        return Node("DLSafeRule", tuple(parts))

    def _atom(self, subject: str) -> Node:
        kind = next((_SWRL_ATOMS[str(t)] for t in self.graph.take(subject, TYPE) if t in _SWRL_ATOMS), None)
        if kind is None:
            raise Malformed("a rule has an atom of no known kind")

        def part(name: str) -> Constant:
            return self.one(subject, SWRL + name)

        if kind == "BuiltInAtom":
            return Node(kind, (self.name(part("builtin")), *self.items(part("arguments"))))
        if kind in ("ClassAtom", "DataRangeAtom"):
            expression = self.expression(part("classPredicate" if kind == "ClassAtom" else "dataRange"))
            return Node(kind, (expression, part("argument1")))
        predicates = [self.property(part("propertyPredicate"))] if "Property" in kind else []
        return Node(kind, (*predicates, part("argument1"), part("argument2")))
