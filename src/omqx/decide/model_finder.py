"""Models of a program, one at a time, from clingo. The program may grow between searches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace

import clingo

from omqx.emit.emitter import Emitter, Numbered
from omqx.errors import SolverError
from omqx.ir import ANSWER, Atom, Program, Rule, Term
from omqx.model.terms import Constant, Literal, Row
from omqx.rules.passes import disjunctions_to_choices
from omqx.runtime.deadline import Deadline

_BURST = 5000


class GaveUp(Exception):
    """The search for one model took more conflicts than it may."""


@dataclass(frozen=True)
class Model:
    """The true rows of each predicate that was asked for."""

    rows: Mapping[str, Sequence[Row]]

    @property
    def answers(self) -> set[Row]:
        return set(self.rows.get(ANSWER, ()))


class ModelFinder:
    """Keeps the text of rules and facts, since a round adds only a few."""

    def __init__(
        self, tables: Mapping[str, Iterable[tuple[Term, ...]]], conflicts: int, deadline: Deadline
    ) -> None:
        self._emitter = Emitter("clingo")
        self._conflicts = conflicts
        self._deadline = deadline
        self._numbers: dict[Term, int] = {}
        self._constants: list[Term] = []
        self._tables = {p: Numbered(tuple(map(self._number, r)) for r in rows) for p, rows in tables.items()}
        self._facts = self._emitter.facts(dict(self._tables))
        self._batches: list[tuple[frozenset[Rule], str]] = []

    def _number(self, term: Term) -> Term:
        if not isinstance(term, str | Literal | int):
            return term
        if term not in self._numbers:
            self._numbers[term] = len(self._constants)
            self._constants.append(term)
        return self._numbers[term]

    def ground(self, program: Program, shown: Iterable[tuple[str, int]]) -> None:
        """`shown` are the predicates, with their arities, that a model has beside the answers."""
        rules = dict.fromkeys(new for rule in program.rules for new in self._unless_given(rule))
        self._batches = [batch for batch in self._batches if batch[0] <= rules.keys()]
        written = frozenset().union(*(batch for batch, _ in self._batches))
        new = [rule for rule in rules if rule not in written]
        part = replace(program, rules=tuple(rule.with_terms(self._number) for rule in new))
        self._batches.append(
            (frozenset(new), self._emitter.program(self._emitter.lowered(disjunctions_to_choices(part))))
        )
        shows = "".join(f"#show {predicate}/{arity}.\n" for predicate, arity in shown)
        self._deadline.check()
        self._control = control = clingo.Control(
            ["--heuristic=Domain", "--warn=none", f"--solve-limit={_BURST}"]
        )
        try:
            control.add("base", [], "".join([*(text for _, text in self._batches), self._facts, shows]))
            control.ground([("base", [])])
        except (RuntimeError, MemoryError) as error:
            raise SolverError(f"clingo failed: {error}") from None
        atoms = control.symbolic_atoms.by_signature(ANSWER, program.arity)
        self._answers = {self._row(atom.symbol): atom.literal for atom in atoms}
        self._preferred: bool | None = None

    def _unless_given(self, rule: Rule) -> Iterator[Rule]:
        """Chooses no witness where the facts themselves have one."""
        if rule.unless and all(atom.predicate in self._tables for atom in rule.unless):
            for predicate, _ in rule.unless:
                if (given := f"given_{predicate}") not in self._tables:
                    self._tables[given] = self._tables[predicate]
                    self._facts += self._emitter.facts({given: self._tables[given]})
            known = Atom(f"has_{rule.head[0].predicate}", rule.head[0].arguments[:1])
            yield Rule((known,), tuple(Atom(f"given_{name}", terms) for name, terms in rule.unless))
            rule = replace(rule, negated=(*rule.negated, known))
        yield rule

    def _row(self, symbol: clingo.Symbol) -> Row:
        return tuple(self._constants[argument.number] for argument in symbol.arguments)  # type: ignore[misc]

    def lacking_one_of(self, rows: Set[Row] | None) -> Model | None:
        """Any model if `rows` is None. It has few answers, as a rule."""
        if rows is None or not rows <= self._answers.keys():
            return self._find(False, None)
        return self._find(False, [-self._answers[row] for row in rows])

    def with_one_beyond(self, rows: Set[Row] | None) -> Model | None:
        return self._find(
            True, None if rows is None else [n for row, n in self._answers.items() if row not in rows]
        )

    def _find(self, prefer: bool, clause: list[int] | None) -> Model | None:
        control, assumptions = self._control, []
        with control.backend() as backend:
            if self._preferred is None:
                self._preferred = prefer
                modifier = clingo.HeuristicType.True_ if prefer else clingo.HeuristicType.False_
                for literal in filter(None, self._answers.values()):
                    backend.add_heuristic(literal, modifier, 1, 1, [])
            if clause is not None:
                assumptions = [holds := backend.add_atom()]
                for literal in clause:
                    backend.add_rule([holds], [literal])
        found: list[Sequence[clingo.Symbol]] = []
        # In short bursts, between which a deadline or Ctrl-C is seen. What was learned is kept.
        for _ in range(1 + self._conflicts // _BURST):
            self._deadline.check()
            if not control.solve(assumptions, on_model=lambda m: found.append(m.symbols(shown=True))).unknown:
                return Model(self._read(found[0])) if found else None
        raise GaveUp

    def _read(self, symbols: Sequence[clingo.Symbol]) -> dict[str, list[Row]]:
        """From their text, which is several times as fast as asking each symbol for its parts."""
        rows: defaultdict[str, list[Row]] = defaultdict(list)
        for text in map(str, symbols):
            predicate, _, arguments = text.partition("(")
            rows[predicate].append(tuple(self._decoded(arguments)))
        return rows

    def _decoded(self, arguments: str) -> Iterator[Constant]:
        return (self._constants[int(n)] for n in arguments[:-1].split(",") if n)  # type: ignore[misc]
