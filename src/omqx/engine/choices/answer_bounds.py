"""What a search has proved and refuted so far."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from omqx.engine.algebra import Algebra, Job, Join, Relation
from omqx.engine.datalog.fixpoint import Fixpoint
from omqx.engine.datalog.prepare import CONTRADICTION
from omqx.ir import ANSWER


class InconsistentError(Exception):
    """Ends the search: there is no model."""


class AnswerBounds:
    """Every answer is in `sure` or in `undecided`. The latter is None until a model is known.

    The `watchers` are called when more has become sure.
    """

    def __init__(self, fixpoint: Fixpoint, undecided: Relation | None, algebra: Algebra) -> None:
        self.fixpoint, self.sure, self.undecided = fixpoint, fixpoint.layer, undecided
        self.watchers: list[Callable[[], None]] = []
        self._algebra = algebra

    def learn(self, facts: Mapping[str, Relation]) -> None:
        """They are certain, and not yet sure."""
        for predicate, relation in facts.items():
            for part in relation:
                self.fixpoint.add(predicate, part)
        if facts:
            self.close()

    def close(self) -> None:
        self.fixpoint.run("deriving sure facts", until=CONTRADICTION.predicate)
        if self.sure[CONTRADICTION.predicate]:
            raise InconsistentError
        for watcher in self.watchers:
            watcher()

    def is_complete(self) -> bool:
        if self.undecided and self.sure[ANSWER]:
            (left,) = self._algebra.derive([Job([Join.of(self.undecided)], self.sure[ANSWER])])
            self.undecided = (left,) if left.size else ()
        return self.undecided == ()
