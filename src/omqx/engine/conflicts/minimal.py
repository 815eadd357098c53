"""From nogoods to the facts of minimal conflicts.

A nogood of plain facts is a conflict, and is minimal if no other nogood holds of a part of it. Where others
rest on assumptions, they are taken as true for that test. Where they have gates, those are evaluated.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import NamedTuple

from omqx.engine.conflicts.labels import Environment, Gate, Label, Members, TooLarge
from omqx.engine.shortcuts import Shortcuts
from omqx.subsets import cover, is_minimal

_MOST_TESTS = 100_000

# A nogood, the facts that it shows to be suspects if any, and whether those are all.
_Reading = tuple[Environment, Environment | None, bool]


class Settled(NamedTuple):
    """Each of `proved` is a union of minimal conflicts, with its nogood. Other suspects are `doubtful`."""

    proved: list[tuple[Environment, Environment]]
    doubtful: set[int]
    exhaustive: bool


class Minimiser:
    """`open` are the nogoods that rest on assumptions."""

    def __init__(self, nogoods: Label, members: Members, shortcuts: Shortcuts) -> None:
        self._members, self._shortcuts = members, shortcuts
        self._plain = [nogood for nogood in nogoods if min(nogood, default=0) >= 0]
        self._facts = {nogood: self._facts_in(nogood) for nogood in nogoods if min(nogood, default=0) < 0}
        self._index = self._indexed(self._facts)
        assuming = [nogood for nogood in self._facts if min(members.leaves(nogood), default=0) < 0]
        self._redundant = set(filter(self._is_redundant, assuming))
        self.open = [nogood for nogood in assuming if nogood not in self._redundant]

    def settled(self) -> Settled:
        proved: list[tuple[Environment, Environment]] = []
        unsettled = dict.fromkeys([*self._plain, *self._facts])
        with suppress(TooLarge):
            for nogood, facts, is_settled in chain(self._plain_conflicts(), self._gated_conflicts()):
                if facts is not None:
                    proved.append((facts, nogood))
                if is_settled:
                    del unsettled[nogood]
        doubtful = set[int]().union(*(self._facts.get(nogood, nogood) for nogood in unsettled))
        return Settled(proved, doubtful.difference(*(facts for facts, _ in proved)), not unsettled)

    def _plain_conflicts(self) -> Iterator[_Reading]:
        for nogood in self._plain:
            others = self._near(nogood, self._index) if self._facts else []
            if not others or is_minimal(nogood, partial(self._test, others)):
                yield nogood, nogood, True
            else:
                yield nogood, None, any(self._test(others, nogood - {fact}) for fact in nogood)

    def _gated_conflicts(self) -> Iterator[_Reading]:
        """Each minimal conflict is a minimal set for some nogood, and so lies within its facts."""
        index = self._indexed([*self._facts, *self._plain]) if self._facts else {}
        still_open = set(self.open)
        for nogood, facts in self._facts.items():
            if nogood in still_open:
                continue
            if nogood in self._redundant:
                yield nogood, None, True
                continue
            near, simple = self._near(facts, index), self._without_implied_gates(nogood)
            near = [other for other in near if other not in self._redundant]
            if near == [nogood] and self._is_read_once(simple):
                self._shortcuts.took("read-once")
                yield nogood, self._facts_in(simple), True
                continue
            self._shortcuts.took("gates-searched")
            found = cover(sorted(facts), partial(self._test, near), _MOST_TESTS)
            for subset in found.subsets:
                holding = (other for other in (nogood, *near) if self._members.holds(other, subset, False))
                yield next(holding), subset, False
            yield nogood, None, found.exhaustive

    def _facts_in(self, nogood: Environment) -> Environment:
        return frozenset(leaf for leaf in self._members.leaves(nogood) if leaf >= 0)

    def _indexed(self, nogoods: Iterable[Environment]) -> dict[int | None, list[Environment]]:
        """Each under a fact that it needs, or else under all its facts, or under None if it needs none."""
        index: defaultdict[int | None, list[Environment]] = defaultdict(list)
        for nogood in nogoods:
            keys: Iterable[int | None] = [max(nogood, default=-1)]
            if max(nogood, default=-1) < 0:
                keys = (
                    [None] if self._members.holds(nogood, frozenset(), assuming=True) else self._facts[nogood]
                )
            for key in keys:
                index[key].append(nogood)
        return index

    def _near(self, facts: Set[int], index: dict[int | None, list[Environment]]) -> list[Environment]:
        """The nogoods that may hold of these facts."""
        found = dict.fromkeys(nogood for key in (None, *facts) for nogood in index.get(key, ()))
        return [nogood for nogood in found if self._members.holds(nogood, facts, assuming=True)]

    def _test(self, nogoods: list[Environment], facts: Set[int]) -> bool | None:
        self._members.spend(len(nogoods) + len(facts))
        maybe = [nogood for nogood in nogoods if self._members.holds(nogood, facts, assuming=True)]
        if not maybe:
            return False
        return any(self._members.holds(nogood, facts, assuming=False) for nogood in maybe) or None

    def _is_redundant(self, nogood: Environment) -> bool:
        """The facts that it needs for sure meet another nogood without any assumption.

        That one needs fewer for sure, or it would be plain. So no two nogoods make each other redundant.
        """
        needed = frozenset(member for member in nogood if member >= 0)
        return bool(self._test(self._near(needed, self._index), needed))

    def _without_implied_gates(self, nogood: Environment) -> Environment:
        for number, gate in self._members.gates(nogood).items():
            if gate.least == 1 and self._members.implies(nogood - {number}, gate.labels):
                nogood -= {number}
        return nogood

    def _is_read_once(self, nogood: Environment) -> bool:
        """Whether no fact occurs in two places, nor any assumption in one.

        The parts of the formula are then independent, and each decides the whole for some values of the rest.
        So does each member of a label within its label. Then every fact is in a minimal conflict.
        """
        leaves = list(self._occurrences(nogood, len(self._members.leaves(nogood))))
        return len(set(leaves)) == len(leaves) and min(leaves, default=0) >= 0

    def _occurrences(self, nogood: Environment, most: int) -> Iterator[int]:
        """Up to one more than `most`."""
        waiting = list(nogood)
        while waiting and most >= 0:
            member = waiting.pop()
            if member < 0 and isinstance(gate := self._members[member], Gate):
                waiting += [m for label in gate.labels for m in frozenset().union(*label)]
            else:
                most -= 1
                yield member
