"""A proof covers all the time in which a plan could lie, and no more than it must."""

import re

import pytest

import bpmsched
from tests.support.building import SAMPLES, bpmn, load, plan_for, solve_on

CLINIC = (SAMPLES / "clinic/resources.xml").read_text()
NEEDS = '<process><activity ref="A" pausable="false"><needs set="x"/></activity></process>'


@pytest.mark.parametrize(("hours", "status", "makespan"), [(9, "optimal", 655), (10, "infeasible", None)])
def test_work_may_fit_only_the_night_in_which_the_clocks_go_back(tmp_path, hours, status, makespan):
    time = '<time unit="hour" start="2027-10-04T00:00" zone="Europe/Vienna"/>'
    nights = '<calendar id="n"><work days="Sat" from="22:00" to="06:00"/></calendar>'
    nights += '<resource id="x" calendar="n"/>'
    plan = plan_for(tmp_path, bpmn(f"A:{hours}"), time + nights + NEEDS)
    assert (plan.status, plan.makespan) == (status, makespan)


def clinic(folder, rules, **options):
    """The junior doctor is away for longer than we plan."""
    text = re.sub('(id="junior".*?<off from="[^"]+") to="[^"]+"', r'\1 to="2099-12-31"', CLINIC)
    assert "2099" in text
    (folder / "resources.xml").write_text(re.sub("<due .*/>", rules, text))
    problem = bpmsched.load(SAMPLES / "clinic/visit.bpmn", resources=folder / "resources.xml", **options)
    return bpmsched.solve(problem, time_limit=120)


@pytest.mark.parametrize("instances", [1, 200])
def test_a_deadline_that_is_too_early_is_proved_so_however_far_the_horizon(tmp_path, instances):
    plan = clinic(tmp_path, '<ends latest="2027-03-22T08:00" instance="1"/>', instances=instances)
    assert plan.status == "infeasible"
    assert "no later than 60" in plan.conflict[0]


def test_due_dates_bound_the_proof_of_a_later_objective(tmp_path):
    assert clinic(tmp_path, '<due at="2027-04-02"/>', instances=2).status == "optimal"


@pytest.mark.parametrize(("bound", "values"), [("strictly", [18, 8]), ("earliest", [6, 11])])
def test_pausable_work_without_time_off_keeps_a_bound_on_its_end(tmp_path, time, bound, values):
    """Both must end at 8, so one takes the dear oven. If they may end later, the cheap one does both."""
    ovens = '<resource id="small" cost="1"/><resource id="big" cost="5"/>'
    bake = f'<activity ref="A" pausable="true"><needs set="all"/><ends {bound}="8"/></activity>'
    problem = load(
        tmp_path,
        bpmn("A:3"),
        f'{ovens}<process instances="2">{bake}</process>',
        minimize=["cost", "makespan"],
    )
    plan = solve_on(problem, time)
    assert (plan.status, list(plan.objectives.values())) == ("optimal", values)
