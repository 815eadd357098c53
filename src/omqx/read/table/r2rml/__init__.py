"""R2RML (W3C, 2012): a user's mapping to the `TableMap` that the reader applies. `write` goes the other way.

Nothing is guessed. A sheet's first row is its header, a cell is NULL only if it is empty, and a column of a
text file holds strings.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from omqx.errors import InputError, Position, RefusedError
from omqx.model.document import Document
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, THING
from omqx.model.terms import OWL, RDFS, local_name
from omqx.read.names import Names
from omqx.read.source import Source
from omqx.read.table import POSTGRESQL, TableOptions
from omqx.read.table.cells import Cells
from omqx.read.table.mapping import Column, Gives, LeftOut, TableMap
from omqx.read.table.r2rml.logical import LogicalTables, matching
from omqx.read.table.r2rml.parse import RefObjectMap, TermMap, TriplesMap, parse
from omqx.read.table.r2rml.terms import GuardedCells, JoinCells, Setting, TermCells
from omqx.read.table.scan import Indexes, texts_of
from omqx.read.table.sheet import Sheet
from omqx.read.table.spellings import CellError
from omqx.read.table.table import DataTable
from omqx.read.vocabulary import BUILT_IN_ANNOTATIONS, RESERVED, TYPE
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from omqx.read.table.sources.postgres import Postgres

_ANY_INDIVIDUAL = (THING, OWL + "NamedIndividual", RDFS + "Resource")


def mapped(
    source: Source,
    sheets: Sequence[tuple[Sheet, Document]],
    servers: Sequence[Postgres],
    names: Names,
    options: TableOptions,
    deadline: Deadline,
) -> tuple[list[TableMap], list[Document]]:
    """The mappings, and the documents of the mapping's own: one for itself, and one for each query."""
    parsed, document = parse(source), Document(source.name, "R2RML")
    tables = LogicalTables(sheets, servers, parsed.frames, options.header, deadline)
    mapper = _Mapper(parsed.maps, tables, names, Setting(parsed.base or names.default, options.nulls or ()))
    mappings = [
        mapper.mapping(triples, table)
        for triples in parsed.maps.values()
        for table in tables.tables(triples.table, triples.position)
    ]
    known = names.signature.predicates | names.signature.annotation_properties
    used = {
        iri for mapping in mappings for iri in (*mapping.classes, *(c.predicate for c in mapping.columns))
    }
    if known and (unknown := sorted(iri for iri in used - known if iri and not iri.startswith(RESERVED))):
        more = f" and {len(unknown) - 1} more" if unknown[1:] else ""
        document.notes.append(
            f"{source.name}: the ontology lacks <{unknown[0]}>{more}, so no axiom applies to those facts"
        )
    return mappings, [document, *tables.queries]


