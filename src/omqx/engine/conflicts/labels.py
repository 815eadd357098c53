"""When an atom holds, as a monotone formula over facts and assumptions.

A *label* is a set of environments, and an atom holds if all members of one of them do, as in de Kleer's
assumption-based truth maintenance (Artificial Intelligence, 1986). A member is a number: a fact, or if it is
negative, one of these:

    Pick      a parent takes this one of its options
    Narrow    a parent may take only the options that it was offered
    Gate      at least so many of these labels hold. It stands for a label that is too large to multiply out

Each environment maps to a bit set of the statements that derived it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence, Set
from functools import cached_property, reduce
from itertools import chain, combinations
from math import comb, prod
from operator import or_
from typing import NamedTuple

Environment = frozenset[int]
Label = dict[Environment, int]

TRUE: Environment = frozenset()

# An environment with more members is not copied into many others.
_LONG = 20
# So many members of a set are copied in the time of one step in Python.
_SET_SPEED = 30


class Pick(NamedTuple):
    variable: int
    option: int


class Narrow(NamedTuple):
    """`stuck` is the number of the parent in the zone."""

    stuck: int


class Gate:
    def __init__(self, least: int, labels: Sequence[Label], members: Members) -> None:
        self.least, self.labels, self._members = least, labels, members
        self.inputs: frozenset[int] = frozenset(chain.from_iterable(chain.from_iterable(labels)))
        self.leaves = members.leaves(self.inputs)

    @cached_property
    def by_leaf(self) -> dict[int | None, list[tuple[int, Environment]]]:
        """Each environment, with the number of its label, under one of its facts, or else under None."""
        index: defaultdict[int | None, list[tuple[int, Environment]]] = defaultdict(list)
        for number, label in enumerate(self.labels):
            for environment in label:
                last = max(environment, default=-1)
                index[last if last >= 0 else None].append((number, environment))
        return index


class TooLarge(Exception):
    """The search has used up the work that it was allowed."""


class Members:
    """Gives numbers to what is no fact, and works on labels.

    It multiplies out up to `most` environments. `work` is how many more members it may handle.
    """

    def __init__(self, most: int, work: int) -> None:
        self.most, self.work = most, work
        self._things: list[Pick | Narrow | Gate] = []
        self._numbers: dict[Hashable, int] = {}

    def spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise TooLarge

    def __getitem__(self, member: int) -> Pick | Narrow | Gate:
        return self._things[~member]

    def number(self, thing: Pick | Narrow | Gate) -> int:
        if thing not in self._numbers:
            self._numbers[thing] = ~len(self._things)
            self._things.append(thing)
        return self._numbers[thing]

    def gates(self, members: Iterable[int]) -> dict[int, Gate]:
        return {m: gate for m in members if m < 0 and isinstance(gate := self[m], Gate)}

    def picks(self, members: Iterable[int]) -> list[Pick]:
        return [pick for member in members if member < 0 and isinstance(pick := self[member], Pick)]

    def leaves(self, members: frozenset[int]) -> frozenset[int]:
        """With the facts and assumptions of each gate in its place."""
        if not (gates := self.gates(members)):
            return members
        self.spend(sum(len(gate.leaves) for gate in gates.values()) // _SET_SPEED)
        return members.difference(gates).union(*(gate.leaves for gate in gates.values()))

    def gate(self, least: int, labels: Sequence[Label]) -> Label:
        statements = reduce(or_, (bits for label in labels for bits in label.values()), 0)
        return {frozenset([self.number(Gate(least, labels, self))]): statements}

    def folded(self, label: Label) -> Label:
        """With one gate for the environments without a pick. A pick in a gate could not be eliminated."""
        plain = {environment: bits for environment, bits in label.items() if not self.picks(environment)}
        if len(plain) < 2:
            return label
        return self.gate(1, [plain]) | {way: bits for way, bits in label.items() if way not in plain}

    def product(self, labels: Iterable[Label], may_fold: bool = True) -> Label:
        """All of the labels hold."""
        single: set[int] = set()
        statements, several = 0, []
        for label in labels:
            if len(label) == 1:
                for environment, bits in label.items():
                    single |= environment
                    statements |= bits
            elif label:
                several.append(label)
            else:
                return {}
        if not self._is_possible(single):
            return {}
        common = frozenset(single)
        result, has_gates = {common: statements}, bool(several and self.gates(common))
        for label in sorted(several, key=len):
            if not (has_gates and self.implies(common, [label])):
                result = self._both(result, label, may_fold)
        return result

    def _both(self, first: Label, second: Label, may_fold: bool) -> Label:
        """An environment of one that includes one of the other needs no further partner."""
        result: Label = {}
        if len(first) > 1:
            result = _including(first, second) | _including(second, first)
            first, second = ({e: b for e, b in label.items() if e not in result} for label in (first, second))
        if may_fold and self._is_too_many(first, second):
            second = self.folded(second)
        if may_fold and self._is_too_many(first, second):
            first = self.folded(first)
        if may_fold and len(first) * len(second) > 10 * self.most and min(len(first), len(second)) > 2:
            second = self.gate(1, [second])
        self.spend(len(first) * len(second) + sum(map(len, first)) * len(second) // _SET_SPEED)
        pairs = ((a | b, own | other) for a, own in first.items() for b, other in second.items())
        return absorbed({both: bits for both, bits in pairs if self._is_possible(both)} | result)

    def _is_too_many(self, first: Label, second: Label) -> bool:
        copies = len(first) if len(first) > 1 else sum(map(len, first)) // _LONG
        return copies > 0 and len(second) > 1 and copies * len(second) > self.most

    def implies(self, environment: Environment, labels: Iterable[Label]) -> bool:
        """True only if one of the labels holds wherever the environment does.

        It does if the environment fails once the facts are false that are enough for a label by themselves.
        """
        enough = {member for label in labels for way in label if len(way) == 1 for member in way}
        return not self.holds(environment, self.leaves(environment) - enough, assuming=True)

    def at_least(self, least: int, labels: Sequence[Label], may_fold: bool = True) -> Label:
        sure = [label for label in labels if TRUE in label][:least]
        labels, least = [label for label in labels if label and TRUE not in label], least - len(sure)
        ways = comb(len(labels), least) * prod(sorted(map(len, labels), reverse=True)[:least])
        # A pick in a gate cannot be resolved away, so it is worth more to keep it out.
        has_picks = any(self.picks(environment) for label in labels for environment in label)
        if may_fold and least and ways > (self.most if has_picks else self.most // 100):
            return self.product([*sure, self.gate(least, labels)])
        result: Label = {}
        for some in combinations(labels, least):
            self.spend(least)
            result |= self.product([*sure, *some], may_fold)
        return absorbed(result)

    def holds(self, environment: Environment, facts: Set[int], assuming: bool) -> bool:
        """Just these facts are true. Every assumption is taken to be `assuming`."""
        for member in environment:
            if member >= 0 and member not in facts:
                return False
        for thing in (self[member] for member in environment if member < 0):
            if not (self.is_open(thing, facts, assuming) if isinstance(thing, Gate) else assuming):
                return False
        return True

    def is_open(self, gate: Gate, facts: Set[int], assuming: bool) -> bool:
        true: set[int] = set()
        leaves = gate.leaves.intersection(facts)
        self.spend(len(leaves) + len(gate.by_leaf.get(None, ())))
        for leaf in (None, *leaves):
            for number, environment in gate.by_leaf.get(leaf, ()):
                if number not in true and self.holds(environment, facts, assuming):
                    true.add(number)
                    if len(true) >= gate.least:
                        return True
        return False

    def _is_possible(self, members: Collection[int]) -> bool:
        """A variable has one value."""
        if min(members, default=0) >= 0:
            return True
        picks = self.picks(members)
        return len({pick.variable for pick in picks}) == len(picks)


def absorbed(label: Label) -> Label:
    """Without the environments that include another."""
    if len(label) < 2 or len(set(map(len, label))) == 1:
        return label
    if TRUE in label:
        return {TRUE: label[TRUE]}
    uses = Counter(chain.from_iterable(label))
    kept: Label = {}
    by_rarest: dict[int, list[Environment]] = {}
    for environment in sorted(label, key=len):
        if not any(other <= environment for member in environment for other in by_rarest.get(member, ())):
            kept[environment] = label[environment]
            by_rarest.setdefault(min(environment, key=uses.__getitem__), []).append(environment)
    return kept


def _including(label: Label, other: Label) -> Label:
    """The environments of the label that include one of the other."""
    if TRUE in other:
        return {environment: bits | other[TRUE] for environment, bits in label.items()}
    uses, by_rarest = Counter(chain.from_iterable(other)), defaultdict(list)
    for way in other:
        by_rarest[min(way, key=uses.__getitem__)].append(way)
    return {
        environment: bits | other[way]
        for environment, bits in label.items()
        for member in environment
        for way in by_rarest.get(member, ())
        if way <= environment
    }
