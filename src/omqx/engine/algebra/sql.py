"""The plan's queries as SQL, on DuckDB or Spark.

A statement costs a millisecond on DuckDB and a second on Spark, so all the queries of a round are one
statement. It fills one table, whose column `tag` says which query a row belongs to.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from omqx.database import selects
from omqx.engine.algebra import Algebra, Job, Join, Part, RecursionStep, Relation, Row, S, T, join_order, size
from omqx.engine.columns import Columns
from omqx.errors import SolverError
from omqx.ir import Term
from omqx.model.terms import Constant

if TYPE_CHECKING:
    from numpy import int64
    from numpy.typing import NDArray

# On DuckDB, a query over more rows than this gets a statement of its own, and so true statistics.
_ALONE = 100_000
_WORTH_COUNTING = 200
_QUERIES_IN_A_STATEMENT = 100


class _Table:
    """A table that lives as long as a part of it. The collector may run within a statement, so it only
    notes the name.
    """

    def __init__(self, name: str, unused: list[str]) -> None:
        self.name = name
        weakref.finalize(self, unused.append, name)


@dataclass
class _Select:
    """The content of a part. `values` says about how many each column has, once that is asked."""

    text: str
    table: _Table | None = None
    values: Row = ()


class SqlAlgebra(Algebra):
    def __init__(self, columns: Columns, unused: list[str]) -> None:
        self._columns, self._database, self._unused = columns, columns.database, unused
        self.embedded = self._database.dialect == "duckdb"

    def encode(self, constants: Sequence[Term]) -> Sequence[Term]:
        return self._columns.ids(constants) if constants else []

    def decode(self, codes: Sequence[Term]) -> Sequence[Term]:
        return self._columns.terms(cast("Sequence[int]", codes)) if codes else []

    def stored(self, predicates: Collection[str]) -> Mapping[str, Part]:
        parts = {}
        for predicate, table in self._columns.tables(predicates).items():
            width = self._columns.arity(predicate)
            text = f"SELECT {selects.names(width) if width else f'{_constant(0)} AS c0'} FROM {table} s"
            parts[predicate] = Part(width, self._columns.sizes[predicate], _Select(text))
        return parts

    def load(self, rows: Collection[Row], width: int) -> Part:
        if not rows:
            return Part(width, 0, None)
        table = self._new_table()
        self._database.upload(table.name, selects.names(width).split(", "), rows if width else [(0,)])
        return Part(width, len(rows), _Select(f"SELECT {selects.names(width)} FROM {table.name}", table))

    def derive(self, jobs: Sequence[Job]) -> list[Part]:
        parts: dict[int, Part] = {}
        for batch in self._batches([job.queries for job in jobs]):
            widths = [len(jobs[number].queries[0].output) for number in batch]
            text = _tagged([self._new_rows(jobs[number]) for number in batch], widths)
            parts.update(zip(batch, self._store(text, widths), strict=True))
        return [parts[number] for number in range(len(jobs))]

    def iterate(
        self, seeds: Sequence[Relation], steps: Sequence[RecursionStep], known: Sequence[Relation]
    ) -> list[Part]:
        if not self.embedded or len(steps) > _QUERIES_IN_A_STATEMENT:  # Spark's recursion keeps duplicates.
            return [Part(0, 0, None) for _ in seeds]
        widths = [relation[0].width if relation else 0 for relation in known]
        texts = []
        for source, query, target in steps:
            widths[source], widths[target] = len(query.body[0].arguments), len(query.output)
            recent = _Select(f"SELECT {selects.names(widths[source])} FROM found WHERE tag = {source}")
            first = query.body[0]._replace(relation=(Part(widths[source], 0, recent),))
            texts.append(
                self._new_rows(Job([query._replace(body=(first, *query.body[1:]))], known[target]), start=0)
            )
        widest, sown = max(widths), [number for number, seed in enumerate(seeds) if seed]
        start = _tagged([_union(seeds[n]) for n in sown], [widths[n] for n in sown], sown, widest)
        targets = [step.target for step in steps]
        more = _tagged(texts, [widths[target] for target in targets], targets, widest)
        new = f"SELECT * FROM found EXCEPT SELECT * FROM ({start}) s"
        return self._store(f"WITH RECURSIVE found AS (({start}) UNION ({more})) {new}", widths)

    def fetch(self, queries: Sequence[Join]) -> list[list[Row]]:
        results: list[list[Row]] = [[] for _ in queries]
        for batch in self._batches([[query] for query in queries]):
            widths = {number: len(queries[number].output) for number in batch}
            text = _tagged([self._new_rows(Job([queries[n]])) for n in batch], list(widths.values()), batch)
            for row in self._database.fetch(f"{text} ORDER BY ALL"):  # So each run takes the same samples.
                results[row[0]].append(row[1 : widths[row[0]] + 1])
        return results

    def first(self, relation: Relation, key: int, most: int) -> Part:
        width = relation[0].width
        names = selects.names(width)
        window = f"PARTITION BY {selects.names(key)} ORDER BY {names}" if key else f"ORDER BY {names}"
        distinct = f"SELECT DISTINCT {names} FROM ({_union(relation)}) s"
        ranked = f"SELECT {names}, row_number() OVER ({window}) AS place FROM ({distinct}) d"
        return self._store(
            _tagged([f"SELECT {names} FROM ({ranked}) r WHERE place <= {most}"], [width]), [width]
        )[0]

    def numbered(self, relations: Sequence[Relation]) -> list[Part]:
        widths = [relation[0].width for relation in relations]
        number = "row_number() OVER ()" if self.embedded else "monotonically_increasing_id() + 1"
        shifted = ", ".join(f"c{index} AS c{index + 1}" for index in range(max(widths) or 1))
        rows = _tagged(list(map(_union, relations)), widths)
        text = f"SELECT tag, {number} AS c0, {shifted} FROM ({rows}) s"
        return self._store(text, [width + 1 for width in widths], list(map(size, relations)))

    def with_zero(self, part: Part) -> Part:
        shifted = "".join(f", c{index} AS c{index + 1}" for index in range(part.width))
        text = f"SELECT {_constant(0)} AS c0{shifted} FROM ({part.content.text}) s"
        return Part(part.width + 1, part.size, _Select(text, part.content.table))

    def integers(self, queries: Sequence[Join]) -> list[NDArray[int64]]:
        import numpy

        results = {}
        for batch in self._batches([[query] for query in queries]):
            widths = [len(queries[number].output) for number in batch]
            texts = [self._select(queries[number]) for number in batch]
            tags, *cells = self._database.arrays(_tagged(texts, widths))
            for tag, (number, width) in enumerate(zip(batch, widths, strict=True)):
                own = numpy.flatnonzero(tags == tag)
                results[number] = numpy.column_stack([column[own] for column in cells[:width]])
        return [results[number] for number in range(len(queries))]

    def map(self, function: Callable[[S], T], items: Sequence[S]) -> Iterable[T]:
        return map(function, items) if self.embedded else self._database.map(function, items)

    def decoded(self, relation: Relation) -> Set[tuple[Constant, ...]]:
        answers = self._columns.decoded(_union(relation), relation[0].width, size(relation))
        if hasattr(answers, "keep"):
            answers.keep = relation
        return answers

    def _select(self, query: Join, start: int | None = None) -> str:
        body, negated = (
            [(f"({_union(scan.relation)})", scan.arguments) for scan in scans]
            for scans in (join_order(query, start, self._values), query.negated)
        )
        return selects.select(
            query.output, body, negated, query.unequal, _constant, query.count, not query.every_way
        )

    def _new_rows(self, job: Job, start: int | None = None) -> str:
        width = len(job.queries[0].output)
        rows = " UNION ALL ".join(self._select(query, start) for query in job.queries)
        text = f"SELECT DISTINCT {selects.names(width)} FROM ({rows}) q"
        if not job.known:
            return text
        return f"{text} WHERE {selects.absent(f'({_union(job.known)})', [f'q.c{i}' for i in range(width)])}"

    def _values(self, relation: Relation, position: int) -> int:
        """A small table is not worth the statement, and counts as multiplying rows by its size."""
        part = max(relation, key=lambda part: part.size)
        if part.size < (_WORTH_COUNTING if self.embedded else _ALONE):
            return 1
        if not part.content.values:
            counts = ", ".join(f"approx_count_distinct(c{index})" for index in range(part.width))
            (part.content.values,) = self._database.fetch(f"SELECT {counts} FROM ({part.content.text}) s")
        return int(part.content.values[position])

    @contextmanager
    def joining_as_written(self) -> Iterator[None]:
        """DuckDB takes the predicates of one table to be alike, and may pair all parents with all members."""
        if self.embedded:
            self._database.fetch("SET disabled_optimizers = 'join_order'")
        try:
            yield
        finally:
            if self.embedded:
                with suppress(SolverError):  # Past the deadline.
                    self._database.fetch("RESET disabled_optimizers")

    def _batches(self, groups: Sequence[Sequence[Join]]) -> Iterator[list[int]]:
        batch: list[int] = []
        queries = 0
        for number, group in enumerate(groups):
            rows = sum(min((size(scan.relation) for scan in query.body), default=0) for query in group)
            if self.embedded and rows > _ALONE:
                yield [number]
                continue
            batch.append(number)
            queries += len(group)
            if queries >= _QUERIES_IN_A_STATEMENT:
                yield batch
                batch, queries = [], 0
        if batch:
            yield batch

    def _new_table(self) -> _Table:
        while self._unused:
            self._database.drop(self._unused.pop())
        return _Table(self._database.fresh("plan"), self._unused)

    def _store(self, tagged: str, widths: list[int], sizes: list[int] | None = None) -> list[Part]:
        table = self._new_table()
        total = self._database.create(table.name, tagged)
        if len(widths) == 1:
            return [
                Part(widths[0], total, _Select(f"SELECT {selects.names(widths[0])} FROM {table.name}", table))
            ]
        if sizes is None:
            counting = f"SELECT tag, count(*) FROM {table.name} GROUP BY tag"
            counts: dict[int, int] = dict(self._database.fetch(counting) if total else ())
            sizes = [counts.get(tag, 0) for tag in range(len(widths))]
        texts = (f"SELECT {selects.names(w)} FROM {table.name} WHERE tag = {t}" for t, w in enumerate(widths))
        return [Part(w, n, _Select(text, table)) for w, n, text in zip(widths, sizes, texts, strict=True)]


def _constant(number: Term) -> str:
    assert isinstance(number, int)
    return f"CAST({number} AS BIGINT)"


def _union(relation: Relation) -> str:
    return " UNION ALL ".join(part.content.text for part in relation)


def _tagged(texts: list[str], widths: list[int], tags: Sequence[int] = (), widest: int = 0) -> str:
    """One SELECT for all, with narrow rows filled up."""
    widest = max(widest, *widths, 1)
    branches = []
    for tag, text, width in zip(tags or range(len(texts)), texts, widths, strict=True):
        cells = (f"c{index}" if index < width else f"{_constant(0)} AS c{index}" for index in range(widest))
        branches.append(f"SELECT {tag} AS tag, {', '.join(cells)} FROM ({text}) b")
    return " UNION ALL ".join(branches)
