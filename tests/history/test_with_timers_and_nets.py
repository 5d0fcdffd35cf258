"""The past beside timers, and beside nets of which only one order is planned."""

import pytest

import bpmsched
from bpmsched.exporters.present import states
from tests.history.test_reality import said, times
from tests.support.building import bpmn, load, pnml
from tests.support.events import boundary, sub

REVIEW = "start > Review:6 > File:1 > end; late > Chase:2 > end2"
TWO_CLERKS = """<resource id="clerk" count="2"/><process><activity ref="A"><needs set="clerk"/></activity>
<activity ref="B"><needs set="clerk"/></activity>{}</process>"""


def replanned(folder, model, now, *rows, resources=None):
    """The plan is valid by its own file too, with and without the progress."""
    columns = ("activity", "start", "end", "resource", "remaining")
    progress = [dict(zip(columns, row, strict=False)) for row in rows]
    problem = load(folder, model, resources, now=now, progress=progress)
    plan = bpmsched.solve(problem, threads=1)
    [file] = bpmsched.export(plan, problem, folder / "plan.csv")
    assert bpmsched.check(file, problem) == bpmsched.check(file, load(folder, model, resources)) == []
    return plan


@pytest.mark.parametrize(("now", "end"), [(1, 3), (4, 4)])
def test_running_work_ends_when_its_timer_fires_but_not_before_now(tmp_path, now, end):
    plan = replanned(tmp_path, bpmn(REVIEW, boundary("late:3", "Review")), now, ("Review", 0))
    assert times(plan) == [("Review", 0, end), ("Chase", end, end + 2)]


def test_paused_work_is_cut_short_by_the_time_worked(tmp_path):
    """Of its 3 units, one lies before the break and two after it."""
    rules = """<resource id="ann"/><break set="ann" from="1" to="2"/>
    <process><activity ref="Review" pausable="true"><needs set="ann"/></activity></process>"""
    plan = replanned(tmp_path, bpmn(REVIEW, boundary("late:3", "Review")), 3, ("Review", 0), resources=rules)
    assert plan.activities[0].stretches == ((0, 1), (2, 4))


@pytest.mark.parametrize("interrupts", [True, False])
def test_work_that_has_beaten_its_timer_needs_no_handler(tmp_path, interrupts):
    model = bpmn(REVIEW, boundary("late:3", "Review", interrupts=interrupts))
    assert times(replanned(tmp_path, model, 2, ("Review", 0, 2))) == [("Review", 0, 2), ("File", 2, 3)]


def test_work_that_ends_with_its_timer_was_interrupted(tmp_path):
    plan = replanned(tmp_path, bpmn(REVIEW, boundary("late:3", "Review")), 3, ("Review", 0, 3))
    assert times(plan) == [("Review", 0, 3), ("Chase", 3, 5)]


def test_a_timer_that_was_ignored_is_named_and_the_model_is_not_blamed(tmp_path):
    plan = replanned(tmp_path, bpmn(REVIEW, boundary("late:3", "Review")), 6, ("Review", 0, 6), ("File", 6))
    assert times(plan) == [("Review", 0, 6), ("File", 6, 7)]
    assert "has not gone as the durations say" in said(plan)
    assert "no run completes" not in said(plan)


def test_a_timer_still_ends_a_sub_process_in_which_more_has_begun_than_was_planned(tmp_path):
    extra = sub("S", "start1 > B:2 > C:4 > E:1 > end1") + boundary("late:3", "S")
    plan = replanned(
        tmp_path, bpmn("start > S > D:1 > end; late > H:2 > end2", extra), 2, ("B", 0, 2), ("C", 2)
    )
    assert [entry.name for entry in plan.activities] == ["B", "C", "H"]


A_MONTH = bpmn(
    "start > Ship:1 > wait > Bill:1 > end",
    '<intermediateCatchEvent id="wait"><timerEventDefinition><timeDuration>P1M</timeDuration>'
    "</timerEventDefinition></intermediateCatchEvent>",
)
FEBRUARY = '<time unit="day" start="2027-02-01"/>'


