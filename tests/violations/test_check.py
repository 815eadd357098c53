"""What `omqx check` lists."""

import csv
import io
import json
import random

import pytest
import rdflib

import omqx

SH = rdflib.Namespace("http://www.w3.org/ns/shacl#")
FLIGHTS = "omq 2\nclass Airport, Flight\nrole dest from Flight to Airport\nFlight ⊑ =1 dest\nclosed Airport\n"
STUDENTS = ", ".join(f"Student(s{n}), sitsIn(s{n}, r0)" for n in range(25))
ROOMS = f"Room(r0), Room(r1), Room(r2), Student(late), {STUDENTS}\nRoom ⊑ ≤20 sitsIn⁻.⊤\n"
SEATED = {"Room r0", *(f"sitsIn s{n} r0" for n in range(25))}


def facts_of(violation):
    return {" ".join([fact.predicate, *fact.arguments]) for fact in violation.facts}


@pytest.fixture(params=["memory", "duckdb"])
def engine(request, monkeypatch):
    monkeypatch.setattr("omqx.read.bulk.LEAST_BYTES", 0)
    return request.param


@pytest.mark.parametrize(
    ("text", "conflicts"),
    [
        pytest.param("A ⊓ B ⊑ ⊥\nA(a), B(a), A(b)", [{"A a", "B a"}], id="stated"),
        pytest.param(
            "⊤ ⊑ ∀r.B\nB ⊓ C ⊑ ⊥\nr(a, b), B(b), C(b)",
            [{"r a b", "C b"}, {"B b", "C b"}],
            id="two derivations",
        ),
        pytest.param("A ⊑ B\nA ⊓ B ⊑ ⊥\nA(a), B(a)", [{"A a"}], id="a fact of a derivation is spare"),
        pytest.param("A ⊑ ∃r.B\nC ⊑ ∀r.¬B\nA(a), C(a), A(b)", [{"A a", "C a"}], id="unnamed witness"),
        pytest.param(
            "A ⊑ B ⊔ C\nB ⊓ D ⊑ ⊥\nC ⊓ E ⊑ ⊥\nA(a), D(a), E(a), A(b), D(b)",
            [{"A a", "D a", "E a"}],
            id="cases",
        ),
        pytest.param(
            "P ⊑ ∃at.Ward\nSick ⊑ ∀at.¬Open\nclosed Ward\n"
            "P(p), Sick(p), P(q), Ward(v), Ward(w), Open(v), Open(w)",
            [{"P p", "Sick p", "Open v", "Open w"}],
            id="no ward is left",
        ),
        pytest.param(
            "closed B\nA ⊑ ∃r.B\nB ⊓ C ⊑ ⊥\nA(a), B(b), C(b)", [{"B b", "C b"}, {"A a", "C b"}], id="list"
        ),
        pytest.param("⊤ ⊑ {a}\nA(a), B(b)", [{"B b"}], id="an individual too many"),
        pytest.param(
            "omq 2\ndata d\nfunctional d\nd(a, 1), d(a, 1.0), d(a, 2), d(b, 1), d(b, 1.0)",
            [{"d a 1", "d a 1.0", "d a 2"}],
            id="spellings",
        ),
        pytest.param(ROOMS, [SEATED], id="a full room"),
        pytest.param(ROOMS + "Student ⊑ =1 sitsIn.Room\nclosed Room", [SEATED], id="and others to go to"),
        pytest.param(
            ROOMS + "Student ⊑ ∃sitsIn.Room\nfunctional sitsIn\nclosed Room",
            [SEATED | {f"Student s{n}" for n in range(25)}],
            id="a student makes it a room",
        ),
    ],
)
def test_the_suspects_are_the_facts_of_minimal_conflicts(write, engine, text, conflicts):
    report = omqx.check(write("o.omq", text), engine=engine)
    assert (report.consistent, report.exhaustive) == (False, True)
    assert sorted(map(sorted, map(facts_of, report.violations))) == sorted(map(sorted, conflicts))


def test_consistent_data_has_none(courses, cli):
    report = json.loads(cli("check", courses, "--format", "json").out)
    assert (report["violations"], report["exhaustive"]) == ([], True)


