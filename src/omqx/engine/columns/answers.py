"""Answers that stay in the database until they are written out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set
from functools import cached_property
from typing import TYPE_CHECKING, Any

from omqx.database.terms import Dictionary, decoded
from omqx.model.terms import Constant

if TYPE_CHECKING:
    from omqx.database.base import Row
    from omqx.database.duck import DuckDatabase


class StoredAnswers(Set[tuple[Constant, ...]]):
    """`table` has `size` different rows of term numbers, in the columns c0, c1 and so on.

    `keep` is for whatever must live as long as the rows can be read.
    """

    keep: object = None

    def __init__(self, database: DuckDatabase, terms: Dictionary, table: str, arity: int, size: int) -> None:
        self._database, self._arity, self._size = database, arity, size
        joins = (f"JOIN {terms.table} t{i} ON t{i}.id = c{i}" for i in range(arity))
        self._rows = f"{table} {' '.join(joins)}"

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[tuple[Constant, ...]]:
        return iter(self._in_memory)

    def __contains__(self, row: object) -> bool:
        return row in self._in_memory

    @classmethod
    def _from_iterable(cls, rows: Iterable[Any]) -> frozenset[Any]:
        return frozenset(rows)

    @cached_property
    def _in_memory(self) -> frozenset[tuple[Constant, ...]]:
        select = f"SELECT {self._columns('text')}, {self._columns('kind')} FROM {self._rows}"
        return frozenset(self._as_terms(self._database.fetch(select)))

    def _columns(self, name: str) -> str:
        return ", ".join(f"t{i}.{name}" for i in range(self._arity))

    def sorted_batches(self) -> Iterator[list[tuple[Constant, ...]]]:
        """The rows in Python's order of their text."""
        database, arity, texts = self._database, self._arity, self._columns("text")
        kinds = " OR ".join(f"t{i}.kind <> ''" for i in range(arity))
        if not database.fetch(f"SELECT 1 FROM {self._rows} WHERE {kinds} LIMIT 1"):
            yield from database.stream(f"SELECT {texts} FROM {self._rows} ORDER BY ALL")
            return
        for batch in database.stream(
            f"SELECT {texts}, {self._columns('kind')} FROM {self._rows} ORDER BY ALL"
        ):
            yield self._as_terms(batch)

    def _as_terms(self, rows: list[Row]) -> list[tuple[Any, ...]]:
        return [tuple(map(decoded, row[: self._arity], row[self._arity :])) for row in rows]
