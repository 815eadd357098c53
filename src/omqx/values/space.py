"""What all families of values share.

The values fall into disjoint spaces, such as the integers or the dateTimes with a zone. Each space lays its
values along a line: numbers by size, strings by length. A datatype with its facets then has one interval
of that line in each space, which patterns may thin out. So xsd:decimal[≥ 1] has [1, ∞) among the
integers and among the decimal fractions, and nothing in any other space.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from math import ceil, floor, inf
from typing import TYPE_CHECKING, Any, NamedTuple

from omqx.model.terms import XSD, Literal

if TYPE_CHECKING:
    from omqx.values.patterns import Pattern

# A cut lies between values: just BEFORE or just AFTER a position on the line.
Cut = tuple[Any, int]
BEFORE, AFTER = 0, 1
START, END = (-inf, BEFORE), (inf, AFTER)

# For each facet: whether it bounds from below, and on which side of the bound it cuts.
BOUNDS = {
    XSD + "minInclusive": (True, BEFORE),
    XSD + "minExclusive": (True, AFTER),
    XSD + "maxInclusive": (False, AFTER),
    XSD + "maxExclusive": (False, BEFORE),
}

# So many values count as infinitely many, which spares working out 1,114,112 to the power of a length.
COUNTLESS = 10**100


class Value(NamedTuple):
    """Two values are identical exactly if these tuples are equal."""

    space: Space
    content: Any


class Extent(NamedTuple):
    """The values of one space that a datatype has.

    `tags` are patterns for the language tag. `tests` judge single values, and cannot count them.
    """

    low: Cut = START
    high: Cut = END
    patterns: tuple[Pattern, ...] = ()
    tags: tuple[Pattern, ...] = ()
    tests: tuple[Callable[[Any], bool | None], ...] = ()

    def cut(self, from_below: bool, cut: Cut) -> Extent:
        if from_below:
            return self._replace(low=max(self.low, cut))
        return self._replace(high=min(self.high, cut))

    def tested(self, test: Callable[[Any], bool | None]) -> Extent:
        return self._replace(tests=(*self.tests, test))


EVERYTHING, NOTHING = Extent(), Extent(END, START)


class Kind(NamedTuple):
    """A datatype. `read` raises ValueError, with the reason, for a text that spells no value."""

    read: Callable[[str], Value]
    extents: Mapping[Space, Extent]


class Piece(NamedTuple):
    """The values with the same leaves around them. `contents` is lazy, and only read if `size` is small."""

    inside: frozenset[Any]
    size: int | None
    contents: Iterable[Any] = ()


class Segment(NamedTuple):
    """A stretch of the line that no interval begins or ends in, and the leaves whose intervals cover it."""

    low: Cut
    high: Cut
    covering: frozenset[Any]


class Space:
    def spell(self, content: Any) -> Literal:
        """The canonical literal."""
        raise NotImplementedError

    def between(self, low: Cut, high: Cut) -> tuple[int | None, Iterable[Any]]:
        """How many values lie between the cuts, and which. None is infinitely many."""
        raise NotImplementedError

    def position(self, content: Any) -> Any:
        return content

    def rank(self, content: Any) -> tuple[str, Any] | None:
        return None

    def restrict(self, extent: Extent, facet: str, bound: Value) -> Extent | None:
        """None if the facet, or such a bound, means nothing here."""
        return None

    def matches(self, extent: Extent, content: Any) -> bool:
        """Whether the value fits the extent's patterns."""
        return True

    def holds(self, extent: Extent, content: Any) -> bool | None:
        if not (
            extent.low <= (self.position(content), BEFORE) < extent.high and self.matches(extent, content)
        ):
            return False
        return all_hold(test(content) for test in extent.tests) if extent.tests else True

    def pieces(self, segments: Sequence[Segment], extents: Mapping[Hashable, Extent]) -> Iterator[Piece]:
        """The values of the segments, parted by all that the extents say but their tests."""
        return (Piece(covering, *self.between(low, high)) for low, high, covering in segments if covering)


class Discrete(Space):
    """A space whose values are numbered by integers."""

    def between(self, low: Cut, high: Cut) -> tuple[int | None, Iterable[Any]]:
        if low[0] == -inf or high[0] == inf:
            return None, ()
        first, stop = integer_after(low), integer_after(high)
        return stop - first, range(first, stop)


class TooManyStatesError(Exception):
    """An automaton for patterns would be too large."""


def integer_after(cut: Cut) -> int:
    return int(ceil(cut[0]) if cut[1] == BEFORE else floor(cut[0]) + 1)


def natural(bound: Value) -> int | None:
    """The bound as a length or a number of digits."""
    is_integer = bound.space.spell(bound.content).datatype == XSD + "integer"
    return bound.content if is_integer and bound.content >= 0 else None


def restrict_length(extent: Extent, facet: str, bound: Value) -> Extent | None:
    length = natural(bound)
    if length is None or facet not in (XSD + "length", XSD + "minLength", XSD + "maxLength"):
        return None
    if facet != XSD + "maxLength" and length:
        extent = extent.cut(True, (length, BEFORE))
    return extent if facet == XSD + "minLength" else extent.cut(False, (length + 1, BEFORE))


def lengths(low: Cut, high: Cut) -> tuple[int, int | None]:
    """The first length between the cuts, and the first past them."""
    return 0 if low == START else integer_after(low), None if high == END else integer_after(high)


def all_hold(verdicts: Iterable[bool | None]) -> bool | None:
    found = set(verdicts)
    return False if False in found else None if None in found else True


def trimmed(text: str) -> str:
    """XSD ignores white space around all but strings."""
    return text.strip(" \t\r\n")
