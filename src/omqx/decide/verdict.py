"""What a translation and a decision come to, with how far each can be trusted."""

from __future__ import annotations

from dataclasses import dataclass, field

from omqx.engine.store import Answers
from omqx.ir import Program
from omqx.normal.form import Gap, NormalForm
from omqx.rewrite.core import Core

__all__ = ["Gap", "Rewriting", "Verdict"]


@dataclass(frozen=True)
class Rewriting:
    """The program is always sound. It is exact for any data if there are no `gaps`."""

    program: Program
    form: NormalForm
    gaps: list[Gap] = field(default_factory=list)
    core: Core | None = None


@dataclass(frozen=True)
class Verdict:
    """`answers` are proved, and None if an inconsistency is.

    Every other certain answer is in `undecided`. That is None unless a model was found, since without one
    any tuple might be an answer. `gaps` say why the verdict is not complete, and are empty if it is.
    `steps` are the ways of `Bounds` that it took.
    """

    answers: Answers
    undecided: Answers = frozenset()
    gaps: list[Gap] = field(default_factory=list)
    steps: frozenset[str] = frozenset()

    @property
    def complete(self) -> bool:
        return self.undecided is not None and not self.undecided
