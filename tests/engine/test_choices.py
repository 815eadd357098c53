"""Many parents and many candidates: the answers are right, and the two are never paired."""

from itertools import pairwise

import pytest

from omqx.engine.residue import Residue

PARCELS, DEPOTS = [f"p{n}" for n in range(600)], [f"d{n}" for n in range(300)]
FROZEN, COLD, WARM = PARCELS[::3], DEPOTS[::2], DEPOTS[1::2]
HELD = "Parcel ⊑ ∃heldAt.Depot\nFrozen ⊑ ∀heldAt.¬Warm\nclosed Depot, City\n"
IN_CITY = "heldAt(?x, ?d), Depot(?d), inCity(?d, ?c), City(?c)"


def facts(predicate, rows):
    return "".join(f"{predicate}({row if isinstance(row, str) else ', '.join(row)})\n" for row in rows)


@pytest.fixture
def answers(ask, monkeypatch):
    sizes, solve = [], Residue.solve

    def counting(self, clauses, *rest):
        sizes.append(len(clauses.bound))
        return solve(self, clauses, *rest)

    monkeypatch.setattr(Residue, "solve", counting)

    def answers(axioms, **tables):
        tables = {"Parcel": PARCELS, "Depot": DEPOTS, "Frozen": FROZEN, "Warm": WARM, "City": ["c0"]} | tables
        text = f"omq 2\n{HELD}{axioms}\n{''.join(facts(*table) for table in tables.items())}"
        found = ask(text, engine="memory")
        assert sum(sizes) < len(PARCELS) * len(DEPOTS) / 3
        return found and set(found)

    return answers


def test_one_candidate_is_left(answers):
    assert answers("q(?x, ?d) :- heldAt(?x, ?d)", Warm=DEPOTS[1:]) == {f"{p} d0" for p in FROZEN}


def test_no_candidate_is_left(answers):
    assert answers("q(?x, ?d) :- heldAt(?x, ?d)", Warm=DEPOTS) is None


@pytest.mark.parametrize("exception", [None, COLD[77]])
def test_one_odd_candidate_takes_the_answers_away(answers, exception):
    cities = [(d, "c0" if d in COLD and d != exception else "c1") for d in DEPOTS]
    found = answers(f"q(?x, ?c) :- {IN_CITY}", inCity=cities, City=["c0", "c1"])
    assert set(found) == (set() if exception else {f"{p} c0" for p in FROZEN})


def test_candidates_in_different_cities_of_one_country(answers):
    countries = [(f"c{d}", "k0" if d in COLD else "k1") for d in DEPOTS]
    tables = {"inCity": [(d, f"c{d}") for d in DEPOTS], "City": [c for c, _ in countries], "in": countries}
    assert answers(f"q(?x, ?k) :- {IN_CITY}, in(?c, ?k)", **tables) == {f"{p} k0" for p in FROZEN}


def test_parents_that_differ_by_edges_need_cases(answers):
    cities = ["c0", "c1", "c2"]
    allowed = [(p, c) for n, p in enumerate(PARCELS) for c in cities[: n % 4]]
    tables = {"inCity": [(d, cities[n % 3]) for n, d in enumerate(DEPOTS)], "City": cities, "may": allowed}
    assert answers(f"q(?x) :- {IN_CITY}, may(?x, ?c)", **tables) == set(PARCELS[3::4])


def test_a_chain_of_choices(answers):
    axioms = "Depot ⊑ ∃inCity.City\nFrozen ⊑ ∀heldAt.∀inCity.¬Hot\n"
    cities = [f"c{n}" for n in range(200)]
    found = answers(f"{axioms}q(?x, ?c) :- {IN_CITY}", City=cities, Hot=cities[1:])
    assert found == {f"{p} c0" for p in FROZEN}


def test_candidates_that_fail_only_for_want_of_a_witness(answers):
    axioms = "Frozen ⊑ ∀heldAt.∃has.Freezer\nFreezer ⊓ Crane ⊑ ⊥\nclosed has\nq(?x, ?d) :- heldAt(?x, ?d)"
    equipment = [(d, f"{d}e{n}") for d in DEPOTS for n in range(2)]
    assert answers(axioms, has=equipment, Crane=[e for _, e in equipment[1:]]) == {f"{p} d0" for p in FROZEN}


@pytest.mark.parametrize("limit", ["functional region", "region ⊑ listed\nclosed listed"])
def test_each_parent_must_stay_in_its_region(answers, limit):
    regions = [(d, f"r{n % 60}" if n else "solo") for n, d in enumerate(DEPOTS)]
    homes = [(p, f"r{n % 60}" if n % 3 else "solo") for n, p in enumerate(PARCELS)]
    axioms = f"heldAt ∘ inRegion ⊑ region\n{limit}\nq(?x, ?d) :- heldAt(?x, ?d)"
    found = answers(axioms, inRegion=regions, **{"listed" if "listed" in limit else "region": homes})
    assert found == {f"{p} d0" for p in FROZEN}


def test_two_different_candidates(answers):
    axioms = "Frozen ⊑ ≥2 heldAt.Depot\n∃heldAt.Safe ⊑ Fine\nq(?x) :- Fine(?x)"
    assert answers(axioms, Safe=DEPOTS[1:]) == set(FROZEN)


def test_parents_compete_for_room(answers):
    known = list(zip(PARCELS[1:100:3], DEPOTS, strict=False))
    axioms = "functional heldAt\nDepot ⊑ ≤4 heldAt⁻.⊤\nq(?x, ?d) :- heldAt(?x, ?d)"
    assert answers(axioms, heldAt=known) == {" ".join(pair) for pair in known}


def test_one_giant_component(ask):
    items = [f"i{n}" for n in range(1500)]
    axioms = """Item ⊑ Red ⊔ Blue; Item ⊑ Small ⊔ Large; Red ⊓ ∃next.Red ⊓ ∃next.Small ⊑ ⊥
Red ⊓ Small ⊑ Bright; Red ⊓ Large ⊑ Bright; Blue ⊓ Large ⊑ Bright; Blue ⊓ Small ⊓ Lit ⊑ Bright
q(?x) :- Bright(?x)
"""
    text = axioms + facts("Item", items) + facts("Lit", items[::3]) + facts("next", pairwise(items))
    assert ask(text) == sorted(items[::3])
