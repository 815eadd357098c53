"""Who may talk to the server."""

from __future__ import annotations

import re
import socket
from collections.abc import Iterable
from ipaddress import ip_address

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+?)\.?)(?::[0-9]+)?")


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Guard:
    """Turns away what a page on another site could make a browser send.

    Such a page can point its own name at this machine, so `Host` must be a name of the server. An address is
    no such name, and any will do unless the server listens on loopback alone. The page can also post a form
    here under its own `Origin`.
    """

    def __init__(self, app: ASGIApp, listening: str, hosts: Iterable[str], origins: Iterable[str]) -> None:
        self._app = app
        self._is_public = not is_loopback(listening)
        own = [socket.gethostname()] * self._is_public
        self._hosts = {host.lower() for host in ("localhost", "127.0.0.1", "::1", listening, *own, *hosts)}
        self._origins = set(origins)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        objection = self._objection(Headers(scope=scope))
        app = PlainTextResponse(objection + "\n", 403) if objection else self._app
        await app(scope, receive, send)

    def _objection(self, headers: Headers) -> str | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        parts = _HOST.fullmatch(host)
        if not parts or not self._is_own(parts[1] or parts[2]):
            return "the Host header is no name of this server\nhint: start it with --allow-host NAME"
        if origin and origin.lower().partition("://")[2] != host and not self._origins & {origin, "*"}:
            return "this comes from a page of another site\nhint: start the server with --allow-origin URL"
        return None

    def _is_own(self, name: str) -> bool:
        try:
            return name in self._hosts or (self._is_public and bool(ip_address(name)))
        except ValueError:
            return False
