"""Real work beside a list schedule and CP-SAT: `python -m benchmarks.workloads FOLDER`."""

import argparse
import re
from pathlib import Path
from statistics import median

import bpmsched
from benchmarks.list_schedule import list_schedule, releases
from benchmarks.running import solve_with_ours
from bpmsched.planning import reviewed


def workloads_in(folder: Path, only: str) -> list[tuple[list[Path], Path]]:
    """The models and the resource file of each folder in there."""
    files = [file for file in sorted(folder.glob("*/resources.xml")) if re.search(only, file.parent.name)]
    return [(sorted([*file.parent.glob("*.bpmn"), *file.parent.glob("*.pnml")]), file) for file in files]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds a folder for each workload")
    parser.add_argument("--only", default="", help="a regular expression for the workloads to run")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--without-cpsat", action="store_true")
    arguments = parser.parse_args()
    for models, resources in workloads_in(arguments.folder, arguments.only):
        problem = bpmsched.load(*models, resources=resources)
        listed, broken = reviewed(list_schedule(problem), problem)
        assert not broken, broken[:3]
        objective = problem.objectives[0]
        # Flow time says more than completion, most of which is the releases.
        base = sum(releases(problem).values()) if objective == "completion" else 0
        name = "flow time" if base else objective
        print(f"{resources.parent.name}: {len(listed.activities):,} activities, {name}")
        print(f"  list schedule {listed.objectives[objective] - base:,.0f}", flush=True)
        options = [("--seed", seed, "--threads", arguments.threads) for seed in range(arguments.seeds)]
        ours = [solve_with_ours(models, resources, arguments.seconds, *each) for each in options]
        values = sorted(round(result.value - base) for result in ours)
        seconds, megabytes = max(each.seconds for each in ours), max(each.megabytes for each in ours)
        print(f"  ours {median(values):,.0f} of {values}, {seconds:.1f} s, {megabytes:.0f} MB")
        print(f"  bound on the makespan {ours[0].bound:,}", flush=True)
        if not arguments.without_cpsat:
            from benchmarks.workload_peer import solve_workload

            peer = solve_workload(problem, listed, arguments.seconds)
            print(f"  cpsat {(peer.value or listed.objectives[objective]) - base:,.0f}", flush=True)


if __name__ == "__main__":
    main()
