from dataclasses import dataclass, replace

import pytest

from bpmsched.model.problem import Activity
from bpmsched.solver.bounds.lower import lower_bounds
from bpmsched.solver.exact.frame import Frame
from bpmsched.solver.exact.task_facts import task_facts
from tests.support.building import bpmn, load
from tests.support.searching import instance_of

TWO_CASES = '<resource id="clerk" count="2"/>'
TWO_CASES += '<process instances="2"><activity ref="A"><needs set="clerk"/></activity></process>'


def with_a_new_rule(problem, value):
    kind = dataclass(frozen=True)(
        type("Activity", (Activity,), {"__annotations__": {"warm_up": int}, "warm_up": 0})
    )
    [process] = problem.processes
    activities = {key: kind(**vars(each), warm_up=value) for key, each in process.activities.items()}
    return replace(problem, processes=(replace(process, activities=activities),))


def shortcuts_taken(problem):
    instance = instance_of(problem)
    frame = Frame(instance, [40, 40])
    return {
        "pools": len(instance.pools) == 1,
        "steps": frame.step > 1,
        "twins": any(fact.startswith("twin") for fact in task_facts(frame, "grid", ())),
        "bounds": lower_bounds(instance)["makespan"] > 0,
        "horizon": instance.horizon < instance.reach,
    }


@pytest.mark.parametrize(("value", "taken"), [(0, True), (5, False)])
def test_a_field_that_no_shortcut_knows_switches_all_off_where_it_is_used(tmp_path, value, taken):
    problem = with_a_new_rule(load(tmp_path, bpmn("A:10"), TWO_CASES), value)
    assert set(shortcuts_taken(problem).values()) == {taken}


def test_so_does_an_unknown_objective(tmp_path):
    problem = replace(load(tmp_path, bpmn("A:10"), TWO_CASES), objectives=("happiness",))
    assert not any(shortcuts_taken(problem).values())


def test_a_known_rule_switches_off_only_what_it_must(tmp_path):
    taken = shortcuts_taken(load(tmp_path, bpmn("A:10"), TWO_CASES, minimize="balance"))
    assert [name for name in taken if not taken[name]] == ["pools"]