class _Mapper:
    def __init__(
        self, maps: dict[str, TriplesMap], tables: LogicalTables, names: Names, setting: Setting
    ) -> None:
        self._maps, self._tables, self._signature, self._setting = maps, tables, names.signature, setting

    def mapping(self, triples: TriplesMap, table: DataTable) -> TableMap:
        for graph in triples.graphs:
            _indexes(graph.columns, triples, table)
        classes = [_as_class(iri, triples.position) for iri in triples.classes]
        columns: list[Column] = []
        for predicate, target in triples.pairs:
            if (
                predicate.constant == TYPE
                and isinstance(target, TermMap)
                and isinstance(target.constant, str)
            ):
                classes.append(_as_class(target.constant, triples.position))
                continue
            for objects in self._objects(target, triples, table):
                columns += self._columns(self._column(predicate, triples, table), objects, triples, table)
        key = self._column(triples.subject, triples, table)
        used = {index for column in (key, *columns) for index in column.indexes}
        unused = [index for index in range(table.width) if index not in used]
        # A column with no title and no cell may be missing at the end of a row.
        blank = [
            i
            for i in unused
            if table.titles[i] == str(i + 1) and not any(r[i:] and r[i] for r in table.sample)
        ]
        return TableMap(
            table,
            key,
            tuple(dict.fromkeys(classes)),
            tuple(columns),
            f"the table has {table.width}",
            blank=tuple(index for index in blank if set(range(index, table.width)) <= set(blank)),
            left_out=tuple(
                LeftOut(table.titles[index], f"{triples.position} does not use it") for index in unused
            ),
            exact=True,
        )

    def _column(self, term: TermMap, triples: TriplesMap, table: DataTable) -> Column:
        indexes = _indexes(term.columns, triples, table)
        cells = TermCells(term, list(map(table.sheet.datatype, indexes)), table.sheet, self._setting)
        return Column(indexes, _title(indexes, table), Gives.KEY, cells, why=f"as {triples.position} says")

    def _objects(
        self, target: TermMap | RefObjectMap, triples: TriplesMap, table: DataTable
    ) -> Iterator[Column]:
        if isinstance(target, TermMap):
            yield self._column(target, triples, table)
            return
        parent = self._maps[target.parent]
        if not target.joins:
            if parent.table != triples.table:
                raise InputError(
                    "invalid R2RML: a parent with another table needs a joinCondition", triples.position
                )
            yield self._column(parent.subject, triples, table)
            return
        own = _indexes([child for child, _ in target.joins], triples, table)
        for other in self._tables.tables(parent.table, parent.position):
            theirs = _indexes([column for _, column in target.joins], parent, other)
            subject = self._column(parent.subject, parent, other)
            cells = JoinCells(list(map(table.sheet.datatype, own)), other, theirs, subject)
            why = f"refers to {other.sheet.place}, by {_title(theirs, other)}"
            yield Column(own, _title(own, table), Gives.KEY, cells, why=why)

    def _columns(
        self, predicate: Column, objects: Column, triples: TriplesMap, table: DataTable
    ) -> Iterator[Column]:
        """One for each predicate that some row has."""
        indexes, why = predicate.indexes + objects.indexes, objects.why if objects.cells.several else ""
        for iri in _iris_in(predicate, triples, table):
            cells: Cells = objects.cells
            if predicate.indexes:
                cells = GuardedCells(predicate.cells, len(predicate.indexes), iri, cells)
            gives = self._gives(iri, cells.is_literal, triples.position)
            column = Column(
                indexes, _title(indexes, table), gives, cells, "" if iri == TYPE else iri, why=why
            )
            for made in _iris_in(column, triples, table) if gives is Gives.TYPE else ():
                if made.startswith((*RESERVED, "_:")) and made != THING:
                    raise _no_fact(made, triples.position)
            yield column

    def _gives(self, iri: str, is_literal: bool, position: Position) -> Gives:
        signature = self._signature
        roles, values = iri in signature.roles, iri in signature.data_properties
        if iri in BUILT_IN_ANNOTATIONS or (iri in signature.annotation_properties and not (roles or values)):
            return Gives.NOTE
        if iri in (TYPE, SAME_AS, DIFFERENT_FROM) and not is_literal:
            return Gives.TYPE if iri == TYPE else Gives.ROLE
        if iri.startswith(RESERVED):
            raise _no_fact(iri, position)
        if is_literal and roles and not values:
            hint = "give its objectMap a template, or rr:termType rr:IRI"
            raise InputError(
                f"{local_name(iri)} is an object property, and would get literals", position, hint
            )
        if values and not roles and not is_literal:
            hint = "give its objectMap a column, or rr:termType rr:Literal"
            raise InputError(
                f"{local_name(iri)} is a data property, and would get individuals", position, hint
            )
        return Gives.VALUE if is_literal else Gives.ROLE


def _indexes(columns: Sequence[str], triples: TriplesMap, table: DataTable) -> Indexes:
    """The columns of a query may be named as it spells them, with or without quotes."""
    folds = table.sheet.syntax == POSTGRESQL and triples.table.query is None
    indexes = []
    for written in columns:
        found = matching(written, table.titles, folds)
        if len(found) != 1:
            alike = matching(written.strip('"`'), table.titles, False)
            hint = (
                f'write it as "{alike[0]}", in quotes' if alike else f"it has {', '.join(table.titles[:20])}"
            )
            raise InputError(
                f"invalid R2RML: {table.sheet.place} has no column {written}", triples.position, hint
            )
        indexes.append(table.titles.index(found[0]))
    return tuple(indexes)


def _title(indexes: Indexes, table: DataTable) -> str:
    return "+".join(table.titles[index] for index in indexes)


def _iris_in(column: Column, triples: TriplesMap, table: DataTable) -> list[str]:
    texts = set(texts_of(table.all_rows(), (), column.indexes)) if column.indexes else {""}
    try:
        return sorted({str(meaning) for text in texts for meaning in column.cells.all_meanings(text)})
    except CellError as error:
        raise InputError(f"a cell in {column} {error.cause}", triples.position, error.hint) from None


def _as_class(iri: str, position: Position) -> str:
    if iri.startswith(RESERVED) and iri not in _ANY_INDIVIDUAL:
        raise _no_fact(iri, position)
    return THING if iri in _ANY_INDIVIDUAL else iri


def _no_fact(iri: str, position: Position) -> RefusedError:
    message = f"{local_name(iri)} would make axioms, and tables give only facts"
    return RefusedError(message, position, "state those in the ontology")
