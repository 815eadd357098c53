"""An ontology-mediated query with its data, whatever files it came from."""

from __future__ import annotations

from dataclasses import dataclass

from omqx.model.axioms import Statement
from omqx.model.facts import Facts
from omqx.model.query import Query


@dataclass(frozen=True)
class Problem:
    """Without a query, the question is consistency alone."""

    statements: tuple[Statement, ...]
    facts: Facts
    closed: frozenset[str] = frozenset()
    query: Query | None = None
    unique_names: bool = True

    @property
    def arity(self) -> int:
        return len(self.query.variables) if self.query else 0
