"""The consequences of ground clauses: simplified, split, and each kind of component solved once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy

from omqx.emit.emitter import Emitter
from omqx.engine.residue.clauses import Clauses, Flags
from omqx.engine.residue.components import Distinct, around, distinct
from omqx.engine.residue.program import entailed
from omqx.engine.residue.simplify import simplify
from omqx.engine.shortcuts import Shortcuts
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline
from omqx.solve.solver import Ground, Solver

# Further calls of the solver to find out which components have no model.
_BISECTIONS = 40

Map = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]


class Consequences(NamedTuple):
    """With a model, `atoms` are the asked ones that hold in all. Without, the components that these atoms
    are in have none together.
    """

    has_model: bool
    atoms: Flags


@dataclass(frozen=True)
class Residue:
    """It travels to the executors of a cluster, which each solve some batches."""

    solver: Solver
    emitter: Emitter
    deadline: Deadline
    shortcuts: Shortcuts
    may_resolve: bool = True

    def solve(self, clauses: Clauses, asked: Flags, spread: Map = map, locate: bool = False) -> Consequences:
        """`spread` shares the batches out. With `locate` it is worth some work to blame few atoms."""
        progress.report("simplifying the ground program")
        left, certain, failed = simplify(clauses, asked)
        if len(left.literal) < len(clauses.literal):
            self.shortcuts.took("propagated")
        if len(failed):
            blamed = numpy.zeros(len(asked), numpy.bool_)
            blamed[clauses.atom[numpy.isin(clauses.row, failed)]] = True
            return Consequences(False, blamed)
        if not len(left.bound):
            return Consequences(True, certain)
        self.deadline.check()
        kinds = distinct(left, asked)
        if kinds.components > 1:
            self.shortcuts.took("components")
        if kinds.components >= len(kinds.row_starts):
            self.shortcuts.took("equal-components")
        has_model, atoms = self._solve_kinds(kinds, asked, spread, _BISECTIONS * locate)
        return Consequences(has_model, atoms[kinds.twin] | (certain & has_model))

    def _solve_kinds(self, kinds: Distinct, asked: Flags, spread: Map, patience: int) -> Consequences:
        starts = kinds.clauses.starts
        wanted, certain, blamed = numpy.zeros((3, kinds.atom_starts[-1]), numpy.bool_)
        wanted[kinds.twin[asked]] = True

        def batch(first: int, end: int) -> tuple[Clauses, Flags]:
            (top, bottom), (low, high) = kinds.row_starts[[first, end]], kinds.atom_starts[[first, end]]
            row, literal, weight = (array[starts[top] : starts[bottom]] for array in kinds.clauses[:3])
            shifted = literal - numpy.sign(literal) * (low - 1)
            clauses = Clauses(row - top, shifted, weight, kinds.clauses.bound[top:bottom])
            return clauses, numpy.concatenate([[False], wanted[low:high]])

        # Independent parts in one call cost a solver more than their sum, so batches are of modest size.
        # A component that spans a multiple of that size is a batch of its own, as each large one does.
        sizes = starts[kinds.row_starts] // self.shortcuts.batch
        crossing = numpy.flatnonzero(numpy.diff(sizes))
        cuts = {0, len(sizes) - 1, *crossing.tolist(), *(crossing + 1).tolist()}
        spans = list(pairwise(sorted(cuts)))
        while spans:
            halves = []
            results = spread(self._solve_batch, [batch(*span) for span in spans])
            for done, ((first, end), atoms) in enumerate(zip(spans, results, strict=True)):
                progress.report(f"solving with {self.solver.name}", done, len(spans))
                if atoms is not None:
                    certain[kinds.atom_starts[first] : kinds.atom_starts[end]] = atoms[1:]
                elif end - first > 1 and (patience := patience - 2) >= 0:
                    halves += [(first, (first + end) // 2), ((first + end) // 2, end)]
                else:
                    blamed[kinds.atom_starts[first] : kinds.atom_starts[end]] = True
            spans = halves
        return Consequences(False, blamed) if blamed.any() else Consequences(True, certain)

    def _solve_batch(self, batch: tuple[Clauses, Flags]) -> Flags | None:
        """The asked atoms that are certain, or None if there is no model."""
        clauses, asked = batch
        if len(clauses.literal) <= self.shortcuts.backbone:
            return self._ask_solver(clauses, asked)
        from omqx.engine.residue import sat

        if self.may_resolve and len(clauses.literal) > self.shortcuts.batch:
            self.shortcuts.took("resolved")
            has_model, certain = replace(self, may_resolve=False).solve(sat.resolve(clauses, asked), asked)
            return certain if has_model else None
        self.shortcuts.took("backbone")
        found, certain, asked = sat.backbone(clauses, asked, self.deadline)
        if found is False:
            return None
        if found and not asked.any():
            return certain
        if found:
            proved = Clauses.of_matrix(numpy.flatnonzero(certain)[:, None])
            clauses, forced, _ = simplify(Clauses.joined([clauses, proved]), asked)
            certain |= forced
            clauses = clauses.of_rows(around(clauses, asked)[clauses.atom[clauses.starts[:-1]]])
        rest = self._ask_solver(clauses, asked)
        return None if rest is None else certain | rest

    def _ask_solver(self, clauses: Clauses, asked: Flags) -> Flags | None:
        certain = numpy.zeros_like(asked)
        if not len(clauses.bound):
            return certain
        clauses, old = clauses.renumbered()
        arrays = (
            clauses.starts,
            clauses.literal,
            clauses.weight,
            clauses.bound,
            numpy.flatnonzero(asked[old]),
        )
        ground = Ground(len(old) - 1, *(array.tolist() for array in arrays))
        if (atoms := entailed(self.solver, self.emitter, self.deadline, ground)) is None:
            return None
        certain[old[atoms]] = True
        return certain
