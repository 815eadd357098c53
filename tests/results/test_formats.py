"""Results for people: labels, frames and notebooks. And the fast ways of the machine formats."""

import csv
import io
import json
from datetime import date
from random import Random

import pyoxigraph
import pytest

import omqx
from omqx.pipeline import answering
from omqx.results.naming import display_names
from omqx.results.text import format_rows

LABELLED = """@prefix : <http://e/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    @prefix owl: <http://www.w3.org/2002/07/owl#> .
    :C1 a owl:Class ; rdfs:label "river bank" ; rdfs:subClassOf :C2 ; owl:disjointWith :C3 .
    :C2 a owl:Class ; rdfs:label "place" . :C3 a owl:Class ; rdfs:label "place" .
    :i1 a :C1 ; rdfs:label "North" . :i2 a :C1 ; rdfs:label "North" . :i3 a :C1 ; rdfs:label "<b>$x$</b>" .
    :i4 a :C1 ."""
PLACES = "q(?x) :- C2(?x)"


def test_a_table_shows_labels_and_machine_formats_do_not(cli, write):
    path = write("o.ttl", LABELLED)
    shown = cli("answer", path, "-q", PLACES, "--format", "table").out
    assert shown.splitlines()[2:] == ["North (i1)", "North (i2)", "<b>$x$</b>", "i4", "(4 answers)"]
    assert cli("answer", path, "-q", PLACES).out.split()[1:] == [f"http://e/i{n}" for n in range(1, 5)]


def test_an_explanation_prints_in_labels(cli, write):
    path = write("o.ttl", LABELLED + " :i4 a :C3 .")
    explanation = omqx.explain(path)
    assert "'river bank'(i4)" in str(explanation)
    assert "C1(i4)" in [reason.text for reason in explanation.reasons]
    assert f"{explanation}\n" == cli("explain", path).out


def test_no_two_things_are_shown_alike():
    random = Random(0)
    iris = ["http://a/x", "http://b/x", "http://a/y", "http://a/z", "x"]
    for _ in range(300):
        labels = {iri: random.choice([None, "x", "y", "x (y)", "<http://a/x>"]) for iri in iris}
        assert len(set(display_names(iris, labels.get).values())) == len(iris)


def test_a_table_keeps_values_apart_and_lines_up_wide_letters(cli, write):
    path = write("o.omq", 'p(漢字, "7"), p(b, 7), p(c, 8)\nq(?x, ?y) :- p(?x, ?y)')
    lines = cli("answer", path, "--format", "table").out.splitlines()
    assert lines[2:5] == ['b     "7"^^xsd:integer', "c     8", '漢字  "7"']


def test_a_long_run_of_facts_is_one_line(write):
    facts = "".join(f"Hub(h{n}), Warm(h{n})\n" for n in range(12))
    path = write("o.omq", f"P ⊑ ∃at.Hub\nclosed Hub\nP(p)\n{facts}q(?x) :- at(?x, ?y), Warm(?y)")
    explanation = omqx.explain(path, answer=["p"])
    assert sum(reason.text.startswith("Warm") for reason in explanation.reasons) == 12
    assert str(explanation).count("Warm(") == 3
    assert "and 9 more" in str(explanation)


def test_a_value_can_be_asked_about_as_in_turtle(write):
    path = write("o.omq", 'says(a, "hi"@en), says(b, 03)\nq(?y) :- says(?x, ?y)')
    verdicts = [omqx.explain(path, answer=[text]).verdict for text in ("hi", '"hi"@en', '"hi"@de', "3")]
    assert verdicts == ["answer", "answer", "not an answer", "answer"]


def test_the_fast_ways_write_what_the_slow_ones_would():
    random = Random(0)
    for _ in range(500):
        letters = random.choice(["ab", "ab\t", "ab\n", "ab\r", "ab,", 'ab"', "ab\\"])
        width = random.randint(1, 3)
        rows = [
            ["".join(random.choices(letters, k=random.randint(0, 3))) for _ in range(width)] for _ in "123"
        ]
        escaped = [[json.dumps(cell)[1:-1].replace('\\"', '"') for cell in row] for row in rows]
        assert format_rows(rows, "tsv") == "".join("\t".join(row) + "\n" for row in escaped)
        read = csv.reader(io.StringIO(format_rows(rows, "csv"), newline=""))
        assert [[cell.removeprefix("'") for cell in row] for row in read] == rows


