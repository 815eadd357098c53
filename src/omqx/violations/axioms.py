"""The axioms of a conflict. A rule that the rewriting learned names only one of those behind it.

Only a proof lets an axiom go. So when the trials run out, the axioms that are left still make the conflict,
though some may be spare.
"""

from __future__ import annotations

from dataclasses import replace

from omqx.explanation.minimal import with_minimal_axioms
from omqx.explanation.subproblem import Subproblem, Trials
from omqx.subsets import minimal
from omqx.violations.setting import Conflict, Groundwork, split

_MOST_FACTS = 60_000
# The sum of the sizes of all trials, where each counts as 16,000 facts and a statement as 5.
_WORK, _OVERHEAD, _STATEMENT = 2_000_000, 16_000, 5
# A longer list than this would tell nobody anything.
_MOST_AXIOMS = 30


class _FewTrials(Trials):
    """Proofs of a contradiction by the program alone, since the search for a real model may take long."""

    def __init__(self, work: Groundwork) -> None:
        super().__init__(replace(work.kb.reasoner, rewriting="compact"), work.fixed.whole)
        self.reasoner = replace(self.reasoner, effort=replace(self.reasoner.effort, facts=-1))
        self.left, self._size = _WORK, _OVERHEAD + work.fixed_size

    def forces(self, part: Subproblem) -> bool:
        if self.left < 0:
            return False
        self.left -= self._size + _STATEMENT * len(part.statements)
        return super().forces(part)


class AxiomFinder:
    def __init__(self, work: Groundwork) -> None:
        self._work, self._statements = work, [s for s in work.kb.statements if s.axioms]
        self._trials = _FewTrials(work) if work.fixed_size <= _MOST_FACTS else None

    def completed(self, conflict: Conflict) -> Conflict:
        """As it is, if the reasoner cannot do better."""
        trials = self._trials
        if trials is None or 100 * len(conflict.facts) > _MOST_FACTS:
            return conflict
        fixed = self._work.fixed
        whole = replace(fixed, facts=[*fixed.facts, *conflict.facts], statements=self._statements)
        part = replace(whole, statements=list(conflict.statements), closed=list(conflict.closed))
        if not (conflict.statements and trials.forces(part)):
            if not trials.forces(whole):
                return conflict
            part = with_minimal_axioms(trials, whole)
            if len(pieces := [piece for s in part.statements for piece in split(s)]) <= _MOST_AXIOMS:
                part = replace(part, statements=pieces)
        if len(part.statements) <= _MOST_AXIOMS:
            part = with_minimal_axioms(trials, part)
        elif conflict.statements:
            return conflict
        if self._work.trusted and not conflict.facts:
            needed = minimal(part.facts, lambda some: trials.forces(replace(part, facts=some)))
            conflict = conflict._replace(trusted=tuple(needed) if len(needed) <= _MOST_AXIOMS else ())
        unlisted = conflict.unlisted if conflict.unlisted in part.closed else None
        return conflict._replace(
            statements=tuple(part.statements), closed=tuple(part.closed), unlisted=unlisted
        )
