"""Counts and lists the texts of given lengths, by the set of patterns that they match."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from omqx.values.patterns import CODE_POINTS, Pattern, State, automaton
from omqx.values.space import COUNTLESS, TooManyStatesError

# About a second of work.
_MOST_STEPS = 500_000

# For each state, how many texts lead to it. COUNTLESS stands for that many or more.
Counts = dict[int, int]


class Words:
    """Runs the automata of all patterns side by side. Ask for lengths in rising order."""

    def __init__(self, patterns: Iterable[Pattern]) -> None:
        distinct = list(dict.fromkeys(patterns))
        machines = list(map(automaton, distinct))
        self._steps = 0
        # Characters that no pattern tells apart are one letter.
        sets = list(dict.fromkeys(reads for machine in machines for reads in machine.reads))
        letters: defaultdict[tuple[int, ...], list[range]] = defaultdict(list)
        for first, stop in pairwise(sorted({0, CODE_POINTS}.union(*sets))):
            letters[tuple(bisect_right(each, first) % 2 for each in sets)].append(range(first, stop))
        # A state lists only the automata that can still match.
        states: list[tuple[tuple[int, State], ...]] = [tuple(enumerate(m.start for m in machines))]
        numbers = {states[0]: 0}
        self._moves: list[dict[int, list[range]]] = []
        for state in states:
            self._spend(len(letters) * (1 + sum(len(nodes) for _, nodes in state)))
            moves: dict[int, list[range]] = {}
            for runs in letters.values():
                steps = ((index, machines[index].step(nodes, runs[0].start)) for index, nodes in state)
                target = tuple(step for step in steps if step[1])
                if target not in numbers:
                    numbers[target] = len(states)
                    states.append(target)
                moves.setdefault(numbers[target], []).extend(runs)
            self._moves.append(moves)
        self._widths = [{to: sum(map(len, runs)) for to, runs in moves.items()} for moves in self._moves]
        self._matched = [
            frozenset(distinct[index] for index, nodes in state if machines[index].accepts(nodes))
            for state in states
        ]
        self._length = 0
        self._counts: Counts = {0: 1}

    def of_lengths(self, first: int, stop: int | None) -> list[tuple[frozenset[Pattern], int, Iterator[str]]]:
        """For each set of patterns: how many texts with such a length match just these, and which."""
        self._advance(first)
        totals: Counter[frozenset[Pattern]] = Counter()
        for state, count in (self._all_longer() if stop is None else self._advance(stop)).items():
            totals[self._matched[state]] += count
        # If finitely many texts are that long, then none of them repeats a state after the first characters.
        span = range(first, first + len(self._moves) if stop is None else stop)
        return [(matched, count, self._listed(matched, span, count)) for matched, count in totals.items()]

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise TooManyStatesError

    def _advance(self, stop: int) -> Counts:
        """Goes on to the length `stop`, and adds up the lengths on the way."""
        totals: Counter[int] = Counter()
        while self._length < stop:
            longer: Counts = {}
            for state, count in self._counts.items():
                self._spend(len(self._widths[state]))
                for target, width in self._widths[state].items():
                    longer[target] = min(longer.get(target, 0) + count * width, COUNTLESS)
            times = stop - self._length if longer == self._counts else 1
            totals.update({state: count * times for state, count in self._counts.items()})
            self._length, self._counts = self._length + times, longer
        return totals

    def _all_longer(self) -> Counts:
        """Adds up this length and all later ones. The states that never get their turn follow a cycle."""
        reached = list(self._counts)
        waiting = dict.fromkeys(reached, 0)
        for state in reached:
            for target in self._widths[state]:
                if target not in waiting:
                    reached.append(target)
                waiting[target] = waiting.get(target, 0) + 1
        totals = Counter(self._counts)
        ready = [state for state in reached if not waiting[state]]
        for state in ready:
            for target, width in self._widths[state].items():
                totals[target] = min(totals[target] + totals[state] * width, COUNTLESS)
                waiting[target] -= 1
                if not waiting[target]:
                    ready.append(target)
        return {state: COUNTLESS if waiting[state] else totals[state] for state in reached}

    def _listed(self, matched: frozenset[Pattern], span: range, count: int) -> Iterator[str]:
        # ends[k] has the states from which k more characters can lead to a match.
        ends = [{state for state, each in enumerate(self._matched) if each == matched}]
        for length in span:
            while len(ends) <= length:
                ends.append(
                    {state for state, moves in enumerate(self._moves) if not ends[-1].isdisjoint(moves)}
                )
            texts = [("", 0)] if 0 in ends[length] else []
            for left in reversed(range(length)):
                texts = [
                    (text + chr(point), target)
                    for text, state in texts
                    for target, runs in self._moves[state].items()
                    if target in ends[left]
                    for run in runs
                    for point in run
                ]
            yield from (text for text, _ in texts)
            if not (count := count - len(texts)):
                return
