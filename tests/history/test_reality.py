"""What has really happened beats the model, and the rest is still planned."""

from dataclasses import replace

import bpmsched
from bpmsched.model.history import Report
from tests.support.building import bpmn, load, plan_for

LINE = bpmn("start > Cut:6 > Paint:3 > Pack:2 > Ship:1 > end")
STAFF = """<resource id="ann"><role>Fitter</role></resource><resource id="bob"><role>Fitter</role></resource>
<resource id="cy"/><resource id="saw"/>"""


def needs(activity, *inside, **fields):
    attributes = "".join(f' {key}="{value}"' for key, value in fields.items())
    return f'<process><activity ref="{activity}"{attributes}>{"".join(inside)}</activity></process>'


def row(activity, start, end=None, *names, case=1, remaining=None):
    return Report("main", case, activity, start, end, remaining, tuple((name,) for name in names))


def replanned(folder, model, resources, now, *rows, **options):
    return bpmsched.solve(
        replace(load(folder, model, resources, **options), now=now, progress=rows), threads=1
    )


def times(plan):
    return [(entry.name, entry.start, entry.end) for entry in plan.activities]


def said(plan):
    return " ".join(plan.assumptions)


def test_running_work_ends_when_its_time_is_over_but_not_before_now(tmp_path):
    def end(now, **fields):
        return replanned(tmp_path, LINE, "", now, row("Cut", 1, **fields)).activities[0].end

    assert (end(2), end(9), end(2, remaining=1)) == (7, 9, 3)


def test_a_skipped_step_is_named_and_not_planned(tmp_path):
    plan = replanned(tmp_path, LINE, "", 10, row("Cut", 0, 5), row("Pack", 5, 8))
    assert times(plan) == [("Cut", 0, 5), ("Pack", 5, 8), ("Ship", 10, 11)]
    assert (
        'skipped, since later work has started without it, so it is not planned: "Paint" in case 1'
        in said(plan)
    )
    assert [(each.name, each.reason) for each in plan.left_out] == [("Paint", "it was skipped")]


def test_the_rest_waits_for_running_work_that_was_overtaken(tmp_path):
    plan = replanned(tmp_path, LINE, "", 5, row("Cut", 0, remaining=10), row("Paint", 1, 4))
    assert times(plan)[2:] == [("Pack", 15, 17), ("Ship", 17, 18)]
    assert '"Paint" in case 1 starts before "Cut" ends' in said(plan)


def test_the_unqualified_and_the_absent_are_named(tmp_path):
    rules = STAFF + needs("Cut", '<needs set="Fitter"/>') + needs("Paint", '<needs set="Fitter"/>')
    rows = row("Cut", 0, 6, "cy"), row("Paint", 6, 9, "ann")
    plan = replanned(tmp_path, LINE, rules + '<break set="ann" from="7" to="8"/>', 9, *rows)
    assert 'not qualified for it: "Cut" in case 1 (cy)' in said(plan)
    assert 'absent or off duty: "Paint" in case 1 (ann)' in said(plan)
    assert (plan.status, plan.makespan) == ("optimal", 12)


def test_work_under_a_breakdown_is_done_again_or_goes_on_after_it(tmp_path):
    """The saw is down from 3 to 10. Cut takes 6 anew, or pauses with 3 left."""

    def plan(pausable):
        rules = (
            STAFF
            + needs("Cut", '<needs set="saw"/>', pausable=pausable)
            + '<break set="saw" from="3" to="10"/>'
        )
        return replanned(tmp_path, LINE, rules, 4, row("Cut", 0))

    assert times(plan("false"))[0] == ("Cut", 10, 16)
    assert plan("true").activities[0].stretches == ((0, 3), (10, 13))
    assert "breaks down" in said(plan("false"))


def test_a_row_that_names_only_the_person_still_keeps_the_machine_busy(tmp_path):
    rules = STAFF + needs("Cut", '<needs set="Fitter"/><needs set="saw"/>')
    plan = replanned(tmp_path, LINE, rules, 1, row("Cut", 0, None, "bob"), instances=2)
    assert (plan.activities[0].start, plan.activities[0].resources) == (0, ("bob", "saw"))
    assert plan.makespan == 6 + 12


def test_a_round_that_was_not_planned_is_finished(tmp_path):
    model = bpmn("start > xor1 > Check:2 > xor2 > Ship:1 > end; xor2 > Mend:3 > xor1")
    plan = replanned(tmp_path, model, "", 3, row("Check", 0, 2), row("Mend", 2))
    assert times(plan) == [("Check", 0, 2), ("Mend", 2, 5), ("Check", 5, 7), ("Ship", 7, 8)]


def test_a_loop_that_was_left_early_is_not_repeated(tmp_path):
    model = bpmn("start > xor1 > Check:2 > xor2 > Ship:1 > end; xor2 > Mend:3 > xor1")
    rules = '<process><repeat flow="xor2_Mend" times="2"/></process>'
    plan = replanned(tmp_path, model, rules, 3, row("Check", 0, 2), row("Ship", 2, 3))
    assert (len(plan.activities), "skipped" in said(plan)) == (2, False)


