"""Tables whose rows are pairs: those called after a property, and the link tables of a database."""

from __future__ import annotations

from itertools import permutations

from omqx.errors import InputError
from omqx.model.concepts import Role
from omqx.read.labels import folded
from omqx.read.table.guess.columns import Field, listed, match_titles
from omqx.read.table.guess.key import STATED, candidates, stated_key
from omqx.read.table.guess.proposal import Proposal
from omqx.read.table.scan import as_name
from omqx.read.table.stated import KEY, Meaning
from omqx.read.table.titles import ENDS, KEYS, TYPE, TYPES, singulars, stems

SUBJECT, OBJECT = "subject", "object"


def is_link(proposal: Proposal) -> bool:
    """Whether a table with no predicate of its own only joins two others, as `film_actor` does."""
    ends = _ends(proposal)
    if proposal.topic or len(ends) != 2 or any(column.stated for column in proposal.wanted):
        return False
    if not (all(map(proposal.foreign_key, ends)) or _is_called_after_both(proposal, *ends)):
        return False
    others = [Field(c.indexes, c.title, c.sample) for c in proposal.wanted if c not in ends]
    match_titles(others, proposal.context.titles, proposal.table.position)
    return not any(column.meanings for column in others)


def _ends(proposal: Proposal) -> list[Field]:
    declared = [column for column in proposal.wanted if proposal.foreign_key(column)]
    return declared or [column for column in proposal.wanted if proposal.classes_named_by(column)]


def _is_called_after_both(proposal: Proposal, first: Field, second: Field) -> bool:
    return _is_called_after(proposal, first, second) or _is_called_after(proposal, second, first)


def _is_called_after(proposal: Proposal, first: Field, second: Field) -> bool:
    """As `film_actors` is after `film_id` and then `actor_id`."""
    name = folded(proposal.topic.name)
    return any(
        set(singulars(name.removeprefix(start))) & set(stems(second.word))
        for word in stems(first.word)
        for start in (word, word + "s")
        if name.startswith(start)
    )


def link_role(proposal: Proposal) -> tuple[Field, Field, str] | None:
    """The subject, the object and the role of a link table. None if its rows are individuals, or none fits.

    A role counts if a column is called after it, or if the table is called after its domain and its range.
    """
    titles, outline, ends = proposal.context.titles, proposal.context.titles.outline, _ends(proposal)
    fitting, open_ = [], []
    for subject, target in permutations(ends):
        classes = proposal.classes_named_by(subject)
        for iri in sorted(titles.loosely(target.title, titles.roles)):
            subjects = outline.subjects(Role(iri))
            if outline.related(subjects, classes):
                fitting.append((subject, target, iri))
            elif not outline.range(Role(iri, True)) and (classes or not _is_used_elsewhere(proposal, iri)):
                open_.append((subject, target, iri))
    found = fitting or open_
    if len(open_) > 1 and not fitting:
        found = [link for link in open_ if not _is_used_elsewhere(proposal, link[2])] or open_
        if len(found) > 1 and not _is_used_elsewhere(proposal, found[0][2]):
            return None
    if not found and _is_called_after_both(proposal, *ends):
        found = [
            (subject, target, iri)
            for subject, target in permutations(ends)
            for iri in sorted(titles.roles)
            if outline.related(outline.subjects(Role(iri)), proposal.classes_named_by(subject))
            and outline.related(outline.objects(Role(iri)), proposal.classes_named_by(target))
            and not _is_used_elsewhere(proposal, iri)
        ]
    if len(found) > 1 and not fitting:
        ways = (
            f"{proposal.option(subject, KEY)} {proposal.option(target, titles.typed(iri))}"
            for subject, target, iri in found[:4]
        )
        message = f"it is not clear which property joins {listed(ends)}"
        hint = f"pass {', or '.join(ways)}, or --column '{proposal.name}.*=' if the table is not wanted"
        raise InputError(message, proposal.table.position, hint)
    return next(iter(found), None)


def has_both_ends(proposal: Proposal) -> bool:
    """Whether each end of a link table is called after a role, so that its rows can be individuals."""
    titles = proposal.context.titles
    return all(titles.loosely(column.title, titles.roles) for column in _ends(proposal))


def _is_used_elsewhere(proposal: Proposal, iri: str) -> bool:
    """By a table's name, or by a column that is not its own table's key."""
    titles = proposal.context.titles
    return any(
        other.topic.property == iri
        or any(titles.loosely(c.title, {iri}) and not c.is_called_after(other.words) for c in other.wanted)
        for other in proposal.context.proposals
        if other is not proposal
    )


