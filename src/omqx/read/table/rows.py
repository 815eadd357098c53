"""Applies a mapping: rows to facts, a column at a time, with each distinct cell read once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from omqx.errors import InputError, Position
from omqx.model.bulk import CLASS, ROLE, VALUE, FactGroup
from omqx.model.document import Document, MisfitCell, Unread
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, THING, Fact
from omqx.model.terms import Constant, Literal
from omqx.read.labels import folded
from omqx.read.table.cells import Remark
from omqx.read.table.individuals import NameCells
from omqx.read.table.mapping import Column, Gives, TableMap
from omqx.read.table.scan import JOINT, ROW, texts_of
from omqx.read.table.sheet import Row, is_blank, shown, trimmed
from omqx.read.table.spellings import CellError, MisfitError
from omqx.read.table.table import TablePart
from omqx.read.table.titles import GENERIC, TOTALS

_KINDS_OF_REMARK = 5
_MORE_TOTALS = ("grand total", "grand_total", "sub-total", "sub total", "total:")
_DASHES = ("-", "--", "---")
_IF_DATA = "remove it, or if it is data, put its name in 'quotes'"


class Mentions(NamedTuple):
    """A column as it was read: its `texts` on their `lines`, what each means, and which are not plain."""

    document: Document
    mapping: TableMap
    column: Column
    texts: Sequence[str]
    lines: Sequence[int]
    meanings: dict[str, Constant | None]
    odd: Sequence[str]

    @property
    def lists(self) -> bool:
        return self.column is self.mapping.key and self.mapping.lists

    def position(self, text: str) -> Position:
        return Position(self.document.path, self.lines[self.texts.index(text)])


def stray_words(mapping: TableMap) -> set[str]:
    """In lower case, the cells of the `guard` column that may belong to a total, a second header or units."""
    titles = {title.lower() for title in mapping.table.titles[mapping.guard or 0 :][:1]}
    dashes = _DASHES if mapping.key.indexes == ROW else ()
    return {*GENERIC, *TOTALS, *_MORE_TOTALS, *titles, *dashes} - {""}


class RowReader:
    """Reads one part of a table. A message names the first cell that it applies to."""

    def __init__(self, mapping: TableMap, part: TablePart) -> None:
        self._mapping, self._document = mapping, part.document
        self._rows, self._lines, self._numbers = part.for_python(mapping)
        self._mentions: list[Mentions] = []
        self._check_widths()
        self._check_strays()

    def _position(self, index: int) -> Position:
        return Position(self._document.path, self._lines[index])

    def _check_widths(self) -> None:
        """Empty cells may be missing or added at the end of a row."""
        mapping, width = self._mapping, self._mapping.table.width
        needed = max(set(range(width)).difference(mapping.blank), default=-1) + 1
        if mapping.blank or set(map(len, self._rows)) - {width}:
            for index, row in enumerate(self._rows):
                strays = [row[column] for column in mapping.blank if column < len(row)]
                if len(row) < needed or not is_blank([*strays, *row[width:]]):
                    raise self._misshapen(index, strays)

    def _misshapen(self, index: int, strays: Row) -> InputError:
        row = self._rows[index]
        if not is_blank(strays):
            message = f"{shown(strays)} is in a column that has no title, and is empty further up"
            return InputError(message, self._position(index), "give the column a title, or remove the cell")
        return InputError(
            f"the row {shown(row)} has {len(row)} cell{'s' * (len(row) != 1)}, but {self._mapping.shape}",
            self._position(index),
            "remove notes, and put a cell that holds the separator in quotes",
        )

    def read(self) -> list[Mentions]:
        """Adds to the document, and gives its columns that have a cell to look at again."""
        mapping = self._mapping
        keys = self._keys()
        for iri in mapping.classes:
            self._add_members(iri, keys, range(len(keys)))
        for column in mapping.columns:
            indexes, meanings = self._all_meanings(column)
            if column.gives in (Gives.TYPE, Gives.FLAG):
                self._add_classes(column, keys, indexes, meanings)
            else:
                self._add_pairs(column, keys, indexes, meanings)
        return self._mentions

    def labels(self) -> Document:
        """Only the keys and what annotates them."""
        found = Document(self._document.path, self._document.syntax)
        keys = self._meanings(self._mapping.key, report=False)
        found.facts.declared += filter(None, keys)
        for column in self._mapping.columns:
            if column.gives is Gives.NOTE:
                indexes, meanings = self._all_meanings(column, report=False)
                pairs = zip(map(keys.__getitem__, indexes), meanings, strict=True)
                _annotate(found, column.predicate, (pair for pair in pairs if all(pair)))
        return found

    def _all_meanings(self, column: Column, report: bool = True) -> tuple[Sequence[int], list[Any]]:
        """Each meaning with the index of its row. A row with none has None."""
        meanings = self._meanings(column, report)
        if not column.cells.several:
            return range(len(meanings)), meanings
        pairs = [(index, one) for index, several in enumerate(meanings) for one in several or [None]]
        return [index for index, _ in pairs], [one for _, one in pairs]

    def _meanings(self, column: Column, report: bool = True) -> list[Any]:
        texts = texts_of(self._rows, self._numbers, column.indexes)
        cells, distinct = column.cells, dict.fromkeys(texts)
        known: dict[str, Any] = cells.plain_meanings(distinct)
        odd = [text for text in distinct if text not in known] if len(known) < len(distinct) else []
        misfits: dict[str, MisfitError] = {}
        for text in odd:
            try:
                known[text] = cells.all_meanings(text) if cells.several else cells.meaning(text)
            except CellError as error:
                if isinstance(error, MisfitError) and column.gives is Gives.VALUE:
                    known[text], misfits[text] = None, error
                    continue
                index = texts.index(text)
                self._check_not_header(index)
                message = f"{shown(text.split(JOINT))} in {column} {error.cause}"
                raise InputError(message, self._position(index), error.hint) from None
        if misfits:
            odd = [text for text in odd if text not in misfits]
            self._add_misfits(column, texts, misfits)
        if report and not self._mapping.exact:
            mentions = Mentions(self._document, self._mapping, column, texts, self._lines, known, odd)
            self._remark(mentions)
            if odd or isinstance(cells, NameCells):
                self._mentions.append(mentions)
        return list(map(known.__getitem__, texts))

    def _add_misfits(self, column: Column, texts: Sequence[str], errors: Mapping[str, MisfitError]) -> None:
        keys = self._meanings(self._mapping.key, report=False)
        for index, text in enumerate(texts):
            if error := errors.get(text):
                self._check_not_header(index)
                fact = Fact(column.predicate, (keys[index], Literal(text.replace(JOINT, ", "))))
                misfit = MisfitCell(fact, str(column), error.cause, self._position(index), error.hint)
                self._document.misfits.append(misfit)

    def _remark(self, mentions: Mentions) -> None:
        """Each kind of remark is made once, but each class that the ontology lacks is named."""
        column, made = mentions.column, set[tuple[Remark, str]]()
        for text in mentions.odd:
            remark = column.cells.remark(text, mentions.meanings[text])
            kind = (remark or Remark(""), text if column.gives is Gives.TYPE else "")
            if remark and kind not in made and (remark.doubt or len(made) < _KINDS_OF_REMARK):
                made.add(kind)
                self._say(remark, column, text, mentions.position(text))
        if mentions.lists and isinstance(column.cells, NameCells) and self._mapping.is_header:
            unlike = set(filter(column.cells.is_unlike_the_others, mentions.odd))
            for index, text in enumerate(mentions.texts if unlike else ()):
                if text in unlike and len(list(filter(None, trimmed(self._rows[index])))) == 1:
                    remark = Remark("is taken as a name, though it may be a remark", _IF_DATA, doubt=True)
                    self._say(remark, column, text, self._position(index))
                    break

    def _say(self, remark: Remark, column: Column, text: str, position: Position) -> None:
        cell = f"{shown([text])} in {column}"
        if remark.doubt:
            mapping = self._mapping
            hides = frozenset([column.predicate])
            if column is mapping.key:
                hides = frozenset((*mapping.classes, *(other.predicate for other in mapping.columns)))
            self._document.doubts.append(Unread(cell, f"it {remark.text}", position, hides, remark.hint))
        else:
            self._document.notes.append(f"{position}: {cell} {'; '.join(filter(None, remark[:2]))}")

    def _check_strays(self) -> None:
        """A total or a second header among the rows would become facts."""
        mapping, guard = self._mapping, self._mapping.guard
        if guard is None:
            return
        texts, words = texts_of(self._rows, (), (guard,)), stray_words(mapping)
        suspects = {text for text in set(texts) if text.lower().strip() in words}
        cells = mapping.key.cells
        is_key = isinstance(cells, NameCells) and mapping.key.indexes == (guard,)
        if isinstance(cells, NameCells) and is_key:
            suspects = {text for text in suspects if not cells.is_individual(text.strip())}
        for index, text in enumerate(texts if suspects else ()):
            if text not in suspects:
                continue
            row = self._rows[index]
            is_filler = set(trimmed(row)) <= {"", *_DASHES}
            if is_filler or folded(text) in TOTALS:
                message = f"the row {shown(row)} {'has no values' if is_filler else 'looks like a total'}"
                hint = _IF_DATA if is_key else "remove it, or pass --column '#=key' if every row is data"
                raise InputError(message, self._position(index), hint)
            self._check_not_header(index)

    def _check_not_header(self, index: int) -> None:
        row, is_header = self._rows[index], self._mapping.is_header
        if is_header and is_header(row):
            raise InputError(f"the row {shown(row)} looks like a header", self._position(index), _IF_DATA)

    def _keys(self) -> list[str]:
        """A row with no key is lost, unless it is empty."""
        keys = self._meanings(self._mapping.key)
        if None not in keys:
            return keys
        if not self._mapping.exact:
            for index in [index for index, key in enumerate(keys) if key is None]:
                self._report_loss(index)
        kept = [index for index, key in enumerate(keys) if key is not None]
        self._rows, self._lines = [self._rows[i] for i in kept], [self._lines[i] for i in kept]
        self._numbers = [self._numbers[i] for i in kept]
        return [keys[i] for i in kept]

    def _report_loss(self, index: int) -> None:
        mapping, row = self._mapping, trimmed(self._rows[index])
        nulls = mapping.key.cells.nulls
        filled = {i for i, cell in enumerate(row) if cell and cell not in nulls}.difference(mapping.counters)
        used = [c for c in mapping.columns if filled.issuperset(c.indexes) and c.gives is not Gives.NOTE]
        if used or (filled and mapping.classes):
            is_typed = any(column.gives is Gives.TYPE for column in used)
            hides = None if is_typed else frozenset((*mapping.classes, *(c.predicate for c in used)))
            reason = f"{mapping.key} does not say what it is about"
            self._document.unread.append(
                Unread(f"the row {shown(row)}", reason, self._position(index), hides)
            )

    def _add_members(self, iri: str, keys: list[str], indexes: Sequence[int]) -> None:
        document = self._document
        members = keys if isinstance(indexes, range) else [keys[index] for index in indexes]
        if iri == THING:
            document.facts.individuals += members
            for index in indexes:
                document.fact_positions.setdefault(Fact(iri, (keys[index],)), self._position(index))
        else:
            document.signature.classes.add(iri)
            if members:
                document.facts.classes[iri] += members
                self._add_lines(FactGroup(CLASS, iri), indexes)

    def _add_lines(self, group: FactGroup, indexes: Sequence[int]) -> None:
        lines = self._lines if isinstance(indexes, range) else map(self._lines.__getitem__, indexes)
        self._document.lines.setdefault(group, []).extend(lines)

    def _add_classes(
        self, column: Column, keys: list[str], indexes: Sequence[int], classes: list[Any]
    ) -> None:
        rows: dict[str | None, list[int]] = {}
        for index, iri in zip(indexes, classes, strict=True):
            rows.setdefault(iri, []).append(index)
        for iri, members in rows.items():
            if iri is not None:
                self._add_members(iri, keys, members)
                if column.gives is Gives.TYPE and None in rows and not self._mapping.exact:
                    self._document.missing.setdefault(iri, self._position(rows[None][0]))

    def _add_pairs(self, column: Column, keys: list[str], indexes: Sequence[int], others: list[Any]) -> None:
        document, iri = self._document, column.predicate
        if column.cells.several:
            keys = [keys[index] for index in indexes]
        subjects, objects = (others, keys) if column.inverse else (keys, others)
        pairs: list[Any] = list(zip(subjects, objects, strict=True))
        if None in others:
            if not self._mapping.exact:
                document.missing.setdefault(iri, self._position(indexes[others.index(None)]))
            indexes = [index for index, other in zip(indexes, others, strict=True) if other is not None]
            pairs = [pair for pair in pairs if None not in pair]
        if column.gives is Gives.NOTE:
            document.signature.annotation_properties.add(iri)
            _annotate(document, iri, pairs)
        elif iri in (SAME_AS, DIFFERENT_FROM):
            for index, pair in zip(indexes, pairs, strict=True):
                document.facts.add(Fact(iri, pair))
                document.fact_positions.setdefault(Fact(iri, pair), self._position(index))
        else:
            is_role, signature = column.gives is Gives.ROLE, document.signature
            (signature.roles if is_role else signature.data_properties).add(iri)
            if pairs:
                (document.facts.roles if is_role else document.facts.values)[iri] += pairs
                self._add_lines(FactGroup(ROLE if is_role else VALUE, iri), indexes)


def _annotate(document: Document, iri: str, pairs: Iterable[tuple[str, Any]]) -> None:
    document.annotations[iri] = [*document.annotations.get(iri, ()), *pairs]
