import bpmsched
from bpmsched.conflicts.rules import keeping
from bpmsched.conflicts.shrinking import smallest_conflict
from bpmsched.unfolding import unfolded
from tests.support.building import CASES
from tests.support.cpsat import optimum
from tests.support.random_problems import random_problem


def test_four_eyes_names_the_separation_and_the_lone_clerk():
    plan = bpmsched.solve(bpmsched.load(CASES / "flow/one-lane.bpmn", resources=CASES / "flow/four-eyes.xml"))
    text = "\n".join(plan.conflict)
    assert 'four-eyes.xml:5: separate keeps "A" and "B"' in text
    assert '"Clerk", which has only ann' in text
    assert "no later than" not in text


def has_plan(problem, rules):
    relaxed = keeping(problem, {rule.key for rule in rules})
    return optimum(relaxed, unfolded(relaxed)) is not None


def test_cpsat_finds_random_conflicts_sufficient_and_minimal():
    problems = (random_problem(seed) for seed in range(60))
    hopeless = [
        problem for problem in problems if not problem.clock and optimum(problem, unfolded(problem)) is None
    ]
    assert len(hopeless) > 5
    for problem in hopeless:
        rules, minimal = smallest_conflict(problem, 120)
        assert minimal
        assert not has_plan(problem, rules)
        assert all(has_plan(problem, [other for other in rules if other is not rule]) for rule in rules)
