"""What `answer` and `check` return."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from omqx.model.terms import Constant


@dataclass(frozen=True)
class Result:
    """The certain answers, sorted: IRIs, and literals as their lexical form.

    Every answer is right. Unless `complete`, there may be more, or an inconsistency that was missed,
    and `warnings` say why. `terms` are the same rows with each literal as an `omqx.ir.Literal`.
    """

    variables: list[str]
    consistent: bool
    complete: bool
    answers: list[tuple[str, ...]]
    warnings: list[str]
    terms: list[tuple[Constant, ...]] = field(default_factory=list, repr=False, compare=False)


class LoadedFile(NamedTuple):
    """`axioms` counts its distinct logical axioms, facts included."""

    path: str
    syntax: str
    axioms: int


class Loss(NamedTuple):
    """`effect` is "weakened", "left out" or "not read"; `cause` names the construct or the problem."""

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
