"""The past under changeovers, batches, rests, caps and options. Time 0 is midnight, and the unit a minute."""

from dataclasses import replace

import pytest

import bpmsched
from bpmsched.model.history import Report
from bpmsched.model.plan import Interlude
from tests.support.building import run_here
from tests.support.by_hand import minutes, shop, span


def row(text, **fields):
    """`A2 8-9 ann` is A in case 2. `A 8 ann` is still running."""
    key, times, *team = text.split()
    start, end = (*span(times), None)[:2]
    return Report(
        "main", int(key[1:] or 1), key[0], start, end, resources=tuple((n,) for n in team), **fields
    )


def replanned(problem, now, *rows, earlier=None):
    """Without rows, the earlier plan has come true."""
    reports = tuple(row(each) if isinstance(each, str) else each for each in rows)
    problem = replace(problem, now=minutes(now), progress=reports or None)
    if earlier:
        problem = replace(problem, earlier=earlier.activities, earlier_plan=earlier)
    return bpmsched.solve(problem, threads=1)


def times(items):
    return [(each.start, each.end) for each in items]


def spans(text):
    return [span(each) for each in text.split()]


def said(plan):
    return " ".join(plan.assumptions)


LATHE = '<resource id="lathe" cost="60"/><changeover set="lathe" time="30 min"/>'
TURNING = {"A:60": "lathe", "B:60": "lathe"}
A_THEN_B = "start > A:60 > B:60 > end"


def test_a_changeover_has_only_begun_if_the_earlier_plan_had_it(tmp_path):
    problem = shop(tmp_path, TURNING, LATHE, flow=A_THEN_B)
    told = replanned(problem, "1:20", "A 0-1 lathe", earlier=bpmsched.solve(problem, threads=1))
    assert times(told.changeovers) == spans("1-1:30")
    assert times(replanned(problem, "1:20", "A 0-1 lathe").changeovers) == spans("1:20-1:50")


def test_a_past_changeover_is_paid_for_the_time_that_it_had(tmp_path):
    """A minute costs 1, and the work takes 120."""
    problem = shop(tmp_path, TURNING, LATHE, flow=A_THEN_B, minimize=["cost"])
    whole = replanned(problem, "3", "A 0-1 lathe", "B 2-3 lathe")
    assert whole.changeovers == (Interlude("lathe", 90, 120, "A", "B"),)
    assert (whole.objectives, "changeover" in said(whole)) == ({"cost": 150}, False)
    short = replanned(problem, "3", "A 0-1 lathe", "B 1:10-2:10 lathe")
    assert short.objectives == {"cost": 130}
    assert 'not enough time for its changeover: "B" in case 1 (lathe)' in said(short)


OVEN = '<resource id="oven" cost="60"/><batch set="oven" size="3" by="glaze"/>'
GLAZED = '<attribute name="glaze" value="red"/><needs set="oven"/>'


def test_a_running_batch_ends_together_counts_once_and_takes_no_more(tmp_path):
    """A and B run for 90 minutes, and C for 60 after them."""
    problem = shop(
        tmp_path, {"A:30": GLAZED, "B:90": GLAZED, "C:60": GLAZED}, OVEN, minimize=["cost", "makespan"]
    )
    plan = replanned(problem, "0:10", "A 0 oven", "B 0")
    assert times(plan.activities) == spans("0-1:30 0-1:30 1:30-2:30")
    assert plan.objectives["cost"] == 150
    assert "at once" not in said(plan)
    stated = replanned(problem, "0:10", row("A 0 oven", remaining=10), "B 0 oven")
    assert times(stated.activities) == spans("0-0:20 0-0:20 0:20-1:20")


def test_a_batch_that_breaks_its_rule_is_named(tmp_path):
    problem = shop(tmp_path, {"A:30": GLAZED, "B:30": "oven"}, OVEN, instances=4)
    assert "may not share one" in said(replanned(problem, "0:10", "A 0 oven", "B 0 oven"))
    full = replanned(problem, "0:10", *(f"A{case} 0 oven" for case in range(1, 5)))
    assert "more activities than its resource takes" in said(full)


@pytest.mark.parametrize(
    "rows", [("A1 0", "A2 0"), ("A1 0-0:30", "A2 0-0:30"), ("A1 0-0:25", "A2 0:05-0:30")]
)
def test_a_begun_batch_is_held_until_its_last_member_is_unloaded(tmp_path, rows):
    """Ann unloads one from 0:30 and the other from 1:30, so only then can the third go in."""
    activities = {"A:30": GLAZED.replace('"oven"', '"oven" until="B"'), "B:60": "ann"}
    flow = "start > A:30 > B:60 > end"
    problem = shop(tmp_path, activities, f'{OVEN}<resource id="ann"/>', flow=flow, instances=3)
    plan = replanned(problem, "0:30" if "-" in rows[0] else "0:10", *rows)
    assert plan.status == "optimal"
    assert times(each for each in plan.activities if each.instance == 3) == spans("1:30-2 2:30-3:30")
    assert "hold has ended" not in said(plan)


WARD = """<resource id="ann"><role>Nurse</role></resource><resource id="bob"><role>Nurse</role></resource>
<rest set="Nurse" length="60 min" from="11:00" to="13:00" at-once="1"/>"""
ROUNDS = {"A:60": "ann", "B:60": "bob", "C:120": "ann"}


def test_whoever_was_free_for_long_enough_has_rested(tmp_path):
    plan = replanned(shop(tmp_path, ROUNDS, WARD), "12", "A 10-11 ann", "B 11-12 bob")
    assert plan.rests == (Interlude("ann", *span("11-12")), Interlude("bob", *span("12-13")))
    assert times(plan.activities)[-1] == span("12-14")


