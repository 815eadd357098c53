import subprocess
import sys
from xml.etree import ElementTree

import pytest

ONE_CELL = ["--solver", "clingo", "--target", "clingo", "--rewriting", "compact", "--jobs", "1"]


@pytest.fixture
def faulty(root, write):
    """Templates that lose every `not`."""
    base = (root / "templates/base.j2").read_text()
    return write("faulty/base.j2", base.replace("rule | literals |", 'rule | literals(negation="") |')).parent


def test_the_built_in_cases_pass(cli):
    done = cli("conformance", "--solver", "clingo", "--jobs", "1")
    assert done.code == 0, done.out
    assert "datalog cannot express closed predicates" in done.out
    assert "type bits" not in done.out


@pytest.mark.parametrize("seed", [1, 2])
def test_random_cases_of_every_query_form_agree_with_the_oracle(cli, tmp_path, seed):
    cases = ["--random", 2, "--theme", "shoi", "--seed", seed, "--paper-bits", "4", "--failures", tmp_path]
    cells = ["--solver", "clingo", "--target", "clingo", "--target", "dlv", "--jobs", "1"]
    done = cli("conformance", *cases, *cells)
    assert done.code == 0, done.out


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
    assert "skipped 3: classic DLV was not found" in skipping.stdout
    assert (
        subprocess.run(
            [*command, "--require", "dlv"], env={"PATH": ""}, capture_output=True, check=False
        ).returncode
        == 1
    )


def test_a_time_out_fails_a_case_file_but_only_skips_a_random_case(cli, courses):
    assert "FAILED" in cli("conformance", courses, *ONE_CELL, "--timeout", "0.001").out
    done = cli("conformance", "--random", "2", *ONE_CELL, "--timeout", "0.001")
    assert "0 passed, 0 failed, 8 skipped" in done.out
    assert done.code == 1
