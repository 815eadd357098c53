"""The cells of an ods workbook."""

from __future__ import annotations

import re

from omqx.read.table.sheet import UNCOMPUTED

_ODS_CELL = re.compile(
    rb"<table:table-cell\b([^<>]*\btable:formula=[^<>]*?)(?:/>|>(.*?)</table:table-cell>)", re.S
)


def mended_content(xml: bytes) -> bytes:
    return _ODS_CELL.sub(_ods_cell, xml)


def _ods_cell(cell: re.Match[bytes]) -> bytes:
    attributes, inside = cell[1], cell[2] or b""
    if b'value-type="error"' in attributes:
        text = re.search(rb"<text:p>(#[^<]*)", inside)
        inside = b"<text:p>%s</text:p>" % (text[1] if text else b"#VALUE!")
    elif b"value-type=" not in attributes and b"<text:p" not in inside:
        inside = b"<text:p>%s</text:p>" % UNCOMPUTED.encode()
    else:
        return cell[0]
    repeats = b" ".join(re.findall(rb'table:number-columns-repeated="\d+"', attributes))
    return b'<table:table-cell office:value-type="string" %s>%s</table:table-cell>' % (repeats, inside)
