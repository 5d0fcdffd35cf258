"""Whether many cases always get a plan: `python -m tests.support.crowds FIRST LAST`."""

import sys
from dataclasses import replace
from time import monotonic

import bpmsched
from bpmsched.solver.search.run import find_plan
from bpmsched.solver.settings import Search
from bpmsched.unfolding import unfolded
from tests.support.cpsat import has_plan
from tests.support.random_problems import crowded_problem


def runs_alone(problem, process):
    """By CP-SAT, so that a fault of ours cannot excuse itself."""
    rules = {
        kind: tuple(rule for rule in getattr(problem, kind) if rule.activities[0][0] == process.id)
        for kind in ("separations", "bindings")
    }
    alone = replace(problem, processes=(replace(process, instances=1, releases={}),), **rules)
    return has_plan(alone, unfolded(alone))


def is_planned(seed, seconds=60, search_on=False):
    """Tells whether each case could run alone. If so, all of them must get a valid plan."""
    problem = crowded_problem(seed)
    if not all(runs_alone(problem, process) for process in problem.processes):
        return False
    plan = find_plan(problem, unfolded(problem), Search(seconds, any_plan=not search_on))
    assert plan.makespan is not None, plan.status
    assert not (broken := bpmsched.check(plan, problem)), broken[:3]
    return True


if __name__ == "__main__":
    planned = 0
    for seed in range(*map(int, sys.argv[1:3])):
        started = monotonic()
        try:
            planned += is_planned(seed, *((1, True) if "--search-on" in sys.argv else (10,)))
        except Exception as error:
            print(seed, f"{monotonic() - started:.1f} s", repr(error)[:300], flush=True)
    print(f"{planned} planned")
