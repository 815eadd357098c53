"""Minimal subsets with a property that all their supersets have, such as being inconsistent."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")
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
