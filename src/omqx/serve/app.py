"""The routes, the time limit of a request, and the replies that are kept."""

from __future__ import annotations

import asyncio
import re
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.resources import files

from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from omqx.pipeline.task import Task
from omqx.serve import jobs, limits
from omqx.serve.guard import Guard
from omqx.serve.replies import UNAVAILABLE, Rejected, Reply, failure
from omqx.serve.requests import form_of, query_of
from omqx.serve.workers import Workers

_ASSETS = {"/": ("index.html", "text/html"), "/page.js": ("page.js", "text/javascript")}
_ASSETS |= {"/violations.js": ("violations.js", "text/javascript"), "/dom.js": ("dom.js", "text/javascript")}
_ASSETS |= {"/picture.js": ("picture.js", "text/javascript"), "/page.css": ("page.css", "text/css")}
_ALWAYS = (
    (
        "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("X-Content-Type-Options", "nosniff"),
    ("Vary", "Accept"),
)
_OWN_HEADERS = ["Omqx-Complete", "Omqx-Set-Aside", "Omqx-Undecided", "Omqx-Warning"]
# A query that calls one of these has another result each time.
_VOLATILE = re.compile(r"(?i)(?<![?$])(?:rand|now|uuid)\s*[(#]")


@dataclass(frozen=True)
class _Job:
    """`function` is called with the query, `more` and the task."""

    function: Callable[..., Reply]
    query: str
    more: tuple[object, ...]
    seconds: float

    def __call__(self, task: Task) -> Reply:
        return self.function(self.query, *self.more, task.but(timeout=self.seconds))


class _Cache:
    """The files never change, so a reply stays right. The one unused for longest goes first."""

    def __init__(self) -> None:
        self._entries: dict[_Job, tuple[Reply, int]] = {}
        self._size = 0

    def get(self, job: _Job) -> Reply | None:
        if entry := self._entries.pop(job, None):
            self._entries[job] = entry
        return entry[0] if entry else None

    def put(self, job: _Job, reply: Reply) -> None:
        size = len(reply.body) + len(repr(job))
        if job in self._entries or size > limits.CACHE_BYTES or _VOLATILE.search(job.query):
            return
        self._entries[job] = reply, size
        self._size += size
        while self._size > limits.CACHE_BYTES or len(self._entries) > limits.CACHE_REPLIES:
            self._size -= self._entries.pop(next(iter(self._entries)))[1]


class Endpoint:
    """`overview` is what the page starts with, and `seconds` the time limit of a request."""

    def __init__(self, workers: Workers[Task], overview: Reply, seconds: float) -> None:
        self._workers = workers
        self._seconds = seconds
        self._cache = _Cache()
        self._fixed = {"/api/overview": overview}
        for path, (name, media_type) in _ASSETS.items():
            self._fixed[path] = Reply(200, media_type, (files("omqx.serve") / "page" / name).read_bytes())

    def app(self, listening: str, hosts: Sequence[str], origins: Sequence[str]) -> Starlette:
        routes = [
            _route("/sparql", self._sparql, "GET", "POST"),
            _route("/api/answer", self._answer, "POST"),
            _route("/api/explain", self._explain, "POST"),
            _route("/api/violations", partial(self._check, jobs.violations), "POST"),
            _route("/api/violations.csv", partial(self._check, jobs.violation_rows), "POST"),
            *(_route(path, self._file, "GET") for path in self._fixed),
        ]
        sharing = Middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=["GET", "POST"],
            allow_headers=["Cache-Control"],
            expose_headers=_OWN_HEADERS,
        )
        guard = Middleware(Guard, listening, hosts, origins)
        return Starlette(routes=routes, middleware=[guard, sharing] if origins else [guard])

    async def _file(self, request: Request) -> Reply:
        return self._fixed[request.scope["path"]]

    async def _sparql(self, request: Request) -> Reply:
        accept = ",".join(request.headers.getlist("accept"))
        return await self._run(request, jobs.sparql, await query_of(request), accept)

    async def _answer(self, request: Request) -> Reply:
        query, view, _ = await form_of(request)
        return await self._run(request, jobs.answer, query, view)

    async def _check(self, job: Callable[..., Reply], request: Request) -> Reply:
        _, view, _ = await form_of(request)
        return await self._run(request, job, "", view.closed)

    async def _explain(self, request: Request) -> Reply:
        return await self._run(request, jobs.explain, *await form_of(request))

    async def _run(
        self, request: Request, function: Callable[..., Reply], query: str, *more: object
    ) -> Reply:
        job = _Job(function, query, more, self._seconds)
        if "no-cache" not in request.headers.get("cache-control", "") and (kept := self._cache.get(job)):
            return kept
        # The body has been read, so all that can still come from the client is that it has gone.
        work, gone = asyncio.ensure_future(self._workers.run(job)), asyncio.ensure_future(request.receive())
        try:
            await asyncio.wait((work, gone), timeout=self._seconds, return_when=asyncio.FIRST_COMPLETED)
            if not work.done():
                message = f"out of time: no result in {self._seconds:g} s, which is this server's limit"
                return failure(UNAVAILABLE, message)
        finally:
            work.cancel()
            gone.cancel()
        reply = work.result()
        if reply.status == 200:
            self._cache.put(job, reply)
        return reply


def _route(path: str, handle: Callable[[Request], Awaitable[Reply]], *methods: str) -> Route:
    async def respond(request: Request) -> Response:
        try:
            reply = await handle(request)
        except Rejected as rejected:
            reply = rejected.reply
        response = Response(reply.body, reply.status, media_type=reply.media_type)
        for name, value in _ALWAYS + reply.headers:
            response.headers.append(name, value)
        return response

    return Route(path, respond, methods=methods)
