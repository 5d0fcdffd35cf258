import json
from dataclasses import replace

import pytest

import bpmsched
from bpmsched.facts.writing import paper_facts
from bpmsched.unfolding import unfolded
from tests.support.building import CASES, SAMPLES, bpmn, load, plan_for, run, solve_on

FLOW = CASES / "flow"
ANN = '<resource id="ann" calendar="c"/>'
NEEDS_ANN = '<process><activity ref="A"><needs set="ann"/></activity></process>'


@pytest.mark.parametrize(
    ("resources", "makespan", "ends"), [("office-hours", 4440, "12:00"), ("office-pausable", 4320, "10:00")]
)
def test_office(tmp_path, resources, makespan, ends):
    """Review ends on Monday, after the clocks have gone forward."""
    inputs = (FLOW / "office.bpmn", "-r", FLOW / f"{resources}.xml")
    run("solve", *inputs, "-o", tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert (plan["status"], plan["makespan"], plan["activities"][-1]["end_at"]) == (
        "optimal",
        makespan,
        f"2027-03-29T{ends}:00+02:00",
    )
    assert run("check", tmp_path / "plan.json", *inputs).returncode == 0
    problem = bpmsched.load(inputs[0], resources=inputs[2])
    assert bpmsched.solve(load(tmp_path, paper_facts(problem, unfolded(problem)))).makespan == makespan


@pytest.mark.parametrize(
    ("zone", "saturday", "hours"),
    [
        ("Europe/Vienna", "03-27", 23),
        ("Europe/Vienna", "10-30", 25),
        ("America/New_York", "03-13", 23),
        ("America/New_York", "11-06", 25),
    ],
)
def test_a_day_across_a_clock_change(tmp_path, zone, saturday, hours):
    """From noon on Saturday, Ann's first shift starts at noon on Sunday."""
    time = f'<time unit="hour" start="2027-{saturday}T12:00" zone="{zone}"/>'
    calendar = '<calendar id="c"><work days="Sun" from="12:00" to="14:00"/></calendar>'
    assert plan_for(tmp_path, bpmn("A:1"), time + calendar + ANN + NEEDS_ANN).activities[0].start == hours


def test_work_that_fits_no_night_shift_pauses_and_skips_the_holiday(tmp_path, time):
    """The holiday cuts Monday's shift at midnight, and Tuesday's resumes when it is over."""
    calendar = (
        '<calendar id="c"><work days="Mon-Fri" from="22:00" to="06:00"/><off from="2027-01-05"/></calendar>'
    )
    problem = load(tmp_path, bpmn("A:9"), f'<time unit="hour" start="2027-01-04"/>{calendar}{ANN}{NEEDS_ANN}')
    plan = solve_on(problem, time)
    assert plan.activities[0].stretches == ((22, 24), (48, 54), (70, 71))
    dawdling = replace(plan.activities[0], end=72, stretches=((22, 24), (48, 54), (71, 72)))
    assert "is paused at 70" in bpmsched.check(replace(plan, activities=(dawdling,)), problem)[0]


@pytest.mark.parametrize(
    ("objectives", "values"),
    [
        ("cost makespan", [187.5, 5]),
        ("makespan cost", [3, 212.5]),
        ("resources", [1]),
        ("balance", [3]),
        ("tardiness", [3]),
    ],
)
def test_objectives(tmp_path, time, objectives, values):
    """Ann costs 37.50 and Bob 50. The case is due at 1 with weight 1.5, and cannot end before 3."""
    staff = '<resource id="ann" cost="37.50"/><resource id="bob" cost="50"/>'
    needs = "".join(f'<activity ref="{key}"><needs set="all"/></activity>' for key in "AB")
    problem = load(
        tmp_path,
        bpmn("A:2; B:3"),
        f'{staff}<process>{needs}<due at="1" weight="1.5"/></process>',
        minimize=objectives.split(),
    )
    plan = solve_on(problem, time)
    assert (plan.status, list(plan.objectives.values())) == ("optimal", values)


def test_every_spaces_the_cases(tmp_path):
    assert plan_for(tmp_path, bpmn("A:1"), '<process instances="3" every="10"/>').makespan == 21


def test_the_clinic_gets_a_plan_for_all_its_cases():
    problem = bpmsched.load(SAMPLES / "clinic/visit.bpmn", resources=SAMPLES / "clinic/resources.xml")
    from bpmsched.solver.search.run import find_plan
    from bpmsched.solver.settings import Search

    plan = find_plan(problem, unfolded(problem), Search(60, any_plan=True))
    assert (len(plan.activities), bpmsched.check(plan, problem)) == (100, [])
