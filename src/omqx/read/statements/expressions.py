"""OWL class and property expressions to concepts and roles."""

from __future__ import annotations

from collections.abc import Mapping

from omqx.errors import InputError, Position
from omqx.model.concepts import (
    BOTTOM,
    TOP,
    All,
    And,
    Concept,
    HasSelf,
    HasValue,
    Inexact,
    Nominal,
    Not,
    Or,
    Role,
    at_least,
    at_most,
    class_named,
)
from omqx.model.ranges import ANY_VALUE, OneValue, Range, RangeNot
from omqx.model.show import SHORT, shortened
from omqx.model.terms import Literal, is_blank, local_name
from omqx.read.entity_types import EntityTypes
from omqx.read.statements.data_ranges import ClassAsDatatype, DataRanges
from omqx.read.tree import Argument, Lost, Misfit, Node, as_text
from omqx.read.vocabulary import (
    DATA,
    OBJECT,
    SPECIAL_PROPERTIES,
    TOP_DATA,
    TOP_ROLE,
    is_built_in_class,
    is_built_in_property,
)


class Expressions:
    """`special` collects the top and bottom properties that it meets, and `inexact` what it had to bound."""

    def __init__(self, types: EntityTypes, datatypes: Mapping[str, Range]) -> None:
        self._types = types
        self._named: dict[str, Concept] = {}
        self.position: Position | None = None
        self.special: set[str] = set()
        self.inexact: str | None = None
        self.data_range = DataRanges(types, datatypes, self.malformed).read

    def malformed(self, argument: Argument, expected: str) -> InputError:
        return InputError(f"expected {expected}, found {shortened(as_text(argument, SHORT))}", self.position)

    def individual(self, argument: Argument) -> str:
        if not isinstance(argument, str):
            raise self.malformed(argument, "an individual")
        return argument

    def role(self, argument: Argument) -> Role:
        match argument:
            case str() if not is_blank(argument):
                return Role(self._property(argument, OBJECT))
            case Node("ObjectInverseOf", (inner,)):
                return self.role(inner).inverted()
        raise self.malformed(argument, "an object property")

    def data_property(self, argument: Argument) -> str:
        if not isinstance(argument, str) or is_blank(argument):
            raise self.malformed(argument, "a data property")
        return self._property(argument, DATA)

    def _property(self, iri: str, kind: str) -> str:
        if kind not in self._types.properties.get(iri, ()):
            if is_built_in_property(iri):
                raise Misfit.built_in(iri)
            real, used = ("a data", "an object") if kind == OBJECT else ("an object", "a data")
            raise Misfit(f"{local_name(iri)} is {real} property, but is used here as {used} property")
        if iri in SPECIAL_PROPERTIES:
            self.special.add(iri)
        return iri

    def _class(self, iri: str) -> Concept:
        if is_blank(iri):
            raise self.malformed(iri, "a class expression")
        if self._types.is_datatype(iri):
            raise Misfit(f"{local_name(iri)} is a datatype, but is used here as a class")
        if is_built_in_class(iri):
            raise Misfit.built_in(iri)
        return self._named.setdefault(iri, class_named(iri))

    def bounded(self, kind: str, lower: Concept, upper: Concept) -> Concept:
        self.inexact = kind
        return Inexact(kind, lower, upper)

    def concept(self, argument: Argument) -> Concept:
        if isinstance(argument, str):
            return self._named.get(argument) or self._class(argument)
        match argument:
            case Node("ObjectIntersectionOf", operands):
                return And(tuple(map(self.concept, operands)))
            case Node("ObjectUnionOf", operands):
                return Or(tuple(map(self.concept, operands)))
            case Node("ObjectComplementOf", (operand,)):
                return Not(self.concept(operand))
            case Node("ObjectOneOf", individuals):
                nominals = tuple(map(self._nominal, individuals))
                return nominals[0] if len(nominals) == 1 else Or(nominals)
            case Node("ObjectSomeValuesFrom", (role, filler)):
                return self.at_least(1, role, self.concept(filler))
            case Node("ObjectAllValuesFrom", (role, filler)):
                return self.only(role, self.concept(filler))
            case Node("ObjectHasValue", (role, individual)):
                return self.at_least(1, role, self._nominal(individual))
            case Node("ObjectHasSelf", (role,)):
                return TOP if is_top(role) else HasSelf(self.role(role))
            case Node(name, (int(count), predicate, *rest)) if name.endswith("Cardinality") and len(rest) < 2:
                return self._counting(argument, count, predicate, rest[0] if rest else None)
            case Node("DataSomeValuesFrom", (predicate, values)):
                return self.values(1, predicate, self._range(values))
            case Node("DataHasValue", (predicate, Literal() as value)):
                return self.values(1, predicate, OneValue(value))
            case Node("DataAllValuesFrom", (predicate, values)):
                return self.only_values(predicate, values)
            case Node("HoldsIf", (condition,)):
                return self.bounded("OWL Full", self.concept(condition), TOP)
            case Node("DataSomeValuesFrom" | "DataAllValuesFrom", (_, _, _, *_)):
                raise Lost("a data range of several arguments")
        raise self.malformed(argument, "a class expression")

    def _nominal(self, argument: Argument) -> Concept:
        individual = self.individual(argument)
        return (
            self.bounded("AnonymousIndividual", BOTTOM, TOP) if is_blank(individual) else Nominal(individual)
        )

    def at_least(self, count: int, role: Argument, filler: Concept) -> Concept:
        if not is_top(role):
            return at_least(count, self.role(role), filler)
        if count == 0 or (count == 1 and (filler == TOP or isinstance(filler, Nominal))):
            return TOP
        return self.bounded("topObjectProperty", filler if count == 1 else BOTTOM, TOP)

    def only(self, role: Argument, filler: Concept) -> Concept:
        if not is_top(role):
            return All(self.role(role), filler)
        return filler if filler in (TOP, BOTTOM) else self.bounded("topObjectProperty", BOTTOM, filler)

    def _range(self, argument: Argument) -> Range | None:
        """None for a class. OWL Full puts the values in it, which omqx can only bound."""
        try:
            return self.data_range(argument)
        except ClassAsDatatype:
            return None

    def values(self, count: int, predicate: Argument, values: Range | None = ANY_VALUE) -> Concept:
        if predicate == TOP_DATA:
            return TOP if count == 0 or values == ANY_VALUE else self.bounded("topDataProperty", BOTTOM, TOP)
        iri = self.data_property(predicate)
        if count and values is None:
            return self.bounded("a class as a datatype", BOTTOM, HasValue(iri, ANY_VALUE, count))
        return HasValue(iri, values, count) if count and values else TOP

    def only_values(self, predicate: Argument, argument: Argument) -> Concept:
        if (values := self._range(argument)) == ANY_VALUE:
            return self.values(0, predicate)
        return Not(self.values(1, predicate, values and RangeNot(values)))

    def _counting(self, node: Node, count: int, predicate: Argument, filler: Argument | None) -> Concept:
        if node.name.startswith("Object"):
            inner = TOP if filler is None else self.concept(filler)
            least = self.at_least(count, predicate, inner)
            if is_top(predicate):
                most: Concept = Not(self.at_least(count + 1, predicate, inner))
            else:
                most = at_most(count, self.role(predicate), inner)
        else:
            values = ANY_VALUE if filler is None else self._range(filler)
            least, most = (
                self.values(count, predicate, values),
                Not(self.values(count + 1, predicate, values)),
            )
        match node.name.removeprefix("Object").removeprefix("Data").removesuffix("Cardinality"):
            case "Min":
                return least
            case "Max":
                return most
            case "Exact":
                return And((least, most)) if count else most
        raise self.malformed(node, "a class expression")


def is_top(role: Argument) -> bool:
    if isinstance(role, Node) and role.name == "ObjectInverseOf":
        return role.arguments == (TOP_ROLE,)
    return role in (TOP_ROLE, TOP_DATA)
