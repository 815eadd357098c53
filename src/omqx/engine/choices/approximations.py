"""The under- and the over-approximation on the data: what each offers the parents of large choices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from omqx.engine import grounding
from omqx.engine.algebra import Algebra, Job, Join, Part, Relation, Row, Scan, size
from omqx.engine.choices.abstraction import ABSTRACT, Abstraction
from omqx.engine.choices.candidates import Candidates, Parents
from omqx.engine.choices.domains import Domain
from omqx.engine.datalog.fixpoint import Fixpoint, Layer
from omqx.engine.datalog.prepare import CONTRADICTION, Prepared
from omqx.engine.shortcuts import Shortcuts

# The level of a parent that is offered all its candidates.
EXACT = 99
_NESTING = 3


@dataclass(eq=False)
class LargeChoice:
    """A choice among many, and how far each parent has been refined.

    The `forced` parents have chosen for good. `waiting` has the other sure ones, by their candidates.
    """

    candidates: Candidates
    forced: Relation = ()
    waiting: list[list[Row]] = field(default_factory=list)
    levels: dict[Row, int] = field(default_factory=dict)


# Some parents of each choice, with the level of each.
Levels = Mapping[LargeChoice, Mapping[Row, int]]


class Approximations:
    def __init__(self, large: list[LargeChoice], sure: Layer, algebra: Algebra, shortcuts: Shortcuts) -> None:
        self._large, self._sure, self._algebra, self._shortcuts = large, sure, algebra, shortcuts
        # A parent keeps its turn, so that a sample that did well stays.
        self._turns: dict[Row, int] = {}

    def new_options(self, large: LargeChoice, rows: Collection[Row], sure: Layer) -> tuple[str, Part]:
        """The predicate of the head, and those of the rows that are not sure."""
        head = large.candidates.choice.head
        part = self._algebra.load(dict.fromkeys(rows), len(head.arguments))
        if part.size and sure[head.predicate]:
            (part,) = self._algebra.derive([Job([Join.of((part,))], sure[head.predicate])])
        return head.predicate, part

    def under(self, program: Prepared) -> tuple[Layer, dict[LargeChoice, set[Row]]]:
        """The under-approximation: every parent chooses among some of its candidates, so each model is real.

        What is chosen can make more parents possible, which then get their options too.
        Gives the undecided atoms, and the parents that lack some of their options.
        """
        possible = self._possible(program, self._sure)
        sampled = {large: set[Row]() for large in self._large}
        served = {large: large.forced for large in self._large}
        seen = dict.fromkeys(self._large, 0)
        while True:
            possible.run("finding what is possible")
            offers = []
            for large in self._large:
                parents = possible.layer[large.candidates.choice.parent.predicate]
                if size(parents) > seen[large]:
                    offers.append((large, large.candidates.parents(parents, self._sure, served[large])))
                    seen[large], served[large] = size(parents), large.forced + parents
            if not offers:
                return possible.layer, sampled
            for large, found in offers:
                rows = self._samples(large, found, large.candidates.neighbours(served[large]), sampled[large])
                possible.add(*self.new_options(large, rows, self._sure))

    def _samples(
        self, large: LargeChoice, found: Parents, neighbours: Mapping[Row, list[Any]], sampled: set[Row]
    ) -> list[Row]:
        """A parent's different choices get different samples, since a rule may keep their witnesses apart."""
        rows: list[Row] = []
        turns, shift = self._turns, 2 * self._large.index(large)
        pairs = sum(len(domain.members) * len(members) for domain, members in found.by_domain.items())
        for domain, level, members in self._groups(found, large.levels, 0):
            if level == EXACT or pairs <= self._shortcuts.many_pairs:
                rows += [(*parent, option) for parent in members for option in domain.members]
                continue
            self._shortcuts.took("sampled")
            sampled.update(members)
            for parent in members:
                turn = turns.setdefault(parent, len(turns)) + shift
                sample = domain.sample(turn, level)
                # An at-most restriction may leave a parent no room for any edges but those that it has.
                if parent in neighbours or (parent and parent[0] in sample):
                    own = neighbours.get(parent, ())
                    clash = not {*own, *parent}.isdisjoint(sample)
                    sample = [*own, *sample, *(domain.sample(turn + 2, level) if clash else ())]
                rows += [(*parent, option) for option in sample]
        return rows

    def over(self, program: Prepared, wanted: Levels, level: int, abstraction: Abstraction) -> Layer | None:
        """The over-approximation: the `wanted` parents choose among abstract individuals, others not at all.

        None if that surely fails. Abstract individuals that are parents themselves choose at this `level`,
        down to a depth that grows with it.
        """
        algebra = self._algebra
        sure = Fixpoint(algebra, Layer(self._sure), self._shortcuts, [], program.horn + program.hints)
        options, notes = Layer(), Layer()
        for large, rows in wanted.items():
            parent = large.candidates.choice.parent
            notes.add(f"wanted:{parent.predicate}", algebra.load(rows, len(parent.arguments)))
        for stage in count():
            while abstraction.facts:
                predicate, facts = abstraction.facts.popitem()
                sure.add(predicate, algebra.load(facts, len(facts[0]) if facts else 0))
            sure.run("deriving facts about abstract individuals", until=CONTRADICTION.predicate)
            if sure.layer[CONTRADICTION.predicate]:
                return None
            possible = self._possible(program, sure.layer)
            for predicate, parts in options.own.items():
                for part in parts:
                    possible.add(predicate, part)
            possible.run("finding what is possible")
            new = self._new_parents(possible.layer, notes) if stage < _NESTING + level else {}
            if not new:
                break
            # Demands are read first: until the next stage, new abstract individuals would pass for real.
            parents = [large.candidates.parents((new[large],), sure.layer, large.forced) for large in new]
            for (large, part), found in zip(new.items(), parents, strict=True):
                forced, free, served = self._abstract_options(
                    large, found, wanted.get(large, {}), level, abstraction
                )
                sure.add(*self.new_options(large, forced, sure.layer))
                options.add(*self.new_options(large, free, sure.layer))
                notes.add(large.candidates.choice.parent.predicate, algebra.load(served, part.width))
        for name in (large.candidates.choice.parent.predicate for large in self._large):
            possible.layer.own.pop(name, None)
            for part in notes[name]:
                possible.layer.add(name, part)
        return possible.layer

    def _new_parents(self, possible: Layer, notes: Layer) -> dict[LargeChoice, Part]:
        """Those that are wanted or abstract individuals, and that `notes` has not seen."""
        jobs = {}
        for large in self._large:
            name, terms = parent = large.candidates.choice.parent
            tests = [Scan(notes[f"wanted:{name}"], terms), *(Scan(possible[ABSTRACT], (t,)) for t in terms)]
            scan = Scan(possible[parent.predicate], terms)
            if queries := [Join(terms, (scan, test)) for test in tests if test.relation and scan.relation]:
                jobs[large] = Job(queries, notes[f"seen:{name}"])
        new = {
            large: p
            for large, p in zip(jobs, self._algebra.derive(list(jobs.values())), strict=True)
            if p.size
        }
        for large, part in new.items():
            notes.add(f"seen:{large.candidates.choice.parent.predicate}", part)
        return new

    def _abstract_options(
        self,
        large: LargeChoice,
        found: Parents,
        wanted: Mapping[Row, int],
        level: int,
        abstraction: Abstraction,
    ) -> tuple[list[Row], list[Row], list[Row]]:
        """The choice atoms that are forced, those left to the solver, and the parents that still choose."""
        choice = large.candidates.choice
        name, forced, free, served = choice.parent.predicate, list[Row](), list[Row](), list[Row]()
        for members in found.by_domain.values():
            members[:] = [p for p in members if p in wanted or abstraction.may_choose(p, name, level)]
        for domain, own_level, members in self._groups(found, wanted, level):
            lists: list[Sequence[Any]]
            if own_level == EXACT:
                lists = [[member] * len(members) for member in domain.members]
            else:
                self._shortcuts.took("abstracted")
                lists = abstraction.options(members, name, domain, own_level)
            bound = found.sure if len(lists) == choice.how_many else ()
            served += [parent for parent in members if parent not in bound]
            for column in lists:
                for parent, option in zip(members, column, strict=True):
                    (forced if parent in bound else free).append((*parent, option))
        return forced, free, served

    def _possible(self, program: Prepared, sure: Layer) -> Fixpoint:
        heads = {large.candidates.choice.head.predicate for large in self._large}
        return grounding.possible(program, sure, heads, self._algebra, self._shortcuts)

    def _groups(
        self, found: Parents, levels: Mapping[Row, int], default: int
    ) -> Iterator[tuple[Domain, int, list[Row]]]:
        """Parents that are treated alike."""
        for domain, members in found.by_domain.items():
            by_level = defaultdict(list)
            for parent in members:
                by_level[levels.get(parent, default)].append(parent)
            for level, rows in by_level.items():
                small = len(domain.members) <= max(self._shortcuts.few_candidates, domain.sample_size(level))
                yield domain, EXACT if small else level, rows
