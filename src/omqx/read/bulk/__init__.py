"""Large files, read into DuckDB with no Python object for each fact.

This is only a shortcut. It keeps the facts that are plain beyond doubt, and hands every other line, row or
cell to the plain reader, which so decides every loss, warning and error. If it doubts the file as a whole,
the plain reader gets all of it.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from omqx.read import sniff
from omqx.read.source import Source, read_source
from omqx.read.table import PARQUET, TableFile, binary_kind

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase
    from omqx.read.bulk.rdf import CutFile

# Python is through with a smaller file before DuckDB has planned its statements. Packed ones count tenfold.
LEAST_BYTES = 300_000

_HEAD = 100_000


class BulkReader:
    """`database` starts DuckDB when it is first called. Each method gives None for a file that it leaves."""

    def __init__(self, database: Callable[[], DuckDatabase], encoding: str | None = None) -> None:
        self._database, self._encoding = database, encoding

    def cut(self, name: str, scope: str) -> CutFile | None:
        if not (start := _start_if_large(name)) or binary_kind(start) or sniff.is_named_as_table(name):
            return None
        from omqx.read.bulk.rdf import cut_turtle, cut_xml
        from omqx.read.bulk.text import Unusual, head_of

        try:
            head = head_of(name, _HEAD)
            syntax = sniff.syntax_of(Source(name, head))
            if syntax == sniff.TURTLE:
                return cut_turtle(name, head, self._database(), scope)
            return (
                cut_xml(read_source(name, self._encoding), self._database, scope)
                if syntax == sniff.XML
                else None
            )
        except Unusual:
            return None

    def table(self, name: str, predicate: str | None, scope: str, quotes: bool | None) -> TableFile | None:
        if not (start := _start_if_large(name)):
            return None
        kind = binary_kind(start)
        if kind != PARQUET and (kind or not (predicate or sniff.may_be_table(name))):
            return None
        from omqx.read.bulk.grids import Parquet, Separated
        from omqx.read.bulk.text import TextFile, Unusual, head_of

        if kind == PARQUET:
            from omqx.read.table.sources.parquet import is_unambiguous

            if not is_unambiguous(Path(name)):
                return None
            return TableFile(
                name, Path(name), predicate, scope, stored=Parquet(name, self._database()).stored
            )
        try:
            if sniff.syntax_of(Source(name, head_of(name, _HEAD)), is_table=bool(predicate)) != sniff.TABLE:
                return None
            file = Separated(TextFile(name, self._database()), quotes)
        except Unusual:
            return None
        return TableFile(name, Source(name, file.head, Path(name)), predicate, scope, stored=file.stored)


def _start_if_large(name: str) -> bytes | None:
    """A pipe can be read only once, so only a regular file will do."""
    try:
        if not os.path.isfile(name):
            return None
        with open(name, "rb") as file:
            start = file.read(64)
        is_packed = start.startswith((b"\x1f\x8b", b"PAR1"))
        return start if os.path.getsize(name) * (10 if is_packed else 1) >= LEAST_BYTES else None
    except OSError:
        return None
