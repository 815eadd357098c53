"""What the ontology expects in the column of a data property."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

from omqx.model.axioms import Assertion, SubClass, SubDataProperty, pieces_of
from omqx.model.concepts import BOTTOM, TOP, All, And, AtLeast, Concept, HasValue, Not, Or, Some
from omqx.model.document import Document
from omqx.model.ranges import ANY_VALUE, Datatype, OneValue, Range, RangeAnd, RangeNot, RangeOr, leaves_of
from omqx.read.names import Names
from omqx.read.table import SQLITE, TableOptions
from omqx.read.table.guess.columns import Field
from omqx.read.table.literals import DECIMAL, TEXT, Expected, Habits, LiteralCells, is_number, usual_datatype
from omqx.read.table.sheet import trimmed
from omqx.read.table.spellings import POINT
from omqx.read.table.stated import Meaning
from omqx.read.table.table import DataTable


class ValueColumns:
    def __init__(self, names: Names, options: TableOptions) -> None:
        self._ranges = Ranges(names.documents)
        self._data_properties = names.signature.data_properties
        self._options = options

    def cells(
        self, table: DataTable, columns: Sequence[tuple[Field, Meaning]]
    ) -> dict[tuple[Field, Meaning], LiteralCells]:
        """The first rows suggest how each column is read. Later cells that are not plain then have their say.

        A plain cell fits the datatype, and shows no convention but the decimal point that is assumed anyway.
        """
        samples = {pair: _parts(pair[0].sample, pair[1]) for pair in columns}
        made = self._cells(table, samples)
        if table.size <= len(table.sample):
            return made
        for (column, meaning), cells in made.items():
            is_open = not (column.filled or self._expected(meaning).declared)
            is_typed = table.sheet.datatype(column.index) == cells.datatype and table.sheet.syntax != SQLITE
            if is_open or (cells.datatype != TEXT and not is_typed):
                later = table.scan.cells(column.indexes, None if is_open else cells.plain)
                samples[column, meaning] += _parts(later, meaning)
        return self._cells(table, samples)

    def _expected(self, meaning: Meaning) -> Expected:
        if meaning.iri in self._data_properties:
            return self._ranges.expected(meaning.iri)
        return Expected((TEXT,), declared=True)

    def _cells(
        self, table: DataTable, samples: dict[tuple[Field, Meaning], list[str]]
    ) -> dict[tuple[Field, Meaning], LiteralCells]:
        """A column that does not show how it writes numbers or dates goes by the others."""
        sheet, common, habits = table.sheet, Habits(set(), set()), {}
        expected = {meaning: self._expected(meaning) for _, meaning in samples}
        for (column, meaning), sample in samples.items():
            datatypes = expected[meaning].datatypes
            own = habits[column, meaning] = Habits.of(set(sample))
            if column.index in sheet.fractions:
                own.marks.add(POINT)
            elif any(map(is_number, datatypes)):
                common.marks.update(own.marks)
            if TEXT not in datatypes[:1]:
                common.orders.update(own.orders)
        has_null = bool(sheet.schema and sheet.schema.key)
        made = {
            (c, m): LiteralCells(
                expected[m], sample, habits[c, m], common, self._options, m.language, has_null
            )
            for (c, m), sample in samples.items()
        }
        for cells in made.values():
            # Semicolons are used where the comma is the decimal mark.
            cells.suspects_thousands = sheet.separator == ";"
        return made


def _parts(cells: Sequence[str], meaning: Meaning) -> list[str]:
    if not meaning.split:
        return list(cells)
    return trimmed([part for cell in cells for part in cell.split(meaning.split)])


class Ranges:
    """A property has the ranges of those above it. Without one, the values it is used with are a hint."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self._documents = documents
        self._declared: defaultdict[str, list[Range]] = defaultdict(list)
        self._used: defaultdict[str, list[Range]] = defaultdict(list)
        self._above: defaultdict[str, set[str]] = defaultdict(set)
        axioms = (axiom for d in documents for statement in d.statements for axiom in statement.axioms)
        for axiom in chain.from_iterable(map(pieces_of, axioms)):
            match axiom:
                case SubClass(sub, Not(HasValue(iri, RangeNot(values), 1))) if sub == TOP:
                    self._declared[iri].append(values)
                case SubClass(HasValue(iri, RangeNot(values), 1), sup) if sup == BOTTOM:
                    self._declared[iri].append(values)
                case SubDataProperty(below, above):
                    self._above[below].add(above)
                case SubClass(sub, sup):
                    self._note(sub, sup)
                case Assertion(concept):
                    self._note(concept)

    def _note(self, *concepts: Concept) -> None:
        for concept in concepts:
            match concept:
                case HasValue(iri, values):
                    self._used[iri].append(values)
                case Not(inner) | Some(_, inner) | All(_, inner) | AtLeast(_, _, inner):
                    self._note(inner)
                case And(operands) | Or(operands):
                    self._note(*operands)

    def expected(self, iri: str) -> Expected:
        iris = [iri]
        for below in iris:
            iris += sorted(self._above[below].difference(iris))
        declared = [values for above in iris for values in self._declared[above]]
        if leaves := _narrowest(declared):
            listed = tuple(leaf.literal for leaf in leaves if isinstance(leaf, OneValue))
            # 1.0 and TRUE spell listed values too. One that is not listed is the reasoner's to find.
            return Expected(_datatypes([_iri(leaf) for leaf in leaves]), listed, declared=True)
        used = [_iri(leaf) for above in iris for values in self._used[above] for leaf in leaves_of(values)]
        used += {
            v.datatype for d in self._documents for _, v in d.facts.values.get(iri, ()) if not v.language
        }
        return Expected(_datatypes([datatype for datatype in used if datatype != ANY_VALUE.iri]))


def _iri(leaf: Datatype | OneValue) -> str:
    return leaf.iri if isinstance(leaf, Datatype) else leaf.literal.datatype


def _narrowest(ranges: Sequence[Range]) -> list[Datatype | OneValue]:
    """A value lies in all the ranges, so any one says how it is spelled, whatever their order."""
    options = [
        leaves for values in ranges if (leaves := list(_alternatives(values))) and ANY_VALUE not in leaves
    ]
    wide = (DECIMAL, TEXT)
    return min(
        options,
        key=lambda leaves: (sum(usual_datatype(_iri(x)) in wide for x in leaves), repr(leaves)),
        default=[],
    )


def _alternatives(values: Range) -> Iterator[Datatype | OneValue]:
    match values:
        case RangeOr(operands):
            yield from (leaf for operand in operands for leaf in _alternatives(operand))
        case RangeAnd(operands):
            yield from _narrowest(operands) or [ANY_VALUE]
        case RangeNot():
            yield ANY_VALUE
        case _:
            yield values


def _datatypes(iris: Sequence[str]) -> tuple[str, ...]:
    """Text comes last, since every cell fits it."""
    return tuple(
        sorted(set(map(usual_datatype, iris)), key=lambda iri: (iri == TEXT, iri.endswith("boolean"), iri))
    )
