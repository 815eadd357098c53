"""The minimal sets of facts that contradict a program, wherever its tables are.

1. `rules` turns the program into Horn rules and choices.
2. `zone` finds by joins the ground rules that can lead to a contradiction. Only those reach Python.
3. `nogoods` computes from them when a contradiction holds, as one of the formulas of `labels`.
4. If that depends on which options some parents were offered, `offers` gives them others, and 2 and 3 repeat.
5. `minimal` reads the minimal conflicts off the formula.

A fact that is a conflict by itself is in no other minimal one. Most real violations are of that kind, so the
steps first run with only the rules that find those, and then with all rules on the other facts.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import chain
from typing import NamedTuple

from omqx.engine.algebra import Algebra, Job, Join, Row
from omqx.engine.conflicts.labels import TRUE, Environment, Members, TooLarge
from omqx.engine.conflicts.minimal import Minimiser, Settled
from omqx.engine.conflicts.nogoods import FactNumbers, Nogoods
from omqx.engine.conflicts.offers import OfferBook
from omqx.engine.conflicts.rules import ODD, RESPELLED, ConflictRules, ListTable, conflict_rules, fact_of
from omqx.engine.conflicts.zone import ZoneFinder
from omqx.engine.datalog.fixpoint import Fixpoint, Layer, load_tables
from omqx.engine.shortcuts import Shortcuts
from omqx.engine.store import Run
from omqx.ir import Origin, Term, Var
from omqx.model.axioms import Statement
from omqx.rules import passes
from omqx.rules.predicates import BLANK, DISTINCT, NAMED

__all__ = ["Allowance", "ConflictSearch", "GroundConflict", "GroundConflicts", "ListTable", "StoredFact"]

StoredFact = tuple[str, tuple[Term, ...]]


@dataclass(frozen=True)
class Allowance:
    """How much work the search may take. docs/limits.md explains each."""

    ground_rules: int = 1_000_000
    environments: int = 2000
    rounds: int = 8
    offers: int = 200_000
    steps: int = 2_000_000


# The work for conflicts of one fact is linear in their number.
_UNBOUNDED = Allowance(ground_rules=2**62, steps=2**62)


class GroundConflict(NamedTuple):
    """A minimal conflict, or if it `is_joined` several, and the statements whose rules derived it.

    `origin` is that of the rule which could not be met, and `about` are the terms of its instance.
    """

    facts: tuple[StoredFact, ...]
    statements: tuple[Statement, ...]
    origin: Origin
    about: tuple[Term, ...]
    is_joined: bool = False


@dataclass
class GroundConflicts:
    """If `exhaustive`, the `proved` ones have every fact of every minimal conflict.

    The `unproved` are inconsistent, but may not be minimal. `doubtful` are other facts that may be in one.
    Unless the program `reads_names`, an individual without facts cannot contradict it. Unless it
    `may_fail_alone`, it has a model if all droppable facts go.
    """

    proved: list[GroundConflict] = field(default_factory=list)
    unproved: list[GroundConflict] = field(default_factory=list)
    doubtful: set[StoredFact] = field(default_factory=set)
    exhaustive: bool = False
    reads_names: bool = True
    may_fail_alone: bool = True

    @property
    def is_hopeless(self) -> bool:
        return any(not conflict.facts for conflict in self.proved)


class ConflictSearch:
    """`droppable` are the predicates, stored or among the extra tables of the run, whose facts may go.

    They come with their arities. `trusted` says which of some facts cannot go after all.
    """

    def __init__(
        self,
        run: Run,
        algebra: Algebra,
        trusted: Callable[[Collection[StoredFact]], Collection[StoredFact]] | None,
        shortcuts: Shortcuts,
        allowance: Allowance,
    ) -> None:
        self._run, self._algebra, self._trusted = run, algebra, trusted
        self._shortcuts, self._allowance = shortcuts, allowance
        self._numbers = FactNumbers()
        self._facts: list[StoredFact] = []
        self._given: set[int] = set()
        self._droppable: Collection[str] = ()

    def conflicts(
        self, droppable: Mapping[str, int], lists: Mapping[str, ListTable], has_blanks: bool
    ) -> GroundConflicts:
        run = self._run
        given = {*droppable, *lists, *run.extra, NAMED, *([BLANK] if has_blanks else [])}
        rules = conflict_rules(
            passes.specialize(run.program, given).rules, droppable, lists, bool(run.canonical)
        )
        if rules is None:
            return GroundConflicts()
        rules, self._droppable = self._encoded(rules), rules.facts
        layer = self._loaded(rules, droppable, lists)
        singles = self._solved(rules.linear(), layer, _UNBOUNDED)
        if singles.is_hopeless:
            return singles
        layer = self._changed(layer, singles.proved, keep=False)
        rest = self._solved(rules, layer, self._allowance)
        if not (rest.exhaustive or rest.is_hopeless):
            rest = self._with_plain_conflicts(rest, rules, layer)
        if rest.is_hopeless:
            return rest
        if rest.may_fail_alone or not singles.exhaustive:
            return replace(rest, unproved=singles.proved + singles.unproved + rest.unproved, exhaustive=False)
        return replace(rest, proved=singles.proved + rest.proved, reads_names=NAMED in rules.predicates)

    def _with_plain_conflicts(
        self, found: GroundConflicts, rules: ConflictRules, layer: Layer
    ) -> GroundConflicts:
        """Where the whole is too hard, the conflicts that need no choice still show what is wrong.

        What is minimal among their facts alone is minimal, and the zone of so few facts is small.
        """
        plain = self._solved(replace(rules, guesses=[]), layer, self._allowance) if rules.guesses else found
        known = {fact for conflict in found.proved for fact in conflict.facts}
        new = [conflict for conflict in plain.proved + plain.unproved if not known.issuperset(conflict.facts)]
        if self._trusted:  # A trusted fact that is not among them might make a smaller conflict.
            return replace(found, unproved=new)
        self._shortcuts.took("plain-conflicts")
        part = self._solved(rules, self._changed(layer, new, keep=True), self._allowance)
        proved = found.proved + [c for c in part.proved if not (c.facts and known.issuperset(c.facts))]
        may_fail_alone = found.may_fail_alone and part.may_fail_alone
        return replace(
            found, proved=proved, unproved=[] if part.exhaustive else new, may_fail_alone=may_fail_alone
        )

    def _encoded(self, rules: ConflictRules) -> ConflictRules:
        every = [*chain(*rules.fixed), *rules.horn, *(rule for g in rules.guesses for rule in g.witnesses)]
        terms = (chain(*rule.unequal, *(atom.arguments for atom in rule.atoms)) for rule in every)
        constants = list(dict.fromkeys(term for term in chain(*terms) if not isinstance(term, Var)))
        return rules.with_constants(dict(zip(constants, self._algebra.encode(constants), strict=True)))

    def _loaded(
        self, rules: ConflictRules, droppable: Collection[str], lists: Mapping[str, ListTable]
    ) -> Layer:
        run, layer, used = self._run, Layer(), rules.predicates
        sources = {fact_of(p): p for p in droppable} | {
            fact_of(p): t.source for p, t in lists.items() if t.source
        }
        sources = {name: source for name, source in (sources | {BLANK: BLANK}).items() if name in used}
        parts = self._algebra.stored(set(sources.values()))
        for name, source in sources.items():
            if source in parts:
                layer.add(name, parts[source])
        extra = {fact_of(p) if p in droppable or p in lists else p: rows for p, rows in run.extra.items()}
        extra |= {RESPELLED: list(run.canonical.items()), ODD: list(zip(run.canonical, strict=True))}
        load_tables({name: rows for name, rows in extra.items() if name in used}, layer, self._algebra)
        for stratum in rules.fixed:
            Fixpoint(self._algebra, layer, self._shortcuts, stratum).run("looking for violations")
        return layer

    def _changed(self, layer: Layer, conflicts: Iterable[GroundConflict], keep: bool) -> Layer:
        """With only the facts of these conflicts, or without them. Every owl:differentFrom stays."""
        chosen, rows = {fact for conflict in conflicts for fact in conflict.facts}, defaultdict(list)
        for fact, (predicate, row) in zip(self._facts, self._numbers.numbers, strict=False):
            if fact in chosen:
                rows[predicate].append(row)
        result = Layer()
        result.own = dict(layer.own)
        for predicate in self._droppable if keep else rows:
            if predicate != fact_of(DISTINCT) and (relation := result.own.pop(predicate, ())):
                part = self._algebra.load(rows[predicate], relation[0].width)
                result.add(
                    predicate, part if keep else self._algebra.derive([Job([Join.of(relation)], (part,))])[0]
                )
        return result

    def _solved(self, rules: ConflictRules, layer: Layer, allowance: Allowance) -> GroundConflicts:
        last: deque[tuple[Nogoods, Minimiser, Members]] = deque(maxlen=1)
        with suppress(TooLarge):
            last.extend(self._rounds(rules, layer, allowance))
        if not last:
            return GroundConflicts()
        nogoods, minimiser, members = last[0]
        members.work = allowance.steps
        with suppress(TooLarge):
            may_fail = any(members.holds(nogood, TRUE, assuming=True) for nogood in minimiser.open)
            return self._found(nogoods, minimiser.settled(), may_fail)
        return GroundConflicts()

    def _rounds(
        self, rules: ConflictRules, layer: Layer, allowance: Allowance
    ) -> Iterator[tuple[Nogoods, Minimiser, Members]]:
        """The nogoods for wider and wider offers, until they depend on none."""
        finder = ZoneFinder(rules, layer, self._algebra, self._shortcuts, allowance.ground_rules)
        book = OfferBook(rules, finder, allowance.offers)
        zone, work = finder.zone({}), allowance.steps
        # Most of those that are stuck with the first option have a way out, and need no nogoods to show it.
        unlucky = [one for one in zone.stuck if not one.known and len(one.offered) < len(one.options)]
        if len(unlucky) >= self._shortcuts.many_parents and book.widen(unlucky):
            zone = finder.zone(book.offers)
        for _ in range(allowance.rounds):
            members, trusted = Members(allowance.environments, work), partial(self._decode_new, rules)
            nogoods = Nogoods(zone, rules, self._numbers, trusted, members, self._run.deadline)
            minimiser = Minimiser(nogoods.label, members, self._shortcuts)
            yield nogoods, minimiser, members
            leaves = members.leaves(frozenset().union(*minimiser.open))
            narrow = nogoods.narrow_parents(members[leaf] for leaf in leaves if leaf < 0)
            if not (
                0 < len(narrow) <= allowance.offers // 10
                and book.widen([zone.stuck[number] for number in narrow])
            ):
                return
            self._shortcuts.took("widened")
            zone, work = finder.zone(book.offers), members.work

    def _decode_new(self, rules: ConflictRules) -> set[int]:
        """Gives the numbers of the trusted facts."""
        new = list(self._numbers.numbers)[len(self._facts) :]
        rows = self._decoded([row for _, row in new])
        facts = [(rules.facts[predicate], row) for (predicate, _), row in zip(new, rows, strict=True)]
        if self._trusted and facts:
            given = self._trusted(facts)
            self._given.update(n for n, fact in enumerate(facts, len(self._facts)) if fact in given)
        self._facts += facts
        return self._given

    def _decoded(self, rows: list[Row]) -> list[tuple[Term, ...]]:
        codes = list(dict.fromkeys(chain.from_iterable(rows)))
        terms = dict(zip(codes, self._algebra.decode(codes), strict=True))
        return [tuple([terms[code] for code in row]) for row in rows]

    def _found(self, nogoods: Nogoods, settled: Settled, may_fail_alone: bool) -> GroundConflicts:
        parts: defaultdict[object, list[tuple[Environment, Environment]]] = defaultdict(list)
        for facts, nogood in settled.proved:
            blame = nogoods.blames[nogood]
            key: object = facts
            if min(nogood, default=0) < 0 or (blame.counts and len(facts) > 1):
                key = (id(blame.origin), blame.about) if blame.counts else (nogood,)
            parts[key].append((facts, nogood))
        blames = [nogoods.blames[own[0][1]] for own in parts.values()]
        statements_in, conflicts = cache(nogoods.statements_in), []
        for own, blame, about in zip(
            parts.values(), blames, self._decoded([b.about for b in blames]), strict=True
        ):
            numbers, bits = set[int](), 0
            for facts, nogood in own:
                numbers |= facts
                bits |= nogoods.label[nogood]
            is_joined = len(own) > 1 or own[0][0] != own[0][1]
            stored = tuple([self._facts[number] for number in numbers])
            conflicts.append(GroundConflict(stored, statements_in(bits), blame.origin, about, is_joined))
        if not nogoods.complete:
            return GroundConflicts(
                [], conflicts, {f for n, f in enumerate(self._facts) if n not in self._given}
            )
        doubtful = {self._facts[number] for number in settled.doubtful}
        return GroundConflicts(conflicts, [], doubtful, settled.exhaustive, may_fail_alone=may_fail_alone)
