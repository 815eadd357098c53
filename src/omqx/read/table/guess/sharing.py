"""Whether a key that two spaces share names one individual, or two.

Equal keys are one individual, as equal names are everywhere, unless they are only numbers that two tables
both use. Where neither the schema, the ontology nor the rows tell, omqx stops.
"""

from __future__ import annotations

import re
from enum import Enum, auto

from omqx.errors import InputError
from omqx.read.table.guess.columns import NUMBER, Field, listed
from omqx.read.table.guess.proposal import Proposal
from omqx.read.table.guess.spaces import KeySpace
from omqx.read.table.scan import ROW
from omqx.read.table.sheet import shown


class Are(Enum):
    SAME = auto()
    APART = auto()
    UNCLEAR = auto()


def are_joined(first: KeySpace, second: KeySpace) -> bool:
    """Whether the class hierarchy or the titles say that both are about the same things.

    Stops if their rows say otherwise.
    """
    outline, keys = (
        first.context.titles.outline,
        [space.table.key for space in (first, second) if space.table],
    )
    if len({len(key.indexes) for key in keys}) > 1 or any(key.indexes == ROW for key in keys):
        return False
    if outline.related(first.classes, second.classes):
        # A table of a subclass may still number its rows on its own.
        is_doubtful = first.is_wide and second.is_wide and first.has_numbers and second.has_numbers
        is_doubtful = is_doubtful and first.counts_from_one and second.counts_from_one
    elif first.table and second.table and _have_one_title(first.table, second.table):
        if outline.disjoint(first.classes, second.classes):
            return False
        is_doubtful = bool(first.classes and second.classes and _common_values(first, second))
    else:
        return False
    shared = _shared(first, second) if is_doubtful else []
    if shared and (_differ(first, second, shared) or _points_at(first, second) or _points_at(second, first)):
        raise unclear(second, first, shared[0])
    return True


def _have_one_title(first: Proposal, second: Proposal) -> bool:
    """Whether the key of one is called after the other, or both are called like one kind of number."""
    ours, theirs = first.key, second.key
    if not (ours.is_single and theirs.is_single):
        return False
    if ours.is_called_after(second.words) or theirs.is_called_after(first.words):
        return True
    is_plain = not (first.topic.classes and second.topic.classes) or ours.identifies
    return ours.is_specific and ours.word == theirs.word and is_plain


def verdict(first: KeySpace, second: KeySpace) -> tuple[Are, str] | None:
    """For spaces that are not joined, with a key that they share. None if nothing speaks against sharing."""
    pair, outline = (first, second), first.context.titles.outline
    are_numbered = all(space.has_numbers or space.is_split for space in pair)
    both_wide, are_disjoint = (
        first.is_wide and second.is_wide,
        outline.disjoint(first.classes, second.classes),
    )
    are_dates = all(space.classes and space.columns[0][1].is_measure for space in pair)
    if not (are_numbered or (both_wide and (are_disjoint or are_dates or _common_values(first, second)))):
        return None
    shared = _shared(first, second)
    if numbers := [cell for cell in shared if re.fullmatch(NUMBER, cell)]:
        return _of_numbers(first, second, numbers), numbers[0]
    if are_numbered and (dangling := _dangling(first, second)):
        return Are.APART, dangling[0]
    if not (shared and both_wide):
        return None
    have_own_keys = all(space.is_declared for space in pair) or all(space.is_own_titled for space in pair)
    if are_dates or (are_disjoint and have_own_keys):
        return Are.UNCLEAR if any(map(first.context.is_individual, shared)) else Are.APART, shared[0]
    return (Are.UNCLEAR, shared[0]) if _differ(first, second, shared) else None


