"""`omqx serve`."""

import os
from dataclasses import replace
from importlib.util import find_spec
from typing import Annotated

from omqx.cli import options as o
from omqx.cli.options import Option, takes
from omqx.cli.terminal import say, warn
from omqx.errors import InputError, RefusedError
from omqx.options import Options


@takes(*o.READING, "closed", "closed_inferred", "named_variables", "solver", "force", "tolerant", "trust")
def serve(
    options: Options,
    host: Annotated[str, Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", help="0 takes any free port.")] = 8000,
    seconds: Annotated[
        float | None,
        Option("--timeout", metavar="SECONDS", help="The time limit of a request. By default 60."),
    ] = None,
    allow_host: Annotated[
        list[str] | None, Option(metavar="NAME", help="Another name of this server. Repeats.")
    ] = None,
    allow_origin: Annotated[
        list[str] | None, Option(metavar="URL", help="A site whose pages may send queries. Repeats.")
    ] = None,
) -> int:
    """Load once, and answer queries at /sparql and on a page at /."""
    if not hasattr(os, "fork"):
        raise RefusedError("`omqx serve` needs a system that can fork", hint="on Windows, run it under WSL")
    if not (find_spec("starlette") and find_spec("uvicorn")):
        hint = "install omqx with its extra, as in: pip install '.[serve]'"
        raise InputError("`omqx serve` needs Starlette and Uvicorn", hint=hint)
    from omqx.cli.running import running
    from omqx.serve import guard, limits, server

    seconds = replace(options, timeout=seconds).timeout or limits.SECONDS  # Options check its range.
    # A database's threads and files would not survive a fork.
    options = replace(options, engine="memory")
    with server.listen(host, port) as listener, running(options, None, locate=True) as (task, watch):
        overview = server.prepare(task)
        watch.stop()
        warn(task.kb.warnings_with())
        if not guard.is_loopback(host):
            warn(["whoever can reach this address can read all of the data"])
        say(f"listening on {server.url_of(listener)} (SPARQL at /sparql); Ctrl-C stops it")
        server.serve(task, overview, listener, host, seconds, allow_host or [], allow_origin or [])
    return 0
