"""Program text to cautious consequences."""

from __future__ import annotations

from omqx.errors import InputError
from omqx.solve.solver import Solver

SOLVERS = ("clingo", "dlv", "dlv2", "pgass")
# It runs the target sql, and no other.
SQL_SOLVER = "duckdb"


def load_solver(name: str) -> Solver:
    match name:
        case "clingo":
            from omqx.solve.clingo import Clingo

            return Clingo()
        case "dlv" | "dlv2":
            from omqx.solve.dlv import ClassicDlv, Dlv2

            return ClassicDlv() if name == "dlv" else Dlv2()
        case "pgass":
            from omqx.solve.pgass import Pgass

            return Pgass()
        case "duckdb":
            from omqx.solve.duckdb import DuckDb

            return DuckDb()
    raise InputError(f"unknown solver {name!r}", hint=f"the solvers are {', '.join(SOLVERS)}")
