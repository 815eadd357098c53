"""Cuts all data values into cells, so that each datatype and each single value is a union of cells.

leaves    integer[≥ 1], integer[≤ 2], {2}
cells     {1}, {2}, the integers from 3, those up to 0, and all other values
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, combinations, pairwise
from typing import Any, NamedTuple

from omqx.errors import RefusedError
from omqx.model.ranges import ANY_VALUE, Datatype, OneValue
from omqx.model.terms import Literal
from omqx.values.datatypes import cannot_tell, extents_of, value_of
from omqx.values.space import (
    BEFORE,
    COUNTLESS,
    END,
    START,
    Cut,
    Extent,
    Piece,
    Segment,
    Space,
    TooManyStatesError,
)

Leaf = Datatype | OneValue

# Each leaf that omqx cannot see into doubles the cells that it may overlap.
MOST_OPAQUE = 10
# Up to so many values are put to a facet's test one by one.
_MOST_TESTED = 256


class ValueCell(NamedTuple):
    """The values that are in exactly the leaves `inside`. A `size` of None is infinite.

    `members` are all its values, if they are few. Unless the cell is `sure`, it may have fewer values than
    `size` says, or none, and its members are only candidates.
    """

    inside: frozenset[Leaf]
    size: int | None
    members: tuple[Literal, ...]
    sure: bool


def cells(leaves: Sequence[Leaf], small: int) -> list[ValueCell]:
    """Every cell that may have a value. Those with at most `small` values list them.

    Raises RefusedError if more than `MOST_OPAQUE` leaves that omqx cannot see into overlap.
    """
    order = {leaf: index for index, leaf in enumerate(dict.fromkeys(leaves))}
    extents: defaultdict[Space, dict[Hashable, Extent]] = defaultdict(dict)
    points: defaultdict[Space, dict[Any, list[Leaf]]] = defaultdict(dict)
    foreign: list[Leaf] = []
    for leaf in order:
        if isinstance(leaf, OneValue) and (value := value_of(leaf.literal)):
            points[value.space].setdefault(value.content, []).append(leaf)
        elif isinstance(leaf, Datatype) and (known := extents_of(leaf)) is not None:
            for space, extent in known.items():
                extents[space][leaf] = extent
        elif leaf != ANY_VALUE:
            foreign.append(leaf)
    parts = [ValueCell(frozenset(), None, (), True)]
    for space in dict.fromkeys([*extents, *points]):
        parts += _cells_of(space, extents[space], points[space], small)
    found = _merged(parts, small)
    if foreign:
        found = [part for cell in found for part in _with_foreign(cell, foreign, small)]
    if ANY_VALUE in order:
        found = [cell._replace(inside=cell.inside | {ANY_VALUE}) for cell in found]
    return sorted(found, key=lambda cell: sorted(map(order.__getitem__, cell.inside)))


def is_opaque(leaf: Leaf) -> bool:
    """Whether the leaf has a datatype, a facet or a literal whose values omqx cannot count."""
    if isinstance(leaf, OneValue):
        return value_of(leaf.literal) is None
    extents = extents_of(leaf)
    return leaf != ANY_VALUE if extents is None else any(extent.tests for extent in extents.values())


def _segments(extents: Mapping[Hashable, Extent]) -> list[Segment]:
    changes: dict[Cut, list[Hashable]] = {START: [], END: []}
    for leaf, extent in extents.items():
        changes.setdefault(extent.low, []).append(leaf)
        changes.setdefault(extent.high, []).append(leaf)
    covering: frozenset[Hashable] = frozenset()
    segments = []
    for low, high in pairwise(sorted(changes)):
        covering = covering.symmetric_difference(changes[low])
        segments.append(Segment(low, high, covering))
    return segments


def _cells_of(
    space: Space, extents: Mapping[Hashable, Extent], points: Mapping[Any, list[Leaf]], small: int
) -> Iterator[ValueCell]:
    """The cells within one space, but for values that are in no leaf. Several may have the same leaves."""
    segments, exact = _segments(extents), extents
    groups: defaultdict[frozenset[Leaf], list[Piece]] = defaultdict(list)
    try:
        pieces = list(space.pieces(segments, extents))
    except TooManyStatesError:
        extents = {leaf: _without_patterns(extent) for leaf, extent in extents.items()}
        pieces = list(space.pieces(segments, extents))
    for piece in pieces:
        if piece.inside and piece.size != 0:
            groups[piece.inside].append(piece)
    tested = frozenset(leaf for leaf, extent in extents.items() if extent.tests)

    def single(content: Any, around: frozenset[Leaf], equal: Iterable[Leaf] = ()) -> Iterator[ValueCell]:
        verdicts = {leaf: space.holds(exact[leaf], content) for leaf in around & tested}
        inside = around.difference(leaf for leaf, verdict in verdicts.items() if not verdict).union(equal)
        cell = ValueCell(inside, 1, (space.spell(content),)[:small], True)
        return _in_doubt(cell, [leaf for leaf, verdict in verdicts.items() if verdict is None])

    # A value that a leaf names is a cell by itself, and leaves the piece that it lies in.
    taken: defaultdict[frozenset[Leaf], int] = defaultdict(int)
    starts = [segment.low for segment in segments]
    for content, equal in points.items():
        covering = segments[bisect_right(starts, (space.position(content), BEFORE)) - 1].covering
        around = frozenset(leaf for leaf in covering if space.matches(extents[leaf], content))
        taken[around] += 1
        yield from single(content, around, equal)
    for inside, group in groups.items():
        size, doubtful = _sum(piece.size for piece in group), inside & tested
        size = size and size - taken[inside]
        contents = (c for c in chain.from_iterable(piece.contents for piece in group) if c not in points)
        if doubtful and size is not None and size <= _MOST_TESTED:
            yield from (cell for content in contents for cell in single(content, inside))
        elif size != 0:
            members = tuple(map(space.spell, contents)) if size is not None and size <= small else ()
            yield from _in_doubt(ValueCell(inside - doubtful, size, members, True), list(doubtful))


def _without_patterns(extent: Extent) -> Extent:
    return (
        extent._replace(patterns=(), tags=()).tested(cannot_tell)
        if extent.patterns or extent.tags
        else extent
    )


def _subsets(leaves: Sequence[Leaf]) -> Iterator[tuple[Leaf, ...]]:
    if len(leaves) > MOST_OPAQUE:
        what = f"{len(leaves):,} overlapping data ranges have values that omqx cannot count"
        raise RefusedError(f"{what}, and the limit is {MOST_OPAQUE}")
    return chain.from_iterable(combinations(leaves, size) for size in range(len(leaves) + 1))


def _in_doubt(cell: ValueCell, doubtful: Sequence[Leaf]) -> Iterator[ValueCell]:
    """The cell's values may be in any of the `doubtful` leaves."""
    return (cell._replace(inside=cell.inside.union(some), sure=not doubtful) for some in _subsets(doubtful))


