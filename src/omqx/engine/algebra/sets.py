"""The plan's queries on Python sets, by hash joins. A query costs microseconds, and a row about one."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from functools import cached_property
from itertools import chain, count
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from omqx.engine.algebra import Algebra, Job, Join, Part, RecursionStep, Relation, Row, S, Scan, T, join_order
from omqx.ir import Tables, Term, Var
from omqx.model.terms import Constant
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from numpy import int64
    from numpy.typing import NDArray

_Stage = Callable[[Collection[Row]], Collection[Row]]


class _Rows:
    """The content of a part, with the indexes that joins have needed. Rows keep their order."""

    def __init__(self, rows: Collection[Row]) -> None:
        self.rows = rows
        self._values: dict[int, int] = {}
        self._indexes: dict[tuple[int, ...], dict[Any, list[Row]]] = {}

    @cached_property
    def members(self) -> Collection[Row]:
        return self.rows if isinstance(self.rows, dict) else set(self.rows)

    def values(self, position: int) -> int:
        if position not in self._values:
            self._values[position] = len(set(map(itemgetter(position), self.rows)))
        return self._values[position]

    def index(self, positions: tuple[int, ...]) -> dict[Any, list[Row]]:
        if positions not in self._indexes:
            index: defaultdict[Any, list[Row]] = defaultdict(list)
            for key, row in zip(map(itemgetter(*positions), self.rows), self.rows, strict=True):
                index[key].append(row)
            self._indexes[positions] = index
        return self._indexes[positions]


class SetAlgebra(Algebra):
    """`tables` gives the rows of some predicates, in constants that `encode` has given."""

    def __init__(self, tables: Tables, deadline: Deadline) -> None:
        self._tables, self._deadline = tables, deadline

    def encode(self, constants: Sequence[Term]) -> Sequence[Term]:
        return constants

    def decode(self, codes: Sequence[Term]) -> Sequence[Term]:
        return codes

    def stored(self, predicates: Collection[str]) -> Mapping[str, Part]:
        return {p: self.load(rows, len(rows[0])) for p in predicates if (rows := self._tables.get(p))}

    def load(self, rows: Collection[Row], width: int) -> Part:
        return Part(width, len(rows), _Rows(rows))

    def derive(self, jobs: Sequence[Job]) -> list[Part]:
        parts = []
        for queries, known in jobs:
            rows = dict.fromkeys(chain.from_iterable(map(self._run, queries)))
            parts.append(self.load(_unknown(rows, known), len(queries[0].output)))
        return parts

    def iterate(
        self, seeds: Sequence[Relation], steps: Sequence[RecursionStep], known: Sequence[Relation]
    ) -> list[Part]:
        joins: list[list[tuple[int, list[_Stage]]]] = [[] for _ in seeds]
        for source, query, target in steps:
            joins[source].append((target, _HashJoin(query, start=0).stages))
        found: list[dict[Row, None]] = [{} for _ in seeds]
        pending = {number: _all(seed) for number, seed in enumerate(seeds) if seed}
        while pending:
            self._deadline.check()
            source = next(iter(pending))
            new = pending.pop(source)
            for target, stages in joins[source]:
                rows: Collection[Row] = new
                for stage in stages:
                    rows = stage(rows)
                rows = _unknown({row: None for row in rows if row not in found[target]}, known[target])
                if rows:
                    found[target].update(rows)
                    pending.setdefault(target, []).extend(rows)
        return [self.load(rows, len(next(iter(rows), ()))) for rows in found]

    def fetch(self, queries: Sequence[Join]) -> list[list[Row]]:
        return [list(dict.fromkeys(self._run(query))) for query in queries]

    def first(self, relation: Relation, key: int, most: int) -> Part:
        groups: defaultdict[Row, list[Row]] = defaultdict(list)
        for row in dict.fromkeys(_all(relation)):
            groups[row[:key]].append(row)
        return self.load([row for rows in groups.values() for row in rows[:most]], relation[0].width)

    def numbered(self, relations: Sequence[Relation]) -> list[Part]:
        numbers = count(1)
        return [self.load([(next(numbers), *row) for row in _all(r)], r[0].width + 1) for r in relations]

    def with_zero(self, part: Part) -> Part:
        return self.load([(0, *row) for row in part.content.rows], part.width + 1)

    def integers(self, queries: Sequence[Join]) -> list[NDArray[int64]]:
        import numpy

        cells = (chain.from_iterable(self._run(query)) for query in queries)
        return [
            numpy.fromiter(flat, numpy.int64).reshape(-1, len(query.output))
            for query, flat in zip(queries, cells, strict=True)
        ]

    def map(self, function: Callable[[S], T], items: Sequence[S]) -> Iterable[T]:
        return map(function, items)

    def decoded(self, relation: Relation) -> Set[tuple[Constant, ...]]:
        return set(_all(relation))

    def _run(self, query: Join) -> Collection[Row]:
        join = _HashJoin(query)
        rows = join.first
        for stage in join.stages:
            self._deadline.check()
            if not (rows := stage(rows)):
                break
        return rows


class _HashJoin:
    """Stages that turn the rows of the first atom into the output. `_terms` says what a row holds."""

    def __init__(self, query: Join, start: int | None = None) -> None:
        self.stages: list[_Stage] = []
        self._negated, self._unequal = list(query.negated), list(query.unequal)
        order = join_order(query, start, _values)
        first = order.pop(0) if order else Scan((), ())
        self.first: Collection[Row] = [()]
        if query.body and start is None:
            self.first = first.relation[0].content.rows if len(first.relation) == 1 else _all(first.relation)
        output = (*query.output, query.count[0]) if query.count else query.output
        scans = (*query.body, *query.negated)
        terms = chain(output, *query.unequal, *(scan.arguments for scan in scans))
        constants = tuple(dict.fromkeys(term for term in terms if not isinstance(term, Var)))
        self._terms = [*constants, *first.arguments]
        if constants:
            self.stages.append(lambda rows: [constants + row for row in rows])
        self._equate(range(len(constants), len(self._terms)))
        self._test()
        while order:
            scan = order[0]
            joins = not set(scan.arguments).issubset(self._terms)
            if joins and not query.every_way:
                later = chain(output, *self._unequal, *(s.arguments for s in (*order, *self._negated)))
                self._keep(set(later))
            (self._join if joins else self._require)(order.pop(0))
            self._test()
        if list(output) != self._terms:
            self.stages.append(_projection(self._positions(output)))
        if query.count:
            least = query.count[1]
            self.stages.append(
                lambda rows: [
                    k for k, n in Counter(r[:-1] for r in dict.fromkeys(rows)).items() if n >= least
                ]
            )

    def _positions(self, terms: Iterable[Term]) -> tuple[int, ...]:
        return tuple(map(self._terms.index, terms))

    def _equate(self, positions: Iterable[int]) -> None:
        for position in positions:
            if (earlier := self._terms.index(self._terms[position])) != position:
                self._compare(earlier, position, equal=True)

    def _compare(self, left: int, right: int, equal: bool) -> None:
        self.stages.append(lambda rows: [row for row in rows if (row[left] == row[right]) is equal])

    def _test(self) -> None:
        """Applies the negations and inequalities whose variables are bound."""
        bound = set(self._terms)
        for pair in [pair for pair in self._unequal if bound.issuperset(pair)]:
            self._unequal.remove(pair)
            self._compare(self._terms.index(pair[0]), self._terms.index(pair[1]), equal=False)
        for scan in [scan for scan in self._negated if bound.issuperset(scan.arguments)]:
            self._negated.remove(scan)
            for part in scan.relation:
                self._require(Scan((part,), scan.arguments), present=False)

    def _require(self, scan: Scan, present: bool = True) -> None:
        keys = _projection(self._positions(scan.arguments))
        contents = [part.content for part in scan.relation]

        def stage(rows: Collection[Row]) -> Collection[Row]:
            pairs = zip(rows, keys(rows), strict=True)
            if len(contents) == 1:
                members = contents[0].members
                return [row for row, key in pairs if (key in members) is present]
            tables = [content.members for content in contents]
            return [row for row, key in pairs for members in tables if key in members]

        self.stages.append(stage)

    def _keep(self, needed: set[Term]) -> None:
        kept = list(dict.fromkeys(term for term in self._terms if term in needed))
        if any(isinstance(term, Var) and term not in needed for term in self._terms):
            project = _projection(self._positions(kept))
            self.stages.append(lambda rows: dict.fromkeys(project(rows)))
            self._terms = kept

    def _join(self, scan: Scan) -> None:
        shared = tuple(position for position, term in enumerate(scan.arguments) if term in self._terms)
        key = itemgetter(*self._positions(scan.arguments[p] for p in shared)) if shared else lambda _: None

        def stage(rows: Collection[Row]) -> Collection[Row]:
            contents = (part.content for part in scan.relation)
            finders = [(c.index(shared) if shared else {None: c.rows}).get for c in contents]
            return [row + match for find in finders for row in rows for match in find(key(row), ())]

        self.stages.append(stage)
        start = len(self._terms)
        self._terms = [*self._terms, *scan.arguments]
        self._equate(start + position for position in range(len(scan.arguments)) if position not in shared)


def _projection(positions: tuple[int, ...]) -> _Stage:
    if not positions:
        return lambda rows: [()] * len(rows)
    pick = itemgetter(*positions)
    if len(positions) == 1:
        return lambda rows: list(zip(map(pick, rows), strict=True))
    return lambda rows: list(map(pick, rows))


def _values(relation: Relation, position: int) -> int:
    return int(max(relation, key=lambda part: part.size).content.values(position))


def _all(relation: Relation) -> list[Row]:
    return list(chain.from_iterable(part.content.rows for part in relation))


def _unknown(rows: dict[Row, None], known: Relation) -> dict[Row, None]:
    for part in known if rows else ():
        members = part.content.members
        rows = {row: None for row in rows if row not in members}
    return rows
