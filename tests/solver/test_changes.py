"""The objective `changes` and the frozen period."""

from dataclasses import replace

from bpmsched.exporters.verdict import verdict
from tests.support.building import bpmn, plan_for

MODEL = bpmn("A:2 > B:3 > C:1")
NEEDS = (
    "<process>"
    + "".join(f'<activity ref="{key}"><needs set="all"/></activity>' for key in "ABC")
    + "</process>"
)
ANN = '<resource id="ann"/>'


def starts(plan):
    return [entry.start for entry in plan.activities]


def put_off(plan, by):
    entries = (replace(entry, start=entry.start + by, end=entry.end + by) for entry in plan.activities)
    return replace(plan, activities=tuple(entries))


def test_changes_rank_where_they_are_named(tmp_path):
    """The earlier plan idles for 4. To end at 6 instead of 10, all three must move."""
    earlier = put_off(plan_for(tmp_path, MODEL, ANN + NEEDS), 4)
    for minimize, values in [
        (["changes", "makespan"], {"changes": 0, "makespan": 10}),
        (["makespan", "changes"], {"makespan": 6, "changes": 3}),
        (["makespan"], {"makespan": 6}),
    ]:
        plan = plan_for(tmp_path, MODEL, ANN + NEEDS, earlier=earlier, minimize=minimize)
        assert (plan.status, plan.objectives, plan.proved) == ("optimal", values, tuple(minimize))


def test_changes_without_an_earlier_plan_are_0_with_a_warning(tmp_path):
    for minimize in (["changes"], ["changes", "makespan"]):
        plan = plan_for(tmp_path, MODEL, ANN + NEEDS, minimize=minimize)
        assert (plan.status, plan.objectives["changes"], starts(plan)) == ("optimal", 0, [0, 2, 5])
        assert any("no earlier plan" in sentence for sentence in plan.assumptions)


def test_the_verdict_says_that_the_changes_are_not_proved(tmp_path):
    plan = replace(plan_for(tmp_path, MODEL, ANN + NEEDS), status="feasible")
    assert "proved best in makespan, but not in changes" in verdict(plan)
