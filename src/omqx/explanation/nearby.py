"""Narrows many facts down to a few that are still enough: first by distance, then by predicate."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from omqx.model.facts import Fact
from omqx.subsets import Enough, minimal

_FIRST_TRY = 16
# Once this many groups are all needed, their facts probably are too.
_MOST_GROUPS = 8


def narrowed(
    facts: list[Fact], focus: Iterable[str], members: Iterable[str], enough: Enough[Fact]
) -> list[Fact]:
    """`members` of closed classes count as near the `focus`, since any of them may be a witness."""
    if len(facts) <= _FIRST_TRY:
        return facts
    start = sorted(focus) or _last_needed(facts, enough)
    groups: list[list[Fact]] = []
    size, tried = 0, 0
    for group in _by_distance(facts, start, members):
        # Testing whenever the size would double keeps the total work within twice that of the last test.
        if size > tried and size + len(group) > max(2 * tried, _FIRST_TRY):
            if enough(_flat(groups)):
                break
            tried = size
        groups.append(group)
        size += len(group)
    while True:
        kept = minimal(groups, lambda some: enough(_flat(some)))
        if sum(map(len, kept)) <= max(_FIRST_TRY, len(kept)) or _MOST_GROUPS <= len(kept) == len(groups):
            return _flat(kept)
        groups = [half for g in kept for half in (g[: len(g) // 2], g[len(g) // 2 :]) if half]


def _flat(groups: Iterable[list[Fact]]) -> list[Fact]:
    return list(chain.from_iterable(groups))


def _names(fact: Fact) -> list[str]:
    return [argument for argument in fact.arguments if isinstance(argument, str)]


def _last_needed(facts: list[Fact], enough: Enough[Fact]) -> list[str]:
    """Where a contradiction lies: the names in the last fact of the shortest beginning that has one."""
    short, long = 0, len(facts)
    while long - short > 1:
        middle = (short + long) // 2
        short, long = (short, middle) if enough(facts[:middle]) else (middle, long)
    return _names(facts[long - 1])


def _by_distance(facts: list[Fact], start: list[str], members: Iterable[str]) -> Iterator[list[Fact]]:
    """All facts, in groups with one distance and one predicate. The smaller groups of a ring come first."""
    about = defaultdict(list)
    for fact in facts:
        for name in _names(fact):
            about[name].append(fact)
    left, ring, later = dict.fromkeys(facts), start, list(members)
    while left:
        found = [fact for name in ring for fact in about.pop(name, ())] if ring else list(left)
        groups = defaultdict(list)
        for fact in found:
            if fact in left:
                del left[fact]
                groups[fact.predicate].append(fact)
        yield from sorted(groups.values(), key=len)
        ring, later = (
            [name for group in groups.values() for fact in group for name in _names(fact)] + later,
            [],
        )
