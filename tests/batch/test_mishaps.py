"""Kills, crashes, hangs and failed writes."""

import resource
import signal
import subprocess
import sys

import psutil
import pytest

from bpmsched.batch.jobs import Inputs, Job, Means, Recipe
from bpmsched.batch.local import local_runner
from bpmsched.batch.running import Batch, run_batch
from bpmsched.batch.supervision import Workers
from tests.support.building import bpmn
from tests.support.repositories import (
    NEVER_GROUNDED,
    batch,
    chains,
    done_now,
    fill,
    grounding_below,
    plans,
    start_batch,
    summary,
)

# The signal comes when the draft of the ninth file, the first of the fifth model, is on the disk.
SIGNAL_HALF_WAY = """
import itertools, os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
writes, number = itertools.count(1), int(sys.argv.pop())
replace = os.replace
os.replace = lambda *paths: os.kill(os.getpid(), number) if next(writes) == 9 else replace(*paths)
from bpmsched.cli import main
main()"""


@pytest.mark.parametrize(("number", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_after_a_kill_the_same_command_does_what_is_left(tmp_path, number, code):
    fill(tmp_path / "in", chains(10))
    command = [
        sys.executable,
        "-c",
        SIGNAL_HALF_WAY,
        "batch",
        "in",
        "--out",
        "out",
        "--time-limit",
        "600",
        str(number),
    ]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == code
    half = {name: data for name, data in plans(tmp_path / "out").items() if not name.startswith(".")}
    if number == signal.SIGINT:
        assert [row["status"] for row in summary(tmp_path).values()].count("pending") == 6
    resumed = batch(tmp_path)
    assert (len(half), len(done_now(resumed)), resumed.returncode) == (8, 6, 0)
    whole = plans(tmp_path / "out")
    batch(tmp_path, "--force")
    assert half.items() <= whole.items() and whole == plans(tmp_path / "out") and len(whole) == 20


def test_a_crash_costs_one_row_and_a_second_run_is_refused_meanwhile(tmp_path):
    fill(tmp_path / "in", {"a.lp": NEVER_GROUNDED, **chains(3)})
    running = start_batch(tmp_path, "--jobs", "1")
    grounder, _ = grounding_below(running)
    second = batch(tmp_path)
    grounder.parent().kill()
    running.communicate()
    assert (second.returncode, "another batch" in second.stderr, running.returncode) == (2, True, 1)
    rows = summary(tmp_path)
    assert "crashed" in rows.pop("a.lp")["message"]
    assert {row["status"] for row in rows.values()} == {"optimal"}


def test_no_process_outlives_a_killed_run(tmp_path):
    fill(tmp_path / "in", {"a.lp": NEVER_GROUNDED})
    running = start_batch(tmp_path)
    grounder, _ = grounding_below(running)
    orphans = [grounder, grounder.parent()]
    running.kill()
    running.communicate()
    for _ in range(600):
        orphans = [
            each
            for each in psutil.wait_procs(orphans, timeout=0.1)[1]
            if each.status() != psutil.STATUS_ZOMBIE
        ]
    assert orphans == []


@pytest.mark.parametrize(
    ("means", "cause"), [(Means(1, 9999, 0.5), "hung"), (Means(1, 1, 600), "memory cap of 1 MB")]
)
def test_a_worker_that_hangs_or_grows_is_replaced(means, cause):
    def job(text, means):
        return Job(Inputs("m"), {"m": text.encode()}, Recipe((".csv",), time_limit=600), means, "")

    workers = Workers()
    bad, good = workers.run(job(NEVER_GROUNDED, means)), workers.run(job(bpmn("A:2"), Means(1, 9999, 600)))
    workers.close()
    assert (cause in bad.row.message, bad.mishap, good.row.makespan) == (True, True, 2)


def test_a_failed_write_costs_one_row_and_keeps_the_old_file(tmp_path):
    fill(tmp_path / "in", {"large.bpmn": bpmn("A", f'<task id="A" name="{"x" * 400_000}"/>'), **chains(2)})
    batch(tmp_path, "--format", "csv")
    before = plans(tmp_path / "out")
    full = batch(
        tmp_path,
        "--format",
        "csv",
        "--force",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000,) * 2),
    )
    assert (full.returncode, plans(tmp_path / "out")) == (1, before)
    assert "cannot be written" in summary(tmp_path)["large.bpmn"]["message"]
    assert done_now(batch(tmp_path, "--format", "csv")) == {"large.bpmn"}


def test_without_room_for_the_ledger_the_run_says_so_and_can_be_resumed(tmp_path):
    fill(tmp_path / "in", chains(30))
    full = batch(
        tmp_path,
        "--format",
        "csv",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (60_000,) * 2),
    )
    assert (full.returncode, "Free some space" in full.stderr, "Traceback" in full.stderr) == (2, True, False)
    assert 0 < len(done_now(batch(tmp_path, "--format", "csv"))) < 30 == len(plans(tmp_path / "out"))


def test_a_damaged_ledger_is_begun_again(tmp_path):
    fill(tmp_path, {"in/a.bpmn": bpmn("A:1"), "out/.bpmsched-batch.sqlite": "not a database" * 100})
    assert batch(tmp_path).returncode == 0


def test_a_file_that_changes_during_a_run_is_done_again(tmp_path):
    fill(tmp_path / "in", chains(1))

    def change(tally, row):
        fill(tmp_path / "in", {"m00.bpmn": bpmn("A:99")})

    settings = Batch(
        tmp_path / "in", tmp_path / "out", Recipe((".csv",), time_limit=600), Means(1, 9999, 600)
    )
    run_batch(settings, local_runner(1), change)
    fill(tmp_path / "in", chains(1))
    run_batch(settings, local_runner(1), lambda tally, row: None)
    assert summary(tmp_path)["m00.bpmn"]["makespan"] == "1"
