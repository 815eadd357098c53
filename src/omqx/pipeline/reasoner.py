"""From a problem to a program or a verdict: the stages in order, with no files and no formats."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from omqx import limits
from omqx.decide.effort import Effort
from omqx.decide.values import StoredValues, unknown_gap
from omqx.decide.verdict import Rewriting, Verdict
from omqx.emit.emitter import Emitter
from omqx.engine.memory import MemoryStore
from omqx.engine.store import Answers, Run, Store
from omqx.errors import RefusedError
from omqx.ir import Program, Rule, Tables
from omqx.model.concepts import Name
from omqx.model.problem import Problem
from omqx.model.terms import Literal
from omqx.normal.form import Gap, NormalForm
from omqx.normal.normalize import normalize
from omqx.normal.steps import for_compact, for_paper, pruned
from omqx.rewrite import passes
from omqx.rewrite.compact import Compiled, compile_form
from omqx.rewrite.compact.budget import Budget
from omqx.rewrite.core import Core
from omqx.rewrite.facts import emitted_facts, unlisted_ranges
from omqx.rewrite.tables import Data, as_emitted
from omqx.rewrite.vocabulary import BLANK, Vocabulary
from omqx.rewrite.writer import RuleWriter
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline
from omqx.solve.solver import Solver

if TYPE_CHECKING:
    from omqx.decide.bounds import Bounds


@dataclass(frozen=True)
class Reasoner:
    """The choices that hold for a whole run. A problem has its names merged, and its facts are not looked at."""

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
            core = Core(RuleWriter(form, self.vocabulary), tuple(rules), _arity(problem))
            program, gaps = core.for_any_data(), []
        else:
            compiled = self.compiled(
                pruned(self._normalized(problem), self.optimize), self.effort.translating
            )
            core = Core(compiled.theory.writer, tuple(compiled.theory.rules()), _arity(problem))
            program, gaps = self._optimized(core.for_any_data(), passes.PASSES), compiled.gaps
        gaps = list(dict.fromkeys([*core.form.gaps, *gaps, *unlisted_ranges(problem)]))
        return Rewriting(program, core.form, gaps, core)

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
            answers, values = self.cautious(translated.core, store)
            return _verdict(values.as_spelled(answers), values.gaps)
        form = pruned(self._normalized(problem), self.optimize, self.has_facts(store))
        few = sum(store.sizes.values()) <= self.effort.few_facts
        compiled = self.compiled(form, self.effort.answering if few else self.effort.translating)
        core = Core(compiled.theory.writer, tuple(compiled.theory.rules()), _arity(problem))
        answers, values = self.cautious(core, store)
        gaps = [*form.gaps, *values.gaps]
        if answers is None or not compiled.gaps or sum(store.sizes.values()) > self.effort.facts:
            return _verdict(values.as_spelled(answers), [*gaps, *compiled.gaps])
        bounds = self.bounds(compiled, form, core.arity, store)
        bounds.run(proved := set(answers))
        if not bounds.exact and bounds.steps - {"game", "finite model"}:
            answers, _ = self.cautious(bounds.core, store, bounds.has_blanks)
            proved = set(answers or ())
        elif bounds.exact:
            answers, proved = bounds.seen, bounds.seen or set()
        undecided = None if bounds.seen is None or gaps else values.as_spelled(bounds.seen - proved)
        if answers is None or undecided == set():
            return Verdict(values.as_spelled(answers), steps=frozenset(bounds.steps))
        return Verdict(values.as_spelled(answers), undecided, gaps or bounds.gaps, frozenset(bounds.steps))

    def normal_form(self, problem: Problem) -> NormalForm:
        """As the rewriting takes it."""
        form = self._normalized(problem)
        return for_paper(form) if self.rewriting == "paper" else for_compact(pruned(form, optimize=False))

    def _normalized(self, problem: Problem) -> NormalForm:
        progress.report("normalising")
        return normalize(problem, lean=self.optimize and self.rewriting == "compact")

    def compiled(self, form: NormalForm, budget: Budget) -> Compiled:
        progress.report("rewriting")
        return compile_form(for_compact(form), self.vocabulary, budget, self.deadline, self.optimize)

    def has_facts(self, store: Store) -> Callable[[Name | str], bool]:
        sizes, vocabulary = store.sizes, self.vocabulary
        return lambda name: (
            (vocabulary.concept(name) if isinstance(name, Name) else vocabulary.role(name)) in sizes
        )

    def cautious(self, core: Core, store: Store, has_blanks: bool = False) -> tuple[Answers, StoredValues]:
        """The answers of the rules. Their values are still to be given `as_spelled`."""
        program = core.for_data(has_blanks or BLANK in store.sizes)
        program = self._optimized(program, (passes.drop_unused, passes.disjunctions_to_choices))
        values = StoredValues(core.rules, core.writer, store)
        run = Run(
            program, self.emitter, self.solver, self.deadline, self.optimize, values.tables, values.respelled
        )
        return store.answers(run), values

    def bounds(
        self,
        compiled: Compiled,
        form: NormalForm,
        arity: int,
        store: Store,
        brave: bool = False,
        more: Iterable[Rule] = (),
        shown: Iterable[tuple[str, int]] = (),
    ) -> Bounds:
        from omqx.decide.bounds import Bounds

        return Bounds(
            compiled, form, arity, store, self.effort, self.deadline, brave, tuple(more), frozenset(shown)
        )

    def _optimized(self, program: Program, steps: Iterable[Callable[[Program], Program]]) -> Program:
        for apply in steps if self.optimize else ():
            program = apply(program)
        return program

    @property
    def few_models(self) -> bool:
        """Whether the paper's rewriting should guess as little as it can."""
        return self.optimize and self.emitter.backend.visits_all_models

    def _by_the_paper(self, store: Store, rewriting: Rewriting) -> Verdict:
        """Its program guesses by negation, so it runs as it is emitted."""
        self.check_size(rewriting.form)
        assert rewriting.core
        values = StoredValues(rewriting.core.rules, rewriting.core.writer, store)
        data = as_emitted(values.all_tables(store.sizes))
        program = replace(rewriting.program, rules=rewriting.program.rules + data.rules)
        answers = MemoryStore(data.tables).answers(
            Run(program, self.emitter, self.solver, self.deadline, self.optimize)
        )
        return _verdict(values.as_spelled(answers), [*rewriting.form.gaps, *values.gaps])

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


def _arity(problem: Problem) -> int:
    return len(problem.query.variables) if problem.query else 0


def _verdict(answers: Answers, gaps: list[Gap]) -> Verdict:
    """An inconsistency of a sound program is one of the input, whatever the gaps."""
    return Verdict(answers, None, gaps) if gaps and answers is not None else Verdict(answers)
