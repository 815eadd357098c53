"""Which column names the rows of a table. Titles propose one, and all rows must bear it out.

Sale.csv    date,product,amount     no column is unique, so each row is an individual of its own
Staff.csv   id,worksIn              id may repeat, since to merge its rows mixes nothing up
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from omqx.errors import InputError
from omqx.model.concepts import Role
from omqx.read.table.guess.columns import Field, listed
from omqx.read.table.guess.proposal import Proposal
from omqx.read.table.individuals import Individuals, NameCells
from omqx.read.table.scan import JOINT, ROW, ListScan, Repeats
from omqx.read.table.sheet import shown
from omqx.read.table.spellings import CellError
from omqx.read.table.stated import KEY
from omqx.read.table.titles import KEYS, NAMES, STARTS

STATED, DECLARED = "as --column says", "the primary key"

# With this share of different cells, a column is more likely a key with duplicates than no key.
_NEARLY_UNIQUE = 0.9
_UNUSED = "no property is called after it"


def stated_key(proposal: Proposal) -> Field | None:
    only_classes = proposal.context.titles.only_classes
    stated = [column for column in proposal.fields if column.means(KEY)]
    stated = stated or [
        column
        for column in proposal.fields
        if column.stated and not column.is_flag and any(m.iri in only_classes for m in column.meanings)
    ]
    if len(stated) > 1:
        together = f"--column '{'+'.join(column.label for column in stated)}=key'"
        message = f"{listed(stated)} are each given as the key, but a table has one"
        raise InputError(message, proposal.table.position, f"pass {together} if they are one together")
    return next(iter(stated), None)


def candidates(proposal: Proposal) -> Iterator[tuple[Field, str]]:
    """The columns whose titles or place suggest a key, the likeliest first, each with its reason."""
    titles, fields = proposal.context.titles, [column for column in proposal.fields if column.is_single]
    own = set() if proposal.topic.property else proposal.words
    usable = [column for column in fields if not column.stated and not column.is_counter]
    free = [column for column in usable if not column.meanings]
    # Of the columns that nothing is called after, one with gaps is hardly the key if another has none.
    full = [column for column in free if "" not in column.sample] or free
    first = [column for column in usable[:1] if column in full or column not in free]
    names = [column for column in usable if column.word in NAMES]
    is_short = not (names and any(" " in cell for column in first for cell in column.filled))
    by_title, after_table, leading = "by its title", "it is called after the table", "the first column"
    for columns, why in (
        *(([c for c in usable if c.word == word], by_title) for word in KEYS[:3]),
        ([c for c in usable if c.word.removesuffix("id") in own and c.word not in own], after_table),
        ([c for c in free if c.word in (*KEYS, *STARTS)], by_title),
        ([c for c in free if c.is_called_after(own)], after_table),
        ([c for c in first if is_short and (c in free or (own and _roles(c, proposal)))], leading),
        ([c for c in names if c in free], by_title),
        (names, by_title),
        ([c for c in free if titles.is_heading(c.title) or full == [c]], _UNUSED),
        ([c for c in first if c.identifies and not _roles(c, proposal)], leading),
        ([c for c in fields if c.is_counter and not c.title], "the index"),
    ):
        yield from ((column, why) for column in columns)


def _roles(column: Field, proposal: Proposal) -> list[Role]:
    return [Role(m.iri, m.inverse) for m in column.meanings if m.iri in proposal.context.titles.roles]


def choose_key(proposal: Proposal) -> tuple[Field, str]:
    """For a table whose rows are about individuals."""
    if stated := stated_key(proposal):
        return stated, STATED
    ranked: dict[Field, str] = {}
    for column, why in candidates(proposal):
        ranked.setdefault(column, why)
    declared = proposal.field(proposal.schema.key) if proposal.schema.key else None
    if declared and not declared.stated and not any(_has_iris(proposal, column) for column in ranked):
        _check_names_differ(proposal, declared)
        return declared, DECLARED
    for column, why in ranked.items():
        is_ruled_out = why == _UNUSED and proposal.table.scan.repeats(column.indexes, ()).example
        if not is_ruled_out and (how := _borne_out(proposal, column)):
            return column, f"{why}, and {how}"
    return proposal.field(ROW), "no column tells the rows apart"


def _has_iris(proposal: Proposal, column: Field) -> bool:
    """A column that gives each row an IRI of its own names them better than the primary key does."""
    table = proposal.table
    return column.word in KEYS[:2] and table.scan.repeats(column.indexes, ()).distinct == table.size


def _borne_out(proposal: Proposal, column: Field) -> str | None:
    """How the rows show that the column is a key, or None if it is none. Stops if both may be."""
    table, nulls = proposal.table, proposal.context.nulls
    is_role = bool(_roles(column, proposal))
    is_own_id = column.word.removesuffix("id") in proposal.words and column.word not in proposal.words
    is_id = column.word in KEYS[:3] or (is_own_id and not is_role)
    if not (is_id or is_own_id) and _refers_elsewhere(proposal, column):
        return None
    repeats = table.scan.repeats(column.indexes, nulls - {"NA", "None"})
    if not is_id and (repeats.filled < table.size or not _may_be_key(proposal, column, repeats)):
        return None
    if repeats.example is None:
        _check_names_differ(proposal, column)
        return "no two rows share it"
    if is_id:
        used = [other.indexes for other in proposal.fields if other.meanings and other in proposal.wanted]
        if example := table.scan.mixed(column.indexes, used, nulls):
            raise _two_readings(proposal, column, example)
    return "to merge the rows that share it mixes nothing up"


def _may_be_key(proposal: Proposal, column: Field, repeats: Repeats) -> bool:
    """For a column that is not called an id. Rows with values in them may be events, each of which counts."""
    context, topic = proposal.context, proposal.topic
    if repeats.example is None:
        return None not in _odd_names(proposal, column).values()
    if column.is_measure:
        return False
    if topic.classes and _names_another_class(proposal, column):
        return False
    others = [other for other in proposal.wanted if other is not column and not other.is_counter]
    compared = [other.indexes for other in others if topic.classes or other.meanings]
    # What the first rows mix up, all rows do.
    scans = (ListScan(proposal.table.sample), proposal.table.scan)
    is_apart = bool(_roles(column, proposal)) or any(
        s.mixed(column.indexes, compared, context.nulls) for s in scans
    )
    if is_apart and repeats.distinct < _NEARLY_UNIQUE * repeats.filled:
        return False
    values = context.names.signature.data_properties
    if is_apart or any(meaning.iri in values for other in others for meaning in other.meanings):
        raise _two_readings(proposal, column, repeats.example)
    return True


def _names_another_class(proposal: Proposal, column: Field) -> bool:
    named = proposal.classes_named_by(column)
    return bool(named) and not proposal.context.titles.outline.related(named, proposal.topic.classes)


def _refers_elsewhere(proposal: Proposal, column: Field) -> bool:
    """Whether the cells name other things than the rows are, as `person` does in a table of passports.

    A column that is called after a role may still be the key that the role refers to, as `tailnum` is.
    """
    outline, classes = proposal.context.titles.outline, proposal.topic.classes
    roles = _roles(column, proposal)
    if not roles:
        return outline.disjoint(proposal.classes_named_by(column), classes)
    role, others = roles[0], [other for other in proposal.context.proposals if other is not proposal]
    objects = outline.objects(role) or proposal.classes_named_by(column)
    if proposal.foreign_key(column) or outline.related(outline.subjects(role), classes):
        return True
    if objects and classes and not outline.related(objects, classes):
        return True
    if not classes and any(outline.related(objects, other.topic.classes) for other in others):
        return True
    if any(other is not proposal for other in proposal.tables_named_by(column)):
        return True
    is_used = any(other.topic.property == role.iri or _has(other.fields, role.iri) for other in others)
    is_number = column.identifies and bool(proposal.context.titles.exactly(column.title, {role.iri}))
    return not (is_used or is_number or (objects and outline.subjects(role)))


def _has(fields: Sequence[Field], iri: str) -> bool:
    return any(column.means(iri) for column in fields)


def _check_names_differ(proposal: Proposal, column: Field) -> None:
    """Different cells may spell one name, as `a b` and `a  b` do, and would then make one of two rows.

    Two plain cells never do, so only the others are read.
    """
    scan, namespace = proposal.table.scan, proposal.context.names.default
    if column.indexes == proposal.schema.key and (example := scan.repeats(column.indexes, ()).example):
        raise _two_readings(proposal, column, example)
    names = {text: name for text, name in _odd_names(proposal, column).items() if name}
    plain = {name.removeprefix(namespace) for name in names.values()}.difference(names)
    seen = {namespace + text for text in scan.among(column.indexes, plain)} if names else set()
    for text, name in names.items():
        if name in seen:
            raise _two_readings(proposal, column, text)
        seen.add(name)


def _odd_names(proposal: Proposal, column: Field) -> dict[str, str | None]:
    """The individual of each cell that is not plain. None if it is no name, and "" if it means no value."""
    if not column.is_single:
        return {}
    context, names = proposal.context, dict[str, str | None]()
    cells = NameCells(Individuals(context.names), column.sample, "", True, context.options.nulls)
    odd = proposal.table.scan.cells(column.indexes, cells.plain)
    context.names.look_for(odd)
    for text in odd:
        try:
            names[text] = str(cells.meaning(text) or "")
        except CellError:
            names[text] = None
    return names


def _two_readings(proposal: Proposal, column: Field, example: str) -> InputError:
    return InputError(
        f"several rows have {shown(example.split(JOINT))} in column {listed([column])}, and it is not clear "
        "whether they are about one individual",
        proposal.table.position,
        f"pass {proposal.option(column, KEY)} if they are, "
        f"or {proposal.option(proposal.field(ROW), KEY)} if each row is one of its own",
    )
