"""What a call was given as ontology or data, in a form that can be read more than once."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

# Paths, open files, graphs, data frames, rows, and lists and dicts of these. `read.given` tells them apart.
Sources = Any


class _Listed(list[Any]):
    """Several sources, which would be hard to tell from the rows of one table a second time."""


def as_sources(given: Sources) -> list[Any]:
    if given is None or isinstance(given, _Listed):
        return given or _Listed()
    kept = _kept(given)
    return _Listed(kept if isinstance(kept, list) and not _is_one(kept) else [kept])


def paths_in(sources: Iterable[Any]) -> Iterator[str]:
    return (os.fsdecode(source) for source in sources if isinstance(source, str | os.PathLike))


def _is_one(thing: object) -> bool:
    """Whether this is one graph or table, though it can be iterated."""
    if isinstance(thing, list) and all(isinstance(item, str | os.PathLike) for item in thing[:1]):
        return False
    from omqx.read.given import is_graph
    from omqx.read.table import is_table

    return is_graph(thing) or is_table(thing)


def _kept(thing: Any) -> Any:
    """An iterator, such as `Path.glob` gives, and an open file would be empty the second time."""
    if isinstance(thing, str | bytes | os.PathLike | _OpenFile):
        return thing
    if isinstance(thing, Mapping):
        return {
            key: value if isinstance(value, set | frozenset) else _kept(value) for key, value in thing.items()
        }
    if hasattr(thing, "read") and not _is_one(thing):
        return _OpenFile(thing)
    if hasattr(type(thing), "__arrow_c_stream__") and hasattr(thing, "read_all"):
        return thing.read_all()
    if isinstance(thing, Iterator):
        thing = list(thing)
    if isinstance(thing, Iterable) and not _is_one(thing):
        return list(map(_kept, thing))
    return thing


class _OpenFile:
    def __init__(self, file: Any) -> None:
        self._file = file
        self.name = getattr(file, "name", None)

    @cached_property
    def _content(self) -> Any:
        return self._file.read()

    def read(self) -> Any:
        return self._content
