"""A Spark cluster as the database of a plan. It holds tables of numbers, and never sees a name."""

from __future__ import annotations

import re
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial, reduce
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from omqx.database.base import Database, Row, S, T
from omqx.database.spark.session import session
from omqx.errors import OmqxError, SolverError
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from numpy import int64
    from numpy.typing import NDArray

    from omqx.database.duck import DuckDatabase

_ROWS_PER_SHIPMENT = 4_000_000
_ROWS_TO_BROADCAST = 200_000
_ROWS_PER_TASK = 1_000_000
_TASKS_PER_CORE = 4

_SETTINGS = {
    # Inferring constraints takes time exponential in the number of joined columns.
    "spark.sql.constraintPropagation.enabled": "false",
    # Rows that are uploaded go to the executors, and not into the text of every plan.
    "spark.sql.execution.arrow.localRelationThreshold": "0",
    "spark.sql.execution.arrow.maxRecordsPerBatch": "500000",
}
_LOST = re.compile(r"Checkpoint block|CHECKPOINT_RDD_BLOCK|ExecutorLost|FetchFailed|Master removed|shut down")


class SparkDatabase(Database):
    """Each table is stored on two executors, without the history of how it was made.

    So one executor may be lost. If both copies of some rows go, the next statement that reads them fails.
    """

    dialect = "spark"

    def __init__(self, master: str | None = None, deadline: Deadline | None = None) -> None:
        super().__init__(deadline)
        resources = ExitStack()
        self._spark: Any = resources.enter_context(session(master, self.deadline))
        self._leave = weakref.finalize(self, resources.close)
        self._largest = 0
        self._context = self._spark.sparkContext
        self._blocks: dict[str, list[Any]] = {}
        for name, value in _SETTINGS.items():
            self._spark.conf.set(name, value)

    @property
    def _cores(self) -> int:
        """Executors may come and go."""
        return int(self._context.defaultParallelism)

    @property
    def _tasks(self) -> int:
        return max(self._cores, self._largest // _ROWS_PER_TASK)

    def create(self, name: str, select: str) -> int:
        with self._watching():
            return self._store(name, [self._sql(select).coalesce(self._tasks)])

    def _sql(self, select: str) -> Any:
        self._spark.conf.set("spark.sql.shuffle.partitions", self._tasks)
        # Each statement runs once, so compiling it pays only if there are many rows.
        is_large = self._largest > _ROWS_PER_TASK
        self._spark.conf.set("spark.sql.codegen.wholeStage", is_large)
        self._spark.conf.set("spark.sql.codegen.factoryMode", "FALLBACK" if is_large else "NO_CODEGEN")
        return self._spark.sql(select)

    def _store(self, name: str, frames: Iterable[Any]) -> int:
        from pyspark import StorageLevel
        from pyspark.sql import DataFrame

        spark, blocks, parts, size = self._spark, [], [], 0
        for frame in frames:
            stored = frame.localCheckpoint(eager=False, storageLevel=StorageLevel.MEMORY_AND_DISK_2)
            blocks.append(stored._jdf.queryExecution().analyzed().rdd())
            size += blocks[-1].count()
            # A checkpoint keeps Spark's estimate of its size, a product whose digits would multiply with
            # each round of a recursion. A frame made from the bare rows has none.
            bare = spark._jsparkSession.internalCreateDataFrame(blocks[-1], stored._jdf.schema(), False)
            parts.append(DataFrame(bare, spark))
        table = reduce(lambda first, second: first.union(second), parts)
        (table.hint("broadcast") if size <= _ROWS_TO_BROADCAST else table).createOrReplaceTempView(name)
        self._free(name)
        self._blocks[name], self._largest = blocks, max(self._largest, size)
        return size

    def _free(self, name: str) -> None:
        for rows in self._blocks.pop(name, ()):
            rows.unpersist(False)

    def drop(self, name: str) -> None:
        if name in self._blocks:
            with suppress(Exception):  # Cleaning up hides no other error.
                self._spark.catalog.dropTempView(name)
                self._free(name)

    def upload(self, name: str, columns: Sequence[str], rows: Iterable[Sequence[int]]) -> None:
        import pyarrow

        cells = list(zip(*rows, strict=True)) or [()] * len(columns)
        table = pyarrow.table([pyarrow.array(column, pyarrow.int64()) for column in cells], list(columns))
        with self._watching():
            self._store(name, [self._spark.createDataFrame(table)])

    def receive(self, name: str, local: DuckDatabase, select: str) -> None:
        """Makes a table of rows that `local` has. The driver holds only one shipment at a time."""
        progress.report("sending facts to the executors")
        with self._watching():
            shipments = local.arrow_tables(select, _ROWS_PER_SHIPMENT)
            self._store(name, map(self._spark.createDataFrame, shipments))

    def send(self, name: str, local: DuckDatabase, select: str) -> int:
        """Makes a table in `local`, and gives its size."""
        with self._watching():
            rows = self._sql(select).toArrow()
        return local.create_from_arrow(name, rows)

    def fetch(self, select: str) -> list[Row]:
        with self._watching():
            return list(map(tuple, self._sql(select).collect()))

    def arrays(self, select: str) -> list[NDArray[int64]]:
        with self._watching():
            return [column.to_numpy().astype("int64") for column in self._sql(select).toArrow().columns]

    def map(self, function: Callable[[S], T], items: Sequence[S]) -> list[T]:
        if not items:
            return []
        with self._watching():
            tasks = self._context.parallelize(items, min(len(items), self._cores * _TASKS_PER_CORE))
            results: list[Any] = tasks.map(partial(_result_or_error, function)).collect()
        for result in results:
            if isinstance(result, OmqxError):
                raise result
        return results

    def close(self) -> None:
        try:
            for name in list(self._blocks):
                self.drop(name)
        finally:
            self._leave()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        """Cancels the jobs at the deadline or at Ctrl-C, and gives Spark's failures their real cause."""
        self.deadline.check()
        tag, finished, deadline = f"omqx-{uuid4().hex}", threading.Event(), self.deadline

        def cancel() -> None:
            with suppress(Exception):
                self._context.cancelJobsWithTag(tag)

        def cancel_late() -> None:
            while not finished.wait(deadline.remaining() or 0.2):  # A statement is many jobs.
                cancel()

        if self.deadline.seconds is not None:
            threading.Thread(target=cancel_late, daemon=True).start()
        try:
            self._context.addJobTag(tag)
            yield
            self._context.removeJobTag(tag)
        except (KeyboardInterrupt, SystemExit):
            cancel()
            raise
        except OmqxError:
            raise
        except Exception as error:
            self.deadline.check()
            raise _explained(error) from None
        finally:
            finished.set()


def _result_or_error(function: Callable[[S], T], item: S) -> T | OmqxError:
    """Spark would try a task that raises again, and then give the error as text."""
    try:
        return function(item)
    except OmqxError as error:
        return error


def _explained(error: Exception) -> Exception:
    from pyspark.errors import AnalysisException

    if isinstance(error, AnalysisException):
        return error  # A bug in the plan.
    text = str(error)
    if "No module named" in text:
        missing = text[text.rindex("No module named") :].splitlines()[0]
        hint = "install omqx on every worker, and set PYSPARK_PYTHON to its Python"
        return SolverError(f"an executor cannot run omqx: {missing}", hint=hint)
    if "OutOfMemoryError" in text or "spark.driver.maxResultSize" in text:
        hint = "raise spark.executor.memory, spark.driver.memory or spark.driver.maxResultSize"
        return SolverError("Spark ran out of memory", hint=hint)
    if "No space left" in text:
        return SolverError("Spark has no more room for temporary files", hint="set SPARK_LOCAL_DIRS")
    if _LOST.search(text):
        return SolverError(
            "Spark lost executors, and facts with them, so there is no result", hint="run it again"
        )
    lines = text.splitlines() or [type(error).__name__]
    cause = next((line for line in lines if re.search(r"(Exception|Error): ", line)), lines[0])
    return SolverError(f"Spark failed: {cause.strip(': ')[:300]}")
