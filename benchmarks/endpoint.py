"""Times a query that is sent to `omqx serve` again and again."""

from __future__ import annotations

import http.client
import json
import re
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

from measure import Failure, Measurement

_REPEATS = 9


class Server(NamedTuple):
    pid: int
    port: int

    def send(self, method: str, path: str, body: bytes | None, headers: dict[str, str]) -> tuple[int, bytes]:
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return response.status, response.read()

    def processes(self) -> list[int]:
        found = [self.pid]
        for pid in found:
            with suppress(OSError):
                found += map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())
        return found

    def megabytes(self) -> float:
        """Of all its processes now, with each shared page counted once. Needs Linux."""
        total = 0
        for pid in self.processes():
            with suppress(OSError, TypeError):
                total += int(re.search(r"Pss:\s*(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())[1])
        return total * 1024 / 1e6


@contextmanager
def serving(command: Sequence[object], timeout: float, log: Path) -> Iterator[Server]:
    deadline = time.monotonic() + timeout
    with log.open("wb") as errors:
        child = subprocess.Popen([*map(str, command), "--port", "0"], stderr=errors)
    with child:
        try:
            while not (address := re.search(r"listening on http://127\.0\.0\.1:(\d+)/", log.read_text())):
                if child.poll() is not None or time.monotonic() > deadline:
                    raise Failure("the server does not start")
                time.sleep(0.05)
            yield Server(child.pid, int(address[1]))
        finally:
            child.terminate()


def repeated_query(command: Sequence[object], timeout: float, log: Path, kept: bool = True) -> Measurement:
    """The median time from connecting to the last byte, after a first request that is not timed.

    `command` is `omqx serve`, with the `--query FILE` and `-o FILE` that `omqx answer` would take. The last
    reply is written there as TSV. Without `kept`, the server is told to work out each reply anew.
    """
    words = list(map(str, command))
    query, output = (words[words.index(option) + 1] for option in ("--query", "-o"))
    words = [word for word in words if word not in ("--query", query, "-o", output)]
    headers = {"Content-Type": "application/sparql-query"} | ({} if kept else {"Cache-Control": "no-cache"})
    text, seconds = Path(query).read_bytes(), []
    with serving(words, timeout, log) as server:
        for _ in range(1 + _REPEATS):
            start = time.perf_counter()
            status, body = server.send("POST", "/sparql", text, headers)
            seconds.append(time.perf_counter() - start)
            if status != 200:
                raise Failure(f"status {status}")
        megabytes = server.megabytes()
    result = json.loads(body)
    variables = result["head"]["vars"]
    rows = ([row[name]["value"] for name in variables] for row in result["results"]["bindings"])
    Path(output).write_text("".join("\t".join(row) + "\n" for row in (variables, *rows)), "utf-8")
    return Measurement(median(seconds[1:]), megabytes)
