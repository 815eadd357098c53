"""From a problem to a program that does not depend on the data, by either rewriting."""

from __future__ import annotations

from dataclasses import dataclass, field

from omqx.ir import Program, Tables
from omqx.model.problem import Problem
from omqx.model.terms import Literal
from omqx.normal.form import Gap, NormalForm
from omqx.normal.normalize import normalize
from omqx.normal.steps import for_compact, for_paper, pruned
from omqx.rewrite.compact import Compiled, compile_form
from omqx.rewrite.compact.budget import Budget
from omqx.rewrite.facts import emitted_facts, unlisted_ranges
from omqx.rewrite.literals import unknown_gap
from omqx.rewrite.rule_set import RuleSet
from omqx.rewrite.tables import ProgramFacts
from omqx.rewrite.vocabulary import Vocabulary
from omqx.rewrite.writer import RuleWriter
from omqx.rules import passes
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline


@dataclass(frozen=True)
class Rewriting:
    """The program is always sound. It is exact for any data if there are no `gaps`."""

    program: Program
    form: NormalForm
    gaps: list[Gap] = field(default_factory=list)
    rule_set: RuleSet | None = None


@dataclass(frozen=True)
class Rewriter:
    """Takes a problem through the normal form to rules.

    `rewriting` is one of `REWRITINGS`. `budget` bounds the compact one, and with `few_models` the paper's
    guesses as little as it can.
    """

    vocabulary: Vocabulary
    rewriting: str
    optimize: bool
    few_models: bool
    budget: Budget
    deadline: Deadline

    def translate(self, problem: Problem) -> Rewriting:
        """The program for any data."""
        if self.rewriting == "paper":
            from omqx.rewrite import paper

            form = self.normal_form(problem)
            progress.report("rewriting")
            rules = paper.rewrite(form, self.vocabulary, self.few_models)
            rule_set = RuleSet(RuleWriter(form, self.vocabulary), tuple(rules), problem.arity)
            program, gaps = rule_set.for_any_data(), []
        else:
            compiled = self._as_exact_as_fits(pruned(self.normalized(problem), self.optimize))
            rule_set, gaps = compiled.rule_set(problem.arity), compiled.gaps
            program = rule_set.for_any_data()
            for apply in passes.PASSES if self.optimize else ():
                program = apply(program)
        gaps = list(dict.fromkeys([*rule_set.form.gaps, *gaps, *unlisted_ranges(problem)]))
        return Rewriting(program, rule_set.form, gaps, rule_set)

    def _as_exact_as_fits(self, form: NormalForm) -> Compiled:
        """A marking that is cut short may miss what is easy, so what makes it large is left out instead."""
        budget = self.budget
        counted = {at_most.role for at_most in form.at_most_axioms}
        under = sum(not counted.isdisjoint(form.roles.above(a.role)) for a in form.open_existentials)
        if under <= budget.counted_witnesses:
            placed = for_compact(form)
            if not under or len(placed.edge_clauses) <= budget.edge_clauses:
                compiled = self._compiled(placed, budget)
                if not (under and compiled.ran_out):
                    return compiled
        return self._compiled(for_compact(form, only_data=True), budget)

    def facts(self, problem: Problem, tables: Tables, gaps: list[Gap] | None = None) -> ProgramFacts:
        """What goes with any program for the same ontology. `gaps` gets what no program can see of them."""
        unknown: set[Literal] = set()
        data = emitted_facts(problem, tables, self.vocabulary, unknown)
        if unknown and gaps is not None:
            gaps.append(unknown_gap(unknown))
        return data

    def normal_form(self, problem: Problem) -> NormalForm:
        """As the rewriting takes it."""
        form = self.normalized(problem)
        return for_paper(form) if self.rewriting == "paper" else for_compact(pruned(form, optimize=False))

    def normalized(self, problem: Problem) -> NormalForm:
        progress.report("normalising")
        return normalize(problem, lean=self.optimize and self.rewriting == "compact")

    def compiled(self, form: NormalForm, budget: Budget, forbid_blind_spots: bool = False) -> Compiled:
        """`form` has no chains."""
        return self._compiled(for_compact(form), budget, forbid_blind_spots)

    def _compiled(self, form: NormalForm, budget: Budget, forbid_blind_spots: bool = False) -> Compiled:
        progress.report("rewriting")
        return compile_form(
            form, self.vocabulary, budget, self.deadline, self.optimize, forbid_blind_spots=forbid_blind_spots
        )
