"""Facts as tables of numbers, which are made when a program first needs them.

Text is read and numbered by the DuckDB in this process. Plans see only numbers, and run on `database`,
which is that same DuckDB or a cluster.
"""

from __future__ import annotations

import threading
import weakref
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING

from omqx.database.base import Database
from omqx.database.terms import Dictionary, decoded
from omqx.engine.columns.answers import StoredAnswers
from omqx.engine.columns.large import LargeFiles
from omqx.ir import Tables, Term
from omqx.model.terms import Constant, Literal
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase
    from omqx.database.spark import SparkDatabase


class Columns:
    """The tables of `rewrite.tables.tabulate`, joined with the facts of `large` files."""

    def __init__(
        self,
        local: DuckDatabase,
        tables: Tables,
        large: LargeFiles | None = None,
        cluster: SparkDatabase | None = None,
    ) -> None:
        self.database: Database = cluster or local
        self._local, self._cluster, self._large = local, cluster, large
        self._small = {predicate: rows for predicate, rows in tables.items() if rows}
        self._dictionary = Dictionary(local)
        self._made: dict[str, str] = {}
        self._unused: list[str] = []
        self._lock = threading.RLock()
        sizes: dict[str, int] = defaultdict(int, large.sizes if large else {})
        for predicate, rows in self._small.items():
            sizes[predicate] += len(rows)
        self.sizes: Mapping[str, int] = dict(sizes)

    @classmethod
    def of(cls, database: DuckDatabase, tables: Tables) -> Columns:
        return cls(database, tables)

    @contextmanager
    def until(self, deadline: Deadline) -> Iterator[None]:
        with self._local.until(deadline), self.database.until(deadline):
            yield

    def arity(self, predicate: str) -> int:
        if predicate in self._small:
            return len(self._small[predicate][0])
        assert self._large
        return self._large.arity(predicate)

    def tables(self, predicates: Iterable[str]) -> dict[str, str]:
        """For each predicate that has facts, SQL in parentheses for the columns c0, c1 and so on.

        Rows may repeat. One call for many predicates is much cheaper than one for each.
        """
        wanted = [predicate for predicate in dict.fromkeys(predicates) if predicate in self.sizes]
        with self._lock:
            if new := [predicate for predicate in wanted if predicate not in self._made]:
                self._make(new)
        return {predicate: self._made[predicate] for predicate in wanted}

    def _make(self, predicates: list[str]) -> None:
        sources = defaultdict(list)
        for number_rows in (self._number_large, self._number_small):
            table = self._local.fresh("facts")
            if numbered := number_rows(predicates, table):
                if self._cluster:
                    self._cluster.receive(table, self._local, f"SELECT * FROM {table}")
                    self._local.drop(table)
                for predicate in numbered:
                    sources[predicate].append(table)
        for number, predicate in enumerate(predicates):
            columns = ", ".join(f"c{i}" for i in range(self.arity(predicate))) or "p"
            parts = (f"SELECT {columns} FROM {table} WHERE p = {number}" for table in sources[predicate])
            self._made[predicate] = f"({' UNION ALL '.join(parts)})"

    def _number_large(self, predicates: list[str], table: str) -> Set[str]:
        numbers = {p: n for n, p in enumerate(predicates) if self._large and p in self._large.sizes}
        if self._large and numbers:
            terms = self._dictionary
            terms.enter(list(self._large.terms(numbers)))
            subject, target = terms.id_of("f.s", "''"), terms.id_of("f.o", "f.k")
            self._local.execute(f"CREATE TABLE {table} (p INTEGER, c0 BIGINT, c1 BIGINT)")
            for done, rows in enumerate(selects := list(self._large.selects(numbers))):
                progress.report("numbering the facts", done, len(selects))
                self._local.append(table, f"SELECT p, {subject}, {target} FROM ({rows}) f")
        return numbers.keys()

    def _number_small(self, predicates: list[str], table: str) -> Set[str]:
        numbers = {p: n for n, p in enumerate(predicates) if p in self._small}
        if not numbers:
            return numbers.keys()
        width = max(map(self.arity, numbers))
        ids = self.ids(chain.from_iterable(chain.from_iterable(self._small[p] for p in numbers)))
        owners: list[int] = []
        columns: list[list[int]] = [[] for _ in range(width)]
        start = 0
        for predicate, number in numbers.items():
            size, arity = len(self._small[predicate]), self.arity(predicate)
            owners += [number] * size
            for index, column in enumerate(columns):
                column += ids[start + index : start + size * arity : arity] if index < arity else [0] * size
            start += size * arity
        named = {f"c{index} BIGINT": column for index, column in enumerate(columns)}
        self._local.upload_columns(table, {"p INTEGER": owners, **named})
        return numbers.keys()

    def ids(self, terms: Iterable[Term]) -> list[int]:
        """A number for each term, whether the facts have it or not."""
        with self._lock:
            return self._dictionary.ids(terms)

    def terms(self, ids: Iterable[int]) -> list[Term]:
        return self._dictionary.terms(ids)

    def rows(self, predicate: str) -> Sequence[tuple[Term, ...]]:
        small = self._small.get(predicate, ())
        if not self._large or predicate not in self._large.sizes:
            return small
        selects = self._large.selects({predicate: 0})
        found = (self._local.fetch(f"SELECT DISTINCT s, o, k FROM ({rows}) ORDER BY ALL") for rows in selects)
        rows = ((s,) if o is None else (s, decoded(o, k)) for s, o, k in chain.from_iterable(found))
        return list(dict.fromkeys(chain(small, rows)))

    def literals(self, predicates: Iterable[str], strings: bool = True) -> set[Literal]:
        """As `Store.literals`."""
        predicates = list(predicates)
        values = {row[1] for predicate in predicates for row in self._small.get(predicate, ())}
        if self._large and (large := {p: 0 for p in predicates if p in self._large.sizes}):
            kinds = "''" if strings else "'', '@'"
            for rows in self._large.selects(large):
                select = f"SELECT DISTINCT o, k FROM ({rows}) WHERE k NOT IN ({kinds})"
                values.update(decoded(text, kind) for text, kind in self._local.fetch(select))
        return {v for v in values if isinstance(v, Literal) and (strings or v.datatype or v.language)}

    def decoded(self, select: str, arity: int, size: int) -> Set[tuple[Constant, ...]]:
        """`select` gives `size` different rows on `database`, and is run whenever they are read."""
        if not (arity and size):
            return {()} if size else set()
        if not self._cluster:
            return StoredAnswers(self._local, self._dictionary, f"({select})", arity, size)
        while self._unused:
            self._local.drop(self._unused.pop())
        table = self._local.fresh("answers")
        size = self._cluster.send(table, self._local, select)
        answers = StoredAnswers(self._local, self._dictionary, table, arity, size)
        # The collector may run in the middle of a statement, so the table is only noted here.
        weakref.finalize(answers, self._unused.append, table)
        return answers
