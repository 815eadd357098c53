"""The oracle's own data values: a finite pool, and just enough of XSD for generated cases.

The pool has each value that the problem spells, and a few spare ones from each stretch that its ranges
and comparisons can tell apart. A value is held as one literal, such as "1"^^xsd:integer for 01 and 1.0.
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

from omqx.model.axioms import Comparison
from omqx.model.concepts import HasValue
from omqx.model.ranges import ANY_VALUE, Datatype, OneValue, Range, RangeAnd, RangeNot, RangeOr
from omqx.model.terms import XSD, Literal

INTEGER, DECIMAL, DOUBLE, BOOLEAN = (XSD + name for name in ("integer", "decimal", "double", "boolean"))

_NUMBERS = (INTEGER, DECIMAL, XSD + "int", XSD + "nonNegativeInteger", XSD + "positiveInteger")
_LEAST = {XSD + "nonNegativeInteger": 0, XSD + "positiveInteger": 1}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_FACETS = {"minInclusive": ">=", "minExclusive": ">", "maxInclusive": "<=", "maxExclusive": "<"}


def _number(number: Decimal | int) -> Literal:
    if number == int(number):
        return Literal(str(int(number)), INTEGER)
    return Literal(format(Decimal(number).normalize(), "f"), DECIMAL)


def value(literal: Literal) -> Literal:
    if literal.datatype in _NUMBERS:
        return _number(Decimal(literal.lexical))
    if literal.datatype == DOUBLE:
        return Literal(str(float(literal.lexical)), DOUBLE)
    if literal.datatype == BOOLEAN:
        return Literal("true" if literal.lexical in ("true", "1") else "false", BOOLEAN)
    if literal.datatype:
        raise ValueError(f"the oracle does not know {literal.datatype}")
    return literal


def _size(held: Literal) -> tuple[str | None, Any]:
    """Values of one sort can be compared."""
    if held.datatype in (INTEGER, DECIMAL, DOUBLE):
        return "number", Decimal(held.lexical)
    return None if held.language else held.datatype, held.lexical


def compares(sign: str, left: Literal, right: Literal) -> bool:
    (sort, first), (other, second) = _size(left), _size(right)
    comparable = sort is not None and sort == other
    if sign in _ORDERS:
        return comparable and _ORDERS[sign](first, second)
    return (first == second if comparable else left == right) == (sign == "=")


def is_in(values: Range, held: Literal) -> bool:
    match values:
        case RangeNot(operand):
            return not is_in(operand, held)
        case RangeAnd(operands):
            return all(is_in(operand, held) for operand in operands)
        case RangeOr(operands):
            return any(is_in(operand, held) for operand in operands)
        case OneValue(literal):
            return value(literal) == held
        case Datatype(iri, facets):
            bounds = ((_FACETS[facet.removeprefix(XSD)], value(bound)) for facet, bound in facets)
            return _has_type(iri, held) and all(compares(sign, held, bound) for sign, bound in bounds)


def _has_type(iri: str, held: Literal) -> bool:
    if iri in _LEAST:
        return held.datatype == INTEGER and int(held.lexical) >= _LEAST[iri]
    if iri == XSD + "string":
        return not (held.datatype or held.language)
    if iri in (INTEGER, DECIMAL, BOOLEAN):
        return held.datatype == iri or (iri, held.datatype) == (DECIMAL, INTEGER)
    if iri == ANY_VALUE.iri:
        return True
    raise ValueError(f"the oracle does not know {iri}")


def pool(mentioned: Sequence[object], spare: int) -> list[Literal]:
    """`mentioned` are all parts of the axioms and the query, and the literals of the facts."""
    spelt = sorted({value(part) for part in mentioned if isinstance(part, Literal)})
    datatypes = list({part for part in mentioned if isinstance(part, Datatype)})
    counts = [part.count for part in mentioned if isinstance(part, HasValue)]
    if not (spelt or counts):
        return [Literal("0", language="other")]
    spare = max(spare, *counts, 1) + any(count > 1 for count in counts)
    landmarks = spelt if any(isinstance(part, Comparison) for part in mentioned) else []
    taken: Counter[object] = Counter()
    found = list(spelt)
    for held in dict.fromkeys(_candidates(spelt, spare)):
        stretch = (
            *(is_in(datatype, held) for datatype in datatypes),
            *(compares(sign, held, landmark) for landmark in landmarks for sign in "<>"),
        )
        if held not in spelt and taken[stretch] < spare:
            taken[stretch] += 1
            found.append(held)
    return found


def _candidates(spelt: list[Literal], spare: int) -> Iterator[Literal]:
    """Enough from each stretch. Those that no comparison holds of come first."""
    yield from (Literal(str(n), language="other") for n in range(spare))
    yield from (Literal(text, BOOLEAN) for text in ("false", "true"))
    numbers = sorted(
        {Decimal(0), Decimal(1)} | {size for sort, size in map(_size, spelt) if sort == "number"}
    )
    whole = range(int(numbers[0]) - spare - 1, int(numbers[-1]) + spare + 2)
    yield from map(_number, [*whole, *(n + Decimal("0.5") for n in whole)])
    for low, high in pairwise(numbers):
        yield from (_number(low + (high - low) / 2**n) for n in range(1, spare + 2))
    for text in ["", *(held.lexical for held in spelt if not held.datatype)]:
        yield from (Literal(text + " " * n) for n in range(spare + 1))
