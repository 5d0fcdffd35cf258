"""What a dispatcher does with each rule, and what following a plan does."""

from dataclasses import replace

import pytest

import bpmsched
from bpmsched.model.distributions import uniform
from bpmsched.simulation import simulated
from tests.support.building import bpmn, load
from tests.support.simulating import compare_with_a_plan

TURN = bpmn("start > Turn:4 > end")
LATHE = '<resource id="lathe"/><process><activity ref="Turn"><needs set="lathe"/></activity></process>'
DAYS = """<time unit="hour" start="2027-01-04T00:00"/>
<calendar id="day"><work days="mon-fri" from="08:00" to="16:00"/></calendar>"""


def ends(problem, **options):
    return [case.end for case in simulated(problem, **options).cases]


def varied(problem, key, distribution):
    [process] = problem.processes
    activities = {**process.activities, key: replace(process.activities[key], distribution=distribution)}
    return replace(problem, processes=(replace(process, activities=activities),))


def test_the_policy_orders_those_who_wait(tmp_path):
    """Nobody waits for the urgent case c, which is not there yet when a starts."""
    cases = [
        {"case": name, "release": at, "due": due}
        for name, at, due in (("a", 0, 20), ("b", 1, 20), ("c", 2, 8))
    ]
    problem = load(tmp_path, TURN, LATHE, cases=cases)
    assert (ends(problem), ends(problem, policy="due")) == ([4, 8, 12], [4, 12, 8])
    assert [case.on_time for case in simulated(problem).cases] == [1, 1, 0]


def test_branches_and_rounds_are_drawn(tmp_path):
    """Work is done 1 / (1 - 0.6) times, and a fifth of the cases are audited."""
    model = bpmn("start > xor1 > Work:1 > xor2 > xor3 > end; xor2 > xor1; xor3 > Audit:1 > end")
    chances = '<branch flow="xor2_xor1" probability="0.6"/><branch flow="xor3_Audit" probability="0.2"/>'
    result = simulated(load(tmp_path, model, f"<process>{chances}</process>", instances=20), runs=200)
    assert result.activities.low < 2.5 + 0.2 < result.activities.high < 2.85


def test_changeovers_and_batches(tmp_path):
    """The first two gears share a load. The shaft came before the third, so there are two changeovers."""
    rules = '<batch set="lathe" size="2" by="part"/><changeover set="lathe" by="part" time="3"/>'
    cases = [{"case": str(nth), "part": part} for nth, part in enumerate(("gear", "shaft", "gear", "gear"))]
    assert ends(load(tmp_path, TURN, LATHE + rules, cases=cases)) == [4, 11, 4, 18]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("", [12, 16, 36]),
        ('<cap set="lathe" work="7" per="day"/>', [12, 36, 60]),
        ('<rest set="lathe" length="1" from="12:00" to="14:00"/>', [12, 36, 60]),
    ],
)
def test_work_starts_only_where_it_is_expected_to_fit(tmp_path, rule, expected):
    resources = DAYS + LATHE.replace('id="lathe"', 'id="lathe" calendar="day"') + rule
    assert ends(load(tmp_path, TURN, resources, instances=3)) == expected


def test_overtime_and_a_missed_lag_are_counted(tmp_path):
    """Mixing starts at 12:00 and takes 2 to 6 hours, so half of the time it runs past the shift."""
    resources = f"""{DAYS}<resource id="ann" calendar="day"/><process><lag from="Mix" to="Pour" at-most="1"/>
    <activity ref="Mix"><needs set="ann"/><starts earliest="12"/></activity>
    <activity ref="Pour"><needs set="ann"/></activity></process>"""
    problem = varied(load(tmp_path, bpmn("start > Mix:4 > Pour:1 > end"), resources), "Mix", uniform(2, 6))
    overtime, lag = simulated(problem, runs=400).rules
    assert "time off" in overtime.rule
    assert overtime.runs == pytest.approx(0.5, abs=0.06)
    assert '"Pour" must start at most 1 hour after "Mix" ends' in lag.rule
    assert lag.share == pytest.approx(0.75, abs=0.06)


def test_fewer_cases_are_let_in_where_they_would_wait_for_each_other(tmp_path):
    """Each holds one of two benches, and then needs the other too."""
    resources = """<resource id="bench" count="2"/><process instances="2">
    <activity ref="Set"><needs set="bench" until="caseEnd"/></activity>
    <activity ref="Test"><needs set="bench"/></activity></process>"""
    result = simulated(load(tmp_path, bpmn("start > Set:1 > Test:2 > end"), resources))
    assert [case.end for case in result.cases] == [3, 6]
    assert "waited for each other" in result.assumptions[-1]


def test_a_case_without_stock_never_ends(tmp_path):
    resources = (
        '<stock id="bar" amount="1"/><process><activity ref="Turn"><takes set="bar"/></activity></process>'
    )
    result = simulated(load(tmp_path, TURN, resources, instances=2))
    assert (result.unfinished.mean, result.flowtime.mean) == (0.5, 4)
    assert "never end" in result.assumptions[-1]


def test_a_plan_slips_but_never_gains(tmp_path):
    """The second order starts at 4, or when the first is done: at 4.5 on average, and takes 4."""
    problem = varied(load(tmp_path, TURN, LATHE, instances=2), "Turn", uniform(2, 6))
    result = simulated(problem, plan=bpmsched.solve(problem, threads=1), runs=1000)
    assert result.makespan.low < 8.5 < result.makespan.high < 8.7


def test_random_problems_agree_with_their_plans():
    assert (
        sum(map(compare_with_a_plan, range(0, 24, 4))) + compare_with_a_plan(1) + compare_with_a_plan(5) > 3
    )


def test_activities_that_are_bound_to_one_agree_with_each_other():
    """Bob has been idle longer, but only Ann, who did Cut, could then do Sew for both."""
    model = bpmsched.Builder().resource("Ann", "Tailor").resource("Bob", "Tailor")
    for name, after in ("Cut", ()), ("Pin", "Cut"), ("Sew", "Pin"):
        model.activity(name, 2, after=after, needs="Tailor")
    assert simulated(bpmsched.load(model.bind("Cut", "Sew").bind("Pin", "Sew"))).rules == ()


def test_whoever_finds_no_turn_to_rest_never_works(tmp_path):
    """The window holds one rest. So one lathe does both cases, each in a morning."""
    resources = f"""{DAYS}<resource id="lathe" count="2" calendar="day"/>
    <rest set="lathe" length="1 h" from="12:00" to="13:00" at-once="1"/>
    <process instances="2"><activity ref="Turn"><needs set="lathe"/></activity></process>"""
    result = simulated(load(tmp_path, TURN, resources))
    assert [case.end for case in result.cases] == [12, 36]
    assert any(each.endswith("never work: lathe#2.") for each in result.assumptions)
