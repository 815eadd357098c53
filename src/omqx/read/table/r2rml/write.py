"""Writes how the tables are read as R2RML, which the user can edit and keep."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from omqx.errors import Position, RefusedError
from omqx.model.document import Document
from omqx.model.show import SHORT
from omqx.model.terms import STANDARD_PREFIXES, XSD, Constant
from omqx.read.labels import folded
from omqx.read.table.cells import Cells
from omqx.read.table.keys import LookupCells, SplitCells
from omqx.read.table.literals import INTEGER
from omqx.read.table.mapping import Column, Gives, TableMap
from omqx.read.table.r2rml.logical import column_names, table_name
from omqx.read.table.r2rml.parse import LITERAL, OMQX, TermMap
from omqx.read.table.r2rml.spell import Selection, Speller
from omqx.read.table.scan import ROW, texts_of
from omqx.read.table.sheet import EMPTY, INVISIBLE
from omqx.read.table.sources.typed import identifier, string
from omqx.read.table.table import DataTable
from omqx.read.vocabulary import RR, TYPE

_START = """\
# How omqx read the tables. Pass this file with --mapping, and nothing is guessed.
# Where a query lists cells, they are those of today's data that R2RML alone would read otherwise.
"""


def r2rml_of(mappings: Sequence[TableMap], namespace: str) -> str:
    if not re.match(r"[A-Za-z][A-Za-z0-9+.-]*:", namespace):
        raise RefusedError(
            "R2RML needs IRIs, and the ontology has no namespace", hint="give it a `prefix : <…>`"
        )
    writer = _Writer(mappings, namespace)
    prefixes = "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in writer.prefixes.items())
    return "\n".join([_START + prefixes, *(text for mapping in mappings for text in writer.maps(mapping))])


def check_same_facts(first: Sequence[Document], second: Sequence[Document]) -> None:
    """What was written is read back, so that no mapping is given out that means something else."""
    ours, theirs = (
        {fact for d in documents for fact in d.facts_and_annotations()} for documents in (first, second)
    )
    if fact := min(ours ^ theirs, key=str, default=None):
        place = next((d.path for d in first if fact in d.facts_and_annotations()), first[0].path)
        raise RefusedError(
            f"R2RML cannot say how this is read: it would {'lose' if fact in ours else 'add'} "
            + SHORT.fact(fact),
            Position(place),
            "--format ntriples writes the facts themselves",
        )


def _quoted(text: str) -> str:
    """A string in Turtle."""
    text = text.replace("\\", "\\\\").replace("\r", "\\r")
    if "\n" not in text and "'" not in text:
        return f"'{text}'" if '"' in text else f'"{text}"'
    return '"""' + re.sub(r'"(?="|\Z)', r'\\"', text) + '"""'


class _Source:
    """A logical table in the making: a table, with the row's number and a cell's parts if they are used."""

    def __init__(self, table: DataTable, columns: Sequence[Column]) -> None:
        self.table = table
        self.names = list(table.titles) if table.sheet.schema else column_names(table.titles, table.width)
        self.select = Selection(self.names)
        self.name = self.rows = ".".join(map(identifier, table_name(table.sheet)))
        self._number = self._part = ""
        if any(column.indexes == ROW for column in columns):
            self._number = self.select.fresh("row")
            self.rows = (
                f"(SELECT *, row_number() OVER () AS {identifier(self._number)} FROM {self.rows}) AS t"
            )
        for column in columns:
            if isinstance(column.cells, SplitCells):
                self._split(column, column.cells)

    def _split(self, column: Column, cells: SplitCells) -> None:
        self._part, text = (
            self.select.fresh("part"),
            f"CAST({identifier(self.names[column.indexes[0]])} AS VARCHAR)",
        )
        parts = f"unnest(string_to_array({text}, {string(cells.separator)})) AS {identifier(self._part)}"
        nulls = [
            cell
            for cell in self.cells(column)
            if cell.strip(INVISIBLE) in cells.nulls and cells.separator in cell
        ]
        condition = f" WHERE {text} NOT IN ({', '.join(map(string, nulls))})" if nulls else ""
        self.rows = f"(SELECT *, {parts} FROM {self.rows}{condition}) AS t"

    def cells(self, column: Column) -> list[str]:
        return sorted(
            set(texts_of(self.table.all_rows(), range(1, self.table.size + 1), column.indexes)) - {""}
        )

    def speller(self, column: Column) -> tuple[Speller, Cells, dict[str, Constant | None]]:
        """With how one cell is read, and what each means."""
        cells, texts, sheet = column.cells, self.cells(column), self.table.sheet
        if column.indexes == ROW:
            names, datatypes = [self._number], [INTEGER]
        elif isinstance(cells, SplitCells):
            wholes = (
                text
                for text in texts
                if text.strip(INVISIBLE) not in cells.nulls or cells.separator not in text
            )
            texts = sorted({part or EMPTY for text in wholes for part in text.split(cells.separator)})
            names, datatypes, cells = [self._part], [""], cells.each
        else:
            names, datatypes = (
                [self.names[i] for i in column.indexes],
                list(map(sheet.datatype, column.indexes)),
            )
        meanings = {text: cells.meaning(text) for text in texts}
        return Speller(names, datatypes, sheet, meanings, self.select), cells, meanings

    def logical_table(self) -> str:
        if self.rows == self.name and not self.select.items:
            return f"rr:tableName {_quoted(self.name)}"
        items = ",\n      ".join(["*", *self.select.items])
        return "rr:sqlQuery " + _quoted(f"\n    SELECT {items}\n    FROM {self.rows}\n  ")


