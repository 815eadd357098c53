"""The cells of an xlsx workbook."""

from __future__ import annotations

import re

from omqx.errors import Position, RefusedError
from omqx.read.table.sheet import UNCOMPUTED

# calamine holds a sheet as one rectangle, so a stray cell in a far corner would take all memory.
SHEET_CELLS = 50_000_000

_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])""")
_XLSX_UNCOMPUTED = re.compile(
    rb"""<((?:\w+:)?)c\b(?![^<>]*\bt=["']str)([^<>]*)(?<!/)>\s*<\1f\b(?:[^<>]*/>|[^<>]*>[^<]*</\1f>)\s*"""
    rb"(?:<\1v\s*/>|<\1v></\1v>)?\s*</\1c>"
)
_XLSX_CELL = re.compile(rb"""c\s[^<>]*?\br=["']([A-Z]+)(\d+)""")


def mended_sheet(xml: bytes, file: str) -> bytes:
    if re.search(rb"""r=["'][A-Z](?:[A-Z]|\d{7})""", xml):
        cells = _XLSX_CELL.findall(xml)
        letters = max((column for column, _ in cells), key=lambda column: (len(column), column), default=b"")
        width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
        if width * max((int(row[:9]) for _, row in cells), default=0) > SHEET_CELLS:
            message = f"a sheet spans more than {SHEET_CELLS:,} cells, which is the limit"
            raise RefusedError(
                message, Position(file), "delete the cells far from the table, or save it as CSV"
            )
    if b't="e"' in xml or b"t='e'" in xml:
        xml = _XLSX_ERROR.sub(rb"\1str", xml)
    return _XLSX_UNCOMPUTED.sub(_uncomputed, xml) if re.search(rb"[<:]f[ >/]", xml) else xml


def _uncomputed(cell: re.Match[bytes]) -> bytes:
    prefix, attributes = cell[1], re.sub(rb"""\bt=["']\w*["']""", b"", cell[2])
    return b'<%sc%s t="str"><%sv>%s</%sv></%sc>' % (
        prefix,
        attributes,
        prefix,
        UNCOMPUTED.encode(),
        prefix,
        prefix,
    )
