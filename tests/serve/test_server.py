"""`omqx serve`, as a process on loopback: the protocol, its clients, its limits and its page."""

import asyncio
import csv
import gc
import http.client
import io
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import CSV, JSON, POST, POSTDIRECTLY, TSV, TURTLE, XML, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

from omqx.serve import limits
from omqx.serve.replies import Reply

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="the server needs fork")

E = rdflib.Namespace("http://e/#")
NASTY = '<img src=x onerror="document.title=1">\t"&\r\n=é'
TURTLE_TEXT = f"""@prefix : <http://e/#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:Parcel rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :at ; owl:someValuesFrom :Depot ] .
:Hub rdfs:subClassOf :Site . :Depot rdfs:subClassOf :Site ; rdfs:label "<b>depot</b>" .
:at a owl:ObjectProperty . :kg a owl:DatatypeProperty .
:p1 a :Parcel ; :at :north ; :kg "07"^^xsd:int ; rdfs:label "first parcel"@en .
:p2 a :Parcel ; rdfs:label {json.dumps(NASTY)} .
:north a :Depot .
"""
WHERE = "SELECT ?x ?d { ?x :at ?d }"
DETAILS = "SELECT ?x ?l ?kg { ?x a :Parcel ; rdfs:label ?l OPTIONAL { ?x :kg ?kg } }"
ENDLESS = "SELECT (COUNT(*) AS ?n) {{ {} }}".format(
    " ".join(f"VALUES ?{name} {{ {' '.join(map(str, range(300)))} }}" for name in "abcde")
)


