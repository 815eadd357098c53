"""Decides a problem with the compact rewriting: first by its program, and by bounds where that has gaps."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from omqx.decide.values import StoredValues
from omqx.decide.verdict import Verdict
from omqx.engine.store import Answers, Run, Store
from omqx.ir import Program, Tables
from omqx.model.problem import Problem
from omqx.normal.form import Gap
from omqx.normal.steps import pruned
from omqx.normal.weaken import strengthened
from omqx.rewrite.compact import Compiled
from omqx.rewrite.core import Core
from omqx.rules import passes
from omqx.rules.predicates import BLANK, NAMED, X

if TYPE_CHECKING:
    from omqx.decide.reasoner import Reasoner


class Evaluation:
    """Rules on a store. `answers` are their cautious consequences, with one spelling for each value."""

    def __init__(self, reasoner: Reasoner, core: Core, store: Store, has_blanks: bool = False) -> None:
        program = core.for_data(has_blanks or BLANK in store.sizes)
        if reasoner.optimize:
            program = passes.disjunctions_to_choices(passes.drop_unused(program))
        self._store = store
        self.values = values = StoredValues(core, store)
        self._run = Run(
            program,
            reasoner.emitter,
            reasoner.solver,
            reasoner.deadline,
            reasoner.optimize,
            values.tables,
            values.respelled,
        )
        self.answers = store.answers(self._run)

    def _again(self, change: Callable[[Program], Program], more: Tables) -> Answers:
        run = self._run
        return self._store.answers(replace(run, program=change(run.program), extra=run.extra | more))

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


def decide(reasoner: Reasoner, problem: Problem, store: Store) -> Verdict:
    """What the logic cannot say lies between two problems that it can, and the stronger one refutes."""
    verdict = _decide(reasoner, problem, store)
    if verdict.answers is None or verdict.undecided is not None:
        return verdict
    statements = tuple(map(strengthened, problem.statements))
    if all(new is old for new, old in zip(statements, problem.statements, strict=True)):
        return verdict
    upper = _decide(reasoner, replace(problem, statements=statements), store)
    if upper.answers is None or upper.undecided is None:
        return verdict
    undecided = {*upper.answers, *upper.undecided}.difference(verdict.answers)
    return replace(verdict, undecided=undecided, gaps=verdict.gaps if undecided else [])


def _decide(reasoner: Reasoner, problem: Problem, store: Store) -> Verdict:
    effort, size = reasoner.effort, sum(store.sizes.values())
    form = pruned(reasoner.rewriter.normalized(problem), reasoner.optimize, reasoner.has_facts(store))
    compiled = reasoner.rewriter.compiled(
        form, effort.answering if size <= effort.few_facts else effort.translating
    )
    core = compiled.core(problem.arity)
    lower = Evaluation(reasoner, core, store)
    if lower.answers is None or not compiled.gaps:
        return lower.verdict(list(form.gaps))
    upper = None
    if size > effort.few_facts and not compiled.ran_out:
        # A stronger program, which the engine runs like any other. Its models are real.
        wary = reasoner.rewriter.compiled(form, effort.translating, wary=True)
        upper = None if wary.ran_out else Evaluation(reasoner, wary.core(problem.arity), store).answers
    if upper is not None and len(upper) == len(lower.answers):
        return replace(lower.verdict(list(form.gaps)), steps=frozenset({"stronger program"}))
    if size > effort.facts or _choices(compiled, store) > effort.choices:
        return lower.within(upper, list(form.gaps), compiled.gaps)
    from omqx.decide.bounds import Bounds

    bounds = Bounds(reasoner, compiled, form, problem.arity, store)
    bounds.run(set(lower.answers))
    if bounds.exact:
        lower.answers = bounds.seen
    elif bounds.has_grown:
        lower = Evaluation(reasoner, bounds.core, store, bounds.has_blanks)
    return replace(lower.within(bounds.seen, list(form.gaps), bounds.gaps), steps=frozenset(bounds.steps))


def _choices(compiled: Compiled, store: Store) -> int:
    """About how many pairs of an individual and a candidate clingo would have to ground."""
    sizes, everyone = store.sizes, store.sizes.get(NAMED, 0)
    choices = (rule for rule in compiled.theory.witness_rules if rule.among and X in rule.head[0].arguments)
    return sum(
        everyone * sizes.get(r.among[0].predicate, 0) for r in choices if X not in r.among[0].arguments
    )
