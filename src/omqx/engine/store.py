"""What every engine offers: facts, by the predicates of the program, and a way to run a program on them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import AbstractContextManager
from dataclasses import dataclass, field

from omqx.emit.emitter import Emitter
from omqx.engine.algebra import Algebra
from omqx.ir import Program, Tables, Term
from omqx.model.terms import Constant, Literal
from omqx.runtime.deadline import Deadline
from omqx.solve.solver import Solver

# None if the input is inconsistent.
Answers = Set[tuple[Constant, ...]] | None


@dataclass(frozen=True)
class Run:
    """One program, and how to solve it.

    `extra` holds more facts, for this run only. `canonical` replaces literals wherever the stored facts
    have them. Without `optimize`, the solver gets the program as it is.
    """

    program: Program
    emitter: Emitter
    solver: Solver
    deadline: Deadline = field(default_factory=Deadline)
    optimize: bool = True
    extra: Tables = field(default_factory=dict)
    canonical: Mapping[Literal, Literal] = field(default_factory=dict)


class FactTables(ABC):
    """The tables that `rewrite.tables.tabulate` describes. A blank node is a constant like any other."""

    @property
    @abstractmethod
    def sizes(self) -> Mapping[str, int]:
        """About how many rows each predicate has, for just those that have any."""

    @abstractmethod
    def rows(self, predicate: str) -> Sequence[tuple[Term, ...]]:
        """Brings one table into memory."""

    def literals(self, predicates: Iterable[str], strings: bool = True) -> set[Literal]:
        """The values of these data properties. Without `strings`, only those with a datatype or language."""
        values = {row[1] for predicate in predicates for row in self.rows(predicate)}
        return {v for v in values if isinstance(v, Literal) and (strings or v.datatype or v.language)}


class Store(FactTables):
    """Tables that a program can run on."""

    @abstractmethod
    def answers(self, run: Run) -> Answers:
        """The cautious consequences of `answer`."""

    @abstractmethod
    def algebra(self, deadline: Deadline) -> AbstractContextManager[Algebra]:
        """For joins on the stored tables, which lack the rows that a view adds."""
