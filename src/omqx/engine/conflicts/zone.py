"""The part of the data that can take part in a contradiction, found by joins and brought into Python.

Forwards, the Horn rules derive all that follows from the facts and from every option that a parent is
offered. Backwards, an atom is *harmful* if it is in the body of a ground rule whose head is harmful or a
contradiction. A parent is *stuck*, and harmful too, if it has too few options that are not.

Let every other parent take a harmless option, and make all harmless atoms true. That satisfies every ground
rule outside the zone, whichever facts are dropped, and changes nothing inside. So conflicts lie in the zone.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from omqx.engine.algebra import Algebra, Job, Join, Part, Row, size
from omqx.engine.conflicts.labels import TooLarge
from omqx.engine.conflicts.rules import ConflictRules, Guess
from omqx.engine.datalog.fixpoint import Fixpoint, Layer
from omqx.engine.datalog.prepare import CONTRADICTION, Choice
from omqx.engine.shortcuts import Shortcuts
from omqx.ir import Atom, Rule, Var
from omqx.rules import shapes

# For each guess by its number, the options of those parents that are not left to the default.
Offers = Mapping[int, Mapping[Row, Sequence[Row]]]


class Instances(NamedTuple):
    """The ground instances of a rule, each as the values of its `variables`."""

    rule: Rule
    variables: tuple[Var, ...]
    rows: Sequence[Row]


class Stuck(NamedTuple):
    """A parent of a guess, the options that it was `offered`, and all that it has.

    Each of `known` is an option that it takes anyway if those atoms hold.
    """

    guess: int
    parent: Row
    offered: Sequence[Row]
    options: Sequence[Row]
    known: Sequence[tuple[Row, tuple[Atom, ...]]]


@dataclass
class Zone:
    instances: list[Instances] = field(default_factory=list)
    stuck: list[Stuck] = field(default_factory=list)


class ZoneFinder:
    """`facts` has the stored rows, and what the fixed rules derive."""

    def __init__(
        self, rules: ConflictRules, facts: Layer, algebra: Algebra, shortcuts: Shortcuts, most_rows: float
    ) -> None:
        self._rules, self._algebra, self._shortcuts, self._most_rows = rules, algebra, shortcuts, most_rows
        self._forwards = [rule for rule in rules.horn if rule.head != (CONTRADICTION,)]
        self._sure = Layer(facts)
        self._run(self._sure, self._forwards)
        self._run(self._sure, [rule for guess in rules.guesses for rule in _known_rules(guess)])
        for choice, _, _ in rules.guesses:
            if options := self._sure[choice.options.predicate]:
                key = len(choice.options.arguments) - len(choice.free)
                most = max(choice.how_many, self._default_size(choice))
                self._sure.add(_as("default", choice.options).predicate, algebra.first(options, key, most))

    def _default_size(self, choice: Choice) -> int:
        """Options that exclude each other would all be harmful, so most parents are offered just one."""
        if not choice.needs.arguments:
            return 10 * self._shortcuts.many_pairs  # The choice is made once for all.
        if choice.options.arguments == choice.free or choice.head.predicate in self._rules.counted:
            return 1
        return self._shortcuts.few_candidates

    def zone(self, offers: Offers) -> Zone:
        layer, guesses = Layer(self._sure), self._rules.guesses
        for number, parents in offers.items():
            choice = guesses[number].choice
            rows = [(*parent, *option) for parent, options in parents.items() for option in options]
            for atom, own in ((_as("offer", choice.head), rows), (_as("managed", choice.parent), parents)):
                layer.add(atom.predicate, self._algebra.load(list(own), len(atom.arguments)))
        self._run(layer, [rule for guess in guesses for rule in _offer_rules(guess)], self._forwards)
        fired = [self._fired(rule, number) for number, rule in enumerate(self._rules.horn)]
        pairs = list(zip(self._rules.horn, fired, strict=True))
        backwards = [new for rule, atom in pairs for new in self._backwards(rule, atom)]
        backwards += [Rule((_as("harm", c.needs),), (_as("stuck", c.parent),)) for c, _, _ in guesses]
        harm = Fixpoint(self._algebra, Layer(layer), self._shortcuts, backwards)
        while True:
            harm.run("looking for violations")
            if not self._add_stuck(harm):
                break
        layer = walked = harm.layer
        if guesses and sum(size(layer[atom.predicate]) for atom in fired) > self._shortcuts.many_pairs:
            walked = self._with_stuck_only(layer, backwards)
        rows_of = self._fetched([walked.query(Rule((atom,), (atom,))) for atom in fired])
        instances = (
            Instances(rule, shapes.variables([atom]), rows)
            for (rule, atom), rows in zip(pairs, rows_of, strict=True)
        )
        stuck = [one for number in range(len(guesses)) for one in self._stuck(number, layer)]
        return Zone([found for found in instances if found.rows], stuck)

    def _with_stuck_only(self, whole: Layer, backwards: Sequence[Rule]) -> Layer:
        """Both ways again, without the options of other parents. Those take harmless ones instead."""
        self._shortcuts.took("stuck-only")
        layer, rules = Layer(self._sure), []
        for choice, _, _ in self._rules.guesses:
            stuck, offered = _as("stuck", choice.parent), _as("offered", choice.head)
            layer.own |= {
                stuck.predicate: whole[stuck.predicate],
                offered.predicate: whole[choice.head.predicate],
            }
            rules.append(Rule((choice.head,), (stuck, choice.needs, offered)))
        self._run(layer, rules, self._forwards)
        self._run(layer, backwards)
        return layer

    def known_options(self, number: int) -> list[Row]:
        """With a row for each parent that takes the option anyway. Nothing if there are too many."""
        choice = self._rules.guesses[number].choice
        known = self._sure[_as("known", choice.head).predicate]
        if not known or size(known) > self._most_rows:
            return []
        return [row[len(choice.parent.arguments) :] for row in self._algebra.fetch([Join.of(known)])[0]]

    def _run(self, layer: Layer, rules: Sequence[Rule], settled: Sequence[Rule] = ()) -> None:
        Fixpoint(self._algebra, layer, self._shortcuts, rules, settled).run("looking for violations")

    def _fired(self, rule: Rule, number: int) -> Atom:
        varying = [atom for atom in (*rule.head, *rule.needs) if atom.predicate in self._rules.varying]
        return Atom(f"fired:{number}", shapes.variables(varying))

    def _backwards(self, rule: Rule, fired: Atom) -> Iterator[Rule]:
        """h(X) :- a(X), r(X,Y).      fired(X,Y) :- harm:h(X), a(X), r(X,Y).   harm:a(X) :- fired(X,Y).   …"""
        heads = [_as("harm", atom) for atom in rule.head if atom != CONTRADICTION]
        yield Rule((fired,), (*heads, *rule.needs), rule.negated, rule.unequal)
        for atom in rule.needs:
            if atom.predicate in self._rules.varying and atom.predicate not in self._rules.facts:
                yield Rule((_as("harm", atom),), (fired,))

    def _add_stuck(self, harm: Fixpoint) -> bool:
        """Whether there were new ones."""
        choices, layer = [choice for choice, _, _ in self._rules.guesses], Layer(harm.layer)
        served = []
        for choice in choices:
            query = layer.query(Rule((choice.parent,), (choice.head,), (_as("harm", choice.head),)))
            if query and choice.how_many > 1:
                last = shapes.variables([choice.head])[-1]
                query = query._replace(count=(last, choice.how_many))
            served.append(Job([query]) if query else None)
        for choice, part in zip(choices, self._derived(served), strict=True):
            layer.add(_as("served", choice.parent).predicate, part)
        jobs = []
        for choice in choices:
            stuck = _as("stuck", choice.parent)
            query = layer.query(Rule((stuck,), (choice.needs,), (_as("served", choice.parent),)))
            jobs.append(Job([query], layer[stuck.predicate]) if query else None)
        parts = self._derived(jobs)
        for choice, part in zip(choices, parts, strict=True):
            harm.add(_as("stuck", choice.parent).predicate, part)
        return any(part.size for part in parts)

    def _stuck(self, number: int, layer: Layer) -> Iterator[Stuck]:
        choice, witnesses, _ = self._rules.guesses[number]
        stuck, width = _as("stuck", choice.parent), len(choice.parent.arguments)
        if not layer[stuck.predicate]:
            return
        is_common = choice.options.arguments == choice.free
        rules = [
            Rule((stuck,), (stuck,)),
            Rule((choice.head,), (stuck, choice.head)),
            Rule((choice.options,), (choice.options,))
            if is_common
            else Rule((choice.head,), (stuck, choice.options)),
            *(Rule(rule.head, (stuck, _as("known", rule.head[0]), *rule.body)) for rule in witnesses),
        ]
        parents, offered, options, *taken = self._fetched(list(map(layer.query, rules)))
        offered_to, options_of = _by_parent(offered, width), _by_parent([] if is_common else options, width)
        known = defaultdict(list)
        for rule, rows in zip(witnesses, taken, strict=True):
            for row in rows:
                terms = dict(zip(rule.head[0].arguments, row, strict=True))
                atoms = (Atom(a.predicate, tuple(terms.get(t, t) for t in a.arguments)) for a in rule.body)
                known[row[:width]].append((row[width:], tuple(atoms)))
        for parent in parents:
            own = options if is_common else options_of[parent]
            yield Stuck(number, parent, offered_to[parent], own, known.get(parent, ()))

    def _derived(self, jobs: Sequence[Job | None]) -> list[Part]:
        wanted = [job for job in jobs if job]
        parts = iter(self._algebra.derive(wanted) if wanted else ())
        return [next(parts) if job else Part(0, 0, None) for job in jobs]

    def _fetched(self, queries: Sequence[Join | None]) -> list[list[Row]]:
        parts = self._derived([Job([query]) if query else None for query in queries])
        if sum(part.size for part in parts) > self._most_rows:
            raise TooLarge
        rows = iter(self._algebra.fetch([Join.of((part,)) for part in parts if part.size]))
        return [next(rows) if part.size else [] for part in parts]


def _as(kind: str, atom: Atom) -> Atom:
    return Atom(f"{kind}:{atom.predicate}", atom.arguments)


def _known_rules(guess: Guess) -> Iterator[Rule]:
    """The options that a parent takes anyway, as long as no fact is dropped."""
    choice = guess.choice
    for rule in guess.witnesses:
        terms = dict(zip(choice.head.arguments, rule.head[0].arguments, strict=True))
        options = Atom(choice.options.predicate, tuple(terms[term] for term in choice.options.arguments))
        yield Rule((_as("known", rule.head[0]),), (choice.needs, *rule.body, options))
    yield Rule((_as("met", choice.parent),), (_as("known", choice.head),))


def _offer_rules(guess: Guess) -> Iterator[Rule]:
    """By default a parent is offered its known options, or else the first that it has."""
    choice = guess.choice
    managed, met = _as("managed", choice.parent), _as("met", choice.parent)
    yield Rule((choice.head,), (choice.needs, _as("offer", choice.head)))
    yield Rule((choice.head,), (_as("known", choice.head),), (managed,))
    yield Rule((choice.head,), (choice.needs, _as("default", choice.options)), (managed, met))


def _by_parent(rows: Sequence[Row], width: int) -> defaultdict[Row, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[:width]].append(row[width:])
    return groups
