"""Facts that stay in a database. Python sees how many there are of each predicate, and rows on request."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from omqx.model.terms import Constant

if TYPE_CHECKING:
    from omqx.model.facts import Fact, Facts

CLASS, ROLE, VALUE = "class", "role", "value"


class FactGroup(NamedTuple):
    """The facts of one predicate that have one shape: `x a C`, `x r y`, or `x d "literal"`."""

    shape: str
    iri: str


class Bulk(Protocol):
    """The plain facts of one large file. Only readers call the two methods that remove rows."""

    @property
    def counts(self) -> Mapping[FactGroup, int]:
        """How many rows each group has, repeats included, for just those that have any."""

    @property
    def has_blanks(self) -> bool:
        """False only if no row has a blank node."""

    def take(self, groups: Collection[FactGroup] = (), about: Collection[str] = ()) -> Facts:
        """Removes and gives these groups, and every row whose subject is in `about`."""

    def annotations(self, group: FactGroup) -> Sequence[tuple[str, Constant]]:
        """Removes a group, and gives rows that are only fetched if they are looked at."""

    def facts(self) -> Facts:
        """Everything, as Python objects."""

    def places(self, wanted: Facts) -> Sequence[tuple[Fact, int | None]]:
        """Those of the facts that it has, each with its line if that is known."""

    def without(self, gone: Facts) -> Bulk:
        """A view that lacks these facts."""

    def renamed(self, names: Mapping[str, str]) -> Bulk:
        """A view with just the facts of these predicates, each under its new name."""

    def new_counts(self, known: Facts) -> Mapping[FactGroup, int]:
        """How many different rows each group has that are not among the `known`."""

    def individuals(self, called: Collection[str] | None = None) -> set[str]:
        """All of them, or those whose IRI or local name is one of `called`. It takes a pass over the rows."""

    def mentions(self, iri: str) -> bool:
        """Whether it is an individual of some row."""

    def id_spaces(self, namespace: str) -> set[str]:
        """The `CL` of each individual such as `namespace` + `CL_0000540`. It takes a pass over the rows."""

    def terms(self, groups: Collection[FactGroup]) -> str:
        """DuckDB's SQL for the `text` and `kind` of every term in these groups, and perhaps of others."""

    def select(self, groups: Mapping[FactGroup, int]) -> str:
        """DuckDB's SQL for the rows of these groups, in the columns p, s, o and k.

        `p` is the number given for the group, `s` the subject, and `o` the object or NULL. `k` is the kind
        of the object, as `database.terms` writes it.
        """
