"""From a problem to a program or a verdict: the stages in order, with no files and no formats."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from omqx import limits
from omqx.decide.decision import Evaluation, decide
from omqx.decide.effort import Effort
from omqx.decide.values import StoredValues
from omqx.decide.verdict import Verdict
from omqx.emit.emitter import Emitter
from omqx.engine.store import Run, Store
from omqx.engine.stores.memory import MemoryStore
from omqx.errors import RefusedError
from omqx.model.concepts import Name
from omqx.model.problem import Problem
from omqx.normal.form import NormalForm
from omqx.rewrite.rewriter import Rewriter, Rewriting
from omqx.rewrite.tables import as_emitted
from omqx.rewrite.vocabulary import Vocabulary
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
        """`translated` is what `translate` gave for the same problem. It is used if it is exact."""
        if self.rewriting == "paper":
            return self._by_the_paper(store, translated or self.rewriter.translate(problem))
        if translated and translated.core and not translated.gaps:
            return Evaluation(self, translated.core, store).verdict([])
        return decide(self, problem, store)

    def has_facts(self, store: Store) -> Callable[[Name | str], bool]:
        sizes, vocabulary = store.sizes, self.vocabulary
        return lambda name: (
            (vocabulary.concept(name) if isinstance(name, Name) else vocabulary.role(name)) in sizes
        )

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
