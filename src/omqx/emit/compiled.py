"""Keeps the built-in templates compiled, as Python keeps modules. Compiling outlasts a small query."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from jinja2 import Environment, FileSystemBytecodeCache, __version__
from jinja2.bccache import Bucket

from omqx import version


class CompiledTemplates(FileSystemBytecodeCache):
    """In the folder's `__pycache__`, if there is one to write in. Jinja checks each against its source."""

    def __init__(self, folder: Path) -> None:
        super().__init__(str(folder / "__pycache__"), f"%s.{version.__version__}.{__version__}.jinja")
        self._folder = folder

    def get_bucket(self, environment: Environment, name: str, filename: str | None, source: str) -> Bucket:
        if filename and Path(filename).parent == self._folder:
            with suppress(OSError):
                return super().get_bucket(environment, name, filename, source)
        return Bucket(environment, "", "")

    def set_bucket(self, bucket: Bucket) -> None:
        if bucket.key:
            with suppress(OSError):
                super().set_bucket(bucket)
