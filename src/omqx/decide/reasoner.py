"""From a problem to a program or a verdict: the stages in order, with no files and no formats."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from omqx import limits
from omqx.decide.decision import Evaluation, decide
from omqx.decide.effort import Effort
from omqx.decide.values import StoredValues, unknown_gap
from omqx.decide.verdict import Rewriting, Verdict
from omqx.emit.emitter import Emitter
from omqx.engine.store import Run, Store
from omqx.engine.stores.memory import MemoryStore
from omqx.errors import RefusedError
from omqx.ir import Tables
from omqx.model.concepts import Name
from omqx.model.problem import Problem
from omqx.model.terms import Literal
from omqx.normal.form import Gap, NormalForm
from omqx.normal.normalize import normalize
from omqx.normal.steps import for_compact, for_paper, pruned
from omqx.rewrite.compact import Compiled, compile_form
from omqx.rewrite.compact.budget import Budget
from omqx.rewrite.core import Core
from omqx.rewrite.facts import emitted_facts, unlisted_ranges
from omqx.rewrite.tables import Data, as_emitted
from omqx.rewrite.vocabulary import Vocabulary
from omqx.rewrite.writer import RuleWriter
from omqx.rules import passes
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline
from omqx.solve.solver import Solver


@dataclass(frozen=True)
class Reasoner:
    """The choices that hold for a whole run. A problem has its names merged, and its facts in a store."""

    vocabulary: Vocabulary
    emitter: Emitter
    solver: Solver
    rewriting: str = "compact"
    optimize: bool = True
    force: bool = False
    deadline: Deadline = field(default_factory=Deadline)
    effort: Effort = field(default_factory=Effort)

    def translate(self, problem: Problem) -> Rewriting:
        """The program for any data."""
        if self.rewriting == "paper":
            from omqx.rewrite import paper

            form = self.normal_form(problem)
            progress.report("rewriting")
            rules = paper.rewrite(form, self.vocabulary, self.few_models)
            core = Core(RuleWriter(form, self.vocabulary), tuple(rules), problem.arity)
            program, gaps = core.for_any_data(), []
        else:
            compiled = self._as_exact_as_fits(pruned(self.normalized(problem), self.optimize))
            core, gaps = compiled.core(problem.arity), compiled.gaps
            program = core.for_any_data()
            for apply in passes.PASSES if self.optimize else ():
                program = apply(program)
        gaps = list(dict.fromkeys([*core.form.gaps, *gaps, *unlisted_ranges(problem)]))
        return Rewriting(program, core.form, gaps, core)

    def _as_exact_as_fits(self, form: NormalForm) -> Compiled:
        """A marking that is cut short may miss what is easy, so what makes it large is left out instead."""
        budget = self.effort.translating
        counted = {limit.role for limit in form.limits}
        under = sum(not counted.isdisjoint(form.roles.above(a.role)) for a in form.open_existentials)
        if under <= budget.counted_witnesses:
            placed = for_compact(form)
            if not under or len(placed.edge_clauses) <= budget.edge_clauses:
                compiled = self._compiled(placed, budget)
                if not (under and compiled.ran_out):
                    return compiled
        return self._compiled(for_compact(form, only_data=True), budget)

    def facts(self, problem: Problem, tables: Tables, gaps: list[Gap] | None = None) -> Data:
        """What goes with any program for the same ontology. `gaps` gets what no program can see of them."""
        unknown: set[Literal] = set()
        data = emitted_facts(problem, tables, self.vocabulary, unknown)
        if unknown and gaps is not None:
            gaps.append(unknown_gap(unknown))
        return data

    def decide(self, problem: Problem, store: Store, translated: Rewriting | None = None) -> Verdict:
        """`translated` is what `translate` gave for the same problem. It is used if it is exact."""
        if self.rewriting == "paper":
            return self._by_the_paper(store, translated or self.translate(problem))
        if translated and translated.core and not translated.gaps:
            return Evaluation(self, translated.core, store).verdict([])
        return decide(self, problem, store)

    def normal_form(self, problem: Problem) -> NormalForm:
        """As the rewriting takes it."""
        form = self.normalized(problem)
        return for_paper(form) if self.rewriting == "paper" else for_compact(pruned(form, optimize=False))

    def normalized(self, problem: Problem) -> NormalForm:
        progress.report("normalising")
        return normalize(problem, lean=self.optimize and self.rewriting == "compact")

    def compiled(self, form: NormalForm, budget: Budget, wary: bool = False) -> Compiled:
        """`form` has no chains."""
        return self._compiled(for_compact(form), budget, wary)

    def _compiled(self, form: NormalForm, budget: Budget, wary: bool = False) -> Compiled:
        progress.report("rewriting")
        return compile_form(form, self.vocabulary, budget, self.deadline, self.optimize, wary=wary)

    def has_facts(self, store: Store) -> Callable[[Name | str], bool]:
        sizes, vocabulary = store.sizes, self.vocabulary
        return lambda name: (
            (vocabulary.concept(name) if isinstance(name, Name) else vocabulary.role(name)) in sizes
        )

    @property
    def few_models(self) -> bool:
        """Whether the paper's rewriting should guess as little as it can."""
        return self.optimize and self.emitter.backend.visits_all_models

    def _by_the_paper(self, store: Store, rewriting: Rewriting) -> Verdict:
        """Its program guesses by negation, so it runs as it is emitted."""
        self.check_size(rewriting.form)
        assert rewriting.core
        values = StoredValues(rewriting.core, store)
        data = as_emitted(values.all_tables())
        program = replace(rewriting.program, rules=rewriting.program.rules + data.rules)
        answers = MemoryStore(data.tables).answers(
            Run(program, self.emitter, self.solver, self.deadline, self.optimize)
        )
        gaps = [] if answers is None else [*rewriting.form.gaps, *values.gaps]
        return Verdict(values.as_spelled(answers), None if gaps else frozenset(), gaps)

    def check_size(self, form: NormalForm) -> None:
        bits = len(form.concepts)
        if self.rewriting == "paper" and bits > limits.TYPE_BITS and not self.force:
            atoms = max(1, len(form.existentials)) * 2 * 4**bits
            raise RefusedError(
                f"the paper's program has {bits} type bits here, and omqx solves it up to "
                f"{limits.TYPE_BITS}. Its grounding holds all pairs of types: 4^{bits} for each existential "
                f"axiom, or about 10^{len(str(atoms)) - 1} atoms in all",
                hint="use --rewriting compact, which gives the same answers, or --force to go on anyway",
            )
