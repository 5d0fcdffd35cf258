"""The resource file as a workbook."""

import zipfile
from dataclasses import fields, is_dataclass
from datetime import date, datetime, time

import openpyxl
import pytest

import bpmsched
from bpmsched.exporters.workbooks.resources import render
from bpmsched.importers.resources.declarations import CASE, ROOT
from bpmsched.importers.xml import local_name, parse_xml
from tests.support.building import CASES, SAMPLES, bpmn, first_plan, load, run_here

EVERYTHING = """
<time unit="minute" start="2027-01-04T08:00" zone="Europe/Vienna"/>
<calendar id="office"><work days="Mon-Fri" from="09:00" to="17:00"/>
  <off from="2027-01-06" to="2027-01-07"/></calendar>
<resource id="amy" name="Amy" cost="40.5" calendar="office">
  <role>a; b</role><role>c</role><role>d</role><role>e</role>
  <attribute name="years" value="8"/><attribute name="at: home" value="9:30"/>
  <off from="2027-02-01"/></resource>
<resource id="rig" count="3"/>
<stock id="lab" name="Lab" amount="4"><role>room</role></stock>
<set id="senior"><role>c</role>
  <where attribute="years" above="5" below="9" at-least="1" at-most="9" is="8"/></set>
<set id="pair" calendar="office"><member ref="amy"/><member ref="rig"/></set>
<break set="all" from="PT10H" to="PT12H"/>
<process ref="main" instances="2" every="2h" arrivals="exponential" calendar="office" random-walk="true">
  <activity ref="A" duration="90" pausable="true" aggregate="mean" cost="3">
    <needs set="senior" match="years"/><per attribute="pages" time="45 s"/>
    <needs set="rig" count="2" until="B"/><blocks set="rig" until="caseEnd"/>
    <takes set="room" amount="2"/><duration resource="amy" value="60"/><duration set="senior" value="75"/>
    <starts earliest="30" instance="2"/><varies kind="gamma" deviation="20 min"/></activity>
  <activity ref="B"><needs set="pair"/><gives set="lab"/><ends strictly="900"/>
    <attribute name="colour" value="red"/><varies kind="triangular" min="40" max="90"/>
    <option id="slow" duration="2 h"><needs set="rig" count="2"/><gives set="lab"/></option>
    <option id="fast" cost="7.5"><blocks set="rig" until="caseEnd"/><takes set="lab" amount="2"/></option>
    <needs set="amy" option="fast"/></activity>
  <lag from="A" to="B" at-least="-5" at-most="2 h" from-edge="start" to-edge="end"/>
  <separate><activity ref="A"/><activity ref="B"/></separate>
  <ends latest="2027-01-08T17:00"/><ends within="3 days"/>
  <due at="2027-01-07" weight="2"/><due after="2 days"/>
  <take flow="xor1_end" attribute="pages" at-least="3" below="9"/>
  <take flow="xor1_end" instance="1"/><repeat flow="xor1_B" times="2"/>
  <branch flow="xor1_end" probability="0.3"/>
</process>
<bind set="senior"><activity process="main" ref="A"/><activity process="main" ref="A"/></bind>
<changeover set="rig" by="colour" time="30 min"><pair from="red" to="A" time="45 min"/></changeover>
<changeover set="rig"><pair from="A" to="B" time="5"/><pair from="B" to="A" time="0"/></changeover>
<batch set="rig" size="4" by="colour"/><cap set="all" work="30 h" per="week"/>
<rest set="senior" length="30 min" from="11:00" to="14:00" at-once="2"/>
<minimize>makespan cost</minimize>"""


def meaning(value):
    """All of a problem but where it was written."""
    if is_dataclass(value):
        return {
            f.name: meaning(getattr(value, f.name))
            for f in fields(value)
            if f.name not in ("source", "origin", "documents")
        }
    if isinstance(value, dict):
        return {key: meaning(item) for key, item in value.items()}
    return [meaning(item) for item in value] if isinstance(value, tuple) else value


def declared_names(element):
    """The sheet of cases is a table of its own, with its own tests."""
    if element is not CASE:
        yield from (element.tag, *(field.key for field in element.fields))
        for child in element.children:
            yield from declared_names(child)


@pytest.fixture
def template(tmp_path):
    assert run_here("init", SAMPLES / "first/order.bpmn", "-o", tmp_path / "r.xlsx").returncode == 0
    return openpyxl.load_workbook(tmp_path / "r.xlsx")


