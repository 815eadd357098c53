"""How a call wants its files read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from omqx.read.table import TableOptions
from omqx.runtime.deadline import Deadline


@dataclass(frozen=True)
class ReadOptions:
    """`locate` notes where facts stand. `bulk` may take the plain facts of a large file into a database.

    `trust` is more data, whose facts are never suspects. With `misfits`, the caller reports those elsewhere.
    """

    encoding: str | None = None
    locate: bool = False
    deadline: Deadline = field(default_factory=Deadline)
    bulk: Any = None
    tables: TableOptions = field(default_factory=TableOptions)
    trust: Sequence[Any] = ()
    misfits: bool = False
