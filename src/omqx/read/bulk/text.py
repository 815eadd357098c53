"""Large text files, in pieces and as a table of lines, with the text that `source.read_source` would give.

Whatever is unusual here raises `Unusual`, and the plain reader then reads the file, or says what is wrong.
"""

from __future__ import annotations

import errno
import gzip
import io
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import duckdb

from omqx.runtime import progress

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase

T = TypeVar("T")

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PIECE = 1 << 20
_LONGEST_LINE = 1_000_000
# How many bytes DuckDB reads at a time.
BUFFER = 8 * _LONGEST_LINE


class Unusual(Exception):
    """The file is left to the plain reader."""


class NotLines(Unusual):
    """DuckDB cannot read the file as lines of UTF-8 that all end alike, but may read a copy of it."""


@contextmanager
def _opened(name: str, newline: str | None = None) -> Iterator[tuple[io.TextIOWrapper, io.BufferedReader]]:
    try:
        with open(name, "rb") as file:
            raw = gzip.GzipFile(fileobj=file) if _is_packed(file) else file
            yield io.TextIOWrapper(raw, "utf-8-sig", newline=newline), file
    except (OSError, UnicodeError, EOFError, zlib.error) as error:
        if isinstance(error, OSError) and error.errno in _FULL:
            raise
        raise Unusual from None


def _is_packed(file: io.BufferedReader) -> bool:
    return file.peek(2).startswith(b"\x1f\x8b")


def head_of(name: str, size: int) -> str:
    with _opened(name) as (text, _):
        head = text.read(size)
        if head.startswith("\ufeff") or "\0" in head or text.newlines == "\r":
            raise Unusual
    return head


class TextFile:
    """A file in UTF-8, gzipped or not."""

    def __init__(self, name: str, database: DuckDatabase) -> None:
        self.name, self.database = name, database

    @contextmanager
    def opened(self, newline: str | None = None) -> Iterator[io.TextIOWrapper]:
        """By default every line ends in `\\n`."""
        with _opened(self.name, newline) as (text, self._file):
            yield text

    def went_on(self) -> None:
        """To be called now and then while the file is open."""
        self.database.deadline.check()
        progress.report(f"reading {self.name}", self._file.tell(), os.path.getsize(self.name))

    def loaded(self, load: Callable[[Path], T]) -> T:
        """What `load` makes of the file, or else of a copy that is unpacked and has one kind of line end.

        DuckDB's own gzip reader would take a file that is cut off for a whole one.
        """
        with open(self.name, "rb") as file:
            is_packed = _is_packed(file)
        if not is_packed:
            with suppress(NotLines), self.database.reporting(f"reading {self.name}"):
                return load(Path(self.name))
        with temporary_file(self.database) as path:
            with self.opened() as text, path.open("w", encoding="utf-8", newline="") as copy:
                while piece := text.read(_PIECE):
                    copy.write(piece)
                    self.went_on()
            with self.database.reporting(f"sorting the lines of {self.name}"):
                return load(path)


def load_lines(database: DuckDatabase, path: Path, table: str, select: Callable[[str], str]) -> None:
    """`select` makes a row of each row of its argument, which has one column, `line`, NULL if empty.

    The table's `rowid` counts the lines from 0. The delimiter is the one character that no line can hold.
    """
    file = database.file(path)
    if file is None or _has_split_line_end(path):
        raise NotLines
    lines = (
        f"read_csv({file}, columns = {{'line': 'VARCHAR'}}, auto_detect = false, "
        "header = false, delim = '\n', quote = '', escape = '', compression = 'none', "
        f"hive_partitioning = false, max_line_size = {_LONGEST_LINE}, buffer_size = {BUFFER})"
    )
    try:
        with database.keeping_order():
            database.create(table, select(lines))
    except (duckdb.InvalidInputException, duckdb.NotImplementedException):
        raise NotLines from None


def _has_split_line_end(path: Path) -> bool:
    """Whether a CR LF straddles two buffers and an empty line follows, which DuckDB 2.0 misreads."""
    with path.open("rb") as file:
        for border in range(BUFFER, path.stat().st_size, BUFFER):
            file.seek(border - 1)
            if file.read(3) == b"\r\n\r":
                return True
    return False


@contextmanager
def temporary_file(database: DuckDatabase) -> Iterator[Path]:
    path = database.folder / database.fresh("text")
    try:
        yield path
    except OSError as error:
        if database.is_full(error):
            raise database.folder_is_full() from None
        raise Unusual from None
    finally:
        path.unlink(missing_ok=True)
