"""What a decision comes to, and how far it can be trusted."""

from __future__ import annotations

from dataclasses import dataclass, field

from omqx.engine.store import Answers
from omqx.normal.form import Gap


@dataclass(frozen=True)
class Verdict:
    """`answers` are proved, and None if an inconsistency is.

    Every other certain answer is in `undecided`. That is None unless a model was found, since without one
    any tuple might be an answer. `gaps` say why the verdict is not complete, and are empty if it is.
    `steps` are the ways of `RealModelSearch` that it took.
    """

    answers: Answers
    undecided: Answers = frozenset()
    gaps: list[Gap] = field(default_factory=list)
    steps: frozenset[str] = frozenset()

    @property
    def complete(self) -> bool:
        return self.undecided is not None and not self.undecided
