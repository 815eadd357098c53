"""Explanations and possible answers, held to the oracle."""

import json
import os
import shutil
import subprocess
from dataclasses import replace
from itertools import islice

import pytest

import omqx
from omqx.conformance.casefile import case_text
from omqx.conformance.generate import hard_case
from omqx.conformance.oracle import (
    Models,
    certain_answers,
    may_need_infinite_models,
    possible_answers,
    proved_answers,
)
from omqx.explanation.subproblem import Trials
from omqx.model.facts import DIFFERENT_FROM, THING, Fact, Facts
from omqx.model.mentions import individuals_in
from omqx.model.show import SHORT
from omqx.model.terms import XSD, Literal
from omqx.read.inputs import load

UNNAMED = 6
CASES = range(int(os.environ.get("OMQX_FUZZ", 45)))


def suitable_case(write, seed, number, row_of):
    """The first random case that `row_of` has a use for. The number picks the theme and the query form."""
    for attempt in range(seed, 2000, 100):
        path = write("case.omq", case_text(hard_case(attempt, number), None, "generated"))
        inputs = load([str(path)])
        problem = replace(inputs.problem(inputs.queries[0]), unique_names=inputs.unique_names)
        for row in row_of(problem):
            return path, problem, row, omqx.explain(path, answer=row and list(map(SHORT.term, row)))
    raise AssertionError("no suitable case")


def an_answer(problem):
    """None stands for an inconsistency."""
    answers = certain_answers(problem, UNNAMED)
    if may_need_infinite_models(problem) and answers != proved_answers(problem, UNNAMED):
        return []
    return [None] if answers is None else sorted(answers, key=str)[:1]


def a_non_answer(problem):
    with Models(problem, UNNAMED) as models:
        rows = (row for row in models.rows() if all(isinstance(cell, str) for cell in row))
        return list(islice((row for row in rows if models.exist(-models.satisfy(row))), 1))


def as_literal(text):
    lexical, end = json.JSONDecoder().raw_decode(text)
    rest = text[end:]
    return Literal(lexical, rest.replace("^^xsd:", XSD)) if "^" in rest else Literal(lexical, "", rest[1:])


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


@pytest.mark.parametrize("number", CASES)
def test_reasons_are_sufficient_and_minimal(write, monkeypatch, number):
    if number % 2:
        monkeypatch.setattr("omqx.explanation.minimal.FEW_FACTS", 0)
        monkeypatch.setattr("omqx.explanation.nearby._FIRST_TRY", 1)
    path, problem, row, explanation = suitable_case(write, 1, number, an_answer)
    assert explanation.verdict == ("inconsistent" if row is None else "answer")
    reasons = [reason for reason in explanation.reasons if reason.kind != "fact" or " = " not in reason.text]
    assert forces(path, problem, reasons, row)
    for reason in reasons if not (explanation.warnings or problem.facts.same) else ():
        assert not forces(path, problem, [other for other in reasons if other != reason], row), reason


@pytest.mark.parametrize("number", CASES)
def test_a_counterexample_extends_to_a_model_in_which_the_tuple_fails(write, number):
    _, problem, row, explanation = suitable_case(write, 8, number, a_non_answer)
    assert explanation.verdict == "not an answer"

    def as_fact(fact):
        return Fact(
            fact.predicate,
            tuple(as_literal(a) if a[0] == '"' else a.replace("o1_", "") for a in fact.arguments),
        )

    world = [as_fact(fact) for fact in explanation.world]
    unnamed = {
        term for fact in world for term in fact.arguments if isinstance(term, str) and term[2:].isdigit()
    }
    named = {term for term in problem.facts.mentioned() | individuals_in((), problem.query) if term[0] != "_"}
    apart = [Fact(DIFFERENT_FROM, (u, n)) for u in unnamed for n in named]
    extended = replace(problem, facts=Facts.of([*problem.facts, *world, *apart]))
    with Models(extended, UNNAMED + 2, listed=problem.facts) as models:
        assert models.exist(-models.satisfy(row))
    with Models(problem, UNNAMED) as models:
        for fact, shown in zip(world, explanation.world, strict=True):
            if not any(isinstance(term, str) and term[0] == "_" for term in fact.arguments):
                assert models.exist(-models.fact(fact)) == (shown.status == "chosen"), shown


@pytest.mark.parametrize("number", CASES)
def test_possible_answers_are_exact_or_refused(write, number):
    problem = hard_case(1, number)
    path = write("case.omq", case_text(problem, None, "generated"))
    try:
        result = omqx.answer(path, possible=True)
    except omqx.RefusedError as refusal:
        assert "--possible cannot handle" in refusal.message or "cannot be exact" in refusal.message
        return
    assert (set(result.terms) if result.consistent else None) == possible_answers(problem, UNNAMED)


@pytest.fixture
def tests_made(monkeypatch):
    """The parts that were put to the reasoner."""
    made, forces = [], Trials.forces
    monkeypatch.setattr(Trials, "forces", lambda trials, part: made.append(part) or forces(trials, part))
    return made


@pytest.mark.parametrize(("end", "answer"), [("q(?x) :- A200(?x)", ["a"]), ("A200 ⊓ A0 ⊑ ⊥", None)])
def test_a_long_chain_of_axioms_takes_few_tests(write, tests_made, end, answer):
    chain = [f"A{n} ⊑ A{n + 1}\nB{n} ⊑ A{n}\nA{n} ⊑ ∃r.C{n}" for n in range(200)]
    explanation = omqx.explain(write("o.omq", "\n".join([*chain, "A0(a)", end])), answer=answer)
    assert len(explanation.reasons) == (201 if answer else 202)
    assert len(tests_made) < 10


def test_many_needed_facts_among_many_others_take_few_tests(write, tests_made):
    lines = ["Parcel ⊑ ∃at.Depot", "Frozen ⊑ ∀at.¬Warm", "closed Depot", "q(?x, ?y) :- at(?x, ?y)"]
    lines += ["Depot(cold), Parcel(p), Frozen(p)"]
    lines += [f"Depot(d{n}), Warm(d{n}), Parcel(p{n}), at(p{n}, d{n})" for n in range(150)]
    explanation = omqx.explain(write("o.omq", "\n".join(lines)), answer=["p", "cold"])
    facts = {reason.text for reason in explanation.reasons if reason.kind == "fact"}
    assert facts == {"Parcel(p)", "Frozen(p)", *(f"Warm(d{n})" for n in range(150))}
    assert len(tests_made) < 80


def test_a_contradiction_is_found_among_many_facts(write):
    lines = ["A ⊑ ∀r.A", "A ⊓ B ⊑ ⊥", "A(n100), B(n130)", *(f"r(n{n}, n{n + 1})" for n in range(300))]
    reasons = omqx.explain(write("o.omq", "\n".join(lines))).reasons
    assert {r.text for r in reasons if r.text[0] == "r"} == {f"r(n{n}, n{n + 1})" for n in range(100, 130)}
    assert len(reasons) == 34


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
