"""Holds what omqx claims to the truth, which a case file states or the oracle finds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from omqx.decide.effort import PRESETS
from omqx.engine.store import Answers
from omqx.model.problem import Problem
from omqx.model.show import SHORT
from omqx.model.terms import Literal
from omqx.values.canonical import canonical

from .cells import PROGRAM, Cell
from .oracle import GaveUpError, certain_answers, may_need_infinite_models, proved_answers

PASSED, FAILED, UNCONFIRMED, SKIPPED = "passed", "failed", "unconfirmed", "skipped"

# How many unnamed elements the oracle tries. It goes on to the next only where omqx differs.
BOUNDS = (4, 7, 10)


class Claim(NamedTuple):
    """`answers` are said to be certain, and all other certain ones to be in `undecided`, if given."""

    answers: Answers
    undecided: Answers
    shortcuts: frozenset[str] = frozenset()

    @property
    def complete(self) -> bool:
        return self.undecided is not None and not self.undecided

    def leaves_out(self, truth: Answers) -> bool:
        if self.answers is None or self.undecided is None:
            return False
        return truth is None or not truth <= self.answers | self.undecided

    def goes_beyond(self, truth: Answers) -> bool:
        return truth is not None and (self.answers is None or not self.answers <= truth)


class Outcome(NamedTuple):
    """`exact` is whether the run gave just the right answers, and `complete` whether omqx said so."""

    case: str
    cell: Cell
    status: str
    detail: str = ""
    exact: bool = False
    complete: bool = False
    shortcuts: frozenset[str] = frozenset()


def by_value(answers: Answers) -> Answers:
    if answers is None:
        return None
    return frozenset(tuple(canonical(c) if isinstance(c, Literal) else c for c in row) for row in answers)


def _judged(case: str, cell: Cell, claim: Claim, truth: Answers, standard: str = "expected") -> Outcome:
    outcome = Outcome(case, cell, PASSED, "", claim.answers == truth, claim.complete, claim.shortcuts)
    return (
        _failed(outcome, claim, truth, standard)
        if claim.goes_beyond(truth) or claim.leaves_out(truth)
        else outcome
    )


def _failed(outcome: Outcome, claim: Claim, truth: Answers, standard: str) -> Outcome:
    undecided = f", with {_shown(claim.undecided)} undecided" if claim.undecided else ""
    return outcome._replace(
        status=FAILED, detail=f"gave {_shown(claim.answers)}{undecided}; {standard} {_shown(truth)}"
    )


def against_statement(case: str, claims: Mapping[Cell, Claim], truth: Answers) -> list[Outcome]:
    """Someone chose the case, so `answer` must find all of it, given compact and its usual effort."""
    truth, outcomes = by_value(truth), []
    for cell, claim in claims.items():
        outcome = _judged(case, cell, claim, truth)
        in_full = cell.engine != PROGRAM and cell.rewriting != "paper" and cell.thresholds not in PRESETS
        short = in_full and not outcome.exact
        outcomes.append(_failed(outcome, claim, truth, "expected") if short else outcome)
    return outcomes


def against_each_other(case: str, claims: Mapping[Cell, Claim]) -> list[Outcome]:
    """The truth is taken to be the most common of the complete results, or else all that any cell found."""
    votes = Counter(claim.answers for claim in claims.values() if claim.complete).most_common(1)
    found = [claim.answers for claim in claims.values() if claim.answers is not None]
    truth = votes[0][0] if votes else frozenset().union(*found) if len(found) == len(claims) else None
    return [_judged(case, cell, claim, truth, "most others gave") for cell, claim in claims.items()]


def against_oracle(case: str, claims: Mapping[Cell, Claim], problem: Problem) -> list[Outcome]:
    """A model that the oracle finds proves a claim wrong. That it finds none may be for want of room.

    So an answer that omqx denies and no small model refutes is a failure if the logic has finite models, or
    if the oracle can prove the answer. Otherwise the run is unconfirmed.
    """
    tried = []
    with suppress(GaveUpError):
        for bound in BOUNDS:
            tried.append((bound, by_value(certain_answers(problem, bound))))
            if all(claim.answers == tried[-1][1] for claim in claims.values() if _is_decisive(claim, claims)):
                break
    if not tried:
        return [Outcome(case, cell, SKIPPED, "the oracle gave up") for cell in claims]
    bound, truth = tried[-1]
    proved = truth
    if any(claim.leaves_out(truth) for claim in claims.values()) and (
        bound < BOUNDS[-1] or may_need_infinite_models(problem)
    ):
        proved = frozenset()
        with suppress(GaveUpError):
            for room in BOUNDS:
                proved = by_value(proved_answers(problem, room))
    outcomes = []
    for cell, claim in claims.items():
        outcome = _judged(case, cell, claim, truth)
        if outcome.status == FAILED and not (claim.goes_beyond(truth) or claim.leaves_out(proved)):
            detail = (
                f"{outcome.detail} with up to {bound} unnamed elements, but a larger model may bear omqx out"
            )
            outcome = outcome._replace(status=UNCONFIRMED, detail=detail)
        outcomes.append(outcome)
    return outcomes


def _is_decisive(claim: Claim, claims: Mapping[Cell, Claim]) -> bool:
    """A claim that admits to gaps is no reason to look for larger models, if there is a complete one."""
    return claim.undecided is not None or not any(other.complete for other in claims.values())


def _shown(answers: Answers) -> str:
    if answers is None:
        return "inconsistent"
    rows = sorted(f"({', '.join(map(SHORT.term, row))})" for row in answers)
    return " ".join(rows[:12] + ["…"] * (len(rows) > 12)) or "no answers"
