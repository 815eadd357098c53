"""Which concepts are included in which, in every model of the whole input.

C ⊑ D holds if an arbitrary member of C, a *probe*, is certainly in D. Three steps take ever fewer pairs:

1. Prove. Leave out facts, rules and closures, and make each nominal a plain class. Every model stays one, and
   now the disjoint union of models is a model. So the probes of all concepts can be asked about at once, and
   cannot disturb each other. With no nominal and nothing closed this is exact, since a countermodel can be
   put beside any model of the input.
2. Refute. With the whole input the probes may disturb each other, but a model with all of them in it is still
   a model, and a pair that fails there is no inclusion. A known member does as well as a new one.
3. Decide what is left, one concept at a time. Its probe is a blank node, which may be any element.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from omqx.decide.verdict import Verdict
from omqx.engine.stores.memory import MemoryStore
from omqx.knowledge.base import KnowledgeBase
from omqx.model.axioms import Assertion, Key, SafeRule, Statement, SubClass, disjoint
from omqx.model.concepts import BOTTOM, Concept, Name, Nominal, Or
from omqx.model.facts import Facts
from omqx.model.mentions import Renamer
from omqx.model.problem import Problem
from omqx.model.query import Branch, ClassAtom, Query, Tag
from omqx.model.terms import Var
from omqx.normal.form import Gap
from omqx.rewrite.tables import tabulate

Pair = tuple[Concept, Concept]
Decide = Callable[[list[Statement], Facts, Query | None], Verdict]

# No name of a user has a space in it.
_PROBE = "omqx probe"
_X = Var("x")


class Inclusions(NamedTuple):
    pairs: set[Pair]
    gaps: list[Gap]
    complete: bool


def inclusions(kb: KnowledgeBase, subs: list[Concept], sups: list[Concept]) -> Inclusions:
    """The input must be consistent, as far as omqx knows."""
    if not subs or not sups:
        return Inclusions(set(), [], True)
    found, pinned = _without_individuals(kb, subs, sups)
    if pinned is None:
        return found
    pairs, gaps, complete = found.pairs, list[Gap](), True
    prober = _Prober(kb, lambda statements, facts, query: kb.with_more(statements, facts).decide(query))
    unsettled = {sub: rest for sub in subs if (rest := [sup for sup in sups if (sub, sup) not in pairs])}
    prober.members = _some_members(kb, [sub for sub in unsettled if sub in pinned])
    for group, probed in prober.in_groups(
        [s for s in unsettled if s in prober.members or s not in pinned], sups
    ):
        if probed and probed.open is None:  # No model was found, and none would be for a single probe.
            gaps, complete = gaps + probed.gaps, False
        for sub in group if probed else ():
            unsettled[sub] = [sup for sup in unsettled[sub] if probed and probed.leaves_standing(sub, sup)]
    for sub, candidates in unsettled.items():
        if candidates and (probed := prober.probe([sub], candidates, blank=True)):
            pairs |= probed.proved
            gaps, complete = gaps + probed.gaps, complete and probed.open == set()
        else:
            pairs.update((sub, sup) for sup in candidates)
    return Inclusions(pairs, list(dict.fromkeys(gaps)), complete)


class _NominalsAsClasses(Renamer):
    def __init__(self, aliases: Mapping[str, str]) -> None:
        super().__init__(str)
        self._aliases = aliases
        self.classes: dict[str, Concept] = {}

    def concept(self, concept: Concept) -> Concept:
        if not isinstance(concept, Nominal):
            return super().concept(concept)
        name = self._aliases.get(concept.individual, concept.individual)
        return self.classes.setdefault(name, Name(f"omqx nominal {len(self.classes)}"))


def _without_individuals(
    kb: KnowledgeBase, subs: list[Concept], sups: list[Concept]
) -> tuple[Inclusions, set[Concept] | None]:
    """The first step. Unless that settles all, it also gives concepts that can have no new member."""
    plain, kept = _NominalsAsClasses(kb.aliases), []
    for statement in kb.statements:
        axioms = tuple(
            plain.axiom(a) for a in statement.axioms if not isinstance(a, Assertion | SafeRule | Key)
        )
        if axioms or statement.lost:
            kept.append(replace(statement, axioms=axioms))
    left, right = ({concept: plain.concept(concept) for concept in side} for side in (subs, sups))
    nominals = list(plain.classes.values())
    if kb.options.unique_names and len(nominals) > 1:
        kept.append(Statement("DifferentIndividuals", disjoint(nominals)))
    listed = Or((*nominals, *map(Name, sorted(kb.inputs.names.signature.classes.intersection(kb.closed)))))

    def decide(statements: list[Statement], facts: Facts, query: Query | None) -> Verdict:
        store = MemoryStore(tabulate(facts, {}, kb.reasoner.vocabulary))
        return kb.reasoner.decide(Problem((*kept, *statements), Facts(), frozenset(), query), store)

    proved: set[Pair] = set()
    empty: set[Concept] = {BOTTOM}
    gaps: list[Gap] = []
    asked = [concept for concept in dict.fromkeys(left.values()) if concept != BOTTOM]
    for group, probed in _Prober(kb, decide).in_groups(asked, [*right.values(), listed]):
        if probed:
            proved |= probed.proved
            gaps += probed.gaps
        else:
            empty.update(group)
    above: dict[Concept, set[Concept]] = {}
    for sub, sup in proved:
        above.setdefault(sub, set()).add(sup)
    written: dict[Concept, list[Concept]] = {}
    for sup, concept in right.items():
        written.setdefault(concept, []).append(sup)
    pairs = {
        (sub, sup)
        for sub, own in left.items()
        for concept in (written if own in empty else above.get(own, ()))
        for sup in written.get(concept, ())
    }
    pinned = {sub for sub, own in left.items() if (own, listed) in proved}
    return Inclusions(pairs, gaps, not gaps and not kb.losses), pinned if nominals or kb.closed else None


def _tagged(concepts: Sequence[Concept], *conditions: Concept, head: tuple[Var, ...] = (_X,)) -> Query:
    """The number of each concept, with its members that meet the conditions."""
    branches = tuple(
        Branch((Tag(str(number)), *head), tuple(ClassAtom(part, _X) for part in (*conditions, concept)))
        for number, concept in enumerate(concepts)
    )
    return Query(("number", *(variable.name for variable in head)), branches)


def _some_members(kb: KnowledgeBase, concepts: list[Concept]) -> dict[Concept, str]:
    rows = sorted(kb.decide(_tagged(concepts)).answers or ()) if concepts else []
    return {concepts[int(str(number))]: str(member) for number, member in rows}


class _Probed(NamedTuple):
    """`open` are neither proved nor refuted, and None if no model was found."""

    proved: set[Pair]
    open: set[Pair] | None
    gaps: list[Gap]

    def leaves_standing(self, sub: Concept, sup: Concept) -> bool:
        return self.open is not None and ((sub, sup) in self.proved or (sub, sup) in self.open)


class _Prober:
    """`members` has a known member for some concepts, to use in place of a new one."""

    def __init__(self, kb: KnowledgeBase, decide: Decide) -> None:
        self._closed = kb.closed
        self._decide = decide
        self.members: dict[Concept, str] = {}

    def in_groups(
        self, subs: list[Concept], sups: list[Concept]
    ) -> Iterator[tuple[list[Concept], _Probed | None]]:
        """The probes, in as few models as hold them. One that fits in none comes alone, with None."""
        if not subs:
            return
        if len(subs) == 1 or self._fit(subs):
            groups = [subs]
        else:
            misfits = set(self._misfits(subs))
            yield from (([sub], None) for sub in subs if sub in misfits)
            groups = [rest] if (rest := [sub for sub in subs if sub not in misfits]) else []
        for group in groups:
            if (probed := self.probe(group, sups)) or len(group) == 1:
                yield group, probed
            else:  # Each fits alone, but not all together.
                groups += [group[: len(group) // 2], group[len(group) // 2 :]]

    def _fit(self, subs: list[Concept]) -> bool:
        """With no query this needs fewer axioms, and is much quicker than `probe`."""
        statements, facts, _ = self._planted(subs)
        return self._decide(statements, facts, None).answers is not None

    def _misfits(self, subs: list[Concept]) -> list[Concept]:
        """Of probes that do not fit together, those that do not fit alone."""
        if len(subs) == 1:
            return subs
        halves = subs[: len(subs) // 2], subs[len(subs) // 2 :]
        return [sub for half in halves if not self._fit(half) for sub in self._misfits(half)]

    def _planted(
        self, subs: list[Concept], blank: bool = False
    ) -> tuple[list[Statement], Facts, dict[str, list[Concept]]]:
        """What makes the probes, and the concepts that each stands for."""
        facts, statements = Facts(), []
        probes: dict[str, list[Concept]] = {}
        for number, sub in enumerate(subs):
            probe = f"_:{_PROBE}" if blank else self.members.get(sub, f"{_PROBE} {number}")
            probes.setdefault(probe, []).append(sub)
            # A fact of a closed class would extend the class, where the probe must be one of its members.
            if isinstance(sub, Name) and sub.iri not in self._closed:
                facts.classes[sub.iri].append(probe)
            else:
                facts.classes[own := f"{_PROBE} class {number}"].append(probe)
                statements.append(Statement("SubClassOf", (SubClass(Name(own), sub),)))
        facts.classes[_PROBE] += probes
        return statements, facts, probes

    def probe(self, subs: list[Concept], sups: list[Concept], blank: bool = False) -> _Probed | None:
        """None if the probes make the input inconsistent. Only one can be `blank`."""
        statements, facts, probes = self._planted(subs, blank)
        verdict = self._decide(statements, facts, _tagged(sups, Name(_PROBE), head=() if blank else (_X,)))
        if verdict.answers is None:
            return None
        proved, undecided = (
            {
                (sub, sups[int(str(row[0]))])
                for row in rows or ()
                for sub in (subs if blank else probes.get(str(row[1]), ()))
            }
            for rows in (verdict.answers, verdict.undecided)
        )
        return _Probed(proved, None if verdict.undecided is None else undecided, verdict.gaps)
