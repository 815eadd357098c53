"""The cells of an xlsx workbook."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, SheetTypeEnum

from omqx.read.table.sheet import UNCOMPUTED
from omqx.read.table.workbook.worksheet import Worksheet, check_span

_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])""")
_XLSX_UNCOMPUTED = re.compile(
    rb"""<((?:\w+:)?)c\b(?![^<>]*\bt=["']str)([^<>]*)(?<!/)>\s*<\1f\b(?:[^<>]*/>|[^<>]*>[^<]*</\1f>)\s*"""
    rb"(?:<\1v\s*/>|<\1v></\1v>)?\s*</\1c>"
)
_XLSX_CELL = re.compile(rb"""c\s[^<>]*?\br=["']([A-Z]+)(\d+)""")


def worksheets(parts: dict[str, bytes], file: str) -> Iterator[Worksheet]:
    """`parts` are the files of the archive."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, _mended_sheet(part, file) if b"sheetData" in part else part)
    packed.seek(0)
    book = CalamineWorkbook.from_filelike(packed)
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            start, merges = sheet.start or (0, 0), sheet.merged_cell_ranges or ()
            yield Worksheet(sheet.name, sheet.to_python(), start, merges)


def _mended_sheet(xml: bytes, file: str) -> bytes:
    """calamine reads `#REF!`, and a formula that was never computed, as empty, which would hide a fact."""
    if re.search(rb"""r=["'][A-Z](?:[A-Z]|\d{7})""", xml):
        cells = _XLSX_CELL.findall(xml)
        letters = max((column for column, _ in cells), key=lambda column: (len(column), column), default=b"")
        width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
        check_span(max((int(row[:9]) for _, row in cells), default=0), width, file)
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
