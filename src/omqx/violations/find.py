"""The conflicts of a knowledge base that is known to be inconsistent."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import chain

from omqx.engine.conflicts import Allowance
from omqx.engine.shortcuts import Shortcuts
from omqx.violations.by_rules import INEXACT, RuleSearch
from omqx.violations.by_trials import TrialSearch
from omqx.violations.setting import Findings, Groundwork

_STEPS_FOR_A_FACT = 3000
_LOSSES = "omqx could not use all of the input"
_SAME_AS = "omqx takes owl:sameAs as given, and a conflict may be about names that it joins"


@dataclass(frozen=True)
class Thoroughness:
    """How much work the engine may do, and the sum of the sizes of the trials. Neither counts seconds."""

    allowance: Allowance = field(default_factory=Allowance)
    trials: int = 2_000_000
    shortcuts: Shortcuts = field(default_factory=Shortcuts)


# For a message that only gives their number.
BRIEF = Thoroughness(Allowance(ground_rules=200_000, rounds=4, steps=500_000), trials=100_000)


def findings_of(work: Groundwork, thoroughness: Thoroughness | None = None) -> Findings:
    thoroughness = thoroughness or Thoroughness()
    # On a few facts, trials are quicker than a long search in the rules.
    steps = min(thoroughness.allowance.steps, _STEPS_FOR_A_FACT * (10 + work.kb.inputs.facts.count()))
    found = RuleSearch(work, replace(thoroughness.allowance, steps=steps), thoroughness.shortcuts).findings()
    if found.shortfall:
        thoroughness.shortcuts.took("trials")
        found = TrialSearch(work, thoroughness.trials).improved(found)
    if found.is_hopeless:
        return replace(found, shortfall=_SAME_AS if _joined_names(work) else None)
    found = replace(found, conflicts=list({frozenset(c.facts): c for c in found.conflicts}.values()))
    if found.shortfall == INEXACT or not found.conflicts:
        found = _with_unproved(found)
    if not found.conflicts:
        return replace(found, shortfall=found.shortfall or INEXACT)
    if work.kb.losses:
        return replace(found, shortfall=_LOSSES, may_list_spare=True)
    if not found.shortfall and (joined := _joined_names(work)):
        names = chain.from_iterable(fact.arguments for fact in found.suspects)
        return found if joined.isdisjoint(names) else replace(found, shortfall=_SAME_AS)
    return found


def _with_unproved(found: Findings) -> Findings:
    """Where no proof of minimality is to be had, a set that is inconsistent is more use than none."""
    suspects = found.suspects
    more = [conflict for conflict in found.unproved if not suspects.issuperset(conflict.facts)]
    return replace(found, conflicts=found.conflicts + more, unproved=more, may_list_spare=bool(more))


def _joined_names(work: Groundwork) -> set[str]:
    """Those of an owl:sameAs that is not trusted. Dropping it could make a conflict as well as end one."""
    kb = work.kb
    untrusted = (d for d in kb.inputs.documents if not kb.inputs.data.is_trusted(d))
    return {kb.aliases.get(row[0], row[0]) for document in untrusted for row in document.facts.same}
