import pytest

from omqx.model.show import SHORT
from omqx.read.inputs import load
from omqx.violations.words import PlainWords


@pytest.mark.parametrize(
    ("axiom", "words"),
    [
        ("disjoint Bus, Tram", "no Bus is a Tram"),
        ("Flight ⊑ ≤1 dest.Airport", "every Flight has at most 1 dest that is an Airport"),
        ("Room ⊑ ≤20 seat⁻.⊤", "every Room is the seat of at most 20 things"),
        ("∃dest.⊤ ⊑ Flight", "every thing that has some dest is a Flight"),
        ("Unit ⊑ ¬Area ⊔ (Bus ⊓ Tram)", "every Unit is not an Area or (is a Bus and is a Tram)"),
        ("data kg to xsd:integer[>= 1, < 9]", "every kg is an integer below 9 and of at least 1"),
        ("transitive partOf", "if x partOf y and y partOf z, then x partOf z"),
        ("irreflexive boss", "everything is not its own boss"),
    ],
)
def test_an_axiom_in_words(write, axiom, words):
    (statement,) = load([str(write("o.omq", f"omq 2\n{axiom}"))]).statements
    assert PlainWords(SHORT).statement(statement) == words
