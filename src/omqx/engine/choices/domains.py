"""The domain of some parents: the candidates that they have left, with its samples and blocks.

Any sample makes an under-approximation, and any partition an over-approximation. So all of this only bears on
how soon the two meet. Programs are monotone: a candidate with fewer facts breaks fewer constraints, and gives
fewer answers.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from omqx.engine.choices.features import Feature, Features, Shape, by_kind, common

_GROWTH = 3
_ODD_ONES = 2


class Block(NamedTuple):
    """One block of a partition of the candidates.

    `plainest` are its members with the fewest distinguishing facts. They break the fewest constraints, so
    samples include them.
    """

    members: list[Any]
    plainest: list[Any]


class Domain:
    """A higher `level` has larger samples and finer blocks."""

    def __init__(self, members: tuple[Any, ...], how_many: int, features: Features) -> None:
        self.members, self.how_many, self._features = members, how_many, features
        self._samples: dict[tuple[int, int], list[Any]] = {}
        self._blocks: dict[int, list[Block]] = {0: [Block(list(members), [])]}
        self._shapes: dict[int, list[Shape | None]] = {}
        self._lacking: dict[Feature, list[Any]] = {}

    def sample_size(self, level: int) -> int:
        return int((self.how_many + 1) * _GROWTH**level)

    def sample(self, turn: int, level: int) -> list[Any]:
        """Parents take turns, so that no candidate is asked for by more of them than it must be."""
        start = turn * (self.how_many + (not self._features.contested)) % len(self.members)
        if (start, level) not in self._samples:
            chosen = dict.fromkeys(_run(self._emptiest_first, start, self.sample_size(level)))
            blocks = self.blocks(level)
            for block in blocks:
                size = self.how_many + (len(blocks) <= self.sample_size(0))
                chosen.update(dict.fromkeys(_run(block.plainest, start, size)))
            for _ in range(_ODD_ONES):
                # A fact that just the sample happens to share would look certain.
                shared = (f for f in common(self._features.of(list(chosen))) if f not in self._common)
                if (feature := next(shared, None)) is not None:
                    chosen.update(dict.fromkeys(_run(self._without(feature, start), start, self.how_many)))
            self._samples[start, level] = list(chosen)
        return self._samples[start, level]

    def blocks(self, level: int) -> list[Block]:
        """Tells members apart by as many kinds of features as keep the blocks few."""
        if level not in self._blocks:
            most = self.sample_size(level) * _GROWTH
            profiles = [frozenset[Feature]()] * len(self.members)
            least = profiles[:1]
            for kind in map(set, by_kind(self._own)):
                if 0 < len(kind - self._common) <= 2 * most:
                    finer = [
                        old | kind.intersection(own) for old, own in zip(profiles, self._own, strict=True)
                    ]
                    if minimal := _minimal(finer, most):
                        profiles, least = finer, minimal
            home = {profile: next(low for low in least if low <= profile) for profile in set(profiles)}
            blocks: defaultdict[frozenset[Feature], Block] = defaultdict(lambda: Block([], []))
            for member, profile in zip(self.members, profiles, strict=True):
                blocks[home[profile]].members.append(member)
                if profile == home[profile]:
                    blocks[profile].plainest.append(member)
            self._blocks[level] = list(blocks.values())
        return self._blocks[level]

    def shapes(self, level: int) -> Iterator[tuple[Block, Shape | None]]:
        """A block that is no larger than what a parent may take of it has none."""
        if level not in self._shapes:
            self._shapes[level] = [
                self._features.shape(members, 2, level > 0) if len(members) > self.how_many else None
                for members, _ in self.blocks(level)
            ]
        return zip(self.blocks(level), self._shapes[level], strict=True)

    @cached_property
    def _own(self) -> list[dict[Feature, None]]:
        return self._features.of(self.members)

    @cached_property
    def _emptiest_first(self) -> Sequence[Any]:
        if not self._features.contested:
            return self.members
        loads = (sum(f[:2] in self._features.contested for f in own) for own in self._own)
        return sorted(self.members, key=dict(zip(self.members, loads, strict=True)).__getitem__)

    @cached_property
    def _common(self) -> set[Feature]:
        return set(common(self._own))

    def _without(self, feature: Feature, start: int) -> list[Any]:
        """Some members that lack it, and all of them if they are hard to find."""
        for place in range(start, start + 16):
            if feature not in self._own[place % len(self.members)]:
                return [self.members[place % len(self.members)]]
        if feature not in self._lacking:
            self._lacking[feature] = [
                m for m, own in zip(self.members, self._own, strict=True) if feature not in own
            ]
        return self._lacking[feature]


def _run(members: Sequence[Any], start: int, size: int) -> list[Any]:
    return [members[(start + step) % len(members)] for step in range(min(size, len(members)))]


def _minimal(profiles: list[frozenset[Feature]], most: int) -> list[frozenset[Feature]]:
    """Those that contain no other, or nothing if they are too many."""
    found: list[frozenset[Feature]] = []
    for profile in sorted(dict.fromkeys(profiles), key=len):
        if not any(low <= profile for low in found):
            found.append(profile)
            if len(found) > most:
                return []
    return found
