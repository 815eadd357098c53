"""A SPARQL query as it is written, and which variables each of its parts binds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from omqx.errors import Position
from omqx.model.query import Fresh
from omqx.model.terms import Constant, Var
from omqx.read.names import Ref
from omqx.read.query.patterns import WrittenPath, WrittenTerm

AGGREGATES = ("COUNT", "SUM", "AVG", "GROUP_CONCAT", "MIN", "MAX", "SAMPLE")


class Call(NamedTuple):
    """An operator, a function or an aggregate. Only a cast has an IRI for its name.

    `COUNT(*)` has no argument, and `GROUP_CONCAT` has its separator as a second one.
    """

    name: str
    arguments: tuple[Expression, ...]
    distinct: bool = False


class ExistsFunc(NamedTuple):
    group: GroupPattern
    negated: bool


Expression = Var | Constant | Call | ExistsFunc


class TriplePattern(NamedTuple):
    subject: WrittenTerm
    predicate: WrittenPath | Ref | Var
    object: WrittenTerm
    position: Position


class GroupPattern(NamedTuple):
    elements: tuple[PatternElement, ...]


class Union(NamedTuple):
    groups: tuple[GroupPattern, ...]


class Optional(NamedTuple):
    group: GroupPattern


class Minus(NamedTuple):
    group: GroupPattern


class Filter(NamedTuple):
    condition: Expression


class Bind(NamedTuple):
    expression: Expression
    variable: Var


class InlineData(NamedTuple):
    """None is UNDEF."""

    columns: tuple[Var, ...]
    rows: tuple[tuple[Constant | None, ...], ...]


class PatternAnswers(NamedTuple):
    """Where the planner took a pattern out. The answers of the pattern with this number belong here."""

    number: int
    columns: tuple[Var, ...]


class Ordering(NamedTuple):
    expression: Expression
    descending: bool


class Select(NamedTuple):
    """`computed` are the `(… AS ?v)` among the columns. `trailing` is a VALUES after the modifiers."""

    columns: tuple[Var, ...]
    where: GroupPattern
    computed: tuple[Bind, ...] = ()
    distinct: bool = False
    grouping: tuple[Var, ...] = ()
    having: tuple[Expression, ...] = ()
    order: tuple[Ordering, ...] = ()
    limit: int | None = None
    offset: int = 0
    trailing: InlineData | None = None

    @property
    def expressions(self) -> list[Expression]:
        return [part.expression for part in self.computed + self.order] + list(self.having)

    @property
    def aggregates(self) -> list[Call]:
        parts = (part for expression in self.expressions for part in parts_of(expression))
        return [part for part in parts if isinstance(part, Call) and part.name in AGGREGATES]


PatternElement = (
    TriplePattern
    | GroupPattern
    | Union
    | Optional
    | Minus
    | Filter
    | Bind
    | InlineData
    | PatternAnswers
    | Select
)
Template = tuple[tuple[Var | Constant, Var | Constant, Var | Constant], ...]


class Sparql(NamedTuple):
    """An ASK selects no column, and a CONSTRUCT those of its template. `named` has every IRI that stands in
    an expression or in VALUES.
    """

    select: Select
    template: Template | None
    named: frozenset[str]
    base: str | None
    position: Position


def parts_of(expression: Expression) -> Iterator[Expression]:
    """Itself, and all below it but for what is inside an EXISTS."""
    yield expression
    for argument in expression.arguments if isinstance(expression, Call) else ():
        yield from parts_of(argument)


def everything_in(part: PatternElement | Expression) -> Iterator[PatternElement | Expression]:
    """Itself, and every element and expression below it."""
    yield part
    below: Sequence[PatternElement | Expression] = ()
    match part:
        case Call(_, parts) | GroupPattern(parts) | Union(parts):
            below = parts
        case ExistsFunc(inner) | Optional(inner) | Minus(inner) | Filter(inner) | Bind(inner):
            below = [inner]
        case Select():
            below = [part.where, *part.computed, *part.having, *(order.expression for order in part.order)]
    for lower in below:
        yield from everything_in(lower)


def bound_by(element: PatternElement) -> set[Var]:
    """The variables that it may bind, which SPARQL calls in scope."""
    match element:
        case TriplePattern():
            return {term for term in element[:3] if isinstance(term, Var)}
        case GroupPattern(parts) | Union(parts):
            return set().union(*map(bound_by, parts))
        case Optional(group):
            return bound_by(group)
        case Bind(_, variable):
            return {variable}
        case InlineData() | PatternAnswers() | Select():
            return set(element.columns)
    return set()


def seen_by(part: PatternElement | Expression) -> set[Var]:
    """The variables whose values can matter to it, where they are bound beside it."""
    match part:
        case Var():
            return {part}
        case Call(_, parts) | GroupPattern(parts) | Union(parts):
            return set().union(*map(seen_by, parts))
        case ExistsFunc(inner) | Optional(inner) | Minus(inner) | Filter(inner):
            return seen_by(inner)
        case Bind(expression, variable):
            return {variable} | seen_by(expression)
        case TriplePattern() | InlineData() | PatternAnswers() | Select():
            return bound_by(part)
    return set()


def is_written(variable: Var) -> bool:
    return not isinstance(variable, Fresh)
