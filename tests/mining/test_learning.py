"""The simulation of what was learnt, held against its log."""

import csv

import pytest

import bpmsched
from bpmsched.importers.text import File
from bpmsched.mining import trials
from bpmsched.mining.comparison import compared
from bpmsched.mining.learning import learn
from bpmsched.model.clock import SECONDS
from bpmsched.model.options import Options
from tests.support.building import bpmn, first_plan, run_here
from tests.support.logs import DAY, Job, Row, learnt_from, log_text, played, weekdays


def with_questions(draws):
    jobs = [Job("A", ["ann", "bob"], 10)]
    while len(jobs) == 1 or draws.random() < 0.5:
        jobs.append(Job("B", ["cy"], 15, wait=DAY))
    return jobs


def overlapping():
    """Bob does three at once in each case, which the model can only do in a row."""
    return [Row(t, name, t, t + 120, "bob") for t in weekdays(20) for name in "BBB"]


LOOP = "A > xor1 > B > xor2 > end; xor2 > xor1"
TURNS = {"ann": (0, 10 * DAY), "bob": (10 * DAY, 999 * DAY)}
LOGS = {
    "waits": (played(with_questions, 200, 60), LOOP, True),
    "completions": (played(with_questions, 200, 60), LOOP, False),
    "busy": (played(lambda _: [Job("A", ["ann"], 28), Job("B", ["bob"], 25)], 300, 30), "A > B", True),
    "turnover": (played(lambda _: [Job("A", [*TURNS], 20)], 300, 30, periods=TURNS), "A", True),
    "overlap": (overlapping(), "start > xor1 > B > xor2 > end; xor2 > xor1", True),
}


@pytest.mark.parametrize("name", LOGS)
def test_a_users_own_simulation_has_the_flow_time_of_the_log(tmp_path, name):
    history = learnt_from(tmp_path, *LOGS[name]).history
    problem = bpmsched.load(tmp_path / "m.bpmn", resources=tmp_path / "r.xml", instances=400)
    flow_time = bpmsched.simulate(problem, runs=10, seed=7).flowtime.mean * SECONDS[history.unit]
    assert 1 / 1.5 < flow_time / history.figures.flow_time < 1.5


def test_each_departure_from_the_log_is_said(tmp_path):
    learnt = learnt_from(tmp_path, *LOGS["overlap"])
    assert any("durations are cut to 40%" in note for note in learnt.notes)
    [warning] = compared(learnt)[1]
    assert warning.startswith("The simulation differs in the work per case: 2.4 h, and 6 h in the log.")


def init(folder, *options):
    rows = [Row(f"c{n}", "A", t, t + 10 + n, "ann") for n, t in enumerate(weekdays(12))]
    (folder / "log.csv").write_text(log_text(rows))
    (folder / "m.bpmn").write_text(bpmn("A"))
    return run_here("init", "m.bpmn", "--log", "log.csv", "-o", "r.xml", *options, cwd=folder)


@pytest.mark.parametrize("table", ["cases.csv", "cases.xlsx"])
def test_the_logs_own_cases_are_planned_as_they_came(tmp_path, table):
    """Nothing was in their way, so the plan is the log."""
    done = init(tmp_path, "--cases", table)
    assert [line.split()[0] for line in done.stderr.splitlines()[-3:]] == ["Activities", "Work", "Flow"]
    problem = bpmsched.load(tmp_path / "m.bpmn", resources=tmp_path / "r.xml", cases=tmp_path / table)
    plan = first_plan(problem)
    assert not bpmsched.simulate(problem).is_random
    assert {(entry.case, entry.start, entry.end) for entry in plan.activities} == {
        (f"c{n}", t, t + 10 + n) for n, t in enumerate(weekdays(12))
    }


def test_cases_that_differ_only_in_letter_case_stay_two(tmp_path):
    (tmp_path / "log.csv").write_text(log_text([Row("a", "case", 0, 10), Row("A", "case", 60, 80)]))
    run_here("init", "--log", "log.csv", "-o", "r.xml", "--cases", "c.csv", cwd=tmp_path)
    with (tmp_path / "c.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["case"], row["case duration"]) for row in csv.DictReader(file)]
    assert rows == [("a", "10 min"), ("A (2)", "20 min")]


def test_a_failing_simulation_does_not_cost_the_files(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(trials, "simulated", fail)
    done = init(tmp_path)
    assert (done.returncode, "could not be simulated" in done.stderr) == (0, True)
    assert bpmsched.load(tmp_path / "m.bpmn", resources=tmp_path / "r.xml").resources[0].id == "ann"


def test_a_public_log_is_matched(public_logs, tmp_path):
    learnt = learn(public_logs / "purchasing.csv", [], tmp_path / "m.bpmn", Options())
    rows, warnings = compared(learnt)
    assert (rows[0][:2], warnings) == (["Activities", "15"], [])


def test_a_process_that_the_log_lacks_is_not_held_against_it(tmp_path):
    """Its task would take an assumed hour, where those of the log take 10 minutes."""
    (tmp_path / "log.csv").write_text(log_text([Row(t, "A", t, t + 10) for t in weekdays(12)]))
    models = [File(f"{name}.bpmn", bpmn(name).encode()) for name in "AZ"]
    assert learn(tmp_path / "log.csv", models, None, Options()).simulated == (1, 600, 600)
