import subprocess
import sys

import pytest

import omqx
from omqx.rewrite.rewriter import Rewriter


def test_the_public_names_stay():
    assert set(omqx.__all__) >= {
        *("translate", "facts", "answer", "check", "explain"),
        *("Translation", "Result", "Report", "Explanation", "Backend"),
        *("OmqxError", "InputError", "RefusedError", "SolverError"),
    }
    assert all(getattr(omqx, name) for name in omqx.__all__)


@pytest.mark.parametrize("rewriting", ["compact", "paper"])
def test_courses_has_one_answer_only_while_course_is_closed_and_small(courses, ask, rewriting):
    text = courses.read_text(encoding="utf-8")
    assert ask(text, rewriting=rewriting) == ["a c1"]
    assert ask(text + "Course(c3)", rewriting=rewriting) == []
    assert ask(text.replace("closed Course", ""), rewriting=rewriting) == []


def test_a_translation_answers_over_many_data_sets_without_translating_again(write, monkeypatch):
    ontology = write("o.omq", "A ⊑ ∃r.B\nclosed B\nq(?x, ?y) :- r(?x, ?y)")
    translation = omqx.translate(ontology)
    assert not translation.answer(write("3.omq", "A(a)")).consistent
    monkeypatch.setattr(Rewriter, "normalized", None)
    assert translation.answer(write("1.omq", "A(a), B(b)")).answers == [("a", "b")]
    assert translation.answer(write("2.omq", "A(a), B(b), B(c)")).answers == []


def test_a_translation_notices_data_that_changes_the_program(write):
    translation = omqx.translate(write("o.omq", "A ⊑ {o}\nA ⊑ {p}\nclass B\nq(?x) :- B(?x)"))
    assert translation.answer(write("same.omq", "A(o), B(p), o = p")).answers == [("o",), ("p",)]
    assert translation.answer(write("axiom.omq", "C ⊑ B\nC(c)")).answers == [("c",)]


def test_the_program_is_the_same_on_every_run(root):
    command = [sys.executable, "-m", "omqx", root / "examples/running-example.omq"]
    outputs = {subprocess.check_output(command, env={"PYTHONHASHSEED": seed}) for seed in "123"}
    assert len(outputs) == 1
    assert b"answer(X,Y) :-" in outputs.pop()


@pytest.mark.parametrize("text", ["A ⊑ ∃r.B\nB ⊑ C ⊔ D\nD ⊑ ⊥\n∃r.C ⊑ E", "A ⊓ ∃r.B ⊑ E\nA ⊑ ∀r.B"])
def test_axiom_order_does_not_change_the_rules(write, text):
    def rules(lines):
        program = omqx.translate(write("o.omq", "\n".join(lines)), query="q(?x) :- E(?x)").program
        return [line for line in program.splitlines() if line and not line.startswith("%")]

    assert rules(text.splitlines()) == rules(reversed(text.splitlines()))


def test_horn_axioms_give_plain_datalog(write):
    ontology = write("o.omq", "A ⊑ ∃r.B\nA ⊓ ∃r.(B ⊔ C) ⊑ D\ntransitive r\nq(?x) :- D(?x)")
    assert omqx.translate(ontology).stats["disjunctive rules"] == 0


def test_closed_inferred_adds_what_follows_and_then_closes(ask):
    text = "Graduate ⊑ Course\nStudent ⊑ ∃attends.Course\nGraduate(g), Student(s)\nq(?y) :- attends(s, ?y)"
    assert ask(text, closed="Course") is None
    assert ask(text, closed_inferred="Course") == ["g"]


WITH_THE_TOP_PROPERTY = """Prefix(:=<http://e/#>) Ontology(ClassAssertion(:A :a) ClassAssertion(:B :b)
    SubClassOf(ObjectSomeValuesFrom(owl:topObjectProperty :A) :C))"""


def test_axioms_outside_the_logic_are_weakened_and_reported(write):
    result = omqx.answer(write("o.ofn", WITH_THE_TOP_PROPERTY), query="q(?x) :- C(?x)")
    assert (result.answers, result.undecided) == ([("http://e/#a",)], [("http://e/#b",)])
    assert not result.complete
    assert "1 axiom weakened (topObjectProperty)" in result.warnings[0]


@pytest.mark.parametrize("option", [{"strict": True}, {"closed_inferred": "C"}, {"possible": True}])
def test_what_needs_every_axiom_is_refused_without_them(write, option):
    with pytest.raises(omqx.RefusedError):
        omqx.answer(write("o.ofn", WITH_THE_TOP_PROPERTY), query="q(?x) :- C(?x)", **option)


def test_the_rules_of_each_axiom_stand_together_and_housekeeping_comes_last(courses):
    program = omqx.translate(courses).program
    comments = [block.splitlines()[0] for block in program.split("\n\n")[1:] if block.startswith("%")]
    assert len(comments) == len(set(comments))
    assert comments.index("% the query") == 3
    assert "witness1_attends_Course" in program
    assert "aux" not in program
