"""Checks that a column's cells are the keys of the table that it refers to. They may be another column's.

Town(id, code)   t1, AX
School(town)     AX        no key of Town, but one of its codes, so it means t1
"""

from __future__ import annotations

from collections.abc import Iterator

from omqx.errors import InputError
from omqx.read.labels import LABELLING
from omqx.read.table.guess.columns import Field, listed
from omqx.read.table.guess.proposal import Proposal
from omqx.read.table.guess.reference import Reference
from omqx.read.table.scan import JOINT, as_name
from omqx.read.table.sheet import shown
from omqx.read.table.stated import KEY


def find_column(reference: Reference) -> None:
    """Sets `via` if one column of its tables has more of the cells than the keys have. Stops if two may."""
    tables, column = reference.tables, reference.column
    reference.tables = keyed = [table for table in tables if table.key.is_single]
    if not tables:
        _check_no_other_table(reference)
    if not column.filled or not any(_others(reference, table) for table in tables):
        return
    by_key = max((len(reference.shared(table, table.key)) for table in keyed), default=0)
    if by_key and any(table.key.word and column.word.endswith(table.key.word) for table in keyed):
        return
    if not by_key and any(map(reference.proposal.context.is_individual, column.filled)):
        return
    counts = {
        (table, other): len(reference.shared(table, other))
        for table in tables
        for other in _others(reference, table)
        if _is_alike(column, table, other) or (not by_key and _may_hold(column, table, other))
    }
    counts = {pair: count for pair, count in counts.items() if count and _is_alike(column, *pair)} or counts
    most = max(counts.values(), default=0)
    if not most or by_key > most:
        return
    best = [pair for pair, count in counts.items() if count == most]
    if by_key:
        best.append((keyed[0], keyed[0].key))
    if best[1:]:
        if not by_key:
            check_unique(reference, *best[0])
        raise reference.unclear([f"{table.name}.{other.label}" for table, other in best])
    reference.tables, reference.via = [best[0][0]], best[0][1]
    reference.why += ", and by its cells"


def _others(reference: Reference, table: Proposal) -> list[Field]:
    """A label needs no join, since it is a name in every table. A column of a role names other things."""
    not_names = {*LABELLING, *table.context.titles.roles} if table.key.is_single else set(LABELLING)
    return [
        other
        for other in table.wanted
        if other.is_single and other not in (table.key, reference.column)
        if not any(meaning.iri in not_names for meaning in other.meanings)
    ]


def _is_alike(column: Field, table: Proposal, other: Field) -> bool:
    """As `town_code` is like `code`."""
    is_end = bool(other.word) and column.word.endswith(other.word) and other.word not in table.words
    return is_end and (other.identifies or other.word == column.word)


def _may_hold(column: Field, table: Proposal, other: Field) -> bool:
    """Any column of numbers has some numbers, so those count only where a key would be."""
    return not column.is_numbers or (
        not table.key.is_single and (other.identifies or other is table.wanted[0])
    )


def _check_no_other_table(reference: Reference) -> None:
    """With nothing known of a column, its cells are new names, unless they are the codes of some table."""
    column, context = reference.column, reference.proposal.context
    cells = set(map(as_name, column.filled))
    if not cells or column.is_numbers or any(map(context.is_individual, cells)):
        return
    tables = [table for table in context.proposals if not table.topic.property]
    found = [f"{table.name}.{other.label}" for table, other in _codes_with(reference, tables, cells)]
    if found and not any(
        table.table.scan.among(table.key.indexes, cells) for table in tables if table.key.is_single
    ):
        raise reference.unclear(found, may_be_none=True)


def _codes_with(
    reference: Reference, tables: list[Proposal], cells: set[str]
) -> Iterator[tuple[Proposal, Field]]:
    """The unique columns, called like a code or a name, that have most of the cells."""
    for table in tables:
        for other in _others(reference, table):
            scan = table.table.scan
            is_code = other.identifies and not any(
                m.iri in table.context.titles.roles for m in other.meanings
            )
            has_most = is_code and 2 * len(scan.among(other.indexes, cells)) > len(cells)
            if has_most and not scan.repeats(other.indexes, table.context.nulls).example:
                yield table, other


def check_unique(reference: Reference, table: Proposal, column: Field) -> None:
    if example := table.table.scan.repeats(column.indexes, table.context.nulls).example:
        hint = f"pass {table.option(column, KEY)} if those rows are about one individual"
        if not reference.certain:
            hint += f", or {reference.option('as *')} if it does not refer to them"
        raise InputError(
            f"column {listed([reference.column])} refers to {listed([column])} of {table.name}, "
            f"where several rows have {shown(example.split(JOINT))}",
            reference.proposal.table.position,
            hint,
        )
