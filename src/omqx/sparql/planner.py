"""Takes the patterns out of a query, and works out what the operators around each need from it."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from omqx.model.query import Branch, Query
from omqx.model.terms import Var
from omqx.read.names import Names
from omqx.read.query.tree import (
    Bind,
    Call,
    ExistsFunc,
    Expression,
    Filter,
    GroupPattern,
    InlineData,
    Minus,
    Optional,
    PatternAnswers,
    PatternElement,
    Select,
    Sparql,
    Union,
    bound_by,
    seen_by,
)
from omqx.sparql.pattern import Splitter, is_pattern, parts_in
from omqx.sparql.tables import Asked, Table
from omqx.sparql.triples import TripleReader

_COUNTING = ("COUNT", "SUM", "AVG", "GROUP_CONCAT")
TOP_ROWS = "ORDER BY with LIMIT or OFFSET"


class Use(NamedTuple):
    """A table in its place. `under` is the nearest operator for which a missing row can make a false one."""

    table: Table
    columns: tuple[Var, ...]
    under: str | None


class _Place(NamedTuple):
    """`outer` are the variables that an EXISTS here would see from outside its group."""

    under: str | None = None
    counted: bool = False
    outer: frozenset[Var] = frozenset()


class SparqlPlanner:
    """`planned` is the query with `PatternAnswers` where its patterns were, and `uses` has their tables.

    `operators` are the names of those that the query has, and `sliced` says whether LIMIT or OFFSET is one.
    """

    def __init__(self, sparql: Sparql, names: Names, named_variables: bool) -> None:
        self.sparql, self.names, self.named_variables = sparql, names, named_variables
        self.uses: list[Use] = []
        self.values: list[InlineData] = []
        self.operators: dict[str, None] = {} if sparql.template is None else {"CONSTRUCT": None}
        self.sliced = False
        self.in_patterns: set[Var] = set()
        self._reader = TripleReader(names, sparql.named)
        self.planned = self._select(sparql.select, _Place())

    def only_query(self) -> Query | None:
        """The query of the one table, if there is no other, and it has just the selected columns."""
        match self.planned.where.elements, self.uses:
            case [PatternAnswers()], [Use(Asked(terms=terms, query=query))]:
                columns = self.planned.columns
                if len(terms) == len(columns) and set(terms) == set(columns):
                    order = [terms.index(column) for column in columns]
                    branches = (Branch(tuple(b.head[i] for i in order), b.atoms) for b in query.branches)
                    return replace(query, variables=tuple(v.name for v in columns), branches=tuple(branches))
        return None

    def _has(self, operator: str, condition: object = True) -> None:
        if condition:
            self.operators[operator] = None

    def _select(self, select: Select, place: _Place) -> Select:
        aggregates, under = select.aggregates, place.under
        sliced = select.limit is not None or select.offset > 0
        self.sliced |= sliced
        self._has("an expression in SELECT", select.computed and not aggregates)
        for aggregate in aggregates:
            self._has(aggregate.name)
        self._has("GROUP BY", select.grouping)
        self._has("HAVING", select.having)
        self._has("ORDER BY", select.order)
        self._has("LIMIT", select.limit is not None)
        self._has("OFFSET", select.offset)
        self._has("VALUES", select.trailing)
        if aggregates or select.grouping:
            # DISTINCT makes an aggregate blind to other variables, but not COUNT(DISTINCT *).
            counted = any(a.name in _COUNTING and not (a.distinct and a.arguments) for a in aggregates)
        else:
            counted = place.counted and not select.distinct
        if aggregates:
            under = aggregates[0].name
        elif sliced and select.order:
            under = under or TOP_ROWS
        seen = {*select.columns, *select.grouping}.union(*map(seen_by, select.expressions))
        whole = select is self.sparql.select and not self.operators and is_pattern(select.where)
        where = self._group(select.where, seen, _Place(under, counted), whole)
        after = _Place(under, False, frozenset(bound_by(select.where).union(select.columns)))
        return select._replace(
            where=where,
            computed=tuple(Bind(self._expression(e, after), variable) for e, variable in select.computed),
            having=tuple(self._expression(condition, after) for condition in select.having),
            order=tuple(o._replace(expression=self._expression(o.expression, after)) for o in select.order),
        )

    def _group(
        self, group: GroupPattern, wanted: set[Var], place: _Place, whole: bool = False
    ) -> GroupPattern:
        """Joins commute, so all triples between one OPTIONAL, MINUS or BIND and the next are one pattern."""
        units: list[list[PatternElement] | PatternElement] = []
        pattern: list[PatternElement] | None = None
        for element in group.elements:
            if is_pattern(element):
                if pattern is None:
                    units.append(pattern := [])
                pattern.append(element)
            else:
                units.append(element)
                pattern = None if isinstance(element, Optional | Minus | Bind) else pattern
        units = units or [[]] * whole
        written = [GroupPattern(tuple(unit)) if isinstance(unit, list) else unit for unit in units]
        sees = list(map(seen_by, written))
        sightings = Counter(variable for variables in sees for variable in variables)
        everywhere, before = place.outer.union(bound_by(group)), place.outer
        elements: list[PatternElement] = []
        for unit, element, own in zip(units, written, sees, strict=True):
            needed = {variable for variable in own if variable in wanted or sightings[variable] > 1}
            if isinstance(unit, list):
                elements += self._pattern(unit, needed, place, whole)
            else:
                visible = everywhere if isinstance(unit, Filter) else before
                elements.append(self._operator(unit, needed, place, visible))
            before = before.union(bound_by(element))
        return GroupPattern(tuple(elements))

    def _pattern(
        self, elements: list[PatternElement], wanted: set[Var], place: _Place, whole: bool
    ) -> list[PatternElement]:
        def use(table: Table, columns: tuple[Var, ...]) -> PatternAnswers:
            self.uses.append(Use(table, columns, place.under))
            return PatternAnswers(len(self.uses) - 1, columns)

        reader, position = self._reader, self.sparql.position
        reader.start(place.counted)
        parts = parts_in(elements, reader, position)
        reader.classes.check_used(wanted.union(*(part.variables for part in parts)))
        self.in_patterns |= wanted
        splitter = Splitter(use, self.sparql.select.columns, place.counted, self.named_variables, position)
        return splitter.split(parts, wanted, whole)

    def _operator(
        self, element: PatternElement, wanted: set[Var], place: _Place, visible: frozenset[Var]
    ) -> PatternElement:
        """`visible` are the variables that it can see of the elements beside it."""
        inside = place._replace(outer=visible)
        match element:
            case GroupPattern():
                return self._group(element, wanted, place)
            case Union(groups):
                return Union(tuple(self._group(group, wanted, place) for group in groups))
            case Optional(group):
                self._has("OPTIONAL")
                return Optional(self._group(group, wanted, inside._replace(under="OPTIONAL")))
            case Minus(group):
                self._has("MINUS")
                return Minus(self._group(group, set(visible), _Place("MINUS", False, place.outer)))
            case Filter(condition):
                self._has("FILTER")
                return Filter(self._expression(condition, inside, must_hold=True))
            case Bind(expression, variable):
                self._has("BIND")
                return Bind(self._expression(expression, inside), variable)
            case Select():
                self._has("a subquery")
                return self._select(element, place)
        assert isinstance(element, InlineData)
        self._has("VALUES")
        self.values.append(element)
        return element

    def _expression(self, expression: Expression, place: _Place, must_hold: bool = False) -> Expression:
        """Where it `must_hold` for a row to pass, more answers to an EXISTS can only let more rows pass."""
        match expression:
            case Call(name, arguments):
                must_hold &= name in ("&&", "||")
                return expression._replace(
                    arguments=tuple(self._expression(a, place, must_hold) for a in arguments)
                )
            case ExistsFunc(group, negated):
                self._has(name := "NOT EXISTS" if negated else "EXISTS")
                under = place.under if must_hold and not negated else name
                return ExistsFunc(
                    self._group(group, set(place.outer), _Place(under, False, place.outer)), negated
                )
        return expression
