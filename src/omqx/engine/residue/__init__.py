"""The consequences of ground clauses: simplified, split, and each kind of component solved once."""

from __future__ import annotations

import itertools
from functools import partial
from typing import NamedTuple

import numpy

from omqx.engine.algebra import Algebra
from omqx.engine.residue.clauses import Clauses, Flags
from omqx.engine.residue.components import Distinct, distinct
from omqx.engine.residue.program import entailed
from omqx.engine.residue.simplify import simplify
from omqx.engine.shortcuts import Shortcuts
from omqx.engine.store import Run
from omqx.runtime import progress
from omqx.solve.solver import Ground

# Further calls of the solver to find out which components have no model.
_BISECTIONS = 40


class Outcome(NamedTuple):
    """With a model, `atoms` are the asked ones that hold in all. Without, the components that these atoms
    are in have none together.
    """

    has_model: bool
    atoms: Flags


def solve(
    clauses: Clauses, asked: Flags, run: Run, algebra: Algebra, shortcuts: Shortcuts, locate: bool = False
) -> Outcome:
    """With `locate` it is worth some work to blame few atoms for a failure."""
    progress.report("simplifying the ground program")
    left, certain, failed = simplify(clauses, asked)
    if len(left.literal) < len(clauses.literal):
        shortcuts.took("propagated")
    if len(failed):
        blamed = numpy.zeros(len(asked), numpy.bool_)
        blamed[clauses.atom[numpy.isin(clauses.row, failed)]] = True
        return Outcome(False, blamed)
    if not len(left.bound):
        return Outcome(True, certain)
    run.deadline.check()
    kinds = distinct(left, asked)
    if kinds.components > 1:
        shortcuts.took("components")
    if kinds.components >= len(kinds.row_starts):
        shortcuts.took("equal-components")
    has_model, atoms = _solve_kinds(kinds, asked, run, algebra, shortcuts.batch, _BISECTIONS * locate)
    return Outcome(has_model, atoms[kinds.twin] | (certain & has_model))


def _solve_kinds(
    kinds: Distinct, asked: Flags, run: Run, algebra: Algebra, batch: int, patience: int
) -> Outcome:
    starts = kinds.clauses.starts
    wanted, certain, blamed = numpy.zeros((3, kinds.atom_starts[-1]), numpy.bool_)
    wanted[kinds.twin[asked]] = True

    def ground(first: int, end: int) -> Ground:
        (top, bottom), (low, high) = kinds.row_starts[[first, end]], kinds.atom_starts[[first, end]]
        literal = kinds.clauses.literal[starts[top] : starts[bottom]]
        return Ground(
            int(high - low),
            (starts[top : bottom + 1] - starts[top]).tolist(),
            (literal - numpy.sign(literal) * (low - 1)).tolist(),
            kinds.clauses.weight[starts[top] : starts[bottom]].tolist(),
            kinds.clauses.bound[top:bottom].tolist(),
            (numpy.flatnonzero(wanted[low:high]) + 1).tolist(),
        )

    # Independent parts in one call cost the solver more than their sum, so batches are of modest size.
    # A large component spans a multiple of that size, and so is both the first and the last of its batch.
    sizes = starts[kinds.row_starts] // batch
    crossing = numpy.flatnonzero(numpy.diff(sizes))
    cuts = numpy.unique(numpy.concatenate([[0, len(sizes) - 1], crossing, crossing + 1])).tolist()
    ranges = list(itertools.pairwise(cuts))
    solver = partial(entailed, run.solver, run.emitter, run.deadline)
    while ranges:
        halves = []
        results = algebra.map(solver, [ground(*span) for span in ranges])
        for done, ((first, end), atoms) in enumerate(zip(ranges, results, strict=True)):
            progress.report(f"solving with {run.solver.name}", done, len(ranges))
            if atoms is not None:
                certain[numpy.array(atoms, numpy.int64) + kinds.atom_starts[first] - 1] = True
            elif end - first > 1 and (patience := patience - 2) >= 0:
                halves += [(first, (first + end) // 2), ((first + end) // 2, end)]
            else:
                blamed[kinds.atom_starts[first] : kinds.atom_starts[end]] = True
        ranges = halves
    return Outcome(False, blamed) if blamed.any() else Outcome(True, certain)
