"""Changeovers, batches, rests and caps, kept by the core alone."""

import pytest

import bpmsched
from bpmsched.solver.search.annealing import RuinAndRecreate
from tests.support.building import bpmn, first_plan, load
from tests.support.searching import Bench

TURN = bpmn("start > Turn:10 > end")
HOURS = '<time unit="hour" start="2027-01-04T00:00"/>'
DAY_SHIFT = HOURS + '<calendar id="day"><work days="mon-fri" from="08:00" to="16:00"/></calendar>'


def turning(products, rules, need='<needs set="lathe"/>', activity=""):
    cases = "".join(
        f'<case id="c{number}"><attribute name="product" value="{product}"/></case>'
        for number, product in enumerate(products)
    )
    return f'{rules}<process>{cases}<activity ref="Turn" {activity}>{need}</activity></process>'


def annealed(problem, turns=12):
    return Bench(problem).only(RuinAndRecreate).run(turns)


def checked_first_plan(problem):
    plan = first_plan(problem)
    assert bpmsched.check(plan, problem) == []
    return plan


def test_a_family_is_brought_together(tmp_path):
    """Twelve orders of 10, and two changeovers of 7 between the three products."""
    rules = '<resource id="lathe"/><changeover set="lathe" by="product" time="7"/>'
    assert annealed(load(tmp_path, TURN, turning("abc" * 4, rules), minimize="makespan")) == (134,)


def test_a_changeover_is_paid_and_takes_working_time(tmp_path):
    """The first order fills Monday up to 15:00. One hour of the changeover is left for Tuesday."""
    rules = (
        DAY_SHIFT
        + '<resource id="lathe" calendar="day" cost="10"/><changeover set="lathe" by="product" time="2"/>'
    )
    problem = load(tmp_path, TURN, turning("ab", rules, activity='duration="7"'), minimize="cost")
    plan = checked_first_plan(problem)
    assert [(each.start, each.end) for each in plan.changeovers] == [(15, 16), (32, 33)]
    assert plan.objectives == {"cost": 160}


def test_taking_out_the_step_between_two_families_is_a_fault(tmp_path):
    """From a to c takes 50 either way, but by way of b nothing. So b stays in the middle."""
    pairs = '<pair from="a" to="c" time="50"/><pair from="c" to="a" time="50"/>'
    rules = f'<resource id="lathe"/><changeover set="lathe" by="product">{pairs}</changeover>'
    assert annealed(load(tmp_path, TURN, turning("acacb", rules), minimize="completion")) == (150,)


def test_batches_are_filled_by_family(tmp_path):
    """Five of a and three of b are two loads and one, and each load is paid once."""
    rules = '<resource id="lathe" cost="1"/><batch set="lathe" size="3" by="product"/>'
    assert annealed(load(tmp_path, TURN, turning("abababaa", rules), minimize=["makespan", "cost"])) == (
        30,
        30,
    )


def test_long_work_shares_a_batch_with_long_work(tmp_path):
    """In pairs, 9 with 8 and 2 with 1 take 11. Any other pairing takes 17."""
    resources = """<resource id="oven"/><batch set="oven" size="2"/>
    <process><activity ref="Turn"><needs set="oven"/></activity></process>"""
    cases = [{"case": f"c{time}", "Turn": time} for time in (1, 9, 2, 8)]
    assert annealed(load(tmp_path, TURN, resources, cases=cases, minimize="makespan")) == (11,)


def test_an_oven_is_held_for_all_of_its_batch(tmp_path):
    """Two loads of 10. One worker unloads each in 1 + 1, and the oven is free as the second begins."""
    resources = """<resource id="oven"/><resource id="worker"/><batch set="oven" size="2"/>
    <process instances="4"><activity ref="Bake"><needs set="oven" until="Unload"/></activity>
    <activity ref="Unload"><needs set="worker"/></activity></process>"""
    assert annealed(load(tmp_path, bpmn("start > Bake:10 > Unload:1 > end"), resources)) == (23,)


def test_rests_in_turn_make_way_for_work(tmp_path):
    """Three nurses have 7 hours each beside their lunch, which is all the work there is."""
    rules = (
        DAY_SHIFT
        + """<resource id="lathe" count="3" calendar="day"/>
    <rest set="lathe" length="1" from="11:00" to="14:00" at-once="1"/>"""
    )
    plan = checked_first_plan(load(tmp_path, TURN, turning("a" * 21, rules, activity='duration="1"')))
    assert plan.makespan == 16
    assert [rest.start for rest in plan.rests] == [11, 12, 13]


def test_pausable_work_pauses_for_a_rest_and_nothing_is_proved(tmp_path):
    """Seven hours on Monday and three on Tuesday, where it is done before the rest that it is owed."""
    rules = (
        DAY_SHIFT
        + '<resource id="lathe" calendar="day"/><rest set="lathe" length="1" from="11:00" to="14:00"/>'
    )
    problem = load(tmp_path, TURN, turning("a", rules, activity='pausable="true"'))
    plan = bpmsched.solve(problem, threads=1)
    assert plan.activities[0].stretches == ((8, 11), (12, 16), (32, 35))
    assert ([rest.start for rest in plan.rests], plan.status) == ([11, 35], "feasible")


@pytest.mark.parametrize(("per", "makespan"), [("day", 50), ("week", 338)])
def test_a_cap_is_split_at_the_edge_of_its_period(tmp_path, per, makespan):
    """Three orders of 4 with 5 to a period: the second and the third each reach into the next one."""
    rules = HOURS + f'<resource id="lathe"/><cap set="lathe" work="5" per="{per}"/>'
    problem = load(tmp_path, TURN, turning("aaa", rules, activity='duration="4"'), minimize="makespan")
    assert checked_first_plan(problem).makespan == makespan
