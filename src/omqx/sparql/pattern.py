"""One pattern, as few tables as will do.

A variable is *seen* if something outside the pattern needs its value, or if only a name can be its value. The
others are existential, so the triples that share one go to the reasoner together.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from omqx.errors import Position
from omqx.model.query import Branch, Query, Tag
from omqx.model.terms import Var
from omqx.read.query.patterns import branch_of
from omqx.read.query.tree import (
    GroupPattern,
    InlineData,
    PatternAnswers,
    PatternElement,
    Select,
    TriplePattern,
    Union,
)
from omqx.sparql.parts import Either, PatternPart, Readings, all_of, check_readings, one_of
from omqx.sparql.tables import Asked, Table
from omqx.sparql.triples import TripleReader


def is_pattern(element: PatternElement) -> bool:
    """Whether it has only triples, groups and unions."""
    return (
        all(map(is_pattern, element[0]))
        if isinstance(element, GroupPattern | Union)
        else isinstance(element, TriplePattern)
    )


def parts_in(
    elements: Sequence[PatternElement], reader: TripleReader, position: Position
) -> list[PatternPart]:
    flat = list(_ungrouped(elements))
    triples = reader.classes.take_expressions(
        [element for element in flat if isinstance(element, TriplePattern)]
    )
    kept, parts = set(map(id, triples)), []
    for element in flat:
        if isinstance(element, Union):
            parts.append(one_of([parts_in([group], reader, position) for group in element.groups], position))
        elif isinstance(element, TriplePattern) and id(element) in kept:
            parts += reader.parts(element)
    return parts


def _ungrouped(elements: Sequence[PatternElement]) -> Iterator[PatternElement]:
    for element in elements:
        yield from _ungrouped(element.elements) if isinstance(element, GroupPattern) else [element]


class Splitter:
    """`use` takes a table with the columns that are wanted of it, and gives what stands for it.

    Columns come in the `order` given, and then by name. If rows are `counted`, every variable is seen.
    """

    def __init__(
        self,
        use: Callable[[Table, tuple[Var, ...]], PatternAnswers],
        order: Sequence[Var],
        counted: bool,
        named_variables: bool,
        position: Position,
    ) -> None:
        self._use = use
        self._order = {variable: index for index, variable in enumerate(order)}
        self._counted = counted
        self._named_variables = named_variables
        self._position = position
        self._ways = 0

    def split(self, parts: list[PatternPart], wanted: set[Var], whole: bool = False) -> list[PatternElement]:
        """Elements to join. With `whole`, triples that share no variable are asked together too."""
        mentioned = {variable for part in parts for variable in part.variables}
        wanted = mentioned if self._counted else wanted & mentioned
        elements = self._joined(parts, wanted, whole)
        if self._counted or all(
            isinstance(e, PatternAnswers) and wanted.issuperset(e.columns) for e in elements
        ):
            return elements
        return [Select(self._sorted(wanted), GroupPattern(tuple(elements)), distinct=True)]

    def _sorted(self, variables: set[Var]) -> tuple[Var, ...]:
        return tuple(sorted(variables, key=lambda v: (self._order.get(v, len(self._order)), repr(v))))

    def _joined(
        self, parts: list[PatternPart], wanted: set[Var], whole: bool = False
    ) -> list[PatternElement]:
        tables = [part for part in parts if isinstance(part, Table)]
        named = {variable for part in parts if isinstance(part, Readings) for variable in part.named}
        seen = wanted.union(named, *(table.variables for table in tables))
        units = _connected([[part] for part in parts if not isinstance(part, Table)], seen)
        plain = [unit for unit in units if all(isinstance(p, Readings) and not p.has_tags for p in unit)]
        units = [unit for unit in units if unit not in plain]
        together = whole and not tables and not units
        units += [list(parts)] if together else _connected(plain, set())
        units += [[table] for table in tables]
        variables = [set().union(*(part.variables for part in unit)) for unit in units]
        return [
            self._unit(unit, own & wanted.union(named, *(other for other in variables if other is not own)))
            for unit, own in zip(units, variables, strict=True)
        ]

    def _unit(self, unit: list[PatternPart], columns: set[Var]) -> PatternElement:
        for part in unit:
            if isinstance(part, Table):
                return self._use(part, self._sorted(columns))
            if isinstance(part, Either):
                self._ways += len(part.ways)
                check_readings(100 * self._ways, self._position)
                rest = [other for other in unit if other is not part]
                return Union(
                    tuple(GroupPattern(tuple(self._joined(rest + way, columns))) for way in part.ways)
                )
        asked = list(
            self._asked(all_of([p for p in unit if isinstance(p, Readings)], self._position), columns)
        )
        if not asked:
            return InlineData((), ())
        return asked[0] if len(asked) == 1 else Union(tuple(GroupPattern((answers,)) for answers in asked))

    def _asked(self, readings: Readings, columns: set[Var]) -> Iterator[PatternAnswers]:
        """One query for the readings that tag the same variables, and bind the same columns."""
        queries: dict[tuple[tuple[Var, ...], tuple[Var, ...]], list[Branch]] = {}
        for reading in readings.all:
            # A variable may stand for a class here and an individual there. It then has a cell for each.
            tagged = self._sorted(set(reading.tags))
            terms = self._sorted(reading.terms & columns.union(tagged))
            branch = branch_of(terms, reading.conditions)
            head = (*branch.head, *(Tag(reading.tags[variable]) for variable in tagged))
            queries.setdefault((terms, tagged), []).append(Branch(head, branch.atoms))
        for (terms, tagged), branches in queries.items():
            names = tuple(variable.name for variable in terms + tagged)
            query = Query(names, tuple(branches), self._named_variables, self._position)
            table = Asked(terms + tagged, query, self._counted and not tagged and len(branches) > 1)
            yield self._use(table, self._sorted(columns & table.variables))


def _connected(units: list[list[PatternPart]], ignored: set[Var]) -> list[list[PatternPart]]:
    """Merges the units that share a variable, other than the `ignored`."""
    merged: list[tuple[set[Var], list[PatternPart]]] = []
    for unit in units:
        variables = set().union(*(part.variables for part in unit)) - ignored
        touching = [entry for entry in merged if not variables.isdisjoint(entry[0])]
        merged = [entry for entry in merged if variables.isdisjoint(entry[0])]
        parts = [part for _, earlier in touching for part in earlier] + unit
        merged.append((variables.union(*(theirs for theirs, _ in touching)), parts))
    return [parts for _, parts in merged]
