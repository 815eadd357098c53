"""Clauses over numbered names, and what can or must follow from a set of names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

TRUE = 1  # The number of ⊤, which stands in for an empty body.


class Implication(NamedTuple):
    """If all of `body`, then some of `head`, unless one of the signed literals `outer` is true."""

    body: frozenset[int]
    head: frozenset[int]
    outer: frozenset[int] = frozenset()


class Implications:
    """A growing set of implications, indexed by the names in their bodies."""

    def __init__(self) -> None:
        self._by_name: defaultdict[int, list[Implication]] = defaultdict(list)
        self._all: set[Implication] = set()
        self._changed_at: dict[int, int] = {}

    def __len__(self) -> int:
        return len(self._all)

    def add(self, body: Iterable[int], head: Iterable[int], outer: Iterable[int] = ()) -> bool:
        """Whether the implication is new."""
        names = frozenset(body) - {TRUE} or frozenset({TRUE})
        implication = Implication(names, frozenset(head), frozenset(outer))
        if implication in self._all:
            return False
        self._all.add(implication)
        for name in names:
            self._by_name[name].append(implication)
            self._changed_at[name] = len(self._all)
        return True

    def changed_since(self, size: int, names: Iterable[int]) -> bool:
        """Whether an implication on one of the names has come since there were `size` of them."""
        return any(self._changed_at.get(name, 0) > size for name in names)

    def possible(self, seeds: Iterable[int], inert: set[int]) -> tuple[set[int], list[Implication]]:
        """Every name that some choice of heads derives, and the implications that can fire.

        An `inert` name is reached, but fires nothing.
        """
        queue = list(dict.fromkeys([TRUE, *seeds]))
        reached, done, fired = set(queue), set(), []
        for name in queue:
            if name in inert:
                continue
            done.add(name)
            for implication in self._by_name.get(name, ()):
                if implication.body <= done:
                    fired.append(implication)
                    if not implication.head <= reached:
                        queue += implication.head - reached
                        reached |= implication.head
        return reached, fired

    def necessary(self, seeds: Iterable[int], false: frozenset[int] = frozenset()) -> set[int] | None:
        """The names that follow without a choice, given that those in `false` fail. None on a clash."""
        queue = [TRUE, *seeds]
        reached = set(queue)
        if not reached.isdisjoint(false):
            return None
        for name in queue:
            for body, head, outer in self._by_name.get(name, ()):
                if body <= reached and not outer and reached.isdisjoint(head):
                    options = head - false if false else head
                    if not options:
                        return None
                    if len(options) == 1:
                        queue += options
                        reached |= options
        return reached
