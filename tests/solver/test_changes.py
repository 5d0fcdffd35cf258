"""The objective `changes` and the frozen period."""

from dataclasses import replace

import pytest

from bpmsched.exporters.verdict import verdict
from tests.support.building import bpmn, plan_for
from tests.support.disturbing import compare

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


def test_the_frozen_period_stays_though_all_could_be_sooner(tmp_path):
    """A was promised for 4 and B for 6. Only C, at 14, lies outside the period, and moves up to 9."""
    first = plan_for(tmp_path, MODEL, ANN + NEEDS)
    late = put_off(first, 4).activities[:2] + put_off(first, 9).activities[2:]
    plan = plan_for(tmp_path, MODEL, ANN + NEEDS, earlier=replace(first, activities=late), now=1, freeze=6)
    assert (plan.status, plan.objectives, starts(plan)) == ("optimal", {"makespan": 10}, [4, 6, 9])
    assert not any("frozen" in sentence for sentence in plan.assumptions)


@pytest.mark.parametrize(
    ("rule", "expected", "named"),
    [
        ('<break set="ann" from="9" to="11"/>', [4, 6, 11], "C of case 1"),
        ('<process><ends latest="9"/></process>', [0, 2, 5], "A of case 1"),
    ],
)
def test_frozen_work_gives_way_to_a_rule_with_a_warning(tmp_path, rule, expected, named):
    """Ann's absence moves only C. To end by 9, all must start sooner, and may then as well start at 0."""
    earlier = put_off(plan_for(tmp_path, MODEL, ANN + NEEDS), 4)
    plan = plan_for(tmp_path, MODEL, ANN + NEEDS + rule, earlier=earlier, now=0, freeze=20)
    assert (plan.status, starts(plan)) == ("optimal", expected)
    assert any("frozen period" in sentence and named in sentence for sentence in plan.assumptions)


def test_the_core_and_the_bounds_agree_with_clingo_on_random_problems():
    """`python -m tests.support.disturbing 0 1000` runs more."""
    assert [compare(seed) for seed in range(12)].count(True) >= 6
