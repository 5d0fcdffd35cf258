"""The table of cases, as people save it. Time 0 is midnight on 2027-01-04, and the unit is a minute."""

from datetime import date, datetime, timedelta

import openpyxl
import pandas
import pytest

import bpmsched
from bpmsched.planning import assumptions_of
from tests.support.building import bpmn, definitions, flow, load

DAY = 24 * 60
MODEL = bpmn(
    "start > Turn:10 > xor1 > Prüfen:5 > xor2 > end; xor1 > xor2",
    '<exclusiveGateway id="xor1" name="Approved?"/>',
)
MODEL = MODEL.replace('id="xor1_Prüfen"', 'id="xor1_Prüfen" name="Yes"')
MODEL = MODEL.replace('id="xor1_xor2"', 'id="xor1_xor2" name="No"')
TWO_PROCESSES = definitions(
    f'<process id="p1" name="Order">{flow("A:1")}</process>'
    f'<process id="p2" name="Repair">{flow("B:2")}</process>'
)
TIME = '<time unit="minute" start="2027-01-04T00:00"/>'

TABLE = """case,release,due,weight,customer,amount,Turn,Approved?
0017,2027-01-04 08:00,2027-01-15,1.5,Müller,1250.5,90 min,yes
0018,2027-01-13 00:30,,,Öz,40,,no
0019,,2027-02-01 12:00,2,Li,7,0.5 h,
"""
# A due date without a time includes its whole day, so January 15 ends 12 days after the start.
READ = [
    ("0017", 480, 12 * DAY, 1.5, "Müller", "1250.5", {"Turn": 90}, ["xor1_Prüfen"]),
    ("0018", 9 * DAY + 30, None, 1, "Öz", "40", {}, ["xor1_xor2"]),
    ("0019", 0, 28 * DAY + 720, 2, "Li", "7", {"Turn": 30}, []),
]
GERMAN = """Auftrag;Eingang;Liefertermin;Gewichtung;customer;amount;Turn (min);approved
0017;04.01.2027 08:00;15.01.2027;1,5;Müller;1.250,5;90;ja
0018;13.01.2027 00:30;;;Öz;40;;nein
0019;;1.2.2027 12:00;2;Li;7;30;
"""
AMERICAN = """Order No.,Arrival,Due Date,Weight,Customer,Amount (USD),Turn,Approved?
0017,1/4/2027 8:00 AM,1/15/2027,1.5,Müller,"$1,250.5",1:30,TRUE
0018,1/13/2027 12:30 AM,-,n/a,Öz,$40,-,FALSE
0019,,2/1/2027 12:00 PM,2,Li,$7,PT30M,
"""
HEADER, *ROWS = TABLE.splitlines(keepends=True)
SAVED = {
    "plain": TABLE.encode(),
    "byte-order mark": TABLE.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text": TABLE.replace(",", "\t").encode("utf-16"),
    "windows": GERMAN.encode("windows-1252"),
    "american": AMERICAN.encode(),
    "stated separator": ("sep=|\n" + TABLE.replace(",", "|")).encode(),
    "capitals": (HEADER.upper() + "".join(ROWS)).encode(),
    "spaces": TABLE.replace(",", " , ").encode(),
    "title": ("Orders, week 1\nExported by Ann\n\n" + TABLE).encode(),
    "empty rows": TABLE.replace("\n", "\n,,,,,,,\n\n").encode(),
    "empty first column": "".join(f",{line}" for line in (HEADER, *ROWS)).encode(),
    "repeated header": "".join([HEADER, ROWS[0], HEADER, *ROWS[1:]]).encode(),
    "ruled": "".join([HEADER, "---,---,---\n", *ROWS]).encode(),
    "totals": (TABLE + "Total,,,,,1297.5,,\n").encode(),
    "totals without a label": (TABLE + ",,,,,1297.5,,\n").encode(),
    "counted": (TABLE + "3 orders,,,,,1297.5,,\n").encode(),
    "names as formulas": TABLE.replace("0017", '="0017"').encode(),
    "full-width digits": TABLE.replace("1250.5", "１２５０.５").encode(),
}


def problem_of(folder, table, model=MODEL, resources=TIME, **options):
    if isinstance(table, str | bytes):
        (folder / "book.csv").write_bytes(table.encode() if isinstance(table, str) else table)
        table = folder / "book.csv"
    return load(folder, model, resources, cases=table, **options)


def cases_of(problem):
    (process,) = problem.processes
    dues = {due.instance: due.time for due in process.dues}
    return [
        (
            case.name,
            process.releases.get(instance, 0),
            dues.get(instance),
            case.weight,
            case.attribute("customer"),
            case.attribute("amount"),
            dict(case.durations),
            [take.branch for take in case.branches],
        )
        for instance, case in enumerate(process.named_cases, 1)
    ]


