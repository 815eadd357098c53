"""xsd:float and xsd:double: two finite sets, apart from each other and from the real numbers.

A value is held as its place in the order: 0 is 0.0, 1 the least positive number, and -1 is -0.0.
"""

from __future__ import annotations

import re
from math import copysign, inf, isinf
from struct import Struct
from typing import Any

from omqx.model.terms import XSD, Literal
from omqx.values.numbers import Number, exact, number_in
from omqx.values.space import AFTER, BEFORE, BOUNDS, NOTHING, Discrete, Extent, Kind, Value, trimmed

# Stored programs have "inf" and "nan" as the canonical spellings, so these are read too.
_FLOATING = re.compile(r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|INF|inf)")
_LARGEST = 2**1024 - 2**971


class _NotANumber(Discrete):
    """NaN is identical to itself, and within no bound."""

    def __init__(self, iri: str) -> None:
        self._iri = iri

    def spell(self, content: int) -> Literal:
        return Literal("nan", self._iri)

    def restrict(self, extent: Extent, facet: str, bound: Value) -> Extent | None:
        return NOTHING if facet in BOUNDS else None


class _Doubles(Discrete):
    iri = XSD + "double"
    _number, _bits = Struct("<d"), Struct("<Q")

    def __init__(self) -> None:
        self._nan = Value(_NotANumber(self.iri), 0)
        everything = Extent((self._place(-inf), BEFORE), (self._place(inf), AFTER))
        self.kind = Kind(self._read, {self: everything, self._nan.space: Extent((0, BEFORE), (0, AFTER))})

    def _place(self, number: float) -> int:
        try:
            place: int = self._bits.unpack(self._number.pack(abs(number)))[0]
        except OverflowError:
            place = self._place(inf)
        return place if copysign(1, number) > 0 else ~place

    def _at(self, place: int) -> float:
        number: float = self._number.unpack(self._bits.pack(max(place, ~place)))[0]
        return number if place >= 0 else -number

    def _nearest(self, number: float, precise: str | Number) -> int:
        """`number` is the double nearest to `precise`."""
        return self._place(number)

    def _shortest(self, place: int) -> float:
        return self._at(place)

    def _read(self, text: str) -> Value:
        if (text := trimmed(text)) in ("NaN", "nan"):
            return self._nan
        if not _FLOATING.fullmatch(text):
            raise ValueError("expected a number such as 37.5 or 1e-3, or INF, -INF or NaN")
        return Value(self, self._nearest(float(text), text))

    def spell(self, content: int) -> Literal:
        return Literal(repr(self._shortest(content)), self.iri)

    def rank(self, content: int) -> tuple[str, Any]:
        """Ranked as it is spelt, so that 0.1e0 ties with 0.1, as in XPath."""
        number = self._shortest(content)
        return "number", number if isinf(number) else exact(repr(number))

    def restrict(self, extent: Extent, facet: str, bound: Value) -> Extent | None:
        if facet not in BOUNDS:
            return None
        if isinstance(bound.space, _NotANumber):
            return NOTHING
        if (number := number_in(bound)) is None:
            return None
        if isinstance(number, float) or not -_LARGEST <= number <= _LARGEST:
            place = self._place(inf if number > 0 else -inf)
        else:
            place = self._nearest(float(number), number)
        from_below, side = BOUNDS[facet]
        # The two zeros are equal as far as a bound is concerned.
        if place in (-1, 0):
            place = -1 if side == BEFORE else 0
        return extent.cut(from_below, (place, side))


class _Floats(_Doubles):
    iri = XSD + "float"
    _number, _bits = Struct("<f"), Struct("<I")

    def _nearest(self, number: float, precise: str | Number) -> int:
        """Rounding twice goes wrong where the double lies just halfway between two floats."""
        place = self._place(number)
        rounded = self._at(place)
        if rounded != number:
            other = place + (1 if number > rounded else -1)
            ends = [max(-(2.0**128), min(end, 2.0**128)) for end in (rounded, self._at(other))]
            if sum(ends) / 2 == number:
                true = exact(precise) if isinstance(precise, str) else precise
                if true != number and (true > number) == (other > place):
                    return other
        return place

    def _shortest(self, place: int) -> float:
        number = self._at(place)
        texts = (f"{number:.{count}g}" for count in range(1, 10))
        return next(float(text) for text in texts if self._nearest(float(text), text) == place)


KINDS = {space.iri: space.kind for space in (_Doubles(), _Floats())}
