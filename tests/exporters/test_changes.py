"""What a replanning tells people, in every output and after the plan was stored."""

import json
from dataclasses import replace

import jsonschema
import openpyxl
import pypdf
import pytest
from lxml import html

import bpmsched
from bpmsched.cli.table import plan_text
from bpmsched.exporters.changes.telling import case_rows, change_lists
from tests.support.building import ROOT
from tests.support.shop import AWAY, shop, stored

ROWS = [{"case": "A", "due": 2}, {"case": "<b>", "due": 4}, {"case": "=C", "due": 5}]


def told(plan, problem):
    return {own.name: [row[:2] for row in own.rows] for own in change_lists(plan, problem)}


@pytest.fixture(scope="module")
def monday(tmp_path_factory):
    """Ann is alone, and takes 2 hours for each case, the earliest due first. So =C is an hour late."""
    return shop(tmp_path_factory.mktemp("monday"), ROWS, bob=AWAY)


@pytest.fixture(scope="module")
def replanned(tmp_path_factory, monday):
    """Ann is ill, so Bob does A and then =C, now on time. <b> is gone, and D cannot be on time."""
    rows = [{"case": "D", "due": 7, "release": 6}, ROWS[2], ROWS[0]]
    return shop(tmp_path_factory.mktemp("tuesday"), rows, ann=AWAY, earlier=monday[0])


TOLD = {
    "Ann": [("given to Bob", "A"), ("dropped", "<b>"), ("given to Bob", "=C")],
    "Bob": [("new, from Ann", "A"), ("new, from Ann", "=C"), ("new", "D")],
}
TURNED = [
    ("D", "became late", "not planned", "late by 1 h"),
    ("=C", "on time again", "late by 1 h", "on time"),
]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_cases_go_by_name_however_the_earlier_plan_was_stored(tmp_path, monday, suffix):
    rows = [{"case": "D", "due": 7, "release": 6}, ROWS[2], ROWS[0]]
    planned = shop(tmp_path, rows, ann=AWAY, earlier=stored(monday, tmp_path / f"p.{suffix}"))
    assert (told(*planned), case_rows(*planned)) == (TOLD, TURNED)


def test_sorting_the_rows_changes_nothing(tmp_path, monday):
    planned = shop(tmp_path, ROWS[::-1], bob=AWAY, earlier=monday[0])
    assert (told(*planned), case_rows(*planned)) == ({}, [])
    assert "Nothing moved." in plan_text(*planned)


def test_a_shift_in_time_is_a_move(tmp_path, monday):
    """=C is released an hour after it was to start."""
    plan, problem = shop(tmp_path, [*ROWS[:2], {**ROWS[2], "release": 5}], bob=AWAY, earlier=monday[0])
    [own] = change_lists(plan, problem)
    assert own.rows == [("moved", "=C", "Turn", "Mon 2027-01-04 12:00–14:00", "Mon 2027-01-04 13:00–15:00")]


def read_workbook(path):
    book = openpyxl.load_workbook(path)
    return " ".join(str(cell) for name in ("Summary", "Changes") for row in book[name].values for cell in row)


READERS = {
    "html": lambda path: html.parse(path).getroot().get_element_by_id("changes").text_content(),
    "pdf": lambda path: " ".join(page.extract_text() for page in pypdf.PdfReader(path).pages),
    "xlsx": read_workbook,
}
COUNT = "4 activities changed: 1 new, 2 given to somebody else, 1 dropped."


@pytest.mark.parametrize("suffix", READERS)
def test_each_output_lists_the_changes(tmp_path, replanned, suffix):
    text = READERS[suffix](stored(replanned, tmp_path / f"p.{suffix}"))
    phrases = (COUNT, "given to Bob", "new, from Ann", "<b>", "became late", "on time again")
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_the_terminal_counts_where_there_are_many(monkeypatch, replanned):
    text = plan_text(*replanned)
    assert f"{COUNT}\nBecame late: D.\nOn time again: =C.\n" in text and "given to Bob" in text
    monkeypatch.setattr("bpmsched.cli.table._MOST_CHANGES", 5)
    lines = [line.split() for line in plan_text(*replanned).splitlines()]
    assert ["Ann", "0", "0", "0", "2", "1"] in lines and ["Bob", "3", "0", "0", "0", "0"] in lines


def test_somebody_who_has_lost_all_work_gets_a_page(tmp_path, replanned):
    rows = list(openpyxl.load_workbook(stored(replanned, tmp_path / "p.xlsx"))["Ann"].values)
    assert (rows[1][0], rows[-1][0]) == ("Changes: 2 given away, 1 dropped", "No work is left.")
    assert [(row[4], row[2]) for row in rows[3:6]] == TOLD["Ann"]


def test_the_plan_file_has_the_changes_of_each_resource(tmp_path, replanned):
    data = json.loads(stored(replanned, tmp_path / "p.json").read_bytes())
    jsonschema.validate(data, json.loads((ROOT / "grammars/plan.schema.json").read_bytes()))
    changes = data["changes"]
    ann = next(each for each in changes["resources"] if each["resource"] == "Ann")
    assert [changes["activities"][position]["case"] for position in ann["given_away"]] == ["A", "=C"]
    assert [(each["case"], each["change"]) for each in changes["cases"]] == [("D", "late"), ("=C", "on_time")]
    assert 'Moved "Turn" of case <b>: Mon 2027-01-04 10:00–12:00 Ann -> not planned' in data["moved"]


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_an_export_keeps_the_list(tmp_path, replanned, suffix):
    first = json.loads(stored(replanned, tmp_path / "first.json").read_bytes())
    problem = replace(replanned[1], earlier=(), earlier_plan=None)
    [path] = bpmsched.export(stored(replanned, tmp_path / f"p.{suffix}"), problem, tmp_path / "again.json")
    again = json.loads(path.read_bytes())
    assert (again["changes"], again["moved"]) == (first["changes"], first["moved"])


def test_the_list_follows_an_edit(tmp_path, replanned):
    path = stored(replanned, tmp_path / "p.json")
    data = json.loads(path.read_bytes()) | {"makespan": None, "objectives": {}, "status": "feasible"}
    data["activities"][-1] |= {"start": 7, "end": 9}
    path.write_text(json.dumps(data))
    changes = json.loads(stored((path, replanned[1]), tmp_path / "again.json").read_bytes())["changes"]
    assert (changes["activities"][-1]["after"]["start"], changes["cases"][0]["late"]) == (7, 2)


def test_a_damaged_list_is_refused(tmp_path, replanned):
    book = openpyxl.load_workbook(path := stored(replanned, tmp_path / "p.xlsx"))
    book["Record of changes"]["A1"] = "|{"
    book.save(path)
    with pytest.raises(bpmsched.InputError, match='"Record of changes" is damaged'):
        bpmsched.check(path, replanned[1])
