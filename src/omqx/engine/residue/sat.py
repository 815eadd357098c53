"""Decides most asked atoms of a large problem with a SAT solver, and leaves the hard ones.

An ASP solver in cautious mode changes its model by the least that refutes one more atom, and starts afresh
after each proof. Both take quadratic time.
"""

from __future__ import annotations

from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy
from pysat.process import Processor
from pysat.solvers import Minicard

from omqx.engine.residue.clauses import Clauses, Flags
from omqx.runtime.deadline import Deadline

# One search for a model may take so many slices of so many conflicts. The deadline is checked between them.
_SLICES, _CONFLICTS = 50, 1000
_PROPAGATIONS_FOR_A_PROOF = 50_000
# Searches that bring nothing, after which their kind is given up.
_IDLE_MODELS, _IDLE_PROOFS = 2, 20


class Backbone(NamedTuple):
    """`has_model` is None if unknown. An asked atom that is neither `certain` nor `open` is refuted."""

    has_model: bool | None
    certain: Flags
    open: Flags


def resolve(clauses: Clauses, asked: Flags) -> Clauses:
    """Resolves atoms away where that makes the clauses no more. Models stay the same on the asked atoms.

    It proves what needs only a few case splits near each atom, and a large component often falls apart.
    """
    plain, counting = clauses.of_rows(clauses.bound == 1), clauses.of_rows(clauses.bound > 1)
    kept = asked.copy()
    kept[counting.atom] = True
    literals = plain.literal.tolist()
    with Processor() as processor:
        for start, end in pairwise(plain.starts.tolist()):
            processor.add_clause(literals[start:end])
        frozen = numpy.unique(plain.atom[kept[plain.atom]]).tolist()
        result = processor.process(rounds=1, probehbr=False, vivify=False, freeze=frozen)
    rows = result.clauses if result.status else [[1], [-1]]
    row = numpy.repeat(numpy.arange(len(rows), dtype=numpy.int32), list(map(len, rows)))
    literal = numpy.fromiter(chain.from_iterable(rows), numpy.int32)
    return Clauses.joined(
        [Clauses(row, literal, numpy.ones_like(row), numpy.ones(len(rows), numpy.int32)), counting]
    )


def backbone(clauses: Clauses, asked: Flags, deadline: Deadline) -> Backbone:
    """The asked atoms that hold in every model, as far as that is quick to find.

    Each model tries to refute all asked atoms that are left, and each proof starts at its atom.
    """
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
                return Backbone(True if models else found, certain, left)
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
    return Backbone(True, certain, left)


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
