"""Axioms that do not show the kinds of their names, to those of OWL's structural syntax, which do.

RDF, Manchester syntax and `.omq` write `p min 1` alike for both kinds of property. Once the kinds are known,
it is `ObjectMinCardinality`, `DataMinCardinality` or, for a property of both kinds, the union of the two.
"""

from __future__ import annotations

from itertools import product

from omqx.model.terms import RDFS, local_name
from omqx.read.entity_types import EntityTypes
from omqx.read.tree import Argument, Lost, Misfit, Node
from omqx.read.uses import BOOLEANS, COUNTS, QUANTIFIERS, term_sorts
from omqx.read.vocabulary import DATA, NOTHING, OBJECT, RESOURCE, SWRLB, THING, is_built_in_property

_LITERAL = RDFS + "Literal"
_WORD = {OBJECT: "Object", DATA: "Data"}
_ALIKE = {
    "Included": ("SubClassOf", "SubPropertyOf"),
    "Same": ("EquivalentClasses", "EquivalentProperties"),
    "Apart": ("DisjointClasses", "DisjointProperties"),
}
_BOTH_KINDS_UP_TO = 6


class TypedReadings:
    """`counted` collects the properties of no known kind whose values an axiom counts."""

    def __init__(self, types: EntityTypes) -> None:
        self._types = types
        self.counted: set[str] = set()

    def of(self, node: Node) -> list[Node]:
        """The axiom says all of these. There are none if it is about annotation properties."""
        return [Node(name, arguments, node.position) for name, arguments, _ in self._axiom(node)]

    def _axiom(self, node: Node) -> list[Node]:
        name, arguments = node.name, node.arguments
        match name, arguments:
            case "Included" | "Same" | "Apart", _:
                return self._alike(name, arguments)
            case "Equivalent", (first, second) if self._is_data_range(first) or self._is_data_range(second):
                if first not in self._types.datatypes:
                    raise Misfit("it equates a data range with what is no datatype")
                return [Node("DatatypeDefinition", arguments)]
            case "Equivalent", _:
                name = "EquivalentClasses"
            case "SubPropertyOf", (str(sub), str(sup)) if self._is_idle(sub, sup):
                empty = self._expression(Node("MaxCardinality", (0, sub)))
                return [Node("SubClassOf", (THING, Node("HoldsIf", (empty,))))] * bool(self._of(sub))
            case "SubPropertyOf" | "EquivalentProperties" | "DisjointProperties", _:
                return [
                    Node(name.replace("Propert", f"{_WORD[k]}Propert"), arguments) for k in self._common(node)
                ]
            case "PropertyDomain", (predicate, domain):
                kinds = self._of(predicate)
                return [Node(f"{kind}Domain", (predicate, self._expression(domain))) for kind in kinds]
            case "PropertyRange", (predicate, target):
                kinds = self._fitting(predicate, target) if self._of(predicate) else []
                return [Node(f"{kind}Range", (predicate, self._filler(kind, target))) for kind in kinds]
            case "FunctionalProperty", (predicate,) if len(self._of(predicate)) > 1:
                return [Node("SubClassOf", (THING, self._expression(Node("MaxCardinality", (1, predicate)))))]
            case "FunctionalProperty" | "InverseFunctionalProperty", (predicate,):
                return [Node(name.replace("Property", kind), arguments) for kind in self._of(predicate)]
            case "Key", (concept, *keys):
                return [
                    _key(self._expression(concept), keys, kinds)
                    for kinds in self._ways(list(map(self._of, keys)))
                ]
            case "DLSafeRule", (Node("Body", body), Node("Head", head)):
                return self._rules(body, head)
        return [Node(name, tuple(map(self._expression, arguments)))]

    def _is_idle(self, sub: str, sup: str) -> bool:
        """Whether the inclusion is OWL Full, as one in rdf:type is, but has no triple to act on.

        It then holds in every model in which `sub` is empty. An annotation property always is.
        """
        is_full = is_built_in_property(sup) or (sup in self._types.properties and not self._of(sub))
        return is_full and sub not in self._types.evidence.in_rows

    def _of(self, predicate: Argument) -> list[str]:
        if not isinstance(predicate, str):
            return [OBJECT]
        if is_built_in_property(predicate):
            raise Misfit.built_in(predicate)
        return self._types.of_property(predicate)

    def _ways(self, choices: list[list[str]]) -> list[tuple[str, ...]]:
        if sum(len(kinds) > 1 for kinds in choices) > _BOTH_KINDS_UP_TO:
            raise Lost("too many properties of no known kind in one axiom")
        return list(product(*choices))

    def _alike(self, name: str, operands: tuple[Argument, ...]) -> list[Node]:
        types, (on_classes, on_properties) = self._types, _ALIKE[name]
        others = [str(iri) for iri in operands if iri not in types.classes and iri not in (THING, NOTHING)]
        if others and all(iri in types.properties for iri in operands):
            return self._axiom(Node(on_properties, operands))
        if others:
            raise Misfit(f"{local_name(others[0])} is a property, but is used here as a class")
        return [Node(on_classes, operands)]

    def _common(self, node: Node) -> list[str]:
        each = list(map(self._of, node.arguments))
        if not any(each) or (node.name == "SubPropertyOf" and not each[1]):
            return []
        if not all(each):
            raise Misfit("it lets an annotation property imply a logical one")
        common = [kind for kind in (OBJECT, DATA) if all(kind in kinds for kinds in each)]
        if not common:
            raise Misfit("it joins an object property and a data property")
        return common

    def _is_data_range(self, argument: Argument) -> bool:
        if isinstance(argument, Node):
            if argument.name in BOOLEANS:
                return any(map(self._is_data_range, argument.arguments))
            return argument.name.startswith("Data") and not argument.name.endswith(("From", "Value", "ity"))
        return isinstance(argument, str) and self._types.is_datatype(argument)

    def _fitting(self, predicate: Argument, filler: Argument) -> list[str]:
        """The kinds of the property that can have such values. A misfit is found when the axiom is built."""
        kinds = self._of(predicate)
        if filler in (THING, NOTHING, RESOURCE):
            return kinds
        return [DATA if self._is_data_range(filler) or kinds == [DATA] else OBJECT]

    def _filler(self, kind: str, filler: Argument) -> Argument:
        if kind == OBJECT:
            return self._expression(filler)
        return (
            Node("DataUnionOf") if filler == NOTHING else _LITERAL if filler in (THING, RESOURCE) else filler
        )

    def _expression(self, argument: Argument) -> Argument:
        if not isinstance(argument, Node):
            return THING if argument == RESOURCE else argument
        name, arguments = argument.name, argument.arguments
        if name in QUANTIFIERS:
            predicate, filler = arguments
            kinds = self._fitting(predicate, filler)
            parts = [Node(_WORD[kind] + name, (predicate, self._filler(kind, filler))) for kind in kinds]
            return parts[0] if len(parts) == 1 else Node(BOOLEANS[name == "SomeValuesFrom"], tuple(parts))
        if name not in COUNTS:
            return Node(name, tuple(map(self._expression, arguments)))
        count, predicate, *fillers = arguments
        kinds = self._fitting(predicate, fillers[0] if fillers else THING)
        if len(kinds) == 1:
            return Node(
                _WORD[kinds[0]] + name, (count, predicate, *(self._filler(kinds[0], f) for f in fillers))
            )
        assert isinstance(count, int) and isinstance(predicate, str)
        least, more = (self._at_least(n, predicate, fillers) for n in (count, count + 1))
        most = Node("ObjectComplementOf", (more,))
        return least if name == COUNTS[0] else most if name == COUNTS[1] else Node(BOOLEANS[0], (least, most))

    def _at_least(self, count: int, predicate: str, fillers: list[Argument]) -> Argument:
        """Some of the values are individuals, and the others literals."""
        if count > _BOTH_KINDS_UP_TO**2:
            raise Lost("a large number of values for a property of no known kind")
        self.counted.update({predicate} & self._types.open)

        def part(kind: str, least: int) -> Node:
            arguments = (least, predicate, *(self._filler(kind, filler) for filler in fillers))
            return Node(f"{_WORD[kind]}MinCardinality", arguments)

        mixed = [Node(BOOLEANS[0], (part(OBJECT, n), part(DATA, count - n))) for n in range(1, count)]
        return Node(BOOLEANS[1], (part(OBJECT, count), *mixed, part(DATA, count))) if count else THING

    def _rules(self, body: tuple[Argument, ...], head: tuple[Argument, ...]) -> list[Node]:
        """A variable that may stand for an individual or for a value gives a rule for each."""
        atoms = [self._with_variables(atom) for atom in body + head if isinstance(atom, Node)]
        sorts = term_sorts(atoms)
        choices: dict[Argument, list[str]] = {}
        for atom in atoms:
            if atom.name == "PropertyAtom" and (value := atom.arguments[-1]) not in sorts:
                kinds = self._of(atom.arguments[0])
                choices[value] = [kind for kind in choices.get(value, kinds) if kind in kinds] or kinds
        rules = []
        for way in self._ways(list(choices.values())):
            typed = tuple(_typed(atom, sorts | dict(zip(choices, way, strict=True))) for atom in atoms)
            rules.append(
                Node("DLSafeRule", (Node("Body", typed[: len(body)]), Node("Head", typed[len(body) :])))
            )
        return rules

    def _with_variables(self, atom: Node) -> Node:
        variables = self._types.variables
        name, arguments = atom.name, list(atom.arguments)
        for index, term in enumerate(arguments):
            if isinstance(term, str) and (term in variables or term.startswith("urn:swrl")):
                arguments[index] = Node("Variable", (term,))
        if name == "UnaryAtom":
            name = "DataRangeAtom" if self._is_data_range(arguments[0]) else "ClassAtom"
        if name == "ClassAtom":
            arguments[0] = self._expression(arguments[0])
        return Node(name, tuple(arguments))


def _key(concept: Argument, keys: list[Argument], kinds: tuple[str, ...]) -> Node:
    groups = (
        tuple(key for key, own in zip(keys, kinds, strict=True) if own == kind) for kind in (OBJECT, DATA)
    )
    return Node("HasKey", (concept, *(Node("", group) for group in groups)))


def _typed(atom: Node, sorts: dict[Argument, str]) -> Node:
    name, arguments = atom.name, atom.arguments
    if name == "PropertyAtom":
        return Node(f"{sorts[arguments[-1]]}Atom", arguments)
    if name not in ("EqualAtom", "NotEqualAtom"):
        return atom
    if any(sorts.get(term) == DATA for term in arguments):
        return Node("BuiltInAtom", (SWRLB + ("equal" if name == "EqualAtom" else "notEqual"), *arguments))
    return Node("SameIndividualAtom" if name == "EqualAtom" else "DifferentIndividualsAtom", arguments)