def test_the_past_beats_a_pin(tmp_path):
    model = bpmn("start > xor1 > A:1 > end; xor1 > B:5 > C:1 > end")
    plan = replanned(tmp_path, model, "", 2, row("B", 0), take=["xor1_A"])
    assert times(plan) == [("B", 0, 5), ("C", 5, 6)]
    assert "has already gone another way" in said(plan)


def test_a_cancelled_case_keeps_its_history_and_frees_what_it_holds(tmp_path):
    """B gets the only saw and the only pallet at once, and A is not late although it was due."""
    rules = (
        STAFF
        + '<stock id="pallet" amount="1"/>'
        + needs("Cut", '<needs set="saw" until="Ship"/><takes set="pallet"/>')
        + needs("Ship", '<gives set="pallet"/>')
        + '<process><case id="A" status="cancelled" due="1"/><case id="B" due="19"/></process>'
    )
    plan = replanned(tmp_path, LINE, rules, 7, row("Cut", 0, 6, "saw"))
    assert [(e.case, e.start, e.held) for e in plan.activities if e.name == "Cut"] == [
        ("A", 0, {"saw": 6}),
        ("B", 7, {"saw": 18}),
    ]
    assert ([case.cancelled for case in plan.cases], plan.objectives["tardiness"]) == ([True, False], 0)


def test_duties_reach_from_the_past_into_the_rest(tmp_path):
    fitters = "".join(needs(key, '<needs set="Fitter"/>') for key in ("Cut", "Paint", "Pack"))
    duties = """<process><bind><activity ref="Cut"/><activity ref="Pack"/></bind>
    <separate><activity ref="Cut"/><activity ref="Paint"/></separate></process>"""
    plan = replanned(tmp_path, LINE, STAFF + fitters + duties, 6, row("Cut", 0, 6, "bob"))
    assert [entry.resources for entry in plan.activities] == [("bob",), ("ann",), ("bob",), ()]


def test_an_earlier_plan_cannot_start_work_behind_a_step_that_still_runs(tmp_path):
    first = plan_for(tmp_path, LINE)
    late = replace(first, activities=(replace(first.activities[0], end=20), *first.activities[1:]))
    plan = plan_for(tmp_path, LINE, earlier=late, now=10)
    assert times(plan) == [("Cut", 0, 20), ("Paint", 20, 23), ("Pack", 23, 25), ("Ship", 25, 26)]
    assert '"Paint" in case 1 after "Cut"' in said(plan)


def test_the_checker_tests_the_order_of_a_past_that_nobody_reported(tmp_path):
    problem = load(tmp_path, LINE)
    first = bpmsched.solve(problem, threads=1)
    cut, paint, *rest = first.activities

    def faults(**changes):
        entries = (cut, replace(paint, start=2, end=5, **changes), *rest)
        return bpmsched.check(
            replace(first, activities=entries), replace(problem, earlier=entries, now=8, reviewing=True)
        )

    assert faults() == ['"Paint" starts at 2, before "Cut" ends at 6.']
    assert faults(actual="done") == []


def test_own_rules_see_the_past_but_cannot_object_to_it(tmp_path):
    """Paint followed Cut too soon. Pack still has to wait 10 after Cut."""
    (tmp_path / "own.lp").write_text(
        'require(end("Cut",main,1),10,start(A,main,1)) :- A = ("Paint"; "Pack").'
    )
    rows = row("Cut", 0, 6), row("Paint", 6, 9)
    plan = replanned(tmp_path, LINE, "", 9, *rows, rules=tmp_path / "own.lp")
    assert times(plan)[2] == ("Pack", 16, 18)


def test_the_checker_counts_the_changes_to_the_earlier_plan(tmp_path):
    """From 2 on, all four steps start later than they were planned."""
    problem = replace(
        load(tmp_path, LINE, earlier=plan_for(tmp_path, LINE), now=2, minimize="changes"), progress=()
    )
    plan = bpmsched.solve(problem, threads=1)
    assert plan.objectives == {"changes": 4}
    assert bpmsched.check(replace(plan, objectives={"changes": 3}), problem) == [
        "The plan states changes 3, but it changes 4 activities of the earlier plan."
    ]


def test_pausable_work_that_starts_in_a_breakdown_is_put_off_once(tmp_path):
    """The saw is back at 5, and the cut takes 6."""
    resources = (
        STAFF + '<break set="saw" from="1" to="5"/>' + needs("Cut", '<needs set="saw"/>', pausable="true")
    )
    plan = replanned(tmp_path, LINE, resources, 2, row("Cut", 1))
    assert times(plan)[0] == ("Cut", 1, 11)
    assert bpmsched.check(plan, replace(load(tmp_path, LINE, resources), now=2)) == []
