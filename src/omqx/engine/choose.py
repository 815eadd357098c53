"""Where facts are held: in Python, in DuckDB, or on a Spark cluster. Nothing heavy is imported until then."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from omqx.engine.store import Store
from omqx.engine.stores.memory import MemoryStore
from omqx.model.facts import Facts
from omqx.rewrite.tables import tabulate
from omqx.rewrite.vocabulary import Vocabulary
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase
    from omqx.database.spark import SparkDatabase
    from omqx.read.bulk import BulkReader

MEMORY, SPARK = "memory", "spark"

# From here on DuckDB repays the time that it takes to start: facts that were read into Python, or else
# the bytes of the files, by their suffix. A gzipped file counts tenfold.
MANY_FACTS = 150_000
LARGE_INPUT = 12_000_000
_LARGE = {".parquet": 100_000, ".ttl": 5_000_000} | dict.fromkeys(
    (".csv", ".tsv", ".tab", ".txt", ".dat"), 700_000
)


class Engine:
    """Without a `name`, the size of the input decides. `close` frees the databases and their files."""

    def __init__(
        self,
        name: str | None = None,
        memory_limit: int | None = None,
        master: str | None = None,
        deadline: Deadline | None = None,
    ) -> None:
        self._limit = memory_limit
        self._name, self._master, self._deadline = name, master, deadline or Deadline()
        self._duck: DuckDatabase | None = None
        self._spark: SparkDatabase | None = None

    def _local(self) -> DuckDatabase:
        if self._duck is None:
            from omqx.database.duck import DuckDatabase

            self._duck = DuckDatabase(self._limit, self._deadline)
        return self._duck

    def _cluster(self) -> SparkDatabase | None:
        if self._name == SPARK and self._spark is None:
            from omqx.database.spark import SparkDatabase

            self._spark = SparkDatabase(self._master, self._deadline)
        return self._spark

    def reader(self, paths: Iterable[str], encoding: str | None = None) -> BulkReader | None:
        """What reads these files and folders into DuckDB, if they are to go there."""
        if self._name == MEMORY or (self._name is None and not _is_large(paths)):
            return None
        from omqx.read.bulk import BulkReader

        self._cluster()  # A cluster that cannot be reached is better known before the files are read.
        return BulkReader(self._local, encoding)

    def store(self, facts: Facts, aliases: Mapping[str, str], vocabulary: Vocabulary) -> Store:
        """`facts` use representative names only, except for their `bulk`."""
        tables = tabulate(facts, aliases, vocabulary)
        few = self._name is None and sum(map(len, tables.values())) < MANY_FACTS
        if not facts.bulk and (self._name == MEMORY or few):
            return MemoryStore(tables)
        from omqx.engine.columns import Columns
        from omqx.engine.columns.large import LargeFiles
        from omqx.engine.stores.sql import SqlStore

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


def _is_large(paths: Iterable[str]) -> bool:
    """A path that cannot be read is the reader's to report."""
    share = 0.0
    for name in paths:
        path = name if os.path.exists(name) else name.partition("=")[2]
        below = (os.path.join(folder, file) for folder, _, files in os.walk(path) for file in files)
        for file in filter(os.path.isfile, below if os.path.isdir(path) else [path]):
            size = os.path.getsize(file) * (10 if file.lower().endswith(".gz") else 1)
            share += size / _LARGE.get(os.path.splitext(file.lower().removesuffix(".gz"))[1], LARGE_INPUT)
            if share >= 1:
                return True
    return False
