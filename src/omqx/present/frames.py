"""Results as data frames."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime
from importlib import import_module
from typing import Any

from omqx.errors import InputError
from omqx.model.terms import XSD, Constant, Literal
from omqx.present.naming import display_names
from omqx.results import Result

_WHOLE = ("integer", "int", "long", "short", "byte", "nonNegativeInteger", "positiveInteger")
_NATIVE: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(_WHOLE, int),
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
    if not result.consistent:
        raise InputError("the input is inconsistent, and an empty frame would read as having no answers")
    rows = (result.terms or result.answers) if typed else result.answers
    columns = list(zip(*rows, strict=True)) or [() for _ in result.variables]
    if labels:
        iris = {term for row in result.terms for term in row if isinstance(term, str)}
        names: dict[Any, str] = display_names(iris, result.labels.get)
        rows = [tuple([names.get(term, term) for term in row]) for row in result.terms]
        columns = list(zip(*rows, strict=True)) or columns
    return module.DataFrame(
        {name: _cells(column, typed) for name, column in zip(result.variables, columns, strict=True)}
    )


def _cells(column: Sequence[Constant | None], typed: bool) -> list[object]:
    """Python's own values if the whole column has them, all of one kind. Otherwise text."""
    terms = set(column) - {None}
    kinds = {_NATIVE.get(t.datatype.removeprefix(XSD)) if isinstance(t, Literal) else None for t in terms}
    convert = float if kinds == {int, float} else kinds.pop() if len(kinds) == 1 else None
    if typed and convert:
        with suppress(ValueError, KeyError):
            return [convert(term.lexical) if isinstance(term, Literal) else None for term in column]
    return [term.lexical if isinstance(term, Literal) else term for term in column]
