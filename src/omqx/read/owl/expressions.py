"""OWL class and property expressions to concepts and roles."""

from __future__ import annotations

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
    Name,
    Nominal,
    Not,
    Or,
    Role,
    at_least,
    at_most,
    class_named,
)
from omqx.model.document import Signature
from omqx.model.ranges import ANY_VALUE, OneValue, Range, RangeNot
from omqx.model.show import SHORT, shortened
from omqx.model.terms import OWL, Literal, is_blank
from omqx.read.owl.data_ranges import DataRanges, Definitions
from omqx.read.owl.tree import Argument, Lost, Node, as_text

TOP_ROLE, BOTTOM_ROLE = OWL + "topObjectProperty", OWL + "bottomObjectProperty"
TOP_DATA, BOTTOM_DATA = OWL + "topDataProperty", OWL + "bottomDataProperty"


class Expressions:
    """Adds the names that it meets to `signature`. `special` collects the top and bottom properties."""

    def __init__(self, signature: Signature, definitions: Definitions) -> None:
        self.signature = signature
        self.position: Position | None = None
        self.special: set[str] = set()
        self.data_range = DataRanges(definitions, self.malformed).read

    def malformed(self, argument: Argument, expected: str) -> InputError:
        position = argument.position if isinstance(argument, Node) else None
        return InputError(
            f"expected {expected}, found {shortened(as_text(argument, SHORT))}", position or self.position
        )

    def individual(self, argument: Argument) -> str:
        if not isinstance(argument, str):
            raise self.malformed(argument, "an individual")
        return argument

    def role(self, argument: Argument) -> Role:
        match argument:
            case str() if not is_blank(argument):
                (self.special if argument in (TOP_ROLE, BOTTOM_ROLE) else self.signature.roles).add(argument)
                return Role(argument)
            case Node("ObjectInverseOf", (inner,)):
                return self.role(inner).inverted()
        raise self.malformed(argument, "an object property")

    def data_property(self, argument: Argument) -> str:
        if not isinstance(argument, str) or is_blank(argument):
            raise self.malformed(argument, "a data property")
        (self.special if argument in (TOP_DATA, BOTTOM_DATA) else self.signature.data_properties).add(
            argument
        )
        return argument

    def concept(self, argument: Argument) -> Concept:
        match argument:
            case str() if not is_blank(argument):
                if isinstance(concept := class_named(argument), Name):
                    self.signature.classes.add(argument)
                return concept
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
                return self.values(1, predicate, self.data_range(values))
            case Node("DataHasValue", (predicate, Literal() as value)):
                return self.values(1, predicate, OneValue(value))
            case Node("DataAllValuesFrom", (predicate, values)):
                return self.only_values(predicate, self.data_range(values))
            case Node("DataSomeValuesFrom" | "DataAllValuesFrom", (_, _, _, *_)):
                raise Lost("a data range of several arguments")
        raise self.malformed(argument, "a class expression")

    def _nominal(self, argument: Argument) -> Concept:
        individual = self.individual(argument)
        return Inexact("AnonymousIndividual", BOTTOM, TOP) if is_blank(individual) else Nominal(individual)

    def at_least(self, count: int, role: Argument, filler: Concept) -> Concept:
        if not is_top(role):
            return at_least(count, self.role(role), filler)
        if count == 0 or (count == 1 and (filler == TOP or isinstance(filler, Nominal))):
            return TOP
        return Inexact("topObjectProperty", filler if count == 1 else BOTTOM, TOP)

    def only(self, role: Argument, filler: Concept) -> Concept:
        if not is_top(role):
            return All(self.role(role), filler)
        return filler if filler in (TOP, BOTTOM) else Inexact("topObjectProperty", BOTTOM, filler)

    def values(self, count: int, predicate: Argument, values: Range = ANY_VALUE) -> Concept:
        if predicate == TOP_DATA:
            return TOP if count == 0 or values == ANY_VALUE else Inexact("topDataProperty", BOTTOM, TOP)
        iri = self.data_property(predicate)
        return HasValue(iri, values, count) if count else TOP

    def only_values(self, predicate: Argument, values: Range) -> Concept:
        if values == ANY_VALUE:
            return self.values(0, predicate)
        return Not(self.values(1, predicate, RangeNot(values)))

    def _counting(self, node: Node, count: int, predicate: Argument, filler: Argument | None) -> Concept:
        if node.name.startswith("Object"):
            inner = TOP if filler is None else self.concept(filler)
            least = self.at_least(count, predicate, inner)
            if is_top(predicate):
                most: Concept = Not(self.at_least(count + 1, predicate, inner))
            else:
                most = at_most(count, self.role(predicate), inner)
        else:
            values = ANY_VALUE if filler is None else self.data_range(filler)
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
