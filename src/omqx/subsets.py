"""Minimal subsets with a property that all their supersets have, such as being inconsistent."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import cache
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")
H = TypeVar("H", bound=Hashable)
Enough = Callable[[list[T]], bool]


def minimal(items: Sequence[T], enough: Enough[T]) -> list[T]:
    """QuickXplain (Junker, AAAI 2004). All of `items` are enough, and earlier ones are preferred."""

    def needed(kept: list[T], grown: bool, candidates: Sequence[T]) -> list[T]:
        if grown and enough(kept):
            return []
        if len(candidates) <= 1:
            return list(candidates)
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        from_second = needed([*kept, *first], True, second)
        return needed([*kept, *from_second], bool(from_second), first) + from_second

    return needed([], bool(items), items)


class Cover(NamedTuple, Generic[H]):
    """Minimal subsets. If `exhaustive`, an item that is in none of them is in no minimal subset at all."""

    subsets: list[frozenset[H]]
    exhaustive: bool


def cover(
    items: Sequence[H],
    enough: Callable[[frozenset[H]], bool | None],
    most_tests: int,
    known: Iterable[Collection[H]] = (),
) -> Cover[H]:
    """New minimal subsets, until each item that is in one is in one of these or of the `known`.

    This is MARCO (Liffiton and others, Constraints 2016), kept to subsets that have an item not yet covered.
    A SAT solver proposes a large subset that includes no minimal one found so far, and lies within none that
    was too little. When there is no such subset, no further item is in a minimal one.

    `enough` gives None where it cannot tell, and a subset whose proof needs that is not reported.
    Once `most_tests` are spent, no new subset is begun.
    """
    from pysat.solvers import Minisat22

    test = cache(enough)
    numbers = {item: number for number, item in enumerate(items, 1)}
    found: list[frozenset[H]] = []
    left, is_sure = dict.fromkeys(items), True

    def take(subset: Collection[H]) -> None:
        solver.add_clause([-numbers[item] for item in subset])
        for item in subset:
            left.pop(item, None)

    with Minisat22() as solver:
        for subset in known:
            take(subset)
        while left:
            solver.add_clause([numbers[item] for item in left])
            solver.set_phases(list(numbers.values()))
            if not solver.solve():
                break
            if test.cache_info().misses >= most_tests:
                return Cover(found, False)
            model = set(solver.get_model())
            seed = [item for item in items if -numbers[item] not in model]
            if not (verdict := test(frozenset(seed))):
                is_sure = is_sure and verdict is not None
                solver.add_clause([number for number in numbers.values() if -number in model])
                continue
            seed.sort(key=lambda item: item not in left)
            least = frozenset(minimal(seed, lambda some: bool(test(frozenset(some)))))
            if is_minimal(least, test):
                found.append(least)
                take(least)
            else:
                is_sure = False
                solver.add_clause([-numbers[item] for item in least])
    return Cover(found, is_sure or not left)


def is_minimal(subset: frozenset[H], enough: Callable[[frozenset[H]], bool | None]) -> bool:
    """Whether it is proved that no item can be spared."""
    return all(enough(subset - {item}) is False for item in subset)
