"""Holds the simulation against the solver on random problems: `python -m tests.support.simulating 0 500`."""

import sys

import pytest

from bpmsched.model.grouping import Changeover
from bpmsched.model.messages import InputError
from bpmsched.planning import problem_to_judge
from bpmsched.simulation import simulated
from bpmsched.solver.search.run import find_plan
from bpmsched.solver.settings import Search
from bpmsched.unfolding import unfolded
from tests.support.random_problems import named_problem, with_lags
from tests.support.random_rules import ruled_problem


def compare_with_a_plan(seed):
    """Whether it has one. If nothing varies, following it must repeat it, and no dispatcher beats it."""
    problem = ruled_problem(seed) if seed % 2 else with_lags(named_problem(seed), seed)
    try:
        plan = find_plan(problem, unfolded(problem), Search(5, any_plan=seed % 4 < 2))
    except InputError:
        return False
    dispatched = [simulated(problem, policy=policy) for policy in ("fifo", "due")]
    for each in dispatched:
        is_valid = each.unfinished.mean == 0 and not any(rule.times for rule in each.rules)
        # A dispatcher changes over a resource that its case holds. A plan waits for the hold to end.
        is_valid = is_valid and not (problem.rules_of(Changeover) and _has_holds(problem))
        if is_valid and plan.status == "infeasible":
            pytest.fail(f"{each.policy} keeps all rules of a problem that has no plan")
        if is_valid and plan.makespan is not None and problem.objectives[0] == "makespan":
            assert each.makespan.mean >= plan.lower_bound
    if plan.makespan is None:
        return False
    followed = simulated(problem_to_judge(plan, problem), plan=plan)
    assert [case.end for case in followed.cases] == [max(case.end, case.release) for case in plan.cases]
    # The members of a batch can each wait for the other's hold on it, which counts as breaking that.
    assert not any(
        rule.times and not ("a case holds" in rule.rule and problem.rules) for rule in followed.rules
    )
    if "cost" in plan.objectives:
        assert followed.cost.mean == pytest.approx(plan.objectives["cost"])
    return True


def _has_holds(problem):
    activities = (each for process in problem.processes for each in process.activities.values())
    return any(need.until for each in activities for way in each.variants for need in way.needs)


if __name__ == "__main__":
    for number in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            compare_with_a_plan(number)
        except (Exception, pytest.fail.Exception) as error:
            print(number, repr(error)[:300], flush=True)
