"""From a problem to its certain answers: the stages in order, with no files and no formats."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import chain, count

from omqx import limits
from omqx.emit.emitter import Emitter, Numbered, term
from omqx.errors import RefusedError
from omqx.ir import Program, Rule, Tables, Term
from omqx.model.equality import with_names_merged
from omqx.model.problem import Problem
from omqx.model.query import Query
from omqx.model.terms import Constant, Literal
from omqx.normal.form import NormalForm
from omqx.normal.normalize import normalize
from omqx.rewrite import assemble, passes
from omqx.rewrite.tables import Data, tabulate
from omqx.rewrite.vocabulary import Vocabulary
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline
from omqx.solve.solver import Solver, without_directives

# None if the input is inconsistent.
Answers = set[tuple[Constant, ...]] | None

_LONG_NAME = 64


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
        return self.answers_from(problem, tabulate(problem.facts, aliases, self.vocabulary))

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
        progress.report(f"solving with {self.solver.name}")
        tables = data.tables
        program = replace(program, rules=program.rules + data.rules)
        if self.optimize:
            program = passes.specialize(program, tables)
            used = {atom.predicate for rule in program.rules for atom in rule.atoms}
            tables = {predicate: rows for predicate, rows in tables.items() if predicate in used}
        symbols = _Symbols(number_all=self.optimize)
        program = replace(program, rules=tuple(rule.with_terms(symbols.of) for rule in program.rules))
        program = self.emitter.lowered(program, self.solver.choice)
        for apply in self.solver.passes:
            program = apply(program)
        text = without_directives(self.emitter.program(program))
        rows = self.solver.cautious(
            text, self.emitter.facts(symbols.tables(tables)), program.arity, self.deadline
        )
        if rows is None:
            return None
        constants = symbols.by_spelling()
        try:
            return {tuple(map(constants.__getitem__, row)) for row in rows}
        except KeyError as error:
            raise self.solver.unreadable(f"the unknown constant {error}") from None


class _Symbols:
    """Gives the solver numbers for constants, which it reads faster and cannot garble.

    Without `number_all`, short names go in as an emitted program has them. 0 and 1 are left for bits.
    """

    def __init__(self, number_all: bool) -> None:
        self._number_all = number_all
        self._terms: dict[Term, Term] = {}

    def of(self, value: Term) -> Term:
        if not isinstance(value, str | Literal):
            return value
        if value not in self._terms:
            as_is = not self._number_all and len(term(value).encode()) <= _LONG_NAME
            self._terms[value] = value if as_is else len(self._terms) + 2
        return self._terms[value]

    def tables(self, tables: Tables) -> Tables:
        if not self._number_all:
            return {
                predicate: [tuple(map(self.of, row)) for row in rows] for predicate, rows in tables.items()
            }
        result: Tables = {}
        for predicate, rows in tables.items():
            cells = list(chain.from_iterable(rows))
            new = [cell for cell in dict.fromkeys(cells) if cell not in self._terms]
            self._terms.update(zip(new, count(len(self._terms) + 2)))
            numbers = map(self._terms.__getitem__, cells)
            result[predicate] = Numbered(dict.fromkeys(zip(*[numbers] * len(rows[0]), strict=True)))
        return result

    def by_spelling(self) -> dict[str, Constant]:
        spell = str if self._number_all else term
        return {
            spell(symbol): value for value, symbol in self._terms.items() if isinstance(value, str | Literal)
        }
