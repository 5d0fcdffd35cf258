from dataclasses import replace

import pytest

import bpmsched
from tests.support.building import bpmn, load, railway


@pytest.fixture(scope="module")
def solved():
    problem = railway()
    return problem, bpmsched.solve(problem, time_limit=120)


@pytest.mark.parametrize(
    ("activity", "change", "complaint"),
    [
        ("a5", None, '"a5" in case 1 of "Test 1" is missing'),
        ("a5", {"start": 8, "end": 18}, "starts at 8, before"),
        ("a2", {"end": 13}, "takes 2, but is planned for 3"),
        ("a2", {"start": 11, "end": 13}, "must start exactly at 10"),
        ("a1", {"start": 0, "end": 2}, "in the break from 0 to 8"),
        ("a1", {"resources": ("evan", "hw1a")}, 'needs 1 of "setup-1"'),
        ("a1", {"resources": ("nobody", "hw1a")}, 'unknown resource "nobody"'),
        ("a1", {"stock": {}}, 'must change -1 of "lab"'),
        ("a6", {"stock": {"lab-1": -1}}, 'bound to the same "lab"'),
        ("a1", {"instance": 2}, "does not exist"),
        ("a1", {"activity": "a99"}, "is no activity"),
    ],
)
def test_checker_names_the_broken_rule(solved, activity, change, complaint):
    problem, plan = solved
    entries = [
        replace(e, **change) if e.activity == activity else e
        for e in plan.activities
        if change or e.activity != activity
    ]
    assert complaint in "\n".join(bpmsched.check(replace(plan, activities=tuple(entries)), problem))


def test_checker_refuses_a_false_makespan(solved):
    problem, plan = solved
    assert bpmsched.check(replace(plan, makespan=60), problem) == [
        "The plan states makespan 60, but its activities give 61."
    ]


def test_equal_needs_add_up_in_the_message(tmp_path):
    resources = '<resource id="r" count="2"/><process>'
    resources += '<activity ref="A"><needs set="r"/><needs set="r"/></activity></process>'
    problem = load(tmp_path, bpmn("A:1"), resources)
    plan = bpmsched.Plan("feasible", activities=(bpmsched.Entry("main", 1, "A", "A", 1, 0, 1, ("r#1",)),))
    assert 'needs 2 of "r", but has r#1' in bpmsched.check(plan, problem)[0]
