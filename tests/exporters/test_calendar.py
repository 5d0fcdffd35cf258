"""Calendars follow a plan through its replannings, and leave other plans alone."""

import csv
import hashlib
import json

import icalendar
import pytest

import bpmsched
from tests.support.building import ROOT
from tests.support.shop import AWAY, shop, stored

ROWS = [{"case": "A", "due": 2}, {"case": "B", "due": 4}]


@pytest.fixture
def calendar(tmp_path):
    def events(planned, owner=None):
        path = stored(planned, tmp_path / "p.ics", calendar_of=owner)
        parsed = icalendar.Calendar.from_ical(path.read_bytes())
        found = {str(event["UID"]): event for event in parsed.walk("VEVENT")}
        assert parsed.subcomponents and len(found) == len(parsed.walk("VEVENT"))
        return found

    return events


def summaries(events, status=None):
    return {uid: event["SUMMARY"] for uid, event in events.items() if event.get("STATUS") == status}


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_work_that_goes_to_somebody_else_is_cancelled_and_can_come_back(tmp_path, calendar, suffix):
    def replan(planned, rows, **staff):
        return shop(tmp_path, rows, earlier=stored(planned, tmp_path / f"p.{suffix}"), **staff)

    first = shop(tmp_path, ROWS, bob=AWAY)
    had = calendar(first, "Ann")
    second = replan(first, ROWS[::-1], ann=AWAY)
    lost = calendar(second, "Ann")
    assert summaries(lost, "CANCELLED") == summaries(had) == summaries(calendar(second, "Bob"))
    assert summaries(calendar(second)) == summaries(had)
    back = calendar(replan(second, ROWS, bob=AWAY), "Ann")
    assert summaries(back) == summaries(had)
    assert all(had[uid]["SEQUENCE"] < lost[uid]["SEQUENCE"] < back[uid]["SEQUENCE"] for uid in had)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_cancellation_is_repeated_for_those_who_skip_a_plan(tmp_path, calendar, suffix):
    """B is dropped, and Ann leaves the firm."""
    planned = shop(tmp_path, ROWS, bob=AWAY)
    had = summaries(calendar(planned, "Ann"))
    for _ in range(3):
        planned = shop(tmp_path, ROWS[:1], ann=None, earlier=stored(planned, tmp_path / f"p.{suffix}"))
    assert summaries(calendar(planned, "Ann"), "CANCELLED") == had
    assert list(summaries(calendar(planned), "CANCELLED").values()) == ["B: Turn"]
    assert summaries(calendar(planned, "Bob"), "CANCELLED") == {}


def test_a_cancellation_keeps_its_date_when_the_plan_gets_another_start(tmp_path, calendar):
    second = shop(tmp_path, ROWS[:1], earlier=shop(tmp_path, ROWS, bob=AWAY)[0])
    third = shop(tmp_path, ROWS[:1], earlier=second[0], start="2027-01-04T06:00")
    [event] = [event for event in calendar(third).values() if event.get("STATUS")]
    assert (event["SUMMARY"], event.start.hour, third[0].revision) == ("B: Turn", 10, 2)


def test_old_cancellations_are_given_up(tmp_path, calendar):
    """After 700 hours, B's event is more than four weeks past."""
    second = shop(tmp_path, ROWS[:1], earlier=shop(tmp_path, ROWS)[0])
    assert summaries(calendar(shop(tmp_path, ROWS[:1], earlier=second[0], now=700)), "CANCELLED") == {}


def test_somebody_without_work_has_a_valid_calendar(tmp_path, calendar):
    assert calendar(shop(tmp_path, ROWS, bob=AWAY), "Bob") == {}


def test_unrelated_plans_share_no_uid(tmp_path, calendar):
    """The case 1 and its activity Turn are in all of them."""
    others = ({}, {"start": "2027-01-11T08:00"}, {"model": "Turn:2 > Pack:1"}, {"instances": 2})
    uids = [uid for options in others for uid in calendar(shop(tmp_path, **options))]
    assert len(uids) == len(set(uids)) == 6


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_stored_plan_keeps_its_uids(tmp_path, calendar, suffix):
    planned = shop(tmp_path, ROWS)
    again = stored(planned, tmp_path / f"p.{suffix}"), planned[1]
    assert summaries(calendar(again)) == summaries(calendar(again)) == summaries(calendar(planned))


def test_a_plan_that_was_typed_hands_its_uids_on(tmp_path, calendar):
    (typed := tmp_path / "typed.csv").write_text(
        "case,activity,start,end,resources\nB,Turn,2,4,Ann\nA,Turn,0,2,Ann"
    )
    had = summaries(calendar((typed, shop(tmp_path, ROWS)[1])))
    assert summaries(calendar(shop(tmp_path, ROWS[::-1], ann=AWAY, earlier=typed))) == had


def test_a_copied_row_gets_a_uid_of_its_own(tmp_path, calendar):
    path = stored(shop(tmp_path, ROWS[:1]), tmp_path / "p.csv")
    [row] = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
    copy = row | {"case": "B", "start": "2", "end": "4", "start_at": "", "end_at": ""}
    path.write_text("\n".join(",".join(cells) for cells in (row, row.values(), copy.values())))
    assert len(calendar((path, shop(tmp_path, ROWS)[1]))) == 2


@pytest.mark.parametrize("name", ["0.1.0/plan.json", "0.1.0/plan.csv", "0.2.0/plan.xlsx"])
def test_the_uids_of_earlier_releases_are_kept(tmp_path, calendar, name):
    """They were a hash of the process, the number of the case, the activity, its occurrence and stretch."""
    folder, cases = ROOT / "tests/stored", [{"case": "Amy"}, {"case": "Bo"}]
    inputs = {"resources": folder / "0.1.0/resources.xml", "earlier": folder / name, "cases": cases}
    problem = bpmsched.load(folder / "0.1.0/visit.bpmn", **inputs)
    events = calendar((bpmsched.solve(problem, time_limit=120, threads=1), problem))
    key = json.dumps(["visit", 2, "admit", 1, 1]).encode()
    assert summaries(events)[f"{hashlib.sha256(key).hexdigest()[:32]}@bpmsched"] == "Bo: Admit"
