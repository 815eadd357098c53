"""Queries with operators, which work on the certain answers of their patterns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

from omqx.model.query import Query
from omqx.model.terms import Constant

if TYPE_CHECKING:
    from omqx.decide.verdict import Gap
    from omqx.pipeline.task import Task

# None is an unbound cell.
Row = tuple[Constant | None, ...]


class Solutions(NamedTuple):
    """`rows` is None if the input is inconsistent, and a row that repeats is shown that often.

    Unless they are `ordered`, the rows will be sorted. `undecided` and `gaps` are as in a verdict.
    With `graph`, the rows are triples.
    """

    variables: Sequence[str]
    rows: Collection[Row] | None
    undecided: Collection[Row] | None = ()
    gaps: Sequence[Gap] = ()
    warnings: Sequence[str] = ()
    ordered: bool = False
    graph: bool = False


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
