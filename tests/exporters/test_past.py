"""Every output shows the present, and copes with a past that broke the rules."""

import json

import icalendar
import openpyxl
import pypdf
import pytest
from lxml import etree
from PIL import Image

import bpmsched
from bpmsched.cli.table import plan_text
from bpmsched.exporters.changes.telling import change_lists
from bpmsched.exporters.formats import FORMATS
from bpmsched.exporters.gantt.chart import Chart
from bpmsched.exporters.gantt.colours import CANCELLED, NOW, PALETTE
from bpmsched.exporters.insight import bottleneck
from bpmsched.exporters.lateness import late_results, punctuality
from tests.support.building import bpmn, load
from tests.support.shop import AWAY, shop, stored

STAFF = """<time unit="hour" start="2027-01-04T00:00" zone="UTC"/>
    <resource id="Ann"/><resource id="Bob"/><resource id="Cy"/><process>
    <activity ref="Saw"><needs set="Ann"/></activity><activity ref="Turn"><needs set="Bob"/></activity>
    <activity ref="Pack"><needs set="Cy"/></activity></process>"""
CASES = [
    *({"case": name, "due": 7} for name in ("skipped", "disordered", "twice", "waiting")),
    {"case": "off", "due": 1, "status": "cancelled"},
]
REPORTS = [
    ("skipped", "Turn", 0, 2, "Ann"),
    ("disordered", "Turn", 1, 3, "Bob"),
    ("disordered", "Saw", 5, None, "Ann"),
    ("twice", "Saw", 0, 1, "Ann"),
    ("twice", "Saw", 2, 3, ""),
    ("twice", "Turn", 5, None, "Bob"),
    ("waiting", "Saw", 3, 4, "Ann"),
    ("off", "Saw", 4, 5, "Ann"),
]


@pytest.fixture(scope="module")
def messy(tmp_path_factory):
    """At 6, Ann saws and Bob turns until 7. Then he turns "waiting" until 9, and Cy packs it by 10."""
    folder, model = tmp_path_factory.mktemp("messy"), bpmn("Saw:2 > Turn:2 > Pack:1")
    progress = [
        dict(zip(("case", "activity", "start", "end", "resource"), row, strict=True)) for row in REPORTS
    ]
    problem = load(folder, model, STAFF, cases=CASES, progress=progress, now=6)
    return bpmsched.solve(problem, time_limit=120, threads=1), problem


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_shows_the_cancelled_case(tmp_path, messy, suffix):
    data = stored(messy, path := tmp_path / f"p{suffix}").read_bytes()
    if suffix == ".json":
        assert [case["case"] for case in json.loads(data)["cases"] if case["cancelled"]] == ["off"]
    elif suffix == ".xlsx":
        assert any("off (cancelled)" in row for row in openpyxl.load_workbook(path)["Work lists"].values)
    elif suffix == ".pdf":
        assert "case cancelled" in pypdf.PdfReader(path).pages[-1].extract_text()
    elif suffix == ".png":
        assert (*bytes.fromhex(CANCELLED[1:]), 255) in {
            each for _, each in Image.open(path).convert("RGBA").getcolors(10**6)
        }
    else:
        assert b"cancelled" in data


def test_a_cancelled_case_is_neither_on_time_nor_late(messy):
    assert (
        punctuality(messy[0])
        == "1 of 4 cases are on time, and 3 are late. 1 more was begun and then cancelled."
    )


def test_only_waits_from_now_on_count(messy):
    """One case has been ready for Bob since 4, but only the hour from 6 to 7 can still be saved.

    The two others can be packed once their running work ends at 7, and one of them has to wait for Cy.
    """
    waits = sorted((result.waited, result.cause) for result in late_results(*messy))
    assert (waits, bottleneck(*messy).delay) == ([(0, ""), (1, "Bob"), (1, "Cy")], 1)


def test_work_that_overlapped_gets_a_row_of_its_own(messy):
    rows = [[bar[:2] for bar in row.bars] for row in Chart(*messy).rows if row.label == "Ann"]
    assert rows == [[(0, 1), (2, 3), (3, 4), (4, 5), (5, 7)], [(0, 2)]]


def test_the_page_to_hand_out_has_only_what_is_left(tmp_path, messy):
    rows = list(openpyxl.load_workbook(stored(messy, tmp_path / "p.xlsx"))["Bob"].values)
    assert [(row[2], row[5]) for row in rows[2:]] == [("twice", "running"), ("waiting", None)]


def test_the_chart_tells_done_running_and_planned_work_apart(tmp_path, messy):
    boxes = list(etree.parse(stored(messy, tmp_path / "p.svg")).iter("{*}rect", "{*}polygon"))
    tips = {box.findtext("{*}title"): box.get("fill") for box in boxes}
    assert tips["Now: Mon 2027-01-04 06:00"] == NOW
    assert tips["Saw, disordered: work Mon 2027-01-04 05:00–07:00, running"] in PALETTE
    assert tips["Saw, waiting: work Mon 2027-01-04 03:00–04:00, done"] not in PALETTE
    assert "^ now, Mon 2027-01-04 06:00" in plan_text(*messy)


def test_work_that_a_colleague_did_early_is_taken_from_its_owner(tmp_path):
    """Ann was to turn A from 0 and B from 2. She was an hour quicker, which is no news, and Bob did B."""
    rows = [{"case": "A", "due": 2}, {"case": "B", "due": 4}]
    progress = [
        {"case": "A", "activity": "Turn", "start": 0, "end": 1, "resource": "Ann"},
        {"case": "B", "activity": "Turn", "start": 0, "end": 1, "resource": "Bob"},
    ]
    planned = shop(tmp_path, rows, earlier=shop(tmp_path, rows, bob=AWAY)[0], progress=progress, now=1)
    assert [row[:2] for row in change_lists(*planned)[0].rows] == [("given to Bob", "B")]
    calendar = icalendar.Calendar.from_ical(
        stored(planned, tmp_path / "p.ics", calendar_of="Ann").read_bytes()
    )
    statuses = {event["SUMMARY"]: event.get("STATUS") for event in calendar.walk("VEVENT")}
    assert statuses == {"A: Turn": None, "B: Turn": "CANCELLED"}
