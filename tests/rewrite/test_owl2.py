"""Each construct beyond SHOI, by `answer` and by the emitted program alone."""

import os
import subprocess
import sys

import clingo
import pytest

import omqx
from omqx.rules.encoding import decode

# A name, the input, and its answers. None is inconsistent.
EXACT = {
    "a functional role makes the known filler the required one": (
        "functional r; A ⊑ ∃r.B; A(a), r(a, b); q(?x) :- B(?x)",
        ["b"],
    ),
    "a functional role joins two unnamed witnesses": (
        "functional r; A ⊑ ∃r.B ⊓ ∃r.C; ∃r.(B ⊓ C) ⊑ D; A(a); q(?x) :- D(?x)",
        ["a"],
    ),
    "the witness of an unnamed element is its parent": (
        "functional s; r ≡ s⁻; A ⊑ ∃r.B; B ⊑ ∃s.C; A(a); q(?x) :- C(?x)",
        ["a"],
    ),
    "three witnesses do not fit in two places": (
        "A ⊑ ∃r.B ⊓ ∃r.C ⊓ ∃r.D ⊓ ≤2 r; disjoint B, C, D; A(a); q(?x) :- A(?x)",
        None,
    ),
    "named and unnamed neighbours are counted together": (
        "≥3 r ⊑ M; A ⊑ ∃r.B; disjoint B, C; A(a), A(d), C(b), C(c), r(a, b), r(a, c), r(d, b)\n"
        "q(?x) :- M(?x)",
        ["a"],
    ),
    "at least two members of a closed class of two": (
        "A ⊑ ≥2 r.B; closed B; A(a), B(b), B(c); q(?y) :- r(a, ?y)",
        ["b", "c"],
    ),
    "a closed role is counted to any number": (
        "≥20 r ⊑ M; ≤19 r ⊑ F; closed r; r(b, c)\n"
        + "".join(f"r(a, n{n})\n" for n in range(20))
        + "q(?x) :- M(?x); q(?x) :- F(?x), r(?x, ?y)",
        ["a", "b"],
    ),
    "twenty witnesses are not found among nineteen": (
        "A ⊑ ≥20 r.B; closed B; (A ⊔ C)(a)\n" + "".join(f"B(n{n})\n" for n in range(19)) + "q(?x) :- C(?x)",
        ["a"],
    ),
    "a chain runs through an unnamed element": (
        "r ∘ s ⊑ t; A ⊑ ∃r.∃s.B; ∃t.B ⊑ C; A(a); q(?x) :- C(?x)",
        ["a"],
    ),
    "a chain goes down to an unnamed element and back": (
        "r ∘ r⁻ ∘ s ⊑ t; A ⊑ ∃r.⊤; A(a), s(a, b); q(?x, ?y) :- t(?x, ?y)",
        ["a b"],
    ),
    "Self on an unnamed element": (
        "A ⊑ ∃r.B; B ⊑ ∃s.Self ⊓ ∀s.C; ∃r.C ⊑ D; A(a); q(?x) :- D(?x)",
        ["a"],
    ),
    "an asymmetric role has no loop": ("asymmetric r; A ⊑ ∃r.Self; A(a); q(?x) :- A(?x)", None),
    "disjoint roles on one unnamed edge": (
        "disjoint r, s; t ⊑ r; t ⊑ s; A ⊑ ∃t.⊤; (A ⊔ B)(a); q(?x) :- B(?x)",
        ["a"],
    ),
    "a key joins a blank node to nothing": (
        "key d for A; A(a), A(_:b), d(a, 1), d(_:b, 1); q(?x) :- A(?x)",
        ["a"],
    ),
    "a key makes two names one": (
        "option no-unique-names; key d for A; A(a), A(b), B(b), d(a, 1), d(b, 1.0); q(?x) :- B(?x)",
        ["a", "b"],
    ),
    "a functional role makes a blank node an individual": (
        "functional r; r(a, b), r(a, _:c), B(_:c); q(?x) :- B(?x)",
        ["b"],
    ),
    "a facet holds of a value that is only known to exist": (
        "data d; A ⊑ ∃d.xsd:integer[≥ 65]; ∃d.xsd:integer[≥ 18] ⊑ B; A(a), d(b, 17), d(c, 18)\n"
        "q(?x) :- B(?x)",
        ["a", "c"],
    ),
    "a range with two values has both": (
        "data d; A ⊑ ≥2 d.xsd:integer[≥ 5, ≤ 6]; A(a); q(?v) :- d(a, ?v)",
        ["5", "6"],
    ),
    "two spellings are one value": (
        'data d; functional d; d(a, 7), d(a, "07"^^xsd:int); q(?x) :- d(?x, 7.0)',
        ["a"],
    ),
    "a rule compares two values": (
        "rule r(?x, ?y) :- d(?x, ?v), d(?y, ?w), ?v < ?w\n"
        "d(a, 9), d(b, 10), d(c, 1.0e1); q(?x, ?y) :- r(?x, ?y)",
        ["a b", "a c"],
    ),
    "a cycle folds into an unnamed element": (
        "t ⊑ r; t ⊑ s⁻; A ⊑ ∃t.⊤; A(a), B(b); q(?x) :- r(?x, ?y), s(?y, ?x)",
        ["a"],
    ),
    "a repeated path between selected variables": (
        "r(a, b), r(b, c); q(?x, ?y) :- (r+)(?x, ?y)",
        ["a b", "a c", "b c"],
    ),
}


