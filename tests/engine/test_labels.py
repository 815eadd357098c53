"""Formulas with gates, against the truth tables of the same formulas."""

from itertools import combinations
from random import Random

import pytest

from omqx.engine.conflicts.labels import Members
from omqx.engine.conflicts.minimal import Minimiser
from omqx.engine.shortcuts import Shortcuts

FACTS = 8
SUBSETS = [frozenset(some) for size in range(FACTS + 1) for some in combinations(range(FACTS), size)]


def formula(random, members, depth):
    """A label, and the sets of facts of which it should hold."""
    if not depth or random.random() < 0.2:
        ways = {frozenset(random.sample(range(FACTS), random.choice([1, 1, 2]))) for _ in range(3)}
        label = members.at_least(1, [{way: 0} for way in ways], may_fold=False)
        return label, {facts for facts in SUBSETS if any(way <= facts for way in ways)}
    parts = [formula(random, members, depth - 1) for _ in range(random.randint(2, 3))]
    labels, least = [label for label, _ in parts], random.randint(1, len(parts))
    label = members.product(labels) if least == len(parts) else members.at_least(least, labels)
    return label, {facts for facts in SUBSETS if sum(facts in true for _, true in parts) >= least}


@pytest.mark.parametrize("most", [0, 4, 2000])
def test_the_suspects_of_a_formula_are_the_facts_of_its_minimal_sets(most):
    shortcuts = Shortcuts()
    for seed in range(150):
        members = Members(most, 10**9)
        label, true = formula(Random(seed), members, 1 + seed % 2)
        assert {facts for facts in SUBSETS if any(members.holds(way, facts, False) for way in label)} == true
        least = [facts for facts in true if not any(facts - {fact} in true for fact in facts)]
        settled = Minimiser(label, members, shortcuts).settled()
        assert settled.exhaustive
        assert set().union(*(facts for facts, _ in settled.proved)) == set().union(*least), seed
    assert most > 4 or (shortcuts.taken["read-once"] and shortcuts.taken["gates-searched"])
