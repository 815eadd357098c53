"""Queries with operators, which work on the certain answers of their patterns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from omqx.model.query import Query
from omqx.sparql.solutions import Solutions

if TYPE_CHECKING:
    from omqx.pipeline.task import Task


class Composite(ABC):
    @abstractmethod
    def evaluate(self, task: Task) -> Solutions:
        """Asks `task.decide` about each pattern, and applies the operators."""

    @abstractmethod
    def pattern(self) -> tuple[Query, list[str]]:
        """What `translate`, `explain` and `--possible` work on, and the operators that this leaves out.

        Raises RefusedError if no one query can stand for the patterns.
        """


Question = Query | Composite
