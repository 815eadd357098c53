"""Tables in memory: pandas, Polars and Arrow, and rows as tuples or dicts. It imports none of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from omqx.errors import InputError, Position
from omqx.read.table import library_of
from omqx.read.table.sheet import (
    SAMPLE,
    Row,
    Sheet,
    cut,
    duration_text,
    fraction_columns,
    natural_datatype,
    text_of,
)

FrameColumns = list[tuple[object, Sequence[object]]]


def frame_sheet(table: Any, place: str) -> Sheet:
    library = library_of(table)
    if library is None and not hasattr(table, "__arrow_c_stream__"):
        return _rows_sheet(table, place)
    read = {"pandas": _pandas, "polars": _polars}.get(library or "", _arrow)
    try:
        columns = read(table)
    except (AttributeError, TypeError, ImportError) as error:
        raise InputError(
            f"this {type(table).__name__} cannot be read as a table: {error}", Position(place)
        ) from None
    return _titled(columns, place, library or "Arrow")


def _pandas(table: Any) -> FrameColumns:
    """The index is a column too, unless it only counts the rows."""
    index, frame = table.index, table.to_frame() if table.ndim == 1 else table
    counts = index.name is None and type(index).__name__ == "RangeIndex"
    levels = [] if counts else [index.get_level_values(level) for level in range(index.nlevels)]
    columns = [frame.iloc[:, number] for number in range(frame.shape[1])]
    return [(_title(column.name), _values(column)) for column in (*levels, *columns)]


def _title(name: object) -> object:
    return name[-1] if isinstance(name, tuple) else name


def _values(column: Any) -> Sequence[object]:
    if str(column.dtype).lower() == "float32":  # As a Python float, 0.1 would get more digits.
        return [float(str(value)) for value in column.to_numpy("float32", na_value=float("nan"))]
    return list(column.tolist())


def _polars(table: Any) -> FrameColumns:
    frame = table.collect() if hasattr(table, "collect") else table
    columns = frame.get_columns() if hasattr(frame, "get_columns") else [frame]
    return [(column.name, _polars_values(column)) for column in columns]


def _polars_values(column: Any) -> Sequence[object]:
    """Python's own types would give 0.1 more digits, and drop nanoseconds."""
    kind = str(column.dtype)
    if kind == "Float32":
        return list(column.cast(str).cast(float).to_list())
    if (kind == "Time" or kind.startswith(("Datetime(time_unit='ns'", "Duration(time_unit='ns'"))) and (
        column.to_physical() % 1000
    ).sum():
        if kind.startswith("Duration"):
            return _durations(column.to_physical().to_list())
        return list(column.dt.to_string("iso" if kind == "Time" else "iso:strict").to_list())
    return list(column.to_list())


def _durations(nanoseconds: Sequence[int | None]) -> Sequence[object]:
    return [None if count is None else duration_text(count, 9) for count in nanoseconds]


def _arrow(table: Any) -> FrameColumns:
    import importlib

    whole = importlib.import_module("pyarrow").table(
        table.to_table() if hasattr(table, "to_table") else table
    )
    return [
        (name, _arrow_values(column)) for name, column in zip(whole.column_names, whole.columns, strict=True)
    ]


def _arrow_values(column: Any) -> Sequence[object]:
    kind = str(column.type)
    if kind == "float":
        return list(column.cast("string").cast("double").to_pylist())
    if kind.startswith(("time64[ns", "timestamp[ns", "duration[ns")):
        counts = column.cast("int64").to_pylist()
        if any(count and count % 1000 for count in counts):
            return _durations(counts) if kind.startswith("duration") else column.cast("string").to_pylist()
    return list(column.to_pylist())


def _titled(columns: FrameColumns, place: str, syntax: str) -> Sheet:
    rows: list[Row] = [[text_of(title) for title, _ in columns]]
    rows += zip(*(map(text_of, values) for _, values in columns), strict=True)
    fractions = frozenset(i for i, (_, values) in enumerate(columns) if fraction_columns([values[:SAMPLE]]))
    head, lines, rest = cut(rows, range(len(rows)))
    if lines[:1] != [0]:
        head, lines = [rows[0], *head], [0, *lines]
    datatypes = tuple(natural_datatype(values[:SAMPLE]) for _, values in columns)
    return Sheet(place, syntax, (), head, lines, rest, titled=True, fractions=fractions, datatypes=datatypes)


def _rows_sheet(table: object, place: str) -> Sheet:
    if isinstance(table, Mapping) or not isinstance(table, Iterable):
        hint = "give a data frame, a list of rows, or a file"
        raise InputError(f"a {type(table).__name__} is not a table", Position(place), hint)
    given = sorted(table, key=str) if isinstance(table, set | frozenset) else list(table)
    records = [row._asdict() if hasattr(row, "_asdict") else row for row in given]
    if records and all(isinstance(row, Mapping) for row in records):
        titles = dict.fromkeys(title for row in records for title in row)
        return _titled([(title, [row.get(title) for row in records]) for title in titles], place, "rows")
    values = [_cells(row) for row in given]
    head = cut([tuple(map(text_of, row)) for row in values], range(1, len(values) + 1))
    return Sheet(place, "rows", (), *head, bare=True, fractions=fraction_columns(values))


def _cells(row: Any) -> Sequence[object]:
    is_cell = isinstance(row, str | bytes | Mapping) or not hasattr(row, "__len__")
    return (row,) if is_cell else tuple(row)
