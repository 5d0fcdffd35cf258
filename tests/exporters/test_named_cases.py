"""Every format names the cases, and those that are read back find them by name."""

import csv
import json
from dataclasses import replace

import icalendar
import jsonschema
import openpyxl
import pypdf
import pytest
from lxml import etree

import bpmsched
from tests.support.building import ROOT
from tests.support.orders import NAMES, ROWS, orders


def written(planned, path):
    return bpmsched.export(*planned, path)[0]


def csv_rows(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


READERS = {
    "json": lambda path: [entry["case"] for entry in json.loads(path.read_bytes())["activities"]],
    "csv": lambda path: [row[14].removeprefix("'") for row in csv_rows(path)],
    "xlsx": lambda path: [c.value for c in openpyxl.load_workbook(path)["Plan"]["O"] if c.data_type == "s"],
    "bpmn": lambda path: [each.get("caseName") for each in etree.parse(path).iter("{*}planned")],
    "svg": lambda path: [text.text for text in etree.parse(path).iter("{*}text")],
    "pdf": lambda path: pypdf.PdfReader(path).pages[-1].extract_text().split(),
    "ics": lambda path: [
        event["SUMMARY"].removesuffix(": Turn")
        for event in icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")
    ],
    "xml": lambda path: [name.text for name in etree.parse(path).iter("{*}Name")],
    "xes": lambda path: [trace[0].get("value") for trace in etree.parse(path).iter("{*}trace")],
}


@pytest.mark.parametrize("suffix", READERS)
def test_names_stay_text(tmp_path, order_plan, suffix):
    assert set(NAMES) <= set(READERS[suffix](written(order_plan, tmp_path / f"p.{suffix}")))


def test_the_plan_file_and_the_frames_list_the_cases(tmp_path, order_plan):
    """The last is due at midnight, which is minute 960, and ends at 11 the next day."""
    stored = json.loads(written(order_plan, tmp_path / "p.json").read_bytes())
    jsonschema.validate(stored, json.loads((ROOT / "grammars/plan.schema.json").read_bytes()))
    keys = ("instance", "case", "release", "due", "start", "end", "late")
    assert [tuple(case[key] for key in keys) for case in stored["cases"]] == [
        (1, "0017", 0, 180, 0, 180, 0),
        (2, "=1+1", 0, 300, 180, 360, 60),
        (3, "<b>", 240, 960, 1440, 1620, 660),
    ]
    assert list(order_plan[0].to_dataframe()["case"]) == NAMES
    assert list(order_plan[0].cases_dataframe()["late"]) == [0, 60, 660]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", None])
def test_cases_are_found_by_name_after_their_table_is_sorted(tmp_path, order_plan, suffix):
    plan = written(order_plan, tmp_path / f"p.{suffix}") if suffix else order_plan[0]
    problem = orders(tmp_path, ROWS[::-1])
    assert bpmsched.check(plan, problem) == []
    cases = json.loads(written((plan, problem), tmp_path / "again.json").read_bytes())["cases"]
    assert [(case["case"], case["late"]) for case in cases] == [("<b>", 660), ("=1+1", 60), ("0017", 0)]


def test_an_edited_table_may_give_only_the_name_as_a_spreadsheet_saves_it(tmp_path, order_plan):
    rows = ["case;activity;start;end;resource", "<B>;Turn;1440;1620;Ann", "17;Turn;0;180;Ann"]
    (tmp_path / "p.csv").write_text("\n".join([*rows, "=1+1;Turn;180;360;Ann"]))
    assert bpmsched.check(tmp_path / "p.csv", order_plan[1]) == []


def test_a_plan_that_a_program_moved_shows_its_new_lateness(tmp_path, order_plan):
    plan, problem = order_plan
    *others, last = plan.activities
    moved = (*others, replace(last, start=last.start + 30, end=last.end + 30))
    plan = replace(plan, activities=moved, makespan=1650, objectives={})
    assert json.loads(written((plan, problem), tmp_path / "p.json").read_bytes())["cases"][2]["late"] == 690


def test_calendar_events_keep_their_ids_when_the_table_is_sorted(tmp_path, order_plan):
    def ids(problem):
        calendar = icalendar.Calendar.from_ical(
            written((order_plan[0], problem), tmp_path / "p.ics").read_bytes()
        )
        return {event["SUMMARY"]: event["UID"] for event in calendar.walk("VEVENT")}

    assert ids(order_plan[1]) == ids(orders(tmp_path, ROWS[::-1]))
