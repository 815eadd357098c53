"""Has Oxigraph apply the operators to the rows of the patterns.

It gets a store that holds only those rows, and a query that is written here from the tree. Nothing of the
user's text reaches it but for quoted terms, so it can be made to open no connection and no file.

A row is a node with a property for each column. Patterns match literals by value, and joins must too, where
SPARQL compares spellings. So a variable that joins typed literals is *keyed*: each place that binds it binds
its own spelling, and one key that all share. To read the variable is to read the first of the spellings.
"""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from typing import NamedTuple

import pyoxigraph as ox

from omqx.model.terms import Constant, Literal, Var
from omqx.read.query.tree import (
    Bind,
    Call,
    Filter,
    GroupPattern,
    InlineData,
    Minus,
    Optional,
    PatternAnswers,
    PatternElement,
    Select,
    Union,
    bound_by,
    everything_in,
)
from omqx.sparql.expressions import ExpressionWriter
from omqx.sparql.solutions import Solution
from omqx.sparql.terms import OWN, RdfTerm, Terms

_STACK_BYTES = 2**28
# This removes no row. It keeps Oxigraph 0.5 from feeding outer values into an OPTIONAL inside another,
# which changes the result if the inner one uses a variable that its own left side lacks.
_FENCE = f"MINUS {{ <{OWN}none> <{OWN}none> <{OWN}none> }}"


class OperatorInput(NamedTuple):
    """`tables` has the rows for each `PatternAnswers`, by its number."""

    select: Select
    tables: Sequence[Sequence[Solution]]
    base: str | None


def apply_operators(job: OperatorInput) -> tuple[list[Solution], list[str]]:
    """The rows, and the numbers that were too long to compute with. For a process of its own.

    A new thread gives Oxigraph a deep stack, and random numbers that are not those of the parent process.
    """
    threading.stack_size(_STACK_BYTES)
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(_apply, job).result()


def _apply(job: OperatorInput) -> tuple[list[Solution], list[str]]:
    terms = Terms()
    writer = _Writer(job, terms)
    text = writer.select(job.select)
    solutions = writer.store.query(
        text,
        base_iri=job.base,
        custom_functions=terms.functions(),
        custom_aggregate_functions=terms.aggregates(),  # type: ignore[arg-type]
    )
    assert isinstance(solutions, ox.QuerySolutions)
    columns = [ox.Variable(writer.name(column)[1:]) for column in job.select.columns]
    rows = []
    known: dict[RdfTerm | None, Constant | None] = {None: None}
    for solution in solutions:
        nodes = [solution[column] for column in columns]
        rows.append(tuple([known[n] if n in known else known.setdefault(n, terms.term(n)) for n in nodes]))
    return rows, terms.too_long


