"""Answers that stay in the database until they are written out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from omqx.engine.columns.terms import Dictionary, decoded
from omqx.model.terms import Constant

if TYPE_CHECKING:
    from omqx.engine.duck import DuckDatabase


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
        rows = self._database.fetch(
            f"SELECT {self._columns('text')}, {self._columns('kind')} FROM {self._rows}"
        )
        arity = self._arity
        terms = frozenset(tuple(map(decoded, row[:arity], row[arity:])) for row in rows)
        return cast("frozenset[tuple[Constant, ...]]", terms)

    def _columns(self, name: str) -> str:
        return ", ".join(f"t{i}.{name}" for i in range(self._arity))

    def sorted_batches(self) -> Iterator[list[tuple[str, ...]]]:
        """The rows as text, in Python's order. Literals that differ only in type give one row."""
        last = None
        for batch in self._database.stream(f"SELECT {self._columns('text')} FROM {self._rows} ORDER BY ALL"):
            rows = list(dict.fromkeys(batch))
            if rows := rows[1:] if rows[0] == last else rows:
                last = rows[-1]
                yield rows
