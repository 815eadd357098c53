"""A knowledge base without its suspects, whose answers hold however the conflicts are repaired.

A repair is a largest consistent set of the facts. A fact is in every repair just if it is in no conflict.
"""

from __future__ import annotations

from dataclasses import replace

from omqx.errors import InputError, RefusedError
from omqx.knowledge import coverage
from omqx.knowledge.base import KnowledgeBase, SetAside
from omqx.model.closures import list_of, lists_in
from omqx.model.equality import merged_facts, unmerged_facts
from omqx.model.facts import Fact, Facts
from omqx.model.terms import is_blank, local_name
from omqx.results import Loss
from omqx.results.text import counted
from omqx.violations.find import Thoroughness, findings_of
from omqx.violations.setting import Findings, Groundwork


def without_suspects(kb: KnowledgeBase, thoroughness: Thoroughness | None = None) -> KnowledgeBase:
    """`kb` itself if nothing is to be set aside, or if that would not help."""
    misfits = [misfit for document in kb.inputs.documents for misfit in document.misfits]
    for fact, column, cause, position, hint in (m for m in misfits if m.fact.predicate in kb.closed):
        message = (
            f"a cell in {column} {cause}. It cannot be set aside, as {local_name(fact.predicate)} is closed"
        )
        raise InputError(f"{message} and would then say that the row has no value", position, hint)
    cells = len(misfits)
    found = Findings() if _has_model(kb) else findings_of(Groundwork(kb), thoroughness)
    if found.is_hopeless or not (cells or found.conflicts or found.shortfall):
        return kb
    # With a doubtful fact gone, an answer can be missed. With it there, one could be wrong.
    facts = found.suspects.union(found.doubtful, *(conflict.facts for conflict in found.unproved))
    set_aside = SetAside(len(facts) + cells, _warning(found, len(facts), cells), kb)
    if not (facts or found.shortfall):
        return replace(kb, set_aside=set_aside)
    # A name goes on denoting something when its facts are gone, unless just that is the trouble.
    names = {
        name for fact in facts for name in fact.arguments if isinstance(name, str) and not is_blank(name)
    }
    rest = _without(kb, facts, sorted(names), set_aside)
    if found.may_limit_names and not _has_model(rest):
        rest = _without(kb, facts, [], set_aside)
    return _as_incomplete(rest, found.shortfall) if found.shortfall else rest


def _has_model(kb: KnowledgeBase) -> bool:
    """As far as the reasoner can tell."""
    return kb.reasoner.decide(kb.problem(None), kb.store).answers is not None


def _without(kb: KnowledgeBase, facts: set[Fact], names: list[str], set_aside: SetAside) -> KnowledgeBase:
    inputs = replace(kb.inputs, set_aside=unmerged_facts(facts, kb.aliases, kb.inputs.facts))
    # What --closed-inferred added may rest on a suspect, so it stays only in the list.
    bounded = frozenset(kb.closed.keys() & {*kb.inferred, *(fact.predicate for fact in facts)})
    vocabulary, added = kb.reasoner.vocabulary.extended(list_of, bounded), Facts(declared=names)
    stored = Facts.union([inputs.facts, added, lists_in(Facts.union([kb.inputs.facts, kb.added]), bounded)])
    merged = replace(merged_facts(stored, kb.aliases), bulk=stored.bulk)
    return replace(
        kb,
        inputs=inputs,
        reasoner=replace(kb.reasoner, vocabulary=vocabulary),
        store=kb.engine.store(merged, kb.aliases, vocabulary),
        added=added,
        bounded=bounded,
        set_aside=set_aside,
    )


def _as_incomplete(rest: KnowledgeBase, shortfall: str) -> KnowledgeBase:
    hint = "mend the violations that `omqx check` lists, and try again"
    if not _has_model(rest):
        raise RefusedError(f"--tolerant could not find all conflicts: {shortfall}", hint=hint)
    cause = (
        f"there may be more conflicts, since {shortfall}. So an answer may be missing, and one that is given "
        "holds in the data that is left, but perhaps not however the conflicts are repaired"
    )
    losses = [Loss(coverage.UNDECIDED, cause, "", "")]
    if rest.options.strict:
        raise coverage.strict_refusal("the result must be complete", losses)
    return replace(rest, losses=rest.losses + losses)


def _warning(found: Findings, facts: int, cells: int) -> str:
    parts = []
    if facts:
        doubtful = facts - len(found.suspects)
        parts.append(f"{counted(facts - doubtful, 'fact')} of {counted(len(found.conflicts), 'violation')}")
        if doubtful:
            parts.append(f"{counted(doubtful, 'fact')} that may be in one")
    if cells:
        parts.append(f"{counted(cells, 'cell')} of the wrong datatype")
    return (
        f"the data is inconsistent, and --tolerant set aside {' and '.join(parts)}; `omqx check` lists them"
    )
