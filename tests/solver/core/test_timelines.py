import random

import pytest

from bpmsched.solver.core.basics import NEVER
from bpmsched.solver.core.timelines import Timelines


@pytest.mark.parametrize("seed", range(5))
def test_a_timeline_agrees_with_a_count_for_each_unit_of_time(seed):
    draw, timelines, loads, booked = random.Random(seed), Timelines(1), [0] * 300, []
    for _ in range(200):
        if booked and draw.random() < 0.4:
            start, end, amount = booked.pop(draw.randrange(len(booked)))
            amount = -amount
        else:
            start, amount = draw.randrange(200), draw.randint(1, 2)
            booked.append((start, end := start + draw.randint(1, 20), amount))
        timelines.book(0, start, end, amount)
        loads[start:end] = [load + amount for load in loads[start:end]]
        time, length, most = draw.randrange(200), draw.randint(1, 30), draw.randint(0, 5)
        over = [each for each in range(time, time + length) if loads[each] > most]
        first_fit = next(each for each in range(time, 300) if max(loads[each : each + length]) <= most)
        assert timelines.fit(0, time, length, most, NEVER) == first_fit
        assert timelines.peak(0, time, time + length) == max(loads[time : time + length])
        assert timelines.first_excess(0, time, time + length, most) == min(over, default=NEVER)
        assert timelines.past_excess(0, time, time + length, most) >= max(over, default=time - 1) + 1


def test_work_without_a_gap_is_one_step_and_leaves_no_trace():
    timelines = Timelines(1)
    for start in (5, 15, 10):
        timelines.book(0, start, start + 5, 1)
    assert timelines.next_change(0, 5) == 20
    timelines.book(0, 5, 20, -1)
    assert timelines.next_change(0, 0) == NEVER
