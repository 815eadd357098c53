"""DuckDB, which runs the scripts of the target sql."""

from __future__ import annotations

from contextlib import closing

from omqx.emit.emitter import term
from omqx.errors import RefusedError, SolverError
from omqx.rules.encoding import from_cell
from omqx.runtime.deadline import Deadline
from omqx.solve.solver import Rows, Solver


class DuckDb(Solver):
    name = "duckdb"
    choice = True

    def version(self) -> str:
        from importlib.metadata import version

        return f"DuckDB {version('duckdb')}"

    def cautious(self, program: str, facts: str, arity: int, deadline: Deadline) -> Rows:
        import duckdb

        from omqx.database.duck import DuckDatabase

        with closing(DuckDatabase(deadline=deadline)) as database:
            try:
                database.execute(facts + program)
                if database.fetch("FROM inconsistent"):
                    return None
                rows = database.fetch("FROM answer_terms")
            except duckdb.Error as error:
                cause = str(error).partition("\n")[0]
                if "SQL cannot choose" in cause:
                    raise RefusedError(
                        "the target sql cannot choose what a blank node stands for", hint="use another target"
                    ) from None
                raise SolverError(f"DuckDB failed: {cause}") from None
        return [tuple(term(from_cell(cell)) for cell in row[:arity]) for row in rows]
