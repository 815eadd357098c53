import json
import os
import re
import shutil
import subprocess
import sys
from random import Random

import pytest

import omqx
from omqx.ir import Literal
from omqx.rules.encoding import decode, encode
from omqx.runtime.deadline import Deadline
from omqx.solve import load_solver

AWKWARD = [
    'a"b',
    "back\\slash",
    "two\nlines\r",
    "\0",
    "ünï, 漢 %* x",
    "^0022",
    "'q'",
    '"). answer("x',
    "",
    "x" * 3000,
]
SPLIT = "A ⊑ B ⊔ C\nB ⊑ D\nC ⊑ D\nA(a)\nq(?x) :- D(?x)"


def test_the_encoding_is_reversible():
    random = Random(0)

    def text():
        return "".join(random.choices("a'\"\\^@\n\0é0022", k=random.randint(1, 8)))

    for _ in range(2000):
        constant = random.choice(
            [text(), Literal(text()), Literal(text(), text()), Literal(text(), "", text())]
        )
        assert decode(encode(constant)) == constant
        assert not re.search(r'["\\\n\0]', encode(constant))


@pytest.mark.parametrize("optimize", [True, False])
def test_awkward_text_comes_back_unchanged(write, solver, optimize):
    iri = "http://e/" + "long" * 600
    facts = "".join(f"says(<{iri}>, {json.dumps(text, ensure_ascii=False)})\n" for text in AWKWARD)
    path = write("o.omq", facts + "q(?x, ?y) :- says(?x, ?y)")
    assert omqx.answer(path, solver=solver, optimize=optimize).answers == [
        (iri, text) for text in sorted(AWKWARD)
    ]


def test_program_and_facts_are_a_complete_input(write, solver):
    target = "dlv2" if solver == "pgass" else solver
    ontology = write("o.omq", "prefix : <e:>\nA ⊑ ∃r.B\nC ⊑ B")
    data = write("d.omq", "A(a), B(b), C(_:x), Unknown(u), a = a2")
    program = omqx.translate(ontology, query="q(?x, ?y) :- r(?x, ?y)", closed="B", target=target).program
    with pytest.warns(UserWarning, match="sameAs"):
        facts = omqx.facts(ontology, data=data, target=target)
    rules = program[: program.rindex("\n", 0, -1) + 1] if target != "dlv2" else program
    rows = load_solver(solver).cautious(rules, facts, 2, Deadline())
    assert set(rows) == {('"e:a"', '"e:b"'), ('"e:a2"', '"e:b"')}


def test_facts_refuses_what_the_program_would_have_to_know(write):
    ontology = write("o.omq", "A ⊑ {o, p}")
    for text in ("¬A(a)", "o = p"):
        with pytest.raises(omqx.RefusedError, match="translate --data"):
            omqx.facts(ontology, data=write("d.omq", text))


@pytest.mark.parametrize("rewriting", ["compact", "paper"])
def test_datalog_is_positive_and_has_inequality_only_for_nominals(write, rewriting):
    def code(text):
        return re.sub(
            r"%.*", "", omqx.translate(write("o.omq", text), target="datalog", rewriting=rewriting).program
        )

    assert not re.search(r"\bnot\b|[{#]|!=", code("E ⊑ ∃r.A\n" + SPLIT))
    assert "!=" in code("D ⊑ {o}\n" + SPLIT)


def test_dlv2_warns_of_names_that_it_would_misprint(write):
    assert (
        "misprints"
        in omqx.translate(write("o.omq", f"A(<e:{'x' * 1100}>)\nq(?x) :- A(?x)"), target="dlv2").warnings[0]
    )


def test_a_template_can_be_overridden(write, cli, courses):
    folder = write(
        "t/clingo.j2", '{% extends "omqx/clingo.j2" %}{% block header %}% mine\n{% endblock %}'
    ).parent
    assert cli(courses, "--template-dir", folder).out.startswith("% mine\n")
    broken = cli(courses, "--template-dir", write("u/clingo.j2", "\n{% if %}").parent)
    assert broken.code == 2
    assert "clingo.j2:2: bad template" in broken.err


def test_an_outside_package_adds_a_target(root, tmp_path, write):
    source = shutil.copytree(root / "tests/plugin", tmp_path / "source")
    install = ["install", "-q", "--no-index", "--no-build-isolation", "--target", tmp_path / "site", source]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output([sys.executable, "-m", "omqx", *arguments], env=environment, text=True)

    path = write("o.omq", SPLIT)
    assert "target\tsemicolon\tyes" in run("backends")
    assert "c_B(X) ; c_C(X) :- c_A(X)." in run(path, "--target", "semicolon")
    assert run("answer", path, "--target", "semicolon") == "x\na\n"


def test_dlv2_is_left_nothing_to_project(write):
    program = omqx.translate(write("o.omq", "A ⊑ ∃r.A\nclosed r\nq(?x) :- A(?x)"), target="dlv2").program
    assert "blank(X), r_r(" not in program
    assert "(Y) :- r_r(Y,Z)." in program
