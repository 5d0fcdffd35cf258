"""Times each stage on laboratories of two sizes: `python -m benchmarks.scaling`."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

import bpmsched
from benchmarks.laboratory import generate, write
from bpmsched.solver.search import find_plan
from bpmsched.solver.settings import Search
from bpmsched.unfolding import unfolded


def stage(name: str, work: Callable[[], Any]) -> Any:
    started = monotonic()
    result = work()
    print(f" {name} {monotonic() - started:.2f} s", end=";")
    return result


def measure(cases: int, folder: Path) -> None:
    net, resources = write(generate(cases, seed=0), folder)
    problem = stage("read", lambda: bpmsched.load(net, resources=resources))
    unfolding = stage("unfold", lambda: unfolded(problem))
    plan = stage("first plan", lambda: find_plan(problem, unfolding, Search(60, any_plan=True)))
    assert stage("check", lambda: bpmsched.check(plan, problem)) == []
    for suffix in ("json", "csv", "bpmn"):
        stage(suffix, lambda suffix=suffix: bpmsched.export(plan, problem, folder / f"plan.{suffix}"))
    print(f" at {len(plan.activities)} activities")


if __name__ == "__main__":
    for size in (100, 1000):
        with TemporaryDirectory() as scratch:
            measure(size, Path(scratch))
