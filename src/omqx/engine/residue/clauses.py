"""Ground clauses as arrays, since there may be millions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy
from numpy.typing import NDArray

Integers = NDArray[numpy.signedinteger[Any]]
Flags = NDArray[numpy.bool_]


class Clauses(NamedTuple):
    """In each row, the weights of the true literals add up to at least its bound.

    Atoms count from 1, and a negative literal denies one. The first three arrays have an entry for each
    literal, sorted by `row`. A weight is 1, or else no less than the bound.
    """

    row: Integers
    literal: Integers
    weight: Integers
    bound: Integers

    @classmethod
    def of_matrix(cls, literals: Integers) -> Clauses:
        """A plain clause for each line, in which 0 is no literal."""
        rows, places = numpy.nonzero(literals)
        ones = numpy.ones(max(len(rows), len(literals)), numpy.int32)
        return cls(rows.astype(numpy.int32), literals[rows, places], ones[: len(rows)], ones[: len(literals)])

    @classmethod
    def guarded(cls, guards: Integers, bound: Integers, row: Integers, literal: Integers) -> Clauses:
        """For each row: its guard holds, or `bound` of its literals do."""
        rows = numpy.concatenate([numpy.arange(len(guards)), row]).astype(numpy.int32)
        weights = numpy.concatenate([bound, numpy.ones(len(row), numpy.int32)]).astype(numpy.int32)
        order = numpy.argsort(rows, kind="stable")
        literals = numpy.concatenate([guards, literal])[order]
        return cls(rows[order], literals, weights[order], bound.astype(numpy.int32)).of_rows(bound > 0)

    @classmethod
    def joined(cls, pieces: Sequence[Clauses]) -> Clauses:
        pieces = [cls.of_matrix(numpy.empty((0, 1), numpy.int64)), *pieces]
        starts = numpy.cumsum([0, *(len(piece.bound) for piece in pieces)]).tolist()
        shifted = (
            piece._replace(row=piece.row + start) for piece, start in zip(pieces, starts, strict=False)
        )
        return cls(*map(numpy.concatenate, zip(*shifted, strict=True)))

    @property
    def atom(self) -> Integers:
        return numpy.abs(self.literal)

    @property
    def atoms(self) -> int:
        """The length of an array by atom."""
        return int(self.atom.max(initial=0)) + 1

    @property
    def starts(self) -> Integers:
        """Where each row starts, and then the end."""
        return numpy.concatenate([[0], numpy.cumsum(numpy.bincount(self.row, minlength=len(self.bound)))])

    def renumbered(self) -> tuple[Clauses, Integers]:
        """With no gaps between the atoms, and the old number of each new one."""
        atom, size = self.atom, self.atoms
        if size <= 4 * len(atom) + 1:
            used = numpy.zeros(size, numpy.bool_)
            used[0] = used[atom] = True
            old, new = numpy.flatnonzero(used), (numpy.cumsum(used, dtype=numpy.int32) - 1)[atom]
        else:
            old = numpy.concatenate([[0], numpy.unique(atom)])
            new = numpy.searchsorted(old, atom).astype(numpy.int32)
        return self._replace(literal=numpy.where(self.literal < 0, -new, new)), old

    def of_rows(self, kept: Flags, literals: Flags | None = None) -> Clauses:
        """Just those rows, and of their literals just those."""
        literals = kept[self.row] if literals is None else literals & kept[self.row]
        row = (numpy.cumsum(kept, dtype=numpy.int32) - 1)[self.row[literals]]
        return Clauses(row, self.literal[literals], self.weight[literals], self.bound[kept])

    def sums(self, literals: Flags) -> Integers:
        """For each row, the weight of those literals."""
        weights = numpy.bincount(self.row[literals], self.weight[literals], len(self.bound))
        return weights.astype(numpy.int32)
