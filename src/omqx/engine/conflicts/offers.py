"""Which options a stuck parent is offered next.

Any offer is right: a nogood that needs the offer to be all says so, by the assumption `Narrow`. A good
one shows at once that the parent has a way out, and so keeps the zone small.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import heapify, heappop, heappush

from omqx.engine.algebra import Row
from omqx.engine.conflicts.rules import ConflictRules
from omqx.engine.conflicts.zone import Stuck, ZoneFinder

# Up to so many options are offered all at once.
_FEW = 4


class OfferBook:
    """`offers` are for the parents that have been stuck. Together they get about `most_pairs` options."""

    def __init__(self, rules: ConflictRules, finder: ZoneFinder, most_pairs: int) -> None:
        self._rules, self._finder, self._most_pairs = rules, finder, most_pairs
        self.offers: defaultdict[int, dict[Row, Sequence[Row]]] = defaultdict(dict)
        self._times: Counter[tuple[int, Row]] = Counter()
        self._queues: dict[int, list[tuple[int, int, Row]]] = {}

    def widen(self, parents: Sequence[Stuck]) -> bool:
        """First each gets other options in place of its own, then a few more, and then as many as there is
        room for. False if there is room for no more.
        """
        changed = False
        for stuck in parents:
            times = self._times[stuck.guess, stuck.parent] = self._times[stuck.guess, stuck.parent] + 1
            choice = self._rules.guesses[stuck.guess].choice
            needed, is_counted = choice.how_many, choice.head.predicate in self._rules.counted
            room = needed + _FEW if times <= 2 else self._most_pairs // len(parents)
            if times == 1 and (stuck.known or (is_counted and choice.is_global) or len(stuck.options) > room):
                offer = self._others(stuck, needed)
            elif len(stuck.options) <= room:
                offer = list(stuck.options)
            else:
                kept = [*stuck.offered, *(option for option, _ in stuck.known)]
                offer = list(dict.fromkeys([*kept, *self._others(stuck, room - len(kept))]))
            changed = changed or set(offer) != set(stuck.offered) or times <= 2
            self.offers[stuck.guess][stuck.parent] = offer
        return changed

    def _others(self, stuck: Stuck, wanted: int) -> list[Row]:
        """Of options that all parents share, those that the fewest have taken, for they may fill up."""
        choice, offered = self._rules.guesses[stuck.guess].choice, set(stuck.offered)
        if choice.options.arguments != choice.free:
            return [option for option in stuck.options if option not in offered][: max(wanted, 0)]
        if stuck.guess not in self._queues:
            load = Counter(self._finder.known_options(stuck.guess))
            self._queues[stuck.guess] = [(load[option], n, option) for n, option in enumerate(stuck.options)]
            heapify(self._queues[stuck.guess])
        queue, seen, found = self._queues[stuck.guess], [], list[Row]()
        while queue and len(found) < wanted:
            parents, number, option = heappop(queue)
            if option not in offered:
                found.append(option)
                parents += 1
            seen.append((parents, number, option))
        for entry in seen:
            heappush(queue, entry)
        return found
