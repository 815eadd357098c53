"""xlsx and ods workbooks, with a table on each sheet."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError

from omqx import limits
from omqx.errors import InputError, Position, RefusedError
from omqx.read.table.sheet import UNCOMPUTED, Sheet, cut, fraction_columns
from omqx.read.table.sources.workbook import ods, xlsx
from omqx.read.table.sources.workbook.worksheet import Worksheet, texts, unmerge


def workbook_sheets(content: bytes, file: str) -> Iterator[Sheet]:
    try:
        syntax, sheets = _opened(content, file)
        for sheet in sheets:
            yield _sheet(sheet, file, syntax)
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
        RuntimeError,
        ParseError,
        ValueError,
    ) as error:
        raise InputError(f"this workbook is damaged: {error}", Position(file)) from None


def _sheet(sheet: Worksheet, file: str, syntax: str) -> Sheet:
    values, top = sheet.values, sheet.start[0]
    rows = texts(values)
    for lines, columns in map(sheet.clipped, sheet.uncomputed):
        for line in lines:
            rows[line][columns.start : columns.stop] = [UNCOMPUTED] * len(columns)
    unmerge(sheet, rows)
    head = cut(rows, range(top + 1, top + 1 + len(rows)))
    return Sheet(f"{file}[{sheet.name}]", syntax, (sheet.name,), *head, fractions=fraction_columns(values))


def _opened(content: bytes, file: str) -> tuple[str, Iterator[Worksheet]]:
    """The syntax of a workbook, and its sheets."""
    if not content.startswith(b"PK"):
        message = "this is an old Office file, or a workbook with a password"
        raise InputError(message, Position(file), "save it as xlsx, with no password")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            message = f"unpacks to more than {limits.UNPACKED_BYTES >> 20} MiB, which is the limit"
            raise RefusedError(message, Position(file), "save its sheets as CSV")
        parts = {name: archive.read(name) for name in archive.namelist()}
    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise InputError("this workbook has a password", Position(file), "save it with no password")
    if b"opendocument.spreadsheet" in parts.get("mimetype", b"") and "content.xml" in parts:
        return "ods", ods.worksheets(parts["content.xml"], file)
    if any(name.lower().endswith("workbook.xml") for name in parts):
        return "xlsx", xlsx.worksheets(parts, file)
    message = "this is a zip archive, but no xlsx or ods workbook"
    raise InputError(message, Position(file), "unpack it, or save the workbook as xlsx")
