"""The known answers of tests/cases/flow. Its README explains each number."""

import pytest

import bpmsched
from tests.support.building import CASES, run

FLOW = CASES / "flow"


@pytest.mark.parametrize(
    ("model", "options", "activities", "makespan"),
    [
        ("implicit-split", {}, 3, 5),
        ("implicit-join", {}, 2, 3),
        ("implicit-join", {"branches": "longest"}, 2, 6),
        ("implicit-join", {"take": ["xor_B"]}, 2, 6),
        ("rework", {}, 2, 3),
        ("rework", {"resources": FLOW / "rework-twice.xml"}, 4, 7),
        ("one-lane", {}, 2, 5),
        ("one-lane", {"instances": 2}, 4, 10),
        ("inclusive", {}, 2, 3),
        ("inclusive", {"branches": "longest"}, 3, 6),
        ("messages", {}, 3, 6),
        ("sub-process", {}, 3, 4),
        ("boundary", {}, 2, 7),
        ("timer", {}, 2, 180),
        ("multi-instance", {}, 3, 6),
        ("link", {}, 2, 5),
    ],
)
def test_known_answer(model, options, activities, makespan):
    plan = bpmsched.solve(bpmsched.load(FLOW / f"{model}.bpmn", **options))
    assert (plan.status, len(plan.activities), plan.makespan) == ("optimal", activities, makespan)


def test_a_mismatch_names_the_join_and_the_split():
    done = run("solve", FLOW / "split-and-merge-mismatch.bpmn")
    assert done.returncode == 2
    assert 'parallel gateway "and" cannot fire' in done.stderr
    assert 'exclusive gateway "xor"' in done.stderr


def test_strict_refuses_the_assumed_clerk():
    done = run("solve", FLOW / "one-lane.bpmn", "--strict")
    assert (done.returncode, "Clerk" in done.stderr) == (2, True)


def test_inspect_names_the_loop_and_init_keeps_the_plan(tmp_path):
    assert "loop    xor_A" in run("inspect", FLOW / "rework.bpmn").stdout
    assert run("init", FLOW / "one-lane.bpmn", "-o", tmp_path / "r.xml").returncode == 0
    assert (
        "makespan 5, proved"
        in run("solve", FLOW / "one-lane.bpmn", "-r", tmp_path / "r.xml", "--strict").stdout
    )
    assert run("init", FLOW / "one-lane.bpmn", "-o", tmp_path / "r.xml").returncode == 2
