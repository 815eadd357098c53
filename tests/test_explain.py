"""Explanations and possible answers, held to the oracle."""

import json
import shutil
import subprocess
from dataclasses import replace

import pytest

import omqx
from omqx.conformance.casefile import case_text
from omqx.conformance.generate import hard_case
from omqx.conformance.oracle import Models, certain_answers, possible_answers
from omqx.model.facts import DIFFERENT_FROM, THING, Fact, Facts
from omqx.model.mentions import individuals_in
from omqx.model.terms import Literal
from omqx.read.inputs import load

UNNAMED = 6
CASES = range(96)


@pytest.fixture
def case(write, request):
    """A random case as a file, and as the problem read from it, whose statements know their lines."""
    path = write("case.omq", case_text(hard_case(7, request.param), None, "generated"))
    inputs = load([str(path)])
    return path, inputs.problem(inputs.queries[0])


def explained(path, row):
    try:
        return omqx.explain(path, answer=row and [getattr(cell, "lexical", cell) for cell in row])
    except omqx.RefusedError as refusal:
        assert "transitive" in refusal.message
        pytest.skip("the query is refused")


def forces(path, problem, reasons, row):
    document = load([str(path)]).documents[0]
    places = {reason.position for reason in reasons if reason.kind != "closed"}
    facts = [fact for fact, position in document.fact_positions.items() if str(position) in places]
    part = replace(
        problem,
        statements=tuple(statement for statement in problem.statements if str(statement.position) in places),
        facts=Facts.of([*facts, *(Fact(THING, (cell,)) for cell in row or () if isinstance(cell, str))]),
        closed=frozenset(reason.text.split()[0] for reason in reasons if reason.kind == "closed"),
    )
    part.facts.same = problem.facts.same
    with Models(part, UNNAMED, listed=problem.facts) as models:
        return not (models.exist() if row is None else models.exist(-models.satisfy(row)))


@pytest.mark.parametrize("case", CASES, indirect=True)
def test_reasons_are_sufficient_and_minimal(case):
    path, problem = case
    answers = certain_answers(problem, UNNAMED)
    if answers == set():
        pytest.skip("there is no answer to explain")
    row = None if answers is None else min(answers, key=str)
    explanation = explained(path, row)
    assert explanation.verdict == ("inconsistent" if row is None else "answer")
    reasons = [reason for reason in explanation.reasons if " = " not in reason.text]
    assert forces(path, problem, reasons, row)
    for reason in reasons if not (explanation.warnings or problem.facts.same) else ():
        assert not forces(path, problem, [other for other in reasons if other != reason], row), reason


@pytest.mark.parametrize("number", CASES)
def test_a_counterexample_extends_to_a_model_in_which_the_tuple_fails(write, number):
    problem = hard_case(8, number)
    if not problem.query.variables or certain_answers(problem, 3) is None:
        problem = replace(problem, facts=Facts.of(list(problem.facts)[1:]), closed=frozenset())
    with Models(problem, UNNAMED) as models:
        rows = [
            row
            for row in models.rows()
            if all(isinstance(c, str) for c in row) and models.exist(-models.satisfy(row))
        ]
    if not rows:
        pytest.skip("every tuple is an answer")
    explanation = explained(write("case.omq", case_text(problem, None, "generated")), rows[0])
    assert explanation.verdict == "not an answer"

    def as_fact(fact):
        return Fact(
            fact.predicate,
            tuple(Literal(json.loads(a)) if a[0] == '"' else a.replace("o1_", "") for a in fact.arguments),
        )

    world = [as_fact(fact) for fact in explanation.world]
    unnamed = {
        term for fact in world for term in fact.arguments if isinstance(term, str) and term[2:].isdigit()
    }
    named = {term for term in problem.facts.mentioned() | individuals_in((), problem.query) if term[0] != "_"}
    apart = [Fact(DIFFERENT_FROM, (u, n)) for u in unnamed for n in named]
    extended = replace(problem, facts=Facts.of([*problem.facts, *world, *apart]))
    with Models(extended, UNNAMED + 2, listed=problem.facts) as models:
        assert models.exist(-models.satisfy(rows[0]))
    with Models(problem, UNNAMED) as models:
        for fact, shown in zip(world, explanation.world, strict=True):
            if not any(isinstance(term, str) and term[0] == "_" for term in fact.arguments):
                assert models.exist(-models.fact(fact)) == (shown.status == "chosen"), shown


@pytest.mark.parametrize("case", CASES, indirect=True)
def test_possible_answers_are_exact_or_refused(case):
    path, problem = case
    try:
        result = omqx.answer(path, possible=True)
    except omqx.RefusedError as refusal:
        assert "--possible cannot handle" in refusal.message or "transitive" in refusal.message
        return
    assert (set(result.terms) if result.consistent else None) == possible_answers(problem, UNNAMED)


def test_a_missing_member_is_named_with_the_way_out(cli, write):
    done = cli(
        "explain", write("o.omq", "Graduate ⊑ Course\nOther ⊑ Course\nclosed Course\nGraduate(g)\nCourse(c)")
    )
    assert done.code == 4
    assert "Other" not in done.out
    assert all(text in done.out for text in ("o.omq:1:1", "g must be in Course", "--closed-inferred Course"))


def test_unnamed_elements_and_choices_are_shown(write):
    path = write("o.omq", "A ⊑ ∃r.B\nB ⊑ C ⊔ D\nA(a)\nq(?x) :- r(?x, ?y), C(?y)")
    assert set(omqx.explain(path, answer=["a"]).world) == {
        ("A", ("a",), "asserted"),
        ("r", ("a", "_:1"), "derived"),
        ("B", ("_:1",), "derived"),
        ("D", ("_:1",), "chosen"),
    }


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_takes_the_picture_and_names_stay_text(cli, write):
    path = write("o.omq", 'class B\nsays(a, "<B>&\\"]; x")\nq(?x) :- says(?x, ?y), B(?x)')
    picture = cli("explain", path, "--answer", "a", "--format", "dot").out
    assert "&lt;B&gt;&amp;" in subprocess.check_output(["dot", "-Tsvg"], input=picture, text=True)
