"""clingo, embedded. Its grounder cannot be interrupted, so under a time limit it gets a child process."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from functools import partial

import clingo

from omqx.errors import SolverError
from omqx.ir import ANSWER, Program
from omqx.runtime.deadline import Deadline
from omqx.runtime.process import call, in_library
from omqx.solve.solver import Ground, Rows, Solver

# One round of failed-literal tests proves the answers that need only one case split.
_LOOKAHEAD = "--lookahead=atom,1"
# Resolving the other atoms away proves an answer where it stands. Search would decide all the rest again
# after each one, which takes quadratic time.
_RESOLUTION = ("--single-shot", "--sat-prepro=2,occ=25,size=0")


class Clingo(Solver):
    """The `mode` "brave" gives the atoms that hold in some model instead of all, and "auto" those of one."""

    name = "clingo"
    choice = True
    takes_ground = True

    def __init__(self, mode: str = "cautious", options: tuple[str, ...] = ()) -> None:
        self._mode, self._options = mode, options
        self.is_cautious = mode == "cautious"

    def version(self) -> str:
        return f"clingo {clingo.__version__}"

    def fitted(self, program: Program) -> Solver:
        # Among many candidates for a witness, looking ahead would take quadratic time.
        splits = any(len(r.head) > 1 for r in program.rules) and not any(r.among for r in program.rules)
        return Clingo(self._mode, (_LOOKAHEAD,) if splits and self.is_cautious else ())

    def cautious(self, program: str, facts: str, arity: int, deadline: Deadline) -> Rows:
        text = f"{program}{facts}#show {ANSWER}/{arity}.\n"
        solve = partial(_consequences, self._mode, self._options)
        atoms = solve(text) if deadline.seconds is None else call(self.name, solve, text, deadline)
        return None if atoms is None else self.rows(" ".join(atoms), arity)

    def entailed(self, ground: Ground, deadline: Deadline) -> list[int] | None:
        atoms = _consequences("cautious", _RESOLUTION, "\n".join(_aspif(ground)), deadline)
        return None if atoms is None else list(map(int, atoms))


def _aspif(ground: Ground) -> Iterator[str]:
    """clingo's own format for ground programs: a choice of every atom, and a constraint for each clause."""
    yield "asp 1 0 0"
    yield from (f"1 1 1 {atom} 0 0" for atom in range(1, ground.atoms + 1))
    failing = [str(-literal) for literal in ground.literals]
    for start, end, bound in zip(ground.starts, ground.starts[1:], ground.bounds, strict=False):
        if bound == 1:
            yield f"1 0 0 0 {end - start} {' '.join(failing[start:end])}"
        else:
            weights = ground.weights[start:end]
            pairs = " ".join(map("{} {}".format, failing[start:end], weights))
            yield f"1 0 0 1 {sum(weights) - bound + 1} {end - start} {pairs}"
    yield from (f"4 {len(str(atom))} {atom} 1 {atom}" for atom in ground.asked)
    yield "0\n"


def _consequences(
    mode: str, more: tuple[str, ...], text: str, deadline: Deadline | None = None
) -> list[str] | None:
    """Solves in a thread, so that this one can receive Ctrl-C."""
    messages: list[str] = []
    outcome: list[list[str] | Exception | None] = []
    # Deciding the answers first makes each model rule out, or add, as many of them as it can.
    options = ["--heuristic=Domain", f"--dom-mod={'true' if mode == 'brave' else 'false'},show", *more]
    options += [f"--models={int(mode == 'auto')}", f"--enum-mode={mode}", "--warn=none"]
    with in_library():
        control = clingo.Control(options, logger=lambda _, message: messages.append(message))

    def work() -> None:
        try:
            with in_library():
                outcome.append(_solve(control, text))
        except (RuntimeError, MemoryError) as error:
            outcome.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    try:
        thread.join(deadline.remaining() if deadline else None)
        if deadline and not outcome:
            raise deadline.error()
    except BaseException:
        control.interrupt()
        raise
    if isinstance(outcome[0], Exception):
        raise SolverError(f"clingo failed: {' '.join(messages[:1]).strip() or repr(outcome[0])}")
    return outcome[0]


def _solve(control: clingo.Control, text: str) -> list[str] | None:
    control.add("base", [], text)
    control.ground([("base", [])])
    found: list[list[str]] = []
    result = control.solve(on_last=lambda model: found.append(list(map(str, model.symbols(shown=True)))))
    if result.interrupted:
        raise RuntimeError("the search was cut short")
    return found[-1] if result.satisfiable else None
