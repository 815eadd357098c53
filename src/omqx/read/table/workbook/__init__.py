"""xlsx and ods workbooks, with a table on each sheet."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Iterator

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from omqx import limits
from omqx.errors import InputError, Position, RefusedError
from omqx.read.table.sheet import Sheet, cut, fraction_columns, text_of
from omqx.read.table.workbook import ods, xlsx
from omqx.read.table.workbook.worksheet import Worksheet, unmerge


def workbook_sheets(content: bytes, file: str) -> Iterator[Sheet]:
    try:
        syntax, content = _with_errors_as_text(content, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                start, merges = sheet.start or (0, 0), sheet.merged_cell_ranges or ()
                yield _sheet(Worksheet(sheet.name, sheet.to_python(), start, merges), file, syntax)
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
        RuntimeError,
    ) as error:
        raise InputError(f"this workbook is damaged: {error}", Position(file)) from None


def _sheet(sheet: Worksheet, file: str, syntax: str) -> Sheet:
    values, top = sheet.values, sheet.start[0]
    rows = [[_number(value) if type(value) is float else text_of(value) for value in row] for row in values]
    unmerge(sheet, rows)
    head = cut(rows, range(top + 1, top + 1 + len(rows)))
    return Sheet(f"{file}[{sheet.name}]", syntax, (sheet.name,), *head, fractions=fraction_columns(values))


def _number(value: float) -> str:
    """Spreadsheets show 15 digits, and keep no more of what is typed."""
    return f"{value:.15g}"


def _with_errors_as_text(content: bytes, file: str) -> tuple[str, bytes]:
    """calamine reads `#REF!`, and a formula that was never computed, as empty, which would hide a fact."""
    if not content.startswith(b"PK"):
        message = "this is an old Office file, or a workbook with a password"
        raise InputError(message, Position(file), "save it as xlsx, with no password")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            message = f"unpacks to more than {limits.UNPACKED_BYTES >> 20} MiB, which is the limit"
            raise RefusedError(message, Position(file), "save its sheets as CSV")
        parts = {name: archive.read(name) for name in archive.namelist()}
    if b"opendocument.spreadsheet" in parts.get("mimetype", b"") and "content.xml" in parts:
        syntax, mended = "ods", {"content.xml": ods.mended_content(parts["content.xml"])}
    elif any(name.lower().endswith("workbook.xml") for name in parts):
        sheets = {name: xml for name, xml in parts.items() if b"sheetData" in xml}
        syntax, mended = "xlsx", {name: xlsx.mended_sheet(xml, file) for name, xml in sheets.items()}
    else:
        message = "this is a zip archive, but no xlsx or ods workbook"
        raise InputError(message, Position(file), "unpack it, or save the workbook as xlsx")
    if all(xml == parts[name] for name, xml in mended.items()):
        return syntax, content
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in (parts | mended).items():
            archive.writestr(name, part)
    return syntax, packed.getvalue()
