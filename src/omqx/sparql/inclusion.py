"""Which concepts are included in which, in every model of the whole input.

C ⊑ D holds if an arbitrary member of C, a *probe*, is certainly in D. Three steps take ever fewer pairs:

1. Prove. Without nominals, closed predicates, facts and rules, the disjoint union of models is a model. So
   there the probes of all concepts can be asked about at once, and cannot disturb each other. If only facts
   and rules were left out, this is exact: a countermodel can be put beside any model of the input.
2. Refute. With the whole input the probes may disturb each other, but a model with all of them in it is still
   a model. A pair that fails in one is no inclusion.
3. Decide what is left, one concept at a time. Its probe is a blank node, which may be any element.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from omqx.decide.verdict import Gap, Verdict
from omqx.engine.memory import MemoryStore
from omqx.model.axioms import Assertion, Axiom, Key, SafeRule, Statement, SubClass
from omqx.model.concepts import BOTTOM, TOP, Concept, Name, Not
from omqx.model.facts import Facts
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.query import Branch, ClassAtom, Query, Tag
from omqx.model.terms import Var
from omqx.rewrite.tables import tabulate

if TYPE_CHECKING:
    from omqx.pipeline.task import Task

Pair = tuple[Concept, Concept]
Decide = Callable[[list[Statement], Facts, Query], Verdict]

# No name of a user has a space in it.
_PROBE = "omqx probe"


class Inclusions(NamedTuple):
    pairs: set[Pair]
    gaps: list[Gap]
    complete: bool


class _Probed(NamedTuple):
    """`open` are neither proved nor refuted, and None if any pair may be."""

    subs: Sequence[Concept]
    proved: set[Pair]
    open: set[Pair] | None
    gaps: list[Gap]


def inclusions(task: Task, subs: list[Concept], sups: list[Concept]) -> Inclusions:
    """The input must be consistent, as far as omqx knows."""
    if not subs or not sups:
        return Inclusions(set(), [], True)
    found, is_exact = _without_individuals(task, subs, sups)
    if is_exact:
        return found

    def decide(statements: list[Statement], facts: Facts, query: Query) -> Verdict:
        return task.with_more(statements, facts).decide(query)

    pairs, complete = found.pairs, True
    gaps: list[Gap] = []
    left: dict[Concept, list[Concept]] = {}
    unsettled = [sub for sub in subs if any((sub, sup) not in pairs for sup in sups)]
    for group in _in_groups(decide, unsettled, sups, task):
        if group.open is None and group.gaps:
            # No model was found for all of them, and none would be for one.
            gaps, complete = gaps + group.gaps, False
            continue
        for sub in group.subs:
            standing = (
                s for s in sups if group.open is None or (sub, s) in group.proved or (sub, s) in group.open
            )
            left[sub] = [sup for sup in standing if (sub, sup) not in pairs]
    for sub, candidates in left.items():
        if candidates and (probed := _probe(decide, [sub], candidates, task, blank=True)):
            pairs |= probed.proved
            gaps, complete = gaps + probed.gaps, complete and probed.open == set()
        else:
            pairs.update((sub, sup) for sup in candidates)
    return Inclusions(pairs, list(dict.fromkeys(gaps)), complete)


def _without_individuals(task: Task, subs: list[Concept], sups: list[Concept]) -> tuple[Inclusions, bool]:
    """The first step, and whether it settles every pair."""
    kept, is_exact = [], not task.closed
    for statement in task.problem(None).statements:
        axioms = [axiom for axiom in statement.axioms if not isinstance(axiom, Assertion | SafeRule | Key)]
        general = tuple(axiom for axiom in axioms if _is_general(axiom))
        is_exact &= len(general) == len(axioms)
        if general or statement.lost:
            kept.append(
                Statement(statement.kind, general, statement.position, statement.lost, statement.text)
            )

    def decide(statements: list[Statement], facts: Facts, query: Query) -> Verdict:
        store = MemoryStore(tabulate(facts, {}, task.reasoner.vocabulary))
        return task.reasoner.decide(Problem((*kept, *statements), Facts(), frozenset(), query), store)

    left, right = ([c for c in side if _is_general(SubClass(c, TOP))] for side in (subs, sups))
    is_exact &= len(left) + len(right) == len(subs) + len(sups)
    empty: set[Concept] = {BOTTOM}
    left = [sub for sub in left if sub != BOTTOM]
    if whole := _probe(decide, left, right, task):
        groups = [whole]
    else:
        # A concept is empty if any element at all is outside it. That finds them in one go.
        outside = _probe(decide, [TOP], [Not(sub) for sub in left], task)
        empty.update(sub for sub in left if not outside or (TOP, Not(sub)) in outside.proved)
        groups = list(_in_groups(decide, [sub for sub in left if sub not in empty], right, task))
        empty.update(group.subs[0] for group in groups if group.open is None and not group.gaps)
    pairs = {(sub, sup) for sub in subs if sub in empty for sup in sups}.union(*(g.proved for g in groups))
    pairs.update((concept, concept) for concept in set(subs).intersection(sups))
    gaps = [gap for group in groups for gap in group.gaps]
    return Inclusions(pairs, gaps, not gaps and not task.losses), is_exact


def _is_general(axiom: Axiom) -> bool:
    return not individuals_in([axiom])


def _in_groups(decide: Decide, subs: list[Concept], sups: list[Concept], task: Task) -> Iterator[_Probed]:
    """Halves the probes until they fit in one model. One that fits in none comes alone, with no gaps."""
    if probed := _probe(decide, subs, sups, task):
        yield probed
    elif len(subs) == 1:
        yield _Probed(subs, set(), None, [])
    else:
        yield from _in_groups(decide, subs[: len(subs) // 2], sups, task)
        yield from _in_groups(decide, subs[len(subs) // 2 :], sups, task)


def _probe(
    decide: Decide, subs: list[Concept], sups: list[Concept], task: Task, blank: bool = False
) -> _Probed | None:
    """None if the probes make the input inconsistent."""
    if not subs or not sups:
        return _Probed(subs, set(), set(), [])
    facts, statements = Facts(), []
    probes = {f"{'_:' * blank}{_PROBE} {number}": sub for number, sub in enumerate(subs)}
    for number, (probe, sub) in enumerate(probes.items()):
        # A fact of a closed class would extend the class, where the probe must be one of its members.
        if isinstance(sub, Name) and sub.iri not in task.closed:
            facts.classes[sub.iri].append(probe)
        else:
            facts.classes[own := f"{_PROBE} class {number}"].append(probe)
            statements.append(Statement("SubClassOf", (SubClass(Name(own), sub),)))
    facts.classes[_PROBE] += probes
    x = Var("probe")
    head = () if blank else (x,)
    branches = (
        Branch((Tag(str(number)), *head), (ClassAtom(Name(_PROBE), x), ClassAtom(sup, x)))
        for number, sup in enumerate(sups)
    )
    verdict = decide(statements, facts, Query(("class", "probe")[: 1 + len(head)], tuple(branches)))
    if verdict.answers is None:
        return None
    proved, undecided = (
        {
            (subs[0] if blank else probes[str(row[1])], sups[int(str(row[0]))])
            for row in rows or ()
            if blank or row[1] in probes
        }
        for rows in (verdict.answers, verdict.undecided)
    )
    return _Probed(subs, proved, None if verdict.undecided is None else undecided, verdict.gaps)
