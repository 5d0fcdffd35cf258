"""Changeovers, batches, rests, caps and options in every output. `ruled_shop` explains the plan."""

import json

import icalendar
import openpyxl
import pytest
from lxml import etree

import bpmsched
from bpmsched.cli.table import plan_text
from bpmsched.exporters.calendar.events import with_calendar_ids
from bpmsched.exporters.caps import cap_texts
from bpmsched.exporters.changes.comparing import with_changes
from bpmsched.exporters.changes.telling import change_count, change_lists
from bpmsched.exporters.gantt.rows import usual_rows
from bpmsched.exporters.insight import restraints
from bpmsched.exporters.usage import loads, stock_levels, total_cost
from bpmsched.exporters.waiting import waiting_times
from tests.support.building import bpmn, load, plan_for
from tests.support.ruled_shop import RESOURCES, ROWS, STARTS, ruled_shop, typed


def written(planned, path, **options):
    return bpmsched.export(*planned, path, **options)[0]


def events(planned, folder, owner="Ann"):
    path = written(planned, folder / "p.ics", calendar_of=owner)
    found = icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")
    assert len({event["UID"] for event in found}) == len(found)
    return {str(event["SUMMARY"]): event for event in found}


def test_a_batch_is_paid_once_a_changeover_too_and_a_rest_not_at_all(ruled_plan):
    """The oven runs twice for 2 h at 100, Ann works 3 + 1 h at 10, and the robot costs 5 for each case."""
    plan, problem = ruled_plan
    assert loads(plan, problem) == {"Ann": 4, "Oven": 4, "Robot": 3}
    assert total_cost(plan, problem) == 400 + 40 + 15
    assert stock_levels(plan, problem)["foil"][-1][1] == 3


def test_the_workbook_has_them_in_its_work_lists_and_its_load(tmp_path, ruled_plan):
    book = openpyxl.load_workbook(written(ruled_plan, tmp_path / "p.xlsx"))

    def rows(sheet):
        header, *rest = book[sheet].values
        return [dict(zip(header, row, strict=True)) for row in rest]

    anns = [row["Activity"] for row in rows("Work lists") if row["Resource"] == "Ann"]
    assert anns == ["Turn", "Turn", "Changeover from <b> to gear", "Turn", "Rest"]
    assert "Batch 1 of Oven, with B: Bake." in [row["Rules"] for row in rows("Work lists")]
    assert {row["option"] for row in rows("Plan")} == {None, "robot"}
    ann, oven, *_, fixed = rows("Load and cost")
    titles = ("Hours worked", "Hours of changeovers", "Hours in that day", "Cap per day", "Cost")
    assert [ann[title] for title in titles] == [4, 1, 4, 6, 40]
    assert (oven["Activities"], oven["Batches"], oven["Cost"], fixed["Cost"]) == (3, 2, 400, 15)
    assert book["Ann"]["C1"].value == "Works up to 4 h of 6 h a day, on Mon 2027-01-04."


def test_no_bar_of_the_chart_hides_another(tmp_path, ruled_plan):
    root = etree.parse(written(ruled_plan, tmp_path / "p.svg"))
    bars = {rect[0].text: rect for rect in root.iter("{*}rect") if len(rect)}
    assert len({(rect.get("x"), rect.get("y")) for rect in bars.values()}) == len(bars)
    first_words = [tip.split(",")[0] for tip in bars]
    assert (first_words.count("Bake"), first_words.count("Pack (robot)")) == (3, 3)
    assert {"Rest", "Changeover from <b> to gear", "Ann works up to 4 h of 6 h a day"} < set(first_words)


def test_what_a_case_does_while_it_holds_a_batch_resource_stays_in_its_lane(tmp_path):
    resources = """<resource id="Oven"/><batch set="Oven" size="2"/>
        <process instances="2"><activity ref="Bake"><needs set="Oven" until="Out"/></activity></process>"""
    problem = load(tmp_path, bpmn("Bake:2 > Cool:3 > Out:1"), resources)
    plan = bpmsched.solve(problem, time_limit=120, threads=1)
    lanes = [row.bars for row in usual_rows(plan, problem) if row.label == "Oven"]
    assert [[plan.activities[bar.entry].instance for bar in bars] for bars in lanes] == [[1] * 3, [2] * 3]
    assert loads(plan, problem) == {"Oven": 5}


