"""The oracle on cases small enough to work out on paper, and the judge that holds omqx to it."""

import re
from dataclasses import replace

import pytest

from omqx.conformance import oracle
from omqx.conformance.cells import Cell
from omqx.conformance.generate import hard_case
from omqx.conformance.judge import FAILED, PASSED, UNCONFIRMED, Claim, against_oracle
from omqx.model.axioms import Statement, SubClass
from omqx.model.concepts import BOTTOM, TOP, Name, Nominal, Not, Role, Some, at_most
from omqx.model.facts import Fact, Facts
from omqx.model.problem import Problem

CELL = Cell("compact", True, "clingo", "clingo")
CONSISTENT, INCONSISTENT = Claim(frozenset(), frozenset()), Claim(None, frozenset())
A, B, R = Name("A"), Name("B"), Role("r")


def problem_of(*axioms):
    return Problem(tuple(Statement("", (axiom,)) for axiom in axioms), Facts.of([Fact("A", ("a",))]))


def status(claim, problem):
    return against_oracle("case", {CELL: claim}, problem)[0].status


def test_the_oracle_imports_only_the_model(root):
    source = "".join(path.read_text("utf-8") for path in (root / "conformance/oracle").glob("*.py"))
    imported = set(re.findall(r"^\s*(?:from|import) (omqx\S*|\.\.\S*)", source, re.MULTILINE))
    assert imported
    assert all(name.startswith("omqx.model.") and name != "omqx.model.literals" for name in imported)


def test_a_claim_that_needs_an_infinite_model_is_unconfirmed():
    endless = problem_of(
        SubClass(TOP, Some(R, Not(Nominal("a")))), SubClass(TOP, at_most(1, R.inverted(), TOP))
    )
    assert oracle.certain_answers(endless, 4) is None
    assert status(CONSISTENT, endless) == UNCONFIRMED


def test_a_contradiction_near_the_individuals_is_proved_in_the_same_logic():
    axioms = SubClass(A, Some(R, B)), SubClass(B, BOTTOM), SubClass(TOP, at_most(1, R.inverted(), TOP))
    assert status(CONSISTENT, problem_of(*axioms)) == FAILED
    assert status(INCONSISTENT, problem_of(*axioms)) == PASSED
    assert status(Claim(frozenset(), None), problem_of(*axioms)) == PASSED


def test_a_model_refutes_a_contradiction():
    assert status(INCONSISTENT, problem_of(SubClass(A, Some(R, B)))) == FAILED


@pytest.mark.parametrize("number", range(13))
def test_what_is_proved_holds_in_larger_models_and_under_unique_names(number):
    problem = hard_case(3, number)
    truth = oracle.certain_answers(replace(problem, unique_names=True), 6)
    for room in (1, 3):
        assert not Claim(oracle.proved_answers(problem, room), None).goes_beyond(truth)
