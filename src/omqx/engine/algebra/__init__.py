"""What the plan asks of the place where its tables are: conjunctive queries, many at a time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from omqx.ir import Term, Var
from omqx.model.terms import Constant

if TYPE_CHECKING:
    from numpy import int64
    from numpy.typing import NDArray

S = TypeVar("S")
T = TypeVar("T")

# Constants as the algebra holds them, which `Algebra.encode` gives.
Row = tuple[Any, ...]

# No constant is an integer in this range, so the plan can make up its own.
UNUSED = range(2**32, 2**40)


@dataclass(eq=False)
class Part:
    """Rows that never change. Only stored ones may repeat, and only their size may be rough."""

    width: int
    size: int
    content: Any


# The union of its parts.
Relation = tuple[Part, ...]


def size(relation: Relation) -> int:
    return sum(part.size for part in relation)


def columns(width: int) -> tuple[Var, ...]:
    return tuple(Var(f"C{number}") for number in range(width))


class Scan(NamedTuple):
    """A `late` one is best joined when the others have bound its terms."""

    relation: Relation
    arguments: tuple[Term, ...]
    late: bool = False


class Join(NamedTuple):
    """A query for the algebra: `output` for each way to satisfy the conditions. No relation in it is empty.

    With `count`, the outputs for which that variable has at least so many values. Without `every_way`,
    ways that give the same output may be taken as one.
    """

    output: tuple[Term, ...]
    body: tuple[Scan, ...]
    negated: tuple[Scan, ...] = ()
    unequal: tuple[tuple[Term, Term], ...] = ()
    count: tuple[Var, int] | None = None  # type: ignore[assignment]
    every_way: bool = False

    @classmethod
    def of(cls, relation: Relation) -> Join:
        terms = columns(relation[0].width)
        return cls(terms, (Scan(relation, terms),))


class Job(NamedTuple):
    """The rows that any of the queries gives, and that are not `known`."""

    queries: Sequence[Join]
    known: Relation = ()


class RecursionStep(NamedTuple):
    """The first atom of the query ranges over what the recursion found for `source`, and feeds `target`."""

    source: int
    query: Join
    target: int


class Algebra(ABC):
    @abstractmethod
    def encode(self, constants: Sequence[Term]) -> Sequence[Term]: ...

    @abstractmethod
    def decode(self, codes: Sequence[Term]) -> Sequence[Term]:
        """The reverse of `encode`."""

    @abstractmethod
    def stored(self, predicates: Collection[str]) -> Mapping[str, Part]:
        """The facts of those predicates that have any."""

    @abstractmethod
    def load(self, rows: Collection[Row], width: int) -> Part: ...

    @abstractmethod
    def derive(self, jobs: Sequence[Job]) -> list[Part]: ...

    @abstractmethod
    def iterate(
        self, seeds: Sequence[Relation], steps: Sequence[RecursionStep], known: Sequence[Relation]
    ) -> list[Part]:
        """For each seed, rows that follow from the seeds by steps and are not known. It need not find all."""

    @abstractmethod
    def fetch(self, queries: Sequence[Join]) -> list[list[Row]]:
        """The different rows of each query."""

    @abstractmethod
    def first(self, relation: Relation, key: int, most: int) -> Part:
        """At `most` so many rows for each value of the first `key` columns, and the same in every run."""

    @abstractmethod
    def numbered(self, relations: Sequence[Relation]) -> list[Part]:
        """Each relation with a new first column, which has another positive number in every row of all."""

    @abstractmethod
    def with_zero(self, part: Part) -> Part:
        """The part with a new first column, which is 0."""

    @abstractmethod
    def integers(self, queries: Sequence[Join]) -> list[NDArray[int64]]:
        """For each query a matrix, whose rows may repeat. Outputs are `numbered` columns."""

    @abstractmethod
    def map(self, function: Callable[[S], T], items: Sequence[S]) -> Iterable[T]:
        """The results, in order. A cluster shares the work, so all must survive pickling."""

    @abstractmethod
    def decoded(self, relation: Relation) -> Set[tuple[Constant, ...]]:
        """The rows of a relation that is not empty and repeats none, with their constants as they were."""


def join_order(
    query: Join, start: int | None = None, values: Callable[[Relation, int], int] = lambda *_: 1
) -> list[Scan]:
    """From the smallest relation along shared variables, each time by the join that adds the fewest rows.

    `values` says about how many different ones a column has.
    """
    left = list(query.body)
    order = [] if start is None else [left.pop(start)]
    bound = {term for scan in order for term in scan.arguments}

    def known(scan: Scan) -> list[int]:
        return [i for i, term in enumerate(scan.arguments) if term in bound or not isinstance(term, Var)]

    def rank(scan: Scan) -> tuple[bool, bool, bool]:
        """Tests first, and products last."""
        return len(known(scan)) < len(scan.arguments), scan.late, not known(scan)

    def growth(scan: Scan) -> float:
        joined = known(scan) if len(known(scan)) < len(scan.arguments) else ()
        return size(scan.relation) / max([1, *(values(scan.relation, index) for index in joined)])

    while len(left) > 1:
        ranks = list(map(rank, left))
        best = [index for index, own in enumerate(ranks) if own == min(ranks)]
        order.append(left.pop(min(best, key=lambda index: growth(left[index])) if best[1:] else best[0]))
        bound.update(order[-1].arguments)
    return order + left
