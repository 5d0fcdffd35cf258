"""Plans that went through a spreadsheet."""

import csv
import io
import json
from datetime import datetime

import openpyxl
import pytest

import bpmsched
from tests.support.building import bpmn, load, run_here

HEADER = "activity,start,end,start_at,end_at,resources\n"


@pytest.fixture
def problem(tmp_path):
    """A runs from 08:00 to 09:00 on 4 January, and B until 11:00."""
    return load(
        tmp_path,
        bpmn("A:1 > B:2"),
        '<time unit="hour" start="2027-01-04T08:00" zone="Europe/Vienna"/><resource '
        'id="Jürgen"/><resource id="Иван"/>'
        '<set id="s"><member ref="Jürgen"/><member ref="Иван"/></set><process><activity '
        'ref="A"><needs set="s"/></activity></process>',
    )


def checked(problem, folder, text, encoding="utf-8"):
    (folder / "plan.csv").write_bytes(text.encode(encoding))
    return bpmsched.check(folder / "plan.csv", problem)


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    "spelling",
    ["%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%d/%m/%Y %H:%M", "%a %d %b %Y %H:%M", "%B %d, %Y %H:%M:%S"],
)
def test_a_plan_that_was_rearranged_is_still_valid(tmp_path, clinic_plan, separator, spelling):
    [path] = bpmsched.export(*clinic_plan, tmp_path / "first.csv")
    header, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    for row in rows:
        row[7:9] = [datetime.fromisoformat(cell).strftime(spelling) for cell in row[7:9]]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [
            ["Week 12, as agreed"],
            [],
            ["Remark", *map(str.upper, header[::-1])],
            *(["x", *row[::-1]] for row in rows[::-1]),
            [""] * 9,
        ]
    )
    assert checked(clinic_plan[1], tmp_path, text.getvalue()) == []


@pytest.mark.parametrize(
    ("who", "encoding"),
    [
        ("Jürgen", "cp1252"),
        ("Jürgen", "mac-roman"),
        ("jürgen", "utf-16"),
        ("Иван", "cp1251"),
        ("Иван", "cp932"),
    ],
)
def test_the_names_tell_the_code_page(tmp_path, problem, who, encoding):
    assert checked(problem, tmp_path, f"{HEADER}A,0,1,,,{who}\nB,1,3,,,", encoding) == []


def test_dates_alone_are_enough_and_an_edit_is_seen(tmp_path, problem):
    plan = "name;start_at;end_at;resources\nA;4.1.2027 8:00;4.1.2027 9:00;Иван\nB;46391,375;4.1.2027 {}:00;"
    assert checked(problem, tmp_path, plan.format(11)) == []
    assert '"B"' in checked(problem, tmp_path, plan.format(10))[0]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,,,04/01/2027 08:00,04/01/2027 09:00,Иван", "plan.csv:2: .*day or the month"),
        (
            "A,0,1,2027-01-04 10:00,2027-01-04 11:00,Иван",
            "plan.csv:2: .*disagrees with start 0, which is 2027-01-04 08:00",
        ),
        ("A,,,2027-01-04 08:30,2027-01-04 09:30,Иван", "no whole hour"),
        ("A,0,1.000,,,Иван", "thousands or decimals"),
        ("A,0,,,,Иван", "no end"),
        (",0,1,,,Иван", "names no activity"),
    ],
)
def test_an_unclear_edit_is_named(tmp_path, problem, row, cause):
    with pytest.raises(bpmsched.InputError, match=cause):
        checked(problem, tmp_path, HEADER + row)


def test_a_workbook_error_names_the_cell(tmp_path, clinic_plan):
    [path] = bpmsched.export(*clinic_plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    book["Plan"].insert_rows(1, 2)
    book["Plan"].insert_cols(1)
    book["Plan"]["A1"] = "Our plan"
    book.save(path)
    assert bpmsched.check(path, clinic_plan[1]) == []
    book["Plan"]["G5"] = "=G4+1"
    book.save(path)
    with pytest.raises(bpmsched.InputError, match=r"plan.xlsx:Plan!G5: this formula has no value"):
        bpmsched.check(path, clinic_plan[1])


def test_a_start_that_was_assumed_weeks_ago_is_found_again(tmp_path):
    (tmp_path / "m.bpmn").write_text(bpmn("A:1h"))
    (tmp_path / "p.csv").write_text(f"{HEADER}A,0,60,2020-01-06 00:00,2020-01-06 01:00,")
    assert run_here("export", "p.csv", "m.bpmn", "-o", "p.ics", cwd=tmp_path).returncode == 0
    assert "DTSTART:20200106T000000Z" in (tmp_path / "p.ics").read_text()


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_check_and_replanning_know_the_number_of_cases(tmp_path, suffix):
    (tmp_path / "m.bpmn").write_text(bpmn("A:1 > B:2"))
    run_here("solve", "m.bpmn", "--instances", 3, "-o", f"p.{suffix}", cwd=tmp_path)
    assert run_here("check", f"p.{suffix}", "m.bpmn", cwd=tmp_path).returncode == 0
    done = run_here("solve", "m.bpmn", "--from", f"p.{suffix}", "--now", 2, cwd=tmp_path)
    assert (done.returncode, "Nothing moved." in done.stdout) == (0, True)


def test_what_a_table_lacks_is_worked_out_for_an_export(tmp_path, railway_plan):
    plan, problem = railway_plan
    [path] = bpmsched.export(plan, problem, tmp_path / "first.csv")
    whole = path.read_text(encoding="utf-8-sig")
    (tmp_path / "cut.csv").write_text("\n".join(line.rsplit(",", 3)[0] for line in whole.splitlines()))
    bpmsched.export(tmp_path / "cut.csv", problem, tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text(encoding="utf-8-sig") == whole


def test_a_row_of_totals_is_a_note(tmp_path, problem):
    assert checked(problem, tmp_path, f"{HEADER}A,0,1,,,Иван\nB,1,3,,,\nTotal,1,4,,,") == []


def test_names_in_the_plan_file_may_be_retyped(tmp_path, problem):
    entries = [
        {"process": " MAIN", "activity": "a", "start": "0", "end": 1.0, "resources": ["ju\u0308rgen "]},
        {"process": "main", "activity": "B", "start": 1, "end": 3},
    ]
    assert checked(problem, tmp_path, json.dumps({"activities": entries}), "utf-16") == []


def test_a_paused_activity_is_moved_by_its_dates_alone(tmp_path):
    resources = (
        '<time unit="hour" start="2027-10-25" zone="Europe/Vienna"/><calendar '
        'id="c"><work from="9" to="17"/></calendar>'
        '<resource id="r" calendar="c"/><process><activity ref="A" '
        'pausable="yes"><needs set="r"/></activity></process>'
    )
    problem, plan = (
        load(tmp_path, bpmn("A:10"), resources),
        "activity,start_at,end_at,resources,stretches\nA,{},{},r,9..17; 33..35",
    )
    assert checked(problem, tmp_path, plan.format("2027-10-26 12:00", "2027-10-27 14:00")) == []
    with pytest.raises(bpmsched.InputError, match="the clocks change"):
        checked(problem, tmp_path, plan.format("2027-10-31 02:00", "2027-11-01 11:00"))
