"""Times each stage on laboratories of two sizes: `python -m benchmarks.scaling`."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

import bpmsched
from benchmarks.laboratory import generate, write
from bpmsched.exporters.formats import FORMATS
from bpmsched.unfolding import unfolded
from tests.support.browser import opened
from tests.support.building import first_plan

_ACTIONS = {
    "zoom": "byId('zoom-in').click()",
    "rows by case": "byId('view').value = 'case'; applyFilters()",
    "filter": "byId('filter').value = '1'; applyFilters()",
}


def stage(name: str, work: Callable[[], Any]) -> Any:
    started = monotonic()
    result = work()
    print(f" {name} {monotonic() - started:.2f} s", end=";")
    return result


def measure(cases: int, folder: Path) -> None:
    net, resources = write(generate(cases, seed=0), folder)
    problem = stage("read", lambda: bpmsched.load(net, resources=resources))
    stage("unfold", lambda: unfolded(problem))
    plan = stage("first plan", lambda: first_plan(problem))
    assert stage("check", lambda: bpmsched.check(plan, problem)) == []
    for suffix in FORMATS:
        stage(suffix, lambda suffix=suffix: bpmsched.export(plan, problem, folder / f"plan{suffix}"))
    with opened(folder / "plan.html") as page:
        stage("opening the report", page.reload)
        for name, action in _ACTIONS.items():
            stage(name, lambda action=action: page.evaluate(f"{action}; new Promise(requestAnimationFrame)"))
    print(f" at {len(plan.activities)} activities")


if __name__ == "__main__":
    for size in (100, 1000):
        with TemporaryDirectory() as scratch:
            measure(size, Path(scratch))
