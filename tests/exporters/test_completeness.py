"""A file that is written is valid, complete and can be read back, or the user is told why not."""

import os
from pathlib import Path

import openpyxl
import pytest
from lxml import etree

import bpmsched
from bpmsched.exporters import readable
from bpmsched.exporters.workbooks import book, work_lists
from tests.support.building import bpmn, definitions, load, run

PERFORMER = "<performer><resourceRef>clerk</resourceRef></performer>"
SCOPES = definitions(
    f"""<resource id="clerk" name="Clerk"/><process id="main">
    <subProcess id="sub">{PERFORMER}<standardLoopCharacteristics/><task id="a"/></subProcess>
    <transaction id="deal">{PERFORMER}<task id="b"/></transaction>
    <adHocSubProcess id="free">{PERFORMER}<task id="c"/><completionCondition>x</completionCondition>
    </adHocSubProcess><task id="d1"/>{PERFORMER}<supports>main</supports></process>
    <relationship type="x"><source>a</source><target>b</target></relationship>"""
)


def exported(folder, name, model, resources=None, **options):
    problem = load(folder, model, resources, **options)
    return bpmsched.export(bpmsched.solve(problem, threads=1), problem, folder / name)[0]


def test_notes_stand_where_the_schema_wants_them_in_every_scope(tmp_path):
    root = etree.parse(exported(tmp_path, "p.bpmn", SCOPES))
    orders = {
        scope.get("id"): [etree.QName(each).localname for each in scope][-4:]
        for scope in root.iter("{*}process", "{*}transaction", "{*}adHocSubProcess")
    }
    assert orders == {
        "main": ["textAnnotation", "association", "performer", "supports"],
        "deal": ["performer", "task", "textAnnotation", "association"],
        "free": ["task", "textAnnotation", "association", "completionCondition"],
    }


@pytest.mark.skipif(not os.environ.get("BPMSCHED_CORPUS"), reason="needs the schema in BPMSCHED_CORPUS")
def test_a_valid_diagram_stays_valid(tmp_path):
    schema = etree.XMLSchema(etree.parse(Path(os.environ["BPMSCHED_CORPUS"], "schemas/BPMN20.xsd")))
    schema.assertValid(etree.fromstring(SCOPES))
    schema.assertValid(etree.parse(exported(tmp_path, "p.bpmn", SCOPES)))


def test_a_log_has_the_pauses(tmp_path):
    """Six hours of work in mornings of four."""
    resources = """<time unit="hour" start="2027-01-04"/><calendar id="c"><work days="Mon-Fri" from="8:00"
        to="12:00"/></calendar><resource id="r" calendar="c"/>
        <process><activity ref="A" pausable="true"><needs set="r"/></activity></process>"""
    log = etree.parse(exported(tmp_path, "p.xes", bpmn("A:6"), resources))
    events = [{each.get("key"): each.get("value") for each in event} for event in log.iter("{*}event")]
    assert [(event["lifecycle:transition"], event["time:timestamp"][8:13]) for event in events] == [
        ("start", "04T08"),
        ("suspend", "04T12"),
        ("resume", "05T08"),
        ("complete", "05T10"),
    ]
    promised = {each.get("key") for each in log.find("{*}global[@scope='event']")}
    assert "time:timestamp" in promised and all(promised <= event.keys() for event in events)


def test_project_has_fixed_costs_in_hundredths_and_due_dates(tmp_path):
    resources = """<time unit="hour" start="2027-01-04"/>
        <process><activity ref="A" cost="500.25"/><due at="2027-01-05T12:00"/></process>"""
    root = etree.parse(exported(tmp_path, "p.xml", bpmn("A:1"), resources))
    assert [float(each.text) for each in root.iter("{*}FixedCost")] == [50025]
    assert [each.text for each in root.iter("{*}Deadline")] == ["2027-01-05T12:00:00"]
    assert root.findtext("{*}CurrencyCode")


def test_project_never_runs_backwards_when_the_clocks_do(tmp_path):
    """B starts at 2:50 summer time, and ends 40 minutes later at 2:30."""
    time = '<time unit="minute" start="2027-10-31T01:50" zone="Europe/Berlin"/>'
    root = etree.parse(exported(tmp_path, "p.xml", bpmn("A:60 > B:40 > C:40"), time))
    times = [
        [task.findtext(f"{{*}}{edge}")[11:16] for edge in ("Start", "Finish")]
        for task in root.iter("{*}Task")
    ]
    assert times[1:] == [["01:50", "02:50"], ["02:50", "03:00"], ["03:00", "03:10"]]


def test_a_team_too_large_for_a_cell_refuses_the_workbook_alone(tmp_path):
    team = "r" * 150
    resources = f"""<resource id="{team}" count="1000"/>
        <process><activity ref="A"><needs set="{team}" count="1000"/></activity></process>"""
    problem = load(tmp_path, bpmn("A:1"), resources)
    done = run("solve", "model.xml", "-r", "resources.xml", "-o", "p.xlsx", "-o", "p.csv", cwd=tmp_path)
    assert (done.returncode, (tmp_path / "p.xlsx").exists()) == (2, False)
    assert 'p.xlsx is not written: the column "resources" in row 2' in done.stderr
    assert bpmsched.check(tmp_path / "p.csv", problem) == []


def test_a_cell_that_is_only_shown_says_that_it_is_cut(tmp_path):
    made = book.Book()
    made.table("Notes", ["Text"], [["😀" * 20_000]])
    (tmp_path / "b.xlsx").write_bytes(made.saved())
    text = openpyxl.load_workbook(tmp_path / "b.xlsx")["Notes"]["A2"].value
    assert "cut off" in text and len(text.encode("utf-16-le")) <= 2 * 32_767


def test_work_lists_go_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(work_lists, "MOST_ROWS", 4)
    resources = '<resource id="r"/><process><activity ref="A"><needs set="r"/></activity></process>'
    sheets = openpyxl.load_workbook(exported(tmp_path, "p.xlsx", bpmn("A:1"), resources, instances=7))
    assert [sheet.max_row - 1 for sheet in sheets if sheet.title.startswith("Work lists")] == [3, 3, 1]


@pytest.mark.parametrize(("name", "limit"), [("p.xlsx", "MOST_CELLS"), ("p.bpmn", "MOST_ELEMENTS")])
def test_a_file_too_large_to_read_back_gets_a_warning(tmp_path, monkeypatch, name, limit):
    assert readable.reading_warnings(exported(tmp_path, name, bpmn("A:1"))) == []
    monkeypatch.setattr(readable, limit, 5)
    with pytest.warns(RuntimeWarning, match="too large for bpmsched to read back"):
        exported(tmp_path, name, bpmn("A:1"))
