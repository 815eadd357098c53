"""Facts that stay in a database. Python sees how many there are of each predicate, and rows on request."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from omqx.model.terms import Constant

if TYPE_CHECKING:
    from omqx.model.facts import Facts

CLASS, ROLE, VALUE = "class", "role", "value"


class Group(NamedTuple):
    """The facts of one predicate that have one shape: `x a C`, `x r y`, or `x d "literal"`."""

    shape: str
    iri: str


class Bulk(Protocol):
    """The plain facts of one large file. Only readers call the two methods that remove rows."""

    @property
    def counts(self) -> Mapping[Group, int]:
        """How many rows each group has, repeats included, for just those that have any."""

    @property
    def has_blanks(self) -> bool:
        """False only if no row has a blank node."""

    def take(self, groups: Collection[Group] = (), about: Collection[str] = ()) -> Facts:
        """Removes and gives these groups, and every row with a subject or an individual object in `about`."""

    def annotations(self, group: Group) -> Sequence[tuple[str, Constant]]:
        """Removes a group, and gives rows that are only fetched if they are looked at."""

    def facts(self) -> Facts:
        """Everything, as Python objects."""

    def individuals(self, called: Collection[str]) -> set[str]:
        """Those whose IRI or local name is one of `called`."""

    def select(self, groups: Mapping[Group, int]) -> str:
        """DuckDB's SQL for the rows of these groups, in the columns p, s, o and k.

        `p` is the number given for the group, `s` the subject, and `o` the object or NULL. `k` is the kind
        of the object, as `engine.columns.terms` writes it.
        """
