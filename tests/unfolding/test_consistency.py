"""Constant and repeated conditions hold even where nothing is known of the data."""

import pytest

import bpmsched
from tests.support.building import bpmn, definitions, flow, load, plan_for
from tests.support.choices import cases, guarded, work_of

# A and then C take 7, B and then D take 8. The mixed runs take 2 and 13.
TWICE = "start > xor1 > A:6 > M > xor2 > C:1; xor1 > B:1 > M; xor2 > D:7"
MIDDLE = '<task id="M" name="M [0]">{}</task>'


def twice(first, second, middle=""):
    model = bpmn(TWICE, MIDDLE.format(middle))
    return guarded(model, xor1_A=first, xor1_B="default", xor2_C=second, xor2_D="default")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("${abroad}", "= abroad = true"),
        ("x > 1000", "not(x <= 1000)"),
        ("x > -5", "x > 20"),
        ('x == "a"', 'x == "A" and y'),
        ('x != "b"', 'x == "a"'),
        ("price > limit", "limit < price"),
        ("${stock.has(item)}", "${stock.has(item)}"),
    ],
)
def test_the_second_answer_follows_from_the_first(tmp_path, first, second):
    """After B, the second condition is false, so the run of 2 is none."""
    assert work_of(load(tmp_path, twice(first, second), branches="fastest")) == ["ACM"]


@pytest.mark.parametrize(
    ("first", "second", "middle"),
    [
        ("x > 1000", "x > 500", ""),
        ("x", "y", ""),
        ("Yes", "Yes", ""),
        ("> 5", "> 5", ""),
        ("x", "x", "<script>x = ask()</script>"),
        (
            "x",
            "x",
            '<extensionElements><ioMapping><output source="=1" target="x"/></ioMapping></extensionElements>',
        ),
    ],
)
def test_answers_that_need_not_agree(tmp_path, first, second, middle):
    assert work_of(load(tmp_path, twice(first, second, middle), branches="fastest")) == ["BCM"]


@pytest.mark.parametrize("branches", [None, "longest"])
def test_the_most_work_is_that_of_a_run_that_can_happen(tmp_path, branches):
    assert work_of(load(tmp_path, twice("x", "x"), branches=branches)) in (["ACM"], ["BDM"])


def test_check_refuses_a_contradiction_unless_it_is_pinned(tmp_path):
    model = twice("x", "x")
    mixed = plan_for(tmp_path, model, take=["xor1_B", "xor2_C"])
    assert mixed.makespan == 2
    assert bpmsched.check(mixed, load(tmp_path, model)) != []
    assert work_of(load(tmp_path, model, take=["xor1_B"], branches="fastest")) == ["BDM"]


def test_dealt_cases_and_cases_without_the_attribute_are_consistent(tmp_path):
    shares = '<process instances="2"><branch flow="xor1_A" probability="0.5"/></process>'
    assert sorted(work_of(load(tmp_path, twice("x", "x"), shares))) == ["ACM", "BDM"]
    named = load(tmp_path, twice("x", "x"), cases(["x=no", ""]), branches="fastest")
    assert work_of(named) == ["BDM", "ACM"]


def test_the_solver_gives_each_case_its_own_answer(tmp_path):
    """Ann does A and Bob does D. Two cases alike take 13 or 15, and one of each kind takes 8."""
    needs = '<activity ref="A"><needs set="Ann"/></activity><activity ref="D"><needs set="Bob"/></activity>'
    staff = f'<resource id="Ann"/><resource id="Bob"/><process instances="2">{needs}</process>'
    assert sorted(work_of(load(tmp_path, twice("x", "x"), staff, branches="fastest"))) == ["ACM", "BDM"]


def test_a_second_review_is_planned_with_the_same_answer_but_may_give_another(tmp_path):
    model = bpmn("xor1 > N:1; xor1 > A:1 > xor2 > B:1; xor2 > C:5")
    model = guarded(model, xor1_A="ok", xor1_N="!ok", xor2_B="ok", xor2_C="!ok")
    assert work_of(load(tmp_path, model)) == ["AB"]
    other = plan_for(tmp_path, model, take=["xor2_C"])
    assert bpmsched.check(other, load(tmp_path, model, branches="fastest")) == []


def test_rework_may_change_the_answer_that_ends_its_loop(tmp_path):
    model = bpmn("xor1 > N:1; xor1 > R:1 > xor2 > B:1; xor2 > R")
    model = guarded(model, xor1_N="ok", xor1_R="!ok", xor2_B="ok", xor2_R="!ok")
    assert work_of(load(tmp_path, model)) == ["BR"]


def test_each_round_of_a_loop_has_its_own_answer(tmp_path):
    model = guarded(bpmn("start > A:1 > xor > B:1; xor > R:1 > A"), xor_B="ok", xor_R="!ok")
    assert work_of(load(tmp_path, model, '<process><repeat flow="xor_R" times="2"/></process>')) == ["AAABRR"]


def test_pools_have_their_own_variables(tmp_path):
    first, second = flow("xor1 > A:1 > E:1; xor1 > B:5 > E"), flow("F:1 > xor2 > C:5; xor2 > D:1")
    model = definitions(
        '<collaboration><messageFlow id="m" sourceRef="E" targetRef="F"/></collaboration>'
        f'<process id="p">{first}</process><process id="q">{second}</process>'
    )
    model = guarded(model, xor1_A="x", xor1_B="!x", xor2_C="x", xor2_D="!x")
    assert work_of(load(tmp_path, model, branches="fastest")) == ["ADEF"]


@pytest.mark.parametrize("branches", [None, "fastest", "longest"])
@pytest.mark.parametrize(
    "conditions",
    [
        {"xor_B": "${true}"},
        {"xor_A": "${false}", "xor_C": "1 > 2"},
        {"xor_A": "x and false", "xor_B": "x or true", "xor_C": "default"},
    ],
)
def test_constants_are_followed(tmp_path, conditions, branches):
    model = guarded(bpmn("xor > A:1; xor > B:2; xor > C:3"), **conditions)
    assert work_of(load(tmp_path, model, branches=branches)) == ["B"]


@pytest.mark.parametrize("placeholder", ["_undefined", "null", "${}", "=", "TODO", "n/a", "Expression"])
def test_placeholders_are_no_conditions(tmp_path, placeholder):
    """As a variable, it would take the first flow at both gateways, or find no flow."""
    model = guarded(
        bpmn(TWICE, MIDDLE.format("")), **dict.fromkeys(["xor1_A", "xor1_B", "xor2_C", "xor2_D"], placeholder)
    )
    assert work_of(load(tmp_path, model)) == ["ADM"]
    assert work_of(load(tmp_path, model, branches="fastest")) == ["BCM"]


def test_a_default_flow_beside_a_condition_and_its_negation_is_never_taken(tmp_path):
    model = guarded(bpmn("xor > A:1; xor > B:2; xor > C:3"), xor_A="n > 5", xor_B="n <= 5", xor_C="default")
    assert work_of(load(tmp_path, model)) == ["B"]
