"""The stronger and the weaker program on the data: what each offers the parents of large choices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field

from omqx.engine.algebra import UNUSED, Algebra, Job, Query, Relation, Row, Scan, columns, size
from omqx.engine.plan import ground
from omqx.engine.plan.candidates import Candidates, Parents
from omqx.engine.plan.fixpoint import Fixpoint, Layer
from omqx.engine.plan.pools import Pool
from omqx.engine.plan.prepare import CONTRADICTION, Prepared
from omqx.engine.plan.standins import StandIns
from omqx.engine.shortcuts import Shortcuts

# The level of a parent that is offered all its candidates.
EXACT = 99
_NESTING = 2


@dataclass(eq=False)
class Large:
    """A choice among many, and how far each parent has been refined.

    A parent keeps its `turn`, so that a sample that did well stays. `forced` parents have chosen for good.
    """

    candidates: Candidates
    forced: Relation = ()
    levels: dict[Row, int] = field(default_factory=dict)
    turns: dict[Row, int] = field(default_factory=dict)


@dataclass
class World:
    """`layer` has the undecided atoms. `excused` parents make no choice, and `sampled` ones lack options."""

    layer: Layer
    excused: Layer = field(default_factory=Layer)
    sampled: dict[Large, set[Row]] = field(default_factory=dict)


class Worlds:
    def __init__(self, large: list[Large], sure: Layer, algebra: Algebra, shortcuts: Shortcuts) -> None:
        self._large, self._sure, self._algebra, self._shortcuts = large, sure, algebra, shortcuts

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
                rows: list[Row] = []
                for pool, level, members in self._groups(found, large.levels):
                    if level == EXACT:
                        rows += [(*parent, option) for parent in members for option in pool.members]
                        continue
                    self._shortcuts.took("sampled")
                    world.sampled[large].update(members)
                    turns = [large.turns.setdefault(parent, len(large.turns)) for parent in members]
                    samples = (pool.sample(turn, level) for turn in turns)
                    rows += [
                        (*p, option) for p, sample in zip(members, samples, strict=True) for option in sample
                    ]
                head = large.candidates.choice.head
                possible.add(head.predicate, self._algebra.load(rows, len(head.arguments)))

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
                head = large.candidates.choice.head
                sure.add(head.predicate, self._algebra.load(forced, len(head.arguments)))
                options.add(head.predicate, self._algebra.load(free, len(head.arguments)))
            while stand_ins.facts:
                predicate, rows = stand_ins.facts.popitem()
                sure.add(predicate, self._algebra.load(rows, len(rows[0])))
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
            members[:] = [p for p in members if p in wanted or any(_is_made_up(term) for term in p)]
            levels.update({p: large.levels.get(p, 0) if p in wanted else level for p in members})
            everyone += members
        served.add(name, self._algebra.load(everyone, len(choice.parent.arguments)))
        for pool, own_level, members in self._groups(found, levels):
            if own_level == EXACT:
                lists = [[member] * len(members) for member in pool.members]
            else:
                self._shortcuts.took("stand-ins")
                lists = stand_ins.options(len(members), pool, own_level)  # type: ignore[assignment]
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


def _is_made_up(term: object) -> bool:
    return isinstance(term, int) and term in UNUSED