def test_the_terminal_lists_and_draws_them(ruled_plan):
    text = plan_text(*ruled_plan)
    for line in (
        "(Changeover from <b> to gear)",
        "Changeovers: Ann 1 h",
        "Batches: Oven 2 (on average 1.5 of 3)",
        "Rests: 1, of 1 h in all",
        "Nearest to the cap: Ann 4 h of 6 h a day",
    ):
        assert line in text
    ann, oven, _ = (line.split("|")[1] for line in text.splitlines() if "|" in line)
    assert (ann[8:12], ann[16:20], oven[8], oven[16]) == ("////", "zzzz", "2", "1")


def test_project_does_not_double_the_work_of_a_batch(tmp_path, ruled_plan):
    root = etree.parse(written(ruled_plan, tmp_path / "p.xml"))

    def work(resource):
        own = (each for each in root.iter("{*}Assignment") if each.findtext("{*}ResourceUID") == resource)
        return [(each.findtext("{*}Units"), each.findtext("{*}Work")) for each in own]

    assert work("1") == [("1", "PT1H0M0S")] * 4
    assert work("2") == [("0.5", "PT1H0M0S"), ("0.5", "PT1H0M0S"), ("1", "PT2H0M0S")]
    assert sum(float(each.text) for each in root.iter("{*}FixedCost")) == 1500
    assert [int(task.findtext("{*}UID")) for task in root.iter("{*}Task")] == list(range(1, 15))


def test_the_log_names_the_batch_and_the_option(tmp_path, ruled_plan):
    root = etree.parse(written(ruled_plan, tmp_path / "p.xes"))
    assert root.xpath("//*[@key='batch']/@value") == ["Oven/1"] * 4 + ["Oven/2"] * 2
    assert root.xpath("//*[@key='option']/@value") == ["robot"] * 6


def test_calendar_events_describe_the_option_the_batch_and_the_cap(tmp_path, ruled_plan):
    found = events(ruled_plan, tmp_path, None)
    assert "Option: robot" in found["A: Pack (robot)"]["DESCRIPTION"]
    assert "Batch 1 of Oven, with B: Bake." in found["A: Bake"]["DESCRIPTION"]
    assert "Ann works up to 4 h of 6 h a day" in found["A: Turn"]["DESCRIPTION"]
    assert (found["Rest: Ann"].start.hour, found["Changeover from <b> to gear: Ann"].start.hour) == (12, 10)


def replanned(folder, earlier, suffix, starts, rows=ROWS):
    path = written(earlier, folder / f"earlier.{suffix}")
    problem = ruled_shop(folder, rows=rows, earlier=path)
    return with_changes(typed(problem, starts), problem), problem


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_changeover_keeps_its_uid_when_it_moves_and_is_cancelled_when_it_goes(tmp_path, ruled_plan, suffix):
    first = with_calendar_ids(*ruled_plan), ruled_plan[1]
    had = {title: event["UID"] for title, event in events(first, tmp_path).items()}
    later = events(replanned(tmp_path, first, suffix, STARTS | {"C": (6, 7, 9)}), tmp_path)
    assert {title: event["UID"] for title, event in later.items()} == had
    assert later["Changeover from <b> to gear: Ann"].start.hour == 13
    fewer = events(replanned(tmp_path, first, suffix, {"A": (0, 2, 4), "B": (1, 2, 5)}, ROWS[:2]), tmp_path)
    cancelled = {event["UID"] for event in fewer.values() if event.get("STATUS")}
    assert cancelled == {had["C: Turn"], had["Changeover from <b> to gear: Ann"]}
    assert fewer["Rest: Ann"]["UID"] == had["Rest: Ann"]