@pytest.mark.parametrize("style", ["tsv", "csv", "json", "sparql-json", "table"])
def test_batches_do_not_show(cli, write, monkeypatch, style):
    path = write("o.omq", 'p(a, "1"), p(a, 1), p(a, "1"@en), p(a, 2), p(b, "2")\nq(?x, ?y) :- p(?x, ?y)')
    whole = cli("answer", path, "--format", style)
    monkeypatch.setattr(answering, "_BATCH", 1)
    assert cli("answer", path, "--format", style) == whole
    assert list(omqx.answer(path)) == [("a", "1"), ("a", "2"), ("b", "2")]


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames(write, library):
    text = (
        'n(a, 1), n(b, 2.5), on(a, "2020-02-29"^^xsd:date), on(b, "2021-01-01"^^xsd:date), m(a, 1), m(b, "x")'
    )
    result = omqx.answer(
        write("o.omq", text), query="q(?x, ?n, ?on, ?m) :- n(?x, ?n), on(?x, ?on), m(?x, ?m)"
    )
    to_frame = getattr(result, f"to_{library}")
    columns = {name: list(to_frame()[name]) for name in result.variables}
    assert columns == {
        "x": ["a", "b"],
        "n": [1, 2.5],
        "on": [date(2020, 2, 29), date(2021, 1, 1)],
        "m": ["1", "x"],
    }
    assert list(to_frame(typed=False)["n"]) == ["1", "2.5"]
    places = omqx.answer(write("o.ttl", LABELLED), query=PLACES)
    assert next(iter(getattr(places, f"to_{library}")(labels=True)["x"])) == "North (i1)"


def test_an_inconsistent_result_is_no_empty_frame(courses):
    with pytest.raises(omqx.InputError, match="inconsistent"):
        omqx.answer(courses, closed="Student").to_pandas()


def test_users_text_stays_text_in_a_notebook(write):
    path = write("o.ttl", LABELLED)
    result = omqx.answer(path, query=PLACES)
    assert len(result) == 4
    for value in (result, omqx.explain(path, query=PLACES, answer=["i3"])):
        assert "&lt;b&gt;$x$" in value._repr_html_()
        assert "<b>" not in value._repr_html_()
    assert "logical axioms" in omqx.check(path)._repr_html_()


def test_unbound_cells_in_the_order_of_the_query(cli, write):
    path = write("o.omq", "A(a), A(b), p(a, 1)")
    query = "SELECT ?x ?v WHERE { ?x a :A OPTIONAL { ?x :p ?v } } ORDER BY DESC(?x)"
    shown = {
        s: cli("answer", path, "-q", query, "--format", s).out for s in ("tsv", "csv", "json", "sparql-json")
    }
    assert (shown["tsv"], shown["csv"]) == ("x\tv\nb\t\na\t1\n", "x,v\r\nb,\r\na,1\r\n")
    assert json.loads(shown["json"])["answers"] == [["b", None], ["a", "1"]]
    assert [list(row) for row in json.loads(shown["sparql-json"])["results"]["bindings"]] == [
        ["x"],
        ["x", "v"],
    ]
    assert omqx.answer(path, query=query).to_polars()["v"].to_list() == [None, 1]


def test_a_graph_is_written_as_n_triples(cli, write):
    path = write("o.omq", 'prefix : <http://e/>\np(a, "x\\"\\n\\\\"@en)')
    done = cli("answer", path, "-q", "CONSTRUCT { ?x :q [ :r ?v ] } WHERE { ?x :p ?v }")
    triples = list(pyoxigraph.parse(done.out, pyoxigraph.RdfFormat.N_TRIPLES))
    assert len(triples) == 2
    assert pyoxigraph.Literal('x"\n\\', language="en") in [triple.object for triple in triples]
    assert cli("answer", path, "-q", "ASK { ?x :p ?v }", "--format", "ntriples").code == 2


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_rounds_no_whole_number(write, library):
    path = write("o.omq", f"A(a), A(b), n(a, {2**62 + 1}), m(a, {2**70})")
    query = "SELECT ?n ?m WHERE { ?x a :A OPTIONAL { ?x :n ?n ; :m ?m } } ORDER BY ?x"
    frame = getattr(omqx.answer(path, query=query), f"to_{library}")()
    assert (int(frame["n"][0]), frame["m"][0]) == (2**62 + 1, str(2**70))
