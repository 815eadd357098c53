"""OWL data ranges to the model's, with each defined datatype replaced by its definition."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from omqx import limits
from omqx.errors import InputError, RefusedError
from omqx.model.ranges import Datatype, OneValue, Range, RangeAnd, RangeNot, RangeOr
from omqx.model.terms import RDFS, XSD, Literal, is_blank
from omqx.read.owl.tree import Argument, Lost, Node

Definitions = Mapping[str, list[Argument]]


class DataRanges:
    """RDF and Manchester syntax write `and`, `or` and `not` alike for classes and for data ranges, so the
    names of both are taken.
    """

    def __init__(self, definitions: Definitions, malformed: Callable[[Argument, str], InputError]) -> None:
        self._definitions = definitions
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
                return RangeOr(tuple(map(self._range, operands)))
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
        if iri not in self._definitions or iri.startswith(XSD):
            return Datatype(RDFS + "Literal" if iri == RDFS + "Resource" else iri)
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
