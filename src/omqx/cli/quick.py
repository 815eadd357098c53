"""Reads a plain, well-formed command line without Typer, whose import takes longer than a small query.

Whatever is not understood here is left to Typer, so help and all errors of usage are its own.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from inspect import Parameter
from types import NoneType, UnionType
from typing import Any, NamedTuple, get_args, get_origin

from omqx.cli.options import Positional

_ONLY_FOR_HELP = {"help", "metavar", "show_default"}


class _Slot(NamedTuple):
    """`convert` is None for a flag, which sets the parameter to `value`."""

    name: str
    convert: Callable[[str], object] | None
    repeats: bool = False
    value: bool = True


def parse(parameters: list[Parameter], words: list[str]) -> dict[str, Any] | None:
    """The value of each parameter, or None."""
    slots = {flag: slot for parameter in parameters for flag, slot in _slots(parameter).items()}
    values: dict[str, Any] = {}
    rest = iter(words)
    try:
        for word in rest:
            flag, equals, text = word.partition("=") if word.startswith("--") else (word, "", "")
            if word == "-" or not word.startswith("-"):
                flag, equals, text = "", "=", word
            name, convert, repeats, value = slots[flag]
            if convert is None and equals:
                return None
            given = convert(text if equals else next(rest)) if convert else value
            values[name] = [*values.get(name, ()), given] if repeats else given
    except (KeyError, StopIteration, ValueError):
        return None
    values = {parameter.name: parameter.default for parameter in parameters} | values
    return None if any(value is Parameter.empty for value in values.values()) else values


def _slots(parameter: Parameter) -> dict[str, _Slot]:
    """By flag, and by "" for the arguments. Nothing for a parameter that Typer has to check."""
    name, (kind, declared) = parameter.name, get_args(parameter.annotation)
    if isinstance(kind, UnionType):
        kind = next(option for option in get_args(kind) if option is not NoneType)
    if not declared.settings.keys() <= _ONLY_FOR_HELP:
        return {}
    if isinstance(declared, Positional):
        return {"": _Slot(name, str, repeats=True)} if kind == list[str] else {}
    dashed = name.replace("_", "-")
    if kind is bool:
        pairs = (flag.partition("/") for flag in declared.flags or [f"--{dashed}/--no-{dashed}"])
        return {f: _Slot(name, None, value=f == on) for on, _, off in pairs for f in (on, off) if f}
    repeats = get_origin(kind) is list
    convert = get_args(kind)[0] if repeats else kind
    if convert in (str, int, float) or (isinstance(convert, type) and issubclass(convert, Enum)):
        return dict.fromkeys(declared.flags or [f"--{dashed}"], _Slot(name, convert, repeats))
    return {}
