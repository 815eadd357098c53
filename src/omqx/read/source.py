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


@dataclass(frozen=True)
class Source:
    """Decoded text with `\\n` line ends. `name` is what messages call it."""

    name: str
    text: str
    path: Path | None = None
    unchanged: str | None = field(default=None, repr=False, compare=False)
    _last: list[int] = field(default_factory=lambda: [0, 1, -1], init=False, repr=False, compare=False)

    def verbatim(self) -> Source:
        """With the file's own line ends, for the syntaxes in which a literal keeps them."""
        return self if self.unchanged is None else Source(self.name, self.unchanged, self.path)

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
    return decoded(shown, read_bytes(name), encoding, None if name == STDIN else Path(name))


def read_bytes(name: str, size: int = -1) -> bytes:
    try:
        if name == STDIN:
            return sys.stdin.buffer.read(size)
        with open(name, "rb") as file:
            return file.read(size)
    except (OSError, ValueError, AttributeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"cannot be read: {cause}", Position("standard input" if name == STDIN else name)
        ) from None


def decoded(name: str, content: bytes | str, encoding: str | None, path: Path | None = None) -> Source:
    text = content if isinstance(content, str) else _decoded(unpacked(content, name), name, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" not in text:
        return Source(name, text, path)
    return Source(name, text.replace("\r\n", "\n").replace("\r", "\n"), path, text if "\n" in text else None)


def unpacked(content: bytes, name: str) -> bytes:
    if not content.startswith(b"\x1f\x8b"):
        return content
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
