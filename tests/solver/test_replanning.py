from dataclasses import replace

import pytest

from tests.support.building import SAMPLES, bpmn, plan_for, run

MODEL = bpmn("A:2 > B:3 > C:1; D:1")
NEEDS = (
    "<process>"
    + "".join(f'<activity ref="{key}"><needs set="all"/></activity>' for key in "ABC")
    + "</process>"
)
ANN, BOB = '<resource id="ann"/>', '<resource id="bob"/>'


def edited(plan, **changes):
    return replace(
        plan, activities=tuple(replace(entry, **changes.get(entry.activity, {})) for entry in plan.activities)
    )


def times(plan):
    return {entry.activity: (entry.start, entry.end, *entry.resources) for entry in plan.activities}


def test_what_started_stays_though_it_ran_late_and_its_resource_left(tmp_path):
    """Ann's A lasts until 4 instead of 2, so Bob does the rest from then."""
    earlier = edited(plan_for(tmp_path, MODEL, ANN + NEEDS), A={"end": 4})
    plan = plan_for(tmp_path, MODEL, BOB + NEEDS, earlier=earlier, now=1)
    assert times(plan) == {"A": (0, 4, "ann"), "D": (0, 1), "B": (4, 7, "bob"), "C": (7, 8, "bob")}


def test_an_equally_good_edit_is_kept_and_a_worse_one_undone(tmp_path):
    """D may as well start at 4, and Bob may as well do B. Only C's delay costs time."""
    earlier = edited(
        plan_for(tmp_path, MODEL, ANN + NEEDS),
        D={"start": 4, "end": 5},
        B={"resources": ("bob",)},
        C={"start": 9, "end": 10},
    )
    plan = times(plan_for(tmp_path, MODEL, ANN + BOB + NEEDS, earlier=earlier))
    assert (plan["A"], plan["B"], plan["C"][:2], plan["D"]) == ((0, 2, "ann"), (2, 5, "bob"), (5, 6), (4, 5))


def test_a_branch_that_has_started_stays_taken(tmp_path):
    model = bpmn("xor > A:1; xor > B:5 > C:1")
    earlier = plan_for(tmp_path, model, take=["xor_B"])
    assert times(plan_for(tmp_path, model, earlier=earlier, now=1)) == {"B": (0, 5), "C": (5, 6)}


def test_added_cases_start_no_earlier_than_now_and_check_agrees(tmp_path):
    model = SAMPLES / "first/order.bpmn"
    run("solve", model, "-o", tmp_path / "old.json")
    done = run(
        "solve",
        model,
        "--from",
        tmp_path / "old.json",
        "--now",
        "2h",
        "--instances",
        2,
        "-o",
        tmp_path / "new.json",
    )
    assert "5 activities changed: 5 new." in done.stdout
    assert "makespan 210 minutes, proved" in done.stdout
    assert run("check", tmp_path / "new.json", model).returncode == 0


def test_with_now_alone_nothing_has_started(tmp_path):
    assert times(plan_for(tmp_path, MODEL, now=3))["A"] == (3, 5)


@pytest.mark.parametrize("now", [38, 45, 60])
def test_a_hold_that_has_ended_is_in_nobodys_way(tmp_path, now):
    """Each case has the bed for 35, so a third can have it from 70, and ends 55 later."""
    model = bpmn("A:5 > B:30 > C:20")
    rules = (
        '<resource id="bed"/><process><activity ref="A"><blocks set="bed" until="C"/></activity></process>'
    )
    earlier = plan_for(tmp_path, model, rules, instances=2)
    plan = plan_for(tmp_path, model, rules, instances=3, earlier=earlier, now=now)
    assert (plan.status, plan.makespan) == ("optimal", 125)
