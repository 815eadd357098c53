"""More facts for one view of a knowledge base."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from omqx.engine.algebra import Algebra
from omqx.engine.store import Answers, Run, Store
from omqx.ir import Tables, Term
from omqx.model.terms import Literal
from omqx.runtime.deadline import Deadline


class Extended(Store):
    """A store with more rows, which leaves the store itself as it is."""

    def __init__(self, store: Store, more: Tables) -> None:
        self._store = store
        self._more = more

    @property
    def sizes(self) -> Mapping[str, int]:
        sizes = self._store.sizes
        return {**sizes, **{name: sizes.get(name, 0) + len(rows) for name, rows in self._more.items()}}

    def rows(self, predicate: str) -> Sequence[tuple[Term, ...]]:
        stored = self._store.rows(predicate)
        return list(dict.fromkeys([*stored, *self._more[predicate]])) if predicate in self._more else stored

    def answers(self, run: Run) -> Answers:
        extra = dict(run.extra)
        for name, rows in self._more.items():
            if run.canonical:
                rows = [
                    tuple(run.canonical.get(t, t) if isinstance(t, Literal) else t for t in r) for r in rows
                ]
            extra[name] = [*extra.get(name, ()), *rows]
        return self._store.answers(replace(run, extra=extra))

    def algebra(self, deadline: Deadline) -> AbstractContextManager[Algebra]:
        return self._store.algebra(deadline)
