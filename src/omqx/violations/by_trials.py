"""Conflicts by asking the reasoner about subsets of the facts. It works for any ontology, on little data."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from omqx.model.equality import merged_facts
from omqx.model.facts import Fact
from omqx.subsets import cover, is_minimal
from omqx.violations.setting import Conflict, Findings, Groundwork

# What a trial costs beside its facts, and what a statement costs, in facts.
_OVERHEAD, _STATEMENT = 1500, 30
_FEW = 40


class TrialSearch:
    """`work` bounds the sum of the sizes of all trials."""

    def __init__(self, groundwork: Groundwork, work: int) -> None:
        self._groundwork, self._work = groundwork, work
        self._cost = _OVERHEAD + groundwork.fixed_size + _STATEMENT * len(groundwork.pieces)
        self._test = cache(self._is_inconsistent)

    def improved(self, found: Findings) -> Findings:
        """Proves what it can of the `unproved`, and then looks for other conflicts."""
        size = self._groundwork.kb.inputs.facts.count()
        if self._cost > self._work:
            return found
        if self._test(frozenset()):
            return Findings([Conflict(())])
        conflicts, unproved = list(found.conflicts), []
        for conflict in found.unproved:
            facts = frozenset(conflict.facts)
            is_affordable = len(facts) == 1 or len(facts) <= min(_FEW, self._work // self._cost)
            if is_affordable and not conflict.is_joined and is_minimal(facts, self._test):
                conflicts.append(conflict)
            else:
                unproved.append(conflict)
        found = replace(found, conflicts=conflicts, unproved=unproved)
        # Nothing bounds the time of one trial, and on many facts they could only add a few conflicts.
        if size > _FEW and (conflicts or unproved):
            return found
        return self._with_more(found) if 10 * (self._cost + size) <= self._work else found

    def _with_more(self, found: Findings) -> Findings:
        kb = self._groundwork.kb
        fixed = set(self._groundwork.fixed.facts)
        stated = merged_facts(kb.inputs.facts.in_memory(), kb.aliases)
        facts = [fact for fact in dict.fromkeys(stated) if fact not in fixed]
        known = [conflict.facts for conflict in found.conflicts if not conflict.is_joined]
        more = cover(facts, self._test, self._work // (self._cost + len(facts)), known)
        conflicts = found.conflicts + _new(found, (Conflict(tuple(subset)) for subset in more.subsets))
        return Findings(conflicts) if more.exhaustive else replace(found, conflicts=conflicts)

    def _is_inconsistent(self, facts: frozenset[Fact]) -> bool | None:
        """None if the reasoner cannot tell."""
        trials, fixed = self._groundwork.trials, self._groundwork.fixed
        self._work -= self._cost + len(facts)
        part = replace(fixed, facts=[*fixed.facts, *sorted(facts, key=repr)])
        verdict = trials.verdict(part, trials.problem(part))
        if verdict.answers is None:
            return True
        return False if verdict.complete else None


def _new(found: Findings, conflicts: Iterable[Conflict]) -> list[Conflict]:
    """Without the parts of a joined one."""
    joined = [set(conflict.facts) for conflict in found.conflicts if conflict.is_joined]
    return [
        conflict for conflict in conflicts if not any(facts.issuperset(conflict.facts) for facts in joined)
    ]
