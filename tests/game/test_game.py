"""The paper's game, on its running example."""

import pytest

import omqx
from omqx.game import Fringe, Game, Interpretation, Mark, Move

ALPHA1, ALPHA3, ALPHA5 = "A1 ⊑ ∃r1.A2", "A3 ⊑ ∃r2.A2", "A3 ⊑ ∃r2.{c}"
A1, B1, B3 = Fringe("a", ALPHA1), Fringe("b", ALPHA1), Fringe("b", ALPHA3)
FIRST_CORE = Interpretation(
    {"a": {"A1", "A4"}, "b": {"A1", "A3"}, "c": set(), A1: {"A2", "A3"}, B1: {"A2", "A3"}, B3: {"A2", "A3"}},
    {"r1": {("a", A1), ("b", B1)}, "r2": {(A1, "a"), (B1, "b"), ("b", B3), ("b", "c")}},
)
SECOND_CORE = Interpretation(
    {"a": {"A1", "A2", "A4"}, "b": {"A1", "A3"}, "c": {"A2", "A3"}},
    {"r1": {("a", "a"), ("b", "c")}, "r2": {("a", "a"), ("b", "c"), ("c", "b"), ("c", "c")}},
)


def test_the_running_example(example):
    game = Game(example)
    assert game.is_core(FIRST_CORE)
    assert game.is_core(SECOND_CORE)
    assert len(game.types) == 32
    unmarked = [set(), {"A3"}, {"A2", "A3"}, {"A1", "A3"}, {"A1", "A4"}, {"{c}"}]
    assert set(game.types) - game.mark(FIRST_CORE).keys() == set(map(frozenset, unmarked))
    fringe = frozenset({"A2", "A3"})
    assert game.strategy(FIRST_CORE) == {(fringe, ALPHA3): fringe, (fringe, ALPHA5): {"{c}"}}
    assert game.winning_play(FIRST_CORE) is None
    for rewriting in ("paper", "compact"):
        result = omqx.answer(example, query="q() :- r1(a, a)", rewriting=rewriting)
        assert (result.consistent, result.answers) == (True, [])


@pytest.mark.parametrize(
    ("concepts", "roles", "condition"),
    [
        ({"d": set()}, {}, "(c1)"),
        ({"c": {"A4"}}, {}, "(c2)"),
        ({"c": {"A2"}}, {}, "(c3.1)"),
        ({}, {"r2": FIRST_CORE.roles["r2"] | {("a", "c")}}, "(c3.2)"),
        ({}, {"r1": FIRST_CORE.roles["r1"] | {("c", "c")}}, "(c3.3)"),
        ({}, {"r2": FIRST_CORE.roles["r2"] | {(A1, "c")}}, "(c4)"),
        ({"c": {"A3"}}, {}, "(c5)"),
    ],
)
def test_each_condition_on_cores(example, concepts, roles, condition):
    violations = Game(example).violations(
        Interpretation(FIRST_CORE.concepts | concepts, FIRST_CORE.roles | roles)
    )
    assert {violation.split()[0] for violation in violations} == {condition}


def test_sam_wins_where_no_model_extends_the_core(write):
    game = Game(write("o.omq", "A ⊑ ∃r.B\nB ⊑ ∃r.C\nC ⊑ ∃r.D\nD ⊑ ⊥\nA(a)"))
    child = Fringe("a", "A ⊑ ∃r.B")
    core = Interpretation({"a": {"A"}, child: {"B"}}, {"r": {("a", child)}})
    assert game.strategy(core) is None
    assert game.mark(core)[frozenset("B")] == Mark("M_∃", "B ⊑ ∃r.C", 2)
    first, last = game.winning_play(core)
    assert (first.current, first.axiom) == ({"B"}, "B ⊑ ∃r.C")
    assert last == Move(first.reply, "C ⊑ ∃r.D", None)