def names_of(problem):
    return [case.name for process in problem.processes for case in process.named_cases]


def errors_of(folder, table, **options):
    with pytest.raises(bpmsched.InputError) as raised:
        problem_of(folder, table, **options)
    return [message.removeprefix(f"{folder}/") for message in raised.value.messages]


def warnings_of(problem):
    return " ".join(assumptions_of(problem))


def workbook(folder, rows, edit=lambda sheet: None):
    book = openpyxl.Workbook()
    book.active.title = "Notes"
    book.active.append(["Ask Ann before you change this file"])
    sheet = book.create_sheet("Orders")
    for row in rows:
        sheet.append(row)
    edit(sheet)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def typed_rows():
    return [
        HEADER.strip().split(","),
        [
            "0017",
            datetime(2027, 1, 4, 8),
            date(2027, 1, 15),
            1.5,
            "Müller",
            1250.5,
            timedelta(hours=1.5),
            True,
        ],
        ["0018", datetime(2027, 1, 13, 0, 30), None, None, "Öz", 40, None, False],
        ["0019", None, datetime(2027, 2, 1, 12), 2, "Li", 7, 30, None],
    ]


@pytest.mark.parametrize("form", SAVED)
def test_every_way_to_save_it_reads_the_same(tmp_path, form):
    assert cases_of(problem_of(tmp_path, SAVED[form])) == READ


def test_a_workbook_with_a_title_typed_cells_and_a_sum(tmp_path):
    rows = [["Order book"], [], *typed_rows(), ["Sum", None, None, None, None, "=SUM(F4:F6)"]]
    assert cases_of(problem_of(tmp_path, workbook(tmp_path, rows))) == READ


@pytest.mark.parametrize("form", ["dicts", "lists", "frame", "indexed frame"])
def test_python_data_reads_the_same(tmp_path, form):
    titles, *rows = typed_rows()
    dicts = [dict(zip(titles, row, strict=True)) for row in rows]
    table = {
        "dicts": dicts,
        "lists": {title: [row[title] for row in dicts] for title in titles},
        "frame": pandas.DataFrame(dicts),
        "indexed frame": pandas.DataFrame(dicts).set_index("case"),
    }[form]
    assert cases_of(problem_of(tmp_path, table)) == READ


def test_a_number_is_named_as_its_cell_shows_it(tmp_path):
    def pad(sheet):
        sheet["A2"].number_format = "0000"

    table = workbook(tmp_path, [["case"], [17], [18], [19.0]], pad)
    assert names_of(problem_of(tmp_path, table)) == ["0017", "18", "19"]


def test_a_dash_is_empty_among_numbers_but_a_value_among_words(tmp_path):
    problem = problem_of(tmp_path, "case,customer,amount\na,None,-\nb,Li,4")
    assert cases_of(problem)[0][4:6] == ("None", None)


def test_due_dates_that_all_stand_at_midnight_are_kept_with_a_warning(tmp_path):
    problem = problem_of(tmp_path, "case,due\na,2027-01-05 00:00:00\nb,2027-01-06 00:00:00")
    assert [case[2] for case in cases_of(problem)] == [DAY, 2 * DAY]
    assert "its own day is not included" in warnings_of(problem)


def test_a_merged_cell_holds_for_all_its_rows(tmp_path):
    rows = [["case", "due"], ["a", date(2027, 1, 4)], ["b"], ["c"]]
    problem = problem_of(tmp_path, workbook(tmp_path, rows, lambda sheet: sheet.merge_cells("B2:B3")))
    assert [case[2] for case in cases_of(problem)] == [DAY, DAY, None]


@pytest.mark.parametrize(
    ("table", "amount", "is_said"),
    [
        ("case;amount\na;1.200\nb;2,5", "1200", False),
        ("case;amount\na;1.200\nb;2.5", "1.200", False),
        ("case;amount\na;1.200\nb;800", "1200", True),
        ("case;amount\na;1,234", "1.234", True),
        ('case,amount\na,"1,234"', "1234", True),
        ("case,amount\na,1.234", "1.234", False),
        ([["case", "amount"], ["a", 1.234], ["b", "2,5"]], "1.234", False),
        ([["case", "amount", "weight"], ["a", "1.200", 1.5], ["b", 800]], "1200", True),
    ],
)
def test_other_cells_settle_thousands_or_else_a_warning_says_how(tmp_path, table, amount, is_said):
    problem = problem_of(tmp_path, table if isinstance(table, str) else workbook(tmp_path, table))
    assert cases_of(problem)[0][5] == amount
    assert ("before three digits" in warnings_of(problem)) == is_said


