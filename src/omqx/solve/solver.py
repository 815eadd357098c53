"""What all solvers have in common."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from omqx.errors import SolverError
from omqx.ir import ANSWER, Program
from omqx.runtime.deadline import Deadline

# The arguments of each answer as the solver printed them, or None if there is no stable model.
Rows = list[tuple[str, ...]] | None

TERM = r'(?:"[^"\n]*"|\d+)'


class Ground(NamedTuple):
    """Clauses over the atoms from 1 to `atoms`. Clause n has the literals from `starts[n]` to the next,
    and the weights of those that hold must add up to `bounds[n]`. A weight is 1, or no less than the bound.
    """

    atoms: int
    starts: list[int]
    literals: list[int]
    weights: list[int]
    bounds: list[int]
    asked: list[int]


class Solver(ABC):
    """`choice` is whether it has choice rules, and `passes` are the work-arounds that it needs.

    With `takes_ground` it has a way in for clauses. Without `is_cautious`, `cautious` gives something else.
    """

    name: str
    choice = False
    takes_ground = False
    is_cautious = True
    passes: tuple[Callable[[Program], Program], ...] = ()

    @abstractmethod
    def version(self) -> str:
        """What is installed. Raises SolverError, with what to do, if nothing usable is."""

    @abstractmethod
    def cautious(self, program: str, facts: str, arity: int, deadline: Deadline) -> Rows:
        """The cautious consequences of `answer`. The program has no directive and no query line."""

    def fitted(self, program: Program) -> Solver:
        """The solver with the settings that suit this program."""
        return self

    def entailed(self, ground: Ground, deadline: Deadline) -> list[int] | None:
        """The asked atoms that hold in every model, or None if there is none."""
        raise NotImplementedError

    def rows(self, printed: str, arity: int) -> list[tuple[str, ...]]:
        """Reads a list of `answer` atoms. Anything else in it is an error, never an empty result."""
        arguments = rf"\({','.join([f'({TERM})'] * arity)}\)" if arity else ""
        pattern = re.compile(rf"{ANSWER}{arguments}[,\s]*")
        if pattern.sub("", printed).strip():
            raise self.unreadable(printed)
        return [match.groups() for match in pattern.finditer(printed)]

    def unreadable(self, printed: str) -> SolverError:
        shown = " ".join(printed.split())[:200]
        return SolverError(f"{self.name} printed something that is not a result: {shown or 'nothing'}")


def query_line(arity: int) -> str:
    return f"{ANSWER}({','.join(f'X{number}' for number in range(arity))})?\n" if arity else f"{ANSWER}?\n"
