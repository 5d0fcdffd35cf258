"""What diagrams that were drawn for an engine state in its own language, or leave to it."""

from xml.sax.saxutils import quoteattr

import pytest

import bpmsched
from tests.support.building import bpmn, load, plan_for

ZEEBE = 'xmlns:zeebe="http://camunda.org/schema/zeebe/1.0"'


@pytest.mark.parametrize(
    ("collection", "copies"),
    [
        ("=[1,2,3]", 3),
        ('= ["a, b", "]"]', 2),
        ('=[{name: "x", tags: [1, 2]}, other]', 2),
        ("=[]", 0),
        ("=for i in 1..4 return i", 4),
        ("=[1,2,3][item > limit]", 1),
        ("=documents", 1),
    ],
)
def test_a_collection_that_is_written_out_gives_the_copies(tmp_path, collection, copies):
    task = f"""<userTask id="A" name="A [2]"><multiInstanceLoopCharacteristics isSequential="true">
        <extensionElements><zeebe:loopCharacteristics {ZEEBE} inputCollection={quoteattr(collection)}/>
        </extensionElements></multiInstanceLoopCharacteristics></userTask>"""
    plan = plan_for(tmp_path, bpmn("start > A > B:1", task))
    assert plan.makespan == 2 * copies + 1
    assert any("gives no number" in text for text in plan.assumptions) == (copies == 1)


@pytest.mark.parametrize(
    ("groups", "role"),
    [
        ('="Sales"', "Sales"),
        ('=["Sales", "Legal"]', "Sales or Legal"),
        ("${'Sales'}", "Sales"),
        ("=team", None),
    ],
)
def test_a_constant_assignment_counts(tmp_path, groups, role):
    task = f"""<userTask id="A"><extensionElements>
        <zeebe:assignmentDefinition {ZEEBE} candidateGroups={quoteattr(groups)}/>
        </extensionElements></userTask>"""
    needs = load(tmp_path, bpmn("start > A", task)).processes[0].activities["A"].needs
    assert [need.set.id for need in needs] == ([role] if role else [])


SERVICE = bpmn("start > A:5min > S > end", '<serviceTask id="S" name="Store"/>')


def test_an_automatic_task_takes_no_real_time_unless_somebody_does_it(tmp_path):
    plan = plan_for(tmp_path, SERVICE)
    assert plan.makespan == 5
    assert any("assumed to take no time: Store" in text for text in plan.assumptions)
    needs = '<resource id="Ann"/><process><activity ref="S"><needs set="Ann"/></activity></process>'
    assert plan_for(tmp_path, SERVICE, needs).makespan == 65
    assert plan_for(tmp_path, SERVICE.replace("5min", "5")).makespan == 6


@pytest.mark.parametrize(("minutes", "is_valid"), [(60, True), (30, False)])
def test_a_stored_plan_keeps_the_hour_that_automatic_tasks_once_got(tmp_path, minutes, is_valid):
    plan = plan_for(tmp_path, SERVICE.replace('"Store"', f'"Store [{minutes} min]"'))
    assert (bpmsched.check(plan, load(tmp_path, SERVICE)) == []) == is_valid
