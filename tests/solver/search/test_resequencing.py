"""Annealing on the machines' sequences, with all turns left to it."""

import random
from dataclasses import replace

import pytest

import bpmsched
from benchmarks.batch_peer import solve_batch_shop
from benchmarks.batch_shops import BatchShop, Lot, read_batch_shop, write_batch_shop
from bpmsched.solver.core import IS_COMPILED
from bpmsched.solver.search.operators import CriticalSwaps, Turn
from bpmsched.solver.search.resequencing import Resequencing
from tests.support.building import bpmn, first_plan, load
from tests.support.random_rules import KINDS, ruled_crowd
from tests.support.searching import Bench

needs_speed = pytest.mark.skipif(not IS_COMPILED, reason="it takes minutes without the compiled core")


def loaded(shop, folder):
    net, resources = write_batch_shop(shop, folder)
    return bpmsched.load(net, resources=resources)


def random_shop(seed, lots):
    draw = random.Random(seed)
    return BatchShop(
        lots=[
            Lot(draw.randint(0, 20), draw.randint(1, 5), draw.choices(range(3), k=draw.randint(1, 2)))
            for _ in range(lots)
        ],
        batch_sizes=[1, 2, 3],
        durations=[{machine: draw.randint(3, 20) for machine in draw.sample(range(3), 2)} for _ in range(3)],
        changeovers=[[draw.randint(1, 9) * (one != other) for other in range(3)] for one in range(3)],
    )


def annealed(bench, objective, turns=20, work=1000):
    """The values after one annealing, as the search would run it."""
    operator = Resequencing(bench.search.core)
    for turn in range(turns):
        operator.step(Turn(objective, work, turn / turns, 1, turns * work, is_last_round=True, epoch=1))
        bench.search.offer_best()
    return bench.checked()


def test_an_oven_waits_for_the_second_lot(tmp_path):
    """Both end at 11, and the third after a changeover of 2 at 23. Without waiting: 10, 20 and 32."""
    shop = read_batch_shop("3 1 2\nTWC\n0 0 3 1 0\n1 0 3 1 0\n0 0 1 1 1\n2\n1 0 10\n1 0 10\n0 2\n5 0\n")
    [flowtime] = annealed(Bench(loaded(shop, tmp_path)), "flowtime", work=30)
    assert flowtime + shop.weighted_releases == 3 * 11 + 3 * 11 + 23 == solve_batch_shop(shop, 60).value


@needs_speed
@pytest.mark.parametrize("seed", range(3))
def test_small_shops_reach_their_optimum(tmp_path, seed):
    shop = random_shop(seed, lots=6)
    best = solve_batch_shop(shop, 60)
    assert best.proved
    assert annealed(Bench(loaded(shop, tmp_path)), "flowtime") == (best.value - shop.weighted_releases,)


@needs_speed
@pytest.mark.parametrize(
    ("objective", "least"), [("makespan", 58), ("completion", 4 * (7 + 14 + 31 + 58)), ("late", 8)]
)
def test_a_batch_takes_as_long_as_its_longest_member(tmp_path, objective, least):
    """Four of each length fill a batch, with one loader for all, so the oven needs 5 + 7 + 17 + 27.

    Each order then cools for 2. Only two batches can be done by 14.
    """
    cases = "".join(
        f'<case id="c{n}" due="14"><duration activity="A" value="{(27, 5, 17, 7)[n % 4]}"/></case>'
        for n in range(16)
    )
    rules = (
        '<resource id="oven"/><resource id="loader"/><resource id="rack" count="4"/>'
        '<batch set="oven" size="4"/><batch set="loader" size="4"/><process>'
        '<activity ref="A"><needs set="loader"/><needs set="oven"/></activity>'
        f'<activity ref="B"><needs set="rack"/></activity>{cases}</process>'
    )
    problem = load(tmp_path, bpmn("A:1 > B:2"), rules, minimize=objective)
    assert annealed(Bench(problem), objective) == (least,)


@needs_speed
def test_it_keeps_every_rule_that_it_does_not_see():
    improved = 0
    for seed in range(20):
        problem = ruled_crowd(seed, KINDS if seed % 2 else ("changeover", "batch"), 12, named=False)
        bench = Bench(replace(problem, objectives=("flowtime",)))
        if first := bench.only(Resequencing).incumbent.values:
            improved += bench.run(4, work=200) < first
    assert improved > 1


@pytest.mark.parametrize("frozen_for", [0, 15])
def test_running_and_frozen_batches_stay_while_the_rest_improves(tmp_path, frozen_for):
    problem = loaded(random_shop(4, lots=24), tmp_path)
    earlier = first_plan(problem).activities
    later = replace(problem, earlier=earlier, now=20, frozen_until=frozen_for and 20 + frozen_for)
    bench = Bench(later)
    first = dict(zip(bench.instance.objectives, bench.incumbent.values, strict=True))
    last = dict(zip(bench.instance.objectives, annealed(bench, "flowtime", work=100), strict=True))
    assert last["flowtime"] < first["flowtime"]
    assert last.get("frozen", 0) == 0


def test_it_takes_the_turns_of_the_swaps_only_where_there_is_grouping(tmp_path):
    def promises(problem):
        core = Bench(problem).search.core
        turn = Turn("flowtime", 1, 0.5, 1, 1, is_last_round=False, epoch=1)
        return Resequencing(core).promise(turn), CriticalSwaps(core).promise(turn)

    problem = loaded(random_shop(0, lots=6), tmp_path)
    own, swaps = promises(problem)
    assert own > 100 * swaps
    own, swaps = promises(replace(problem, rules=()))
    assert own == 0 < swaps
