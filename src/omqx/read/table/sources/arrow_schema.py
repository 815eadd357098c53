"""The Arrow types that Parquet has no word for, and so stores as plain whole numbers.

Arrow, pandas and Polars keep the true types in the file's metadata, as a FlatBuffers message (Arrow's
Message.fbs and Schema.fbs). Only that much of it is read here, so that pyarrow need not be installed.
"""

from __future__ import annotations

import base64
import struct

_DURATION, _MILLISECONDS = 18, 1
# The number of each field in its table.
_HEADER, _FIELDS = 2, 1
_NAME, _KIND, _TYPE, _UNIT = 0, 2, 3, 0


def durations(metadata: bytes) -> dict[str, int]:
    """For each column of durations, how many digits of a second it counts: 0, 3, 6 or 9."""
    try:
        message = base64.b64decode(metadata).removeprefix(b"\xff" * 4)[4:]
        fields = _child(message, _child(message, _follow(message, 0), _HEADER), _FIELDS)
        found = {}
        for field in (_follow(message, fields + 4 * (1 + n)) for n in range(_number(message, fields))):
            if (kind := _slot(message, field, _KIND)) and message[kind] == _DURATION:
                name, unit = (
                    _child(message, field, _NAME),
                    _slot(message, _child(message, field, _TYPE), _UNIT),
                )
                title = message[name + 4 : name + 4 + _number(message, name)].decode()
                found[title] = 3 * (_number(message, unit, "<h") if unit else _MILLISECONDS)
    except (ValueError, IndexError, struct.error):
        return {}
    return found


def _number(message: bytes, at: int, form: str = "<I") -> int:
    return int(struct.unpack_from(form, message, at)[0])


def _follow(message: bytes, at: int) -> int:
    return at + _number(message, at)


def _slot(message: bytes, table: int, field: int) -> int:
    """Where a table has this field, or 0 if it has the default."""
    index, entry = table - _number(message, table, "<i"), 4 + 2 * field
    offset = _number(message, index + entry, "<H") if entry < _number(message, index, "<H") else 0
    return offset and table + offset


def _child(message: bytes, table: int, field: int) -> int:
    return _follow(message, _slot(message, table, field))
