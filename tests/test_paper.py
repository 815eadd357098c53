import re
from random import Random

import clingo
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


@pytest.fixture
def example(root):
    return root / "examples/running-example.omq"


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


def stable_models(program, count):
    control = clingo.Control([str(count), "--warn=none", "--sign-def=rnd"])
    control.add("base", [], program)
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        for model in models:
            yield [
                (
                    atom.name,
                    [a.string if a.type == clingo.SymbolType.String else a.number for a in atom.arguments],
                )
                for atom in model.symbols(atoms=True)
            ]


@pytest.mark.parametrize("seed", range(25))
def test_the_program_marks_the_types_that_mark_does(write, seed):
    random = Random(seed)
    shapes = ["{} ⊑ ∃r.{}", "{} ⊑ ∃r⁻.{}", "{} ⊑ ∀r.{}", "{} ⊑ {} ⊔ {{o}}", "{} ⊓ {} ⊑ ⊥"]
    axioms = [random.choice(shapes).format(*random.sample("ABCD", 2)) for _ in range(4)]
    path = write(
        "o.omq", "\n".join([*axioms, "A ⊑ B ⊔ C ⊔ D", "individual a", "closed D" * (seed % 2), "q() :- ⊤(a)"])
    )
    game, compared = Game(path), 0
    for atoms in stable_models(omqx.translate(path, rewriting="paper").program, 5):
        concepts = {
            row[0]: {name[2:] for name, of in atoms if name[:2] == "c_" and of == row}
            for p, row in atoms
            if p == "ind"
        }
        marked = {
            frozenset(bit for bit, value in zip(game.bits, row, strict=True) if value)
            for p, row in atoms
            if p == "marked"
        }
        assert marked == game.mark(Interpretation(concepts)).keys()
        compared += 1
    assert compared


def test_with_closed_predicates_there_is_no_disjunction_and_every_group_is_named(example):
    program = omqx.translate(example, rewriting="paper").program
    assert not re.search(r"[|;]", re.sub(r"%.*", "", program))
    assert set(re.findall(r"(?m)^% \((\w+)\)", program)) == {
        "I",
        "II",
        "III",
        "IV",
        "V",
        "VI",
        "VII",
        "VIII",
        "IX",
    }


def test_axioms_in_normal_form_get_no_new_names(write):
    axioms = "A ⊓ B ⊑ C ⊔ {o}\n⊤ ⊑ A ⊔ B\nA ⊑ ∃r⁻.B\nB ⊑ ∀r.C\nC ⊑ ∀s.⊥\nA ⊓ C ⊑ ⊥\nr ⊑ s⁻\nq(?x) :- r(?x, o)"
    assert omqx.translate(write("o.omq", axioms), rewriting="paper").stats["type bits"] == 4


def test_many_bits_translate_but_are_solved_only_by_force(write):
    path = write("o.omq", "".join(f"A{n} ⊑ A{n + 1}\n" for n in range(10)) + "A0(a)\nq(?x) :- A10(?x)")
    assert omqx.translate(path, rewriting="paper").stats["type bits"] == 11
    with pytest.raises(omqx.RefusedError, match=r"(?s)11 type bits.*compact.*--force"):
        omqx.answer(path, rewriting="paper")
    assert omqx.answer(path, rewriting="paper", force=True).answers == [("a",)]
