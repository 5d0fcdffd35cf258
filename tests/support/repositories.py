"""Folders of models, and what a batch made of them."""

import csv
import subprocess
import sys
from contextlib import suppress
from time import sleep

import psutil

from tests.support.building import bpmn, run

NEVER_GROUNDED = (
    "n(0). n(X+1) :- n(X), #count { Y : Y = 1..100000, Y < X } >= 0.\ninPlace(i,t,b). outPlace(o,t,b).\n"
)


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def chains(count):
    """The model m07.bpmn has the makespan 7 + 1."""
    return {f"m{number:02}.bpmn": bpmn(f"A:{number} > B:1") for number in range(count)}


def batch(folder, *options, **keywords):
    return run("batch", "in", "--out", "out", "--time-limit", 600, *options, cwd=folder, **keywords)


def start_batch(folder, *options):
    command = [
        sys.executable,
        "-m",
        "bpmsched",
        "batch",
        "in",
        "--out",
        "out",
        "--time-limit",
        "600",
        *options,
    ]
    return subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8"
    )


def summary(folder):
    with (folder / "out/summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["model"]: row for row in csv.DictReader(file)}


def plans(out):
    """Every file but those that stand only at the top."""
    top = {"summary.csv", "summary.xlsx", "index.html", ".bpmsched-batch.sqlite", ".bpmsched-batch.lock"}
    files = {path.relative_to(out).as_posix(): path.read_bytes() for path in out.rglob("*") if path.is_file()}
    return {name: data for name, data in files.items() if name not in top}


def done_now(finished):
    return {
        line.split(": ")[1].split(":")[0] for line in finished.stderr.splitlines() if line.startswith("[")
    }


def grounding_below(*ancestors):
    """Waits for the process that grounds NEVER_GROUNDED, and gives it with the ancestor that it is below."""
    for _ in range(1200):
        for ancestor in ancestors:
            for process in psutil.Process(ancestor.pid).children(recursive=True):
                with suppress(psutil.Error):
                    if "asp_answer" in " ".join(process.cmdline()):
                        return process, ancestor
        sleep(0.1)
    raise AssertionError("nothing is being grounded")
