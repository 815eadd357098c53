"""Keeps the methods of dataclasses compiled from run to run, as Python keeps modules.

`dataclasses` writes each method as text and compiles it whenever a class is defined, which is a quarter
of the time of a small query. Here the same text gives the code that it gave before. Only the command
line does this, since it has its process to itself.
"""

from __future__ import annotations

import dataclasses
import marshal
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import CodeType
from typing import Any

from omqx.runtime import scratch

_PATH = os.path.join(
    os.path.dirname(__file__), "__pycache__", f"methods.{sys.implementation.cache_tag}.marshal"
)


@contextmanager
def compiled_methods(path: str = _PATH) -> Iterator[None]:
    known = _load(path)
    before = len(known)

    def run(text: str, module: dict[str, Any], names: dict[str, Any]) -> None:
        if text not in known and module.get("__name__", "").startswith("omqx."):
            known[text] = compile(text, "<string>", "exec", dont_inherit=True)
        exec(known.get(text) or compile(text, "<string>", "exec", dont_inherit=True), module, names)

    vars(dataclasses)["exec"] = run
    try:
        yield
    finally:
        del vars(dataclasses)["exec"]
        if len(known) > before:
            _save(path, known)


def _load(path: str) -> dict[str, CodeType]:
    with suppress(OSError, EOFError, ValueError, TypeError), open(path, "rb") as file:
        return dict(marshal.loads(file.read()))
    return {}


def _save(path: str, known: dict[str, CodeType]) -> None:
    """Whole or not at all, and only where Python keeps compiled modules already."""
    with suppress(OSError), scratch.removed(f"{path}.{os.getpid()}") as partial:
        with open(partial, "wb") as file:
            marshal.dump(known, file)
        os.replace(partial, path)
