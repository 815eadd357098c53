"""The commands, each of which is imported only when it is wanted."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from importlib import import_module
from inspect import Parameter, signature
from typing import Any

from omqx.cli import quick
from omqx.cli.options import SHARED
from omqx.errors import InputError
from omqx.options import Options

# Each is the function of its name, in this module of `omqx.cli`.
COMMANDS = {
    "translate": "translate",
    "facts": "translate",
    "answer": "answer",
    "check": "answer",
    "explain": "explain",
    "map": "mapping",
    "serve": "serve",
    "normalize": "translate",
    "backends": "backends",
    "conformance": "conformance",
}


class Command:
    def __init__(self, name: str) -> None:
        self.name = name
        self.function: Callable[..., int] = getattr(import_module(f"omqx.cli.{COMMANDS[name]}"), name)
        self._shared = [name for name in SHARED if name in getattr(self.function, "shared", ())]

    def parameters(self) -> list[Parameter]:
        shared = [
            Parameter(
                name,
                Parameter.KEYWORD_ONLY,
                default=getattr(Options, name, Parameter.empty),
                annotation=SHARED[name],
            )
            for name in self._shared
        ]
        own = list(signature(self.function, eval_str=True).parameters.values())[bool(shared) :]
        return shared + [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in own]

    def run(self, values: Mapping[str, Any]) -> int:
        shared = {name: value for name, value in values.items() if name in self._shared}
        shared.setdefault("ontology", None)
        own = {name: value for name, value in values.items() if name not in self._shared}
        return self.function(Options(**shared), **own) if self._shared else self.function(**own)


def _check_is_no_command(word: str) -> None:
    """A first word that is no option, no file and does not look like a path was meant as a command."""
    if word.replace("-", "").isalpha() and not word.startswith("-") and not os.path.lexists(word):
        from difflib import get_close_matches

        near = get_close_matches(word.lower(), COMMANDS, 1)
        hint = f"did you mean `omqx {near[0]}`?" if near else f"the commands are {', '.join(COMMANDS)}"
        raise InputError(f"{word} is neither a command nor a file", hint=hint)


def dispatch(arguments: list[str]) -> int:
    if arguments and arguments[0] not in (*COMMANDS, "--help", "-h", "--version"):
        _check_is_no_command(arguments[0])
        arguments = ["translate", *arguments]
    commands = list(map(Command, arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS))
    if len(commands) == 1 and (values := quick.parse(commands[0].parameters(), arguments[1:])) is not None:
        return commands[0].run(values)
    from omqx.cli.app import run_with_typer

    return run_with_typer(commands, arguments)
