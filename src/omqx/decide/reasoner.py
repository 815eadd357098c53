"""From a problem and its facts to a verdict: the stages in order, with no files and no formats."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from omqx import limits
from omqx.decide.effort import Effort
from omqx.decide.evaluation import Evaluation
from omqx.decide.values import StoredValues
from omqx.decide.verdict import Verdict
from omqx.emit.emitter import Emitter
from omqx.engine.store import FactTables, Run, Store
from omqx.engine.stores.memory import MemoryStore
from omqx.errors import RefusedError
from omqx.model.concepts import Name
from omqx.model.problem import Problem
from omqx.normal.form import NormalForm
from omqx.normal.steps import pruned
from omqx.normal.weaken import strengthened
from omqx.rewrite.compact import Compiled
from omqx.rewrite.rewriter import Rewriter, Rewriting
from omqx.rewrite.rule_set import RuleSet
from omqx.rewrite.tables import as_emitted
from omqx.rewrite.vocabulary import Vocabulary
from omqx.rules import passes
from omqx.rules.predicates import BLANK, NAMED, X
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

    @property
    def rewriter(self) -> Rewriter:
        few_models = self.optimize and self.emitter.backend.visits_all_models
        return Rewriter(
            self.vocabulary, self.rewriting, self.optimize, few_models, self.effort.translating, self.deadline
        )

    def decide(self, problem: Problem, store: Store, translated: Rewriting | None = None) -> Verdict:
        """`translated` is what the rewriter gave for the same problem. It is used if it is exact."""
        if self.rewriting == "paper":
            return self._by_the_paper(store, translated or self.rewriter.translate(problem))
        if translated and translated.rule_set and not translated.gaps:
            return self.evaluate(translated.rule_set, store).verdict([])
        return self._by_approximating_axioms(problem, store)

    def evaluate(self, rule_set: RuleSet, store: Store, has_blanks: bool = False) -> Evaluation:
        """Runs the rules on the store."""
        run, values = self.run_for(rule_set, store, has_blanks)
        return Evaluation(store, run, values, store.answers(run))

    def run_for(
        self, rule_set: RuleSet, store: FactTables, has_blanks: bool = False
    ) -> tuple[Run, StoredValues]:
        """The program for these facts, with what it asks about their literals."""
        program = rule_set.for_data(has_blanks or BLANK in store.sizes)
        if self.optimize:
            program = passes.disjunctions_to_choices(passes.drop_unused(program))
        values = StoredValues(rule_set, store)
        run = Run(
            program, self.emitter, self.solver, self.deadline, self.optimize, values.tables, values.canonical
        )
        return run, values

    def _by_approximating_axioms(self, problem: Problem, store: Store) -> Verdict:
        """What the logic cannot say lies between two problems that it can, and the stronger one refutes."""
        verdict = self._by_bounds(problem, store)
        if verdict.answers is None or verdict.undecided is not None:
            return verdict
        statements = tuple(map(strengthened, problem.statements))
        if all(new is old for new, old in zip(statements, problem.statements, strict=True)):
            return verdict
        upper = self._by_bounds(replace(problem, statements=statements), store)
        if upper.answers is None or upper.undecided is None:
            return verdict
        undecided = {*upper.answers, *upper.undecided}.difference(verdict.answers)
        return replace(verdict, undecided=undecided, gaps=verdict.gaps if undecided else [])

    def _by_bounds(self, problem: Problem, store: Store) -> Verdict:
        """The compact program gives a lower bound. Where it has gaps, real models give an upper one."""
        effort, size = self.effort, sum(store.sizes.values())
        form = pruned(self.rewriter.normalized(problem), self.optimize, self.has_facts(store))
        compiled = self.rewriter.compiled(
            form, effort.answering if size <= effort.few_facts else effort.translating
        )
        rule_set = compiled.rule_set(problem.arity)
        lower = self.evaluate(rule_set, store)
        if lower.answers is None or not compiled.gaps:
            return lower.verdict(list(form.gaps))
        upper = None
        if size > effort.few_facts and not compiled.ran_out:
            # A stronger program, which the engine runs like any other. Its models are real.
            stronger = self.rewriter.compiled(form, effort.translating, forbid_blind_spots=True)
            upper = (
                None if stronger.ran_out else self.evaluate(stronger.rule_set(problem.arity), store).answers
            )
        if upper is not None and len(upper) == len(lower.answers):
            return replace(lower.verdict(list(form.gaps)), steps=frozenset({"stronger program"}))
        if size > effort.facts or _choices(compiled, store) > effort.choices:
            return lower.within(upper, list(form.gaps), compiled.gaps)
        from omqx.decide.real_models import RealModelSearch

        search = RealModelSearch(effort, self.deadline, compiled, form, problem.arity, store)
        search.run(set(lower.answers))
        if search.exact:
            lower.answers = search.seen
        elif search.has_grown:
            lower = self.evaluate(search.rule_set, store, search.has_blanks)
        return replace(lower.within(search.seen, list(form.gaps), search.gaps), steps=frozenset(search.steps))

    def has_facts(self, store: FactTables) -> Callable[[Name | str], bool]:
        sizes, vocabulary = store.sizes, self.vocabulary
        return lambda name: (
            (vocabulary.concept(name) if isinstance(name, Name) else vocabulary.role(name)) in sizes
        )

    def _by_the_paper(self, store: Store, rewriting: Rewriting) -> Verdict:
        """Its program guesses by negation, so it runs as it is emitted."""
        self.check_size(rewriting.form)
        assert rewriting.rule_set
        values = StoredValues(rewriting.rule_set, store)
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


def _choices(compiled: Compiled, store: Store) -> int:
    """About how many pairs of an individual and a candidate clingo would have to ground."""
    sizes, everyone = store.sizes, store.sizes.get(NAMED, 0)
    choices = (rule for rule in compiled.theory.witness_rules if rule.among and X in rule.head[0].arguments)
    return sum(
        everyone * sizes.get(r.among[0].predicate, 0) for r in choices if X not in r.among[0].arguments
    )
