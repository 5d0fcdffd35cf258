"""Timers that go by the calendar, from the diagram to the checked plan. Time 0 is a Monday."""

import json
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import pytest

import bpmsched
from bpmsched.model.timers import Period
from tests.support.building import bpmn, load, plan_for, run

DAY = 24


def timer(definition="", name="", kind="intermediateCatchEvent"):
    tag = (
        "timeCycle"
        if definition.startswith("R")
        else "timeDate"
        if definition[:1].isdigit()
        else "timeDuration"
    )
    return (
        f'<{kind} id="t" name="{name}"><timerEventDefinition><{tag}>{definition}</{tag}>'
        f"</timerEventDefinition></{kind}>"
    )


def hours(start="2027-01-04", rest="", zone="UTC"):
    return f'<time unit="hour" start="{start}" zone="{zone}"/>{rest}'


def starts(plan, activity="B"):
    return sorted(entry.start for entry in plan.activities if entry.activity == activity)


def said(plan):
    return " ".join(plan.assumptions)


def test_a_date_beats_the_label_and_binds_the_checker(tmp_path):
    model = bpmn("start > A:1 > t > B:1 > end", timer("2027-01-11T09:00:00Z", "2 days"))
    plan = plan_for(tmp_path, model, hours())
    assert (starts(plan), plan.status, plan.assumptions) == ([7 * DAY + 9], "optimal", ())
    later = load(tmp_path, model.replace("T09", "T10"), hours())
    assert 'before the timer "2 days" ends at 178' in bpmsched.check(plan, later)[0]


def test_a_date_that_has_come_holds_nothing_up(tmp_path):
    model = bpmn("start > A:30 > t > B:1 > end", timer("2027-01-05", "Opening"))
    assert starts(plan_for(tmp_path, model, hours())) == [30]
    assert "before the start of the plan, so it does not wait: Opening" in said(
        plan_for(tmp_path, model, hours("2027-02-01"))
    )
    assert "no <time> gives the plan a start" in said(plan_for(tmp_path, model))


def test_a_date_survives_the_facts(tmp_path):
    load(tmp_path, bpmn("start > A:1 > t > B:1 > end", timer("2027-01-05")), hours())
    facts = run("facts", tmp_path / "model.xml", "-r", tmp_path / "resources.xml").stdout
    (tmp_path / "facts.lp").write_text(facts)
    assert bpmsched.solve(bpmsched.load(tmp_path / "facts.lp"), threads=1).makespan == DAY + 1


def test_each_case_waits_for_its_own_month(tmp_path):
    """From 4 January it has 31 days, and from 4 February 28."""
    cases = '<process instances="2" every="31 d"/>'
    plan = plan_for(tmp_path, bpmn("start > t > B:1 > end", timer("P1M")), hours(rest=cases))
    assert (starts(plan), plan.assumptions) == ([31 * DAY, 59 * DAY], ())


def test_a_month_after_an_activity_is_as_long_as_it_can_be(tmp_path):
    plan = plan_for(
        tmp_path, bpmn("start > A:1 > t > B:1 > end", timer("P1M", "Notice")), hours("2027-02-01")
    )
    assert starts(plan) == [1 + 31 * DAY]
    assert "as long as they can be: Notice" in said(plan)


@pytest.mark.parametrize(("days", "is_valid"), [(30, True), (28, True), (27, False)])
def test_a_plan_need_only_wait_for_the_month_as_it_falls(tmp_path, days, is_valid):
    model = bpmn("start > A:1 > t > B:1 > end", timer("P1M"))
    plan = plan_for(tmp_path, model.replace("P1M", f"P{days}D"), hours("2027-02-01"))
    assert (bpmsched.check(plan, load(tmp_path, model, hours("2027-02-01"))) == []) == is_valid


def test_working_days_skip_the_weekend_and_are_reported(tmp_path):
    """Ten of them are over when the second Friday is."""
    plan = plan_for(tmp_path, bpmn("start > t > B:1 > end", timer(name="10 business days")), hours())
    assert starts(plan) == [12 * DAY]
    assert '"10 business days" as 10 days from Monday to Friday' in said(plan)


@pytest.mark.parametrize(
    "period",
    [*map(Period, (1, 2, 7, 12, 49)), *(Period(working_days=Fraction(n, 2)) for n in (1, 2, 10, 12, 20))],
)
def test_the_longest_is_what_some_start_gives_and_none_exceeds(period):
    step, count = (24, 1461) if period.months else (1, 168)
    moments = (datetime(2027, 1, 1, tzinfo=UTC) + timedelta(hours=step * n) for n in range(count))
    assert max((period.after(each) - each).total_seconds() for each in moments) == period.longest


def test_a_month_keeps_the_local_time_when_the_clocks_change(tmp_path):
    plan = plan_for(
        tmp_path, bpmn("start > t > B:1 > end", timer("P1M")), hours("2027-03-01", zone="Europe/Berlin")
    )
    assert starts(plan) == [31 * DAY - 1]


def test_a_cycle_starts_one_case_at_each_date(tmp_path):
    model = bpmn("t > B:1 > end", timer("R2/2027-01-05T09:00:00Z/P1D", "Daily", "startEvent"))
    plan = plan_for(tmp_path, model, hours(), instances=3)
    assert starts(plan) == [33, 57, 81]
    assert plan.assumptions == ("A cycle has no date left for a case, so it is taken to go on: Daily.",)


@pytest.mark.parametrize(
    ("flow", "first", "start", "assumed"),
    [
        ("start > t > B:1 > end", "2020-01-01", 9, ""),
        ("start > A:1 > t > B:1 > end", "2027-01-06", 2 * DAY + 9, "only for its first date"),
        ("start > A:1 > t > B:1 > end", "2020-01-01", 1 + DAY, "for a whole period"),
    ],
)
def test_a_token_waits_for_the_next_date_of_a_cycle(tmp_path, flow, first, start, assumed):
    plan = plan_for(tmp_path, bpmn(flow, timer(f"R/{first}T09:00:00Z/P1D")), hours())
    assert starts(plan) == [start]
    assert assumed in said(plan) if assumed else not plan.assumptions


def test_a_label_that_counts_back_is_named_and_not_taken(tmp_path):
    plan = plan_for(
        tmp_path, bpmn("start > t > B:1 > end", timer(name="4 days before the deadline")), hours()
    )
    assert starts(plan) == [0]
    assert "so it does not wait: 4 days before the deadline" in said(plan)


def test_inspect_says_where_a_time_comes_from(tmp_path):
    load(tmp_path, bpmn("start > t > B:1 > end", timer("${delay}", "15 días")), hours())
    shown = run("inspect", tmp_path / "model.xml", "-r", tmp_path / "resources.xml", "--json").stdout
    assert json.loads(shown)["processes"][0]["timers"] == [
        {"id": "t", "name": "15 días", "wait": 15 * DAY, "until": None, "from": "label"}
    ]
