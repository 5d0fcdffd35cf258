"""The search loop alone, and its placements a second: `python -m benchmarks.throughput FOLDER`."""

import argparse
from pathlib import Path
from time import monotonic

import bpmsched
from benchmarks.workloads import workloads_in
from bpmsched.solver.bounds.lower import lower_bounds
from bpmsched.solver.compile.lowering import lower
from bpmsched.solver.instance.compiling import compile_problem
from bpmsched.solver.search.incumbent import Incumbent
from bpmsched.solver.search.local import LocalSearch
from bpmsched.unfolding import unfolded


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds a folder for each workload")
    parser.add_argument("--only", default="", help="a regular expression for the workloads to run")
    parser.add_argument("--seconds", type=float, default=4)
    arguments = parser.parse_args()
    for models, resources in workloads_in(arguments.folder, arguments.only):
        problem = bpmsched.load(*models, resources=resources)
        instance = compile_problem(problem, unfolded(problem))
        incumbent = Incumbent(instance.objectives, lower_bounds(instance))
        search, started = LocalSearch(lower(instance), incumbent, seed=0), monotonic()
        search.cooling.end_at(started + arguments.seconds)
        while monotonic() < started + arguments.seconds and not incumbent.settled:
            search.step()
        objective = instance.objectives[0]
        print(
            f"{resources.parent.name}: {objective} {incumbent.values[0]:,}, "
            f"bound {incumbent.bounds[objective]:,}, "
            f"{search.core.placements / (monotonic() - started):,.0f} placements a second"
        )
        for account in search.accounts:
            print(f"  {type(account.operator).__name__:16} work {account.work:>10,}, gains {account.wins:>4}")


if __name__ == "__main__":
    main()
