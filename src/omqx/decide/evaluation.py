"""What one run of a program proves, as a verdict."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from omqx.decide.values import StoredValues
from omqx.decide.verdict import Verdict
from omqx.engine.store import Answers, Run, Store
from omqx.ir import Program, Tables
from omqx.normal.form import Gap


@dataclass
class Evaluation:
    """One `run` of a program on a store, which `Reasoner.evaluate` has made.

    `answers` are its cautious consequences, with one spelling for each value.
    """

    store: Store
    run: Run
    values: StoredValues
    answers: Answers

    def _again(self, change: Callable[[Program], Program], more: Tables) -> Answers:
        run = self.run
        return self.store.answers(replace(run, program=change(run.program), extra=run.extra | more))

    def verdict(self, gaps: list[Gap]) -> Verdict:
        """An inconsistency of a sound program is one of the input, whatever the gaps."""
        answers, gaps = self.values.as_spelled(self.answers, self._again), [*gaps, *self.values.gaps]
        return Verdict(answers, None, gaps) if gaps and answers is not None else Verdict(answers)

    def within(self, upper: Answers, gaps: list[Gap], why_not_all: list[Gap]) -> Verdict:
        """`upper` are the answers that some real models share, or None if none is known."""
        verdict = self.verdict(gaps)
        if self.answers is None or not verdict.complete:
            return verdict
        undecided = None if upper is None else self.values.as_spelled(set(upper).difference(self.answers))
        return verdict if undecided == set() else replace(verdict, undecided=undecided, gaps=why_not_all)
