"""The rows of a query, before they are sorted and shown."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

from omqx.model.terms import Constant

if TYPE_CHECKING:
    from omqx.normal.form import Gap


# None is an unbound cell.
Solution = tuple[Constant | None, ...]


class Solutions(NamedTuple):
    """`rows` is None if the input is inconsistent, and a row that repeats is shown that often.

    Unless they are `ordered`, the rows will be sorted. `undecided` and `gaps` are as in a verdict.
    With `graph`, the rows are triples.
    """

    variables: Sequence[str]
    rows: Collection[Solution] | None
    undecided: Collection[Solution] | None = ()
    gaps: Sequence[Gap] = ()
    warnings: Sequence[str] = ()
    ordered: bool = False
    graph: bool = False
