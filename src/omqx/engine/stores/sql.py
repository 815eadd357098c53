"""Facts in a database: DuckDB, or a Spark cluster."""

from __future__ import annotations

import threading
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager

from omqx.engine import plan, whole
from omqx.engine.algebra import Algebra, Join, Part, Relation
from omqx.engine.algebra.sets import SetAlgebra
from omqx.engine.algebra.sql import SqlAlgebra
from omqx.engine.columns import Columns
from omqx.engine.shortcuts import Shortcuts
from omqx.engine.store import Answers, Run, Store
from omqx.ir import Term
from omqx.model.terms import Constant, Literal
from omqx.runtime.deadline import Deadline

# More rules than this justify no more rows in Python.
_RULES = 400


class SqlStore(Store):
    def __init__(self, columns: Columns, shortcuts: Shortcuts | None = None) -> None:
        self._columns = columns
        self._shortcuts = shortcuts or Shortcuts()
        self._unused: list[str] = []
        self._lock = threading.Lock()

    @property
    def sizes(self) -> Mapping[str, int]:
        return self._columns.sizes

    def rows(self, predicate: str) -> Sequence[tuple[Term, ...]]:
        return self._columns.rows(predicate)

    def literals(self, predicates: Iterable[str], strings: bool = True) -> set[Literal]:
        return self._columns.literals(predicates, strings)

    def answers(self, run: Run) -> Answers:
        with self._lock, self._columns.until(run.deadline):
            if (program := plan.prepared(run, self.sizes, self._shortcuts)) is None:
                return whole.answers(run, self)
            database = SqlAlgebra(self._columns, self._unused)
            rules, rows = len(program.rules), sum(self.sizes.get(p, 0) for p in program.predicates)
            few_rows = rows <= min(rules, _RULES) * self._shortcuts.rows_for_a_rule
            if database.embedded and rules >= self._shortcuts.many_rules and few_rows:
                self._shortcuts.took("fetched")
                return plan.answers(program, run, _Fetched(database, run.deadline), self._shortcuts)
            with database.joining_as_written():
                return plan.answers(program, run, database, self._shortcuts)

    @contextmanager
    def algebra(self, deadline: Deadline) -> Iterator[Algebra]:
        database = SqlAlgebra(self._columns, self._unused)
        with self._lock, self._columns.until(deadline), database.joining_as_written():
            yield database


class _Fetched(SetAlgebra):
    """Planning a join takes DuckDB as long as Python takes for thousands of rows. So with many rules and few
    rows, the numbered facts are brought here.
    """

    def __init__(self, database: SqlAlgebra, deadline: Deadline) -> None:
        super().__init__({}, deadline)
        self._database = database

    def encode(self, constants: Sequence[Term]) -> Sequence[Term]:
        return self._database.encode(constants)

    def stored(self, predicates: Collection[str]) -> Mapping[str, Part]:
        parts = self._database.stored(predicates)
        tables = self._database.fetch([Join.of((part,)) for part in parts.values()])
        return {p: self.load(rows, part.width) for (p, part), rows in zip(parts.items(), tables, strict=True)}

    def decoded(self, relation: Relation) -> Set[tuple[Constant, ...]]:
        return self._database.decoded((self._database.load(super().decoded(relation), relation[0].width),))
