import bpmsched
from bpmsched.conflicts.rules import keeping
from bpmsched.conflicts.shrinking import minimal_conflict
from bpmsched.unfolding import unfolded
from tests.support.building import CASES, bpmn, load, plan_for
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
        rules, minimal = minimal_conflict(problem, 120)
        assert minimal
        assert not has_plan(problem, rules)
        assert all(has_plan(problem, [other for other in rules if other is not rule]) for rule in rules)


def replanned(folder, model, rules, deadline, now, **first_options):
    first = plan_for(folder, model, f"<process>{rules}</process>", **first_options)
    problem = load(
        folder, model, f'<process>{rules}<ends latest="{deadline}"/></process>', earlier=first, now=now
    )
    return "\n".join(bpmsched.solve(problem, time_limit=120, threads=1).conflict)


def test_a_slow_branch_that_has_begun_is_part_of_the_conflict(tmp_path):
    """The branch with C would end at 1, but A has started, and B follows it until 10."""
    conflict = replanned(tmp_path, bpmn("start > xor1 > A:1 > B:9; xor1 > C:1"), "", 5, now=1, take="xor1_A")
    assert "what started before 1 stays" in conflict


def test_a_loop_that_has_been_repeated_does_not_hide_the_conflict(tmp_path):
    model = bpmn("start > A:1 > xor1 > B:9; xor1 > A")
    assert "no later than 5" in replanned(tmp_path, model, '<repeat flow="xor1_A" times="1"/>', 5, now=2)
