"""An embedded DuckDB, within a memory limit, that never downloads anything and leaves no files behind."""

from __future__ import annotations

import glob
import json
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from omqx.database.base import Database, Row, S, T
from omqx.database.selects import quoted
from omqx.errors import SolverError
from omqx.runtime import progress, scratch
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from numpy import int64
    from numpy.typing import NDArray

_BATCH = 50_000
_WATCH_SECONDS = 0.1
# DuckDB's own limit covers its buffers. The rest is for its other allocations, Python and the solver.
_SHARE_OF_LIMIT = 0.65
_LEAST_MEMORY = 10_000_000
_SILENT = "SET enable_progress_bar = true; SET enable_progress_bar_print = false"
_FULL = ("No space left", "Disk quota", "File too large", "max_temp_directory_size", "offload data block")


class DuckDatabase(Database):
    """`memory_limit` is in bytes. What does not fit goes to `folder`, which readers may use too."""

    dialect = "duckdb"

    def __init__(self, memory_limit: int | None = None, deadline: Deadline | None = None) -> None:
        super().__init__(deadline)
        resources = ExitStack()
        try:
            self.folder = Path(resources.enter_context(scratch.folder()))
        except OSError as error:
            raise SolverError(f"cannot make a temporary folder: {error}", hint="set TMPDIR") from None
        self._remove_folder = weakref.finalize(self, resources.close)
        settings: dict[str, str | bool | int | float | list[str]] = {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "enable_external_file_cache": False,
            "preserve_insertion_order": False,
            "temp_directory": str(self.folder / "spill"),
        }
        if memory_limit:
            settings["memory_limit"] = f"{max(int(memory_limit * _SHARE_OF_LIMIT), _LEAST_MEMORY)}B"
        self._connection = duckdb.connect(config=settings)
        self._connection.execute(_SILENT)
        self._lock = threading.RLock()
        self._step = ""

    def execute(self, statement: str, *parameters: object) -> list[Row]:
        connection = self._connection
        with self._lock:
            return self._run(connection, lambda: connection.execute(statement, parameters or None).fetchall())

    def fetch(self, select: str) -> list[Row]:
        return self.execute(select)

    def create(self, name: str, select: str) -> int:
        return int(self.execute(f"CREATE OR REPLACE TABLE {name} AS {select}")[0][0])

    def append(self, name: str, select: str) -> int:
        return int(self.execute(f"INSERT INTO {name} {select}")[0][0])

    def drop(self, name: str) -> None:
        with self._lock, suppress(duckdb.Error):  # Cleaning up has no deadline, and hides no other error.
            self._connection.execute(f"DROP TABLE IF EXISTS {name}")

    def arrays(self, select: str) -> list[NDArray[int64]]:
        with self._lock:
            columns = self._run(self._connection, lambda: self._connection.execute(select).fetchnumpy())
        return [column.astype("int64", copy=False) for column in columns.values()]

    def upload(self, name: str, columns: Sequence[str], rows: Iterable[Sequence[int]]) -> None:
        cells = list(chain.from_iterable(rows))
        self.upload_columns(name, {f"{c} BIGINT": cells[i :: len(columns)] for i, c in enumerate(columns)})

    def upload_columns(self, name: str, columns: dict[str, Sequence[object]]) -> None:
        """Each key is a name and a type. JSON is the quickest way in that needs no other library."""
        declared = [column.split() for column in columns]
        lists = ", ".join(f"""unnest(from_json(?, '["{kind}"]')) AS {column}""" for column, kind in declared)
        values = (json.dumps(list(cells), ensure_ascii=False) for cells in columns.values())
        self.execute(f"CREATE OR REPLACE TABLE {name} AS SELECT {lists}", *values)

    def stream(self, select: str) -> Iterator[list[Row]]:
        """The rows, a batch at a time. Other statements may run meanwhile."""
        with self._lock:
            cursor = self._connection.cursor()
        with cursor:
            cursor.execute(_SILENT)
            self._run(cursor, lambda: cursor.execute(select))
            while batch := self._run(cursor, lambda: cursor.fetchmany(_BATCH)):
                yield batch

    def arrow_tables(self, select: str, size: int) -> Iterator[Any]:
        """At least one table, each of at most `size` rows. Needs pyarrow."""
        import pyarrow

        with self._lock:
            cursor = self._connection.cursor()
        with cursor:
            cursor.execute(_SILENT)
            reader, empty = cursor.sql(select).to_arrow_reader(size), True
            for batch in reader:
                self.deadline.check()
                empty = False
                yield pyarrow.Table.from_batches([batch])
            if empty:
                yield reader.schema.empty_table()

    def create_from_arrow(self, name: str, table: object) -> int:
        with self._lock:
            self._connection.register("given", table)
            try:
                return self.create(name, "SELECT * FROM given")
            finally:
                self._connection.unregister("given")

    def map(self, function: Callable[[S], T], items: Sequence[S]) -> list[T]:
        return [function(item) for item in items]

    def file(self, path: str | Path) -> str | None:
        """SQL that names this local file and no other, or None if DuckDB has no way to name it.

        DuckDB takes a path for a pattern, and splits a pattern at each backslash. So it is asked what
        it finds.
        """
        name = str(Path(path).absolute())
        pattern = glob.escape(name)
        try:
            found = self.execute("SELECT file FROM glob(?)", pattern)
        except duckdb.Error:  # The name is not UTF-8, or a folder cannot be listed.
            return None
        return quoted(pattern) if found == [(name,)] else None

    @contextmanager
    def keeping_order(self) -> Iterator[None]:
        """Inside, rows are stored in the order of the file, so that `rowid` counts them."""
        self.execute("SET preserve_insertion_order = true")
        try:
            yield
        finally:
            self._connection.execute("SET preserve_insertion_order = false")

    @contextmanager
    def reporting(self, step: str) -> Iterator[None]:
        """Inside, the progress is DuckDB's estimate of how far its statement is."""
        progress.report(step)
        before, self._step = self._step, step
        try:
            yield
        finally:
            self._step = before

    def close(self) -> None:
        try:
            self._connection.close()
        finally:
            self._remove_folder()

    @staticmethod
    def is_full(error: Exception) -> bool:
        return any(words in str(error) for words in _FULL)

    def folder_is_full(self) -> SolverError:
        return SolverError(
            f"there is no more room for temporary files in {self.folder.parent}",
            hint="set TMPDIR to a folder on a larger disk, or raise --memory-limit",
        )

    def _run(self, connection: duckdb.DuckDBPyConnection, action: Callable[[], T]) -> T:
        """DuckDB may not notice Ctrl-C until a long task ends. So another thread calls it, and this one
        waits for the result, the deadline or a signal.
        """
        self.deadline.check()
        results: list[T] = []
        errors: list[Exception] = []
        finished = threading.Event()

        def call() -> None:
            try:
                results.append(action())
            except Exception as error:
                errors.append(error)
            finally:
                finished.set()

        thread = threading.Thread(target=call, daemon=True)
        try:
            thread.start()
            while not finished.wait(_WATCH_SECONDS):
                self.deadline.check()
                if self._step and (percent := connection.query_progress()) >= 0:
                    progress.report(self._step, percent, 100)
        finally:
            while thread.is_alive() and not finished.is_set():
                connection.interrupt()
                finished.wait(_WATCH_SECONDS)
        if results:
            return results[0]
        if self.is_full(errors[0]):
            raise self.folder_is_full()
        if isinstance(errors[0], MemoryError) or "Out of Memory Error" in str(errors[0]):
            raise SolverError("DuckDB needs more memory than it may use", hint="raise --memory-limit")
        raise errors.pop()
