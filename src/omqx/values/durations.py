"""xsd:duration and its two subtypes. A value is a number of months and a number of seconds.

One duration is less than another if it ends earlier from each of four starts that XSD names. So P1M is
more than P27D, less than P32D, and neither more nor less than P30D.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import partial
from typing import Any

from omqx.model.terms import XSD, Literal
from omqx.values.numbers import Number, digits, exact
from omqx.values.space import (
    AFTER,
    BEFORE,
    BOUNDS,
    END,
    EVERYTHING,
    START,
    Cut,
    Extent,
    Kind,
    Space,
    Value,
    integer_after,
    trimmed,
)
from omqx.values.times import DAY, midnight

Duration = tuple[int, Number]

_DURATION = re.compile(
    r"(-?)P(?=.)(?:([0-9]+)Y)?(?:([0-9]+)M)?(?:([0-9]+)D)?"
    r"(?:T(?=.)(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9]+(?:\.[0-9]+)?)S)?)?"
)
_STARTS = ((1696, 9), (1697, 2), (1903, 3), (1903, 7))


def _lengths(duration: Duration) -> list[Number]:
    """Its seconds from each of the starts."""
    months, seconds = duration
    ends = [divmod(12 * year + month - 1 + months, 12) for year, month in _STARTS]
    return [
        midnight(year, month + 1, 1) - midnight(*start, 1) + seconds
        for start, (year, month) in zip(_STARTS, ends, strict=True)
    ]


def _within(facet: str, bound: Duration, duration: Duration) -> bool:
    from_below, side = BOUNDS[facet]
    if duration == bound:
        return from_below == (side == BEFORE)
    pairs = zip(_lengths(duration), _lengths(bound), strict=True)
    return all(own > other if from_below else own < other for own, other in pairs)


class _Durations(Space):
    """This space has those with both months and seconds. Only their sign gives them a position."""

    def position(self, content: Duration) -> Number:
        return 1 if content[0] > 0 else -1

    def between(self, low: Cut, high: Cut) -> tuple[int | None, Iterable[Any]]:
        return None if any(low <= (sign, BEFORE) < high for sign in (-1, 1)) else 0, ()

    def spell(self, content: Duration) -> Literal:
        years, months = divmod(abs(content[0]), 12)
        minutes, seconds = divmod(max(content[1], -content[1]), 60)

        def written(*parts: tuple[Number, str]) -> str:
            return "".join(digits(number) + unit for number, unit in parts if number)

        day = written((years, "Y"), (months, "M"), (minutes // 1440, "D"))
        time = written((minutes // 60 % 24, "H"), (minutes % 60, "M"), (seconds, "S")) or (
            "" if day else "0S"
        )
        return Literal(f"{'-' * (min(content) < 0)}P{day}{time and 'T'}{time}", XSD + "duration")

    def restrict(self, extent: Extent, facet: str, bound: Value) -> Extent | None:
        if facet not in BOUNDS or not isinstance(bound.space, _Durations):
            return None
        from_below, side = BOUNDS[facet]
        if bound.content == (0, 0):
            return extent.cut(from_below, (0, side))
        cut = self._cut(from_below, side, bound.content)
        return extent.cut(from_below, cut) if cut else extent.tested(partial(_within, facet, bound.content))

    def _cut(self, from_below: bool, side: int, bound: Duration) -> Cut | None:
        return None


class _Months(_Durations):
    """Those with months and no seconds."""

    def position(self, content: Duration) -> Number:
        return content[0]

    def rank(self, content: Duration) -> tuple[str, Any]:
        return "yearMonthDuration", content[0]

    def between(self, low: Cut, high: Cut) -> tuple[int | None, Iterable[Any]]:
        if low == START or high == END:
            return None, ()
        numbers = range(integer_after(low), integer_after(high))
        return numbers.stop - numbers.start - (0 in numbers), ((months, 0) for months in numbers if months)

    def _cut(self, from_below: bool, side: int, bound: Duration) -> Cut | None:
        return None if bound[1] else (bound[0], side)


class _Seconds(_Durations):
    """Those with no months."""

    def position(self, content: Duration) -> Number:
        return content[1]

    def rank(self, content: Duration) -> tuple[str, Any]:
        return "dayTimeDuration", content[1]

    def between(self, low: Cut, high: Cut) -> tuple[int | None, Iterable[Any]]:
        return (None, ()) if low[0] < high[0] else (1, [(0, low[0])])

    def _cut(self, from_below: bool, side: int, bound: Duration) -> Cut:
        if not bound[0]:
            return bound[1], side
        return (max(_lengths(bound)), AFTER) if from_below else (min(_lengths(bound)), BEFORE)


_MIXED, _MONTHS, _SECONDS = _Durations(), _Months(), _Seconds()


def _read(example: str, unwanted: str, text: str) -> Value:
    match = _DURATION.fullmatch(text := trimmed(text))
    if not match or re.search(unwanted, text):
        raise ValueError(f"expected a duration such as {example}")
    years, months, days, hours, minutes, seconds = (exact(part or "0") for part in match.groups()[1:])
    sign = -1 if match[1] else 1
    duration = sign * (12 * years + months), sign * (days * DAY + hours * 3600 + minutes * 60 + seconds)
    return Value(_MIXED if all(duration) else _MONTHS if duration[0] else _SECONDS, duration)


KINDS = {
    XSD + "duration": Kind(
        partial(_read, "P1Y2M3DT4H", "(?!)"), dict.fromkeys((_MIXED, _MONTHS, _SECONDS), EVERYTHING)
    ),
    XSD + "yearMonthDuration": Kind(
        partial(_read, "P1Y2M", "[DT]"), {_MONTHS: EVERYTHING, _SECONDS: Extent((0, BEFORE), (0, AFTER))}
    ),
    XSD + "dayTimeDuration": Kind(partial(_read, "P3DT4H", "^[^T]*[YM]"), {_SECONDS: EVERYTHING}),
}
