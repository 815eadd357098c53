"""The consequences of ground clauses: simplified, split, and each kind of component solved once."""

from __future__ import annotations

import itertools
from functools import partial
from typing import NamedTuple

import numpy

from omqx.emit.emitter import Emitter
from omqx.engine.algebra import Algebra
from omqx.engine.residue.clauses import Clauses, Flags
from omqx.engine.residue.components import Distinct, around, distinct
from omqx.engine.residue.program import entailed
from omqx.engine.residue.simplify import simplify
from omqx.engine.shortcuts import Shortcuts
from omqx.engine.store import Run
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline
from omqx.solve.solver import Ground, Solver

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
    has_model, atoms = _solve_kinds(kinds, asked, run, algebra, shortcuts, _BISECTIONS * locate)
    return Outcome(has_model, atoms[kinds.twin] | (certain & has_model))


def _solve_kinds(
    kinds: Distinct, asked: Flags, run: Run, algebra: Algebra, shortcuts: Shortcuts, patience: int
) -> Outcome:
    starts = kinds.clauses.starts
    wanted, certain, blamed = numpy.zeros((3, kinds.atom_starts[-1]), numpy.bool_)
    wanted[kinds.twin[asked]] = True

    def part(first: int, end: int) -> tuple[Clauses, Flags]:
        (top, bottom), (low, high) = kinds.row_starts[[first, end]], kinds.atom_starts[[first, end]]
        row, literal, weight = (array[starts[top] : starts[bottom]] for array in kinds.clauses[:3])
        shifted = literal - numpy.sign(literal) * (low - 1)
        clauses = Clauses(row - top, shifted, weight, kinds.clauses.bound[top:bottom])
        return clauses, numpy.concatenate([[False], wanted[low:high]])

    # Independent parts in one call cost the solver more than their sum, so batches are of modest size.
    # A large component spans a multiple of that size, and so is both the first and the last of its batch.
    sizes = starts[kinds.row_starts] // shortcuts.batch
    crossing = numpy.flatnonzero(numpy.diff(sizes))
    cuts = numpy.unique(numpy.concatenate([[0, len(sizes) - 1], crossing, crossing + 1])).tolist()
    ranges = list(itertools.pairwise(cuts))
    solver = partial(_certain, run.solver, run.emitter, run.deadline, shortcuts.sieve)
    while ranges:
        halves = []
        parts = [part(*span) for span in ranges]
        if any(len(clauses.literal) > shortcuts.sieve for clauses, _ in parts):
            shortcuts.took("sieved")
        results = algebra.map(solver, parts)
        for done, ((first, end), atoms) in enumerate(zip(ranges, results, strict=True)):
            progress.report(f"solving with {run.solver.name}", done, len(ranges))
            if atoms is not None:
                certain[kinds.atom_starts[first] : kinds.atom_starts[end]] = atoms[1:]
            elif end - first > 1 and (patience := patience - 2) >= 0:
                halves += [(first, (first + end) // 2), ((first + end) // 2, end)]
            else:
                blamed[kinds.atom_starts[first] : kinds.atom_starts[end]] = True
        ranges = halves
    return Outcome(False, blamed) if blamed.any() else Outcome(True, certain)


def _certain(
    solver: Solver, emitter: Emitter, deadline: Deadline, sieve_from: int, part: tuple[Clauses, Flags]
) -> Flags | None:
    """None if there is no model. On a cluster, this runs on an executor."""
    clauses, asked = part
    certain = numpy.zeros_like(asked)
    if len(clauses.literal) > sieve_from:
        from omqx.engine.residue.sieve import sieve

        has_model, certain, asked = sieve(clauses, asked, deadline)
        if has_model is False:
            return None
        if has_model:
            proved = Clauses.of_matrix(numpy.flatnonzero(certain)[:, None])
            clauses, forced, _ = simplify(Clauses.joined([clauses, proved]), asked)
            certain |= forced
            clauses = clauses.of_rows(around(clauses, asked)[clauses.atom[clauses.starts[:-1]]])
            if not len(clauses.bound):
                return certain
    clauses, old = clauses.renumbered()
    lists = (clauses.starts, clauses.literal, clauses.weight, clauses.bound, numpy.flatnonzero(asked[old]))
    atoms = entailed(solver, emitter, deadline, Ground(len(old) - 1, *(array.tolist() for array in lists)))
    if atoms is None:
        return None
    certain[old[atoms]] = True
    return certain