def test_axioms_that_have_no_model_are_a_violation_without_facts(write, cli):
    done = cli("check", write("o.omq", "⊤ ⊑ A\nA ⊑ ⊥\nB ⊑ C\nB(b)"), "--format", "json")
    (violation,) = json.loads(done.out)["violations"]
    assert (done.code, violation["facts"], violation["axioms"]) == (4, [], ["⊤ ⊑ A", "A ⊑ ⊥"])


def test_the_axioms_behind_an_unnamed_witness_are_all_named(write):
    text = "A ⊑ ∃r.B ⊓ D\nB ⊑ C\nC ⊑ ⊥\nD ⊑ E\nA(a)"
    (violation,) = omqx.check(write("o.omq", text)).violations
    assert violation.axioms == ("A ⊑ ∃r.B", "B ⊑ C", "C ⊑ ⊥")
    assert (
        violation.message
        == "a is an A, but every A has some r that is a B, every B is a C and nothing is a C"
    )


@pytest.fixture
def flights(write):
    """The ontology, the folder, and the line of each flight to an airport that is not listed."""
    rng = random.Random(0)
    rows = [rng.choices(["ATL", "BOS", "", "SJU", "BQN"], [40, 40, 5, 2, 1])[0] for _ in range(3000)]
    write("data/Airport.csv", "id\nATL\nBOS\n")
    table = write("data/Flight.csv", "id,dest\n" + "".join(f"f{n},{to}\n" for n, to in enumerate(rows)))
    lines = {n + 2: to for n, to in enumerate(rows) if to in ("SJU", "BQN")}
    return write("o.omq", FLIGHTS), table.parent, lines


