"""Temporary folders and files, which go away however the process ends."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# With the process that made each, since a forked child must leave its parent's alone.
_PATHS: dict[str, int] = {}


@contextmanager
def folder() -> Iterator[str]:
    """A new folder below the system's temporary one."""
    from tempfile import mkdtemp

    with removed(mkdtemp(prefix="omqx-")) as path:
        yield path


@contextmanager
def removed(path: str) -> Iterator[str]:
    """Whatever is at the path is removed after the block, or by `remove_all` if that comes first."""
    _PATHS[path] = os.getpid()
    try:
        yield path
    finally:
        _remove(path)


def remove_all() -> None:
    """For a process that is about to end without unwinding."""
    for path in list(_PATHS):
        _remove(path)


def _remove(path: str) -> None:
    if _PATHS.get(path) != os.getpid():
        return
    if os.path.isdir(path):
        from shutil import rmtree

        rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            os.remove(path)
    _PATHS.pop(path, None)
