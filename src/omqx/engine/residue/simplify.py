"""Settles the ground atoms that need no search."""

from __future__ import annotations

from typing import NamedTuple

import numpy

from omqx.engine.residue.clauses import Clauses, Flags, Integers

# Each round reads all that is left. After so many that gain little, the solver is quicker.
_POOR_ROUNDS = 4


class Simplified(NamedTuple):
    """What is `left`, the atoms that are `forced` to hold, and the rows of the input that `failed`."""

    left: Clauses
    forced: Flags
    failed: Integers


def simplify(clauses: Clauses, asked: Flags) -> Simplified:
    """Keeps whether there is a model, and which `asked` atoms hold in all.

    A literal is forced if its row cannot reach the bound without it. An atom that is only ever denied can
    be made false in any model, and one that is never denied true, with no change to the others. The second
    would hide whether the atom has to be true, so it is not done to an asked one.
    """
    value = numpy.zeros(len(asked), numpy.int8)
    rows, failed, poor = numpy.arange(len(clauses.bound)), [], 0
    while True:
        before = len(clauses.literal)
        state = value[clauses.atom] * numpy.sign(clauses.literal).astype(numpy.int8)
        clauses = clauses._replace(bound=clauses.bound - clauses.sums(state > 0))
        slack = clauses.sums(state == 0) - clauses.bound
        failed.append(rows[slack < 0])
        kept = (clauses.bound > 0) & (slack >= 0)
        clauses, rows, slack = clauses.of_rows(kept, state == 0), rows[kept], slack[kept]
        poor += (before - len(clauses.literal)) * 20 < before
        if poor > _POOR_ROUNDS or not len(rows):
            break
        affirmed, denied = numpy.zeros((2, len(asked)), numpy.bool_)
        affirmed[clauses.literal[clauses.literal > 0]] = denied[-clauses.literal[clauses.literal < 0]] = True
        lacking, spare = denied & ~affirmed, affirmed & ~denied & ~asked
        forced = clauses.literal[clauses.weight > slack[clauses.row]]
        if not (len(forced) or lacking.any() or spare.any()):
            break
        value[lacking], value[spare] = -1, 1
        value[numpy.abs(forced)] = numpy.sign(forced)  # If both signs are forced, one row fails next.
    return Simplified(clauses, (value > 0) & asked, numpy.concatenate(failed))
