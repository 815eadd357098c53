"""Horn rules, applied until nothing is new: semi-naive, from the lowest predicates up."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from itertools import chain

from omqx import graphs
from omqx.engine.algebra import Algebra, Job, Join, Part, RecursionStep, Relation, Row, Scan, columns, size
from omqx.engine.shortcuts import Shortcuts
from omqx.ir import Atom, Rule, Tables, Term
from omqx.rules import shapes
from omqx.rules.dependencies import dependencies
from omqx.runtime import progress

_PARTS = 8
_LAST = 2**30
_X, _Y, _Z = columns(3)


class Layer:
    """Relations by predicate: those of the layer `below`, which no longer changes, and its `own` rows."""

    def __init__(self, below: Layer | None = None) -> None:
        self.below = below
        self.own: dict[str, Relation] = {}

    def __getitem__(self, predicate: str) -> Relation:
        own = self.own.get(predicate, ())
        return self.below[predicate] + own if self.below else own

    def add(self, predicate: str, part: Part) -> None:
        if part.size:
            self.own[predicate] = (*self.own.get(predicate, ()), part)

    def query(self, rule: Rule, given: Mapping[int, Relation] = {}) -> Join | None:
        """The rule's head, or None if it cannot fire. `given` replaces relations of the body by place."""
        body = tuple(
            Scan(given[index] if index in given else self[atom.predicate], atom.arguments)
            for index, atom in enumerate(rule.needs)
        )
        if not all(scan.relation for scan in body):
            return None
        negated = tuple(Scan(r, atom.arguments) for atom in rule.negated if (r := self[atom.predicate]))
        count = rule.count and (rule.count.variable, rule.count.least)
        return Join(rule.head[0].arguments, body, negated, rule.unequal, count)


def load_tables(tables: Tables, layer: Layer, algebra: Algebra) -> None:
    for predicate, rows in tables.items():
        if rows:
            width, cells = len(rows[0]), iter(algebra.encode(list(chain.from_iterable(rows))))
            layer.add(predicate, algebra.load(list(zip(*[cells] * width, strict=True)) or [()], width))


@dataclass(eq=False)
class _PendingRule:
    """A rule, and the rows that it has not seen. `unseen` is None until it has run on all."""

    rule: Rule
    rank: int
    unseen: defaultdict[str, list[Part]] | None = field(
        default_factory=lambda: defaultdict[str, list[Part]](list)
    )
    closes: bool = False
    by_classes: bool = False


