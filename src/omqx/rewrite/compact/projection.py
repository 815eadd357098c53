"""Projects a child's clauses onto its parent.

Each clause has an inner part, about the child, and an outer part, about the parent and the global
names. Wherever some inner parts contradict each other, one of their outer parts must be true.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

from omqx.normal.propositional import TRUE, Implication, Literals
from omqx.rewrite.compact.budget import Meter

if TYPE_CHECKING:
    from omqx.rewrite.compact.sat import SatProjector


_MANY_REASONS = 64


class Projector:
    """`valid` is the growing list of clauses that every parent satisfies."""

    def __init__(self, valid: list[Literals], meter: Meter) -> None:
        self._valid = valid
        self._meter = meter
        self._sat: SatProjector | None = None

    def project(self, problem: list[Implication], parent: list[int]) -> Iterator[Literals]:
        """Clauses over the outer literals, such that a parent that has the literals `parent` and satisfies
        them can have the child. The caller adds each to `valid` before it asks for the next.
        """
        if all(len(implication.head) <= 1 for implication in problem):
            clauses = _saturate(problem, self._meter)
            if clauses is not None:
                return iter(clauses)
        from omqx.rewrite.compact.sat import SatProjector

        self._sat = self._sat or SatProjector(self._valid, self._meter)
        return self._sat.project(problem, parent)


def _saturate(problem: list[Implication], meter: Meter) -> list[Literals] | None:
    """Horn clauses need no search: each name gets the minimal sets of outer literals that force it.

        B1 unless O1   …   Bn unless On      B1 ⊓ … ⊓ Bn ⊑ B unless O
        ──────────────────────────────────────────────────────────────
                         B unless O1 ∪ … ∪ On ∪ O

    None if a name has too many reasons. The SAT solver then does better, as it knows which of them a
    parent can have together.
    """
    using: defaultdict[int, list[Implication]] = defaultdict(list)
    for implication in problem:
        for name in implication.body:
            using[name].append(implication)
    reasons: defaultdict[int, list[Literals]] = defaultdict(list)
    clashes: list[Literals] = []
    queue: deque[tuple[int, Literals]] = deque([(TRUE, frozenset())])
    while queue:
        name, reason = queue.popleft()
        if not _add_minimal(reasons[name], reason):
            continue
        if len(reasons[name]) > _MANY_REASONS:
            return None
        for body, head, outer in using.get(name, ()):
            combined = [reason | outer]
            for other in body - {name}:
                combined = [first | second for first in combined for second in reasons[other]]
                if len(combined) > _MANY_REASONS**2:
                    return None
            if len(combined) > 1:
                meter.spend(len(combined))
            for result in combined:
                if any(-literal in result for literal in result):
                    continue
                if not head:
                    meter.spend(len(clashes) // 8)
                    _add_minimal(clashes, result)
                for conclusion in head:
                    # Unconditional facts go first, which saves deriving their weaker forms.
                    (queue.append if result else queue.appendleft)((conclusion, result))
    return sorted(clashes, key=len)


def _add_minimal(sets: list[Literals], new: Literals) -> bool:
    if any(known <= new for known in sets):
        return False
    sets[:] = [known for known in sets if not new < known]
    sets.append(new)
    return True


def reaching_out(implications: list[Implication]) -> list[Implication]:
    """The implications that can take part in a contradiction. The others hold if their head is made true."""
    concluding: defaultdict[int, list[Implication]] = defaultdict(list)
    for implication in implications:
        for name in implication.head:
            concluding[name].append(implication)
    kept = [implication for implication in implications if not implication.head]
    relevant: set[int] = set()
    for implication in kept:
        for name in implication.body - relevant:
            relevant.add(name)
            kept += [other for other in concluding.get(name, ()) if other.head <= relevant]
    return kept
