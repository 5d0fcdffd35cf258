"""Runs our command line as a user would, and times the whole process."""

import json
import subprocess
import sys
from pathlib import Path
from time import monotonic
from typing import NamedTuple

COMMAND = (sys.executable, "-m", "bpmsched")


class Result(NamedTuple):
    makespan: int | None
    proved: bool
    bound: int | None
    seconds: float

    def __str__(self) -> str:
        return f"{self.makespan or '-':>7}{'*' if self.proved else ' '} {self.seconds:5.1f} s"


def timed(*arguments: object) -> float:
    started = monotonic()
    subprocess.run([*COMMAND, *map(str, arguments)], stdout=subprocess.DEVNULL, check=True)
    return monotonic() - started


def solve_with_ours(model: Path, resources: Path, seconds: float) -> Result:
    """Raises unless there is a plan, and `check` accepts it."""
    stored = model.with_name("plan.json")
    command = [
        *COMMAND,
        "solve",
        str(model),
        "-r",
        str(resources),
        "--time-limit",
        str(seconds),
        "-o",
        str(stored),
    ]
    started = monotonic()
    subprocess.run(command, capture_output=True, check=True)
    elapsed = monotonic() - started
    timed("check", stored, model, "-r", resources)
    plan = json.loads(stored.read_text())
    return Result(plan["makespan"], plan["status"] == "optimal", plan["lower_bound"], elapsed)
