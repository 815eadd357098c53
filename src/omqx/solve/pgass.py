"""pgass, a solver that shares no code with clingo."""

from __future__ import annotations

from omqx.errors import SolverError
from omqx.runtime import process
from omqx.runtime.deadline import Deadline
from omqx.solve.solver import Rows, Solver, query_line


class Pgass(Solver):
    name = "pgass"

    def version(self) -> str:
        from importlib.metadata import version

        _require()
        return f"pgass {version('pgass')}"

    def cautious(self, program: str, facts: str, arity: int, deadline: Deadline) -> Rows:
        _require()
        atoms = process.call(self.name, _query, program + facts + query_line(arity), deadline)
        return None if atoms is None else self.rows(" ".join(atoms), arity)


def _require() -> None:
    try:
        import pgass._native  # noqa: F401
    except ImportError:
        raise SolverError("pgass is not installed", hint="install omqx with its extra [pgass]") from None


def _query(text: str) -> list[str] | None:
    # This private class is the only way in for program text.
    from pgass._native import NativeProgram

    holds, atoms, no_model = NativeProgram.compile(text, 0).query()
    return None if no_model else list(atoms) if holds else []
