"""How much work follows from each firing, if every later choice takes the branch with the most."""

from collections.abc import Mapping

from bpmsched.model.problem import Activity
from bpmsched.unfolding.tokens import Firing

Work = tuple[int, int]
"""The sum of the durations, then the number of activities."""


def work_after(firings: list[Firing], activities: Mapping[str, Activity]) -> dict[Firing, Work]:
    """For the firings that compete for a token. `firings` are those that can happen, in their order.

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
            duration = activities[firing.transition.activity].duration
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
