from random import Random

from omqx.subsets import cover


def test_a_cover_has_every_item_of_a_minimal_subset_and_no_other():
    for seed in range(200):
        random = Random(seed)
        sets = [frozenset(random.sample(range(9), random.randint(1, 4))) for _ in range(random.randint(1, 6))]
        least = {one for one in sets if not any(other < one for other in sets)}
        found = cover(range(9), lambda items, sets=sets: any(one <= items for one in sets), 10**6)
        assert found.exhaustive
        assert set(found.subsets) <= least
        assert set().union(*found.subsets) == set().union(*least)


def test_a_test_that_cannot_tell_proves_nothing():
    found = cover([1, 2, 3], lambda items: {1, 2} <= items or (None if 1 in items else False), 100)
    assert (found.subsets, found.exhaustive) == ([], False)
