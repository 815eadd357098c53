"""What a user sees of the DuckDB engine: the results of `memory`, clean endings, and no cost if unused."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from random import Random

import pytest

import omqx
import omqx.engine.choose
import omqx.read.bulk
from omqx.database import terms
from omqx.database.duck import DuckDatabase
from omqx.engine.columns import Columns
from omqx.ir import Literal
from omqx.model.terms import OWL, RDF, RDFS, XSD
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline

E, OTHER = "http://example.org/kb#", "http://other.org/"
ONTOLOGY = f"""prefix : <{E}>
class Depot, Parcel, Frozen, Warm, Hub
role heldAt
data weight
Frozen ⊑ Parcel
Hub ⊑ Depot
Parcel ⊑ ∃heldAt.Depot
Frozen ⊑ ∀heldAt.¬Warm
"""
DATA = f"""<{OTHER}p1> <{RDF}type> <{E}Frozen> .
<{OTHER}p2> <{RDF}type> <{E}Parcel> .
<{OTHER}d1> <{RDF}type> <{E}Depot> .
<{OTHER}d1> <{RDFS}label> "Cold Store" .
<{OTHER}d2> <{RDF}type> <{E}Depot> .
<{OTHER}d2> <{RDF}type> <{E}Warm> .
<{OTHER}p3> <{E}heldAt> <{OTHER}d2> .
<{OTHER}p3> <{E}weight> "07"^^<{XSD}int> .
"""
ENDLESS = "SELECT count(*) FROM range(1000000000000) t(n) WHERE hash(n) = 1"


@pytest.fixture(autouse=True)
def temporary(monkeypatch, tmp_path):
    """Every file takes the shortcut, and nothing may be left behind."""
    monkeypatch.setattr(omqx.read.bulk, "LEAST_BYTES", 0)
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert not list(folder.iterdir())


@pytest.fixture
def files(write):
    return [write("depots.omq", ONTOLOGY), "--data", write("data.nt", DATA)]


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        (["answer", "--closed", "Depot", "-q", "q(?x) :- heldAt(?x, d1)"], "p1"),
        (["answer", "--closed", "Depot", "-q", "q(?x) :- heldAt(?x, 'Cold Store')"], "p1"),
        (["answer", "--closed-inferred", "Depot", "-q", "q(?x, ?y) :- heldAt(?x, ?y)"], "p1"),
        (["answer", "--closed", "Depot", "--possible", "-q", "q(?y) :- heldAt(p2, ?y)"], "d2"),
        (["answer", "-q", "q(?x) :- weight(?x, 7)"], "p3"),
        (["answer", "-q", "q(?x) :- heldAt(?x, nobody)"], "no loaded file mentions"),
        (["answer", "-q", f"SELECT * {{ ?x <{RDFS}label> ?label }}"], "Cold Store"),
        (["answer", "-q", f"SELECT * {{ ?x a <{OWL}Thing> }}"], "p3"),
        (["answer", "--no-optimize", "--closed", "Depot", "-q", "q(?x) :- heldAt(?x, d1)"], "p1"),
        (["explain", "--closed", "Depot", "-q", "q(?x) :- heldAt(?x, d1)", "--answer", "p1"], "Frozen"),
        (["check", "--format", "json"], '"ClassAssertion": 5'),
    ],
)
def test_commands_give_what_they_give_in_memory(cli, files, arguments, wanted):
    command = [arguments[0], *files, *arguments[1:], "--engine"]
    done = cli(*command, "duckdb")
    assert done == cli(*command, "memory")
    assert done.code == 0 and wanted in done.out + done.err


def test_a_bare_name_that_two_namespaces_have_is_ambiguous(cli, files, write):
    more = write("more.csv", f"id\n{E}x\n" + "".join(f"{E}d{n}\n" for n in range(1500, 0, -1)))
    done = cli("answer", *files, "-d", f"Hub={more}", "-q", "q(?x) :- heldAt(?x, d2)", "--engine", "duckdb")
    assert done.code == 2 and "d2 is ambiguous" in done.err


def test_many_names_of_a_small_file_are_found_in_a_large_one(write):
    large = write("large.nt", "".join(f"<{OTHER}p{n}> <{RDF}type> <{E}Parcel> .\n" for n in range(50)))
    small = write("small.omq", "".join(f"Warm(p{n})\n" for n in range(50)))
    query = "q(?x) :- Parcel(?x), Warm(?x)"
    result = omqx.answer(write("o.omq", ONTOLOGY), query=query, data=[large, small], engine="duckdb")
    assert len(result.answers) == 50


def test_merged_names_and_blank_nodes_in_large_files(write):
    ontology, query, seen = write("depots.omq", ONTOLOGY), "q(?x, ?y) :- heldAt(?x, ?y)", set()
    for seed in range(12):
        random = Random(seed)
        names = [*(f"<{E}n{n}>" for n in range(5)), *["_:a", "_:b"][: seed % 3]]
        classes = ("Depot", "Depot", "Parcel", "Frozen", "Warm")
        lines = [f"{random.choice(names)} <{RDF}type> <{E}{name}> ." for name in classes]
        lines += [f"{random.choice(names)} <{E}heldAt> {random.choice(names)} ." for _ in range(3)]
        lines += [f"<{E}n1> <{OWL}sameAs> <{E}n{random.randrange(5)}> ."] * (seed % 2)
        data = [write(f"{part}.nt", "\n".join(lines[part::2])) for part in (0, 1)]
        results = [
            omqx.answer(ontology, query=query, data=data, closed="Depot", engine=engine)
            for engine in ("memory", "duckdb")
        ]
        assert results[0] == results[1]
        seen.update(results[0].answers)
    assert len(seen) > 10


def test_terms_whose_hashes_collide_stay_apart(monkeypatch):
    monkeypatch.setattr(terms, "HASH", "(-1 - CAST(hash({text}, {kind}) % 2 AS BIGINT))")
    values = [
        "1",
        1,
        Literal("1"),
        Literal("1", XSD + "int"),
        Literal("1", "", "en"),
        "\ud800",
        "\0",
        "é",
        "Z",
    ]
    database = DuckDatabase()
    columns = Columns.of(database, {"p": [("a", value) for value in values]})
    first = columns.ids(values[:3])
    table = columns.tables(["p"])["p"]
    ids = columns.ids(values)
    assert ids[:3] == first and len(set(ids)) == len(values) and columns.terms(ids) == values
    assert columns.decoded(f"SELECT * FROM {table}", 2, len(values)) == {("a", value) for value in values}
    database.close()


def test_rows_come_out_in_the_order_of_their_text(cli, write):
    texts = ["b", "B", "é", "z", "😀", "￮", "a b", "a", "10", "9", ""]
    data = write("data.nt", "".join(f'<{E}p> <{E}weight> "{text}" .\n' for text in texts))
    arguments = [write("depots.omq", ONTOLOGY), "--data", data, "-q", "q(?w) :- weight(p, ?w)"]
    assert cli("answer", *arguments, "--engine", "duckdb").out.splitlines()[1:] == sorted(texts)


def test_the_size_of_the_input_chooses_the_engine(monkeypatch, cli, files, courses):
    script = f"import omqx, sys; omqx.answer({str(courses)!r}); sys.exit('duckdb' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
    started = []
    monkeypatch.setattr(DuckDatabase, "reporting", lambda _, step: started.append(step) or threading.Lock())
    monkeypatch.setattr(omqx.engine.choose, "LARGE_INPUT", len(DATA))
    assert cli("check", *files).code == 0 and started


def test_duckdb_never_fetches_an_extension():
    database = DuckDatabase()
    settings = "SELECT value FROM duckdb_settings() WHERE name LIKE 'auto%_known_extensions'"
    assert database.fetch(settings) == [("false",), ("false",)]
    database.close()


def test_a_statement_shows_its_progress_and_stops_at_the_deadline():
    database = DuckDatabase()
    with progress.followed() as shown, pytest.raises(omqx.SolverError, match="out of time"):  # noqa: SIM117
        with database.until(Deadline(0.8)), database.reporting("counting"):
            database.fetch(ENDLESS)
    assert str(shown).startswith("counting")
    assert database.fetch("SELECT 1") == [(1,)]
    database.close()


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_stops_a_statement(request):
    # A shell starts its background jobs with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    database = DuckDatabase()
    threading.Timer(0.2, signal.pthread_kill, (threading.get_ident(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt), database.until(Deadline(20)):
        database.fetch(ENDLESS)
    database.close()


def test_a_full_spill_folder_is_named(temporary):
    database = DuckDatabase(30_000_000)
    database.execute("SET max_temp_directory_size = '1MB'")
    with pytest.raises(omqx.SolverError, match="no more room") as caught:
        database.create("big", "SELECT hash(n) FROM range(20000000) t(n)")
    assert str(temporary) in caught.value.message
    database.close()
