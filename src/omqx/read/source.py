"""The one place where bytes become text."""

from __future__ import annotations

import codecs
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

from omqx import limits
from omqx.errors import InputError, Position, RefusedError

STDIN = "-"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.:-]+)")
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an old Office file; save the sheet as CSV",
}


@dataclass(frozen=True)
class Source:
    """Decoded text with `\\n` line ends. `name` is what messages call it."""

    name: str
    text: str
    path: Path | None = None
    _last: list[int] = field(default_factory=lambda: [0, 1, -1], init=False, repr=False, compare=False)

    def position(self, offset: int) -> Position:
        """Counts on from the last position asked for, so that a reader passes over the text only once."""
        before, line, line_end = self._last
        crossed = self.text.count("\n", before, offset) - self.text.count("\n", offset, before)
        if crossed:
            line, line_end = line + crossed, self.text.rfind("\n", 0, offset)
        self._last[:] = offset, line, line_end
        return Position(self.name, line, offset - line_end)

    @property
    def base(self) -> str:
        """What relative IRIs resolve against."""
        return (self.path or Path("stdin")).resolve().as_uri()


def read_source(name: str, encoding: str | None = None) -> Source:
    """`encoding` is for files that are not UTF-8 and do not say what they are."""
    shown = "standard input" if name == STDIN else name
    try:
        content = sys.stdin.buffer.read() if name == STDIN else Path(name).read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot be read: {getattr(error, 'strerror', None) or error}", Position(shown)
        ) from None
    if content.startswith(b"\x1f\x8b"):
        content = _unpacked(content, shown)
    text = _decoded(content, shown, encoding).lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return Source(shown, text, None if name == STDIN else Path(name))


def _unpacked(content: bytes, name: str) -> bytes:
    import gzip
    import io
    import zlib

    parts: list[bytes] = []
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            while part := stream.read(2**24):
                parts.append(part)
                if len(parts) * 2**24 > limits.UNPACKED_BYTES:
                    message = f"unpacks to more than {limits.UNPACKED_BYTES >> 20} MiB, which is the limit"
                    raise RefusedError(message, Position(name), "unpack it first")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"broken gzip file: {error}", Position(name)) from None
    return b"".join(parts)


def _decoded(content: bytes, name: str, fallback: str | None) -> str:
    for start, what in _NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"this is not text but {what}", Position(name))
    encoding = _marked_encoding(content)
    attempts = [encoding] if encoding else ["utf-8", *filter(None, [fallback])]
    for attempt in attempts:
        try:
            return content.decode(attempt)
        except UnicodeDecodeError as error:
            failed_at = error.start
        except (LookupError, ValueError):
            raise InputError(f"unknown text encoding {attempt!r}", Position(name)) from None
    line = content.count(b"\n", 0, failed_at) + 1
    raise InputError(
        f"the byte 0x{content[failed_at]:02X} is not valid {attempts[-1]}",
        Position(name, line, failed_at - content.rfind(b"\n", 0, failed_at)),
        "save the file as UTF-8, or name its encoding, as in --encoding cp1252",
    )


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:200:2], content[1:200:2]
    if odd.count(0) * 2 > len(odd) > 0:
        return "utf-16-le"
    if even.count(0) * 2 > len(even) > 0:
        return "utf-16-be"
    declared = _DECLARED.match(content)
    # A declaration that reads as ASCII is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith((b"utf", b"ucs")):
        return declared[1].decode()
    return None
