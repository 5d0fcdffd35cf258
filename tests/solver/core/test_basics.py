import random
from bisect import bisect_right

from bpmsched.solver.core.basics import Random, last_at_most, sort_by


def test_searching_agrees_with_bisect_wherever_it_looks_first():
    draw = random.Random(0)
    for size in range(40):
        values = sorted(draw.sample(range(60), size))
        for value in range(-1, 61):
            assert last_at_most(values, size, value, draw.randint(0, size)) == bisect_right(values, value) - 1


def test_sorting_is_stable_and_keeps_to_its_range():
    draw = random.Random(0)
    for size in (2, 17, 18, 19, 200):
        keys, items = [draw.randrange(9) for _ in range(size)], list(range(size))
        sort_by(items, 1, size - 1, keys, [0] * size)
        assert items == [0, *sorted(range(1, size - 1), key=keys.__getitem__), size - 1]


def test_random_numbers_cover_their_range_evenly():
    generator = Random(5)
    draws = [generator.below(4) for _ in range(4000)]
    assert all(900 < draws.count(number) < 1100 for number in range(4))
