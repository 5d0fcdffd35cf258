"""Compares us with CP-SAT on random problems: `python -m tests.support.compare FIRST LAST [FLAG]`."""

import sys

from bpmsched.model.messages import InputError
from bpmsched.solver.core import IS_COMPILED
from bpmsched.unfolding import unfolded
from tests.support.building import solve_on
from tests.support.cpsat import optimum
from tests.support.random_problems import has_long_horizon, named_problem, random_problem, with_lags


def compare(seed, named=False, lags=False):
    """Whether the problem has a plan."""
    problem = named_problem(seed) if named else random_problem(seed)
    problem = with_lags(problem, seed) if lags else problem
    expected = optimum(problem, unfolded(problem))
    ways = [("difference", False), (None, True)]
    # Without a first plan, shifts make the horizon weeks long, which sums over a grid take long to count.
    if not (has_long_horizon(seed) or (problem.clock and (named or lags or "wip" in problem.objectives))):
        ways.append(("grid", False))
    # The ways without shortcuts do not use the core, so one run of them is enough.
    for way in ways if IS_COMPILED else [(None, True)]:
        try:
            plan = solve_on(problem, *way)
        except InputError as error:
            # Too few resources match some case.
            if expected is None and "with the language" in str(error):
                return False
            raise
        assert (plan.status, plan.objectives) == (
            ("optimal", expected) if expected else ("infeasible", {})
        ), (way, plan.status, plan.objectives, expected)
        assert not expected or plan.lower_bound <= plan.makespan, way
    return bool(expected)


if __name__ == "__main__":
    agreed = planned = 0
    for seed in range(*map(int, sys.argv[1:3])):
        print(f"seed {seed}", end="\r", file=sys.stderr)
        try:
            planned += compare(seed, named="--named" in sys.argv, lags="--lags" in sys.argv)
            agreed += 1
        except Exception as error:
            print(seed, repr(error)[:300], flush=True)
    print(f"{agreed} agree, {planned} of them with a plan")
