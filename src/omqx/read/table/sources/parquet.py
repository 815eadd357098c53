"""Parquet files, with the columns that only their folders or pandas' metadata hold."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import unquote

import duckdb

from omqx.errors import InputError, Position
from omqx.read.table import PARQUET
from omqx.read.table.sheet import PERIOD, ROUNDED, SAMPLE, Row, Schema, Sheet
from omqx.read.table.sources.arrow_schema import durations
from omqx.read.table.sources.duckdb import OFFLINE, duration_sql, select_text
from omqx.read.table.sources.typed import identifier, reporting, string, typed_sheet
from omqx.runtime.deadline import Deadline

Fetch = Callable[[str], list[Any]]

_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def parquet_sheets(path: Path, file: str, deadline: Deadline) -> Iterator[Sheet]:
    """A data set may have thousands of parts, so no scan stays open. Rows always come in one order."""

    def read(which: str) -> tuple[list[tuple[str, str]], Sequence[Row]]:
        with (
            reporting(duckdb.Error, file, deadline),
            duckdb.connect(config=OFFLINE | {"threads": 1}) as database,
        ):
            select, _ = parquet_select(path, file, lambda sql: database.execute(sql).fetchall())
            return select_text(database, f"({select})", which), database.fetchall()

    columns, head = read(f"LIMIT {SAMPLE - 1}")
    is_whole = len(head) < SAMPLE - 1
    yield typed_sheet(
        file, PARQUET, "", columns, Schema(), head, lambda: () if is_whole else read(f"OFFSET {len(head)}")[1]
    )


def is_unambiguous(path: Path) -> bool:
    """Whether DuckDB can be told this path. In a pattern, it takes a backslash to end a folder's name."""
    text = str(path.absolute())
    return os.sep == "\\" or not ("\\" in text and re.search(r"[*?\[]", text))


def parquet_select(path: Path, file: str, fetch: Fetch) -> tuple[str, str | None]:
    """SQL for the table, and for the same with each row's number from 0 as a last column, if that can be had.

    `file` is the name that the user knows it by, which has its folders.
    """
    source = string(re.sub(r"[*?\[]", r"[\g<0>]", str(path.absolute())))
    rows = f"read_parquet({source}, hive_partitioning = false)"
    stored = [row[0] for row in fetch(f"DESCRIBE SELECT * FROM {rows}")]
    titles = {title.lower() for title in stored}
    number = "row_number() OVER () - 1" if "file_row_number" in titles else "file_row_number"
    metadata = dict(fetch(f"SELECT key, value FROM parquet_kv_metadata({source})"))
    mended = _mended(metadata, fetch(f"SELECT name FROM parquet_schema({source}) WHERE precision > 38"))
    cells = {title: f"{mended.get(title, identifier(title))} AS {identifier(title)}" for title in stored}
    front, back = [], []
    for level in _from_pandas(metadata, "index_columns"):
        if isinstance(level, str) and level in cells:
            front.append(cells.pop(level))
        elif isinstance(level, dict) and level.get("name") and str(level["name"]).lower() not in titles:
            _check_range(level, fetch(f"SELECT count(*) FROM {rows}")[0][0], file)
            start, step = int(level["start"]), int(level["step"])
            front.append(f"{start} + {step} * ({number}) AS {identifier(str(level['name']))}")
    for title, text in partitions(file).items():
        if title.lower() not in titles:
            cell = "NULL" if text == _NO_PARTITION else string(text)
            back.append(f"CAST({cell} AS VARCHAR) AS {identifier(title)}")
    columns = ", ".join([*front, *cells.values(), *back])
    numbered = None if "file_row_number" in titles else f"SELECT {columns}, file_row_number FROM {rows}"
    return f"SELECT {columns} FROM {rows}", numbered


def partitions(file: str) -> dict[str, str]:
    """The folders such as `ward=w1` directly above a file, which Spark and Hive write in place of columns."""
    folders = takewhile(lambda name: "=" in name[1:], (folder.name for folder in PurePath(file).parents))
    pairs = (name.partition("=") for name in reversed(list(folders)))
    return {unquote(title): unquote(text) for title, _, text in pairs}


def _mended(metadata: dict[bytes, bytes], too_long: list[Any]) -> dict[str, str]:
    """SQL for the columns that DuckDB would read as other numbers than they are."""
    marks = {title: ROUNDED for (title,) in too_long}
    for column in _from_pandas(metadata, "columns"):
        if isinstance(column, dict) and str(column.get("numpy_type")).startswith("period"):
            marks[str(column.get("field_name"))] = PERIOD
    found = {
        title: f"CASE WHEN {identifier(title)} IS NOT NULL THEN '{mark}' END" for title, mark in marks.items()
    }
    for title, digits in durations(metadata.get(b"ARROW:schema", b"")).items():
        found[title] = duration_sql(identifier(title), digits)
    return found


def _from_pandas(metadata: dict[bytes, bytes], key: str) -> list[Any]:
    """Each of the `index_columns` is the title of a stored column, or a range that is not stored."""
    with suppress(ValueError, LookupError, TypeError):
        return list(json.loads(metadata[b"pandas"])[key])
    return []


def _check_range(level: dict[str, Any], size: int, file: str) -> None:
    """Each part of a data set has the metadata of the whole frame, so its own index is lost."""
    with suppress(ValueError, LookupError, TypeError):
        if len(range(level["start"], level["stop"], level["step"])) == size:
            return
    raise InputError(
        f"pandas left out the index {level['name']!r}, and it cannot be told for these rows",
        Position(file),
        "save the data frame again with index=True",
    )
