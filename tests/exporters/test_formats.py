"""Each format is read back by a library that had no part in writing it."""

from collections import Counter
from dataclasses import replace
from datetime import datetime

import icalendar
import openpyxl
import pandas
import pypdf
import pytest
from lxml import etree
from PIL import Image

import bpmsched
from bpmsched.model.names import tidy
from tests.support.building import AWKWARD_LABELS, bpmn, load

LABELS = [tidy(label) for label in AWKWARD_LABELS]


def written(planned, path, **wishes):
    return bpmsched.export(*planned, path, **wishes)[0]


def events(path):
    return icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def read_log(path):
    import pm4py

    return pm4py.read_xes(str(path), variant="iterparse")


@pytest.mark.parametrize("separator", ",;")
def test_csv_loads_in_pandas(tmp_path, railway_plan, separator):
    frame = pandas.read_csv(
        written(railway_plan, tmp_path / "p.csv", semicolons=separator == ";"), sep=separator
    )
    assert (frame.columns[0], frame["end"].max()) == ("process", 61)
    assert list(frame["resources"]) == ["; ".join(entry.resources) for entry in railway_plan[0].activities]


def test_the_workbook_has_real_dates_and_numbers(tmp_path, clinic_plan):
    plan, problem = clinic_plan
    book = openpyxl.load_workbook(written(clinic_plan, tmp_path / "p.xlsx"))
    assert {"Plan", "Work lists", "Load and cost", "Gantt", "Assumptions", "Summary"} < set(book.sheetnames)
    header, *rows = book["Plan"].values
    last = dict(zip(header, rows[-1], strict=True))
    assert (last["end"], last["end_at"]) == (
        plan.activities[-1].end,
        problem.clock.at(last["end"]).replace(tzinfo=None),
    )
    assert (book["Plan"].freeze_panes, book["Plan"].auto_filter.ref) == ("A2", f"A1:S{len(rows) + 1}")
    assert sum(row[-1] for row in list(book["Load and cost"].values)[1:]) == pytest.approx(
        plan.objectives["cost"]
    )
    assert book["Work lists"].max_row - 1 == sum(len(e.working) * len(e.resources) for e in plan.activities)


def test_the_calendar_has_an_event_for_each_stretch(tmp_path, clinic_plan):
    plan, problem = clinic_plan
    assert any(entry.stretches for entry in plan.activities)
    found = events(written(clinic_plan, tmp_path / "p.ics"))
    assert [(event.start.timestamp(), event.end.timestamp()) for event in found] == [
        tuple(problem.clock.at(time).timestamp() for time in stretch)
        for entry in plan.activities
        for stretch in entry.working
    ]
    assert len({event["UID"] for event in found}) == len(found)


def test_event_ids_survive_replanning(tmp_path, awkward_plan):
    plan, problem = awkward_plan
    moved = tuple(replace(e, start=e.start + 5, end=e.end + 5) for e in reversed(plan.activities))
    before, after = (
        {
            str(event["SUMMARY"]): event["UID"]
            for event in events(written((each, problem), tmp_path / "p.ics"))
        }
        for each in (plan, replace(plan, activities=moved, makespan=None, objectives={}))
    )
    assert before == after


def test_the_calendar_of_one_resource(tmp_path, clinic_plan):
    found = events(written(clinic_plan, tmp_path / "p.ics", calendar_of="Nurse"))
    assert Counter(event["SUMMARY"].split(" #")[0] for event in found) == {"Admit": 20, "Draw blood": 20}
    with pytest.raises(bpmsched.InputError, match='Did you mean "junior"'):
        written(clinic_plan, tmp_path / "p.ics", calendar_of="junor")


def test_the_log_starts_and_completes_each_activity(tmp_path, clinic_plan):
    plan, problem = clinic_plan
    log = read_log(written(clinic_plan, tmp_path / "p.xes"))
    count, pauses = len(plan.activities), sum(len(entry.working[1:]) for entry in plan.activities)
    assert Counter(log["lifecycle:transition"]) == Counter(
        start=count, complete=count, suspend=pauses, resume=pauses
    )
    assert (log["case:concept:name"].nunique(), log["time:timestamp"].max()) == (
        20,
        problem.clock.at(plan.makespan),
    )
    assert set(log["org:resource"]) == {name for entry in plan.activities for name in entry.resources}


