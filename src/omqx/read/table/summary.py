"""How a table is read, in words, for `omqx map` and the page."""

from __future__ import annotations

from typing import NamedTuple

from omqx.model.terms import XSD, local_name
from omqx.read.table.cells import Cells
from omqx.read.table.keys import LookupCells, SplitCells
from omqx.read.table.mapping import Column, Gives, TableMap
from omqx.read.table.scan import ROW
from omqx.read.table.sheet import Sheet
from omqx.read.table.titles import Titles

LEFT_OUT = "left out"


class ColumnSummary(NamedTuple):
    """`role` is key, property, class, annotation or left out. `gives` has the predicate's short name.

    `form` shows what a cell becomes, such as `artist{ArtistId}` or `xsd:date`.
    """

    column: str
    role: str
    predicate: str | None = None
    gives: str = ""
    form: str = ""
    why: str = ""


class TableSummary(NamedTuple):
    """A table with no `rows` at all was not read, for the reason `left_out`.

    `about` has the short names of its `classes`. No property is called after the `unmatched` columns.
    """

    table: str
    rows: int | None
    classes: list[str]
    about: str
    columns: list[ColumnSummary]
    unmatched: list[str]
    left_out: str | None = None


def left_out_summary(sheet: Sheet, why: str) -> TableSummary:
    return TableSummary(sheet.place, None, [], "", [], [], why)


def summary_of(mapping: TableMap, titles: Titles) -> TableSummary:
    table = mapping.table
    columns = [_column(column, titles) for column in (mapping.key, *mapping.columns)]
    columns += [ColumnSummary(title, LEFT_OUT, why=why) for title, why, _ in mapping.left_out]
    more = f" and {len(table.parts) - 1:,} more parts" if table.parts[1:] else ""
    unmatched = [column.title for column in mapping.left_out if column.unmatched]
    about = ", ".join(map(titles.called, mapping.classes))
    return TableSummary(
        table.sheet.place + more, table.size, list(mapping.classes), about, columns, unmatched
    )


def _column(column: Column, titles: Titles) -> ColumnSummary:
    label = "(row number)" if column.indexes == ROW else column.label or "(constant)"
    if column.gives is Gives.KEY:
        return ColumnSummary(label, "key", form=_form(column.cells, column, titles), why=column.why)
    if column.gives is Gives.TYPE:
        return ColumnSummary(label, "class", None, "the class in the cell", why=column.why)
    name = ("^" if column.inverse else "") + titles.called(column.predicate)
    if column.gives is Gives.FLAG:
        return ColumnSummary(label, "class", column.predicate, name, "yes or no")
    role = "annotation" if column.gives is Gives.NOTE else "property"
    return ColumnSummary(label, role, column.predicate, name, _form(column.cells, column, titles), column.why)


def _form(cells: Cells, column: Column, titles: Titles) -> str:
    if isinstance(cells, SplitCells):
        return f"{_form(cells.each, column, titles)}, split at {cells.separator!r}"
    if isinstance(cells, LookupCells):
        return _form(cells.key.cells, cells.key, titles)
    if cells.is_literal:
        if cells.language:
            return f"text@{cells.language}"
        return ("xsd:" if cells.datatype.startswith(XSD) else "") + local_name(cells.datatype) or "text"
    labels = column.label.split("+") if column.indexes[1:] else [column.label]
    slots = [f"{{{label}}}" for label in labels][: len(cells.pieces) - 1]
    text = "".join(piece + slot for piece, slot in zip(cells.pieces, [*slots, ""], strict=False))
    return text.removeprefix(titles.namespace)
