"""Decides most asked atoms of a large problem with an incremental SAT solver, within a budget.

An ASP solver in cautious mode changes its model by the least that refutes one more atom, and starts afresh
after each proof. Both take quadratic time. Here each model tries to refute all that are left, and a proof
starts at its atom.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy
from pysat.solvers import Minicard

from omqx.engine.residue.clauses import Clauses, Flags
from omqx.runtime.deadline import Deadline

# One search for a model may take so many slices of so many conflicts. The deadline is checked between them.
_SLICES, _CONFLICTS = 50, 1000
_PROPAGATIONS_FOR_A_PROOF = 50_000
# Searches that bring nothing, after which their kind is given up.
_IDLE_MODELS, _IDLE_PROOFS = 2, 20


class Sieved(NamedTuple):
    """`has_model` is None if unknown. An asked atom that is neither `certain` nor `open` is refuted."""

    has_model: bool | None
    certain: Flags
    open: Flags


def sieve(clauses: Clauses, asked: Flags, deadline: Deadline) -> Sieved:
    left, certain = asked.copy(), numpy.zeros_like(asked)

    random = numpy.random.RandomState(0)

    def refute() -> int:
        model = numpy.array(solver.get_model()[: len(asked) - 1])
        before = int(left.sum())
        left[-model[model < 0]] = False
        return before - int(left.sum())

    with Minicard() as solver:
        fresh = _add(solver, clauses, len(asked))
        idle = models = 0
        while not models or (idle < _IDLE_MODELS and left.any()):
            # The newest atoms are decided first. So each of these makes one asked atom false, if it can.
            wishes = range(fresh, fresh := fresh + int(left.sum()))
            for wish, atom in zip(wishes, random.permutation(numpy.flatnonzero(left)).tolist(), strict=True):
                solver.add_clause([-wish, -atom])
            solver.set_phases([*range(-1, -wishes.start, -1), *wishes])
            if not (found := _search(solver, deadline)):
                return Sieved(True if models else found, certain, left)
            models += 1
            idle += refute() * 100 <= left.sum()
        patience = _IDLE_PROOFS
        for atom in numpy.flatnonzero(left).tolist():
            if not left[atom]:
                continue
            deadline.check()
            if patience > 0:
                solver.prop_budget(_PROPAGATIONS_FOR_A_PROOF)
                found = solver.solve_limited([-atom], expect_interrupt=True)
                patience -= found is None
            else:
                found = None if solver.propagate([-atom])[0] else False
            if found:
                refute()
            elif found is not None:
                left[atom], certain[atom] = False, True
                solver.add_clause([atom])
    return Sieved(True, certain, left)


def _search(solver: Any, deadline: Deadline) -> bool | None:
    for _ in range(_SLICES):
        deadline.check()
        solver.conf_budget(_CONFLICTS)
        if (found := solver.solve_limited(expect_interrupt=True)) is not None:
            solver.conf_budget(-1)
            return bool(found)
    return None


def _add(solver: Any, clauses: Clauses, fresh: int) -> int:
    """Minicard counts without weights, so a guard of weight k is k new atoms that each imply it.

    Gives the first atom that is still unused.
    """
    starts, literals, add = clauses.starts.tolist(), clauses.literal.tolist(), solver.add_clause
    for start, end, bound in zip(starts, starts[1:], clauses.bound.tolist(), strict=False):
        if bound == 1:
            add(literals[start:end])
            continue
        pairs = list(zip(literals[start:end], clauses.weight[start:end].tolist(), strict=True))
        guards = [literal for literal, weight in pairs if weight >= bound]
        counted = [literal for literal, weight in pairs if weight < bound]
        for _ in range(bound if guards else 0):
            add([-fresh, *guards])
            counted.append(fresh)
            fresh += 1
        solver.add_atmost([-literal for literal in counted], len(counted) - bound)
    return fresh
