"""Class expressions, lists and SWRL atoms, from their triples."""

from __future__ import annotations

from omqx import limits
from omqx.errors import Position, RefusedError
from omqx.model.terms import OWL, RDF, RDFS, Constant, Literal, is_blank, local_name
from omqx.read.owl.rdf_graph import SWRL, TYPE, Graph
from omqx.read.owl.rdf_kinds import DATA, OBJECT, Kinds
from omqx.read.owl.tree import Argument, Node

BOOLEANS = {
    OWL + "intersectionOf": "ObjectIntersectionOf",
    OWL + "unionOf": "ObjectUnionOf",
    OWL + "oneOf": "ObjectOneOf",
    OWL + "complementOf": "ObjectComplementOf",
}
RESTRICTIONS = {
    OWL + "someValuesFrom": "SomeValuesFrom",
    OWL + "allValuesFrom": "AllValuesFrom",
    OWL + "hasValue": "HasValue",
    OWL + "hasSelf": "HasSelf",
    OWL + "minCardinality": "MinCardinality",
    OWL + "maxCardinality": "MaxCardinality",
    OWL + "cardinality": "ExactCardinality",
    OWL + "minQualifiedCardinality": "MinCardinality",
    OWL + "maxQualifiedCardinality": "MaxCardinality",
    OWL + "qualifiedCardinality": "ExactCardinality",
}
DATA_RANGES = {
    OWL + "intersectionOf": "DataIntersectionOf",
    OWL + "unionOf": "DataUnionOf",
    OWL + "oneOf": "DataOneOf",
    OWL + "complementOf": "DataComplementOf",
    OWL + "datatypeComplementOf": "DataComplementOf",
    OWL + "onDatatype": "DatatypeRestriction",
}
_SWRL_ATOMS = {
    **{SWRL + name: name for name in ("SameIndividualAtom", "DifferentIndividualsAtom", "DataRangeAtom")},
    SWRL + "BuiltinAtom": "BuiltInAtom",
    SWRL + "ClassAtom": "ClassAtom",
    SWRL + "IndividualPropertyAtom": "ObjectPropertyAtom",
    SWRL + "DatavaluedPropertyAtom": "DataPropertyAtom",
}


class Malformed(Exception):
    """The triples are no OWL expression, for the reason given."""


