"""What the commands that load an input have in common."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from omqx.cli.terminal import watched
from omqx.pipeline.options import Options
from omqx.runtime.room import working

if TYPE_CHECKING:
    from omqx.pipeline.task import Task

INCONSISTENT = 4


@contextmanager
def running(
    options: Options, output: str | None, locate: bool = False, every_fact: bool = True
) -> Iterator[Task]:
    from omqx.pipeline.task import Task

    with watched(options.timeout), working(), Task(options, locate, every_fact) as task:
        yield task


def style_for(chosen: str | None, output: str | None = None) -> str:
    return chosen or ("table" if output in (None, "-") and sys.stdout.isatty() else "tsv")
