"""A search order for clingo that proves answers by case splits in time linear in their number.

Left alone, the solver decides every other atom again after each answer that it proves. The sweep takes
each answer once: it assumes it false, and tries the cases of its individuals. If all fail, the solver
has learned the answer for good. Only the order of decisions changes, never the result.
"""

from __future__ import annotations

import re
from collections import defaultdict

import clingo

from omqx.ir import ANSWER

_CASE_SPLIT = re.compile(r"^1 \{ ([^\n]*; [^\n]*) \}", re.MULTILINE)


def split_predicates(program: str) -> list[str]:
    """The unary predicates among which a choice rule picks."""
    return sorted(
        {name for head in _CASE_SPLIT.findall(program) for name in re.findall(r"(\w+)\(\w+\)", head)}
    )


class Sweep(clingo.Propagator):
    """It must be registered before the first search, and does nothing until it is given `predicates`."""

    def __init__(self, arity: int) -> None:
        self.predicates: list[str] = []
        self._arity = arity
        # For each answer still to try, last first: its literal, and those of its cases.
        self._pending: list[tuple[int, list[int]]] = []

    def init(self, init: clingo.PropagateInit) -> None:
        if not self.predicates:
            return
        cases: defaultdict[clingo.Symbol, list[int]] = defaultdict(list)
        for predicate in self.predicates:
            for atom in init.symbolic_atoms.by_signature(predicate, 1):
                cases[atom.symbol.arguments[0]].append(init.solver_literal(atom.literal))
        for atom in init.symbolic_atoms.by_signature(ANSWER, self._arity):
            if own := [case for individual in atom.symbol.arguments for case in cases.get(individual, ())]:
                self._pending.append((init.solver_literal(atom.literal), own))

    def decide(self, thread_id: int, assignment: clingo.Assignment, fallback: int) -> int:
        while self._pending:
            answer, cases = self._pending[-1]
            value = assignment.value(answer)
            if value is None:
                return -answer
            for case in () if value else cases:
                if assignment.value(case) is None:
                    return case
            self._pending.pop()
        return fallback
