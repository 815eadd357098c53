"""Cells that name a row by more than its own text: by its number, by several columns, or through a join."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import cached_property
from urllib.parse import quote

from omqx.model.terms import Constant
from omqx.read.labels import composed
from omqx.read.table.cells import Cells, Remark, check_is_value
from omqx.read.table.mapping import Column, KeyColumn
from omqx.read.table.scan import JOINT, as_name
from omqx.read.table.sheet import INVISIBLE
from omqx.read.table.spellings import CellError

# What R2RML leaves as it is when it puts a cell into an IRI: RFC 3987's iunreserved.
UNRESERVED = "[A-Za-z0-9._~-]"
_RESERVED = "[^A-Za-z0-9._~\xa0-\ud7ff\uf900-\ufdcf\ufdf0-\uffef\U00010000-\U000efffd-]"


def iri_safe(text: str) -> str:
    return re.sub(_RESERVED, lambda found: quote(found[0], safe="", errors="surrogatepass"), text)


class RowNumberCells(Cells):
    plain = "[0-9]+"

    def __init__(self, start: str) -> None:
        super().__init__(("",))
        self.pieces = (start, "")

    def plain_meanings(self, cells: Collection[str]) -> dict[str, Constant | None]:
        return {cell: self.pieces[0] + cell for cell in cells}

    def _read(self, text: str) -> str:
        return self.pieces[0] + text


class CompositeCells(Cells):
    """A name of some `count` cells, such as `orderline_A7;1`.

    A cell's own `;` is escaped, so different cells give different names.
    """

    plain = r"[A-Za-z0-9_-]+"

    def __init__(self, start: str, count: int, nulls: Sequence[str] | None) -> None:
        super().__init__(nulls, frozenset())
        self.doubtful = frozenset()
        self.pieces = (start, *[";"] * (count - 1), "")

    def meaning(self, cell: str) -> Constant | None:
        return self._read(cell)

    def _read(self, text: str) -> str | None:
        cells = list(map(as_name, text.split(JOINT)))
        if len(cells) != len(self.pieces) - 1:
            raise CellError("has a control character")
        if not all(cells) or not self.nulls.isdisjoint(cells):
            return None
        for cell in cells:
            check_is_value(cell)
        return self.pieces[0] + ";".join(iri_safe(composed(cell)) for cell in cells)


class LookupCells(Cells):
    """Each is the row that has it in the `target` column, by that table's `key`.

    One that no row has is an individual of its own, which `otherwise` names.
    """

    def __init__(self, target: KeyColumn, key: Column, otherwise: Cells) -> None:
        super().__init__(None)
        self.target, self.key, self._otherwise = target, key, otherwise
        self.nulls, self.doubtful = otherwise.nulls, otherwise.doubtful

    @cached_property
    def _keys(self) -> dict[str, str]:
        pairs = self.target.table.scan.pairs(self.target.indexes, self.key.indexes)
        return {cell: key for cell, key in pairs if cell not in self.nulls - self.doubtful}

    def meaning(self, cell: str) -> Constant | None:
        return self._read(cell)

    def _read(self, text: str) -> Constant | None:
        key = self._keys.get(JOINT.join(map(as_name, text.split(JOINT))))
        return self._otherwise.meaning(text) if key is None else self.key.cells.meaning(key)

    def remark(self, cell: str, meaning: Constant | None) -> Remark | None:
        return None if as_name(cell) in self._keys else self._otherwise.remark(cell, meaning)


class SplitCells(Cells):
    """Each lists several things, with a `separator` between them."""

    several = True

    def __init__(self, each: Cells, separator: str) -> None:
        super().__init__(None)
        self.each, self.separator = each, separator
        self.nulls = each.nulls

    def all_meanings(self, cell: str) -> Sequence[Constant]:
        if cell.strip(INVISIBLE) in self.nulls:
            return self.each.all_meanings(cell)
        return [meaning for part in cell.split(self.separator) for meaning in self.each.all_meanings(part)]

    def _read(self, text: str) -> Constant | None:
        return next(iter(self.all_meanings(text)), None)

    def remark(self, cell: str, meaning: Constant | None) -> Remark | None:
        parts = [cell] if cell.strip(INVISIBLE) in self.nulls else cell.split(self.separator)
        return next(filter(None, (self.each.remark(part, self.each.meaning(part)) for part in parts)), None)
