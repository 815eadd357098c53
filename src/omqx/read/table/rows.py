"""Rows to facts, a column at a time, with each distinct cell read once."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Any

from omqx.errors import InputError, Position
from omqx.model.document import Document, Tally, Unread
from omqx.model.facts import Fact
from omqx.read.labels import folded
from omqx.read.table.cells import NameCells
from omqx.read.table.lookalikes import Mentions
from omqx.read.table.mapping import FLAG, FOOTER_ROWS, NOTE, ROLE, TYPE, Column, TableMap
from omqx.read.table.sheet import Row, is_blank, shown, trimmed
from omqx.read.table.spellings import CellError
from omqx.read.table.titles import GENERIC, TOTALS

_KINDS_OF_REMARK = 5


class RowReader:
    """Any of a table's rows of data, in their order. A message names the first cell that it applies to."""

    def __init__(
        self, layout: TableMap, rows: Sequence[Row], lines: Sequence[int], document: Document
    ) -> None:
        self._layout = layout
        self._document = document
        self._rows, self._lines = list(rows), list(lines)
        self._count = layout.start + len(rows)
        self._drop_footers()
        self._check_widths()
        self._mentions: list[Mentions] = []

    def _position(self, index: int) -> Position:
        return Position(self._document.path, self._lines[index])

    def _keep(self, indexes: Sequence[int]) -> None:
        self._rows, self._lines = [self._rows[i] for i in indexes], [self._lines[i] for i in indexes]

    def _drop_footers(self) -> None:
        rows, notes = self._rows, list[str]()
        while rows and (
            is_blank(rows[-1]) or (len(notes) < FOOTER_ROWS and self._layout.is_footer(rows[-1]))
        ):
            if not is_blank(row := rows.pop()):
                notes.append(
                    f"{self._position(len(rows))}: left out the row {shown(row)} as a total or a remark; "
                    "if it is data, put its name in 'quotes'"
                )
        del self._lines[len(rows) :]
        self._document.notes += reversed(notes)

    def _check_widths(self) -> None:
        """Blank rows go, and empty cells may be missing or added at the end of a row."""
        layout, rows = self._layout, self._rows
        needed = max(set(range(layout.width)).difference(layout.blank)) + 1
        if layout.blank or set(map(len, rows)) - {layout.width}:
            self._keep(
                [index for index, row in enumerate(rows) if len(row) == layout.width or not is_blank(row)]
            )
            for index, row in enumerate(self._rows):
                strays = [row[column] for column in layout.blank if column < len(row)]
                if len(row) < needed or not is_blank([*strays, *row[layout.width :]]):
                    raise self._misshapen(index, strays)

    def _misshapen(self, index: int, strays: Row) -> InputError:
        row = self._rows[index]
        if not is_blank(strays):
            message = f"{shown(strays)} is in a column that has no title, and is empty further up"
            return InputError(message, self._position(index), "give the column a title, or remove the cell")
        return InputError(
            f"the row {shown(row)} has {len(row)} cell{'s' * (len(row) != 1)}, but {self._layout.shape}",
            self._position(index),
            "remove notes, and put a cell that holds the separator in quotes",
        )

    def read(self, locate: bool) -> list[Mentions]:
        """Fills the document, and gives its columns of names."""
        layout, document = self._layout, self._document
        keys = self._keys()
        for iri in layout.classes:
            document.signature.classes.add(iri)
            self._add_members(iri, keys, range(len(keys)), locate)
        for column in layout.columns:
            meanings = self._meanings(column)
            if column.kind in (TYPE, FLAG):
                self._add_classes(column, keys, meanings, locate)
            else:
                self._add_pairs(column, keys, meanings, locate)
        losses = len(document.unread)
        read = max(self._count, losses)
        document.tally = Tally(read, read - losses)
        return self._mentions

    def labels(self) -> Document:
        """Only the keys and what annotates them."""
        found = Document(self._document.path, self._document.syntax)
        keys = self._meanings(self._layout.key, report=False)
        found.facts.declared += filter(None, keys)
        for column in self._layout.columns:
            if column.kind == NOTE:
                pairs = zip(keys, self._meanings(column, report=False), strict=True)
                _annotate(found, column.predicate, (pair for pair in pairs if all(pair)))
        return found

    def _meanings(self, column: Column, report: bool = True) -> list[Any]:
        texts = list(map(itemgetter(column.index), self._rows))
        cells, distinct = column.cells, dict.fromkeys(texts)
        known = cells.plain_meanings(distinct)
        odd = [text for text in distinct if text not in known] if len(known) < len(distinct) else []
        remarks: dict[str, str] = {}
        for text in odd:
            try:
                known[text] = cells.meaning(text)
            except CellError as error:
                index = texts.index(text)
                self._check_not_header(index)
                raise InputError(
                    f"{shown([text])} in {column} {error.cause}", self._position(index), error.hint
                ) from None
            if report and len(remarks) < _KINDS_OF_REMARK and (remark := cells.remark(text, known[text])):
                remarks.setdefault(remark + text * (column.kind == TYPE), text)
        for remark, text in remarks.items():
            remark = remark.removesuffix(text * (column.kind == TYPE))
            self._document.notes.append(
                f"{self._position(texts.index(text))}: {shown([text])} in {column} {remark}"
            )
        if report and isinstance(cells, NameCells):
            is_key = column is self._layout.key
            if is_key and self._layout.is_header:
                self._check_keys(cells, texts, [*odd, *[column.title] * (column.title in distinct)])
            lists = is_key and (bool(self._layout.classes) or len(self._layout.columns) > 1)
            if not cells.prefix:
                classes = self._layout.classes if is_key else ()
                self._mentions.append(
                    Mentions(self._document, column.title, texts, self._lines, known, lists, classes)
                )
        return list(map(known.__getitem__, texts))

    def _check_keys(self, cells: NameCells, texts: list[str], odd: Iterable[str]) -> None:
        for text in odd:
            word = folded(text)
            is_suspect = word in TOTALS or word in GENERIC or text == self._layout.key.title
            if word and is_suspect and text[0] not in "':<" and not cells.is_individual(text.strip()):
                if word in TOTALS:
                    message = f"the row {shown(self._rows[texts.index(text)])} looks like a total"
                    hint = "remove it, or if it is data, put its name in 'quotes'"
                    raise InputError(message, self._position(texts.index(text)), hint)
                for index in (index for index, other in enumerate(texts) if other == text):
                    self._check_not_header(index)

    def _check_not_header(self, index: int) -> None:
        row, is_header = self._rows[index], self._layout.is_header
        if is_header and is_header(row):
            hint = "remove it, or if it is data, put its name in 'quotes'"
            raise InputError(f"the row {shown(row)} looks like a header", self._position(index), hint)

    def _keys(self) -> list[str]:
        """A row with no key is lost, unless it is empty."""
        layout = self._layout
        keys = self._meanings(layout.key)
        if None not in keys:
            return keys
        for index in [index for index, key in enumerate(keys) if key is None]:
            row = trimmed(self._rows[index])
            nulls = layout.key.cells.nulls
            filled = {i for i, cell in enumerate(row) if cell and cell not in nulls}.difference(
                layout.counters
            )
            used = [column for column in layout.columns if column.index in filled and column.kind != NOTE]
            if used or (filled and layout.classes):
                is_typed = any(column.kind == TYPE for column in used)
                hides = None if is_typed else frozenset((*layout.classes, *(c.predicate for c in used)))
                reason = f"{layout.key} does not say what it is about"
                self._document.unread.append(
                    Unread(f"the row {shown(row)}", reason, self._position(index), hides)
                )
        self._keep([index for index, key in enumerate(keys) if key is not None])
        return list(filter(None, keys))

    def _add_members(self, iri: str, keys: list[str], indexes: Sequence[int], locate: bool) -> None:
        facts, members = (
            self._document.facts,
            keys if len(indexes) == len(keys) else [keys[i] for i in indexes],
        )
        if iri.endswith("/owl#Thing"):
            facts.individuals += members
        elif members:
            facts.classes[iri] += members
        for index in indexes if locate else ():
            self._document.fact_positions.setdefault(Fact(iri, (keys[index],)), self._position(index))

    def _add_classes(self, column: Column, keys: list[str], classes: list[str | None], locate: bool) -> None:
        document = self._document
        rows: dict[str | None, list[int]] = {}
        for index, iri in enumerate(classes):
            rows.setdefault(iri, []).append(index)
        for iri, indexes in rows.items():
            if iri is not None:
                document.signature.classes.update([iri] * (not iri.endswith("/owl#Thing")))
                self._add_members(iri, keys, indexes, locate)
                if column.kind == TYPE and None in rows:
                    document.missing.setdefault(iri, self._position(rows[None][0]))

    def _add_pairs(self, column: Column, keys: list[str], others: list[Any], locate: bool) -> None:
        document, iri = self._document, column.predicate
        subjects, objects = (others, keys) if column.inverse else (keys, others)
        pairs: list[Any] = list(zip(subjects, objects, strict=True))
        for index, pair in enumerate(pairs if locate and column.kind != NOTE else ()):
            if None not in pair:
                document.fact_positions.setdefault(Fact(iri, pair), self._position(index))
        if None in others:
            document.missing.setdefault(iri, self._position(others.index(None)))
            pairs = [pair for pair in pairs if None not in pair]
        if column.kind == NOTE:
            document.signature.annotation_properties.add(iri)
            _annotate(document, iri, pairs)
            return
        signature = document.signature
        (signature.roles if column.kind == ROLE else signature.data_properties).add(iri)
        if pairs:
            (document.facts.roles if column.kind == ROLE else document.facts.values)[iri] += pairs


def _annotate(document: Document, iri: str, pairs: Iterable[tuple[str, Any]]) -> None:
    document.annotations[iri] = [*document.annotations.get(iri, ()), *pairs]