def test_a_month_counts_from_the_reported_end(tmp_path):
    """February has 28 days. The next morning keeps that, and to bill then is in order."""
    plan = replanned(tmp_path, A_MONTH, 2, ("Ship", 0, 1), resources=FEBRUARY)
    again = bpmsched.solve(load(tmp_path, A_MONTH, FEBRUARY, earlier=plan, now=3), threads=1)
    assert times(plan) == times(again) == [("Ship", 0, 1), ("Bill", 29, 30)]
    billed = replanned(tmp_path, A_MONTH, 30, ("Ship", 0, 1), ("Bill", 29, 30), resources=FEBRUARY)
    assert "out of order" not in said(billed)


def test_a_plan_that_waits_for_the_longest_month_stays_while_it_comes_true(tmp_path):
    first = bpmsched.solve(load(tmp_path, A_MONTH, FEBRUARY), threads=1)
    progress = [{"activity": "Ship", "start": 0, "end": 1}]
    plan = bpmsched.solve(
        load(tmp_path, A_MONTH, FEBRUARY, earlier=first, progress=progress, now=2), threads=1
    )
    assert times(plan) == times(first) == [("Ship", 0, 1), ("Bill", 32, 33)]


def test_work_that_was_running_on_an_earlier_morning_is_shown_as_done_after_its_end(tmp_path):
    model = bpmn("start > A:2 > B:5 > end")
    plan = replanned(tmp_path, model, 1, ("A", 0))
    later = bpmsched.solve(load(tmp_path, model, earlier=plan, now=3), threads=1)
    assert (states(plan), states(later)) == (["running", ""], ["done", "running"])


SHARED_TOOL = pnml("i > A:2 > p > B:1 > o; j > C:2 > q > D:1 > r; m > A; B > m; m > C; D > m", "i j m")
SMALL_BUFFER = pnml("i > A:2 > p > B:1 > o; j > C:2 > p", "i j").replace(
    '<place id="p">', '<place id="p"><capacity><value>1</value></capacity>'
)


@pytest.mark.parametrize(
    ("model", "order"),
    [(SHARED_TOOL, "ABCD"), (SHARED_TOOL, "CDAB"), (SMALL_BUFFER, "ABCB"), (SMALL_BUFFER, "CBAB")],
    ids=["tool-A", "tool-C", "buffer-A", "buffer-C"],
)
def test_a_single_firing_sequence_follows_the_order_that_was_taken(tmp_path, model, order):
    plan = replanned(tmp_path, model, 2, (order[0], 0, 2))
    assert ("".join(entry.name for entry in plan.activities), plan.makespan) == (order, 6)
    assert "skipped" not in said(plan)


def test_a_plan_in_which_one_token_overtakes_another_passes_its_own_check(tmp_path):
    """The first A runs until 13, and its B follows."""
    rows = ("A", 0, None, None, 9), ("A", 1, 2), ("B", 2, 3)
    assert replanned(tmp_path, pnml("i > A:2 > p > B:1 > o", "i i i"), 4, *rows).makespan == 14


@pytest.mark.parametrize(
    ("rule", "names", "warning"),
    [
        ("bind", ("clerk#1", "clerk#2"), 'so the latest of them counts: "B" in case 1.'),
        ("separate", ("clerk#1", "clerk#1"), 'the same resource: "B" in case 1 (clerk#1).'),
    ],
)
def test_a_broken_duty_is_named_unless_the_resources_are_only_guessed(tmp_path, rule, names, warning):
    model = bpmn("start > A:1 > B:1 > end")
    rules = TWO_CLERKS.format(f'<{rule}><activity ref="A"/><activity ref="B"/></{rule}>')
    for (first, second), is_named in ((names, True), ((names[0], "clerk"), False)):
        plan = replanned(tmp_path, model, 2, ("A", 0, 1, first), ("B", 1, 2, second), resources=rules)
        assert (warning in said(plan)) == is_named