def _of_numbers(first: KeySpace, second: KeySpace, shared: list[str]) -> Are:
    """The first rule that applies decides."""
    pair, outline = (first, second), first.context.titles.outline
    are_declared, both_wide = all(space.is_declared for space in pair), first.is_wide and second.is_wide
    counting = [space for space in pair if space.counts_from_one]
    # ward_id and nurse_id.
    if all(space.is_own_titled for space in pair):
        return Are.APART
    # A table with no class, whose properties are those of the other's class.
    if outline.related(first.hinted, second.hinted):
        return Are.UNCLEAR if are_declared or _differ(first, second, shared) else Are.SAME
    # Primary keys with no foreign key between them.
    if are_declared:
        return Are.APART
    # Disjoint classes. A stranger in a short list of members is a violation, and no clash of numbers.
    if outline.disjoint(first.hinted, second.hinted):
        if (counting or "1" in shared) and all(space.is_entity or space in counting for space in pair):
            return Are.APART
        return Are.UNCLEAR if both_wide else Are.SAME
    # Two kinds of things that both count from 1, or one that does and a column called after another.
    have_common_class = not outline.above(first.hinted).isdisjoint(outline.above(second.hinted))
    are_entities = all(space.is_entity for space in pair)
    if counting[1:] and are_entities and (both_wide or not have_common_class):
        return Are.APART
    if counting and any(not space.table and space.is_own_titled for space in pair):
        return Are.UNCLEAR if have_common_class else Are.APART
    # Wide tables are about the same things if they agree, or if one has no class and only says more.
    if both_wide:
        share = _agreement(first, second, shared)
        says_more = share is None and not (first.classes and second.classes) and not counting[1:]
        return Are.SAME if share == 1 or says_more else Are.UNCLEAR
    # A list picks from the other's rows, unless it may have numbers of its own.
    is_numbering = bool(counting) or ("1" in shared and not have_common_class)
    return Are.UNCLEAR if counting[1:] or (is_numbering and are_entities) else Are.SAME


def _shared(first: KeySpace, second: KeySpace) -> list[str]:
    cells = {
        cell
        for table, column in first.columns
        for other, theirs in second.columns
        for cell in table.table.scan.shared(column.indexes, other.table.scan, theirs.indexes)
    }
    for ours, other_space in ((first, second), (second, first)):
        if ours.is_split and not ours.table:
            cells.update(
                c for r in ours.references for column in other_space.columns for c in r.shared(*column)
            )
    return sorted(cells - first.context.nulls, key=lambda cell: (len(cell), cell))


def _dangling(first: KeySpace, second: KeySpace) -> list[str]:
    """Cells that refer to one table, and are keys only of the other."""
    are_disjoint = first.context.titles.outline.disjoint(first.classes, second.classes)
    return [
        cell
        for ours, other in ((first, second), (second, first))
        for reference in ours.references
        if ours.table and other.table and (reference.certain or (are_disjoint and other.counts_from_one))
        for cell in reference.shared(other.table, other.table.key)
    ]


def _common_values(first: KeySpace, second: KeySpace) -> list[tuple[Field, Field]]:
    """The pairs of columns by which both tables give one data property."""
    if not (first.table and second.table):
        return []
    values = first.context.names.signature.data_properties
    return [
        (ours, theirs)
        for ours in first.table.fields
        for meaning in ours.meanings
        for theirs in second.table.fields
        if meaning.iri in values and theirs.means(meaning.iri) and ours is not first.table.key
    ]


def _agreement(first: KeySpace, second: KeySpace, shared: list[str]) -> float | None:
    """The share of the keys on which the tables agree, for the property on which they do least.

    None if they say nothing that can be compared.
    """
    shares = []
    for ours, theirs in _common_values(first, second):
        assert first.table and second.table
        said = [
            set(table.table.scan.pairs(table.key.indexes, column.indexes, shared))
            for table, column in ((first.table, ours), (second.table, theirs))
        ]
        if both := {key for key, _ in said[0]} & {key for key, _ in said[1]}:
            shares.append(len({key for key, _ in said[0] & said[1]}) / len(both))
    return min(shares, default=None)


def _differ(first: KeySpace, second: KeySpace, shared: list[str]) -> bool:
    """Some disagreement is dirty data if both keys are called ids. Otherwise any is a doubt."""
    share = _agreement(first, second, shared)
    are_ids = all(column.identifies for space in (first, second) for _, column in space.columns)
    return share is not None and share < (0.5 if are_ids else 1)


def _points_at(first: KeySpace, second: KeySpace) -> bool:
    """Whether an unused column of the first refers to the second, and so may be its true key."""
    table = first.table
    return table is not None and any(
        column is not table.key and not column.meanings and second.table in table.tables_named_by(column)
        for column in table.fields
        if table.foreign_key(column) or column.word.endswith("id")
    )


def unclear(first: KeySpace, second: KeySpace, key: str) -> InputError:
    """The option is for the one that is less of a table."""
    this, other = sorted(
        (second, first), key=lambda space: (bool(space.table), space.is_wide, bool(space.classes))
    )
    table, column = this.columns[0]
    where = (
        other.name if other.table else f"column {listed([other.columns[0][1]])} of {other.columns[0][0].name}"
    )
    return InputError(
        f"it is not clear whether {shown([key])} in column {listed([column])} is the same individual "
        f"as in {where}",
        table.table.position,
        this.options(other),
    )
