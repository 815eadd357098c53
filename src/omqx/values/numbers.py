"""owl:real and all the datatypes within it, down to xsd:byte. Floats and doubles are not among them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import Any

from omqx.model.terms import OWL, XSD, Literal
from omqx.values.space import (
    AFTER,
    BEFORE,
    BOUNDS,
    END,
    EVERYTHING,
    START,
    Cut,
    Discrete,
    Extent,
    Kind,
    Space,
    Value,
    natural,
    trimmed,
)

Number = int | Fraction

_INTEGER = re.compile(r"[+-]?[0-9]+")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_RATIONAL = re.compile(r"([+-]?[0-9]+)/\+?(0*[1-9][0-9]*)")
_MOST_DIGITS = 10_000


def exact(text: str) -> Number:
    """Goes through Decimal, since `int` refuses a long text."""
    numerator, denominator = Decimal(text).as_integer_ratio()
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def places(number: Number) -> int | None:
    """How many digits follow the decimal point. None if they never end."""
    rest = number.denominator
    twos = (rest & -rest).bit_length() - 1
    rest, fives = rest >> twos, 0
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    return max(twos, fives) if rest == 1 else None


def digits(number: Number) -> str:
    """The shortest spelling of a decimal number."""
    after = places(number) or 0
    sign, figures, _ = Decimal(int(number * 10**after)).as_tuple()
    return format(Decimal((sign, figures, -after)), "f")


def number_in(bound: Value) -> Number | float | None:
    """A bound may be of any numeric type, since editors write xsd:decimal[≥ 1.5e0] and xsd:float[≥ 0]."""
    rank = bound.space.rank(bound.content)
    return rank[1] if rank and rank[0] == "number" else None


class _Reals(Space):
    """This space has the irrational numbers, which no literal spells."""

    def has(self, number: Number) -> bool:
        return False

    def between(self, low: Cut, high: Cut) -> tuple[int | None, Iterable[Any]]:
        if low[0] < high[0]:
            return None, ()
        return (1, low[:1]) if self.has(low[0]) else (0, ())

    def rank(self, content: Number) -> tuple[str, Any]:
        return "number", content

    def restrict(self, extent: Extent, facet: str, bound: Value) -> Extent | None:
        if facet in BOUNDS and (number := number_in(bound)) is not None:
            from_below, side = BOUNDS[facet]
            return extent.cut(
                from_below, START if number == -inf else END if number == inf else (number, side)
            )
        most = natural(bound)
        if (
            facet in (XSD + "totalDigits", XSD + "fractionDigits")
            and most is not None
            and most <= _MOST_DIGITS
        ):
            return self._with_digits(extent, most, total=facet == XSD + "totalDigits")
        return None

    def _with_digits(self, extent: Extent, most: int, total: bool) -> Extent | None:
        return None


class _Fractions(_Reals):
    """The rational numbers that are not decimal."""

    def has(self, number: Number) -> bool:
        return places(number) is None

    def spell(self, content: Number) -> Literal:
        return Literal(f"{digits(content.numerator)}/{digits(content.denominator)}", OWL + "rational")


class _Decimals(_Reals):
    """The decimal numbers that are not whole."""

    def has(self, number: Number) -> bool:
        return bool(places(number))

    def spell(self, content: Number) -> Literal:
        return Literal(digits(content), XSD + "decimal")

    def _with_digits(self, extent: Extent, most: int, total: bool) -> Extent:
        def fits(number: Number) -> bool:
            after = places(number) or 0
            return after <= most and (not total or abs(number) * 10**after < 10**most)

        return extent.tested(fits)


class _Integers(Discrete, _Reals):
    def spell(self, content: int) -> Literal:
        return Literal(str(content) if abs(content) < 10**18 else digits(content), XSD + "integer")

    def _with_digits(self, extent: Extent, most: int, total: bool) -> Extent:
        return extent.cut(True, (-(10**most), AFTER)).cut(False, (10**most, BEFORE)) if total else extent


_INTEGERS, _DECIMALS, _FRACTIONS, _IRRATIONALS = _Integers(), _Decimals(), _Fractions(), _Reals()


def _value(number: Number) -> Value:
    if number.denominator == 1:
        return Value(_INTEGERS, number.numerator)
    return Value(_DECIMALS if places(number) else _FRACTIONS, number)


def _read_integer(text: str) -> Value:
    if not _INTEGER.fullmatch(text := trimmed(text)):
        raise ValueError("expected a whole number, such as 42")
    return Value(_INTEGERS, int(text) if len(text) < 100 else exact(text))


def _read_decimal(text: str) -> Value:
    if not _DECIMAL.fullmatch(text := trimmed(text)):
        raise ValueError("expected a number with no exponent, such as 37.5")
    return _value(exact(text))


def _read_rational(text: str) -> Value:
    if not (parts := _RATIONAL.fullmatch(trimmed(text))):
        raise ValueError("expected a fraction, such as 1/3")
    return _value(Fraction(exact(parts[1]), exact(parts[2])))


def _read_real(_: str) -> Value:
    raise ValueError("the datatype has no literals; use xsd:decimal or owl:rational")


def _integers(least: float, most: float) -> Kind:
    return Kind(_read_integer, {_INTEGERS: Extent((least, BEFORE), (most, AFTER))})


_WIDTHS = {"Long": 64, "Int": 32, "Short": 16, "Byte": 8}
KINDS = {
    OWL + "real": Kind(
        _read_real, dict.fromkeys((_INTEGERS, _DECIMALS, _FRACTIONS, _IRRATIONALS), EVERYTHING)
    ),
    OWL + "rational": Kind(_read_rational, dict.fromkeys((_INTEGERS, _DECIMALS, _FRACTIONS), EVERYTHING)),
    XSD + "decimal": Kind(_read_decimal, dict.fromkeys((_INTEGERS, _DECIMALS), EVERYTHING)),
    XSD + "integer": _integers(-inf, inf),
    XSD + "nonNegativeInteger": _integers(0, inf),
    XSD + "positiveInteger": _integers(1, inf),
    XSD + "nonPositiveInteger": _integers(-inf, 0),
    XSD + "negativeInteger": _integers(-inf, -1),
    **{XSD + name.lower(): _integers(-(2 ** (n - 1)), 2 ** (n - 1) - 1) for name, n in _WIDTHS.items()},
    **{XSD + "unsigned" + name: _integers(0, 2**n - 1) for name, n in _WIDTHS.items()},
}