def loaded(book, folder):
    book.save(folder / "r.xlsx")
    return bpmsched.load(SAMPLES / "first/order.bpmn", resources=folder / "r.xlsx")


def test_it_says_everything_that_the_xml_can(tmp_path):
    problem = load(tmp_path, bpmn("start > A:1h > B:1h > xor1 > end; xor1 > B"), EVERYTHING)
    root = parse_xml((tmp_path / "resources.xml").read_bytes(), "", [])
    used = {name for element in root.iter() for name in (local_name(element), *element.attrib)}
    assert set(declared_names(ROOT)) - used == {"#text"}
    (tmp_path / "r.xlsx").write_bytes(render(root, problem))
    again, expected = (
        meaning(bpmsched.load(tmp_path / "model.xml", resources=tmp_path / "r.xlsx")),
        meaning(problem),
    )
    assert sorted(again.pop("breaks"), key=str) == sorted(expected.pop("breaks"), key=str)
    assert again == expected


@pytest.mark.parametrize(
    "model",
    [
        *sorted((CASES / "flow").glob("*.bpmn"))[::3],
        SAMPLES / "railway/tests.pnml",
        SAMPLES / "clinic/visit.bpmn",
    ],
    ids=lambda path: path.name,
)
def test_untouched_it_gives_the_plan_of_the_bare_model(tmp_path, model):
    if run_here("init", model, "-o", tmp_path / "r.xlsx").returncode:
        with pytest.raises(bpmsched.InputError):
            first_plan(bpmsched.load(model))
        return
    assert (
        first_plan(bpmsched.load(model, resources=tmp_path / "r.xlsx")).activities
        == first_plan(bpmsched.load(model)).activities
    )


def test_it_offers_roles_and_activities(template):
    def offered(sheet, cell):
        [rule] = [rule for rule in template[sheet].data_validations.dataValidation if cell in rule.sqref]
        name, cells = rule.formula1.split("!")
        return {row[0].value for row in template[name][cells.replace("$", "")]}

    assert {"Sales", "Warehouse"} == offered("Resources", "C40")
    assert "Pick goods" in offered("Needs", "B40")


def test_a_planner_types_dates_and_times_as_excel_has_them(tmp_path, template):
    template["Settings"]["B2"] = datetime(2027, 1, 4, 8)
    template["Calendars"].append(["Office", "mon - fri", time(9), time(17)])
    template["Time off"].append([None, "office", date(2027, 1, 5)])
    template["Resources"].append(["Zoë", None, "sales", None, None, 1.0, "37,50", "OFFICE"])
    template["Activities"]["C2"] = time(1, 30)
    problem = loaded(template, tmp_path)
    [calendar] = problem.resources[-1].calendars
    assert (problem.resources[-1].cost, calendar.shifts[0], calendar.off) == (
        37.5,
        (0, 32400, 61200),
        ((960, 2400),),
    )
    assert next(iter(problem.processes[0].activities.values())).duration == 90


def test_all_errors_name_sheet_and_cell(tmp_path, template):
    edits = {
        "Resources!F2": "two",
        "Resources!H3": "ofice",
        "Activities!C2": "soon",
        "Activities!B3": "Pik",
        "Needs!E2": "wants",
        "Needs!F3": "Shp",
    }
    for place, value in edits.items():
        template[place.split("!")[0]][place.split("!")[1]] = value
    with pytest.raises(bpmsched.InputError) as raised:
        loaded(template, tmp_path)
    assert {message.split("r.xlsx:")[1].split(":")[0] for message in raised.value.messages} == set(edits)


def test_what_is_not_read_is_said(tmp_path, template):
    template.create_sheet("Staff").append(["Zoë"])
    template["Resources"]["M1"], template["Resources"]["M2"] = "Phone", "123"
    assert {"Staff", "Resources!M1 phone"} <= {
        each.subject for each in loaded(template, tmp_path).assumptions
    }


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" " * 101_000_000, "limit of 100 MB"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]>', "entity"),
        (b"<", "damaged"),
    ],
    ids=["bomb", "entity", "damaged"],
)
def test_a_harmful_workbook_is_refused(tmp_path, content, cause):
    with zipfile.ZipFile(tmp_path / "r.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", content)
    with pytest.raises(bpmsched.InputError, match=cause):
        bpmsched.load(SAMPLES / "first/order.bpmn", resources=tmp_path / "r.xlsx")


def test_roles_may_be_listed_with_commas(tmp_path, template):
    template["Resources"].append(["Zoë", None, "Sales, warehouse"])
    assert loaded(template, tmp_path).resources[-1].roles == ("Sales", "warehouse")
