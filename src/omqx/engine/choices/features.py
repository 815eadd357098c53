"""The sure facts about single constants, and what a set of constants has in common."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from omqx.engine.algebra import Algebra, Join, Row, Scan, columns
from omqx.engine.datalog.fixpoint import Layer

_SUCCESSORS = 3
# Edges that lead to more ends than this on average are not followed.
_FAN = 8
_FEATURES_OF_ENDS = 1_000_000


class Feature(NamedTuple):
    """A fact with a hole at `place`. `others` are its other arguments."""

    predicate: str
    place: int
    others: Row

    def row(self, subject: Any) -> Row:
        return (*self.others[: self.place], subject, *self.others[self.place :])


class Shape(NamedTuple):
    """Each of some constants has the `common` features, and by each edge a successor of that shape.

    Depots in different cities of one country have no city in common, but a successor with that country.
    """

    common: list[Feature]
    successors: list[tuple[Feature, Shape]]

    @property
    def has_edges(self) -> bool:
        return bool(self.successors) or any(feature.others for feature in self.common)


class Features:
    """Only `predicates` count. Facts are fetched when they are first needed.

    `chosen` has the predicates and places by which candidates are chosen. Those lead back to other parents.
    In the `contested` ones among them, a rule counts the parents of a candidate.
    """

    def __init__(self, predicates: Collection[str], sure: Layer, algebra: Algebra) -> None:
        self.predicates, self._sure, self._algebra = predicates, sure, algebra
        self.contested: set[tuple[str, int]] = set()
        self.chosen: set[tuple[str, int]] = set()
        self._known: dict[Any, dict[Feature, None]] = {}

    def forget(self) -> None:
        self._known = {}

    def of(self, constants: Sequence[Any]) -> list[dict[Feature, None]]:
        if new := dict.fromkeys(constant for constant in constants if constant not in self._known):
            self._fetch(new)
        return [self._known[constant] for constant in constants]

    def _fetch(self, constants: Collection[Any]) -> None:
        self._known.update((constant, {}) for constant in constants)
        wanted = (self._algebra.load(list(zip(constants, strict=True)), 1),)
        places, queries = [], []
        for predicate in self.predicates:
            if relation := self._sure[predicate]:
                terms = columns(relation[0].width)
                places += [(predicate, place) for place in range(len(terms))]
                queries += [Join(terms, (Scan(wanted, (term,)), Scan(relation, terms))) for term in terms]
        for (predicate, place), rows in zip(places, self._algebra.fetch(queries), strict=True):
            for row in rows:
                self._known[row[place]][Feature(predicate, place, row[:place] + row[place + 1 :])] = None

    def shape(
        self, constants: Sequence[Any], depth: int, every_successor: bool, back: Feature | None = None
    ) -> Shape:
        """Without `every_successor`, only those that lead on by an edge are kept."""
        own = self.of(constants)
        shape = Shape(common(own), [])
        edges = [Feature(f.predicate, f.place, ()) for f in own[0] if len(f.others) == 1] if depth else []
        for edge in dict.fromkeys(edges):
            if edge == back or edge[:2] in self.chosen:
                continue
            if not all(any(feature[:2] == edge[:2] for feature in features) for features in own):
                continue
            ends = [[f.others[0] for f in features if f[:2] == edge[:2]] for features in own]
            if sum(map(len, ends)) > _FAN * len(ends):
                continue
            shared = [feature.others[0] for feature in shape.common if feature[:2] == edge[:2]]
            for chosen in self._successors(list(dict.fromkeys(map(tuple, ends))), shared):
                below = self.shape(chosen, depth - 1, every_successor, edge._replace(place=1 - edge.place))
                if below.has_edges or every_successor:
                    shape.successors.append((edge, below))
        return shape

    def _successors(self, ends: list[tuple[Any, ...]], shared: list[Any]) -> Iterable[list[Any]]:
        """Ways to take one end of each, so that between them they show what all can reach."""
        if any(len(options) == len(shared) for options in ends):
            return  # That one has only ends that all have.
        if sum(map(len, self.of([end for options in ends for end in options]))) > _FEATURES_OF_ENDS:
            return
        reached = common([{f: None for end in options for f in self._known[end]} for options in ends])
        missing = [f for f in reached if not any(f in self._known[end] for end in shared)]
        if not (reached or shared):
            yield list(dict.fromkeys(options[0] for options in ends))
        for _ in range(_SUCCESSORS):
            if missing:
                goal = max(missing, key=lambda feature: len(feature.others))
                chosen = list({next(e for e in options if goal in self._known[e]): None for options in ends})
                shown = set(common(self.of(chosen)))
                missing = [feature for feature in missing if feature not in shown]
                yield chosen


def common(features: Sequence[dict[Feature, None]]) -> list[Feature]:
    found = list(features[0])
    for own in features:
        if not (found := [feature for feature in found if feature in own]):
            break
    return found


def by_kind(features: Iterable[Iterable[Feature]]) -> list[list[Feature]]:
    """The features of each predicate and place, the kinds with the fewest first."""
    kinds: defaultdict[tuple[str, int], dict[Feature, None]] = defaultdict(dict)
    for own in features:
        for feature in own:
            kinds[feature[:2]][feature] = None
    return sorted(map(list, kinds.values()), key=len)
