"""Reads all the tables of one call together, since each may use the names of another."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path, PurePosixPath

from omqx.errors import InputError, Position
from omqx.model.document import Document, Tally
from omqx.read.names import Names
from omqx.read.source import Source
from omqx.read.table import DUCKDB, PARQUET, SQLITE, WORKBOOK, TableFile, TableOptions, binary_kind
from omqx.read.table.guess.planner import Context, LayoutPlanner
from omqx.read.table.lookalikes import warn_of_lookalikes, warn_of_shared_numbers
from omqx.read.table.mapping import TableMap
from omqx.read.table.rows import RowReader
from omqx.read.table.sheet import Sheet
from omqx.read.table.sources.text import text_sheet
from omqx.read.table.stated import ColumnOptions
from omqx.read.table.titles import Titles, says_nothing
from omqx.runtime.deadline import Deadline


def read_tables(
    files: Sequence[TableFile], names: Names, options: TableOptions, locate: bool, deadline: Deadline
) -> list[Document]:
    """A document for each table. `names` has all that the other files say, and is left as it is."""
    mapping = ColumnOptions(options.columns, names)
    with ExitStack() as stack:
        sheets = [sheet for file in files for sheet in _sheets(file, mapping.titles, stack, deadline)]
        context = Context(sheets, names, mapping, options)
        documents = [Document(sheet.place, sheet.syntax) for sheet in sheets]
        layouts = [LayoutPlanner(*pair, context).plan() for pair in zip(sheets, documents, strict=True)]
        for document in documents:
            document.tally = Tally(len(document.unread))
        planned = [(s, layout, d) for s, layout, d in zip(sheets, layouts, documents, strict=True) if layout]
        labelling = {id(plan[1]): _rows(*plan) for plan in planned if plan[1].gives_labels}
        if labelling:
            context.individuals.names = Names([*names.documents, *(r.labels() for r in labelling.values())])
        mentions = []
        for sheet, layout, document in planned:
            deadline.check()
            mentions += (labelling.get(id(layout)) or _rows(sheet, layout, document)).read(locate)
    warn_of_lookalikes(mentions, context.individuals.names)
    warn_of_shared_numbers(mentions, names)
    for document in documents[:1]:
        document.notes += mapping.unused()
    return documents


def _rows(sheet: Sheet, layout: TableMap, document: Document) -> RowReader:
    rows, lines = sheet.rest(layout, document) if sheet.rest else ((), ())
    return RowReader(
        layout, [*sheet.rows[layout.start :], *rows], [*sheet.lines[layout.start :], *lines], document
    )


def _sheets(file: TableFile, titles: Titles, stack: ExitStack, deadline: Deadline) -> list[Sheet]:
    """A sheet is called by its own name, and if it is the only one with any rows, also by the file's."""
    deadline.check()
    name, content = file.predicate or _stem(file.name), file.content
    if isinstance(content, Source):
        is_class = bool(titles.loosely(name, titles.classes)) and not titles.loosely(name, titles.properties)
        sheets = [text_sheet(content, lambda cell: titles.is_heading(cell, name), is_class)]
    elif isinstance(content, Path | bytes):
        sheets = list(_binary_sheets(content, file.name, stack, deadline))
    else:
        from omqx.read.table.sources.frames import frame_sheet

        name, sheets = file.predicate or "", [frame_sheet(content, file.name)]
    if not sheets:
        raise InputError("this file holds no table", Position(file.name))
    sheets = [sheet for sheet in sheets if sheet.rows] or sheets[:1]
    if file.predicate and len(sheets) > 1:
        hint = f"leave out {name}=, and pass --column 'TABLE.*={name}'"
        raise InputError(f"this file has several tables, so it cannot be {name}", Position(file.name), hint)
    for sheet in sheets:
        sheet.scope, sheet.stated, sheet.alone = file.scope, bool(file.predicate), len(sheets) == 1
        sheet.rest = partial(file.rest, sheet) if file.rest else sheet.rest
        own = () if file.predicate else sheet.names
        is_unnamed = all(map(says_nothing, own))
        # In Staff.xlsx, the sheet with the columns of Staff is meant, whatever it is called.
        has_columns = not sheet.alone and any(
            titles.is_property(cell.strip()) for row in sheet.rows[:5] for cell in row
        )
        by_file = [name] * bool(
            name and (sheet.alone or (is_unnamed and has_columns and titles.loosely(name, titles.predicates)))
        )
        sheet.names = (*by_file, *own) if is_unnamed else (*own, *by_file)
    return sheets


def _stem(path: str) -> str:
    """Without what a browser adds to a second download. A part of a data set has its folder's name."""
    file = PurePosixPath(path.replace("\\", "/").removesuffix(".gz"))
    if re.fullmatch(r"(?:part-\d.*|data_\d+)\.(?:parquet|csv)", file.name):
        file = next((folder for folder in file.parents if "=" not in folder.name and folder.name), file)
    return re.sub(r" ?\(\d+\)$", "", file.stem)


def _binary_sheets(content: Path | bytes, name: str, stack: ExitStack, deadline: Deadline) -> Iterator[Sheet]:
    try:
        if isinstance(content, Path):
            with content.open("rb") as file:
                kind = binary_kind(file.read(64))
        else:
            kind = binary_kind(content)
        if kind == WORKBOOK:
            from omqx.read.table.sources.workbook import workbook_sheets

            return workbook_sheets(content.read_bytes() if isinstance(content, Path) else content, name)
        path = content if isinstance(content, Path) else _on_disk(content, stack)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", Position(name)) from None
    from omqx.read.table.sources import databases

    readers = {
        PARQUET: databases.parquet_sheets,
        SQLITE: databases.sqlite_sheets,
        DUCKDB: databases.duckdb_sheets,
    }
    if kind not in readers:
        raise InputError("this is no workbook, Parquet file or database", Position(name))
    return readers[kind](path, name, stack, deadline)


def _on_disk(content: bytes, stack: ExitStack) -> Path:
    from tempfile import TemporaryDirectory

    path = Path(stack.enter_context(TemporaryDirectory(prefix="omqx-"))) / "table"
    path.write_bytes(content)
    return path
