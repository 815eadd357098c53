"""Facts as Python objects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext

from omqx.engine import whole
from omqx.engine.algebra import Algebra
from omqx.engine.shortcuts import Shortcuts
from omqx.engine.store import Answers, Run, Store
from omqx.ir import Tables, Term
from omqx.runtime.deadline import Deadline


class MemoryStore(Store):
    """A small run goes to the solver as it is, and a larger one through the plan."""

    def __init__(self, tables: Tables, shortcuts: Shortcuts | None = None) -> None:
        self._tables = tables
        self._shortcuts = shortcuts or Shortcuts()

    @property
    def sizes(self) -> Mapping[str, int]:
        return {predicate: len(rows) for predicate, rows in self._tables.items() if rows}

    def rows(self, predicate: str) -> Sequence[tuple[Term, ...]]:
        return self._tables.get(predicate, ())

    def answers(self, run: Run) -> Answers:
        if self._is_large(run):
            from omqx.engine import plan
            from omqx.engine.algebra.sets import SetAlgebra

            if program := plan.prepared(run, self.sizes, self._shortcuts):
                return plan.answers(program, run, SetAlgebra(self._tables, run.deadline), self._shortcuts)
        return whole.answers(run, self)

    def algebra(self, deadline: Deadline) -> AbstractContextManager[Algebra]:
        from omqx.engine.algebra.sets import SetAlgebra

        return nullcontext(SetAlgebra(self._tables, deadline))

    def _is_large(self, run: Run) -> bool:
        """A choice may pair every fact with every other, and the solver's time grows faster still."""
        facts = sum(map(len, (*self._tables.values(), *run.extra.values())))
        choices = sum(1 for rule in run.program.rules if rule.among)
        return facts >= self._shortcuts.many_facts or choices * facts**2 > 10 * self._shortcuts.many_pairs
