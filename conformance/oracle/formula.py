"""Propositional formulas on a SAT solver. A formula is the solver's literal for it, so minus is "not"."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Self

from pysat.solvers import Glucose4

TRUE, FALSE = 1, -1

_MOST_CONFLICTS = 30_000


class GaveUpError(Exception):
    """The search took too long, as it may where a model just fails to fit."""


def truth(value: bool) -> int:
    return TRUE if value else FALSE


class Formula:
    def __init__(self) -> None:
        self._solver = Glucose4()
        self._numbers = count(TRUE + 1)
        self._variables: dict[object, int] = {}
        self._solver.add_clause([TRUE])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def exist(self, *assumptions: int) -> bool:
        self._solver.conf_budget(_MOST_CONFLICTS)
        if (found := self._solver.solve_limited(assumptions)) is None:
            raise GaveUpError
        return bool(found)

    def variable(self, *key: object) -> int:
        return self._variables.get(key) or self._variables.setdefault(key, next(self._numbers))

    def require(self, *clause: int) -> None:
        if TRUE not in clause:
            self._solver.add_clause(clause or [FALSE])

    def all(self, formulas: Iterable[int]) -> int:
        parts = frozenset(formulas) - {TRUE}
        if FALSE in parts or len(parts) < 2:
            return FALSE if FALSE in parts else next(iter(parts), TRUE)
        if parts not in self._variables:
            whole = self._variables[parts] = next(self._numbers)
            for part in parts:
                self._solver.add_clause((-whole, part))
            self._solver.add_clause([whole, *[-part for part in parts]])
        return self._variables[parts]

    def any(self, formulas: Iterable[int]) -> int:
        return -self.all([-formula for formula in formulas])

    def tallied(self, tally: list[int], formula: int) -> list[int]:
        """`tally[n]` says that at least n formulas hold. This counts one more."""
        return [
            TRUE,
            *(self.any([tally[n], self.all([tally[n - 1], formula])]) for n in range(1, len(tally))),
        ]

    def at_least(self, least: int, formulas: Iterable[int]) -> int:
        if least == 1:
            return self.any(formulas)
        tally = [TRUE] + [FALSE] * least
        for formula in formulas:
            tally = tally if formula == FALSE else self.tallied(tally, formula)
        return tally[least]
