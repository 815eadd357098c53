"""Whether unique names alone make the input inconsistent, which OWL itself would not assume."""

from __future__ import annotations

from omqx.errors import RefusedError, SolverError
from omqx.knowledge.base import KnowledgeBase
from omqx.model.concepts import Role
from omqx.model.query import Branch, Query, Repeat, RoleAtom
from omqx.model.terms import Var
from omqx.results.naming import display_names

_LEAST_SECONDS, _MOST_SECONDS = 3, 10
_MOST_FACTS = 1_000_000
_WAY_OUT = "if two names may denote one thing, as in OWL, pass --no-unique-names"


def clash_of_names(kb: KnowledgeBase) -> str | None:
    """What to tell the user of an inconsistent input, if anything. This is advice, so its time is bounded."""
    if not kb.unique_names:
        return None
    unknown = f"omqx could not tell whether unique names cause the inconsistency; {_WAY_OUT}"
    if sum(kb.store.sizes.values()) > _MOST_FACTS:
        return unknown
    try:
        relaxed = _bounded(kb).but(unique_names=False)
        verdict = relaxed.reasoner.decide(relaxed.problem(None), relaxed.store)
    except (RefusedError, SolverError, MemoryError):
        return unknown
    if verdict.answers is None:
        return None
    finding = "would be consistent" if verdict.complete and not kb.losses else "might be consistent"
    return f"the input {finding} without unique names{_example(kb)}; {_WAY_OUT}"


def _bounded(kb: KnowledgeBase) -> KnowledgeBase:
    """About as long again as the call has taken, and well within its own limit."""
    deadline = kb.reasoner.deadline
    seconds, left = min(max(_LEAST_SECONDS, deadline.elapsed()), _MOST_SECONDS), deadline.remaining()
    return kb.but(timeout=seconds if left is None else min(seconds, left / 3))


def _forced_together(kb: KnowledgeBase) -> tuple[str, str] | None:
    """Two names that certainly denote one thing. A path of no steps joins just those, whatever its role."""
    x, y = Var("x"), Var("y")
    same = RoleAtom(Repeat(Role("urn:omqx:unused"), optional=True, many=False), x, y)
    problem = kb.but(unique_names=False).problem(Query(("x", "y"), (Branch((x, y), (same,)),)))
    rows = kb.reasoner.decide(problem, kb.store).answers or ()
    pairs = ((str(first), str(second)) for first, second in rows if first != second)
    return min((pair for pair in pairs if kb.aliases.keys().isdisjoint(pair)), default=None)


def _example(kb: KnowledgeBase) -> str:
    from omqx.explanation.minimal import clashing_names

    try:
        pair = _forced_together(_bounded(kb)) or clashing_names(_bounded(kb))
    except (RefusedError, SolverError, MemoryError):
        return ""
    if not pair:
        return ""
    shown = display_names(pair, kb.inputs.names.label, kb.inputs.names.prefixed, quoted=True)
    first, second = sorted(shown.values(), key=lambda name: name.lstrip("'"))
    return f", which keep {first} and {second} apart"
