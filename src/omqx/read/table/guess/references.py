"""Which table's rows the cells of a column name, and by which of its columns.

`--column … via` says so, or a foreign key, or the property's range, or the column's title, in this order.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from omqx.errors import InputError
from omqx.model.concepts import Role
from omqx.read.labels import folded
from omqx.read.table.guess.columns import Field, listed
from omqx.read.table.guess.lookups import check_unique, find_column
from omqx.read.table.guess.proposal import Context, Proposal
from omqx.read.table.guess.reference import Reference
from omqx.read.table.stated import KEY, OPTION, Meaning, columns_called
from omqx.read.table.titles import TYPE


def key_meaning(proposal: Proposal) -> Meaning:
    """What `--column` said of the key's names."""
    said = (m for m in proposal.key.meanings if m.iri == KEY or m.iri in proposal.context.titles.only_classes)
    return next(said, Meaning(KEY))._replace(iri=KEY)


def references_of(proposal: Proposal, roles: Sequence[tuple[Field, Meaning]]) -> Iterator[Reference]:
    """`roles` are the columns that hold object properties. A key that names others' rows refers too."""
    context, topic, outline = proposal.context, proposal.topic, proposal.context.titles.outline
    for column, meaning in roles:
        role = Role(meaning.iri, meaning.inverse)
        narrow = outline.fillers(role, topic.classes)
        classes = outline.range(role) or narrow or outline.objects(role)
        yield _resolved(Reference(proposal, column, meaning, classes), narrow)
    key, meaning = proposal.key, key_meaning(proposal)
    if topic.property:
        classes = outline.subjects(Role(topic.property)) if topic.property != TYPE else set()
        yield _resolved(Reference(proposal, key, meaning, classes), set())
    elif meaning.via or (proposal.foreign_key(key) and not any(column is key for column, _ in roles)):
        reference = _resolved(Reference(proposal, key, meaning), set())
        others = [table for table in reference.tables if table is not proposal and table in context.proposals]
        if others and (meaning.via or not outline.disjoint(topic.classes, others[0].topic.classes)):
            yield reference


def _resolved(reference: Reference, narrow: set[str]) -> Reference:
    proposal, column = reference.proposal, reference.column
    if reference.meaning.prefix is not None:
        return reference
    if reference.meaning.via:
        _as_stated(reference, proposal.context)
    elif proposal.foreign_key(column):
        _as_declared(reference)
    else:
        _as_guessed(reference, narrow)
    if reference.tables and reference.via is reference.tables[0].key:
        reference.via = None
    if reference.via:
        check_unique(reference, reference.tables[0], reference.via)
    wanted = [reference.via or table.key for table in reference.tables[:1]]
    if len(column.indexes) != (len(wanted[0].indexes) if wanted else 1) and (
        reference.certain or not column.is_single
    ):
        message = f"{listed([column])} must refer to as many columns of another table"
        raise InputError(message, proposal.table.position, f"pass {reference.option('via TABLE.COLUMN')}")
    return reference


def _as_stated(reference: Reference, context: Context) -> None:
    via = reference.meaning.via
    cuts = [(via, ""), *((via[: dot.start()], via[dot.end() :]) for dot in re.finditer(r"\.", via))]
    for name, title in cuts:
        for table in context.proposals:
            if folded(name) in map(folded, (*table.table.sheet.names, table.topic.name)):
                columns = list(columns_called(title, table.table.titles, table.table.width))
                if (columns or not title) and not table.topic.property:
                    reference.tables, reference.via = [table], table.field(columns[0]) if title else None
                    reference.certain, reference.why = True, "as --column says"
                    return
    raise InputError(f"no table or column of individuals is called {via!r}", OPTION)


def _as_declared(reference: Reference) -> None:
    proposal, key = reference.proposal, reference.proposal.foreign_key(reference.column)
    assert key
    reference.certain, reference.why = True, "a foreign key"
    parent = proposal.context.at(key.place)
    if parent is None or parent.topic.property:
        return
    titles = [title.lower() for title in parent.table.titles]
    if not all(target.lower() in titles for target in key.targets) or not (key.targets or parent.schema.key):
        message = f"the foreign key {listed([reference.column])} names no column of {parent.name}"
        raise InputError(message, proposal.table.position, f"pass {reference.option('via TABLE.COLUMN')}")
    indexes = tuple(titles.index(target.lower()) for target in key.targets) or parent.schema.key
    reference.tables = [parent]
    reference.via = None if indexes == parent.key.indexes else parent.field(indexes)


def _as_guessed(reference: Reference, narrow: set[str]) -> None:
    proposal, column = reference.proposal, reference.column
    context, outline = proposal.context, proposal.context.titles.outline
    owners = [table for table in context.proposals if not table.topic.property]
    by_title = [table for table in proposal.tables_named_by(column) if table in owners]
    by_title += [t for t in owners if column.is_specific and t.key.word == column.word and t not in by_title]
    if reference.meaning.iri != KEY:
        by_name = context.titles.called(reference.meaning.iri)
        by_title = by_title or [t for t in owners if folded(by_name) in t.words]
    reference.why = "by the property's domain" if reference.meaning.iri == KEY else "by the property's range"
    tables = [table for table in owners if outline.related(table.topic.classes, reference.classes)]
    tables = [table for table in tables if outline.related(table.topic.classes, narrow)] or tables
    if not tables:
        reference.why = "by its title"
        tables = [
            t
            for t in by_title
            if not (reference.classes and outline.disjoint(t.topic.classes, reference.classes))
        ]
        reference.classes = reference.classes or proposal.classes_named_by(column)
    # If the title names one table and the range another, the cells must tell.
    named = [t for t in by_title if t.topic.classes and t.key.is_single and reference.meaning.iri != KEY]
    reference.tables = [table for table in tables if table in by_title] or [
        *tables,
        *(named if tables else ()),
    ]
    if column.is_single:
        find_column(reference)
    else:
        reference.tables = [t for t in reference.tables if len(t.key.indexes) == len(column.indexes)]
