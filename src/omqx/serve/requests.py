"""From an HTTP request to the text of its query."""

from __future__ import annotations

import asyncio
import json
from typing import Any
from urllib.parse import parse_qsl

from starlette.requests import ClientDisconnect, Request

from omqx.serve import limits
from omqx.serve.jobs import View
from omqx.serve.replies import Rejected

_FORM, _DIRECT, _UPDATE = (
    "application/x-www-form-urlencoded",
    "application/sparql-query",
    "application/sparql-update",
)
_NO_UPDATES = "updates are not supported: omqx answers queries, and changes nothing"
_TOO_LONG = f"the request has more than {limits.REQUEST_BYTES:,} bytes, which is the limit"
_MOST_PARAMETERS = 100


async def body_of(request: Request) -> bytes:
    """One that is too long is read to its end, or the client would not get to see the error."""
    body, size = bytearray(), 0
    try:
        async with asyncio.timeout(limits.SECONDS_TO_SEND):
            async for piece in request.stream():
                size += len(piece)
                body += piece if size <= limits.REQUEST_BYTES else b""
    except (TimeoutError, ClientDisconnect):
        if size <= limits.REQUEST_BYTES:
            raise Rejected(408, f"the request did not arrive in {limits.SECONDS_TO_SEND:g} s") from None
    if size > limits.REQUEST_BYTES:
        raise Rejected(413, _TOO_LONG)
    return bytes(body)


def _media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def query_of(request: Request) -> str:
    """The three ways of the protocol: in the URL, in a form, or as the whole body."""
    in_url: bytes = request.scope["query_string"]
    if len(in_url) > limits.REQUEST_BYTES:
        raise Rejected(414, _TOO_LONG)
    body, media_type = await body_of(request), _media_type(request)
    try:
        parameters = _parameters(in_url)
        if request.method == "POST" and media_type == _FORM:
            parameters += _parameters(body)
        elif request.method == "POST" and media_type == _DIRECT:
            parameters.append(("query", body.decode("utf-8-sig")))
        elif request.method == "POST":
            wanted = f"a POST has the type {_FORM} or {_DIRECT}"
            raise Rejected(400, _NO_UPDATES) if media_type == _UPDATE else Rejected(415, wanted)
    except UnicodeDecodeError:
        raise Rejected(400, "the request is not UTF-8") from None
    given = {name for name, value in parameters if value}
    if "update" in given:
        raise Rejected(400, _NO_UPDATES)
    for name in sorted(given & {"default-graph-uri", "named-graph-uri"}):
        raise Rejected(400, f"{name} is not supported: all loaded files are one graph, which has no name")
    queries = [value for name, value in parameters if name == "query"]
    if len(queries) != 1:
        raise Rejected(400, f"a request has one `query` parameter, and this has {len(queries)}")
    return queries[0]


def _parameters(encoded: bytes) -> list[tuple[str, str]]:
    if encoded.count(b"&") > _MOST_PARAMETERS:
        raise Rejected(400, f"the request has more than {_MOST_PARAMETERS} parameters")
    return parse_qsl(encoded.decode(), keep_blank_values=True, errors="strict")


async def form_of(request: Request) -> tuple[str, View, tuple[tuple[str, str], ...]]:
    """What the page sends: the query, how to see the data, and the cells of a tuple by variable."""
    body = await body_of(request)
    if _media_type(request) != "application/json":
        raise Rejected(415, "this takes application/json")
    try:
        form: Any = json.loads(body)
    except (ValueError, RecursionError):
        form = None
    match form:
        case {"query": str(query), "closed": list(closed)} if isinstance(
            cells := form.get("tuple", {}), dict
        ):
            tolerant = form.get("tolerant")
            if all(isinstance(t, str) for t in (*closed, *cells.values())) and isinstance(
                tolerant, bool | None
            ):
                return query, View(tuple(sorted(closed)), tolerant), tuple(cells.items())
    shape = '{"query": text, "closed": [IRI, …], "tolerant": true or false, "tuple": {variable: text, …}}'
    raise Rejected(400, f"expected {shape}")
