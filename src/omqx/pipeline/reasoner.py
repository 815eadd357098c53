"""From a problem to its certain answers: the stages in order, with no files and no formats."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from omqx import limits
from omqx.decide.verdict import Gap, Rewriting, Verdict
from omqx.emit.emitter import Emitter
from omqx.engine.memory import MemoryStore
from omqx.engine.store import Answers, Run, Store
from omqx.errors import RefusedError
from omqx.ir import Program, Rule
from omqx.model.equality import with_names_merged
from omqx.model.problem import Problem
from omqx.model.query import Query
from omqx.normal.form import NormalForm
from omqx.normal.normalize import normalize
from omqx.normal.weaken import weakened
from omqx.rewrite import assemble, passes
from omqx.rewrite.tables import Data, as_emitted, tabulate
from omqx.rewrite.vocabulary import BLANK, Vocabulary
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline
from omqx.solve.solver import Solver


@dataclass(frozen=True)
class Reasoner:
    """The choices that hold for a whole run. Statements that it is given must be weakened already."""

    vocabulary: Vocabulary
    emitter: Emitter
    solver: Solver
    rewriting: str = "compact"
    optimize: bool = True
    force: bool = False
    deadline: Deadline = field(default_factory=Deadline)

    def answers(self, problem: Problem) -> Answers:
        problem, aliases = with_names_merged(problem)
        return self.answers_from(problem, as_emitted(tabulate(problem.facts, aliases, self.vocabulary)))

    def answers_from(self, problem: Problem, data: Data) -> Answers:
        """`data` are the problem's facts, tabulated once for several queries."""
        form = self.normal_form(problem)
        self.check_size(form)
        return self.solve(self.program(form, problem.query), data)

    def normal_form(self, problem: Problem) -> NormalForm:
        progress.report("normalising")
        eager = self.optimize and self.rewriting == "compact"
        return normalize(problem.statements, problem.closed, problem.query, eager)

    def program(self, form: NormalForm, query: Query | None, extra: Iterable[Rule] = ()) -> Program:
        progress.report("rewriting")
        program = assemble(
            [*self._rewritten(form), *extra], form, len(query.variables) if query else 0, self.vocabulary
        )
        # The paper's program is shown whole; `solve` still drops what one run does not need.
        for apply in passes.PASSES if self.optimize and self.rewriting == "compact" else ():
            program = apply(program)
        return program

    @property
    def few_models(self) -> bool:
        """Whether the paper's rewriting should guess as little as it can."""
        return self.optimize and self.emitter.backend.visits_all_models

    def _rewritten(self, form: NormalForm) -> list[Rule]:
        if self.rewriting == "paper":
            from omqx.rewrite import paper

            return paper.rewrite(form, self.vocabulary, self.few_models)
        from omqx.rewrite import compact

        return compact.rewrite(form, self.vocabulary, self.deadline, self.optimize)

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

    def solve(self, program: Program, data: Data) -> Answers:
        return self._run(program, MemoryStore(data.tables), data.rules)

    def _run(self, program: Program, store: Store, rules: tuple[Rule, ...]) -> Answers:
        program = replace(program, rules=program.rules + rules)
        return store.answers(Run(program, self.emitter, self.solver, self.deadline, self.optimize))

    def translate(self, problem: Problem) -> Rewriting:
        """The program for any data. Names are merged already, and the facts are not looked at."""
        statements = tuple(map(weakened, problem.statements))
        form = self.normal_form(replace(problem, statements=statements))
        gaps = [Gap(statement.lost, statement) for statement in statements if statement.lost]
        return Rewriting(self.program(form, problem.query), form, gaps)

    def decide(self, problem: Problem, store: Store, translated: Rewriting | None = None) -> Verdict:
        """The facts are those of `store`. `translated` is what `translate` gave for the same problem."""
        rewriting = translated or self.translate(problem)
        self.check_size(rewriting.form)
        if BLANK in store.sizes:
            answers = self.solve(rewriting.program, as_emitted({p: store.rows(p) for p in store.sizes}))
        else:
            answers = self._run(rewriting.program, store, ())
        gaps = rewriting.gaps if answers is not None else []
        return Verdict(answers, None if gaps else frozenset(), gaps)
