"""OWL class and property expressions to concepts and roles."""

from __future__ import annotations

from omqx.errors import InputError, Position
from omqx.model.concepts import (
    BOTTOM,
    TOP,
    All,
    And,
    Concept,
    HasValue,
    Inexact,
    Name,
    Nominal,
    Not,
    Or,
    Role,
    Some,
    class_named,
)
from omqx.model.document import Signature
from omqx.model.show import SHORT, shortened
from omqx.model.terms import OWL, RDFS, is_blank
from omqx.read.owl.tree import Argument, Node, as_text

TOP_ROLE, BOTTOM_ROLE = OWL + "topObjectProperty", OWL + "bottomObjectProperty"
TOP_DATA, BOTTOM_DATA = OWL + "topDataProperty", OWL + "bottomDataProperty"
ANY_LITERAL = RDFS + "Literal"


class Expressions:
    """Adds the names that it meets to `signature`. `special` collects the top and bottom properties."""

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.position: Position | None = None
        self.special: set[str] = set()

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
                return self._some(role, self.concept(filler))
            case Node("ObjectAllValuesFrom", (role, filler)):
                return self._all(role, self.concept(filler))
            case Node("ObjectHasValue", (role, individual)):
                return self._some(role, self._nominal(individual))
            case Node("ObjectHasSelf", (role,)):
                return Inexact(
                    "ObjectHasSelf", BOTTOM, And((self._some(role, TOP), self._some(_inverse(role), TOP)))
                )
            case Node(name, (int(count), predicate, *rest)) if name.endswith("Cardinality") and len(rest) < 2:
                return self._counting(argument, count, predicate, rest[0] if rest else None)
            case Node("DataSomeValuesFrom" | "DataHasValue" as name, (predicate, *_, values)):
                return self._some_value(name, predicate, values)
            case Node("DataAllValuesFrom", (predicate, *_, values)):
                has_value = HasValue(self.data_property(predicate))
                return TOP if values == ANY_LITERAL else Inexact("DataAllValuesFrom", Not(has_value), TOP)
        raise self.malformed(argument, "a class expression")

    def _nominal(self, argument: Argument) -> Concept:
        individual = self.individual(argument)
        return Inexact("AnonymousIndividual", BOTTOM, TOP) if is_blank(individual) else Nominal(individual)

    def _some(self, role: Argument, filler: Concept) -> Concept:
        if role in (TOP_ROLE, BOTTOM_ROLE):
            return BOTTOM if role == BOTTOM_ROLE else Inexact("topObjectProperty", filler, TOP)
        return Some(self.role(role), filler)

    def _all(self, role: Argument, filler: Concept) -> Concept:
        if role in (TOP_ROLE, BOTTOM_ROLE):
            return TOP if role == BOTTOM_ROLE else Inexact("topObjectProperty", BOTTOM, filler)
        return All(self.role(role), filler)

    def _some_value(self, kind: str, predicate: Argument, values: Argument | None) -> Concept:
        has_value = HasValue(self.data_property(predicate))
        exact = values in (None, ANY_LITERAL)
        return has_value if exact else Inexact(kind, BOTTOM, has_value)

    def _counting(self, node: Node, count: int, predicate: Argument, filler: Argument | None) -> Concept:
        if node.name.startswith("Object"):
            inner = TOP if filler is None else self.concept(filler)
            some, none = (
                self._some(predicate, inner),
                self._all(predicate, BOTTOM if inner == TOP else Not(inner)),
            )
        else:
            some = self._some_value(node.name, predicate, filler)
            none = Not(some)
        match node.name.removeprefix("Object").removeprefix("Data").removesuffix("Cardinality"), count:
            case "Min", 0:
                return TOP
            case "Min", 1:
                return some
            case "Max" | "Exact", 0:
                return none
            case "Min" | "Exact", _:
                return Inexact(node.name, BOTTOM, some)
            case "Max", _:
                return Inexact(node.name, none, TOP)
        raise self.malformed(node, "a class expression")


def _inverse(role: Argument) -> Argument:
    return role if role in (TOP_ROLE, BOTTOM_ROLE) else Node("ObjectInverseOf", (role,))
