"""Learns from each log of a folder, and simulates the result: `python -m benchmarks.logs FOLDER`."""

import json
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.running import COMMAND, solve_with_ours
from bpmsched.mining.durations import Durations
from bpmsched.mining.events import read_events
from bpmsched.mining.people import People
from bpmsched.mining.work import flow_time, traces_of
from bpmsched.model.clock import SECONDS

_FEW_CASES = 300
_PLANNED_CASES = 20


def _run(*arguments: object) -> tuple[str, float]:
    """Its output, and its processor time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        raise SystemExit(done.stderr)
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _line(name: str, activities: float, work: float, flow: float) -> None:
    print(
        f"  {name:<16}{activities:8.1f} activities{work / 3600:10.2f} h work{flow / 3600:10.1f} h flow time"
    )


def measure(log: Path, folder: Path) -> None:
    model, resources, cases = (folder / name for name in ("model.bpmn", "resources.xml", "cases.csv"))
    _, seconds = _run("init", "--log", log, "--model", model, "-o", resources, "--cases", cases)
    traces = traces_of(read_events(log, []), [])
    works = [work for trace in traces for work in trace]
    kinds = len({work.activity for work in works})
    print(f"{log.name}: {len(traces):,} cases, {len(works):,} activities of {kinds} kinds, {seconds:.1f} s")
    worked = sum(Durations(traces, People(works, [])).of_work.values())
    _line("The log", *(total / len(traces) for total in (len(works), worked, sum(map(flow_time, traces)))))
    unit = SECONDS["second" if 'unit="second"' in resources.read_text() else "minute"]
    for name, *option in (
        (f"{_FEW_CASES} cases", "--instances", _FEW_CASES),
        ("Its own cases", "--cases", cases),
    ):
        output, _ = _run("simulate", model, "-r", resources, *option, "--runs", 10, "--json")
        activities, work, flow = (
            json.loads(output)[key]["mean"] for key in ("activities", "work", "flowtime")
        )
        _line(name, activities, work * unit, flow * unit)
    plan = solve_with_ours([model], resources, 10, "--instances", _PLANNED_CASES)
    print(f"  {_PLANNED_CASES} cases get {'no' if plan.value is None else 'a'} plan", flush=True)


if __name__ == "__main__":
    for path in sorted(Path(sys.argv[1]).iterdir()):
        if {".csv", ".xes"} & set(path.suffixes):
            with TemporaryDirectory() as scratch:
                measure(path, Path(scratch))
