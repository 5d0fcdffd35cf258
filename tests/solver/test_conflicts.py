import pytest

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


def twice_within(minutes):
    """Two cases of an hour each, for two products, from 11:00 on."""
    cases = "".join(f'<case id="{name}"><attribute name="product" value="{name}"/></case>' for name in "ab")
    return f"""<time unit="minute" start="2027-01-04T11:00"/><resource id="oven"/><process>{cases}
    <activity ref="A"><needs set="oven"/></activity><ends latest="{minutes}"/></process>"""


@pytest.mark.parametrize(
    ("rule", "minutes", "named"),
    [
        ('<changeover set="oven" by="product" time="5"/>', 120, "changeover of 5 minutes when the product"),
        ('<batch set="oven" size="1"/>', 60, "at most 1 of the same activity"),
        ('<batch set="oven" size="2" by="product"/>', 60, "at most 2 activities with the same product"),
        ('<rest set="oven" length="30" from="11:00" to="13:00"/>', 120, "rests for 30 minutes between 11:00"),
        ('<cap set="oven" work="90"/>', 120, "works at most 90 minutes a day"),
    ],
)
def test_a_rule_about_a_resource_is_named(tmp_path, rule, minutes, named):
    assert named in "\n".join(plan_for(tmp_path, bpmn("A:60"), twice_within(minutes) + rule).conflict)


def test_a_batch_that_has_room_is_not_blamed(tmp_path):
    conflict = plan_for(tmp_path, bpmn("A:60"), twice_within(59) + '<batch set="oven" size="2"/>').conflict
    assert ["no later than" in line for line in conflict] == [True]


def test_what_rules_out_each_option_is_named(tmp_path):
    rules = """<resource id="amy"/><stock id="fuel" amount="5"/><process><activity ref="Dig">
    <option id="hand"><needs set="amy" count="2"/></option>
    <option id="machine"><needs set="amy"/><takes set="fuel" amount="6"/></option></activity></process>"""
    hand, machine = plan_for(tmp_path, bpmn("Dig:1"), rules).conflict
    assert 'xml:2: "Dig", in its option "hand", needs 2 of "amy"' in hand
    assert 'xml:3: "Dig", in its option "machine", takes 6 of "fuel", where fuel has 5' in machine


def has_plan(problem, rules):
    relaxed = keeping(problem, {rule.key for rule in rules})
    return optimum(relaxed, unfolded(relaxed)) is not None


def test_cpsat_finds_random_conflicts_sufficient_and_minimal():
    problems = (random_problem(seed) for seed in range(40))
    hopeless = [
        problem for problem in problems if not problem.clock and optimum(problem, unfolded(problem)) is None
    ]
    assert len(hopeless) > 3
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