def by_program(program):
    control = clingo.Control(["0", "--enum-mode=cautious", "-Wnone"])
    control.add("base", [], program)
    control.ground([("base", [])])
    models = []
    control.solve(on_model=lambda model: models.append(model.symbols(shown=True)))
    if not models:
        return None
    rows = (
        [decode(argument.string) for argument in atom.arguments]
        for atom in models[-1]
        if atom.name == "answer"
    )
    return sorted(" ".join(getattr(cell, "lexical", cell) for cell in row) for row in rows)


@pytest.mark.parametrize("name", EXACT)
def test_answer_and_the_program_alone_are_exact(write, name):
    text, expected = EXACT[name]
    path = write("o.omq", f"omq 2\n{text}")
    result = omqx.answer(path)
    assert result.complete
    assert ([" ".join(row) for row in result.answers] if result.consistent else None) == expected
    for target in ("clingo", "dlv2") if "closed" in text else ("clingo", "dlv2", "datalog"):
        translation = omqx.translate(path, target=target)
        assert translation.complete
        assert by_program(translation.program) == expected, target


@pytest.mark.parametrize(
    ("ontology", "data"),
    [
        (
            "data d; rule r(?x, ?y) :- d(?x, ?u), d(?y, ?v), ?u > ?v; d(p, 50), d(q, 60)",
            "d(a, 10), d(b, 20)",
        ),
        ("data d; functional d; d(p, 1.50), r(p, q)", "d(p, 1.5)"),
        ("option no-unique-names; functional r; x ≠ y; r(p, x)", "a ≠ b; r(p, a)"),
    ],
)
def test_the_facts_in_a_program_agree_with_those_for_more_data(write, ontology, data):
    path, more = write("o.omq", f"{ontology}; q(?x, ?y) :- r(?x, ?y)"), write("d.omq", data)
    together = omqx.translate(path, data=more).program
    for own in (None, write("e.omq", "m ≠ n")):
        program = omqx.translate(path, data=own).program
        assert by_program(program + omqx.facts(path, data=more)) == by_program(together)
    assert by_program(together)


def test_the_paper_weakens_what_it_lacks_and_says_so(write):
    result = omqx.answer(write("o.omq", "A ⊑ ≥2 r.B; ∃r.B ⊑ C; A(a); q(?x) :- C(?x)"), rewriting="paper")
    assert (result.answers, result.complete, result.undecided) == ([("a",)], False, None)
    assert "outside the paper's rewriting" in result.warnings[0]


def test_a_value_keeps_the_spelling_of_its_fact(ask):
    text = "d(a, 1.5), d(b, 1.50), d(c, 2.0), A(b), A(c); data d; functional d\n"
    assert ask(text + "q(?x, ?v) :- d(?x, ?v)") == ["a 1.5", "b 1.50", "c 2.0"]
    assert ask(text + "q(?v) :- A(?x), d(?x, ?v)") == ["1.50", "2.0"]


def test_a_literal_that_omqx_cannot_place_costs_completeness(write):
    result = omqx.answer(write("o.omq", 'data d; ∃d.xsd:integer ⊑ A; d(a, "7"^^<urn:odd>); q(?x) :- A(?x)'))
    assert (result.answers, result.complete) == ([], False)


def test_the_program_does_not_depend_on_the_order_of_sets(write):
    path = write(
        "o.omq", "omq 2\n" + "\n".join(text.rpartition("; q(")[0] for text, _ in list(EXACT.values())[:12])
    )
    command = [sys.executable, "-m", "omqx", path, "-q", "q(?x, ?y) :- t(?x, ?z), r(?z, ?y)"]
    assert (
        len({subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"})
        == 1
    )
