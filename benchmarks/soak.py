"""Sends rounds of 500 mixed requests from 8 clients to `omqx serve`, on loopback, and prints its memory.

    python benchmarks/soak.py [ROUNDS]

Most good queries are new to the server, so it has to work them out. It exits with 1 if any reply is wrong.
"""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from urllib.parse import urlencode

from endpoint import Server, serving
from measure import markdown

REQUESTS, CLIENTS, PARCELS = 500, 8, 200
# Parcel n weighs n kilograms. Only closing Depot tells where it is.
ONTOLOGY = "Parcel ⊑ ∃at.Depot\nDepot(north)\nclosed Depot\n" + "".join(
    f"Parcel(p{number}), kg(p{number}, {number})\n" for number in range(PARCELS)
)
_DIRECT = {"Content-Type": "application/sparql-query", "Accept": "text/csv"}
_FORM = _DIRECT | {"Content-Type": "application/x-www-form-urlencoded"}
_BAD = [
    (("POST", "/sparql", b"SELECT ?x {", _DIRECT), 400, b"expected"),
    (("POST", "/sparql", b"SELECT * { ?x a Parsel }", _DIRECT), 400, b"did you mean"),
    (("POST", "/sparql", b"ASK { SERVICE <urn:x> {} }", _DIRECT), 400, b"network"),
    (("POST", "/sparql", b"ASK " + b"{" * 10_000, _DIRECT), 400, b"limit"),
    (("POST", "/sparql", b"\xff\xfe", _DIRECT), 400, b"UTF-8"),
    (("POST", "/sparql", b"update=CLEAR+ALL", _FORM), 400, b"updates"),
    (("POST", "/sparql", b" " * 3_000_000, _DIRECT), 413, b"limit"),
    (("GET", "/sparql?query=" + "+" * 1_100_000, None, {}), 414, b"limit"),
    (("GET", "/sparql?query=ASK{}", None, {"Host": "other.example"}), 403, b"Host"),
]


def _good(random: Random, number: int) -> tuple[str, list[str]]:
    """A query, and the lines of its result."""
    n = random.randrange(PARCELS)
    query, lines = random.choice(
        [
            (f"SELECT ?d {{ p{n} at ?d }}", ["d", "north"]),
            (f"SELECT ?x {{ ?x kg {n} }}", ["x", f"p{n}"]),
            (f"SELECT (COUNT(*) AS ?c) {{ ?x at north ; kg ?w FILTER(?w < {n}) }}", ["c", str(n)]),
            (f"SELECT ?x {{ ?x kg ?w }} ORDER BY ?w OFFSET {n} LIMIT 1", ["x", f"p{n}"]),
            (f"ASK {{ p{n} a Depot }}", ["false"]),
        ]
    )
    return (f"{query} # {number}", lines) if number % 5 else ("SELECT ?d { ?d a Depot }", ["d", "north"])


def _client(server: Server) -> Callable[[int], bool]:
    def is_right(number: int) -> bool:
        random = Random(number)
        if random.random() < 0.3:
            request, status, cause = random.choice(_BAD)
            got, body = server.send(*request)
            return got == status and cause in body
        query, lines = _good(random, number)
        form = urlencode({"query": query})
        ways = [
            ("GET", f"/sparql?{form}", None, _DIRECT),
            ("POST", "/sparql", form.encode(), _FORM),
            ("POST", "/sparql", query.encode(), _DIRECT),
        ]
        status, body = server.send(*random.choice(ways))
        return status == 200 and body.decode().split() == lines

    return is_right


def main(rounds: int) -> int:
    rows = []
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(CLIENTS) as clients:
        (path := Path(folder, "parcels.omq")).write_text(ONTOLOGY, "utf-8")
        with serving(["omqx", "serve", path], 60, Path(folder, "log")) as server:
            for number in range(rounds):
                start, first = time.perf_counter(), number * REQUESTS
                right = sum(clients.map(_client(server), range(first, first + REQUESTS)))
                seconds = time.perf_counter() - start
                time.sleep(0.5)  # For the last workers to end.
                rows.append(
                    (
                        number + 1,
                        right,
                        f"{seconds:.1f}",
                        f"{server.megabytes():.1f}",
                        len(server.processes()),
                    )
                )
    print(markdown(("Round", f"Right, of {REQUESTS}", "Seconds", "MB after it", "Processes"), rows))
    return int(any(row[1] < REQUESTS for row in rows))


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 4))
