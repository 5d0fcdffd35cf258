"""What the outputs say of first in, first out."""

import io
import subprocess
import sys

import openpyxl
import pytest

import bpmsched
from bpmsched.exporters import baseline, report
from bpmsched.exporters.baseline import against_fifo
from bpmsched.exporters.workbooks import plan as workbook
from bpmsched.simulation import simulated
from tests.support.building import SAMPLES, bpmn, load, run_here

ANN = '<resource id="ann" cost="2"/>'
WORK = '<activity ref="A" duration="4"><needs set="ann"/></activity>'
CASES = [{"case": "long", "A": 10, "due": 20, "weight": 1}, {"case": "short", "A": 2, "due": 4, "weight": 3}]


def said(folder, model, resources, **options):
    problem = load(folder, bpmn(model), resources, **options)
    found = against_fifo(bpmsched.solve(problem, threads=1), problem)
    return found and found.text


def test_it_does_worse_where_the_urgent_case_comes_second(tmp_path):
    """It ends the short case at 12: 8 late, at the weight of 3. Flow times are 10 + 3 * 12, or 12 + 3 * 2."""
    problem = load(tmp_path, bpmn("A"), f"{ANN}<process>{WORK}</process>", cases=CASES)
    plan = bpmsched.solve(problem, threads=1)
    text = (
        "First in, first out does worse in tardiness: late cases 1 (plan: 0), "
        "weighted tardiness 24 (plan: 0), weighted flowtime 46 (plan: 18)."
    )
    assert against_fifo(plan, problem).text == text
    assert "<td>weighted flowtime</td><td>18</td><td>46</td>" in report.render(plan, problem).decode()
    summary = openpyxl.load_workbook(io.BytesIO(workbook.render(plan, problem)))["Summary"]
    assert text in [cell.value for cell in summary["B"]]


def test_it_may_do_as_well(tmp_path):
    """Two cases of 4 units, at 2 a unit."""
    text = said(tmp_path, "A", f"{ANN}<process>{WORK}</process>", instances=2, minimize=["cost", "balance"])
    assert text == "First in, first out does as well: cost 16 (plan: 16), balance 8 (plan: 8)."


def test_it_may_do_better_by_breaking_a_rule(tmp_path):
    """The short case ends at 2 + 10 if the long one must be over by 10."""
    cases = [{"case": "short", "A": 2}, {"case": "long", "A": 10, "deadline": 10}]
    text = said(tmp_path, "A", f"{ANN}<process>{WORK}</process>", cases=cases)
    assert text.startswith(
        "First in, first out does better in flowtime, but breaks rules: flowtime 14 (plan: 22). It breaks"
    )
    assert text.endswith("(once).")


def test_other_branches_are_named(tmp_path):
    """Ann is quicker, but the second case does not wait for her."""
    work = f'{WORK}<activity ref="B" duration="5"/>'
    text = said(
        tmp_path,
        "start > xor1 > A > xor2 > end; xor1 > B > xor2",
        f"{ANN}<process>{work}</process>",
        instances=2,
    )
    assert text.endswith("makespan 8 (plan: 5). It takes other branches in 1 case.")


def test_unfinished_cases_get_no_figures(tmp_path):
    """Only the dearer option gives back what the second case needs."""
    options = """<option id="burn" duration="1"/>
        <option id="lend" duration="2"><gives set="oil" amount="1"/></option>"""
    work = f'<activity ref="A"><takes set="oil" amount="1"/>{options}</activity>'
    text = said(tmp_path, "A", f'<stock id="oil" amount="1"/><process>{work}</process>', instances=2)
    assert text == "First in, first out gets stuck, and leaves 1 of 2 cases unfinished."


def test_it_is_left_out_of_a_lone_case_and_of_a_replanning(tmp_path):
    resources = f"{ANN}<process>{WORK}</process>"
    assert said(tmp_path, "A", resources) is None
    earlier = bpmsched.solve(load(tmp_path, bpmn("A"), resources, cases=CASES), threads=1)
    assert said(tmp_path, "A", resources, cases=CASES, earlier=earlier, now=1) is None


def test_it_is_not_tried_beside_a_large_plan(tmp_path, monkeypatch):
    monkeypatch.setattr(baseline, "_MOST_STEPS", 1)
    assert "is not tried" in said(tmp_path, "A", f"{ANN}<process>{WORK}</process>", instances=2)


def test_a_fault_in_it_does_not_cost_the_plan(tmp_path, monkeypatch):
    monkeypatch.setattr("bpmsched.simulation.baseline.first_in_first_out", lambda problem: 1 / 0)
    load(tmp_path, bpmn("A:4"))
    done = run_here("solve", "model.xml", "--instances", 2, "--threads", 1, "-o", "p.html", cwd=tmp_path)
    assert done.returncode == 0 and "First in, first out could not be worked out" in done.stdout
    assert "Gantt chart" in (tmp_path / "p.html").read_text()


def test_it_is_what_a_simulation_gives():
    folder = SAMPLES / "hardening"
    problem = bpmsched.load(
        folder / "parts.bpmn", resources=folder / "resources.xml", cases=folder / "cases.csv"
    )
    found, whole = baseline.baseline_of(problem), simulated(problem, varies=False)
    assert (found.values["makespan"], found.values["cost"]) == pytest.approx(
        (whole.makespan.mean, whole.cost.mean)
    )
    assert found.late == sum(case.on_time == 0 for case in whole.cases) > 0


def test_it_does_not_load_numpy():
    code = "import sys, bpmsched.simulation.baseline; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
