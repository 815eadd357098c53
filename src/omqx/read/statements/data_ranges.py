"""OWL data ranges to the model's, with each defined datatype replaced by its definition."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from omqx import limits
from omqx.errors import InputError, RefusedError
from omqx.model.ranges import ANY_VALUE, Datatype, OneValue, Range, RangeAnd, RangeNot, RangeOr
from omqx.model.terms import RDFS, XSD, Literal, is_blank, local_name
from omqx.read.entity_types import EntityTypes
from omqx.read.tree import Argument, Lost, Misfit, Node
from omqx.read.vocabulary import NOTHING, RESOURCE, THING


class ClassAsDatatype(Misfit):
    """As in schema.org, where the range of a data property is the class Date."""


class DataRanges:
    """RDF and Manchester syntax write `and`, `or` and `not` alike for classes and for data ranges, so the
    names of both are taken.
    """

    def __init__(
        self,
        types: EntityTypes,
        defined: Mapping[str, Range],
        malformed: Callable[[Argument, str], InputError],
    ) -> None:
        self._types, self._definitions, self._defined = types, types.definitions, defined
        self._malformed = malformed
        self._open: list[str] = []
        self._size = 0

    def read(self, argument: Argument) -> Range:
        self._open, self._size = [], 0
        return self._range(argument)

    def _range(self, argument: Argument) -> Range:
        self._size += 1
        if self._size > limits.EXPRESSION_PARTS:
            message = f"a data range has more than {limits.EXPRESSION_PARTS:,} parts, which is the limit"
            raise RefusedError(message, self._malformed(argument, "").position)
        match argument:
            case str() if not is_blank(argument):
                return self._named(argument)
            case Node("DataIntersectionOf" | "ObjectIntersectionOf", operands):
                return RangeAnd(tuple(map(self._range, operands)))
            case Node("DataUnionOf" | "ObjectUnionOf", operands):
                is_any = RDFS + "Literal" in operands and not self._types.classes.isdisjoint(operands)
                return ANY_VALUE if is_any else RangeOr(tuple(map(self._range, operands)))
            case Node("DataComplementOf" | "ObjectComplementOf", (operand,)):
                return RangeNot(self._range(operand))
            case Node("DataOneOf", members) if all(isinstance(member, Literal) for member in members):
                values = tuple(OneValue(member) for member in members if isinstance(member, Literal))
                return values[0] if len(values) == 1 else RangeOr(values)
            case Node("DatatypeRestriction", (base, *rest)):
                pairs = zip(rest[::2], rest[1::2], strict=False)
                facets = [(f, v) for f, v in pairs if isinstance(f, str) and isinstance(v, Literal)]
                if 2 * len(facets) == len(rest):
                    return restricted(self._range(base), facets)
        raise self._malformed(argument, "a data range")

    def _named(self, iri: str) -> Range:
        if iri in (THING, RESOURCE, NOTHING):
            return RangeOr(()) if iri == NOTHING else ANY_VALUE
        if iri in self._types.classes:
            raise ClassAsDatatype(f"{local_name(iri)} is a class, but is used here as a datatype")
        if iri not in self._definitions:
            return self._defined.get(iri) or Datatype(iri)
        if iri in self._open:
            raise Lost("a datatype that is defined by itself")
        if len(self._definitions[iri]) > 1:
            raise Lost("a datatype with several definitions")
        limits.check_nesting(len(self._open), self._malformed(iri, "").position, "this datatype")
        self._open.append(iri)
        values = self._range(self._definitions[iri][0])
        self._open.pop()
        return values


def restricted(values: Range, facets: list[tuple[str, Literal]]) -> Range:
    """OWL restricts only built-in datatypes, but people also restrict the ones that they defined."""
    if not isinstance(values, Datatype):
        raise Lost("a facet on a data range that is no datatype")
    return Datatype(values.iri, tuple(sorted({*values.facets, *facets})))


def datatype_of(values: Range) -> str | None:
    """The one datatype that the range takes all its values from, if it plainly has one."""
    match values:
        case Datatype(iri):
            return None if iri == RDFS + "Literal" else iri
        case OneValue(value):
            return None if value.language else value.datatype or XSD + "string"
        case RangeAnd(operands):
            return next(filter(None, map(datatype_of, operands)), None)
        case RangeOr(operands) if len(found := set(map(datatype_of, operands))) == 1:
            return found.pop()
    return None
