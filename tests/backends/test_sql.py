"""The scripts run in a DuckDB that knows nothing of omqx."""

import duckdb
import pytest

import omqx
from omqx.model.terms import Literal
from omqx.rules.encoding import from_cell, to_cell


@pytest.fixture
def script(write):
    def script(ontology, data, name="d.omq", **options):
        path = write("o.omq", ontology)
        program = omqx.translate(path, target="sql", **options).program
        with duckdb.connect() as database:
            database.execute(omqx.facts(path, data=write(name, data), target="sql") + program)
            rows = database.sql("FROM answer").fetchall()
            return None if database.sql("FROM inconsistent").fetchall() else rows

    return script


def test_recursion_and_closed_predicates(script):
    ontology = "transitive r\nr ⊑ s⁻\ns ⊑ r⁻\n∃r.A ⊑ B\nB ⊑ Listed\nclosed Listed\nq(?x) :- B(?x)"
    data = "r(a, b), s(c, b), A(c), Listed(a)"
    assert script(ontology, data + ", Listed(b)") == [("a",), ("b",)]
    assert script(ontology, data) is None


def test_a_program_adds_its_own_facts_and_drops_those_of_the_last(write):
    with duckdb.connect() as database:
        database.execute(omqx.facts(write("o.omq", "A ⊑ B"), data=write("d.omq", "A(a)"), target="sql"))
        for name in "bc":
            path = write("o.omq", f"A ⊑ B\nA({name})\nq(?x) :- B(?x)")
            database.execute(omqx.translate(path, target="sql").program)
            assert database.sql("FROM answer").fetchall() == [("a",), (name,)]


def test_a_boolean_query_has_a_row_or_none(script):
    assert script("A ⊑ B\nq() :- B(?x)", "A(a)") == [(True,)]
    assert script("A ⊑ B\nq() :- A(?x)", "B(a)") == []


def test_names_that_differ_in_case_stay_apart(script):
    assert script("Ab ⊑ C\nAB ⊓ D ⊑ C\nq(?x) :- C(?x)", "Ab(a), AB(b)") == [("a",)]


@pytest.mark.parametrize(
    "text", ["'); DROP TABLE fact; --", 'a "b"\n.quit\n\\', "\0^0022 é", "\n" * 2000, ""]
)
def test_text_stays_text(script, text):
    escaped = "".join(f"\\u{ord(character):04X}" for character in text)
    data = f'<e:it\'s> <e:d> "{escaped}"@en .\n'
    assert script("prefix : <e:>\ndata d\nq(?x, ?v) :- d(?x, ?v)", data, "d.nt") == [("e:it's", text)]


@pytest.mark.parametrize(
    "term", ["#1", '"a"', "<", "^", "\ud800", 7, Literal('"', '"'), Literal("\ud800", "", "en")]
)
def test_cells_are_reversible(term):
    assert from_cell(to_cell(term).encode().decode()) == term


@pytest.mark.parametrize("axiom", ["A ⊑ B ⊔ C", "A ⊑ ∃r.K"])
def test_a_choice_is_refused_by_its_axiom(cli, write, axiom):
    path = write("o.omq", f"B ⊓ E ⊑ D\n{axiom}\nC ⊓ F ⊑ D\n∃r.(K ⊓ G) ⊑ D\nclosed K\nq(?x) :- D(?x)")
    done = cli("translate", path, "--target", "sql")
    assert (done.code, done.out) == (3, "")
    assert "o.omq:2" in done.err
    assert axiom in done.err


def test_blank_nodes_work_until_they_need_a_choice(script):
    assert script("∃r.A ⊑ B\nq(?x) :- B(?x)", "r(a, _:b), A(_:b), r(_:c, _:b)") == [("a",)]
    with pytest.raises(duckdb.Error, match="blank node"):
        script("A ⊑ K\nclosed K\nq(?x) :- A(?x)", "A(_:b), K(a)")


def test_a_program_with_its_data_is_one_script(write):
    path = write("o.omq", "A ⊑ B\nq(?x) :- B(?x)")
    program = omqx.translate(path, data=write("d.omq", "A(a)"), target="sql").program
    assert duckdb.connect().execute(program + "FROM answer").fetchall() == [("a",)]


def test_answer_runs_the_script(ask):
    assert ask("A ⊑ B\nA(a)\nq(?x) :- B(?x)", target="sql") == ["a"]
    with pytest.raises(omqx.InputError, match="cannot run the target sql"):
        ask("A(a)\nq(?x) :- A(?x)", target="sql", solver="clingo")
