"""Each kind of source, to sheets. To add one, write its module, and name it in `SheetOpener`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from omqx.errors import InputError, Position
from omqx.read.source import Source
from omqx.read.table import (
    DUCKDB,
    PARQUET,
    SQLITE,
    WORKBOOK,
    DatabaseUrl,
    TableFile,
    TableOptions,
    binary_kind,
)
from omqx.read.table.sheet import Sheet
from omqx.read.table.sources.text import text_sheet
from omqx.read.table.titles import Titles, says_nothing
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from omqx.read.table.sources.postgres import Postgres

# As Spark, DuckDB, Dask, Hive, Arrow and Polars call the parts of a data set.
_PART = re.compile(r"(?:part[-.]\d.*|data_\d+|[0-9a-f]{32}-\d+|\d{6}_\d+|0{6}\d\d)\.(?:parquet|csv)")


class SheetOpener:
    """Opens the sources of one call, which `stack` closes. Queries can run on its `servers`."""

    def __init__(self, titles: Titles, options: TableOptions, stack: ExitStack, deadline: Deadline) -> None:
        self._titles, self._options, self._stack, self._deadline = titles, options, stack, deadline
        self.servers: list[Postgres] = []

    def sheets(self, file: TableFile) -> list[Sheet]:
        self._deadline.check()
        name, content, titles = file.predicate or stem(file.name), file.content, self._titles
        if isinstance(content, Source):
            is_class = titles.loosely(name, titles.classes) and not titles.loosely(name, titles.properties)
            sheets = [
                text_sheet(
                    content, lambda cell: titles.is_heading(cell, name), bool(is_class), self._options.quotes
                )
            ]
        elif isinstance(content, Path | bytes):
            sheets = list(self._binary(content, file.name))
        elif isinstance(content, DatabaseUrl):
            from omqx.read.table.sources.postgres import Postgres

            self.servers.append(server := Postgres(content, self._stack, self._deadline))
            name, sheets = file.predicate or "", list(server.sheets(sampled=not self._options.mapping))
            if not sheets and self._options.mapping:
                return []
        else:
            from omqx.read.table.sources.frames import frame_sheet

            name, sheets = file.predicate or "", [frame_sheet(content, file.name)]
        if not sheets:
            raise InputError("this holds no table", Position(file.name))
        return self._named([sheet for sheet in sheets if sheet.rows] or sheets[:1], file, name)

    def _named(self, sheets: list[Sheet], file: TableFile, name: str) -> list[Sheet]:
        """A sheet is called by its own name, and if it is the only one with any rows, also by the file's."""
        titles = self._titles
        if file.predicate and len(sheets) > 1:
            hint = f"leave out {name}=, and pass --column 'TABLE.*={name}'"
            raise InputError(f"this has several tables, so it cannot be {name}", Position(file.name), hint)
        for sheet in sheets:
            sheet.file, sheet.scope, sheet.stored = file.name, file.scope, file.stored
            sheet.stated, sheet.whole_file = bool(file.predicate), len(sheets) == 1
            sheet.alone = sheet.whole_file and (sheet.stated or not file.listed)
            own = () if file.predicate else sheet.names
            is_unnamed = all(map(says_nothing, own[:1]))
            # In Staff.xlsx, the sheet with the columns of Staff is meant, whatever it is called.
            is_meant = sheet.whole_file or (
                is_unnamed
                and any(titles.is_property(cell.strip()) for row in sheet.rows[:5] for cell in row)
                and titles.loosely(name, titles.predicates)
            )
            by_file = (name,) if name and is_meant else ()
            sheet.names = (*by_file, *own) if is_unnamed else (*own, *by_file)
        return sheets

    def _binary(self, content: Path | bytes, name: str) -> Iterator[Sheet]:
        try:
            if isinstance(content, Path):
                with content.open("rb") as file:
                    kind = binary_kind(file.read(64))
            else:
                kind = binary_kind(content)
            if kind == WORKBOOK:
                from omqx.read.table.sources.workbook import workbook_sheets

                return workbook_sheets(content.read_bytes() if isinstance(content, Path) else content, name)
            path = content if isinstance(content, Path) else self._on_disk(content)
            if kind == PARQUET:
                from omqx.read.table.sources.parquet import is_unambiguous, parquet_sheets

                path = path if is_unambiguous(path) else self._on_disk(path.read_bytes())
                return parquet_sheets(path, name, self._deadline)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}", Position(name)) from None
        if kind == SQLITE:
            from omqx.read.table.sources.sqlite import sqlite_sheets

            return sqlite_sheets(path, name, self._stack, self._deadline)
        if kind == DUCKDB:
            from omqx.read.table.sources.duckdb import duckdb_sheets

            return duckdb_sheets(path, name, self._stack, self._deadline)
        raise InputError("this is no workbook, Parquet file or database", Position(name))

    def _on_disk(self, content: bytes) -> Path:
        from tempfile import TemporaryDirectory

        path = Path(self._stack.enter_context(TemporaryDirectory(prefix="omqx-"))) / "table"
        path.write_bytes(content)
        return path


def stem(path: str) -> str:
    """Without what a browser adds to a second download. A part of a data set has its folder's name."""
    file = PurePosixPath(path.replace("\\", "/").removesuffix(".gz"))
    folder = next((folder for folder in file.parents if "=" not in folder.name and folder.name), None)
    is_within = folder and folder.suffix == file.suffix == ".parquet" and re.search(r"\d", file.stem)
    if folder and (is_within or _PART.fullmatch(file.name)):
        file = folder
    return re.sub(r" ?\(\d+\)$", "", file.stem)
