"""Where facts are held: in Python, in DuckDB, or on a Spark cluster. Nothing heavy is imported until then."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from omqx.engine.memory import MemoryStore
from omqx.engine.store import Store
from omqx.errors import InputError
from omqx.model.facts import Facts
from omqx.rewrite.tables import tabulate
from omqx.rewrite.vocabulary import Vocabulary
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from omqx.engine.duck import DuckDatabase
    from omqx.engine.spark import SparkDatabase
    from omqx.read.bulk import BulkReader

MEMORY, DUCKDB, SPARK = ENGINES = ("memory", "duckdb", "spark")

# From here on DuckDB repays the time that it takes to start: bytes of input, or else facts read.
LARGE_INPUT = 4_000_000
MANY_FACTS = 150_000
LEAST_MEMORY = 200_000_000

_SIZE = re.compile(r"\s*(\d+(?:\.\d+)?)\s*([KMGT])(i?)B?\s*", re.IGNORECASE)
_PACKED = {".gz": 10, ".parquet": 5}


def size_in_bytes(text: str) -> int:
    if not (size := _SIZE.fullmatch(text)):
        raise InputError(f"--memory-limit is a size such as 2GB or 500MB, not {text!r}")
    return int(float(size[1]) * (1024 if size[3] else 1000) ** ("KMGT".index(size[2].upper()) + 1))


class Engine:
    """Without a `name`, the size of the input decides. `close` frees the databases and their files."""

    def __init__(
        self,
        name: str | None = None,
        memory_limit: str | None = None,
        master: str | None = None,
        deadline: Deadline | None = None,
    ) -> None:
        if name is not None and name not in ENGINES:
            raise InputError(f"unknown engine {name!r}", hint="use memory, duckdb or spark")
        if master is not None and name != SPARK:
            raise InputError("--master names a Spark cluster", hint="add --engine spark")
        if memory_limit is not None and name == MEMORY:
            raise InputError("--memory-limit bounds DuckDB, which --engine memory does not use")
        self._limit = None if memory_limit is None else size_in_bytes(memory_limit)
        if self._limit is not None and self._limit < LEAST_MEMORY:
            raise InputError(f"--memory-limit must be at least {LEAST_MEMORY // 10**6}MB")
        self._name, self._master, self._deadline = name, master, deadline or Deadline()
        self._duck: DuckDatabase | None = None
        self._spark: SparkDatabase | None = None

    def _local(self) -> DuckDatabase:
        if self._duck is None:
            from omqx.engine.duck import DuckDatabase

            self._duck = DuckDatabase(self._limit, self._deadline)
        return self._duck

    def _cluster(self) -> SparkDatabase | None:
        if self._name == SPARK and self._spark is None:
            from omqx.engine.spark import SparkDatabase

            self._spark = SparkDatabase(self._master, self._local().folder, self._deadline)
        return self._spark

    def restart(self, deadline: Deadline) -> None:
        """Gives what runs from now on another deadline."""
        self._deadline = deadline
        for database in (self._duck, self._spark):
            if database:
                database.deadline = deadline

    def reader(self, paths: Iterable[str]) -> BulkReader | None:
        """What reads these files and folders into DuckDB, if they are to go there."""
        if self._name == MEMORY or (self._name is None and _size_of(paths) < LARGE_INPUT):
            return None
        from omqx.read.bulk import BulkReader

        self._cluster()  # A cluster that cannot be reached is better known before the files are read.
        return BulkReader(self._local)

    def store(self, facts: Facts, aliases: Mapping[str, str], vocabulary: Vocabulary) -> Store:
        """`facts` use representative names only, except for their `bulk`."""
        tables = tabulate(facts, aliases, vocabulary)
        few = self._name is None and sum(map(len, tables.values())) < MANY_FACTS
        if not facts.bulk and (self._name == MEMORY or few):
            return MemoryStore(tables)
        from omqx.engine.columns import Columns
        from omqx.engine.columns.large import LargeFiles
        from omqx.engine.sql import SqlStore

        large = LargeFiles(self._local(), facts.bulk, aliases, vocabulary) if facts.bulk else None
        return SqlStore(Columns(self._local(), tables, large, self._cluster()))

    def close(self) -> None:
        duck, spark, self._duck, self._spark = self._duck, self._spark, None, None
        try:
            if spark:
                spark.close()
        finally:
            if duck:
                duck.close()


def _size_of(paths: Iterable[str]) -> int:
    """About how many bytes they unpack to. A path that cannot be read is the reader's to report."""
    total = 0
    for name in paths:
        path = name if os.path.exists(name) else name.partition("=")[2]
        for file in Path(path).rglob("*") if os.path.isdir(path) else [Path(path)]:
            if os.path.isfile(file):
                total += os.path.getsize(file) * _PACKED.get(file.suffix.lower(), 1)
            if total >= LARGE_INPUT:
                return total
    return total
