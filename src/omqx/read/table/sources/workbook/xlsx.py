"""The cells of an xlsx workbook. calamine reads them, once those that it would misread are written anew."""

from __future__ import annotations

import html
import io
import re
import zipfile
from collections.abc import Iterator, Sequence

from python_calamine import CalamineWorkbook, SheetTypeEnum

from omqx.read.table.sheet import ROUNDED, UNCOMPUTED
from omqx.read.table.sources.workbook.serials import AMOUNT, serial_text, style_kinds
from omqx.read.table.sources.workbook.worksheet import (
    Area,
    Place,
    Worksheet,
    check_span,
    error_text,
    is_rounded,
)

# A cell with content, unless that is a shared string. The groups are its prefix, attributes and content.
_CELL = re.compile(
    rb"""<((?:\w++:)?)c\b(?![^<>]*\bt="s"><v>\d)([^<>]*+)(?<!/)>((?:[^<]++|<(?!/?\1c\b))*+)</\1c>"""
)
_TYPE = re.compile(rb"""\bt\s*=\s*["'](\w*)["']""")
_STYLE = re.compile(rb"""\bs\s*=\s*["'](\d+)["']""")
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^<>]*>(?:<!\[CDATA\[(.*?)\]\]>|([^<]*))", re.S)
_FORMULA = re.compile(rb"<(?:\w+:)?f\b([^<>]*)>")
_INLINE_TEXT = re.compile(rb"<(?:\w+:)?is\b")
_ARRAY = re.compile(rb"""(?=.*\bt=["'](?:array|dataTable)).*\bref=["']([A-Z]+\d+:[A-Z]+\d+)""", re.S)
_PLACE = re.compile(rb"""c\s[^<>]*?\br=["']([A-Z]+)(\d+)""")
# What an array formula with no result is written as, so that its area comes back with the sheet's values.
_ARRAY_TEXT = re.compile(rf"{UNCOMPUTED}([A-Z]+)(\d+):([A-Z]+)(\d+)")


def worksheets(parts: dict[str, bytes], file: str) -> Iterator[Worksheet]:
    """`parts` are the files of the archive."""
    mender, packed = _Mender(parts, file), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, mender.mended(part))
    packed.seek(0)
    book = CalamineWorkbook.from_filelike(packed)
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            values, start, merges = sheet.to_python(), sheet.start or (0, 0), sheet.merged_cell_ranges or ()
            yield Worksheet(sheet.name, values, start, merges, _arrays(values) if mender.has_arrays else ())


def _arrays(values: Sequence[Sequence[object]]) -> list[Area]:
    found = (_ARRAY_TEXT.fullmatch(value) for row in values for value in row if isinstance(value, str))
    return [(_place(area[1], area[2]), _place(area[3], area[4])) for area in found if area]


def _place(letters: str, digits: str) -> Place:
    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters[:9])))
    return int(digits[:9]) - 1, column - 1


class _Mender:
    """Turns each cell that calamine would misread into one of text, which is its value or marks an error."""

    def __init__(self, parts: dict[str, bytes], file: str) -> None:
        self._file = file
        self.has_arrays = False
        settings = _part(parts, "workbook.xml")
        self._styles = style_kinds(_part(parts, "styles.xml"))
        self._from_1904 = bool(re.search(rb"""\bdate1904=["'](?:1|true)""", settings))
        # A program that computes nothing may store 0 for each formula, and ask for all to be computed.
        self._has_placeholders = bool(re.search(rb"""\bfullCalcOnLoad=["'](?:1|true)""", settings))

    def mended(self, xml: bytes) -> bytes:
        if b"</r>" in xml or b":r>" in xml:  # calamine would drop the spaces between runs of rich text.
            xml = re.sub(rb"<((?:\w+:)?t)>", rb'<\1 xml:space="preserve">', xml)
        if b"sheetData" not in xml:
            return xml
        if re.search(rb"""r=["'][A-Z](?:[A-Z]|\d{7})""", xml) and (cells := _PLACE.findall(xml)):
            letters = max((column for column, _ in cells), key=lambda column: (len(column), column))
            height = max(int(row[:9]) for _, row in cells)
            check_span(height, _place(letters.decode(), "1")[1] + 1, self._file)
        return _CELL.sub(self._cell, xml)

    def _cell(self, cell: re.Match[bytes]) -> bytes:
        prefix, attributes, content = cell.groups()
        kind = found[1] if (found := _TYPE.search(attributes)) else b"n"
        if kind == b"inlineStr" and _INLINE_TEXT.search(content):
            return cell[0]
        stored = None
        if found := _VALUE.search(content):
            stored = (found[2] or b"").decode() if found[1] is None else html.escape(found[1].decode())
        formula, shown_as = _FORMULA.search(content), None
        if kind == b"n" and (found := _STYLE.search(attributes)):
            shown_as = self._styles.get(int(found[1]))
        if formula and self._is_uncomputed(kind, stored):
            kind, stored = b"str", UNCOMPUTED
            if array := _ARRAY.match(formula[1]):
                stored, self.has_arrays = UNCOMPUTED + array[1].decode(), True
        elif kind == b"e":
            kind, stored = b"str", error_text(stored or "")
        elif kind == b"n" and stored and is_rounded(stored):
            kind, stored = b"str", ROUNDED
        elif shown_as == AMOUNT:
            attributes = _STYLE.sub(b"", attributes)
        elif shown_as and (text := self._misread_date(stored or "", shown_as)):
            kind, stored = b"str", text
        elif kind == b"inlineStr" or (kind == b"d" and re.search(r"\.\d{7}", stored or "")):
            kind = b"str"  # calamine would drop the text, or what is less than a microsecond.
        elif not formula and b"<![" not in content:
            return cell[0]
        start = b'<%sc%s t="%s">' % (prefix, _TYPE.sub(b"", attributes), kind)
        return start + b"<%sv>%s</%sv></%sc>" % (prefix, (stored or "").encode(), prefix, prefix)

    def _misread_date(self, stored: str, shown_as: str) -> str | None:
        try:
            return serial_text(float(stored), shown_as, self._from_1904)
        except ValueError:  # The cell is empty, or holds text.
            return None

    def _is_uncomputed(self, kind: bytes, stored: str | None) -> bool:
        if stored is None or kind == b"str":
            return stored is None
        return not stored.strip() or (self._has_placeholders and kind == b"n" and stored == "0")


def _part(parts: dict[str, bytes], name: str) -> bytes:
    return next((part for path, part in parts.items() if path.lower().rpartition("/")[2] == name), b"")
