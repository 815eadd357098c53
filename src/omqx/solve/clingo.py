"""clingo, embedded. Its grounder cannot be interrupted, so under a time limit it gets a child process."""

from __future__ import annotations

import re
import threading
from functools import partial
from itertools import islice

import clingo

from omqx.errors import SolverError
from omqx.ir import ANSWER
from omqx.runtime.deadline import Deadline
from omqx.solve.solver import Rows, Solver
from omqx.solve.sweep import Sweep, split_predicates

_WITNESS_CHOICE = re.compile(r"\n1 \{ [^\n]* : ")
_MANY_ANSWERS = 200
_CONFLICTS_BEFORE_SWEEP = 10
_RUN_OF_FACTS = re.compile(
    r"^([a-z]\w*)\((\d+(,\d+)?)\)\.\n(?:\1\(\d+(?(3),\d+)\)\.\n){100,20000}", re.M | re.A
)


class Clingo(Solver):
    """The `mode` "brave" gives the atoms that hold in some model instead of all, and "auto" those of one."""

    name = "clingo"
    choice = True

    def __init__(self, mode: str = "cautious") -> None:
        self._mode = mode

    def version(self) -> str:
        return f"clingo {clingo.__version__}"

    def cautious(self, program: str, facts: str, arity: int, deadline: Deadline) -> Rows:
        text = f"{program}{facts}#show {ANSWER}/{arity}.\n"
        if deadline.seconds is None:
            atoms = _consequences(self._mode, arity, text)
        else:
            from omqx.solve.process import call

            atoms = call(self.name, partial(_consequences, self._mode, arity), text, deadline)
        return None if atoms is None else self.rows(" ".join(atoms), arity)


def _consequences(mode: str, arity: int, text: str) -> list[str] | None:
    """Solves in a thread, so that this one can receive Ctrl-C."""
    messages: list[str] = []
    outcome: list[list[str] | Exception | None] = []
    # Deciding the answers first makes each model rule out, or add, as many of them as it can.
    options = ["--heuristic=Domain", f"--dom-mod={'true' if mode == 'brave' else 'false'},show"]
    splits = split_predicates(text) if mode == "cautious" else []
    if splits and not _WITNESS_CHOICE.search(text):
        # One round of failed-literal tests proves the answers that need only one case split.
        # Among many candidates for a witness it would take quadratic time.
        options.append("--lookahead=atom,1")
    options += [f"--models={int(mode == 'auto')}", f"--enum-mode={mode}", "--warn=none"]
    control = clingo.Control(options, logger=lambda _, message: messages.append(message))

    def work() -> None:
        try:
            outcome.append(_solve(control, text, splits, arity))
        except (RuntimeError, MemoryError) as error:
            outcome.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    try:
        thread.join()
    except BaseException:
        control.interrupt()
        raise
    if isinstance(outcome[0], Exception):
        raise SolverError(f"clingo failed: {' '.join(messages[:1]).strip() or repr(outcome[0])}")
    return outcome[0]


class _Tables:
    """Hands long runs of facts to the grounder as terms, which is twice as fast as parsing them as rules."""

    def __init__(self) -> None:
        self._terms: list[str] = []

    def as_call(self, run: re.Match[str]) -> str:
        name = run[1]
        self._terms.append("rows(" + run[0][len(name) : -2].replace(f".\n{name}", ",") + ")")
        call = f"@rows({len(self._terms) - 1})"
        return f"{name}(X,Y) :- (X,Y) = {call}.\n" if run[3] else f"{name}({call}).\n"

    def rows(self, number: clingo.Symbol) -> list[clingo.Symbol]:
        return clingo.parse_term(self._terms[number.number]).arguments


def _solve(control: clingo.Control, text: str, splits: list[str], arity: int) -> list[str] | None:
    tables = _Tables()
    control.add("base", [], _RUN_OF_FACTS.sub(tables.as_call, text))
    control.ground([("base", [])], tables)
    found: list[list[str]] = []

    def search(conflicts: int | str) -> clingo.SolveResult:
        control.configuration.solve.solve_limit = conflicts  # type: ignore[union-attr]
        result = control.solve(on_last=lambda model: found.append(list(map(str, model.symbols(shown=True)))))
        if result.interrupted:
            raise RuntimeError("the search was cut short")
        return result

    undecided = (atom for atom in control.symbolic_atoms.by_signature(ANSWER, arity) if not atom.is_fact)
    if splits and next(islice(undecided, _MANY_ANSWERS, None), None) is not None:
        # The sweep is slow to set up, so it waits until the plain search has shown that it is needed.
        control.register_propagator(sweep := Sweep(arity))
        if (result := search(_CONFLICTS_BEFORE_SWEEP)).exhausted:
            return found[-1] if result.satisfiable else None
        sweep.predicates = splits
    return found[-1] if search("umax").satisfiable else None
