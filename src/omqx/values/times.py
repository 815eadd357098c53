"""xsd:dateTime, and the types outside OWL's map that have some of its fields: date, time, gYear and kin.

A value is the second at which it starts by its own clock, with the minutes by which that clock is ahead of
UTC. So one instant in two zones is two values, which no bound can part. A value with no zone may be in any
from -14:00 to +14:00, and is before or after one with a zone only if it is so in all of them.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from datetime import date
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from omqx.model.terms import XSD, Literal
from omqx.values.numbers import Number, digits, exact
from omqx.values.space import (
    AFTER,
    BEFORE,
    BOUNDS,
    END,
    START,
    Cut,
    Extent,
    Kind,
    Space,
    Value,
    integer_after,
    trimmed,
)

DAY = 86_400
_FURTHEST = 14 * 60
_DAYS_IN_400_YEARS = 146_097
_FIELDS = {
    "year": r"(?P<year>-?(?:[1-9][0-9]{4,99}|[0-9]{4}))",
    "month": r"(?P<month>[0-9]{2})",
    "day": r"(?P<day>[0-9]{2})",
    "time": r"(?P<time>(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?|24:00:00(?:\.0+)?)",
}
_ZONE = r"(?P<zone>Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"

Moment = tuple[Number, int]


def midnight(year: int, month: int, day: int) -> int:
    """The second at which a day starts. The calendar repeats after 400 years, which lifts Python's limits."""
    cycles, rest = divmod(year - 1, 400)
    return (date(rest + 1, month, day).toordinal() - 1 + cycles * _DAYS_IN_400_YEARS) * DAY


