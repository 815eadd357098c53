import re
from random import Random

import clingo
import pytest

import omqx
from omqx.game import Game, Interpretation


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
