"""An embedded DuckDB, within a memory limit, that never downloads anything and leaves no files behind."""

from __future__ import annotations

import glob
import json
import os
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import copy_context
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from omqx.engine.database import Database, Row, S, T
from omqx.engine.selects import quoted
from omqx.errors import SolverError
from omqx.runtime import progress, scratch
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from numpy import int64
    from numpy.typing import NDArray

_BATCH = 50_000
_REPORT_SECONDS = 0.3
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

    def execute(self, statement: str, *parameters: object) -> list[Row]:
        with self._lock, self._watching(self._connection):
            return self._connection.execute(statement, parameters or None).fetchall()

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
        with self._lock, self._watching(self._connection):
            columns = self._connection.execute(select).fetchnumpy()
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
            with self._watching(cursor):
                cursor.execute(_SILENT)
                batch = cursor.execute(select).fetchmany(_BATCH)
            while batch:
                yield batch
                with self._watching(cursor):
                    batch = cursor.fetchmany(_BATCH)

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

    @staticmethod
    def file(path: str | Path) -> str:
        """SQL for one local file, which DuckDB must not take for a URL or a pattern."""
        return quoted(glob.escape(os.path.abspath(path)))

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
        finished = threading.Event()

        def report() -> None:
            while not finished.wait(_REPORT_SECONDS):
                if (percent := self._connection.query_progress()) >= 0:
                    progress.report(step, percent, 100)

        progress.report(step)
        thread = threading.Thread(target=copy_context().run, args=(report,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()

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

    @contextmanager
    def _watching(self, connection: duckdb.DuckDBPyConnection) -> Iterator[None]:
        """Stops a statement at the deadline, and gives DuckDB's failures their real cause."""
        self.deadline.check()
        remaining = self.deadline.remaining()
        timer = None if remaining is None else threading.Timer(remaining, connection.interrupt)
        if timer:
            timer.daemon = True
            timer.start()
        try:
            yield
        except RuntimeError as error:
            if str(error) != "Query interrupted":
                raise
            connection.interrupt()  # A signal's handler has raised, and DuckDB gives this in its place.
            raise error.__cause__ or KeyboardInterrupt from None
        except (duckdb.Error, MemoryError) as error:
            self.deadline.check()
            if self.is_full(error):
                raise self.folder_is_full() from None
            if isinstance(error, MemoryError) or "Out of Memory Error" in str(error):
                raise SolverError(
                    "DuckDB needs more memory than it may use", hint="raise --memory-limit"
                ) from None
            raise
        finally:
            if timer:
                timer.cancel()