def _with_foreign(cell: ValueCell, foreign: Sequence[Leaf], small: int) -> Iterator[ValueCell]:
    """Parts the cell by the leaves with an unknown datatype or an ill-typed literal.

    These may overlap anything, so no combination is left out. Sure are only the cells that remain when each
    unknown datatype has infinitely many values of its own, one for each spelling.
    """
    for some in _subsets(foreign):
        literals = [leaf.literal for leaf in some if isinstance(leaf, OneValue)]
        own = {Datatype(leaf.literal.datatype if isinstance(leaf, OneValue) else leaf.iri) for leaf in some}
        if any(datatype in foreign and datatype not in some for datatype in own):
            continue
        named = [leaf for leaf in some if leaf not in own]
        apart = not cell.inside and len(own) == 1 and all(extents_of(datatype) is None for datatype in own)
        sure = apart and len(named) == len(literals) <= 1 if some else cell.sure and cell.size is None
        size, members = (1, tuple(literals[:1][:small])) if literals else (cell.size, cell.members)
        yield ValueCell(cell.inside.union(some), size, members, sure)


def _sum(sizes: Iterable[int | None]) -> int | None:
    total = sum(COUNTLESS if size is None else size for size in sizes)
    return total if total < COUNTLESS else None


def _merged(parts: Iterable[ValueCell], small: int) -> list[ValueCell]:
    groups: defaultdict[frozenset[Leaf], list[ValueCell]] = defaultdict(list)
    for part in parts:
        groups[part.inside].append(part)
    merged = []
    for inside, group in groups.items():
        size = _sum(part.size for part in group)
        members = [member for part in group for member in part.members] if size and size <= small else []
        sure = all(part.sure for part in group) or any(part.sure and part.size is None for part in group)
        merged.append(ValueCell(inside, size, tuple(sorted(members)), sure))
    return merged