class _Writer:
    def __init__(self, mappings: Sequence[TableMap], namespace: str) -> None:
        self.prefixes = {"": namespace, "rr": RR, **STANDARD_PREFIXES, "omqx": OMQX}
        self._taken: set[str] = set()
        self._names = {
            mapping.table: self._fresh(table_name(mapping.table.sheet)[-1]) for mapping in mappings
        }

    def _fresh(self, wish: str) -> str:
        word = folded(wish) or "table"
        name = next(
            n
            for n in (word, *(f"{word}-{i}" for i in range(2, len(self._taken) + 3)))
            if n not in self._taken
        )
        self._taken.add(name)
        return f"<#{name}>"

    def _iri(self, iri: str) -> str:
        for prefix, namespace in self.prefixes.items():
            if iri.startswith(namespace) and re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", iri[len(namespace) :]):
                return f"{prefix}:{iri[len(namespace) :]}"
        return f"<{iri}>"

    def maps(self, mapping: TableMap) -> Iterator[str]:
        """One triples map for the table, and one more for each column that is inverse or split."""
        table, key = mapping.table, mapping.key
        if not table.size and not table.titles:
            return
        yield from self._frame(table)
        apart = [column for column in mapping.columns if column.inverse or column.cells.several]
        rest = [(column, column) for column in mapping.columns if column not in apart]
        yield self._map(self._names[table], table, key, mapping.classes, rest)
        for column in apart:
            subject, target = (column, key) if column.inverse else (key, column)
            yield self._map(
                self._fresh(f"{table_name(table.sheet)[-1]} {column.label}"),
                table,
                subject,
                (),
                [(column, target)],
            )

    def _frame(self, table: DataTable) -> Iterator[str]:
        said = []
        if skip := table.start - bool(table.titles):
            said.append(f"omqx:skipRows {skip}")
        if not table.titles:
            said.append("omqx:header false")
        if any(part.has_footer for part in table.parts):
            said.append("omqx:footer true")
        if said:
            yield f"[] omqx:table {_quoted(table_name(table.sheet)[-1])} ; {' ; '.join(said)} .\n"

    def _map(
        self,
        name: str,
        table: DataTable,
        subject: Column,
        classes: Sequence[str],
        pairs: Sequence[tuple[Column, Column]],
    ) -> str:
        """Each of `pairs` is the column that has the predicate, and the one that has the objects."""
        source = _Source(table, [subject, *(target for _, target in pairs)])
        speller, cells, _ = source.speller(subject)
        parts = [self._term(speller.subject(cells)), *(f"rr:class {self._iri(iri)}" for iri in classes)]
        lines = [f"rr:subjectMap [ {' ; '.join(parts)} ]"]
        for column, target in pairs:
            predicate = self._iri(TYPE if column.gives in (Gives.TYPE, Gives.FLAG) else column.predicate)
            lines += [
                f"rr:predicateObjectMap [ rr:predicate {predicate} ;\n    rr:objectMap [ {objects} ] ]"
                for objects in self._objects(source, target)
            ]
        return (
            " ;\n  ".join(
                [f"{name} a rr:TriplesMap", f"rr:logicalTable [ {source.logical_table()} ]", *lines]
            )
            + " .\n"
        )

    def _objects(self, source: _Source, column: Column) -> list[str]:
        speller, cells, meanings = source.speller(column)
        if not isinstance(cells, LookupCells):
            return list(map(self._term, speller.objects(cells, column.gives not in (Gives.TYPE, Gives.FLAG))))
        parent = _Source(cells.target.table, ())
        written = set(texts_of(parent.table.all_rows(), (), cells.target.indexes))
        exceptions = {cell: m for cell, m in meanings.items() if (cell in written) != bool(m)}
        own = [speller.first_without([cell for cell in exceptions if cell in written])]
        own += [source.names[index] for index in column.indexes[1:]]
        joins = (
            f"rr:joinCondition [ rr:child {_quoted(identifier(child))} ; "
            f"rr:parent {_quoted(identifier(parent.names[i]))} ]"
            for child, i in zip(own, cells.target.indexes, strict=True)
        )
        joined = " ;\n      ".join([f"rr:parentTriplesMap {self._names[parent.table]}", *joins])
        return [joined, *map(self._term, speller.listed(exceptions))]

    def _term(self, term: TermMap) -> str:
        def escaped(text: str) -> str:
            return re.sub(r"[\\{}]", r"\\\g<0>", text)

        if term.pieces:
            slots = [*(f"{{{escaped(identifier(column))}}}" for column in term.columns), ""]
            return "rr:template " + _quoted(
                "".join(escaped(p) + s for p, s in zip(term.pieces, slots, strict=True))
            )
        text = f"rr:column {_quoted(identifier(term.columns[0]))}"
        if term.kind != LITERAL:
            return f"{text} ; rr:termType rr:IRI"
        if term.language:
            return f"{text} ; rr:language {_quoted(term.language)}"
        return (
            text
            if term.datatype is None
            else f"{text} ; rr:datatype {self._iri(term.datatype or XSD + 'string')}"
        )
