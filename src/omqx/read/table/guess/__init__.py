"""Fills in what nothing states about the tables of one call, and checks each guess against all their rows.

proposal, header, topic    where the data starts, and what the table is about
columns                    what each title matches
key, links                 what names a row, or which columns are a pair
references, lookups        whose rows a cell names, and by which column
spaces, sharing, identity  which tables share their individuals
assemble, ranges           the mapping, with the datatypes of its values
"""

from __future__ import annotations

from collections.abc import Sequence

from omqx.model.concepts import Role
from omqx.model.document import Document
from omqx.read.table.guess import links
from omqx.read.table.guess.assemble import Assembler
from omqx.read.table.guess.columns import Field, match_titles
from omqx.read.table.guess.key import STATED, choose_key
from omqx.read.table.guess.proposal import Context, Proposal, leave_out, proposals_for
from omqx.read.table.individuals import Individuals
from omqx.read.table.mapping import TableMap
from omqx.read.table.scan import as_name
from omqx.read.table.sheet import Sheet
from omqx.read.table.stated import KEY, NOTHING, Meaning
from omqx.read.table.titles import NAMES, TYPE


def guessed(
    sheets: Sequence[tuple[Sheet, Document]], context: Context, individuals: Individuals
) -> list[TableMap]:
    context.proposals = proposals_for(sheets, context)
    for proposal in context.proposals:
        proposal.topic.choose(proposal.wanted)
    context.proposals = [proposal for proposal in context.proposals if _has_topic(proposal)]
    context.proposals = [proposal for proposal in context.proposals if not _repeats_others(proposal)]
    # A pair's columns are told by the keys of the other tables, so those come first.
    for proposal in sorted(context.proposals, key=lambda proposal: bool(proposal.topic.property)):
        if not proposal.why:
            _give_key(proposal)
        if not (proposal.topic or any(column.means(TYPE) for column in proposal.fields)):
            proposal.topic.take_from(proposal.key)
        if not proposal.table.size:
            proposal.table.document.notes.append(f"{proposal.table.sheet.place}: the table has no rows")
    assembler = Assembler(context, individuals)
    return [assembler.mapping(proposal) for proposal in context.proposals]


def _has_topic(proposal: Proposal) -> bool:
    """Settles what the table is about, and matches the titles of a wide one. False if it is left out."""
    topic, context = proposal.topic, proposal.context
    is_link = links.is_link(proposal)
    if is_link and (link := links.link_role(proposal)):
        subject, target, iri = link
        if proposal.table.sheet.whole_file and len(proposal.wanted) == 2 and subject is proposal.wanted[0]:
            # A file of two columns is also the property that it is called after.
            target.meanings.append(Meaning(context.names.new_predicate(context.names.ref_for(topic.name))))
        proposal.key, proposal.why, topic.property = subject, "the subject of a link table", iri
        target.meanings.append(Meaning(iri))
        return True
    is_unused_link = is_link and not links.has_both_ends(proposal) and not proposal.table.sheet.whole_file
    if is_unused_link or not topic.settle(proposal.wanted):
        leave_out(topic, proposal.table.documents, context)
        return False
    if not topic.property and _is_wide(proposal):
        match_titles([c for c in proposal.fields if c.is_single], context.titles, proposal.table.position)
        _match_composite_keys(proposal)
    return True


def _is_wide(proposal: Proposal) -> bool:
    """A lone column lists members, unless its title says that it holds their values."""
    wanted, titles = proposal.wanted, proposal.context.titles
    if len(wanted) != 1 or wanted[0].stated:
        return bool(wanted)
    column = wanted[0]
    is_name = column.word in NAMES or column.identifies or column.is_called_after(proposal.words)
    return not is_name and bool(titles.loosely(column.title, titles.properties - titles.roles))


def _match_composite_keys(proposal: Proposal) -> None:
    """A foreign key of several columns holds the role that is called after its table."""
    titles = proposal.context.titles
    for key in proposal.schema.foreign_keys:
        parent, column = proposal.context.at(key.place), proposal.field(key.columns)
        if parent and key.columns[1:] and not column.meanings:
            roles = titles.loosely(parent.name, titles.roles)
            if iri := titles.one(roles, parent.name, proposal.table.position):
                for part in (proposal.field((index,)) for index in key.columns):
                    part.meanings = [m for m in part.meanings if part.stated or m.iri != iri]
                column.meanings = [Meaning(iri)]
                proposal.fields.append(column)


def _repeats_others(proposal: Proposal) -> bool:
    """A view that the ontology does not name is left out if the tables beside it give all of its properties.

    Its rows would otherwise count a second time.
    """
    if proposal.topic or not proposal.schema.derived or any(column.stated for column in proposal.wanted):
        return False
    file, context = proposal.table.sheet.file, proposal.context
    tables = [
        other for other in context.proposals if other.table.sheet.file == file and not other.schema.derived
    ]
    given = {m.iri for other in tables for column in other.fields for m in column.meanings}
    given.update(other.topic.property or NOTHING for other in tables)
    if any(
        meaning.iri not in given for column in proposal.fields if column.filled for meaning in column.meanings
    ):
        return False
    context.left_out[proposal.table.sheet.place] = "it is derived from tables that give the same properties"
    return True


def _give_key(proposal: Proposal) -> None:
    topic, wanted, table = proposal.topic, proposal.wanted, proposal.table
    is_stated, least = any(column.stated for column in wanted), 2 if topic.property else 1
    if len(wanted) < least or not (len(wanted) == least or table.titles or is_stated):
        if table.sample:
            raise proposal.misshapen()
        proposal.key, proposal.why = Field((0,), "", []), "the table is empty"
        proposal.fields = [proposal.key]
        if topic.property:
            proposal.fields.append(Field((1,), "", [], [Meaning(topic.property)]))
    elif topic.property:
        proposal.key, proposal.why = links.choose_subject(proposal, topic.property)
    elif _is_wide(proposal):
        proposal.key, proposal.why = choose_key(proposal)
    else:
        proposal.key, proposal.why = wanted[0], "the only column"
    key, titles = proposal.key, proposal.context.titles
    if proposal.why == STATED:
        topic.classes += [meaning.iri for meaning in key.meanings if meaning.iri in titles.only_classes]
    _drop_own_names(proposal)
    key.meanings = [meaning for meaning in key.meanings if _stays_with_key(proposal, meaning)]


def _drop_own_names(proposal: Proposal) -> None:
    """In city(city_id, city), the second column is what the row is called, and not the role city."""
    key, roles = proposal.key, proposal.context.titles.roles
    if not (proposal.topic.classes and key.is_single):
        return
    for column in proposal.fields:
        is_own = column.word in proposal.words and not (
            column is key or column.stated or proposal.foreign_key(column)
        )
        if is_own and not proposal.table.scan.among(key.indexes, set(map(as_name, column.filled))):
            column.meanings = [meaning for meaning in column.meanings if meaning.iri not in roles]


def _stays_with_key(proposal: Proposal, meaning: Meaning) -> bool:
    """A key may be a value too. It holds a role only if it is a foreign key to another kind of thing."""
    context, key, outline = proposal.context, proposal.key, proposal.context.titles.outline
    if meaning.iri == KEY or context.has_values(meaning.iri):
        return True
    if meaning.iri in context.titles.only_classes:
        return proposal.why == STATED
    if not (proposal.topic.classes and proposal.foreign_key(key) and meaning.iri in context.titles.roles):
        return False
    objects = proposal.classes_named_by(key) or outline.objects(Role(meaning.iri))
    return not outline.related(objects, proposal.topic.classes)