class _Writer(ExpressionWriter):
    def __init__(self, job: OperatorInput, terms: Terms) -> None:
        super().__init__(terms)
        self.store = ox.Store()
        self._tables = job.tables
        self._names: dict[Var, str] = {}
        self._numbers = count()
        self._spellings: dict[Var, list[str]] = {}
        # Oxigraph lets no later column, and no HAVING, use the name of an aggregate.
        self._aggregated: dict[Var, str] = {}
        places: Counter[Var] = Counter()
        typed: set[Var] = set()
        for part in everything_in(job.select):
            if isinstance(part, Bind):
                places[part.variable] += 1
                self._may_be_wrapped.add(part.variable)
            elif isinstance(part, PatternAnswers | InlineData):
                places.update(part.columns)
                rows = part.rows if isinstance(part, InlineData) else job.tables[part.number]
                for variable, column in zip(part.columns, zip(*rows, strict=True), strict=False):
                    cells = [cell for cell in set(column) if cell is not None]
                    if any(terms.is_wrapped(terms.node(cell)) for cell in cells):
                        self._may_be_wrapped.add(variable)
                    if any(isinstance(cell, Literal) and cell.datatype for cell in cells):
                        typed.add(variable)
        self._all_keyed = {variable for variable in typed if places[variable] > 1}
        self._keyed: set[Var] = set()

    def name(self, variable: Var) -> str:
        return self._names.setdefault(variable, f"?v{len(self._names)}")

    def _fresh(self) -> str:
        return f"?f{next(self._numbers)}"

    def _key(self, variable: Var) -> str:
        return f"{self.name(variable)}key"

    def _bound_here(self, variable: Var) -> str:
        if variable not in self._keyed:
            return self.name(variable)
        self._spellings.setdefault(variable, []).append(spelling := self._fresh())
        return spelling

    def _read(self, variable: Var) -> str:
        if variable in self._keyed and variable in self._spellings:
            return f"COALESCE({', '.join(self._spellings[variable])})"
        return self._aggregated.get(variable) or self.name(variable)

    def _is_bound(self, variable: Var) -> str:
        if text := self._aggregated.get(variable):
            return f"COALESCE(sameTerm({text}, {text}), false)"
        return f"BOUND({self._key(variable) if variable in self._keyed else self.name(variable)})"

    def select(self, select: Select) -> str:
        outer = self._keyed, self._spellings
        self._keyed, self._spellings = self._all_keyed, {}
        where = self._group(select.where)
        visible = sorted(bound_by(select.where), key=self.name)
        where += "".join(f" BIND({self._read(v)} AS {self.name(v)})" for v in visible if v in self._keyed)
        self._keyed = set()
        if any(call.distinct and not call.arguments for call in select.aggregates):
            where = f"SELECT {self._listed(visible)} {{ {where} }}"
        text = self._around(select, where)
        self._keyed, self._spellings = outer
        return text

    def _listed(self, variables: Sequence[Var]) -> str:
        return " ".join(map(self.name, variables)) or f"(1 AS {self._fresh()})"

    def _around(self, select: Select, where: str) -> str:
        computed, outer = {}, self._aggregated
        self._aggregated = {}
        for expression, variable in select.computed:
            computed[variable] = f"({(text := self._term(expression))} AS {self.name(variable)})"
            if select.grouping or select.aggregates:
                self._aggregated[variable] = text
        columns = " ".join(computed.get(v) or self.name(v) for v in select.columns) or self._listed(())
        lines = [f"SELECT {'DISTINCT ' * select.distinct}{columns} {{ {where} }}"]
        if select.grouping:
            lines.append(f"GROUP BY {self._listed(select.grouping)}")
        if select.having:
            lines.append("HAVING " + " ".join(f"({self._value(condition)})" for condition in select.having))
        self._aggregated = outer
        order = [
            f"{'DESC' if down else 'ASC'}({self._value(expression)})" for expression, down in select.order
        ]
        if order or select.limit is not None or select.offset:
            # Ties go by the text of the columns, so that the result and its pages are the same on every run.
            order += [f"ASC({self._term(Call('STR', (column,)))})" for column in select.columns]
        if order:
            lines.append(f"ORDER BY {' '.join(order)}")
        if select.limit is not None:
            lines.append(f"LIMIT {select.limit}")
        if select.offset:
            lines.append(f"OFFSET {select.offset}")
        if select.trailing:
            lines.append(self._element(select.trailing))
        return "\n".join(lines)

    def _group(self, group: GroupPattern) -> str:
        """A filter can read every spelling in its group, so filters are written last."""
        elements = sorted(group.elements, key=lambda element: isinstance(element, Filter))
        return "{ " + "\n".join(map(self._element, elements)) + " }"

    def _element(self, element: PatternElement) -> str:
        match element:
            case GroupPattern():
                return self._group(element)
            case Union(groups):
                return self._union(groups)
            case Optional(group):
                return f"OPTIONAL {self._group(group)} {_FENCE}"
            case Minus(group):
                return f"MINUS {self._group(group)}"
            case Filter(condition):
                return f"FILTER({self._value(condition)})"
            case Bind(expression, variable):
                text = f"BIND({self._term(expression)} AS {(name := self._bound_here(variable))})"
                return text + f" BIND(<{OWN}key>({name}) AS {self._key(variable)})" * (
                    variable in self._keyed
                )
            case InlineData(columns, rows):
                names, cells = self._table(columns, rows)
                listed = " ".join(f"({' '.join(str(cell or 'UNDEF') for cell in row)})" for row in cells)
                return f"VALUES ({' '.join(names)}) {{ {listed} }}"
            case PatternAnswers(number, columns):
                return self._stored(number, columns)
        assert isinstance(element, Select)
        inner = f"{{ {self.select(element)} }}"
        if self._keyed.isdisjoint(element.columns):
            return inner
        outside = [
            f"({name} AS {self._bound_here(v)}) (<{OWN}key>({name}) AS {self._key(v)})"
            if v in self._keyed
            else name
            for v in element.columns
            if (name := self.name(v))
        ]
        return f"{{ SELECT {' '.join(outside)} {{ {inner} }} }}"

    def _union(self, groups: Sequence[GroupPattern]) -> str:
        """In halves, since Oxigraph's stack grows with the depth."""
        if len(groups) == 1:
            return self._group(groups[0])
        half = len(groups) // 2
        return f"{{ {self._union(groups[:half])} UNION {self._union(groups[half:])} }}"

    def _table(
        self, columns: Sequence[Var], rows: Sequence[Solution]
    ) -> tuple[list[str], Iterator[list[RdfTerm | None]]]:
        keyed = [index for index, column in enumerate(columns) if column in self._keyed]
        names = [*map(self._bound_here, columns), *(self._key(columns[index]) for index in keyed)]

        def cells(row: Solution) -> list[RdfTerm | None]:
            nodes = [None if cell is None else self._terms.node(cell) for cell in row]
            return nodes + [None if (node := nodes[i]) is None else self._terms.key(node) for i in keyed]

        return names, map(cells, rows)

    def _stored(self, number: int, columns: Sequence[Var]) -> str:
        names, rows = self._table(columns, self._tables[number])
        if not names:
            return f"VALUES () {{ {'() ' * len(self._tables[number])}}}"
        properties = [ox.NamedNode(f"{OWN}{number}:{index}") for index in range(len(names))]
        self.store.extend(
            ox.Quad(subject, column, cell)
            for index, row in enumerate(rows)
            for subject in [ox.BlankNode(f"r{index}")]
            for column, cell in zip(properties, row, strict=True)
            if cell is not None
        )
        row = self._fresh()
        return (
            "{ " + " ".join(f"{row} {p} {name} ." for p, name in zip(properties, names, strict=True)) + " }"
        )
