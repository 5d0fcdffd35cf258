from itertools import product
from random import Random

from bpmsched.checker.rests.turns import Effort, take_turns


def in_turns(starts, length, at_once):
    ordered = sorted(starts)
    return all(one + length <= other for one, other in zip(ordered, ordered[at_once:], strict=False))


def masks(options):
    return [sum(1 << start for start in set(own)) for own in options]


def test_it_agrees_with_trying_everything():
    answers = set()
    for seed in range(400):
        dice = Random(seed)
        length, at_once = dice.randint(1, 4), dice.randint(1, 3)
        options = [dice.sample(range(9), dice.randint(1, 3)) for _ in range(dice.randint(2, 7))]
        exists = any(in_turns(starts, length, at_once) for starts in product(*options))
        starts = take_turns(masks(options), length, at_once, Effort(10_000))
        assert (starts is not None) == exists, seed
        if starts:
            assert in_turns(starts, length, at_once)
            assert all(start in own for start, own in zip(starts, options, strict=True))
        answers.add(exists)
    assert answers == {True, False}


def test_a_ward_whose_lunches_fill_the_window_takes_few_steps():
    """Sixty rest for 30 of 180 minutes, ten at once. Each is free at one right time, and at others."""
    dice = Random(0)
    options = [[30 * (index % 6), *dice.sample(range(151), 8)] for index in range(60)]
    assert in_turns(take_turns(masks(options), 30, 10, Effort(10_000)), 30, 10)
    assert take_turns(masks([[15], *options[1:]]), 30, 10, Effort(100)) is None
