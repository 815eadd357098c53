"""What a target declares about itself, and how targets are found."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

from omqx.errors import InputError
from omqx.ir import Program

ENTRY_POINT = "omqx.backends"


@dataclass(frozen=True, kw_only=True)
class Backend:
    """A target. Its name is that of its entry point in the group `omqx.backends`.

    `template` is looked for in `--template-dir`, then in `template_dir`, then among the built-in ones.
    `solver` runs its programs by default. Without `choice`, choice rules are lowered to disjunctions.
    Without `negation`, closed predicates are refused. `passes` run last, before the template.
    `longest_atom` is the size in bytes past which its own solver misprints an answer. With
    `visits_all_models`, which needs `negation`, the paper's rewriting keeps its stable models few.
    Without `counting`, the `count` and `how_many` of a rule are spelled out in rules that have neither.
    With `ordered`, those may compare terms, which keeps large numbers cheap.
    Its template can call the `functions`. With `facts_first`, the facts must stand before the program.
    """

    description: str
    template: str
    template_dir: Path | None = None
    solver: str = "clingo"
    choice: bool = False
    negation: bool = True
    passes: tuple[Callable[[Program], Program], ...] = ()
    longest_atom: int | None = None
    visits_all_models: bool = False
    counting: bool = False
    ordered: bool = False
    functions: Mapping[str, Callable[..., object]] = field(default_factory=dict, hash=False)
    facts_first: bool = False


def target_names() -> list[str]:
    from importlib.metadata import entry_points

    return sorted(entry_points(group=ENTRY_POINT).names)


def load_backend(name: str) -> Backend:
    """The built-in targets are plug-ins too: they import omqx, and it finds them by name."""
    if name.isalnum() and f"{name}.py" in os.listdir(import_module("omqx.backends").__path__[0]):
        # Looking through the entry points of all installed packages takes longer than a small query.
        built_in: Backend = import_module(f"omqx.backends.{name}").BACKEND
        return built_in
    from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINT, name=name):
        try:
            backend = entry.load()
        except Exception as error:
            raise InputError(f"the target {name} ({entry.value}) cannot be loaded: {error}") from error
        if not isinstance(backend, Backend):
            raise InputError(f"the target {name} ({entry.value}) is not an omqx.Backend")
        return backend
    raise InputError(f"unknown target {name!r}", hint=f"the targets are {', '.join(target_names())}")
