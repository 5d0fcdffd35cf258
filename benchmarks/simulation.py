"""Our simulation beside that of Prosimos: `python -m benchmarks.simulation FOLDER --python PROSIMOS_PYTHON`.

Both sides use one core, and their processor time counts. Ours includes all that follows the reading of the
files: unfolding, dealing the branches, lowering, and the statistics.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from time import process_time

import bpmsched
from bpmsched.model.clock import SECONDS
from bpmsched.model.problem import Problem
from bpmsched.model.simulation import Estimate
from bpmsched.simulation import simulated
from bpmsched.simulation.estimates import estimate

_MINUTE = 60


def models_in(folder: Path) -> Iterator[tuple[Path, Path]]:
    """Each JSON file, with the diagram beside it that has its first task."""
    for parameters in sorted(folder.rglob("*.json")):
        tasks = json.loads(parameters.read_text())["task_resource_distribution"]
        task = tasks[0]["task_id"] if isinstance(tasks, list) else next(iter(tasks))
        for model in sorted(parameters.parent.glob("*.bpmn")):
            if f'"{task}"' in model.read_text():
                yield model, parameters


def with_pauses(problem: Problem) -> Problem:
    processes = []
    for process in problem.processes:
        activities = {key: replace(each, pausable=True) for key, each in process.activities.items()}
        processes.append(replace(process, activities=activities))
    return replace(problem, processes=tuple(processes))


def text(value: Estimate, scale: float) -> str:
    return f"{value.mean * scale:,.2f} ± {(value.high - value.mean) * scale:,.2f}"


def compare(model: Path, parameters: Path, arguments: argparse.Namespace) -> None:
    problem = bpmsched.load(model, resources=parameters, instances=arguments.cases)
    assert problem.clock
    if arguments.pausing:
        problem = with_pauses(problem)
    start = problem.clock.at(0).strftime("%Y-%m-%dT%H:%M:%S.000000+00:00")
    started = process_time()
    # A copy has not been unfolded yet.
    ours = simulated(replace(problem), runs=arguments.runs, threads=1)
    our_speed = ours.activities.mean * arguments.cases * arguments.runs / (process_time() - started)
    script = Path(__file__).with_name("simulation_peer.py")
    command = [arguments.python, "-P", script, model, parameters, start, arguments.cases, arguments.peer_runs]
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    print(f"{model.name} with {parameters.name}")
    if done.returncode:
        print(f"  Prosimos fails: {done.stderr.strip().splitlines()[-1]}")
        return
    peer = json.loads(done.stdout.splitlines()[-1])
    unit = SECONDS[problem.clock.unit]
    for name, runs in peer["runs"].items():
        own, theirs = getattr(ours, name), estimate(runs)
        own_scale, their_scale = (1, 1) if name == "activities" else (unit / _MINUTE, 1 / _MINUTE)
        gap = abs(own.mean * own_scale - theirs.mean * their_scale)
        room = (own.high - own.mean) * own_scale + (theirs.high - theirs.mean) * their_scale
        verdict = "" if gap <= room + 0.005 else "  beyond the intervals"
        print(f"  {name:<11}{text(own, own_scale):>22}{text(theirs, their_scale):>22}{verdict}")
    their_speed = sum(peer["runs"]["activities"]) * arguments.cases / peer["seconds"]
    print(
        f"  {'per second':<11}{our_speed:>22,.0f}{their_speed:>22,.0f}  {our_speed / their_speed:.0f} times"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds Prosimos's JSON files, each beside its diagram")
    parser.add_argument("--python", default=sys.executable, help="an interpreter that has Prosimos")
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--peer-runs", type=int, default=3, help="those of Prosimos")
    parser.add_argument("--pausing", action="store_true", help="let all our work pause, as in Prosimos")
    arguments = parser.parse_args()
    # Imports count on neither side.
    import_module("scipy.stats")
    print(f"{'Per case, in minutes':<13}{'bpmsched':>15}{'Prosimos':>22}")
    for model, parameters in models_in(arguments.folder):
        compare(model, parameters, arguments)


if __name__ == "__main__":
    main()
