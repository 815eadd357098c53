"""`omqx backends`."""

from collections.abc import Iterator

from omqx.cli import options as o
from omqx.cli.running import style_for
from omqx.cli.terminal import write
from omqx.emit.backend import load_backend, target_names
from omqx.errors import OmqxError
from omqx.results.text import as_json, format_rows
from omqx.solve import SOLVERS, SQL_SOLVER, load_solver

_COLUMNS = ("kind", "name", "installed", "details")


def backends(style: o.Format = None) -> int:
    """List the targets and the solvers, and which are installed."""
    write(_formatted(style_for(style)))
    return 0


def _formatted(style: str) -> str:
    rows = list(_rows())
    if style.endswith("json"):
        return as_json([dict(zip(_COLUMNS, row, strict=True)) for row in rows]) + "\n"
    return format_rows(
        [_COLUMNS, *((kind, name, "yes" if ok else "no", text) for kind, name, ok, text in rows)], style
    )


def _rows() -> Iterator[tuple[str, str, bool, str]]:
    for kind, name in [
        *(("target", name) for name in target_names()),
        *(("solver", name) for name in (*SOLVERS, SQL_SOLVER)),
    ]:
        try:
            if kind == "solver":
                yield kind, name, True, load_solver(name).version()
            else:
                backend = load_backend(name)
                yield kind, name, True, f"{backend.description}; runs on {backend.solver}"
        except OmqxError as error:
            yield kind, name, False, error.message
