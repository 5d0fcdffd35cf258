"""How much work follows from each firing, if every later choice takes the branch with the most."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from bpmsched.model.problem import Activity
from bpmsched.unfolding.conditions import TangledError, TooLargeError
from bpmsched.unfolding.runs import Runs
from bpmsched.unfolding.tokens import Firing

_MOST_VISITS = 50_000

Work = tuple[int, int]
"""The sum of the durations, then the number of activities."""


def work_after(runs: Runs, allowed: int, activities: Mapping[str, Activity]) -> dict[Firing, Work]:
    """For the firings that compete for a token. It compares only among those of one token."""
    firings = runs.possible(allowed)
    work = _work_downstream(firings, activities)
    if not any(firing.transition.interrupts for firing in firings):
        return work
    # A branch that interrupts also decides what is done beside it and after its sub-process.
    possible = set(firings)
    rivals = ([taker for taker in token.takers if taker in possible] for token in reversed(runs.contested))
    choices = [takers for takers in rivals if len(takers) > 1 and any(t.transition.branches for t in takers)]
    if sum(map(len, choices)) * len(firings) > _MOST_VISITS:
        return work
    with suppress(TooLargeError, TangledError):
        for takers in choices:
            work |= {taker: _work_of_run(runs, allowed, taker, work, activities) for taker in takers}
    runs.conditions.make_room()
    return work


def rank(firing: Firing, work: Mapping[Firing, Work]) -> tuple[int, int]:
    """The most work comes first."""
    duration, count = work.get(firing, (0, 0))
    return -duration, -count


def _work_of_run(
    runs: Runs, allowed: int, taker: Firing, work: Mapping[Firing, Work], activities: Mapping[str, Activity]
) -> Work:
    run = runs.decide(runs.conditions.both(allowed, taker.happens), partial(rank, work=work))
    done = [key for firing in runs.possible(run) if (key := firing.transition.activity) is not None]
    return sum(activities[key].least_duration for key in done), len(done)


def _work_downstream(firings: list[Firing], activities: Mapping[str, Activity]) -> dict[Firing, Work]:
    """`firings` are those that can happen, in their order.

    What follows a firing is kept as a set, in the bits of a number, so that work after a join counts once.
    """
    possible = set(firings)
    following: dict[Firing, int] = {}
    work: dict[Firing, Work] = {}
    # For each binary digit, the activities whose duration has it. That sums a set in a few steps.
    digits: dict[int, int] = {}
    count = 0
    for firing in reversed(firings):
        onward = 0
        for token in firing.outputs:
            takers = [taker for taker in token.takers if taker in following]
            if takers:
                onward |= following[max(takers, key=lambda taker: work.get(taker, (0, 0)))]
        if firing.transition.activity is not None:
            duration = activities[firing.transition.activity].least_duration
            for digit in range(duration.bit_length()):
                if duration >> digit & 1:
                    digits[digit] = digits.get(digit, 0) | 1 << count
            onward |= 1 << count
            count += 1
        following[firing] = onward
        if any(
            rival is not firing and rival in possible for token in firing.inputs for rival in token.takers
        ):
            total = sum((onward & members).bit_count() << digit for digit, members in digits.items())
            work[firing] = (total, onward.bit_count())
    return work
