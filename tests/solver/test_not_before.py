"""A silent step that waits until a given time."""

import random
from dataclasses import replace

import pytest

from bpmsched.checker import check_plan
from bpmsched.solver.search.run import find_plan
from bpmsched.solver.settings import Search
from bpmsched.unfolding import unfolded
from tests.support.cpsat import optimum
from tests.support.random_problems import random_problem


def with_dates(problem, seed):
    """About every other silent step gets a time to wait for."""
    chance, unfolding = random.Random(seed), unfolded(problem)

    def dated(step):
        is_dated = step.activity is None and chance.random() < 0.5
        return replace(step, not_before=chance.randint(1, 12)) if is_dated else step

    nets = dict.fromkeys(case.net for case in unfolding.cases)
    nets = {net: replace(net, steps=tuple(map(dated, net.steps))) for net in nets}
    return replace(unfolding, cases=tuple(replace(case, net=nets[case.net]) for case in unfolding.cases))


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_the_one_that_cp_sat_finds(seed):
    problem = random_problem(seed)
    unfolding = with_dates(problem, seed)
    expected = optimum(problem, unfolding)
    for search in (Search(60), Search(60, time="difference", shortcuts=False)):
        plan = find_plan(problem, unfolding, search)
        assert (plan.status, plan.objectives) == (("optimal", expected) if expected else ("infeasible", {}))
        assert not expected or check_plan(plan, problem, unfolding) == []
