"""Results as data frames."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime
from importlib import import_module
from types import NoneType
from typing import Any

from omqx.errors import InputError
from omqx.model.terms import XSD, Constant, Literal
from omqx.results import Result
from omqx.results.naming import display_names

_WHOLE = ("integer", "int", "long", "short", "byte", "nonNegativeInteger", "positiveInteger")


def _whole(text: str) -> int:
    if abs(number := int(text)) >= 2**63:
        raise ValueError("a frame has no such integers")
    return number


_NATIVE: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(_WHOLE, _whole),
    **dict.fromkeys(("decimal", "double", "float"), float),
    "boolean": {"true": True, "1": True, "false": False, "0": False}.__getitem__,
    "date": date.fromisoformat,
    "dateTime": datetime.fromisoformat,
}


def frame(result: Result, library: str, labels: bool, typed: bool) -> Any:
    try:
        module = import_module(library)
    except ImportError:
        raise InputError(f"{library} is not installed", hint=f"pip install {library}") from None
    if not result.has_answers:
        raise InputError("the input is inconsistent, and an empty frame would read as having no answers")
    rows = (result.terms or result.answers) if typed else result.answers
    columns = list(zip(*rows, strict=True)) or [() for _ in result.variables]
    if labels:
        iris = {term for row in result.terms for term in row if isinstance(term, str)}
        names: dict[Any, str] = display_names(iris, result.labels.get)
        rows = [tuple([names.get(term, term) for term in row]) for row in result.terms]
        columns = list(zip(*rows, strict=True)) or columns
    cells = {name: _cells(column, typed) for name, column in zip(result.variables, columns, strict=True)}
    if library == "pandas":  # It would make floats of whole numbers with a gap, and round the large ones.
        gapped = [name for name, column in cells.items() if set(map(type, column)) == {int, NoneType}]
        cells |= {name: module.array(cells[name], dtype="Int64") for name in gapped}
    return module.DataFrame(cells)


def _cells(column: Sequence[Constant | None], typed: bool) -> list[object]:
    """Python's own values if the whole column has them, all of one kind. Otherwise text."""
    terms = set(column) - {None}
    kinds = {_NATIVE.get(t.datatype.removeprefix(XSD)) if isinstance(t, Literal) else None for t in terms}
    convert = float if kinds == {_whole, float} else kinds.pop() if len(kinds) == 1 else None
    if typed and convert:
        with suppress(ValueError, KeyError):
            values = [convert(term.lexical) if isinstance(term, Literal) else None for term in column]
            if len({value.tzinfo for value in values if isinstance(value, datetime)}) <= 1:
                return values
    return [term.lexical if isinstance(term, Literal) else term for term in column]
