"""Compares us with CP-SAT on random problems: `python -m tests.support.compare FIRST LAST [FLAG]`."""

import sys
from collections import Counter
from contextlib import suppress

from bpmsched.model.messages import InputError
from bpmsched.solver.core import IS_COMPILED
from bpmsched.unfolding import unfolded
from tests.support.building import solve_on
from tests.support.cpsat import UndecidedError, optimum
from tests.support.random_problems import has_long_horizon, named_problem, random_problem, with_lags
from tests.support.random_rules import KINDS, has_pinned_rests, kinds_asked, ruled_problem, without


def compare(seed, named=False, lags=False, rules=()):
    """Whether the problem has a plan. With some kinds of `rules`, the seed says whether it has the others."""
    if rules:
        problem = ruled_problem(seed, rules)
    else:
        problem = named_problem(seed) if named else random_problem(seed)
        problem = with_lags(problem, seed) if lags else problem
    expected = optimum(problem, unfolded(problem))
    ways = [("difference", False), (None, True)]
    # Without a first plan, shifts make the horizon weeks long, which sums over a grid take long to count.
    if not (
        has_long_horizon(seed) or (problem.clock and (named or lags or rules or "wip" in problem.objectives))
    ):
        ways.append(("grid", False))
    # The ways without shortcuts do not use the core, so one run of them is enough.
    for way in ways if IS_COMPILED else [(None, True)]:
        try:
            plan = solve_on(problem, *way, seconds=seconds_for(problem))
        except InputError as error:
            # Too few resources match some case.
            if expected is None and "with the language" in str(error):
                return False
            raise
        assert_agreement(problem, plan, expected, way)
    return bool(expected)


def seconds_for(problem):
    """Without a proof in reach, the search would use up any limit."""
    return 3 if has_pinned_rests(problem) else 60


def assert_agreement(problem, plan, expected, note=""):
    found = (note, plan.status, plan.objectives, expected)
    if has_pinned_rests(problem) and plan.status == "feasible":
        assert expected, found
        assert list(plan.objectives.values()) >= list(expected.values()), found
        assert all(plan.objectives[name] == expected[name] for name in plan.proved), found
    elif not (has_pinned_rests(problem) and plan.status == "unknown"):
        assert (plan.status, plan.objectives) == (
            ("optimal", expected) if expected else ("infeasible", {})
        ), found
    if plan.objectives:
        assert plan.lower_bound <= plan.makespan, found
        assert problem.objectives[0] != "makespan" or plan.lower_bound <= expected["makespan"], found


def count_binding_rules(seeds, kinds):
    """A rule that never changes the optimum would be tested in name only."""
    present, binding = Counter(), Counter()
    for seed in seeds:
        problem = ruled_problem(seed, kinds)
        with suppress(UndecidedError):
            best = optimum(problem, unfolded(problem))
            for kind in KINDS if best else ():
                if (plain := without(problem, kind)) is not None:
                    binding[kind] += optimum(plain, unfolded(plain)) != best
                    present[kind] += 1
    for kind, count in present.items():
        print(f"{kind} changes the optimum of {binding[kind]} of the {count} problems with it and a plan")


def count_agreements(seeds, **flags):
    agreed = planned = undecided = 0
    for seed in seeds:
        print(f"seed {seed}", end="\r", file=sys.stderr)
        try:
            planned += compare(seed, **flags)
            agreed += 1
        except UndecidedError:
            undecided += 1
        except Exception as error:
            print(seed, repr(error)[:300], flush=True)
    print(f"{agreed} agree, {planned} of them with a plan; {undecided} are too hard for CP-SAT")


if __name__ == "__main__":
    seeds, kinds = range(*map(int, sys.argv[1:3])), kinds_asked(sys.argv)
    if "--binding" in sys.argv:
        count_binding_rules(seeds, kinds)
    else:
        count_agreements(seeds, named="--named" in sys.argv, lags="--lags" in sys.argv, rules=kinds)
