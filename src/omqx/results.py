"""What `answer` and `check` return."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from omqx.model.terms import Constant


@dataclass(frozen=True)
class Result:
    """The certain answers, sorted: IRIs, and literals as their lexical form.

    Every answer is right. Unless `complete`, there may be more, or an inconsistency that was missed,
    and `warnings` say why. Every other certain answer is then in `undecided`, if that is not None.

    `terms` are the same rows with each literal as an `omqx.ir.Literal`. A cell that a SPARQL query leaves
    unbound is None, and with `graph` the rows are the triples of a CONSTRUCT query.
    """

    variables: list[str]
    consistent: bool
    complete: bool
    answers: list[tuple[str | None, ...]]
    warnings: list[str]
    terms: list[tuple[Constant | None, ...]] = field(default_factory=list, repr=False, compare=False)
    undecided: list[tuple[str | None, ...]] | None = field(default=None, compare=False)
    graph: bool = field(default=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.complete and self.undecided is None:
            object.__setattr__(self, "undecided", [])


class LoadedFile(NamedTuple):
    """`axioms` counts its distinct logical axioms, facts included."""

    path: str
    syntax: str
    axioms: int


class Loss(NamedTuple):
    """`effect` is "weakened", "left out", "not read" or "undecided". `cause` says what was in the way."""

    effect: str
    cause: str
    text: str
    position: str


@dataclass(frozen=True)
class Report:
    """Whether the input is consistent, and what omqx made of it. `axioms` counts them by kind."""

    consistent: bool
    complete: bool
    warnings: list[str]
    files: list[LoadedFile]
    axioms: dict[str, int]
    losses: list[Loss]
