"""What `--tolerant` answers."""

import json

import pytest

import omqx

FLIGHTS = """omq 2
role dest from Flight to Airport
Flight ⊑ =1 dest
Airport(ATL), Airport(BOS), Big(ATL), Big(BOS), Flight(f), Flight(g), dest(f, ATL), dest(g, SJU)
"""
WHERE = "q(?x, ?y) :- dest(?x, ?y)"


@pytest.fixture(params=["memory", "duckdb"])
def tolerant(request, write, monkeypatch):
    monkeypatch.setattr("omqx.read.bulk.LEAST_BYTES", 0)

    def tolerant(text, query, **options):
        return omqx.answer(write("o.omq", text), query=query, tolerant=True, engine=request.param, **options)

    return tolerant


def test_the_other_facts_give_the_answers(tolerant):
    result = tolerant(FLIGHTS, WHERE, closed="Airport")
    assert (result.answers, result.consistent, result.complete, result.set_aside) == (
        [("f", "ATL")],
        False,
        True,
        1,
    )
    assert "set aside 1 fact of 1 violation" in result.warnings[0]


def test_the_closure_still_holds_of_a_row_whose_fact_is_gone(tolerant):
    assert tolerant(FLIGHTS, "q(?x) :- dest(?x, ?y), Big(?y)", closed="Airport").answers == [("f",), ("g",)]


def test_a_closed_predicate_that_loses_a_fact_may_still_have_that_member(tolerant, write):
    text = "class Bad, Ok\nA ⊑ ∃r.Ok\nOk ⊓ Bad ⊑ ⊥\nclosed Ok\nA(a)"
    members = [f"x{n}" for n in range(1500)]
    write("data/Bad.csv", "\n".join(["id", *members]))
    data = write("data/Ok.csv", "\n".join(["id", "good", *members])).parent
    assert tolerant(text, "q(?y) :- r(a, ?y)", data=data).answers == []
    assert tolerant(text, "q(?y) :- Ok(?y)", data=data).answers == [("good",)]
    assert tolerant(text, "q(?y) :- r(a, ?y)", data=data, trust=data / "Bad.csv").answers == [("good",)]


def test_without_a_conflict_the_flag_changes_nothing(courses, cli):
    assert cli("answer", courses, "--format", "json", "--tolerant") == cli(
        "answer", courses, "--format", "json"
    )


@pytest.mark.parametrize("command", ["answer", "explain", "facts"])
def test_axioms_without_a_model_are_still_exit_4(write, cli, command):
    assert cli(command, write("o.omq", "⊤ ⊑ A\nclosed A\nB(b)\nq(?x) :- B(?x)"), "--tolerant").code == 4


def test_the_json_says_what_was_set_aside(write, cli):
    done = cli(
        "answer",
        write("o.omq", FLIGHTS),
        "--closed",
        "Airport",
        "-q",
        WHERE,
        "--tolerant",
        "--format",
        "json",
    )
    result = json.loads(done.out)
    assert (done.code, result["consistent"], result["set_aside"], result["answers"]) == (
        0,
        False,
        1,
        [["f", "ATL"]],
    )


def test_a_name_outlasts_its_facts_unless_it_is_one_too_many(tolerant):
    assert tolerant("⊤ ⊑ C\nA ⊓ B ⊑ ⊥\nA(a), B(a)", "q(?x) :- C(?x)").answers == [("a",)]
    assert tolerant("⊤ ⊑ {a}\nA(a), A(b)", "q(?x) :- A(?x)").answers == [("a",)]


def test_an_unproved_list_makes_the_result_incomplete(tolerant):
    text = "A ⊓ B ⊑ ⊥\nA(a), B(b), A(c)\na = b"
    result = tolerant(text, "q(?x) :- A(?x)")
    assert (result.answers, result.complete) == ([("c",)], False)
    assert "perhaps not however the conflicts are repaired" in result.warnings[0]
    with pytest.raises(omqx.RefusedError, match="--strict"):
        tolerant(text, "q(?x) :- A(?x)", strict=True)


def test_a_cell_that_does_not_fit_is_set_aside_unless_its_property_is_closed(tolerant, write):
    text, query = "omq 2\nclass P\ndata age to xsd:integer", "q(?x, ?n) :- age(?x, ?n)"
    table = write("P.csv", "id,age\nann,7\nbo,old\n")
    result = tolerant(text, query, data=table)
    assert (result.answers, result.set_aside, result.complete) == ([("ann", "7")], 1, True)
    with pytest.raises(omqx.InputError, match="age is closed"):
        tolerant(text, query, data=table, closed="age")
    with pytest.raises(omqx.InputError, match=r"P\.csv:3"):
        tolerant(text, query, trust=table)


def test_a_member_that_was_inferred_from_a_suspect_is_only_listed(tolerant):
    text = FLIGHTS + "dest ⊑ allowed\nclosed allowed\nallowed(f, ATL), allowed(g, BOS)"
    assert tolerant(text, "q(?x) :- Airport(?x)", closed_inferred="Airport").answers == [("ATL",), ("BOS",)]
    assert tolerant(FLIGHTS, WHERE, closed_inferred="Airport").answers == [("f", "ATL"), ("g", "SJU")]


def test_an_explanation_has_no_suspect_among_its_reasons(write):
    text = "A ⊑ ∃r.Ok\nOk ⊓ Bad ⊑ ⊥\nclosed Ok\nA(a), Ok(x), Ok(y), Bad(y), Big(x), Big(y)"
    path = write("o.omq", text)
    found = omqx.explain(path, query="q(?x) :- r(?x, ?y), Big(?y)", answer=["a"], tolerant=True)
    texts = {reason.text for reason in found.reasons}
    assert texts == {"A ⊑ ∃r.Ok", "A(a)", "Big(x)", "Big(y)", "Ok ⊑ {x, y}"}
    found = omqx.explain(path, query="q(?y) :- r(a, ?y)", answer=["x"], tolerant=True)
    assert found.verdict == "not an answer"
    assert {fact.predicate for fact in found.world} <= {"A", "r", "Ok", "Big"}


def test_facts_leaves_the_suspects_out_or_refuses(write):
    path = write("o.omq", FLIGHTS)
    with pytest.warns(UserWarning, match="set aside 1 fact"):
        text = omqx.facts(path, closed="Airport", tolerant=True)
    assert [line for line in text.splitlines() if line.startswith("r_dest")] == ['r_dest("f","ATL").']
    with pytest.raises(omqx.RefusedError, match="Airport, which is closed"):
        omqx.facts(
            write("o.omq", FLIGHTS + "disjoint Airport, Flight\nFlight(BOS)"), closed="Airport", tolerant=True
        )
