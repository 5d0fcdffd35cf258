"""The core alone on replannings that are too large for a proof."""

from dataclasses import replace

import pytest

from bpmsched.solver.search.annealing import RuinAndRecreate
from bpmsched.solver.search.operators import Turn
from tests.support.building import bpmn, first_plan, load
from tests.support.searching import Bench

WARD = bpmn("Admit:1 > Prepare:2 > Treat:5")
BEDS = """<resource id="bed" count="3"/><resource id="kit" count="2"/><resource id="doc" count="2"/>
<stock id="left" amount="2"><role>linen</role></stock><stock id="right" amount="2"><role>linen</role></stock>
<process><activity ref="Admit"><blocks set="bed" until="caseEnd"/><takes set="linen"/></activity>
<activity ref="Prepare"><needs set="kit" until="Treat"/></activity>
<activity ref="Treat"><needs set="doc"/><gives set="linen"/></activity>
<bind set="linen"><activity ref="Admit"/><activity ref="Treat"/></bind></process>"""


@pytest.mark.parametrize("now", [0, 9, 20])
def test_the_repair_keeps_holds_and_stocks_and_adds_a_case(tmp_path, now):
    earlier = first_plan(load(tmp_path, WARD, BEDS, instances=40))
    problem = load(tmp_path, WARD, BEDS, instances=41, earlier=earlier, now=now, minimize=["changes"])
    assert Bench(problem).checked() == (0,)


def test_two_people_swap_so_that_nobody_is_late(tmp_path):
    """All is due as planned, and Ann is away for the last unit of a long task.

    Bob's task at that time is short enough for her, so two changes do.
    """
    model = bpmn("Long:4 > Next:4; Short:3")
    staff = '<resource id="ann"><role>staff</role></resource><resource id="bob"><role>staff</role></resource>'
    needs = "".join(
        f'<activity ref="{key}"><needs set="staff"/></activity>' for key in ("Long", "Next", "Short")
    )
    dues = "".join(
        f'<starts earliest="{8 * case - 8}" instance="{case}"/><due at="{8 * case}" instance="{case}"/>'
        for case in range(1, 31)
    )
    rules = f'{staff}<process instances="30">{needs}{dues}</process><minimize>tardiness</minimize>'
    first = first_plan(load(tmp_path, model, rules))
    places = {"Long": (0, 4, "ann"), "Next": (4, 8, "ann"), "Short": (0, 3, "bob")}
    entries = []
    for entry in first.activities:
        (start, end, who), shift = places[entry.activity], 8 * (entry.instance - 1)
        entries.append(replace(entry, start=start + shift, end=end + shift, resources=(who,)))
    away = '<break set="ann" from="83" to="84"/>'
    bench = Bench(load(tmp_path, model, rules + away, earlier=replace(first, activities=tuple(entries))))
    assert bench.run(turns=30, work=600) == (0, 2)


def test_a_horizon_rolls_around_running_and_frozen_work(tmp_path):
    """The horizon's plan is judged on its own, so the best plan is forgotten once it has begun."""
    earlier = first_plan(load(tmp_path, WARD, BEDS, instances=110))
    problem = load(tmp_path, WARD, BEDS, instances=111, earlier=earlier, now=9, freeze=10)
    bench = Bench(problem)
    core, operator = bench.search.core, bench.search.accounts[0].operator
    assert isinstance(operator, RuinAndRecreate)
    for tenth in range(10):
        operator.step(Turn("makespan", 60, tenth / 10, 1, 100_000, is_last_round=False, epoch=1))
        if tenth == 0:
            core.best.replace(core.best.snapshot(), [1] * len(core.objectives))
            bench.incumbent.best = None
            assert operator._rolling
    bench.search.offer_best()
    assert bench.checked()[0] == 0