def test_project_links_look_through_gateways(tmp_path):
    problem = load(
        tmp_path,
        bpmn("A:1 > and1 > B:2 > and2 > D:1; and1 > C:3 > and2"),
        '<time unit="hour" start="2027-01-04T08:00"/><calendar id="c"><work '
        'days="Sun" from="22:00" to="06:00"/>'
        '<work days="Mon" from="08:00" to="17:00"/><off '
        'from="2027-01-11"/></calendar><resource id="r" calendar="c"/>'
        '<process><activity ref="D"><needs set="r"/></activity></process>',
    )
    root = etree.parse(written((bpmsched.solve(problem), problem), tmp_path / "p.xml"))
    tasks = {task.findtext("{*}UID"): task for task in root.iter("{*}Task")}
    names = {uid: task.findtext("{*}Name") for uid, task in tasks.items()}
    links = {
        names[uid]: {names[link.text] for link in task.iter("{*}PredecessorUID")}
        for uid, task in tasks.items()
    }
    assert links == {"main": set(), "A": set(), "B": {"A"}, "C": {"A"}, "D": {"B", "C"}}
    [assignment] = root.iter("{*}Assignment")
    assert (names[assignment.findtext("{*}TaskUID")], assignment.findtext("{*}Start")) == (
        "D",
        "2027-01-04T12:00:00",
    )
    own = list(root.iter("{*}Calendar"))[-1]
    sunday, monday, tuesday, *_ = (
        [time.text[:2] for time in day.iter("{*}FromTime", "{*}ToTime")] for day in own.iter("{*}WeekDay")
    )
    assert (sunday, monday, tuesday) == (["22", "00"], ["00", "06", "08", "17"], [])
    assert datetime.fromisoformat(own.findtext(".//{*}FromDate")) == datetime(2027, 1, 11)


@pytest.mark.parametrize("suffix", ["ics", "xml", "xes"])
def test_formats_with_dates_say_how_to_get_them(tmp_path, railway_plan, suffix):
    with pytest.raises(bpmsched.InputError, match="<time unit="):
        written(railway_plan, tmp_path / f"p.{suffix}")
    assert not list(tmp_path.iterdir())


def test_the_pictures_show_the_bars(tmp_path, railway_plan):
    tips = [tip.text for tip in etree.parse(written(railway_plan, tmp_path / "p.svg")).iter("{*}title")]
    assert sum(": work " in tip for tip in tips) == sum(
        len(entry.resources) for entry in railway_plan[0].activities
    )
    assert any(": hold " in tip for tip in tips)
    image = Image.open(written(railway_plan, tmp_path / "p.png")).convert("RGB")
    assert (0x8A, 0xB8, 0xE6) in {colour for _, colour in image.getcolors(1 << 24)}


READERS = {
    "xlsx": lambda path: [
        cell.value
        for sheet in openpyxl.load_workbook(path)
        for row in sheet
        for cell in row
        if cell.data_type == "s"
    ],
    "svg": lambda path: [text.text for text in etree.parse(path).iter("{*}text")],
    "pdf": lambda path: [
        label
        for label in LABELS
        if label.replace(" ", "") in "".join(pypdf.PdfReader(path).pages[0].extract_text().split())
    ],
    "ics": lambda path: [str(event["SUMMARY"]) for event in events(path)],
    "xml": lambda path: [name.text for name in etree.parse(path).iter("{*}Name")],
    "xes": lambda path: read_log(path)["concept:name"],
}


@pytest.mark.parametrize("suffix", READERS)
def test_awkward_labels_stay_text(tmp_path, awkward_plan, suffix):
    assert set(LABELS) <= set(READERS[suffix](written(awkward_plan, tmp_path / f"p.{suffix}")))


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_awkward_labels_come_back_unchanged(tmp_path, awkward_plan, suffix):
    path, problem = written(awkward_plan, tmp_path / f"p.{suffix}"), awkward_plan[1]
    assert bpmsched.check(path, problem) == []
    again = written((path, problem), tmp_path / "again.csv")
    assert again.read_bytes() == written(awkward_plan, tmp_path / "first.csv").read_bytes()


@pytest.mark.parametrize("suffix", ["xlsx", "html", "svg", "png", "pdf", "ics", "xml", "xes"])
def test_an_empty_plan_can_be_written(tmp_path, suffix):
    problem = load(tmp_path, bpmn("start > end"), '<time unit="day"/>')
    assert written((bpmsched.solve(problem), problem), tmp_path / f"p.{suffix}").stat().st_size > 50


def test_a_plan_of_another_problem_is_not_shown(tmp_path, railway_plan, clinic_plan):
    with pytest.raises(bpmsched.InputError, match="does not exist"):
        written((railway_plan[0], clinic_plan[1]), tmp_path / "p.html")


def test_a_resource_file_is_not_replaced_by_project_xml(tmp_path, clinic_plan):
    (tmp_path / "mine.xml").write_text("<resources/>")
    with pytest.raises(bpmsched.InputError, match="Did you mean -r"):
        written(clinic_plan, tmp_path / "mine.xml")
