"""Places with a capacity, and transitions with a single server."""

import random

import pytest

from bpmsched import InputError
from tests.support.building import plan_for, pnml


def limited(arcs, marking, capacities, times, single=""):
    """`times` makes transitions timed as in PIPE. Those in `single` have one server."""
    model = pnml(arcs, marking)
    for place, count in capacities.items():
        model = model.replace(f'<place id="{place}">', f'<place id="{place}" capacity="{count}">')
    for key, time in times.items():
        labels = {"timed": "true", "rate": 1 / time, "infiniteServer": str(key not in single).lower()}
        inner = "".join(f"<{name}><value>{value}</value></{name}>" for name, value in labels.items())
        model = model.replace(f'<transition id="{key}">', f'<transition id="{key}">{inner}')
    return model


LINE = "i > A > m > B > o"
TIMES = {"A": 2, "B": 5}


@pytest.mark.parametrize(
    ("capacities", "single", "makespan", "status"),
    [
        ({}, "", 7, "optimal"),
        ({"m": 3}, "", 7, "optimal"),
        # B works without a break from 2 on.
        ({}, "AB", 17, "feasible"),
        ({"m": 2}, "AB", 17, "feasible"),
        # A starts only when B has emptied the place.
        ({"m": 1}, "", 21, "feasible"),
        ({"m": 2}, "", 14, "feasible"),
    ],
)
def test_three_tokens_on_a_line(tmp_path, capacities, single, makespan, status):
    plan = plan_for(tmp_path, limited(LINE, "i i i", capacities, TIMES, single))
    assert (plan.makespan, plan.status) == (makespan, status)


def test_limits_that_the_flow_keeps_leave_the_proof(tmp_path):
    """The one token goes round twice, and takes the quicker of B and C each time: 3 * (2 + 1) + 2 + 1."""
    model = limited("i > A > m > B:1 > n > R:1 > i; m > C:9 > n > D:1 > o", "i", {"m": 1}, {"A": 2}, "A")
    plan = plan_for(tmp_path, model, '<process><repeat flow="R" times="2"/></process>')
    assert (plan.makespan, plan.status) == (12, "optimal")


def test_a_capacity_beside_an_inhibitor(tmp_path):
    model = limited(LINE, "i i i", {"m": 1}, TIMES).replace(
        "</page>", '<place id="x"/><arc source="x" target="B" type="inhibitor"/></page>'
    )
    assert plan_for(tmp_path, model).makespan == 21


def test_rates_are_still_dealt_under_a_single_server(tmp_path):
    """A is three times as fast as B, so it gets three of the four tokens, one after the other."""
    plan = plan_for(tmp_path, limited("i > A > o; i > B > o", "i i i i", {}, {"A": 2, "B": 6}, "AB"))
    assert (sorted(entry.name for entry in plan.activities), plan.makespan) == (list("AAAB"), 6)


def test_a_capacity_that_no_run_keeps_is_refused(tmp_path):
    with pytest.raises(InputError, match='keeps the capacity of "o"'):
        plan_for(tmp_path, limited(LINE, "i i", {"o": 1}, TIMES))


@pytest.mark.parametrize("seed", range(12))
def test_no_moment_of_a_plan_passes_a_limit(tmp_path, seed):
    chance = random.Random(seed)
    places = {"a": ("AE", "B"), "b": ("AE", "C"), "c": ("B", "D"), "d": ("C", "D")}
    arcs = "i > A > a > B > c > D > o; A > b > C > d > D; i > E > a; E > b"
    capacities = {place: chance.randint(1, 3) for place in chance.sample(list(places), 2)}
    times, single = {key: chance.randint(1, 6) for key in "ABCDE"}, chance.sample("ABCDE", 2)
    model = limited(arcs, "i " * chance.randint(2, 4), capacities, times, single)
    plan = plan_for(tmp_path, model)
    for moment in range(plan.makespan):
        started = [entry.name for entry in plan.activities if entry.start <= moment]
        ended = [entry.name for entry in plan.activities if entry.end <= moment]
        assert all(started.count(key) - ended.count(key) <= 1 for key in single)
        for place, capacity in capacities.items():
            givers, taker = places[place]
            assert sum(map(started.count, givers)) - ended.count(taker) <= capacity
