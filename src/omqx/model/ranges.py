"""Data ranges: the sets of values that OWL can describe."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from omqx.model.terms import RDFS, Literal


@dataclass(frozen=True, slots=True)
class Datatype:
    """The values of a datatype that meet all `facets`: sorted pairs such as (xsd:minInclusive, 18)."""

    iri: str
    facets: tuple[tuple[str, Literal], ...] = ()


@dataclass(frozen=True, slots=True)
class OneValue:
    """The value that the literal spells. An enumeration is a `RangeOr` of these."""

    literal: Literal


@dataclass(frozen=True, slots=True)
class RangeNot:
    operand: Range


@dataclass(frozen=True, slots=True)
class RangeAnd:
    operands: tuple[Range, ...]


@dataclass(frozen=True, slots=True)
class RangeOr:
    operands: tuple[Range, ...]


# Readers put a defined datatype's definition in place of its name.
Range = Datatype | OneValue | RangeNot | RangeAnd | RangeOr

ANY_VALUE = Datatype(RDFS + "Literal")


def leaves_of(values: Range) -> Iterator[Datatype | OneValue]:
    match values:
        case RangeNot(operand):
            yield from leaves_of(operand)
        case RangeAnd(operands) | RangeOr(operands):
            yield from (leaf for operand in operands for leaf in leaves_of(operand))
        case _:
            yield values
