"""Compares us with CP-SAT on random problems: `python -m tests.support.compare FIRST LAST`."""

import sys

from bpmsched.solver.core import IS_COMPILED
from bpmsched.unfolding import unfolded
from tests.support.building import solve_on
from tests.support.cpsat import optimum
from tests.support.random_problems import has_long_horizon, random_problem


def compare(seed):
    """Whether the problem has a plan."""
    problem = random_problem(seed)
    expected = optimum(problem, unfolded(problem))
    ways = [("difference", False), (None, True)] + [("grid", False)] * (not has_long_horizon(seed))
    # The ways without shortcuts do not use the core, so one run of them is enough.
    for way in ways if IS_COMPILED else [(None, True)]:
        plan = solve_on(problem, *way)
        assert (plan.status, plan.objectives) == (
            ("optimal", expected) if expected else ("infeasible", {})
        ), (way, plan.status, plan.objectives, expected)
        assert not expected or plan.lower_bound <= plan.makespan, way
    return bool(expected)


if __name__ == "__main__":
    agreed = planned = 0
    for seed in range(*map(int, sys.argv[1:])):
        print(f"seed {seed}", end="\r", file=sys.stderr)
        try:
            planned += compare(seed)
            agreed += 1
        except Exception as error:
            print(seed, repr(error)[:300], flush=True)
    print(f"{agreed} agree, {planned} of them with a plan")