class Got(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    text: str


class Server(NamedTuple):
    process: subprocess.Popen
    port: int

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def send(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, path, body, {name.replace("_", "-"): v for name, v in headers.items()})
        response = connection.getresponse()
        got = Got(response.status, response.headers, response.read().decode())
        connection.close()
        return got

    def get(self, query, **headers):
        return self.send("GET", "/sparql?" + urlencode({"query": query}), **headers)

    def post(self, query, **headers):
        return self.send(
            "POST", "/sparql", query.encode(), Content_Type="application/sparql-query", **headers
        )

    def api(self, path, **form):
        return self.send("POST", f"/api/{path}", json.dumps(form), Content_Type="application/json")

    def family(self, pid=None):
        """The process and all below it."""
        pid = pid or self.process.pid
        try:
            children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        except OSError:
            children = []
        return [pid, *(below for child in children for below in self.family(int(child)))]


@contextmanager
def serving(folder, *options, more=""):
    (folder / "kb.ttl").write_text(TURTLE_TEXT + more, encoding="utf-8")
    command = [sys.executable, "-m", "omqx", "serve", "kb.ttl", "--port", "0", *options]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            said = ""
            while not (address := re.search(r"http://127\.0\.0\.1:(\d+)/", said)):
                said += (line := process.stderr.readline())
                assert line, said
            yield Server(process, int(address[1]))
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    options = ["--closed", "Depot", "--allow-host", "kb.example", "--allow-origin", "http://board.example"]
    with serving(tmp_path_factory.mktemp("served"), *options) as server:
        yield server


def eventually(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


with_proc = pytest.mark.skipif(
    not os.path.exists(f"/proc/self/task/{os.getpid()}/children"),
    reason="needs /proc to find child processes",
)


@pytest.mark.parametrize("way", ["GET", "form", "direct"])
def test_sparqlwrapper_asks_in_all_three_ways(server, way):
    client = SPARQLWrapper(f"{server.url}/sparql", returnFormat=JSON)
    if way != "GET":
        client.setMethod(POST)
    if way == "direct":
        client.setRequestMethod(POSTDIRECTLY)
    client.setQuery(DETAILS)
    first, second = client.queryAndConvert()["results"]["bindings"]
    assert first["kg"] == {"type": "literal", "value": "07", "datatype": str(rdflib.XSD.int)}
    assert second == {"x": {"type": "uri", "value": str(E.p2)}, "l": {"type": "literal", "value": NASTY}}


def test_sparqlwrapper_gets_each_format_and_errors(server):
    def fetch(query, style):
        client = SPARQLWrapper(f"{server.url}/sparql", returnFormat=style)
        client.setQuery(query)
        return client.queryAndConvert()

    assert fetch(DETAILS, XML).getElementsByTagName("literal")[2].firstChild.data == NASTY
    assert list(csv.reader(io.StringIO(fetch(DETAILS, CSV).decode(), newline="")))[2] == [
        str(E.p2),
        NASTY,
        "",
    ]
    assert fetch(WHERE, TSV).decode().startswith("?x\t?d\n<http://e/#p1>\t<http://e/#north>\n")
    graph = "CONSTRUCT WHERE { :p2 :at ?d }"
    assert set(fetch(graph, XML)) == {(E.p2, E.at, E.north)}
    assert fetch(graph, TURTLE) == b"<http://e/#p2> <http://e/#at> <http://e/#north> .\n"
    with pytest.raises(QueryBadFormed, match="did you mean Parcel"):
        fetch("SELECT * { ?x a :Parsel }", JSON)


@pytest.mark.parametrize(("style", "method"), [("xml", "GET"), ("json", "POST"), ("tsv", "POST_FORM")])
def test_rdflib_sees_the_endpoint_as_a_graph(server, style, method):
    graph = rdflib.Graph(SPARQLStore(f"{server.url}/sparql", returnFormat=style, method=method))
    assert set(graph.subjects(E.at, E.north)) == {E.p1, E.p2}
    assert graph.value(E.p2, rdflib.RDFS.label) == rdflib.Literal(NASTY)
    assert (rdflib.RDF.type, E.Site) in set(graph.predicate_objects(E.north))
    assert len(graph) == len(list(graph)) > 10
    assert [row.d for row in graph.query(WHERE, initBindings={"x": E.p2})] == [E.north]
    if style != "tsv":
        assert (E.p2, E.at, E.north) in graph
        assert (E.p2, E.at, E.p1) not in graph


@pytest.mark.parametrize(
    ("accept", "chosen"),
    [
        ("", "application/sparql-results+json"),
        ("text/html,*/*;q=0.8", "application/sparql-results+json"),
        ("text/csv;q=0.5, application/sparql-results+xml;q=0.9", "application/sparql-results+xml"),
        ("*/*, text/tab-separated-values", "text/tab-separated-values"),
        ("text/*, text/csv;q=0", "text/tab-separated-values"),
    ],
)
def test_the_format_goes_by_accept(server, accept, chosen):
    assert server.get(WHERE, Accept=accept).headers.get_content_type() == chosen


def test_a_graph_comes_in_each_syntax(server):
    for media_type in ("text/turtle", "application/n-triples", "application/rdf+xml", "application/ld+json"):
        got = server.get("CONSTRUCT { [] :about ?l } { :p2 rdfs:label ?l }", Accept=media_type)
        assert list(rdflib.Graph().parse(data=got.text, format=media_type).objects()) == [
            rdflib.Literal(NASTY)
        ]


def test_headers_tell_whether_the_result_is_complete(server, tmp_path):
    headers = server.get(DETAILS).headers
    assert (headers["Omqx-Complete"], headers["Omqx-Undecided"]) == ("true", "0")
    assert "kg is open" in json.loads(headers["Omqx-Warning"])
    with serving(tmp_path, more="<urn:kb> a owl:Ontology ; owl:imports <urn:missing> .") as lacking:
        headers = lacking.get(WHERE).headers
        assert (headers["Omqx-Complete"], headers["Omqx-Undecided"]) == ("false", None)
        assert "false rows" in lacking.get(DETAILS).text


def test_inconsistent_input_is_an_error_that_says_why(tmp_path):
    with serving(tmp_path, "--closed", "Site") as server:
        for query in (WHERE, "ASK {}", "SELECT * { ?x rdfs:label ?l }"):
            got = server.get(query)
            assert got.status == 409
            assert "⊑ Site" in got.text
        assert server.api("answer", query=WHERE, closed=[]).status == 200


FORM = {"Content_Type": "application/x-www-form-urlencoded"}
DIRECT = {"Content_Type": "application/sparql-query"}
BAD_REQUESTS = [
    (("GET", "/sparql"), {}, 400, "one `query` parameter"),
    (("GET", "/sparql?query=ASK{}&query=ASK{}"), {}, 400, "has 2"),
    (("GET", "/sparql?query=%ff"), {}, 400, "not UTF-8"),
    (("GET", "/sparql?query=ASK{}&default-graph-uri=urn:g"), {}, 400, "one graph"),
    (("GET", "/sparql?query=ASK{}"), {"Accept": "image/png"}, 406, "text/csv"),
    (("GET", "/sparql?query=" + "+" * 2**20), {}, 414, "limit"),
    (("POST", "/sparql", b" " * 3 * 2**20), DIRECT, 413, "limit"),
    (("POST", "/sparql", "SELECT ?x {"), DIRECT, 400, "query:1:12"),
    (("POST", "/sparql", "ASK " + "{" * 5000), DIRECT, 400, "nested"),
    (("POST", "/sparql", "ASK { SERVICE <urn:x> {} }"), DIRECT, 400, "never uses the network"),
    (("POST", "/sparql", r"SELECT ('\u0001' AS ?x) {}"), DIRECT | {"Accept": "text/xml"}, 406, "U+0001"),
    (("POST", "/sparql", "update=CLEAR+ALL"), FORM, 400, "updates"),
    (("POST", "/sparql", "CLEAR ALL"), {"Content_Type": "application/sparql-update"}, 400, "updates"),
    (("POST", "/sparql", "ASK {}"), {"Content_Type": "text/plain"}, 415, "application/sparql-query"),
    (("PUT", "/sparql", "ASK {}"), DIRECT, 405, "Not Allowed"),
    (("POST", "/api/answer", "[" * 10**5), {"Content_Type": "application/json"}, 400, "expected"),
    (("GET", "/kb.ttl"), {}, 404, "Not Found"),
    (("GET", "/"), {"Host": "rebound.example"}, 403, "--allow-host"),
    (("GET", "/"), {"Host": "localhost.rebound.example:80"}, 403, "--allow-host"),
    (("POST", "/sparql", "query=ASK{}"), FORM | {"Origin": "http://other.example"}, 403, "--allow-origin"),
]


@pytest.mark.parametrize("case", BAD_REQUESTS, ids=lambda case: f"{case[2]} {case[3]}")
def test_a_bad_request_gets_a_clear_error(server, case):
    request, headers, status, cause = case
    got = server.send(*request, **headers)
    assert (got.status, got.headers.get_content_type()) == (status, "text/plain")
    assert cause in got.text


def test_each_of_many_clients_gets_its_own_reply(server):
    def is_right(number):
        if number % 2:
            request, headers, status, _ = BAD_REQUESTS[number // 2]
            return server.send(*request, **headers).status == status
        query = f"SELECT (?kg * {number} AS ?n) {{ ?x :kg ?kg }}"
        return server.post(query, Accept="text/csv").text.split() == ["n", str(7 * number)]

    with ThreadPoolExecutor(8) as clients:
        assert all(clients.map(is_right, range(2 * len(BAD_REQUESTS))))


def test_other_hosts_and_origins_can_be_allowed(server):
    got = server.get("ASK {}", Host="KB.example:80", Origin="http://board.example")
    assert (got.status, got.headers["Access-Control-Allow-Origin"]) == (200, "http://board.example")


def test_a_query_is_never_the_name_of_a_file(server, write):
    for name in (str(write("query.rq", WHERE)), "kb.ttl", "-"):
        assert server.get(name).status == 400
        assert server.api("answer", query=WHERE, closed=[name]).status == 400


def test_a_random_result_is_not_kept(server):
    assert len({server.get("SELECT (STRUUID() AS ?id) {}").text for _ in range(3)}) == 3


@with_proc
def test_a_slow_query_blocks_no_other_and_ends_with_its_client(server):
    eventually(lambda: len(server.family()) == 2)  # The server and the nursery.
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    connection.request("POST", "/sparql", ENDLESS, {"Content-Type": "application/sparql-query"})
    eventually(lambda: len(server.family()) == 4)
    assert server.get(WHERE, Cache_Control="no-cache").status == 200
    connection.close()
    eventually(lambda: len(server.family()) == 2)


@with_proc
def test_a_query_whose_process_dies_takes_no_other_with_it(server):
    eventually(lambda: len(server.family()) == 2)
    with ThreadPoolExecutor() as pool:
        doomed = pool.submit(server.post, ENDLESS)
        eventually(lambda: len(server.family()) == 4)
        os.kill(server.family()[2], signal.SIGKILL)
        assert doomed.result().status == 503
    assert server.get(WHERE, Cache_Control="no-cache").status == 200


@with_proc
def test_the_time_limit_and_ctrl_c_leave_no_process(tmp_path):
    with serving(tmp_path, "--timeout", "0.5") as server:
        got = server.post(ENDLESS)
        assert (got.status, "0.5 s" in got.text) == (503, True)
        family = server.family()
        server.process.send_signal(signal.SIGINT)
        assert "Traceback" not in server.process.communicate(timeout=20)[1]
        running = (Path(f"/proc/{pid}/cmdline") for pid in family)
        eventually(lambda: not any(path.exists() and path.read_bytes() for path in running))


@with_proc
def test_a_worker_has_limits_on_memory_and_on_its_result(monkeypatch):
    monkeypatch.setattr(limits, "MEMORY_BYTES", 2**27)
    monkeypatch.setattr(limits, "RESULT_BYTES", 2**20)

    from omqx.serve.workers import Workers

    async def replies(workers):
        return [await workers.run(partial(zeros, size)) for size in (10, 2**21, 2**30)]

    with closing(Workers(None)) as workers:
        small, long, huge = asyncio.run(replies(workers))
    gc.unfreeze()
    assert (small.status, long.status, huge.status) == (200, 400, 503)
    assert (b"LIMIT" in long.body, b"memory" in huge.body) == (True, True)


def zeros(size, _):
    return Reply(200, "text/plain", bytes(size))


def test_a_port_in_use_is_named(cli, courses):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("serve", courses, "--port", port := taken.getsockname()[1])
    assert (done.code, f"port {port}" in done.err) == (2, True)


def test_a_row_with_operators_is_explained_by_its_triples(server):
    query = "SELECT ?x ?c ?l { ?x a ?c OPTIONAL { ?x rdfs:label ?l } }"
    got = json.loads(server.api("explain", query=query, closed=[], tuple={"x": "north", "c": "Site"}).text)
    assert (got["verdict"], "⊑ Site" in got["text"]) == ("answer", True)
    assert "not about OPTIONAL" in got["warnings"][0]


def test_the_page(server):
    from playwright.sync_api import expect, sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        fetched, problems = [], []
        page.on("request", lambda request: fetched.append(request.url))
        page.on("pageerror", lambda error: problems.append(error))
        page.goto(server.url)
        depot = page.get_by_label("<b>depot</b>")
        expect(depot).to_be_checked()

        page.fill("#query", WHERE)
        page.press("#query", "Control+Enter")
        expect(page.locator("#status")).to_have_text("2 answers, complete")
        expect(page.locator("#change")).to_have_text("Closing added 1 answer.")
        expect(page.locator("tbody tr").first).to_contain_text("first parcel")
        page.click("tr.new")
        expect(page.locator("#explanation")).to_contain_text("⊑ {north}")

        depot.uncheck()
        expect(page.locator("#status")).to_have_text("1 answer, complete")
        page.fill("input[name=x]", "p2")
        page.fill("input[name=d]", "north")
        page.click("#explain")
        expect(page.locator("#explanation")).to_contain_text("is not a certain answer")
        expect(page.locator("#picture rect.unnamed")).to_have_count(1)
        expect(page.locator("#picture")).to_contain_text("<img src=x")

        page.fill("#search", "sit")
        page.get_by_label("Site").check()
        expect(page.locator("#error")).to_contain_text("inconsistent")

        page.get_by_label("Site").uncheck()
        page.fill("#query", DETAILS)
        page.click("#run")
        expect(page.locator("tbody")).to_contain_text("<img src=x")
        assert page.locator("img, b").count() == 0
        assert (page.title(), problems) == ("omqx", [])
        assert all(url.startswith(server.url) for url in fetched)


def test_the_page_shows_how_the_tables_are_read(tmp_path):
    from playwright.sync_api import expect, sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    (tmp_path / "Parcel.csv").write_text("at,kg,<img src=x>\nnorth,1,a\nnorth,1,b\nnorth,2,b\n")
    with serving(tmp_path, "-d", "Parcel.csv") as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.goto(server.url)
        page.get_by_text("3 rows of Parcel").click(timeout=30_000)
        expect(page.locator("#tables tbody tr").first).to_contain_text("no column tells the rows apart")
        expect(page.locator("#tables tbody tr").last).to_contain_text("<img src=x>left out")
        assert page.locator("img").count() == 0


def test_the_page_lists_violations_and_answers_despite_them(tmp_path):
    from playwright.sync_api import expect, sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    (tmp_path / "more.omq").write_text("prefix : <http://e/#>\n⊤ ⊑ ∀at.Depot\nat(p2, south)", "utf-8")
    with serving(tmp_path, "more.omq") as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.goto(server.url)
        expect(page.locator("#verdict")).to_contain_text("consistent", timeout=30_000)
        page.locator("input[value='http://e/#Depot']").check()
        expect(page.locator("#verdict")).to_contain_text("1 violation", timeout=30_000)
        expect(page.locator("#causes li")).to_contain_text("<img src=x")
        assert page.locator("img").count() == 0
        with page.expect_download() as download:
            page.click("#download")
        assert "http://e/#south,more.omq,3" in Path(download.value.path()).read_text("utf-8")
        page.fill("#query", WHERE)
        page.click("#run")
        expect(page.locator("#error")).to_contain_text("inconsistent: 1 violation", timeout=30_000)
        page.check("#tolerant")
        expect(page.locator("#status")).to_have_text("2 answers, complete", timeout=30_000)


def test_a_tolerant_endpoint_says_what_it_set_aside(tmp_path):
    (tmp_path / "more.omq").write_text("prefix : <http://e/#>\n⊤ ⊑ ∀at.Depot\nat(p2, south)", "utf-8")
    with serving(tmp_path, "more.omq", "--closed", "Depot", "--tolerant") as server:
        got = server.get(WHERE)
        assert (got.status, got.headers["Omqx-Set-Aside"]) == (200, "1")
        assert "south" not in got.text
        form = json.dumps({"query": WHERE, "closed": ["http://e/#Depot"], "tolerant": False})
        assert server.send("POST", "/api/answer", form, Content_Type="application/json").status == 409