class Fixpoint:
    """Adds to `layer`, which is closed under the `settled` rules already. What is negated is complete.

    The `last` rules wait until no other can fire, and may negate what still grows.

    A transitive predicate p is closed from `steps`: its rows that came from elsewhere and were new then.
    All of p is a path of steps, so p(X,Z) :- steps(X,Y), p(Y,Z) derives what p(X,Y), p(Y,Z) does. If p is
    symmetric too, it is all pairs within each connected class of steps.
    """

    def __init__(
        self,
        algebra: Algebra,
        layer: Layer,
        shortcuts: Shortcuts,
        rules: Sequence[Rule],
        settled: Sequence[Rule] = (),
        last: Sequence[Rule] = (),
    ) -> None:
        self._algebra, self.layer, self._shortcuts = algebra, layer, shortcuts
        self._readers: defaultdict[str, list[_PendingRule]] = defaultdict(list)
        self._due: dict[int, dict[_PendingRule, None]] = {}
        self._ranks: list[int] = []
        self._derived = 0
        # Equality feeds every predicate. Leaving those edges out keeps the rest in order.
        edges = dependencies(rule for rule in (*rules, *settled) if not shapes.is_congruence(rule))
        self._levels = graphs.levels(edges)
        self._transitive = {r.head[0].predicate: r for r in (*rules, *settled) if shapes.is_transitivity(r)}
        symmetric = {r.head[0].predicate for r in (*rules, *settled) if shapes.is_symmetry(r)}
        for group, new in ((settled, False), (rules, True)):
            for rule in group:
                predicate = rule.head[0].predicate
                if self._transitive.get(predicate) is rule:
                    self._watch_steps(rule, new, predicate in symmetric)
                elif predicate not in self._transitive or not shapes.is_symmetry(rule):
                    self._watch(_PendingRule(rule, self._rank(predicate)), new)
        for rule in last:
            self._watch(_PendingRule(rule, _LAST), new=True)

    def add(self, predicate: str, part: Part, closed: bool = False) -> None:
        """The rows are new. `closed` ones follow by transitivity."""
        if not part.size:
            return
        self.layer.add(predicate, part)
        self._derived += part.size
        for task in self._readers.get(predicate, ()):
            if task.unseen is not None:
                task.unseen[predicate].append(part)
            self._schedule(task)
        if predicate in self._transitive and not closed:
            self.add(_steps(predicate), part)

    def run(self, step: str, until: str = "") -> None:
        """It stops early once the predicate `until` has a row."""
        last, repeats = None, 0
        while self._ranks and not self.layer[until]:
            progress.report(step, self._derived)
            rank = heappop(self._ranks)
            tasks = list(self._due.pop(rank))
            last, repeats = rank, repeats + 1 if rank == last else 0
            if repeats >= self._shortcuts.deep_recursion and rank != _LAST:
                self._leap(tasks)
                repeats = 0
            self._round(tasks)

    def _rank(self, predicate: str) -> int:
        return 2 * self._levels.get(predicate, 0)

    def _watch(self, task: _PendingRule, new: bool) -> None:
        for predicate in dict.fromkeys(atom.predicate for atom in task.rule.needs):
            self._readers[predicate].append(task)
        if new:
            task.unseen = None
            self._schedule(task)

    def _watch_steps(self, rule: Rule, new: bool, symmetric: bool) -> None:
        """It ranks before the predicate's other rules, so that what they add is not implied."""
        predicate = rule.head[0].predicate
        for part in self.layer[predicate] if new else ():
            self.layer.add(_steps(predicate), part)
        body = (Atom(_steps(predicate), (_X, _Y)), Atom(predicate, (_Y, _Z)))
        linear = Rule((Atom(predicate, (_X, _Z)),), body, unequal=((_X, _Z),) if rule.unequal else ())
        linear = replace(linear, body=body[:1]) if symmetric else linear
        self._watch(_PendingRule(linear, self._rank(predicate) - 1, closes=True, by_classes=symmetric), new)

    def _schedule(self, task: _PendingRule) -> None:
        if task.rank not in self._due:
            self._due[task.rank] = {}
            heappush(self._ranks, task.rank)
        self._due[task.rank][task] = None

    def _round(self, tasks: list[_PendingRule]) -> None:
        queries: defaultdict[tuple[str, bool], list[Join]] = defaultdict(list)
        for task in tasks:
            if found := list(filter(None, self._queries(task))):
                queries[task.rule.head[0].predicate, task.closes] += found
                if task.closes:
                    self._shortcuts.took("equivalence" if task.by_classes else "transitive")
            task.unseen = defaultdict(list)
        jobs = [Job(found, self.layer[predicate]) for (predicate, _), found in queries.items()]
        for (predicate, closes), part in zip(
            queries, self._algebra.derive(jobs) if jobs else (), strict=True
        ):
            self.add(predicate, part, closes)
            self._compact(predicate)
            self._compact(_steps(predicate))

    def _queries(self, task: _PendingRule) -> Iterable[Join | None]:
        rule, unseen = task.rule, task.unseen
        if task.by_classes:
            return self._classes(task)
        if unseen is None or rule.count:
            return [self.layer.query(rule)]
        if any(size(tuple(parts)) * 2 > size(self.layer[predicate]) for predicate, parts in unseen.items()):
            return [self.layer.query(rule)]  # Most is new, so one join of everything is the least work.
        places = ((index, unseen.get(atom.predicate)) for index, atom in enumerate(rule.body))
        return [self.layer.query(rule, {index: tuple(parts)}) for index, parts in places if parts]

    def _classes(self, task: _PendingRule) -> Iterable[Join | None]:
        predicate = task.rule.head[0].predicate
        steps = self.layer[_steps(predicate)]
        if not steps:
            return []
        if size(steps) > self._shortcuts.steps_in_memory:
            self._readers[_steps(predicate)].remove(task)
            for step in (Atom(_steps(predicate), (_X, _Y)), Atom(_steps(predicate), (_Y, _X))):
                longer = replace(task.rule, body=(step, Atom(predicate, (_Y, _Z))))
                for rule in (Rule((Atom(predicate, (_X, _Y)),), (step,)), longer):
                    self._watch(_PendingRule(rule, task.rank, closes=True), new=True)
            return []
        classes = (self._algebra.load(_representatives(*self._algebra.fetch([Join.of(steps)])), 2),)
        return [Join((_X, _Z), (Scan(classes, (_X, _Y)), Scan(classes, (_Z, _Y))), (), task.rule.unequal)]

    def _leap(self, due: list[_PendingRule]) -> None:
        """Follows the new rows through the recursion in one go, with every other atom as it stands.

        That only applies rules, so it is sound. What it misses, the ordinary rounds still find.
        """
        unseen = {p: tuple(parts) for task in due for p, parts in (task.unseen or {}).items()}
        predicates, rank = list(unseen), due[0].rank
        steps = []
        for source, predicate in enumerate(predicates):
            for task in self._readers.get(predicate, ()):
                rule, head = task.rule, task.rule.head[0].predicate
                for index, atom in enumerate(rule.body if task.rank == rank and not task.by_classes else ()):
                    marker = (Part(len(atom.arguments), 0, None),)
                    if atom.predicate == predicate and (query := self.layer.query(rule, {index: marker})):
                        if head not in predicates:
                            predicates.append(head)
                        body = (query.body[index], *query.body[:index], *query.body[index + 1 :])
                        steps.append(RecursionStep(source, query._replace(body=body), predicates.index(head)))
        if not steps:
            return
        seeds = [unseen.get(predicate, ()) for predicate in predicates]
        parts = self._algebra.iterate(seeds, steps, [self.layer[predicate] for predicate in predicates])
        for predicate, part in zip(predicates, parts, strict=True):
            if part.size:
                self._shortcuts.took("deep-recursion")
                self.add(predicate, part, due[0].closes)

    def _compact(self, predicate: str) -> None:
        """Joins the small parts at the end, so that a row is copied only a few times."""
        parts = self.layer.own.get(predicate, ())
        if len(parts) > _PARTS:
            cut = len(parts) - 3
            while cut and parts[cut - 1].size <= 2 * size(parts[cut:]):
                cut -= 1
            self.layer.own[predicate] = (*parts[:cut], *self._algebra.derive([Job([Join.of(parts[cut:])])]))


def _steps(predicate: str) -> str:
    return f"steps:{predicate}"


def _representatives(edges: list[Row]) -> list[Row]:
    """Each node with one node of its connected class."""
    neighbours = defaultdict(list)
    for left, right in edges:
        neighbours[left].append(right)
        neighbours[right].append(left)
    found: dict[Term, Term] = {}
    for node in neighbours:
        if node not in found:
            found.update(dict.fromkeys(graphs.reachable([node], neighbours), node))
    return list(found.items())