def test_the_rests_of_an_unrelated_plan_have_other_uids(tmp_path, ruled_plan):
    other = typed(ruled_plan[1], STARTS | {"C": (6, 7, 9)}), ruled_plan[1]
    assert events(other, tmp_path)["Rest: Ann"]["UID"] != events(ruled_plan, tmp_path)["Rest: Ann"]["UID"]


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_another_option_is_a_change_even_at_the_same_time(tmp_path, suffix):
    def options(cheap):
        ways = "".join(f'<option id="{name}" cost="{1 if name == cheap else 9}"/>' for name in ("x", "y"))
        return f'<process><activity ref="A">{ways}</activity></process>'

    earlier = plan_for(tmp_path, bpmn("A:2"), options("x"), minimize=["cost"])
    problem = load(tmp_path, bpmn("A:2"), options("y"), minimize=["cost"], earlier=earlier)
    plan = bpmsched.solve(problem, time_limit=120, threads=1)
    assert change_count(plan) == "1 activity changed: 1 with another option."
    assert change_lists(plan, problem)[0].rows == [("other option", "main", "A", "0–2 (x)", "0–2 (y)")]
    again = written((written((plan, problem), tmp_path / f"p.{suffix}"), problem), tmp_path / "q.json")
    [change] = json.loads(again.read_text(encoding="utf-8"))["changes"]["activities"]
    assert (change["change"], change["before"]["option"], change["after"]["option"]) == ("switched", "x", "y")


def waits(plan, problem):
    return {
        instance: {" ".join(cause).strip(): time for cause, time in causes.items()}
        for (_, instance), causes in waiting_times(plan, problem).items()
    }


def test_cases_wait_for_a_batch_a_changeover_and_the_needs_of_an_option(ruled_plan):
    """A waits an hour for B to be turned. C waits for both and for the changeover, and B for the robot."""
    assert waits(*ruled_plan) == {
        1: {"batch Oven": 1},
        2: {"set Ann": 1, "set Robot": 1},
        3: {"set Ann": 2, "changeover Ann": 1},
    }
    assert (
        restraints(*ruled_plan)[-1]
        == "Bottleneck: Ann (cases wait 4 h for it in all, of which 1 h for changeovers)"
    )


def test_a_case_waits_for_a_rest(ruled_plan):
    """Before hour 5, Ann works for two hours, changes over for one, rests for one and is idle for one."""
    problem = ruled_plan[1]
    found = waits(typed(problem, STARTS | {"C": (5, 6, 8)}), problem)[3]
    assert found == {"set Ann": 3, "changeover Ann": 1, "rest Ann": 1}


def test_a_case_waits_for_the_cap(tmp_path):
    """Ann may work two hours a day, so she is idle from 10:00 to midnight, and then changes over for C."""
    problem = ruled_shop(tmp_path, RESOURCES.replace('work="6"', 'work="2"'))
    found = waits(typed(problem, STARTS | {"C": (17, 18, 20)}), problem)[3]
    assert found == {"set Ann": 2, "rest Ann": 1, "cap Ann": 13, "changeover Ann": 1}


def test_work_is_split_at_the_edge_of_a_period(tmp_path):
    """Five hours from Sunday 22:00 leave two in that week, and three in the next."""
    resources = """<time unit="hour" start="2027-01-10T22:00"/><resource id="r"/>
        <cap set="r" work="40" per="week"/><cap set="r" work="4" per="day"/>
        <process><activity ref="A"><needs set="r"/></activity></process>"""
    problem = load(tmp_path, bpmn("A:5"), resources)
    plan = bpmsched.solve(problem, time_limit=120, threads=1)
    assert cap_texts(plan, problem) == {
        "r": "3 h of 4 h a day, on Mon 2027-01-11; 3 h of 40 h a week, in the week from Mon 2027-01-11"
    }


def test_a_least_lag_is_no_waiting_and_a_greatest_one_is_named(tmp_path):
    """B cannot start before 10, so A waits until 8 with Ann free. C follows B after its lag of 5."""
    resources = """<resource id="Ann"/><process>
        <lag from="A" to="B" at-most="1"/><lag from="B" to="C" at-least="5"/>
        <activity ref="A"><needs set="Ann"/></activity>
        <activity ref="B"><starts earliest="10"/></activity></process>"""
    problem = load(tmp_path, bpmn("A:1 > B:1 > C:1"), resources)
    [causes] = waiting_times(bpmsched.solve(problem, threads=1), problem).values()
    assert {cause.kind: time for cause, time in causes.items()} == {"lag": 8}