def choose_subject(proposal: Proposal, iri: str) -> tuple[Field, str]:
    """For a table that is called after the property. It also gives the object's column its meaning."""
    wanted, context = proposal.wanted, proposal.context
    if len(wanted) == 2 and not any(column.stated for column in wanted):
        return _of_pair(proposal, wanted[0], wanted[1], iri)
    match_titles(proposal.fields, context.titles, proposal.table.position)
    ends = [column for column in _ends(proposal) if not column.stated]
    is_free = not (stated_key(proposal) or any(c.means(iri) and c not in ends for c in wanted))
    sides = {_end_of(proposal, column, iri) for column in ends}
    are_ends = len(ends) == 2 and (all(map(proposal.foreign_key, ends)) or sides == {SUBJECT, OBJECT})
    if is_free and are_ends and not context.has_values(iri):
        for column in ends:
            column.meanings = []
        return _of_pair(proposal, ends[0], ends[1], iri)
    if not any(column.means(iri) for column in wanted):
        objects = [c for c in wanted if not c.meanings and _end_of(proposal, c, iri) == OBJECT]
        if len(objects) == 1:
            objects[0].meanings.append(Meaning(iri))
    stated = stated_key(proposal)
    key, why = (stated, STATED) if stated else next(candidates(proposal), (None, ""))
    if key is None:
        message = f"none of the columns {listed(proposal.fields)} says what each row is about"
        raise InputError(message, proposal.table.position, "add a column id, or pass --column TITLE=key")
    if not any(column.means(iri) for column in wanted if column is not key):
        _object_of(proposal, key).meanings.append(Meaning(iri))
    return key, why


def _object_of(proposal: Proposal, key: Field) -> Field:
    """In a table of more than two columns, none of which is called after the property."""
    fields, name = proposal.fields, proposal.topic.name
    free = [
        column for column in fields if not column.meanings and not column.is_counter and column is not key
    ]
    for columns in (
        free,
        [column for column in free if column.word in ENDS],
        [column for column in free if proposal.context.titles.is_heading(column.title)],
    ):
        if len(columns) == 1:
            return columns[0]
    message = f"it is not clear which of the columns {listed(free or fields)} holds {name}"
    raise InputError(message, proposal.table.position, f"pass --column 'TITLE={name}'")


def _of_pair(proposal: Proposal, first: Field, second: Field, iri: str) -> tuple[Field, str]:
    swapped = _is_swapped(proposal, first, second, iri)
    if swapped is None:
        swapped = _cells_are_swapped(proposal, first, second, iri)
    if swapped is None:
        raise InputError(
            f"it is not clear which of the columns {listed([first, second])} is the subject",
            proposal.table.position,
            f"pass {proposal.option(first, KEY)} or {proposal.option(second, KEY)}",
        )
    (first if swapped else second).meanings.append(Meaning(iri))
    return (second, "the subject, by the titles") if swapped else (first, "the subject")


def _end_of(proposal: Proposal, column: Field, iri: str) -> str | None:
    """Which end of the property the column is, if it names just the domain or just the range."""
    outline, classes = proposal.context.titles.outline, proposal.classes_named_by(column)
    is_subject, is_object = (outline.related(classes, outline.range(Role(iri, way))) for way in (True, False))
    return None if is_subject == is_object else SUBJECT if is_subject else OBJECT


def _is_swapped(proposal: Proposal, first: Field, second: Field, iri: str) -> bool | None:
    """Whether the titles put the subject last. None if they leave a doubt, as `reports to,who` does."""
    pair, titles, has_values = (first, second), proposal.context.titles, proposal.context.has_values(iri)
    if (first.word, second.word) == ("object", "subject"):
        return True
    ends = [_end_of(proposal, column, iri) for column in pair]
    if ends == [OBJECT, SUBJECT] or (ends == [None, SUBJECT] and has_values):
        return True
    if ends[0] != SUBJECT and ends[1] != OBJECT and _is_called_after(proposal, second, first):
        return not _is_called_after(proposal, first, second)
    if ends in ([OBJECT, None], [None, SUBJECT]):
        are_apart = titles.outline.disjoint(*map(proposal.classes_named_by, pair))
        return True if are_apart or all(map(proposal.foreign_key, pair)) else None
    named = [c.word in TYPES if iri == TYPE else bool(titles.loosely(c.title, {iri})) for c in pair]
    if named != [True, False] or second.word in ENDS or ends[0] == SUBJECT:
        return False
    is_subject = second.word == "name" or (
        titles.is_heading(second.title) and not titles.is_property(second.title)
    )
    if iri == TYPE or second.word in KEYS or (has_values and is_subject):
        return True
    numbers = [all(cell[0].isdigit() for cell in column.filled) for column in pair]
    return (has_values and numbers == [True, False]) or None


def _cells_are_swapped(proposal: Proposal, first: Field, second: Field, iri: str) -> bool | None:
    """Where the titles leave a doubt, the tables of the domain and the range may have one column's cells.

    A title that names the range says nothing if both columns hold the same things, as in `person,friend`.
    """
    context, outline = proposal.context, proposal.context.titles.outline

    def is_of(column: Field, inverse: bool) -> bool:
        classes, cells = outline.range(Role(iri, inverse)), set(map(as_name, column.filled))
        tables = (p for p in context.proposals if outline.related(p.topic.classes, classes))
        return any(p.table.scan.among(p.key.indexes, cells) for p in tables if p.key.is_single)

    straight = is_of(first, True) or is_of(second, False)
    swapped = is_of(second, True) or is_of(first, False)
    if straight != swapped:
        return swapped
    if context.titles.loosely(first.title, {iri}) or all(map(proposal.classes_named_by, (first, second))):
        return None
    return False if straight or first.filled & second.filled else None
