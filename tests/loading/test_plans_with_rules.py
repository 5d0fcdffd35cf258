"""Options, rests and changeovers on their way through the plan file and the tables."""

import json
from dataclasses import replace

import jsonschema
import pytest

import bpmsched
from bpmsched.loading.plans import read_plan
from bpmsched.model.plan import Interlude
from bpmsched.results import handed_out
from tests.support.building import ROOT, run_here
from tests.support.by_hand import completed, row, shop, span, times

RULES = (
    '<resource id="ann"/><changeover set="ann" time="20 min"/>'
    '<rest set="ann" length="30 min" from="11:00" to="14:00" at-once="1"/>'
)
OPTIONS = '<needs set="ann"/><option id="quick" duration="1 h"/><option id="007" duration="2 h"/>'


@pytest.fixture
def day(tmp_path):
    problem = shop(tmp_path, {'A:240 pausable="true"': "ann", "B:1": OPTIONS}, RULES)
    plan = completed(problem, "A 10-12,12:30-14:30 ann", row("B 16-17 ann", option="quick"))
    return problem, replace(plan, clock=problem.clock, options=problem.options)


def again(file, problem):
    bpmsched.export(file, problem, target := file.with_name("again.json"))
    return read_plan(target)


def edited(day, file, *changes):
    bpmsched.export(day[1], day[0], file)
    text = file.read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    file.write_text(text, encoding="utf-8")
    return file


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_all_of_them_survive_the_round_trip(tmp_path, day, suffix):
    problem, plan = day
    bpmsched.export(plan, problem, file := tmp_path / f"plan.{suffix}")
    found = again(file, problem)
    assert (found.rests, found.changeovers) == (plan.rests, plan.changeovers)
    assert [(each.option, each.stretches) for each in found.activities] == [
        ("", (span("10-12"), span("12:30-14:30"))),
        ("quick", ()),
    ]


def test_the_plan_file_the_frames_and_the_diagram_have_them(tmp_path, day):
    problem, plan = day
    data = json.loads(edited(day, tmp_path / "plan.json").read_text())
    jsonschema.validate(data, json.loads((ROOT / "grammars/plan.schema.json").read_text()))
    dates = {"start_at": "2027-01-04T15:40:00+00:00", "end_at": "2027-01-04T16:00:00+00:00"}
    assert data["changeovers"] == [
        {"resource": "ann", "start": 940, "end": 960, **dates, "from": "A", "to": "B"}
    ]
    shown = handed_out(plan, problem)
    assert list(shown.to_dataframe()["option"]) == ["", "quick"]
    assert list(shown.rests_dataframe()["start_at"].dt.hour) == [12]
    assert list(shown.changeovers_dataframe().columns) == list(data["changeovers"][0])
    assert 'option="quick"' in edited(day, tmp_path / "plan.bpmn").read_text()


def table(folder, *rows):
    (folder / "plan.csv").write_text("\n".join(["activity,start,end,resources,stretches,option", *rows]))
    return folder / "plan.csv"


@pytest.mark.parametrize(
    ("cell", "end", "option"), [("", 1080, "007"), ("7", 1080, "007"), ("Quick", 1020, "quick")]
)
def test_an_option_is_found_however_it_is_typed(tmp_path, day, cell, end, option):
    file = table(tmp_path, "A,360,600,ann,,", f"B,960,{end},ann,,{cell}")
    assert again(file, day[0]).activities[1].option == option


def test_without_options_that_column_is_neither_written_nor_read(tmp_path):
    problem = shop(tmp_path, {"A:60": "ann"}, '<resource id="ann"/>')
    bpmsched.export(table(tmp_path, "A,0,60,ann,,our own note"), problem, tmp_path / "again.csv")
    assert "option" not in (tmp_path / "again.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(("start", "lunch"), [(615, "ann 12:00-12:30"), (2040, "ann 36:00-36:30")])
def test_a_moved_row_keeps_its_pause_for_a_rest(tmp_path, day, start, lunch):
    file = table(tmp_path, f"A,{start},{start + 270},ann,600..720; 750..870,", "B,2400,2460,ann,,")
    assert lunch in times(again(file, day[0]).rests)


def test_lists_that_an_edit_has_outdated_get_a_warning_and_reach_no_export(tmp_path, day):
    file = edited(
        day,
        tmp_path / "plan.json",
        ('"start": 960, "end": 1020', '"start": 900, "end": 960'),
        ('"makespan": 1020', '"makespan": 960'),
    )
    result = run_here("check", file, "model.xml", "-r", "resources.xml", cwd=tmp_path)
    assert (result.returncode, result.stdout.strip()) == (0, "The plan is valid.")
    assert 'The listed changeover of "ann" from 940' in " ".join(result.stderr.split())
    assert times(again(file, day[0]).changeovers) == ["ann 14:40-15:00"]


@pytest.mark.parametrize(("time", "listed"), [("15-16", ["ann 14:40-15:00"]), ("14:30-15:30", [])])
def test_nor_do_those_of_a_plan_that_a_program_has_changed(tmp_path, day, time, listed):
    """The second one leaves no time for a changeover, but a draft may go into JSON."""
    problem, plan = day
    entries = (plan.activities[0], row(f"B {time} ann"))
    bpmsched.export(
        replace(plan, activities=entries, makespan=None, objectives={}), problem, tmp_path / "plan.json"
    )
    assert times(read_plan(tmp_path / "plan.json").changeovers) == listed


def test_a_replanning_keeps_the_lunch_that_people_were_told(tmp_path):
    problem = shop(tmp_path, {"A:60": "ann"}, RULES)
    lunch = Interlude("ann", *span("13-13:30"))
    told = completed(problem, "A 1-2 ann", rests=(lunch,))
    later = bpmsched.load(tmp_path / "model.xml", resources=tmp_path / "resources.xml", earlier=told, now=30)
    assert bpmsched.solve(later, threads=1).rests == (lunch,)


def test_a_replanning_starts_from_an_earlier_table_and_the_rests_found_for_it(tmp_path):
    """There is no time to search, so the only plan is the earlier one."""
    shop(tmp_path, {"A:60": "ann"}, RULES)
    file = table(tmp_path, "A,660,720,ann,,")
    later = bpmsched.load(tmp_path / "model.xml", resources=tmp_path / "resources.xml", earlier=file, now=30)
    plan = bpmsched.solve(later, time_limit=0, threads=1)
    assert (plan.makespan, times(plan.rests)) == (720, ["ann 12:00-12:30"])
