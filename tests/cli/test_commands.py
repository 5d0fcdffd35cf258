import csv
import json
import os
import signal
import subprocess
import sys

import jsonschema
import pytest

from tests.support.building import CASES, ROOT, SAMPLES, bpmn, run

RAILWAY = (SAMPLES / "railway/tests.pnml", "-r", SAMPLES / "railway/resources.xml")


def test_solve_prints_and_writes_a_plan_that_check_accepts(tmp_path):
    done = run(
        "solve", *RAILWAY, "--time-limit", 120, "-o", tmp_path / "out/plan.csv", "-o", tmp_path / "plan.json"
    )
    assert done.returncode == 0
    assert "makespan 61, proved optimal" in done.stdout
    rows = list(csv.DictReader((tmp_path / "out/plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (len(rows), max(int(row["end"]) for row in rows)) == (12, 61)
    plan = json.loads((tmp_path / "plan.json").read_text())
    jsonschema.validate(plan, json.loads((ROOT / "grammars/plan.schema.json").read_text()))
    assert run("check", tmp_path / "plan.json", *RAILWAY).returncode == 0
    plan["activities"].pop()
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    done = run("check", tmp_path / "plan.json", *RAILWAY)
    assert done.returncode == 1
    assert "is missing" in done.stdout


def test_check_reuses_the_recorded_options(tmp_path):
    model = CASES / "flow/one-lane.bpmn"
    run("solve", model, "--instances", 2, "-o", tmp_path / "plan.json")
    assert run("check", tmp_path / "plan.json", model).returncode == 0


def test_no_plan_is_exit_1_and_still_prints_the_file():
    done = run("solve", CASES / "flow/one-lane.bpmn", "-r", CASES / "flow/four-eyes.xml", "--json")
    assert (done.returncode, json.loads(done.stdout)["makespan"]) == (1, None)


@pytest.mark.parametrize("output", ["model.bpmn", "link.bpmn", "plan.doc"])
def test_bad_output_is_exit_2_and_the_input_survives(tmp_path, output):
    (tmp_path / "model.bpmn").write_text(bpmn("A:1"))
    (tmp_path / "link.bpmn").symlink_to(tmp_path / "model.bpmn")
    done = run("solve", tmp_path / "model.bpmn", "-o", tmp_path / output)
    assert (done.returncode, done.stderr[:6]) == (2, "error:")
    assert (tmp_path / "model.bpmn").read_text() == bpmn("A:1")


def test_a_label_that_looks_like_a_formula_stays_text(tmp_path):
    (tmp_path / "model.bpmn").write_text(bpmn("A", '<task id="A" name="=1+1"/>'))
    run("solve", tmp_path / "model.bpmn", "-o", tmp_path / "plan.csv")
    assert ",'=1+1," in (tmp_path / "plan.csv").read_text(encoding="utf-8")


def test_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    """The progress callback sends the signal as soon as there is a plan, so nothing depends on timing."""
    script = f"""
import contextlib, os, bpmsched.cli.terminal as terminal
interrupt = lambda now: now.best and os.kill(os.getpid(), {int(signal.SIGINT)})
terminal.live_progress = lambda: contextlib.nullcontext(interrupt)
from bpmsched.cli import main
main()"""
    command = [
        sys.executable,
        "-c",
        script,
        "solve",
        *RAILWAY,
        "--instances",
        "1",
        "-o",
        tmp_path / "plan.json",
    ]
    assert (
        subprocess.run(
            command, capture_output=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        ).returncode
        == 130
    )
    assert run("check", tmp_path / "plan.json", *RAILWAY).returncode == 0


def test_export_writes_a_valid_plan_and_refuses_a_broken_one(tmp_path):
    (tmp_path / "m.bpmn").write_text(bpmn("A:1 > B:2"))
    run("solve", "m.bpmn", "--instances", 2, "-o", "p.json", "-o", "solved.csv", "--semicolons", cwd=tmp_path)
    assert (
        run("export", "p.json", "m.bpmn", "-o", "exported.csv", "--semicolons", cwd=tmp_path).returncode == 0
    )
    assert (tmp_path / "exported.csv").read_bytes() == (tmp_path / "solved.csv").read_bytes()
    assert run("export", "solved.csv", "m.bpmn", "-o", "solved.csv", cwd=tmp_path).returncode == 2
    (tmp_path / "m.bpmn").write_text(bpmn("A:1 > B:3"))
    assert run("export", "p.json", "m.bpmn", "-o", "p.html", cwd=tmp_path).returncode == 1
    assert not (tmp_path / "p.html").exists()


@pytest.mark.parametrize(("encoding", "bar"), [("utf-8", "|████▓▓▓▓▓▓▓▓|"), ("ascii", "|####%%%%%%%%|")])
def test_the_terminal_gets_a_chart_and_a_long_plan_is_summarised(tmp_path, encoding, bar):
    (tmp_path / "m.bpmn").write_text(bpmn("A:1 > B:2"))
    text = run(
        "solve", tmp_path / "m.bpmn", "--instances", 100, env={**os.environ, "PYTHONIOENCODING": encoding}
    ).stdout
    assert (text.count(bar), "... and 160 more." in text, "and 80 more rows" in text) == (20, True, True)


def test_a_time_limit_may_be_endless():
    assert run("solve", SAMPLES / "railway/tests.lp", "--time-limit", "inf").returncode == 0


def test_a_proof_is_exported_only_beside_its_own_problem(tmp_path):
    """With a second clerk, the plan is still valid, but no longer the best."""
    (tmp_path / "m.bpmn").write_text(bpmn("A:1"))
    staff = '<resources>{}<process instances="2">'
    staff += '<activity ref="A"><needs set="all"/></activity></process></resources>'
    clerks = {
        "one": '<resource id="a"/>',
        "same": '\n<resource id="a" name="Ann"/>',
        "two": '<resource id="a"/><resource id="b"/>',
    }
    for name, text in clerks.items():
        (tmp_path / name).write_text(staff.format(text))
    run("solve", "m.bpmn", "-r", "one", "-o", "p.json", cwd=tmp_path)
    for name, status in (("same", "optimal"), ("two", "feasible")):
        run("export", "p.json", "m.bpmn", "-r", name, "-o", "again.json", cwd=tmp_path)
        assert json.loads((tmp_path / "again.json").read_text())["status"] == status


def test_an_exported_replan_keeps_what_moved(tmp_path):
    (tmp_path / "m.bpmn").write_text(bpmn("A:1 > B:1"))
    run("solve", "m.bpmn", "-o", "first.json", cwd=tmp_path)
    run("solve", "m.bpmn", "--from", "first.json", "--now", 1, "--instances", 2, "-o", "p.json", cwd=tmp_path)
    run("export", "p.json", "m.bpmn", "-o", "again.json", cwd=tmp_path)
    stored, again = (json.loads((tmp_path / name).read_text()) for name in ("p.json", "again.json"))
    assert (len(stored["moved"]), again["moved"], again["status"]) == (2, stored["moved"], "optimal")
