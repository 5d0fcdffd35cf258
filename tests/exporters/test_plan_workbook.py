from datetime import datetime
from xml.sax.saxutils import quoteattr

import openpyxl

import bpmsched
from bpmsched.loading.plans import read_plan
from tests.support.building import bpmn, first_plan, load
from tests.support.orders import NAMES, ROWS, orders


def workbook(planned, folder):
    return openpyxl.load_workbook(bpmsched.export(*planned, folder / "p.xlsx")[0])


def test_it_opens_with_the_late_cases(tmp_path, order_plan):
    book = workbook(order_plan, tmp_path)
    rows = list(book.active.values)
    assert book.active is book.worksheets[0]
    assert rows[1][:2] == ("On time", "1 of 3 cases are on time, and 2 are late.")
    assert rows[2][1].startswith("tardiness 12 h")
    assert [(row[0], row[3], row[5]) for row in rows[6:8]] == [
        ("<b>", "11 h", "Ann (20 h)"),
        ("=1+1", "1 h", "Ann (3 h)"),
    ]


def test_without_due_dates_the_plan_is_the_first_sheet(tmp_path, railway_plan):
    book = workbook(railway_plan, tmp_path)
    assert (book.sheetnames[0], book.active.title) == ("Plan", "Summary")


def test_the_cases_have_the_users_columns_and_then_ours(tmp_path, order_plan):
    sheet = workbook(order_plan, tmp_path)["Cases"]
    header, *rows = sheet.values
    assert header[:9] == (*ROWS[0], "Start", "End", "Lateness (minutes)", "Waiting time (minutes)")
    assert [row[:3] for row in rows] == [("0017", "gear", 12), ("=1+1", "shaft", "007"), ("<b>", None, "=2")]
    assert rows[1][5:] == (datetime(2027, 1, 4, 11), datetime(2027, 1, 4, 14), 60, 180, "Ann")
    assert not any(cell.data_type == "f" for row in sheet for cell in row)


def test_a_cancelled_case_keeps_its_row(tmp_path):
    problem = orders(tmp_path, [{"case": "A", "status": "cancelled"}, {"case": "B", "status": ""}])
    _, *rows = workbook((first_plan(problem), problem), tmp_path)["Cases"].values
    assert [(row[0], row[3]) for row in rows] == [("A", None), ("B", datetime(2027, 1, 4, 11))]


def test_a_late_case_is_not_read_back_as_an_option(tmp_path):
    problem = orders(tmp_path, [{"case": "Option start", "due": "2027-01-04 09:00"}])
    workbook((first_plan(problem), problem), tmp_path)
    assert read_plan(tmp_path / "p.xlsx").options.start is None


def test_each_person_has_a_page(tmp_path, order_plan):
    title, _, *rows = workbook(order_plan, tmp_path)["Ann"].values
    assert (title[0], [row[2] for row in rows]) == ("Ann", NAMES)
    assert rows[2][:2] == (datetime(2027, 1, 5, 8), datetime(2027, 1, 5, 11))


def test_awkward_names_get_sheets_that_excel_allows(tmp_path):
    names = ["plan", "History", "a/b", "a:b", "'x'", "???", "L" * 40 + "1", "L" * 40 + "2", "😀" * 20]
    staff = "".join(f"<resource id={quoteattr(name)}><role>All</role></resource>" for name in names)
    needs = '<process><activity ref="Meet"><needs set="All" count="9"/></activity></process>'
    problem = load(tmp_path, bpmn("Meet:1"), staff + needs)
    book = workbook((first_plan(problem), problem), tmp_path)
    assert {sheet["A1"].value: sheet.title for sheet in book.worksheets[8:]} == dict(
        zip(
            names,
            [
                "plan (2)",
                "History (2)",
                "a b",
                "a b (2)",
                "x",
                "Sheet",
                "L" * 31,
                "L" * 27 + " (2)",
                "😀" * 15,
            ],
            strict=True,
        )
    )
    assert bpmsched.check(tmp_path / "p.xlsx", problem) == []


def test_a_large_staff_has_page_breaks_instead_of_sheets(tmp_path):
    problem = load(
        tmp_path,
        bpmn("Call:1"),
        '<resource id="Agent" count="500"/>'
        '<process instances="250"><activity ref="Call"><needs set="Agent" count="2"/></activity></process>',
    )
    book = workbook((first_plan(problem), problem), tmp_path)
    assert len(book.sheetnames) == 8
    assert [each.id for each in book["Work lists"].row_breaks.brk] == list(range(2, 501))
