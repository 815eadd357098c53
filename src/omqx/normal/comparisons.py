"""SWRL's comparisons. One with a constant is a data range, which also sees values that are not spelled."""

from __future__ import annotations

from fractions import Fraction

from omqx import values
from omqx.model.axioms import Comparison, InRange
from omqx.model.ranges import Datatype, OneValue, Range, RangeNot, RangeOr
from omqx.model.terms import OWL, XSD, Literal
from omqx.values.canonical import canonical

_FACETS = {
    "<": ("maxExclusive",),
    "<=": ("maxInclusive",),
    ">": ("minExclusive",),
    ">=": ("minInclusive",),
    "=": ("maxInclusive", "minInclusive"),
}
_ZERO = Literal("0", XSD + "integer")


def is_range(bound: Literal, operator: str) -> bool:
    """Whether `as_range` can say it. Times are compared by rank, since facets leave some in no order."""
    return _number(bound) is not None or (operator in ("=", "!=") and not bound.datatype)


def as_range(operator: str, bound: Literal) -> Range:
    """The values v with `v operator bound`. Numbers of all types are compared with each other."""
    if operator == "!=":
        return RangeNot(as_range("=", bound))
    number = _number(bound)
    if number is None:
        return OneValue(canonical(bound))
    exact = Literal(f"{number.numerator}/{number.denominator}", OWL + "rational")
    bounds = {OWL + "real": canonical(exact)}
    bounds |= {XSD + name: Literal(repr(float(number)), XSD + name) for name in ("double", "float")}
    return RangeOr(
        tuple(
            Datatype(iri, tuple((XSD + facet, limit) for facet in _FACETS[operator]))
            for iri, limit in bounds.items()
        )
    )


def _number(bound: Literal) -> Fraction | None:
    key, zero = values.rank_key(bound), values.rank_key(_ZERO)
    if key and zero and key[0] == zero[0] and abs(key[1]) < 1e38:
        return Fraction(key[1])
    return None


def holds(test: InRange | Comparison) -> bool:
    """A test on constants."""
    if isinstance(test, InRange):
        return isinstance(test.term, Literal) and bool(values.contains(test.values, test.term))
    assert isinstance(test.left, Literal)
    assert isinstance(test.right, Literal)
    left, right = values.rank_key(test.left), values.rank_key(test.right)
    if not (left and right and left[0] == right[0]):
        return test.operator == ("=" if canonical(test.left) == canonical(test.right) else "!=")
    sign = "<" if left < right else ">" if left > right else "="
    return sign != "=" if test.operator == "!=" else sign in test.operator