def test_a_rest_that_is_due_comes_before_more_work(tmp_path):
    """Ann has been free since 11:30, which counts."""
    plan = replanned(shop(tmp_path, {"A:60": "ann", "C:120": "ann"}, WARD), "11:45", "A 10:30-11:30 ann")
    assert times(plan.rests) == spans("11:30-12:30")
    assert times(plan.activities)[-1] == span("12:30-14:30")


def test_a_missed_rest_is_a_warning(tmp_path):
    problem = shop(tmp_path, ROUNDS, WARD)
    plan = replanned(problem, "12", row("A 10 ann", remaining=30), "B 9-10 bob")
    assert times(plan.activities)[-1] == span("12:30-14:30")
    assert 'leaves no time for a rest, so the plan goes on without it: "ann"' in said(plan)


def test_so_are_rests_that_no_longer_fit_in_turn(tmp_path):
    plan = replanned(shop(tmp_path, ROUNDS, WARD), "12", "A 10-12 ann", "B 10-12 bob")
    assert times(plan.rests) == spans("12-13")
    assert "too late for all to rest in turn" in said(plan)


def test_and_one_that_an_open_hold_leaves_no_time_for(tmp_path):
    activities = {"A:60": '<needs set="ann" until="C"/>', "B:180": "", "C:60": ""}
    problem = shop(tmp_path, activities, WARD, flow="start > A:60 > B:180 > C:60 > end")
    plan = replanned(problem, "10:30", "A 9-10 ann")
    assert plan.makespan == minutes("14:30")
    assert "leaves no time for a rest" in said(plan)


def test_rests_keep_the_turns_that_people_were_told(tmp_path):
    """Both are idle from 11, but one was told to rest at 12."""
    problem = shop(tmp_path, ROUNDS, WARD)
    first = bpmsched.solve(problem, threads=1)
    assert times(first.rests) == spans("11-12 12-13")
    for now in ("11:30", "12:00", "12:30", "14:00"):
        assert replanned(problem, now, earlier=first).rests == first.rests


def test_a_past_rest_is_no_time_for_a_changeover(tmp_path):
    """From 10:40, the changeover has 20 minutes before the rest, and 10 after it."""
    rest = '<rest set="lathe" length="30 min" from="11:00" to="11:30"/>'
    problem = shop(tmp_path, TURNING, LATHE + rest, flow=A_THEN_B)
    first = replanned(problem, "10", "A 9:40 lathe")
    plan = replanned(problem, "11:35", "A 9:40-10:40 lathe", earlier=first)
    assert times(plan.changeovers) == times(first.changeovers) == spans("10:40-11 11:30-11:40")


def test_begun_work_counts_against_a_cap_and_an_overrun_is_a_warning(tmp_path):
    problem = shop(tmp_path, TURNING, '<resource id="lathe"/><cap set="lathe" work="2 h" per="day"/>')
    assert replanned(problem, "9", "A 8-9 lathe").makespan == minutes("10")
    late = replanned(problem, "11", "A 8-11 lathe")
    assert late.makespan == minutes("25")
    assert 'more than a cap allows: "lathe" in the day from' in said(late)


SITE = '<resource id="ann"/><resource id="digger"/>'
DIG = """<option id="by-hand" duration="8 h"><needs set="ann"/></option>
<option id="hurried" duration="5 h" cost="50"><needs set="ann"/></option>
<option id="machine" duration="2 h" cost="300"><needs set="digger"/></option>"""


@pytest.mark.parametrize(
    ("text", "option", "end", "cost"),
    [
        ("A 0 digger", "machine", "2", 300),
        ("A 0-5:20 ann", "hurried", "5:20", 50),
        ("A 0-7", "by-hand", "7", 0),
    ],
)
def test_an_option_is_told_from_resources_and_length(tmp_path, text, option, end, cost):
    plan = replanned(shop(tmp_path, {"A:1": DIG}, SITE, minimize=["cost"]), "8" if "-" in text else "1", text)
    assert (plan.activities[0].option, plan.makespan, plan.objectives["cost"]) == (option, minutes(end), cost)
    assert f'is assumed: "A" in case 1 ({option})' in said(plan)


def test_the_planned_option_holds_unless_the_resources_contradict_it(tmp_path):
    problem = shop(tmp_path, {"A:1": DIG}, SITE)
    first = bpmsched.solve(problem, threads=1)
    slow = replanned(problem, "8", "A 0-8", earlier=first)
    assert (slow.activities[0].option, "which option" in said(slow)) == ("machine", False)
    assert replanned(problem, "8", "A 0-8 ann", earlier=first).activities[0].option == "by-hand"


def test_the_progress_file_names_an_option(tmp_path):
    def solved(option):
        (tmp_path / "done.csv").write_text(f"activity,start,option\nA,0,{option}\n")
        arguments = ("model.xml", "-r", "resources.xml", "--progress", "done.csv", "--now", "60")
        return run_here("solve", *arguments, "--threads", "1", "-o", "plan.json", cwd=tmp_path)

    shop(tmp_path, {"A:1": DIG}, SITE)
    assert solved("Hurried").returncode == 0
    assert '"makespan": 300' in (tmp_path / "plan.json").read_text()
    wrong = solved("huried")
    assert wrong.returncode == 2
    assert "done.csv" in wrong.stderr
    assert 'is no option of this activity. Did you mean "hurried"?' in wrong.stderr
