"""A choice that data or events decide takes the branch with the most work, as an assumption."""

import json
from dataclasses import replace

import pytest

import bpmsched
from tests.support.building import bpmn, flow, load, plan_for, pnml, run
from tests.support.choices import cases, guarded, work_of

PLAIN = bpmn("start > A:1 > xor > R:1; xor > B:4 > C:2")
ASKED = PLAIN.replace('name="xor"', 'name="Accepted?"')


@pytest.mark.parametrize(
    "model",
    [
        ASKED,
        PLAIN.replace('id="xor_R"', 'id="xor_R" name="no"'),
        PLAIN.replace("exclusiveGateway", "eventBasedGateway"),
        guarded(PLAIN, xor_R="${rejected}"),
        guarded(PLAIN, xor_R="default"),
    ],
)
def test_a_decision_takes_the_most_work_and_says_so(tmp_path, model):
    plan = plan_for(tmp_path, model)
    assert (plan.status, plan.makespan) == ("optimal", 7)
    assert any("most work" in sentence for sentence in plan.assumptions)
    assert plan_for(tmp_path, model, branches="fastest").makespan == 2
    with pytest.raises(bpmsched.InputError, match="most work"):
        load(tmp_path, model, strict=True)


@pytest.mark.parametrize("model", [PLAIN, pnml("i > A:1 > p > R:1 > o; p > B:4 > q > C:2 > o")])
def test_other_choices_stay_with_the_solver_which_says_what_it_leaves_out(tmp_path, model):
    plan = plan_for(tmp_path, model)
    assert plan.makespan == 2
    assert any("leaves out" in sentence and sentence.endswith("B and C.") for sentence in plan.assumptions)


def test_a_decision_does_not_force_the_open_choice_before_it(tmp_path):
    model = guarded(bpmn("xor1 > A:3; xor1 > xor2 > B:1; xor2 > C:4"), xor2_B="b")
    assert work_of(load(tmp_path, model)) == ["A"]


@pytest.mark.parametrize("branches", [None, "longest"])
def test_work_after_a_sub_process_counts_and_work_after_a_join_counts_once(tmp_path, branches):
    inner = f'<subProcess id="S">{flow("X:1")}</subProcess>'
    after = guarded(bpmn("xor > R:3; xor > S > B:5", inner), xor_R="r")
    assert work_of(load(tmp_path, after, branches=branches)) == ["BX"]
    joined = guarded(bpmn("xor > R:8; xor > and1 > A:1 > and2 > C:5; and1 > B:1 > and2"), xor_R="r")
    assert work_of(load(tmp_path, joined, branches=branches)) == ["R"]


def test_an_inclusive_decision_takes_all_that_can_hold_together(tmp_path):
    model = guarded(bpmn("or > A:3; or > B:2; or > C:1"), or_A="n > 5", or_B="n <= 5", or_C="urgent")
    assert work_of(load(tmp_path, model)) == ["AC"]


def test_each_case_is_weighed_by_its_own_durations(tmp_path):
    rule = '<activity ref="R"><per attribute="n" time="1"/></activity>'
    assert work_of(load(tmp_path, ASKED, cases(["n=1", "n=9"], rule))) == ["ABC", "AR"]


@pytest.mark.parametrize(("rows", "expected"), [(["p=gear", "p=bolt"], ["ABC", "AR"]), (["p=bolt"], ["AR"])])
def test_a_branch_for_other_cases_is_avoided(tmp_path, rows, expected):
    rule = '<take flow="xor_B" attribute="p" is="gear"/>'
    assert work_of(load(tmp_path, ASKED, cases(rows, rule))) == expected


def test_a_case_for_which_no_branch_is_meant_takes_the_most_work(tmp_path):
    rules = '<take flow="xor_B" attribute="p" is="gear"/><take flow="xor_R" attribute="p" is="shaft"/>'
    assert work_of(load(tmp_path, ASKED, cases(["p=bolt"], rules))) == ["ABC"]


def test_probabilities_come_first(tmp_path):
    model = guarded(bpmn("xor1 > A:1 > xor2; xor1 > B:2 > xor2 > C:1; xor2 > D:2"), xor1_A="a", xor2_C="c")
    shares = '<process instances="2"><branch flow="xor1_A" probability="0.5"/></process>'
    assert sorted(work_of(load(tmp_path, model, shares))) == ["AD", "BD"]


def test_a_plan_with_other_branches_is_accepted_but_proves_nothing(tmp_path):
    short, problem = plan_for(tmp_path, ASKED, branches="fastest"), load(tmp_path, ASKED)
    assert bpmsched.check(short, problem) == []
    assert bpmsched.check(short, load(tmp_path, ASKED, branches="longest")) != []
    assert bpmsched.check(replace(short, activities=short.activities[:1]), problem) != []
    assert bpmsched.export(short, problem, tmp_path / "plan.html")

    usual = bpmsched.solve(problem, threads=1)
    edited = replace(usual, activities=short.activities, makespan=2, objectives={}, cases=(), branches=())
    bpmsched.export(edited, problem, tmp_path / "edited.json")
    bpmsched.export(tmp_path / "edited.json", problem, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text())["status"] == "feasible"


def test_replanning_keeps_a_branch_that_has_begun(tmp_path):
    model = ASKED.replace("R [1]", "R [3]")
    short = plan_for(tmp_path, model, branches="fastest")
    assert work_of(load(tmp_path, model, earlier=short, now=2)) == ["AR"]


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (bpmn("start > xor > end; xor > A:1"), "the solver found a way past all tasks"),
        (guarded(bpmn("start > xor > end; xor > A:1"), xor_A="${false}"), "its branch is not taken"),
        (bpmn("start > xor1 > xor2 > end; xor2 > A:1 > xor1"), "repeating a loop"),
        (pnml("i > Tau > o; i > A:1 > o"), "the solver found a way past all tasks"),
    ],
)
def test_an_empty_plan_says_why(tmp_path, model, cause):
    plan = plan_for(tmp_path, model)
    assert not plan.activities
    (warning,) = (sentence for sentence in plan.assumptions if sentence.startswith("The plan is empty"))
    assert cause in warning


def test_a_batch_flags_an_empty_plan(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/busy.bpmn").write_text(PLAIN)
    (tmp_path / "in/idle.bpmn").write_text(bpmn("start > xor > end; xor > A:1"))
    done = run("batch", tmp_path / "in", "--out", tmp_path / "out", "--jobs", "1", "--format", "csv")
    assert "Need attention: 1\n  optimal: idle.bpmn: The plan is empty" in done.stdout
    assert "The plan is empty" in (tmp_path / "out/summary.csv").read_text()
