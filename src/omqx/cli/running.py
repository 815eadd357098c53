"""What the commands that load an input have in common."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from omqx.cli.terminal import on_terminal
from omqx.cli.watch import Watch, watched
from omqx.errors import InputError, Position
from omqx.options import Options, as_list
from omqx.read.given import expanded
from omqx.read.source import STDIN
from omqx.runtime.room import working

if TYPE_CHECKING:
    from omqx.pipeline.task import Task

INCONSISTENT = 4


@contextmanager
def running(
    options: Options, output: str | None, locate: bool = False, every_fact: bool = True, misfits: bool = False
) -> Iterator[tuple[Task, Watch]]:
    from omqx.pipeline.task import open_task

    opening = open_task(options, locate, every_fact, misfits=misfits)
    with watched(options.timeout) as watch, working(), opening as task:
        protect(_inputs(task), output)
        yield task, watch


def style_for(chosen: str | None, output: str | None = None, otherwise: str = "tsv") -> str:
    return chosen or ("table" if output in (None, "-") and on_terminal(sys.stdout) else otherwise)


def protect(inputs: Iterable[str | int], output: str | None) -> None:
    """Refuses an output that is one of the inputs, under whatever name. A number is an open file."""
    if output is None or output == "-" or not os.path.isfile(output):
        return
    written = os.stat(output)
    for path in inputs:
        with suppress(OSError, ValueError):
            if os.path.samestat(os.stat(path), written):
                raise InputError(
                    "this is one of the inputs, and would be overwritten",
                    Position(output),
                    "choose another output",
                )


def _inputs(task: Task) -> Iterator[str | int]:
    yield from task.kb.inputs.files()
    names = [*task.kb.options.ontology, *task.kb.options.data, *task.kb.options.trust]
    yield from (given.name for given in expanded(names, "input"))
    if STDIN in [*names, *as_list(task.kb.options.query)]:
        yield 0
    if folder := task.kb.options.template_dir:
        yield from (
            os.path.join(below, name)
            for below, _, names in os.walk(folder)
            for name in names
            if name.endswith(".j2")
        )
