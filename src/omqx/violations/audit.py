"""What the commands say of an inconsistent knowledge base: all its violations, or only how many there are."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

from omqx.errors import RefusedError, SolverError
from omqx.knowledge.base import KnowledgeBase
from omqx.model.facts import Fact
from omqx.results.text import counted
from omqx.results.violations import Audit
from omqx.violations.find import BRIEF, findings_of
from omqx.violations.names import advice_on_names
from omqx.violations.report import violations_of
from omqx.violations.setting import Findings, Groundwork


def audit(kb: KnowledgeBase, has_model: bool) -> Audit:
    """With a model, the violations are the cells that do not fit. A failure does not cost the verdict."""
    try:
        work = Groundwork(_with_share_of_time(kb, 0.8))
        found = Findings() if has_model else findings_of(work)
        violations = violations_of(work, found.conflicts)
        warnings = [advice] if (advice := advice_on_names(work, found.conflicts)) else []
    except (RefusedError, SolverError) as error:
        return Audit((), False, [f"the violations are not listed: {error.message}"])
    if found.shortfall:
        doubt = "; and a listed fact may not be needed for its violation" if found.may_list_spare else ""
        warnings.append(f"there may be more violations, since {found.shortfall}{doubt}")
    return Audit(violations, not found.shortfall, warnings)


def _with_share_of_time(kb: KnowledgeBase, share: float) -> KnowledgeBase:
    """Of the user's own limit, if there is one."""
    left = kb.reasoner.deadline.remaining()
    return kb if left is None else kb.but(timeout=left * share)


class Glance(NamedTuple):
    """`tally` says how many violations there are, and is empty if that is not known.

    `sample` are the facts of one of them.
    """

    tally: str = ""
    advice: str | None = None
    sample: list[Fact] | None = None
    is_hopeless: bool = False


_GLANCES: WeakKeyDictionary[KnowledgeBase, Glance] = WeakKeyDictionary()


def glance(kb: KnowledgeBase) -> Glance:
    """For a message, which must not cost the verdict."""
    if kb not in _GLANCES:
        try:
            _GLANCES[kb] = _glance(_with_share_of_time(kb, 0.5))
        except (RefusedError, SolverError, MemoryError):
            _GLANCES[kb] = Glance()
    return _GLANCES[kb]


def _glance(kb: KnowledgeBase) -> Glance:
    if kb.set_aside:  # The facts that are left have a model, so the query has added the clash.
        return Glance()
    work = Groundwork(kb)
    found = findings_of(work, BRIEF)
    if found.is_hopeless or not found.conflicts:
        return Glance(is_hopeless=found.is_hopeless)
    count = counted(len(found.conflicts), "violation")
    first = min(
        found.conflicts, key=lambda conflict: (len(conflict.facts), sorted(map(repr, conflict.facts[:9])))
    )
    return Glance(
        f"at least {count}" if found.shortfall else count,
        advice_on_names(work, found.conflicts),
        sorted(first.facts, key=repr),
    )
