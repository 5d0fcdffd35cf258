"""Runs our command line as a user would, and times the whole process."""

import json
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import NamedTuple

import psutil

COMMAND = (sys.executable, "-m", "bpmsched")


class Result(NamedTuple):
    value: float | None
    """Of the first objective."""
    proved: bool
    """That the value is the best, or without one that there is no plan."""
    bound: int | None
    """On the makespan."""
    seconds: float
    megabytes: float = 0
    """The most that all its processes had at once."""

    def __str__(self) -> str:
        value = "-" if self.value is None else f"{self.value:,.0f}"
        return f"{value:>11}{'*' if self.proved else ' '} {self.seconds:5.1f} s"


def timed(*arguments: object) -> float:
    started = monotonic()
    subprocess.run([*COMMAND, *map(str, arguments)], stdout=subprocess.DEVNULL, check=True)
    return monotonic() - started


def solve_with_ours(models: Sequence[Path], resources: Path, seconds: float, *options: object) -> Result:
    """Raises if there is a plan that `check` does not accept."""
    with TemporaryDirectory() as folder:
        stored = Path(folder) / "plan.json"
        arguments = ["solve", *models, "-r", resources, "--time-limit", seconds, "-o", stored, *options]
        started = monotonic()
        process = psutil.Popen(
            [*COMMAND, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        peak = 0
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
            with suppress(subprocess.TimeoutExpired, psutil.TimeoutExpired):
                process.wait(0.2)
        elapsed = monotonic() - started
        if process.returncode in (1, 3):
            return Result(None, process.returncode == 1, 0, elapsed)
        timed("check", stored, *models, "-r", resources)
        plan = json.loads(stored.read_text())
    value = next(iter(plan["objectives"].values()))
    return Result(value, plan["status"] == "optimal", plan["lower_bound"], elapsed, peak / 2**20)