class RdfExpressions:
    def __init__(self, graph: Graph, kinds: Kinds, position: Position) -> None:
        self.graph = graph
        self.kinds = kinds
        self._position = position
        self._open: list[str] = []
        self._owner = "an axiom"
        self._size = 0

    def start_axiom(self, subject: str) -> None:
        self._open, self._size = [], 0
        self._owner = "an axiom" if is_blank(subject) else f"an axiom on {local_name(subject)}"

    def one(self, subject: str, predicate: str) -> Constant:
        objects = self.graph.take(subject, predicate)
        if len(objects) != 1:
            raise Malformed(f"it needs one {local_name(predicate)} and has {len(objects)}")
        return objects[0]

    def items(self, head: Constant) -> list[Constant]:
        found: dict[str, Constant] = {}
        while head != RDF + "nil":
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

    def concept(self, term: Constant) -> Argument:
        if self.kinds.is_data_range(term):
            raise Malformed("a datatype or literal stands where a class must")
        if not is_blank(name := self.name(term)):
            return OWL + "Thing" if name == RDFS + "Resource" else name
        ways = [
            (p, value)
            for p in self.graph.schema.get(name, ())
            if p in BOOLEANS | RESTRICTIONS
            for value in self.graph.peek(name, p)
        ]
        if len(ways) != 1:
            raise Malformed(f"a class expression has {len(ways)} definitions")
        return self.definition(name, *ways[0])

    def definition(self, subject: str, predicate: str, value: Constant) -> Node:
        """The expression that one triple, such as `subject owl:unionOf value`, makes of its subject."""
        self._enter(subject)
        self.graph.used.add((subject, predicate, value))
        if predicate in RESTRICTIONS:
            node = self._restriction(subject, RESTRICTIONS[predicate], value)
        else:
            operands = [value] if predicate == OWL + "complementOf" else self.items(value)
            part = self.name if predicate == OWL + "oneOf" else self.concept
            node = Node(BOOLEANS[predicate], tuple(map(part, operands)))
        self._open.pop()
        return node

    def _enter(self, subject: str) -> None:
        if is_blank(subject) and subject in self._open:
            raise Malformed("an expression contains itself")
        self._open.append(subject)
        self._size += 1
        limits.check_nesting(len(self._open), self._position, self._owner)
        if self._size > limits.EXPRESSION_PARTS:
            message = f"{self._owner} has more than {limits.EXPRESSION_PARTS:,} parts, which is the limit"
            raise RefusedError(message, self._position)

    def _restriction(self, subject: str, form: str, value: Constant) -> Node:
        predicate = self.one(subject, OWL + "onProperty")
        kinds = self.kinds.of_property(predicate)
        fillers: list[Constant] = [value] if form.endswith("From") else []
        arguments: list[Argument] = [self.property(predicate)]
        if form.endswith("Cardinality"):
            if not (isinstance(value, Literal) and (digits := value.lexical.strip().lstrip("+")).isdecimal()):
                raise Malformed("a cardinality is not a number")
            arguments.insert(0, int(digits[:100]))
            fillers = self.graph.take(subject, OWL + "onClass") + self.graph.take(
                subject, OWL + "onDataRange"
            )
        evidence = [value] if form == "HasValue" else fillers
        kind = DATA if kinds == [DATA] else OBJECT
        if evidence and evidence[0] != RDFS + "Resource":
            kind = DATA if self.kinds.is_data_range(evidence[0]) or kinds == [DATA] else OBJECT
        if kind not in kinds or len(fillers) > 1 or (form == "HasSelf" and kind == DATA):
            raise Malformed(
                f"the restriction does not fit the kind of property that {local_name(str(predicate))} is"
            )
        if form == "HasSelf" and not (isinstance(value, Literal) and value.lexical.strip() in ("true", "1")):
            raise Malformed("hasSelf is not true")
        arguments += map(self.data_range if kind == DATA else self.concept, fillers)
        return Node(kind + form, (*arguments, value) if form == "HasValue" else tuple(arguments))

    def data_range(self, term: Constant) -> Argument:
        if not is_blank(name := self.name(term)):
            return name
        ways = [predicate for predicate in self.graph.schema.get(name, ()) if predicate in DATA_RANGES]
        if len(ways) != 1:
            raise Malformed(f"a data range has {len(ways)} definitions")
        return self.range_definition(name, ways[0])

    def range_definition(self, subject: str, predicate: str) -> Node:
        self._enter(subject)
        form, value = DATA_RANGES[predicate], self.one(subject, predicate)
        arguments: list[Argument]
        if form == "DatatypeRestriction":
            arguments = [self.data_range(value)]
            for facet in map(self.name, self.items(self.one(subject, OWL + "withRestrictions"))):
                for name in [name for name in self.graph.schema.get(facet, ()) if name != TYPE]:
                    arguments += [part for bound in self.graph.take(facet, name) for part in (name, bound)]
        elif form == "DataOneOf":
            arguments = list(self.items(value))
        else:
            arguments = list(
                map(self.data_range, [value] if form == "DataComplementOf" else self.items(value))
            )
        self._open.pop()
        return Node(form, tuple(arguments))

    def take_all_below(self, start: str) -> list[Constant]:
        """Uses up the triples of a blank node and of those it leads to, and gives their other objects."""
        seen, leaves = {start}, []
        for node in (queue := [start]):
            for predicate in list(self.graph.schema.get(node, ())):
                for value in self.graph.take(node, predicate):
                    if not (isinstance(value, str) and is_blank(value)):
                        leaves += [value] * (predicate != TYPE and value != RDF + "nil")
                    elif value not in seen:
                        seen.add(value)
                        queue.append(value)
        return leaves

    def rule(self, subject: str) -> Node:
        body, head = (
            Node(
                part.title(),
                tuple(self._atom(self.name(atom)) for atom in self.items(self.one(subject, SWRL + part))),
            )
            for part in ("body", "head")
        )
        return Node("DLSafeRule", (body, head))

    def _atom(self, subject: str) -> Node:
        types = [str(kind) for kind in self.graph.take(subject, TYPE)]
        kind = next((_SWRL_ATOMS[name] for name in types if name in _SWRL_ATOMS), None)
        if kind is None:
            raise Malformed("a rule has an atom of no known kind")
        if kind == "BuiltInAtom":
            arguments = map(self._argument, self.items(self.one(subject, SWRL + "arguments")))
            return Node(kind, (self.name(self.one(subject, SWRL + "builtin")), *arguments))
        first = self._argument(self.one(subject, SWRL + "argument1"))
        if kind == "ClassAtom":
            return Node(kind, (self.concept(self.one(subject, SWRL + "classPredicate")), first))
        if kind == "DataRangeAtom":
            return Node(kind, (self.data_range(self.one(subject, SWRL + "dataRange")), first))
        second = self._argument(self.one(subject, SWRL + "argument2"))
        if "PropertyAtom" not in kind:
            return Node(kind, (first, second))
        return Node(kind, (self.property(self.one(subject, SWRL + "propertyPredicate")), first, second))

    def _argument(self, term: Constant) -> Argument:
        return Node("Variable", (term,)) if SWRL + "Variable" in self.graph.peek(term, TYPE) else term
