"""Makes the mapping of each table, once its key and what its columns refer to are settled."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from omqx.errors import InputError
from omqx.model.concepts import Role
from omqx.model.document import Unread
from omqx.model.terms import local_name
from omqx.read.labels import folded
from omqx.read.table.cells import Cells
from omqx.read.table.classes import ClassCells, FlagCells
from omqx.read.table.guess.columns import Field, names_of
from omqx.read.table.guess.identity import Identities
from omqx.read.table.guess.key import STATED
from omqx.read.table.guess.proposal import Context, Proposal
from omqx.read.table.guess.reference import Reference
from omqx.read.table.guess.references import key_meaning, references_of
from omqx.read.table.individuals import Individuals, NameCells
from omqx.read.table.keys import CompositeCells, LookupCells, RowNumberCells, SplitCells
from omqx.read.table.mapping import Column, Gives, KeyColumn, LeftOut, TableMap
from omqx.read.table.scan import ROW
from omqx.read.table.sheet import Row, trimmed
from omqx.read.table.stated import KEY, NOTHING, Meaning
from omqx.read.table.titles import TYPE

if TYPE_CHECKING:
    from omqx.read.table.guess.ranges import ValueColumns

_VALUE = re.compile(r"-?[0-9][0-9.,:/ T-]*|(?i:true|false)")

ColumnUse = tuple[Field, Meaning]


class Assembler:
    def __init__(self, context: Context, individuals: Individuals) -> None:
        self._context, self._titles, self._individuals = context, context.titles, individuals
        self._uses = {proposal: self._sorted(proposal) for proposal in context.proposals}
        references = [
            reference
            for proposal, uses in self._uses.items()
            for reference in references_of(
                proposal, [use for use, gives in uses.items() if gives is Gives.ROLE]
            )
        ]
        self._references = {(r.column, r.meaning): r for r in references}
        self._identities = Identities(context, references)
        self._keys: dict[Proposal, Column] = {}

    @cached_property
    def _values(self) -> ValueColumns:
        from omqx.read.table.guess.ranges import ValueColumns

        return ValueColumns(self._context.names, self._context.options)

    def _sorted(self, proposal: Proposal) -> dict[ColumnUse, Gives]:
        """What each column gives. The key's own classes are the table's."""
        found = {}
        for column in proposal.fields:
            for meaning in column.meanings:
                iri = meaning.iri
                if iri in (KEY, NOTHING) or (column is proposal.key and iri in self._titles.only_classes):
                    continue
                if iri == TYPE or iri in self._titles.only_classes:
                    found[column, meaning] = Gives.TYPE if iri == TYPE else Gives.FLAG
                elif self._holds_literals(proposal, column, meaning):
                    found[column, meaning] = Gives.NOTE if iri in self._titles.annotations else Gives.VALUE
                else:
                    found[column, meaning] = Gives.ROLE
        return found

    def _holds_literals(self, proposal: Proposal, column: Field, meaning: Meaning) -> bool:
        """If the ontology leaves the kind of a property open, the cells are names unless they cannot be."""
        names, iri, position = self._context.names, meaning.iri, proposal.table.position
        if iri not in names.signature.roles or iri not in names.signature.data_properties:
            return self._context.has_values(iri)
        if meaning.via or meaning.prefix is not None or proposal.foreign_key(column):
            return False
        facts = [document.facts for document in names.documents]
        hint = "declare it as an object property or as a data property"
        if any(f.roles.get(iri) for f in facts) and any(f.values.get(iri) for f in facts):
            raise InputError(
                f"the table may hold individuals or literals of {local_name(iri)}", position, hint
            )
        if not (column.filled and all(map(_VALUE.fullmatch, column.filled))):
            return False
        if not all(cell.removesuffix(".0").isdigit() for cell in column.filled):
            return True
        reason = "its whole numbers are taken as individuals, though they may be values"
        proposal.table.document.doubts.append(
            Unread(local_name(iri), reason, position, frozenset([iri]), hint)
        )
        return False

    def mapping(self, proposal: Proposal) -> TableMap:
        table, uses, key = proposal.table, self._uses[proposal], self._key(proposal)
        valued = [use for use, gives in uses.items() if gives in (Gives.VALUE, Gives.NOTE)]
        literals = self._values.cells(table, valued) if valued else {}
        columns = tuple(self._column(proposal, use, gives, literals.get(use)) for use, gives in uses.items())
        lists = not proposal.topic.property and (bool(proposal.topic.classes) or len(proposal.fields) > 1)
        if proposal.key.is_single:
            self._individuals.keys.append(KeyColumn(table, key.indexes))
            if lists:
                self._individuals.lists.append(KeyColumn(table, key.indexes))
        present = {column.index for column in proposal.fields if column.is_single}
        is_all_data = table.is_all_data or (key.indexes == ROW and proposal.why == STATED)
        return TableMap(
            table,
            key,
            tuple(dict.fromkeys(proposal.topic.classes)),
            columns,
            proposal.shape(table.titles),
            lists,
            blank=tuple(index for index in range(table.width) if index not in present),
            counters=tuple(c.index for c in proposal.fields if c.is_counter and c is not proposal.key),
            is_header=None if is_all_data else lambda row: self._is_header(proposal, row),
            left_out=tuple(self._left_out(proposal)),
        )

    def _is_header(self, proposal: Proposal, row: Row) -> bool:
        """Also the row of a ROBOT template that says what each column is, such as `ID, LABEL, I postcode`."""
        cells, titles, name = trimmed(row), proposal.table.titles, proposal.topic.name
        headings = [self._titles.is_heading(cell, name) for cell in cells if cell]
        if all(headings) or (any(headings) and cells == titles):
            return True
        return cells[:1] == ["ID"] and any(
            re.match(r"LABEL$|TYPE$|>*(?:A[TLI]?|[SE]?C|I) ", c) for c in cells
        )

    def _key(self, proposal: Proposal) -> Column:
        if proposal not in self._keys:
            column, meaning, why = proposal.key, key_meaning(proposal), proposal.why
            reference, space = (
                self._references.get((column, meaning)),
                self._identities.of_table.get(proposal),
            )
            if reference and (reference.via or not space):
                cells, target = self._referring(reference, is_key=True)
                why = "; ".join(filter(None, [why, self._refers(reference)]))
            else:
                assert space
                cells, target = self._names(proposal, column, space.prefix, space.stated, is_key=True), None
                if space.met:
                    why += f"; prefixed, since {space.met.name} has the same keys"
            self._keys[proposal] = Column(
                column.indexes,
                column.title,
                Gives.KEY,
                cells,
                target=target,
                whole=meaning.whole,
                why=why,
                stated_as=KEY,
            )
        return self._keys[proposal]

    def _names(self, proposal: Proposal, column: Field, prefix: str, stated: bool, is_key: bool) -> Cells:
        """A database has NULL, so every text in its keys is a name."""
        context, nulls = self._context, self._context.options.nulls
        if column.indexes == proposal.schema.key or proposal.foreign_key(column):
            nulls = nulls or ("",)
        if column.indexes == ROW:
            return RowNumberCells(context.names.default + prefix)
        if not column.is_single:
            return CompositeCells(context.names.default + prefix, len(column.indexes), nulls)
        scope = proposal.table.sheet.scope
        return NameCells(self._individuals, column.sample, scope, is_key, nulls, prefix, chose=not stated)

    def _referring(self, reference: Reference, is_key: bool) -> tuple[Cells, KeyColumn | None]:
        proposal, column = reference.proposal, reference.column
        if reference.via:
            parent = reference.tables[0]
            if (onward := self._references.get((parent.key, key_meaning(parent)))) and onward.via and is_key:
                message = (
                    f"the key {column.label} refers to {parent.name}, whose own key refers to another table"
                )
                raise InputError(message, proposal.table.position, f"pass {reference.option('as *')}")
            target = KeyColumn(parent.table, reference.via.indexes)
            unlisted = f"{self._identities.of_table[parent].word}_{folded(reference.via.label)}_"
            otherwise = self._names(proposal, column, unlisted, True, is_key)
            return LookupCells(target, self._key(parent), otherwise), target
        space = self._identities.of_reference.get(reference)
        if space is None:
            return self._names(proposal, column, reference.meaning.prefix or "", True, is_key), None
        table = space.table if len(reference.tables) < 2 else None
        cells = self._names(proposal, column, space.prefix, space.stated, is_key)
        return cells, KeyColumn(table.table, table.key.indexes) if table else None

    def _refers(self, reference: Reference) -> str:
        if reference.via:
            return f"refers to {reference.tables[0].name}.{reference.via.label}, {reference.why}"
        space = self._identities.of_reference.get(reference)
        if space and space.table:
            return f"refers to {space.name}, {reference.why}"
        return f"prefixed, since {space.met.name} has the same keys" if space and space.met else ""

    def _column(self, proposal: Proposal, use: ColumnUse, gives: Gives, literals: Cells | None) -> Column:
        (column, meaning), context = use, self._context
        iri, target, why = meaning.iri, None, ""
        stated_as = "type" if gives is Gives.TYPE else self._titles.typed(iri)
        if gives is Gives.TYPE:
            cells: Cells = ClassCells(context.names, self._titles, context.options.nulls)
        elif gives is Gives.FLAG:
            cells = FlagCells(iri, context.options.nulls)
        elif literals:
            cells = literals
            stated_as += f"@{meaning.language}" if meaning.language else ""
        else:
            reference = self._references[use]
            cells, target = self._referring(reference, is_key=False)
            why, stated_as = self._refers(reference), reference.stated_as
            if meaning.via or meaning.prefix is not None:
                stated_as += f" via {meaning.via}" if meaning.via else f" as {meaning.prefix}*"
        if meaning.split:
            cells = SplitCells(cells, meaning.split)
        is_whole = meaning.whole or bool(proposal.foreign_key(column))
        return Column(
            column.indexes, column.title, gives, cells, iri, meaning.inverse, target, is_whole, why, stated_as
        )

    def _left_out(self, proposal: Proposal) -> Iterator[LeftOut]:
        """A column that is nearly called after a property is a loss too, unless the domain rules that out."""
        fields, titles, outline = proposal.fields, self._titles, self._titles.outline
        used = {
            index
            for column in (proposal.key, *(c for c, _ in self._uses[proposal]))
            for index in column.indexes
        }
        taken = {meaning.iri for column in fields for meaning in column.meanings}
        for column in fields:
            if not column.is_single or column.index in used:
                continue
            if column.stated or column.is_counter:
                yield LeftOut(column.label, STATED if column.stated else "it only numbers the rows")
                continue
            if column.word in proposal.words and titles.loosely(column.title, titles.roles):
                yield LeftOut(column.label, f"it names its own row; pass {proposal.option(column, 'label')}")
                continue
            near = titles.near(column.title, titles.properties - taken) if column.filled else []
            near = [
                i for i in near if not outline.disjoint(outline.range(Role(i, True)), proposal.topic.classes)
            ]
            reason = (
                f"it is nearly called {names_of(near)}, but not quite" if near else "no property is called so"
            )
            guess = titles.typed(near[0]) if near else self._guess(proposal, column)
            hint = f"pass {proposal.option(column, guess)}" if guess else ""
            if near:
                hint += f", or {proposal.option(column, '')} if it is not wanted"
                lost = Unread(
                    f"the column {column.title!r}", reason, proposal.table.position, frozenset(near), hint
                )
                proposal.table.document.unread.append(lost)
            yield LeftOut(column.label, "; ".join(filter(None, [reason, hint])), unmatched=not near)

    def _guess(self, proposal: Proposal, column: Field) -> str | None:
        """What the user may want the column to be."""
        roles: Sequence[str] = [
            r.iri for r in self._titles.roles_to(proposal.classes_named_by(column)) if not r.inverse
        ]
        return "label" if column.word == "name" else self._titles.typed(roles[0]) if len(roles) == 1 else None
