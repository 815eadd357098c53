import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from omqx.conformance.cells import Cell, Settings
from omqx.conformance.generate import QUERY_FORMS, SIGNATURE, hard_case
from omqx.conformance.judge import FAILED, PASSED, against_oracle
from omqx.conformance.matrix import Matrix
from omqx.engine.shortcuts import NAMES
from omqx.rewrite.vocabulary import Vocabulary

ONE_CELL = ["--solver", "clingo", "--target", "clingo", "--rewriting", "compact", "--jobs", "1"]
ONE_CELL += ["--engine", "program"]


@pytest.fixture
def faulty(root, write):
    """Templates that lose every `not`."""
    base = (root / "templates/base.j2").read_text()
    return write("faulty/base.j2", base.replace("rule | literals |", 'rule | literals(negation="") |')).parent


def test_the_built_in_cases_pass(cli, tmp_path):
    done = cli("conformance", "--solver", "clingo", "--jobs", "1", "--junit", tmp_path / "junit.xml")
    assert done.code == 0, done.out
    assert "datalog cannot express closed predicates" in done.out
    skipped = ElementTree.parse(tmp_path / "junit.xml").iterfind(".//testcase[skipped]")
    too_large = {case.get("name") for case in skipped if "type bits" in case[0].get("message")}
    assert all(name.startswith("owl2/") for name in too_large), too_large


def test_random_cases_of_every_theme_and_query_form_agree_with_the_oracle(cli, tmp_path):
    cases = ["--random", 2 * len(QUERY_FORMS), "--seed", 1, "--paper-bits", "4", "--failures", tmp_path]
    done = cli("conformance", *cases, "--target", "clingo", "--target", "sql", "--jobs", "1")
    assert done.code == 0, done.out
    assert re.search(r"sql +duckdb +program +[1-9]", done.out)
    assert re.search(r"duckdb, lowered +34 ", done.out)
    assert re.search(r"program alone was exact on [\d.]+% of 34 cases", done.out)


def test_small_random_cases_take_every_shortcut_and_agree_with_the_oracle():
    steps = {"game", "learned clause", "unfolding", "finite model"}
    left, settings = {*NAMES, *steps}, Settings(timeout=5)
    ways = [("memory", "lowered"), ("memory", "no marking"), ("duckdb", "lowered")]
    cells = [Cell("compact", True, "clingo", "clingo", *way) for way in ways]
    for number in range(1000):
        # The shortcuts that are rarest are all about choosing a witness.
        if number % 2 == 0 and steps.isdisjoint(left):
            continue
        problem = hard_case(2, number, ["witness"] * (number % 2))
        wanted = [cells[0], *cells[1:2] * bool(steps & left), *cells[2:] * ("fetched" in left)]
        matrix = Matrix(str(number), problem, Vocabulary(SIGNATURE), settings, generated=True, only=wanted)
        outcomes = matrix.others + against_oracle(str(number), matrix.claims, problem)
        assert not [outcome for outcome in outcomes if outcome.status == FAILED]
        left = left.difference(*(outcome.shortcuts for outcome in outcomes if outcome.status == PASSED))
        if not left:
            break
    assert not left


def test_an_unknown_theme_is_named_with_the_known_ones(cli):
    done = cli("conformance", "--random", "1", "--theme", "count")
    assert done.code == 2
    assert "counting" in done.err


def test_a_fault_in_a_template_is_caught(cli, faulty, tmp_path):
    done = cli("conformance", *ONE_CELL, "--template-dir", faulty, "--junit", tmp_path / "junit.xml")
    assert done.code == 1
    failed = ElementTree.parse(tmp_path / "junit.xml").iterfind(".//testcase[failure]")
    assert "paper-faults/closed-head.omq" in {case.get("name") for case in failed}


def test_a_random_failure_is_shrunk_to_a_case_that_passes_without_the_fault(cli, faulty, tmp_path):
    saved = tmp_path / "saved"
    assert (
        cli(
            "conformance",
            *ONE_CELL,
            "--random",
            "12",
            "--theme",
            "shoi",
            "--template-dir",
            faulty,
            "--failures",
            saved,
        ).code
        == 1
    )
    assert min(len(path.read_text("utf-8").splitlines()) for path in saved.iterdir()) <= 9
    assert cli("conformance", saved, *ONE_CELL, "--template-dir", faulty).code == 1
    assert cli("conformance", saved, *ONE_CELL).code == 0


def test_users_cases_are_held_to_their_own_expectation(cli, write):
    done = cli("conformance", write("mine.omq", "A(a)\nq(?x) :- A(?x)\nexpect nothing"), *ONE_CELL)
    assert done.code == 1
    assert "gave (a); expected no answers" in done.out


def test_require_turns_a_skip_into_a_failure(root):
    command = [
        sys.executable,
        "-m",
        "omqx",
        "conformance",
        root / "examples/courses.omq",
        *ONE_CELL,
        "--solver",
        "dlv",
    ]
    skipping = subprocess.run(command, env={"PATH": ""}, capture_output=True, text=True, check=False)
    assert skipping.returncode == 0
    assert "skipped 2: classic DLV was not found" in skipping.stdout
    assert (
        subprocess.run(
            [*command, "--require", "dlv"], env={"PATH": ""}, capture_output=True, check=False
        ).returncode
        == 1
    )


def test_a_time_out_fails_a_case_file_but_only_skips_a_random_case(cli, courses):
    assert "FAILED" in cli("conformance", courses, *ONE_CELL, "--timeout", "0.001").out
    done = cli("conformance", "--random", "2", *ONE_CELL, "--timeout", "0.001")
    assert "0 passed, 0 failed, 4 skipped" in done.out
    assert done.code == 1
