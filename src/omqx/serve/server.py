"""Starts the server, and stops it."""

from __future__ import annotations

import gc
import socket
from collections.abc import Sequence
from contextlib import closing, suppress
from importlib import import_module
from pkgutil import walk_packages

import uvicorn

from omqx.engine.stores.memory import MemoryStore
from omqx.errors import InputError, OmqxError
from omqx.model.facts import Facts
from omqx.model.problem import Problem
from omqx.pipeline.task import Task
from omqx.runtime.room import working
from omqx.serve import jobs, limits
from omqx.serve.app import Endpoint
from omqx.serve.replies import Reply
from omqx.serve.workers import Workers

# What a command imports only when it needs it, each worker would import again.
_NEEDED_BY_WORKERS = (
    "decide",
    "engine.choices",
    "engine.plan",
    "engine.residue",
    "engine.algebra.sets",
    "explanation",
    "normal",
    "pipeline",
    "read.query",
    "rewrite",
    "sparql",
    "values",
    "violations",
)


def listen(host: str, port: int) -> socket.socket:
    """Before the files are read, so that a port in use is found at once. Early clients wait."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(f"cannot listen on {host}, port {port}: {cause}", hint="try --port 0") from None


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


def prepare(task: Task) -> Reply:
    """Does once what every worker would do again, and gives the page's overview."""
    for name in _NEEDED_BY_WORKERS:
        module = import_module(f"omqx.{name}")
        for below in walk_packages(getattr(module, "__path__", []), f"omqx.{name}."):
            import_module(below.name)
    task.kb.inputs.names.individuals_by_name()
    task.parse("ASK {}")
    with suppress(OmqxError):
        task.kb.reasoner.decide(Problem((), Facts()), MemoryStore({}))
    return jobs.overview(task)


def serve(
    task: Task,
    overview: Reply,
    listener: socket.socket,
    host: str,
    seconds: float,
    hosts: Sequence[str],
    origins: Sequence[str],
) -> None:
    """Until a signal ends it."""
    with working(), closing(Workers(task, [listener])) as workers:
        gc.set_threshold(700, 10, 10)  # Unlike a command, a server makes garbage for as long as it runs.
        config = uvicorn.Config(
            Endpoint(workers, overview, seconds).app(host, hosts, origins),
            http="h11",
            ws="none",
            loop="asyncio",
            lifespan="off",
            proxy_headers=False,
            server_header=False,
            log_level="error",
            # Well past the limit, so that a URL that is too long gets that message.
            h11_max_incomplete_event_size=16 * limits.REQUEST_BYTES,
            timeout_graceful_shutdown=1,
        )
        uvicorn.Server(config).run([listener])
