"""What was written against a release, or stored with one, keeps working."""

import dataclasses
import json
import pickle
import re

import clingo
import pytest

import omqx
import omqx.game
import omqx.ir

SCHOOL = "http://example.org/school#"
ANSWERS = [(SCHOOL + "ann", SCHOOL + "logic"), (SCHOOL + "anne", SCHOOL + "logic")]

READING = "--data -d -o --strict --header --no-header --encoding --output"
ASKING = "--query -q --closed --named-variables"
SOLVING = "--closed --closed-inferred --target --rewriting --solver --format --force --timeout"
FLAGS = {
    "translate": f"{READING} {ASKING} --target --rewriting --stats --no-optimize --timeout --template-dir",
    "facts": f"{READING} --target --template-dir",
    "answer": f"{READING} {ASKING} {SOLVING} --possible --optimize --no-optimize --template-dir",
    "check": f"{READING} {SOLVING} --no-optimize --template-dir",
    "explain": f"{READING} {ASKING} {SOLVING} --answer --tuple",
    "normalize": f"{READING} {ASKING} --rewriting",
    "backends": "--format",
    "conformance": "--random --seed --target --rewriting --solver --require --junit --junit-xml --failures "
    "--paper-bits --jobs --timeout --template-dir",
}


@pytest.fixture
def released(root):
    return root / "tests/released"


def cautious(text):
    control = clingo.Control(["0", "--enum-mode=cautious", "--warn=none"])
    control.add(re.sub(r"(?m)^answer.*\?$", "", text))
    control.ground()
    with control.solve(yield_=True) as models:
        *_, last = (model.symbols(shown=True) for model in models)
    return sorted(tuple(term.string for term in atom.arguments) for atom in last if atom.name == "answer")


@pytest.mark.parametrize("command", FLAGS)
def test_flags(cli, command):
    assert set(FLAGS[command].split()) <= set(re.findall(r"-[\w-]+", cli(command, "--help").out))


@pytest.mark.parametrize("target", ["clingo", "dlv2"])
def test_a_stored_program_takes_the_facts_of_today(cli, released, target):
    facts = cli("facts", released / "school.omq", "--data", released / "data.omq", "--target", target)
    assert facts.code == 0
    assert cautious((released / f"{target}.lp").read_text("utf-8") + facts.out) == ANSWERS


def test_copies_of_the_templates_still_override_them(released):
    options = {"data": released / "data.omq", "template_dir": released / "templates"}
    assert cautious(omqx.translate(released / "school.omq", **options).program) == ANSWERS
    assert omqx.answer(released / "school.omq", **options).answers == ANSWERS


def test_keywords(released):
    ontology = released / "school.omq"
    reading = {"data": [released / "data.omq"], "target": "clingo", "template_dir": None, "strict": True}
    reading |= {"header": None, "encoding": "cp1252"}
    translating = reading | {"closed": "Course", "rewriting": "compact", "named_variables": False}
    translating |= {"optimize": True, "force": False, "timeout": 60}
    solving = translating | {"closed_inferred": None, "solver": "clingo"}
    with pytest.warns(UserWarning, match="sameAs"):
        assert "c_Course" in omqx.facts(ontology, **reading)
    translation = omqx.translate(ontology, query=None, **translating)
    assert (translation.variables, translation.complete) == (["x", "y"], True)
    assert translation.stats["rules"] > 0
    assert translation.answer(released / "data.omq", solver="clingo", timeout=60).answers == ANSWERS
    assert omqx.answer(ontology, query=None, possible=False, **solving).terms == ANSWERS
    assert omqx.check(ontology, **solving).consistent
    assert omqx.explain(ontology, query=None, answer=["ann", "logic"], **solving).verdict == "answer"


def test_results_are_built_compared_and_stored_as_before(courses):
    result = omqx.answer(courses)
    assert result == omqx.Result(["x", "y"], True, True, [("a", "c1")], [], [("a", "c1")])
    assert omqx.Result(["x"], True, True, [], [])
    assert omqx.Report(True, True, [], [], {}, []).consistent
    assert omqx.Explanation("answer", ("a",), [], [], [], 0, True, []).complete
    for value in (result, omqx.check(courses), omqx.explain(courses, answer=["a", "c1"])):
        assert pickle.loads(pickle.dumps(value)) == value
        assert json.loads(json.dumps(dataclasses.asdict(value)))["complete"]


def test_pickled_results_still_open(released):
    result, report, explanation = pickle.loads((released / "results.pickle").read_bytes())
    assert result.answers == [("a", "P12M"), ("b", "P1Y")]
    assert isinstance(result.terms[0][1], omqx.ir.Literal)
    assert (type(result), type(report), report.files[0].path) == (omqx.Result, omqx.Report, "school.omq")
    assert isinstance(explanation, omqx.Explanation)
    assert "Bachelor(ann)" in str(explanation)


def test_an_explanation_in_json_has_the_same_fields(cli, courses):
    shown = json.loads(cli("explain", courses, "--answer", "a,c1", "--format", "json").out)
    assert list(shown) == [
        "verdict",
        "answer",
        "reasons",
        "missing",
        "world",
        "omitted",
        "complete",
        "warnings",
    ]
    assert list(shown["reasons"][0]) == ["kind", "text", "position"]


def test_the_rule_ir_and_the_game():
    x = omqx.ir.Var("X")
    rule = omqx.ir.Rule((omqx.ir.Atom(omqx.ir.ANSWER, (x,)),), (omqx.ir.Atom("p", (x,)),))
    assert [atom.predicate for atom in rule.atoms] == ["answer", "p"]
    assert set(omqx.game.__all__) >= {"Fringe", "Game", "Interpretation", "Mark", "Move"}


@pytest.mark.parametrize("name", ["o.ttl", "o.omq"])
@pytest.mark.parametrize("query", ["q(?x) :- B(?x)", "SELECT ?x WHERE { ?x a :B } ORDER BY ?x"])
def test_a_translation_can_be_sent_to_another_process(write, name, query):
    turtle = "@prefix : <http://e/> . :A <http://www.w3.org/2000/01/rdf-schema#subClassOf> :B ."
    ontology = write(name, turtle if name == "o.ttl" else "prefix : <http://e/>\nA ⊑ B")
    translation = omqx.translate(ontology, query=query, data=write("1.omq", "A(a)"))
    copy = pickle.loads(pickle.dumps(translation))
    assert copy.program == translation.program
    assert copy.answer(write("2.omq", "A(b)")).answers == [("http://e/b",)]


def test_a_stored_program_finds_a_value_under_its_own_spelling(cli, released):
    facts = cli("facts", released / "year.omq", "--data", released / "durations.omq")
    assert cautious((released / "year.lp").read_text("utf-8") + facts.out) == [("a",), ("b",)]
