"""The stronger and the weaker program on the data: what each offers the parents of large choices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Set
from dataclasses import dataclass, field
from typing import Any

from omqx.engine.algebra import Algebra, Job, Part, Query, Relation, Row, Scan, columns, size
from omqx.engine.plan import ground
from omqx.engine.plan.candidates import Candidates, Parents
from omqx.engine.plan.fixpoint import Fixpoint, Layer
from omqx.engine.plan.pools import Pool
from omqx.engine.plan.prepare import CONTRADICTION, Prepared
from omqx.engine.plan.standins import StandIns
from omqx.engine.shortcuts import Shortcuts

# The level of a parent that is offered all its candidates.
EXACT = 99
_NESTING = 3


@dataclass(eq=False)
class Large:
    """A choice among many, and how far each parent has been refined.

    The `forced` parents have chosen for good.
    """

    candidates: Candidates
    forced: Relation = ()
    levels: dict[Row, int] = field(default_factory=dict)


@dataclass
class World:
    """`layer` has the undecided atoms. `excused` parents make no choice, and `sampled` ones lack options."""

    layer: Layer
    excused: Layer = field(default_factory=Layer)
    sampled: dict[Large, set[Row]] = field(default_factory=dict)


class Worlds:
    def __init__(self, large: list[Large], sure: Layer, algebra: Algebra, shortcuts: Shortcuts) -> None:
        self._large, self._sure, self._algebra, self._shortcuts = large, sure, algebra, shortcuts
        # A parent keeps its turn, so that a sample that did well stays.
        self._turns: dict[Row, int] = {}

    def new_options(self, large: Large, rows: Collection[Row], sure: Layer) -> tuple[str, Part]:
        """The predicate of the head, and those of the rows that are not sure."""
        head = large.candidates.choice.head
        part = self._algebra.load(dict.fromkeys(rows), len(head.arguments))
        if part.size and sure[head.predicate]:
            (part,) = self._algebra.derive([Job([Query.of((part,))], sure[head.predicate])])
        return head.predicate, part

    def stronger(self, program: Prepared) -> World:
        """Every parent chooses among some of its candidates, so each model is one of the real program.

        What is chosen can make more parents possible, which then get their options too.
        """
        possible = self._possible(program, self._sure)
        world = World(possible.layer, sampled={large: set() for large in self._large})
        served = {large: large.forced for large in self._large}
        for large in self._large:
            world.excused.own[large.candidates.choice.parent.predicate] = large.forced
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
                return world
            for large, found in offers:
                rows = self._samples(
                    large, found, large.candidates.neighbours(served[large]), world.sampled[large]
                )
                possible.add(*self.new_options(large, rows, self._sure))

    def _samples(
        self, large: Large, found: Parents, neighbours: Mapping[Row, list[Any]], sampled: set[Row]
    ) -> list[Row]:
        """A parent's different choices get different samples, since a rule may keep their witnesses apart."""
        rows: list[Row] = []
        turns, shift = self._turns, 2 * self._large.index(large)
        for pool, level, members in self._groups(found, large.levels):
            if level == EXACT:
                rows += [(*parent, option) for parent in members for option in pool.members]
                continue
            self._shortcuts.took("sampled")
            sampled.update(members)
            for parent in members:
                turn = turns.setdefault(parent, len(turns)) + shift
                sample = pool.sample(turn, level)
                # A limit on a parent's edges may leave it no room for any but those that it has.
                if parent in neighbours or (parent and parent[0] in sample):
                    own = neighbours.get(parent, ())
                    clash = not {*own, *parent}.isdisjoint(sample)
                    sample = [*own, *sample, *(pool.sample(turn + 2, level) if clash else ())]
                rows += [(*parent, option) for option in sample]
        return rows

    def weaker(self, program: Prepared, wanted: Mapping[Large, Set[Row]], level: int) -> World | None:
        """The `wanted` parents choose among stand-ins, the others not at all. None if that surely fails.

        Stand-ins that are parents themselves choose at this `level`, down to a depth that grows with it.
        """
        sure = Fixpoint(self._algebra, Layer(self._sure), self._shortcuts, [], program.horn + program.hints)
        stand_ins, options, served = StandIns(program), Layer(), Layer()
        for stage in range(_NESTING + level + 1):
            possible = self._possible(program, sure.layer)
            for predicate, parts in options.own.items():
                for part in parts:
                    possible.add(predicate, part)
            possible.run("finding what is possible")
            if stage == _NESTING + level:
                break
            offers = [
                self._offer(
                    large, possible.layer, sure.layer, served, wanted.get(large, set()), level, stand_ins
                )
                for large in self._large
            ]
            if not any(forced or free for forced, free in offers):
                break
            for large, (forced, free) in zip(self._large, offers, strict=True):
                sure.add(*self.new_options(large, forced, sure.layer))
                options.add(*self.new_options(large, free, sure.layer))
            while stand_ins.facts:
                predicate, rows = stand_ins.facts.popitem()
                sure.add(predicate, self._algebra.load(rows, len(rows[0]) if rows else 0))
            sure.run("deriving facts about stand-ins", until=CONTRADICTION.predicate)
            if sure.layer[CONTRADICTION.predicate]:
                return None
        world = World(possible.layer)
        for choice in (large.candidates.choice for large in self._large):
            if parents := possible.layer[choice.parent.predicate]:
                terms = columns(len(choice.parent.arguments))
                job = Job([Query(terms, (Scan(parents, terms),))], served[choice.parent.predicate])
                world.excused.add(choice.parent.predicate, *self._algebra.derive([job]))
        return world

    def _offer(
        self,
        large: Large,
        possible: Layer,
        sure: Layer,
        served: Layer,
        wanted: Set[Row],
        level: int,
        stand_ins: StandIns,
    ) -> tuple[list[Row], list[Row]]:
        """The options of parents that are new: first of those that must take all theirs, then of the rest."""
        choice = large.candidates.choice
        name, forced, free = choice.parent.predicate, list[Row](), list[Row]()
        if not possible[name]:
            return forced, free
        found = large.candidates.parents(possible[name], sure, served[name] + large.forced)
        levels, everyone = {}, []
        for members in found.by_pool.values():
            members[:] = [p for p in members if p in wanted or stand_ins.may_choose(p, name, level)]
            levels.update({p: large.levels.get(p, 0) if p in wanted else level for p in members})
            everyone += members
        served.add(name, self._algebra.load(everyone, len(choice.parent.arguments)))
        for pool, own_level, members in self._groups(found, levels):
            if own_level == EXACT:
                lists = [[member] * len(members) for member in pool.members]
            else:
                self._shortcuts.took("stand-ins")
                lists = stand_ins.options(members, name, pool, own_level)  # type: ignore[assignment]
            for column in lists:
                for parent, option in zip(members, column, strict=True):
                    bound = len(lists) == choice.how_many and parent in found.sure
                    (forced if bound else free).append((*parent, option))
        return forced, free

    def _possible(self, program: Prepared, sure: Layer) -> Fixpoint:
        heads = {large.candidates.choice.head.predicate for large in self._large}
        return ground.possible(program, sure, heads, self._algebra, self._shortcuts)

    def _groups(self, found: Parents, levels: Mapping[Row, int]) -> Iterator[tuple[Pool, int, list[Row]]]:
        """Parents that are treated alike. Where few pairs are at stake, they get all their candidates."""
        few = (
            sum(len(pool.members) * len(rows) for pool, rows in found.by_pool.items())
            <= self._shortcuts.many_pairs
        )
        for pool, members in found.by_pool.items():
            by_level = defaultdict(list)
            for parent in members:
                by_level[levels.get(parent, 0)].append(parent)
            for level, rows in by_level.items():
                small = len(pool.members) <= max(self._shortcuts.few_candidates, pool.sample_size(level))
                yield pool, EXACT if few or small else level, rows
