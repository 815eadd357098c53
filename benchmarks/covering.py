"""Seeded individuals that each need a case split, as axioms in OWL functional syntax."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

COVERING = "http://example.org/covering#"

_NEXT_TO_LIT = "ObjectSomeValuesFrom(:next :Lit)"
# What makes an item bright. Whether its neighbour is lit is in the data, so no translation can settle it.
SPLITS = {
    "one": [
        "SubClassOf(ObjectUnionOf(:Red :Green) :Bright)",
        f"SubClassOf(ObjectIntersectionOf(:Blue {_NEXT_TO_LIT}) :Bright)",
    ],
    "two": [
        "SubClassOf(:Item ObjectUnionOf(:Small :Large))",
        "SubClassOf(ObjectIntersectionOf(ObjectUnionOf(:Red :Green) :Small) :Bright)",
        "SubClassOf(ObjectIntersectionOf(ObjectUnionOf(:Red :Blue) :Large) :Bright)",
        "SubClassOf(ObjectIntersectionOf(:Green :Large) :Bright)",
        f"SubClassOf(ObjectIntersectionOf(:Blue :Small {_NEXT_TO_LIT}) :Bright)",
    ],
}


def covering(individuals: int, bright: str) -> Iterator[str]:
    """Every item is red, green or blue, and small or large. `bright` is a key of SPLITS."""
    random = Random(0)
    classes = ("Item", "Red", "Green", "Blue", "Small", "Large", "Lit", "Bright")
    yield from (f"Declaration(Class(:{name}))" for name in classes)
    yield "Declaration(ObjectProperty(:next))"
    yield "DisjointUnion(:Item :Red :Green :Blue)"
    yield "SubClassOf(:Red ObjectAllValuesFrom(:next ObjectComplementOf(:Red)))"
    yield from SPLITS[bright]
    for number in range(individuals):
        yield f"ClassAssertion(:Item :i{number})"
        yield f"ObjectPropertyAssertion(:next :i{number} :i{random.randrange(individuals)})"
        if random.random() < 0.5:
            yield f"ClassAssertion(:Lit :i{number})"


def bright_items(individuals: int) -> Iterator[str]:
    """An item may be blue and small, and is then bright only if it is next to a lit one."""
    axioms = [axiom.rstrip(")").split() for axiom in covering(individuals, "one")]
    lit = {axiom[1] for axiom in axioms if axiom[0] == "ClassAssertion(:Lit"}
    edges = (axiom[1:] for axiom in axioms if axiom[0] == "ObjectPropertyAssertion(:next")
    return (COVERING + item[1:] for item, neighbour in edges if neighbour in lit)