@pytest.mark.parametrize(
    ("due", "minutes"),
    [
        ("500", 500),
        ("2 days", 2 * DAY),
        ("14:30", 870),
        ("46391", DAY),
        ("20270104", DAY),
        ("4 Jan 2027", DAY),
    ],
)
def test_a_due_date_may_be_any_kind_of_time(tmp_path, due, minutes):
    """A spreadsheet counts 2027-01-04 as day 46391."""
    assert cases_of(problem_of(tmp_path, f"case,due\na,{due}"))[0][2] == minutes


@pytest.mark.parametrize(
    "rows", ["a,5,x\nTotal,7,y", "Total,5,\na,7,", "a,5,\nTotal,3,\nb,2,", "a,5,\nb,1,\nTotal Energy,2,"]
)
def test_a_case_that_is_only_called_total_is_kept(tmp_path, rows):
    problem = problem_of(tmp_path, f"case,amount,customer\n{rows}")
    assert names_of(problem) == [row.split(",")[0] for row in rows.splitlines()]


def test_all_errors_come_at_once_each_with_its_cell(tmp_path):
    table = """case,due,weight,Turn,Approved?,status
a,2027-02-30,heavy,long,yse,cancled
,01/02/2027,,,,
A,,,,,,stray
"""
    errors = errors_of(tmp_path, table)
    assert [error.split(": ")[0].removeprefix("book.csv:") for error in errors] == [
        *("2:2", "2:3", "2:4", "2:5", "2:6", "3:1", "3:2", "4:7", "4:1"),
    ]
    assert 'Did you mean "Yes"' in errors[3]
    assert "ambiguous" in errors[6]
    assert "stands twice" in errors[8]


def test_an_error_in_a_workbook_or_in_dicts_names_its_place(tmp_path):
    table = workbook(tmp_path, [["case", "due", "amount"], ["a", "soon", "=1+1"]])
    assert sorted(error.split(": ")[0] for error in errors_of(tmp_path, table)) == [
        "book.xlsx:Orders!B2",
        "book.xlsx:Orders!C2",
    ]
    assert errors_of(tmp_path, [{"case": "a"}, {"case": "b", "due": "soon"}])[0].startswith(
        "cases:row 2: due"
    )


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("", "empty"),
        ("customer,amount\nLi,7", 'Give one the title "case"'),
        ('case,customer\na,"Li\nb,Wu', "never closed"),
        ("case,amount,Amount\na,1,2", "Rename one"),
        ("<resources/>", "not a table"),
        (["a", "b"], "is no row"),
        (7, "cannot be read"),
    ],
)
def test_what_is_no_table_is_refused(tmp_path, table, cause):
    assert cause in errors_of(tmp_path, table)[0]


def test_a_misspelt_column_gets_the_nearest_name(tmp_path):
    table = "case,relase,Trun,Notes\na,5,5,call first"
    said = warnings_of(problem_of(tmp_path, table))
    assert "Notes" not in said
    assert '"relase" (did you mean "release"' in said
    assert '"Trun" (did you mean "Turn"' in said
    assert "relase" in " ".join(errors_of(tmp_path, table, strict=True))


def test_rows_go_to_their_process_and_one_without_rows_has_no_cases(tmp_path):
    problem = problem_of(tmp_path, "case,process\na,repair\nb,p2", TWO_PROCESSES)
    assert [process.instances for process in problem.processes] == [0, 2]
    assert '"process"' in errors_of(tmp_path, "case\na", model=TWO_PROCESSES)[0]
    assert 'Did you mean "Order"' in errors_of(tmp_path, "case,process\na,Ordre", model=TWO_PROCESSES)[0]


def test_instances_and_a_table_exclude_each_other(tmp_path):
    assert "--instances" in errors_of(tmp_path, TABLE, instances=3)[0]


def test_the_plan_follows_the_table(tmp_path):
    """Turn takes the column's time or else 10, plus 2 for each piece. The cancelled case is not planned."""
    table = "case,release,quantity,Turn,Approved?,status\na,5,3,20,no,\nb,0,1,,yes,open\nc,0,1,,no,Cancelled"
    rules = TIME + '<process><activity ref="Turn"><per attribute="quantity" time="2"/></activity></process>'
    plan = bpmsched.solve(problem_of(tmp_path, table, resources=rules), threads=1)
    assert sorted((entry.case, entry.start, entry.end, entry.name) for entry in plan.activities) == [
        ("a", 5, 31, "Turn"),
        ("b", 0, 12, "Turn"),
        ("b", 12, 17, "Prüfen"),
    ]