def test_each_fact_has_its_row(flights, engine, cli):
    ontology, data, lines = flights
    done = cli("check", ontology, "-d", data, "--engine", engine, "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(done.out)))
    assert done.code == 4
    assert {int(row["row"]): row["object"] for row in rows} == lines
    assert {(row["file"], row["axioms"]) for row in rows} == {
        (str(data / "Flight.csv"), "⊤ ⊑ ∀dest.Airport; closed Airport")
    }
    assert f"{len(lines)} violations" in done.err


def test_a_terminal_gets_causes_and_a_few_examples(flights, cli):
    ontology, data, lines = flights
    text = cli("check", ontology, "-d", data, "--format", "table").out
    counts = [list(lines.values()).count(airport) for airport in ("SJU", "BQN")]
    assert "not listed: SJU ({}), BQN ({})".format(*counts) in text
    assert text.count(" has dest ") == 3
    assert not set("⊑∀⊤") & set(text)


def test_users_text_stays_text(write, cli):
    nasty = '=cmd|"\\" ] ; \x1b[2J\n<x>'
    ontology = write("o.omq", "omq 2\ndata name\nfunctional name")
    rows = io.StringIO()
    csv.writer(rows).writerows([("id", "name"), ("a", nasty), ("a", "b")])
    arguments = ["check", ontology, "-d", write("name.csv", rows.getvalue()), "--format"]
    assert "\x1b" not in cli(*arguments, "table").out
    assert "'" + nasty in [row["object"] for row in csv.DictReader(io.StringIO(cli(*arguments, "csv").out))]
    graph = rdflib.Graph().parse(data=cli(*arguments, "shacl").out, format="turtle")
    assert set(map(str, graph.objects(None, SH.value))) == {nasty, "b"}


def test_the_shacl_report_has_a_result_for_each_fact(flights, cli, courses):
    ontology, data, lines = flights
    graph = rdflib.Graph().parse(
        data=cli("check", ontology, "-d", data, "--format", "shacl").out, format="ttl"
    )
    (report,) = graph.subjects(rdflib.RDF.type, SH.ValidationReport)
    results = list(graph.objects(report, SH.result))
    assert (graph.value(report, SH.conforms).value, len(results)) == (False, len(lines))
    needed = (SH.focusNode, SH.resultSeverity, SH.sourceConstraintComponent, SH.resultMessage)
    assert all(graph.value(result, path) for result in results for path in needed)
    clean = rdflib.Graph().parse(data=cli("check", courses, "--format", "shacl").out, format="ttl")
    assert [value.value for value in clean.objects(None, SH.conforms)] == [True]


@pytest.fixture
def times(write):
    rows = [f"s{n},{'25:10:00' if n % 500 == 7 else '08:00:00'},{n}\n" for n in range(2000)]
    ontology = "omq 2\nclass Stop\ndata at, place\n⊤ ⊑ ∀at.xsd:time ⊓ ∀place.xsd:integer[< 1999]"
    return write("o.omq", ontology), write("Stop.csv", "id,at,place\n" + "".join(rows))


def test_a_cell_that_does_not_fit_is_a_violation_and_still_exit_2(times, engine, cli):
    done = cli("check", times[0], "-d", times[1], "--engine", engine, "--format", "json")
    report = json.loads(done.out)
    lines = [int(fact["position"].split(":")[-1]) for one in report["violations"] for fact in one["facts"]]
    assert (done.code, report["exhaustive"], lines) == (2, True, [9, 509, 1009, 1509, 2001])
    assert "Stop.csv:9: '25:10:00'" in done.err


def test_the_library_raises_for_such_a_cell_and_has_the_report(times):
    with pytest.raises(omqx.InputError, match="one of 4 cells") as raised:
        omqx.check(times[0], data=times[1])
    assert len(raised.value.report.violations) == 5


def test_a_trusted_fact_is_no_suspect(write, engine):
    ontology = write("o.omq", "class A, B\nA ⊓ B ⊑ ⊥")
    folder = write("data/A.csv", "id\na\nb\n").parent
    report = omqx.check(ontology, data=folder, trust=write("data/B.csv", "id\na\n"), engine=engine)
    assert (list(map(facts_of, report.violations)), report.exhaustive) == ([{"A a"}], True)
    (violation,) = omqx.check(ontology, trust=folder, engine=engine).violations
    assert (violation.facts, set(violation.axioms)) == ((), {"A ⊓ B ⊑ ⊥", "A(a)", "B(a)"})


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("A ⊓ B ⊑ ⊥\nA(a), B(b)\na = b", "owl:sameAs"),
        (
            "Prefix(:=<http://e/>) Ontology(Import(<http://e/missing>) DisjointClasses(:A :B) "
            "ClassAssertion(:A :a) ClassAssertion(:B :a))",
            "could not use all",
        ),
    ],
)
def test_a_list_without_a_proof_says_so(write, text, why):
    report = omqx.check(write("o.ofn" if text.startswith("Prefix") else "o.omq", text))
    assert (report.exhaustive, len(report.violations[0].facts)) == (False, 2)
    assert any(why in warning for warning in report.warnings)


def test_answer_gives_the_number_and_both_ways_on(flights, cli):
    ontology, data, lines = flights
    done = cli("answer", ontology, "-d", data, "-q", "q(?x) :- Flight(?x)")
    assert (done.code, done.out) == (4, "")
    assert all(text in done.err for text in (f"{len(lines)} violations", "omqx check", "--tolerant"))


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        (FLIGHTS + "Airport(ATL), dest(f, SJU)", None),
        (FLIGHTS + "Airport(ATL), Airport(BOS), dest(f, ATL), dest(f, BOS)", None),
        (FLIGHTS + "Airport(ATL), dest(f, SJU), dest(g, atl)", "ATL and atl"),
        (FLIGHTS + "Airport(a007), dest(f, A_7)", "A_7 and a007"),
        ("omq 2\ndata ssn\nkey ssn for P\nP(a), P(b), ssn(a, 1), ssn(b, 1)", "a and b"),
        ("A ⊑ {b}\nA(a)", "a and b"),
        ("A ⊓ B ⊑ ⊥\nA(a), B(a), A(A1)", None),
    ],
)
def test_the_advice_on_names_is_for_names_that_may_be_one(write, text, pair):
    advice = [w for w in omqx.check(write("o.omq", text)).warnings if "--no-unique-names" in w]
    assert [pair in warning for warning in advice] == ([True] if pair else [])