def _calendar(second: Number) -> tuple[int, int, int]:
    cycles, rest = divmod(second // DAY, _DAYS_IN_400_YEARS)
    day = date.fromordinal(rest + 1)
    return day.year + 400 * cycles, day.month, day.day


class _Step(NamedTuple):
    """Numbers the years, months or days: `number` gives that of a second, and `start` the way back."""

    number: Callable[[Number], int]
    start: Callable[[int], int]

    def first_from(self, second: int) -> int:
        return self.number(second - 1) + 1


def _month_number(second: Number) -> int:
    year, month, _ = _calendar(second)
    return 12 * year + month - 1


_YEARS = _Step(lambda second: _calendar(second)[0], lambda year: midnight(year, 1, 1))
_MONTHS = _Step(_month_number, lambda number: midnight(number // 12, number % 12 + 1, 1))
_DAYS = _Step(lambda second: second // DAY, lambda number: number * DAY)


class _Type:
    """One datatype. With no `step` its values are dense. With no year they lie in the `span` of 1972."""

    def __init__(self, name: str, form: str, step: _Step | None, span: tuple[int, int] | None = None) -> None:
        self.name, self.form, self.step, self.span = name, form, step, span
        self.local, self.zoned = _Moments(self, zoned=False), _Moments(self, zoned=True)
        self.kind: Kind = Kind(self.read, {space: space.everything for space in (self.local, self.zoned)})

    @cached_property
    def _syntax(self) -> re.Pattern[str]:
        return re.compile(self.form.format(**_FIELDS) + _ZONE)

    def read(self, text: str) -> Value:
        if not (match := self._syntax.fullmatch(trimmed(text))):
            example = self.form.format(year="2019", month="03", day="01", time="14:30:00")
            raise ValueError(f"expected the form {example}, with or without a zone")
        fields = match.groupdict()
        try:
            second: Number = midnight(
                int(fields.get("year", 1972)), int(fields.get("month", 1)), int(fields.get("day", 1))
            )
        except ValueError:
            raise ValueError("the calendar has no such day") from None
        if time := fields.get("time"):
            clock = (
                int(time[:2]) * 3600 + int(time[3:5]) * 60 + (exact(time[6:]) if time[8:] else int(time[6:]))
            )
            second += clock % DAY if self.span else clock
        if not (zone := fields["zone"]):
            return Value(self.local, (second, 0))
        ahead = 0 if zone == "Z" else int(zone[:3]) * 60 + int(zone[0] + zone[4:])
        return Value(self.zoned, (second, ahead))


class _Moments(Space):
    def __init__(self, type_: _Type, zoned: bool) -> None:
        self._type, self._zoned = type_, zoned
        self._zones = range(-_FURTHEST, _FURTHEST + 1) if zoned else range(1)
        self._span = first, stop = type_.span or (-inf, inf)
        slack = 60 * self._zones[-1]
        self.everything = Extent((first - slack, BEFORE), (stop + slack, BEFORE) if type_.span else END)

    def position(self, content: Moment) -> Number:
        return content[0] - 60 * content[1]

    def rank(self, content: Moment) -> tuple[str, Any]:
        return self._type.name, self.position(content)

    def spell(self, content: Moment) -> Literal:
        second, ahead = content
        year, month, day = _calendar(second)
        minutes, seconds = divmod(second % DAY, 60)
        time = f"{minutes // 60:02}:{minutes % 60:02}:{seconds // 1:02}"
        zone = f"{'-' if ahead < 0 else '+'}{abs(ahead) // 60:02}:{abs(ahead) % 60:02}" if self._zoned else ""
        fraction = digits(seconds % 1)[1:] if seconds % 1 else ""
        # Stored programs spell a dateTime as Python does, with six decimals and +00:00.
        if self._type.name == "dateTime":
            fraction = fraction and fraction.ljust(7, "0")
        elif self._zoned and not ahead:
            zone = "Z"
        text = self._type.form.format(
            year=f"{year:0{4 + (year < 0)}}", month=f"{month:02}", day=f"{day:02}", time=time + fraction
        )
        return Literal(text + zone, XSD + self._type.name)

    def restrict(self, extent: Extent, facet: str, bound: Value) -> Extent | None:
        if facet not in BOUNDS or bound.space not in (self._type.local, self._type.zoned):
            return None
        from_below, side = BOUNDS[facet]
        at, slack = self.position(bound.content), 60 * _FURTHEST
        if bound.space is self:
            return extent.cut(from_below, (at, side))
        return extent.cut(from_below, (at + slack, AFTER) if from_below else (at - slack, BEFORE))

    def between(self, low: Cut, high: Cut) -> tuple[int | None, Iterable[Any]]:
        step, (first, stop) = self._type.step, self._span
        if low == START or high == END or (step is None and low[0] < high[0]):
            return None, ()
        if step is None:
            moments = [(at, ahead) for ahead in self._zones if first <= (at := low[0] + 60 * ahead) < stop]
            return len(moments), moments

        def number(cut: Cut, ahead: int) -> int:
            second = integer_after(cut) + 60 * ahead
            return step.first_from(int(max(first, min(second, stop))))

        numbers = {ahead: range(number(low, ahead), number(high, ahead)) for ahead in self._zones}
        contents = ((step.start(n), ahead) for ahead, each in numbers.items() for n in each)
        return sum(each.stop - each.start for each in numbers.values()), contents


_LEAP_YEAR = midnight(1972, 1, 1)
_DATE_TIME = _Type("dateTime", "{year}-{month}-{day}T{time}", None)
_TYPES = (
    _DATE_TIME,
    _Type("date", "{year}-{month}-{day}", _DAYS),
    _Type("time", "{time}", None, (_LEAP_YEAR, _LEAP_YEAR + DAY)),
    _Type("gYear", "{year}", _YEARS),
    _Type("gYearMonth", "{year}-{month}", _MONTHS),
    _Type("gMonth", "--{month}", _MONTHS, (_LEAP_YEAR, _LEAP_YEAR + 366 * DAY)),
    _Type("gMonthDay", "--{month}-{day}", _DAYS, (_LEAP_YEAR, _LEAP_YEAR + 366 * DAY)),
    _Type("gDay", "---{day}", _DAYS, (_LEAP_YEAR, _LEAP_YEAR + 31 * DAY)),
)


def _read_stamp(text: str) -> Value:
    if (value := _DATE_TIME.read(text)).space is _DATE_TIME.local:
        raise ValueError("it needs a zone, such as Z or +01:00")
    return value


KINDS = {
    **{XSD + each.name: each.kind for each in _TYPES},
    XSD + "dateTimeStamp": Kind(_read_stamp, {_DATE_TIME.zoned: _DATE_TIME.zoned.everything}),
}
