"""What a plan needs of a database, so that the same SQL runs on DuckDB and on Spark."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import TYPE_CHECKING, Any, TypeVar

from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from numpy import int64
    from numpy.typing import NDArray

S = TypeVar("S")
T = TypeVar("T")
Row = tuple[Any, ...]


class Database(ABC):
    """A table never changes, since Spark has no UPDATE and no DELETE.

    A statement that runs past `deadline` is stopped. Every failure is an `OmqxError` or a bug.
    """

    dialect: str

    def __init__(self, deadline: Deadline | None = None) -> None:
        self._deadline = deadline or Deadline()
        self._thread = threading.local()
        self._numbers = count(1)

    @property
    def deadline(self) -> Deadline:
        return getattr(self._thread, "deadline", self._deadline)

    @contextmanager
    def until(self, deadline: Deadline) -> Iterator[None]:
        """Another deadline, for the statements of this thread."""
        before, self._thread.deadline = self.deadline, deadline
        try:
            yield
        finally:
            self._thread.deadline = before

    def fresh(self, stem: str) -> str:
        """A name that no table has."""
        return f"{stem}_{next(self._numbers)}"

    @abstractmethod
    def create(self, name: str, select: str) -> int:
        """Stores the rows as a table, which may replace one that `select` reads. Gives their number."""

    @abstractmethod
    def drop(self, name: str) -> None:
        """Forgets a table, if there is one."""

    @abstractmethod
    def upload(self, name: str, columns: Sequence[str], rows: Iterable[Sequence[int]]) -> None:
        """Makes a table of 64-bit integers."""

    @abstractmethod
    def fetch(self, select: str) -> list[Row]:
        """The rows, in Python."""

    @abstractmethod
    def arrays(self, select: str) -> list[NDArray[int64]]:
        """Each column as an array. All hold integers, and none a NULL."""

    @abstractmethod
    def map(self, function: Callable[[S], T], items: Sequence[S]) -> list[T]:
        """The results, in order. A cluster's executors share the work, so all must survive pickling."""

    @abstractmethod
    def close(self) -> None:
        """Frees everything, temporary files included."""
