"""What a translation and a decision come to, with how far each can be trusted."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from omqx.engine.store import Answers
from omqx.ir import Program
from omqx.model.axioms import Statement
from omqx.normal.form import NormalForm


class Gap(NamedTuple):
    """Why a program may miss answers: a short `cause`, and the statement that it lies with, if one."""

    cause: str
    statement: Statement | None = None


@dataclass(frozen=True)
class Rewriting:
    """The program is always sound. It is exact for any data if there are no `gaps`."""

    program: Program
    form: NormalForm
    gaps: list[Gap] = field(default_factory=list)


@dataclass(frozen=True)
class Verdict:
    """`answers` are proved, and None if an inconsistency is.

    Every other certain answer is in `undecided`. That is None unless a model was found, since without one
    any tuple might be an answer. `gaps` say why the verdict is not complete, and are empty if it is.
    """

    answers: Answers
    undecided: Answers = frozenset()
    gaps: list[Gap] = field(default_factory=list)

    @property
    def complete(self) -> bool:
        return self.undecided is not None and not self.undecided
