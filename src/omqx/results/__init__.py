"""What `answer` and `check` return. The modules below show it as text, as HTML or as a data frame."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from omqx.model.terms import Constant
from omqx.results.violations import Violation

Texts = tuple[str | None, ...]


@dataclass(frozen=True)
class Result:
    """The certain answers, sorted: IRIs, and literals as their lexical form.

    Every answer is right. Unless `complete`, there may be more, or an inconsistency that was missed,
    and `warnings` say why. Every other certain answer is then in `undecided`, if that is not None.

    `terms` are the same rows with each literal as an `omqx.ir.Literal`. A cell that a SPARQL query leaves
    unbound is None, and with `graph` the rows are the triples of a CONSTRUCT query.
    `labels` has those of the IRIs in the answers.

    With `tolerant`, the input may be inconsistent, and the answers are then those without
    the facts that were `set_aside`.
    """

    variables: list[str]
    consistent: bool
    complete: bool
    answers: list[Texts]
    warnings: list[str]
    terms: list[tuple[Constant | None, ...]] = field(default_factory=list, repr=False, compare=False)
    undecided: list[Texts] | None = field(default=None, compare=False)
    graph: bool = field(default=False, repr=False, compare=False)
    labels: dict[str, str] = field(default_factory=dict, repr=False, compare=False)
    set_aside: int = field(default=0, repr=False)

    @property
    def has_answers(self) -> bool:
        """False if the input is inconsistent, and nothing was set aside to answer despite that."""
        return self.consistent or self.set_aside > 0

    def __post_init__(self) -> None:
        if self.complete and self.undecided is None:
            object.__setattr__(self, "undecided", [])

    def __iter__(self) -> Iterator[Texts]:
        return iter(self.answers)

    def __len__(self) -> int:
        return len(self.answers)

    def __bool__(self) -> bool:
        """Always true, since a result without rows may be false, undecided or inconsistent."""
        return True

    def to_pandas(self, *, labels: bool = False, typed: bool = True) -> Any:
        """A column for each variable. Numbers, Booleans and dates are `typed`, where a whole column is."""
        from omqx.results.frames import frame

        return frame(self, "pandas", labels, typed)

    def to_polars(self, *, labels: bool = False, typed: bool = True) -> Any:
        """As `to_pandas`."""
        from omqx.results.frames import frame

        return frame(self, "polars", labels, typed)

    def _repr_html_(self) -> str:
        from omqx.results.notebook import result_html

        return result_html(self)


class Batch(NamedTuple):
    """The next rows of `Result.answers`, and of `Result.terms`."""

    texts: list[Texts]
    terms: list[tuple[Constant | None, ...]]


class Listing(NamedTuple):
    """A result whose rows are still to come, in order."""

    result: Result
    batches: Iterable[Batch]


class LoadedFile(NamedTuple):
    """`axioms` counts its distinct logical axioms, facts included."""

    path: str
    syntax: str
    axioms: int


class Loss(NamedTuple):
    """`effect` is "weakened", "left out", "not read", "in doubt" or "undecided". `cause` says why."""

    effect: str
    cause: str
    text: str
    position: str


@dataclass(frozen=True)
class Report:
    """Whether the input is consistent, and what omqx made of it. `axioms` counts them by kind.

    If `exhaustive`, the `violations` have every fact that is in a conflict.
    """

    consistent: bool
    complete: bool
    warnings: list[str]
    files: list[LoadedFile]
    axioms: dict[str, int]
    losses: list[Loss]
    violations: Sequence[Violation] = field(default=(), repr=False)
    exhaustive: bool = field(default=False, repr=False)

    def _repr_html_(self) -> str:
        from omqx.results.formats import format_report
        from omqx.results.notebook import text_html

        return text_html(format_report(self, "table"), self.warnings)
