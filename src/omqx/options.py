"""What one call of omqx is asked to do."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from omqx.errors import InputError
from omqx.read.rereadable import Sources, as_sources

Text = str | os.PathLike[str]
Texts = Text | Iterable[Text]

ENGINES = ("memory", "duckdb", "spark")

_SIZE = r"(?i)\s*(\d{1,15}(?:\.\d{1,15})?)\s*(?:([kmgt])(i?))?b?\s*"
_LEAST_MEMORY = 10**6


@dataclass(frozen=True)
class Options:
    """Each is the command-line option of the same name."""

    ontology: Sources
    query: Texts | None = None
    data: Sources = None
    closed: Texts | None = None
    closed_inferred: Texts | None = None
    target: str = "clingo"
    rewriting: str = "compact"
    solver: str | None = None
    named_variables: bool = False
    unique_names: bool = True
    strict: bool = False
    optimize: bool = True
    force: bool = False
    timeout: float | None = None
    template_dir: Text | None = None
    header: bool | None = None
    encoding: str | None = None
    engine: str | None = None
    memory_limit: str | int | None = None
    master: str | None = None
    columns: Mapping[str, str | None] | Iterable[str] | None = None
    nulls: Iterable[str] | None = None
    dates: str | None = None
    decimal: str | None = None
    quotes: bool | None = None
    mapping: Text | None = None
    tolerant: bool = False
    trust: Sources = None

    def __post_init__(self) -> None:
        # Options are read again for each data set of a translation, so none may stay an iterator.
        kept: dict[str, object] = {
            name: as_sources(getattr(self, name)) for name in ("ontology", "data", "trust")
        }
        kept |= {name: as_list(getattr(self, name)) for name in ("query", "closed", "closed_inferred")}
        kept |= {
            name: list(value)
            for name in ("columns", "nulls")
            if isinstance(value := getattr(self, name), Iterator)
        }
        for name, value in kept.items():
            object.__setattr__(self, name, value)
        if self.timeout is not None and not 0 < self.timeout < 2e6:
            raise InputError("--timeout is a number of seconds, above 0 and below 2,000,000")
        if self.engine not in (None, *ENGINES):
            raise InputError(f"unknown engine {self.engine!r}", hint=f"the engines are {', '.join(ENGINES)}")
        if self.master and self.engine != "spark":
            raise InputError("--master names a Spark cluster", hint="add --engine spark")
        if self.memory_bytes is not None and self.memory_bytes < _LEAST_MEMORY:
            raise InputError("--memory-limit is less than 1MB", hint="give it a unit, as in 2GB")

    @property
    def memory_bytes(self) -> int | None:
        """1GB is 10^9 bytes, and 1GiB is 2^30."""
        if self.memory_limit is None or isinstance(self.memory_limit, int):
            return self.memory_limit
        if not (size := re.fullmatch(_SIZE, self.memory_limit)):
            raise InputError(f"--memory-limit is a size such as 500MB or 2GB, not {self.memory_limit!r}")
        power = " kmgt".index((size[2] or " ").lower())
        return int(float(size[1]) * (1024 if size[3] else 1000) ** power)


def as_list(texts: Texts | None) -> list[str]:
    return [os.fspath(text) for text in ([texts] if isinstance(texts, str | os.PathLike) else texts or ())]
