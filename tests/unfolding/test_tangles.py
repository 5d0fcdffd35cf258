"""Models with many crossing loops get a plan, which is called optimal only if no branch was dropped."""

import pytest

import bpmsched
from bpmsched.unfolding import conditions
from tests.support.building import bpmn, first_plan, load, plan_for
from tests.support.tangles import diagram, net


@pytest.mark.parametrize("build", [diagram, net])
@pytest.mark.parametrize("shape", ["near", "parallel"])
def test_a_tangle_is_unfolded_whole(tmp_path, build, shape):
    plan = plan_for(tmp_path, build(1, shape, 24))
    assert plan.status == "optimal"
    assert plan.activities


@pytest.mark.parametrize("build", [diagram, net])
def test_a_thinned_tangle_says_so_and_proves_nothing(tmp_path, build):
    model = build(1, "dense", 70)
    problem = load(tmp_path, model, branches="longest")
    plan = bpmsched.solve(problem, threads=1)
    assert plan.status == "feasible"
    assert any("too tangled" in sentence for sentence in plan.assumptions)
    assert len(plan.activities) > 35
    assert bpmsched.check(plan, load(tmp_path, model, branches="longest")) == []


def test_a_tangle_can_be_thinned_to_one_run_that_keeps_a_pin(tmp_path, monkeypatch):
    monkeypatch.setattr(conditions, "_MOST_TANGLED_NODES", 30)
    plan = first_plan(load(tmp_path, diagram(1, "inclusive", 40), take=["xor41_xor42"]))
    assert "xor41_xor42" in {branch.flow for branch in plan.branches}


def test_a_pinned_way_back_among_crossing_loops_is_taken(tmp_path):
    plan = first_plan(load(tmp_path, diagram(1, "dense", 12), take=["xor13_xor8"]))
    assert "xor13_xor8" in {branch.flow for branch in plan.branches}


def test_a_join_may_get_a_token_by_a_way_back(tmp_path):
    """The join needs A and B, and B only comes from a second pass through the choice."""
    model = bpmn("start > xor1 > xor2 > and1 > A:1 > and2 > C:1; and1 > xor1; xor2 > B:2 > and2")
    assert sorted(entry.name for entry in plan_for(tmp_path, model).activities) == ["A", "B", "C"]
