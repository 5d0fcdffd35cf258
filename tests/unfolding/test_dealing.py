"""Probabilities are dealt so that the planned work is the expected work."""

from collections import Counter
from itertools import combinations

import pytest

import bpmsched
from bpmsched.planning import assumptions_of
from bpmsched.unfolding import unfolded
from tests.support.building import bpmn, first_plan, load, pnml

REWORK = "start > xor1 > A:1 > xor2 > B:1; xor2 > R:1 > xor1"
EVENT = '<boundaryEvent id="{}" attachedToRef="A"><errorEventDefinition/></boundaryEvent>'


def shares(cases, more="", **probabilities):
    stated = "".join(f'<branch flow="{flow}" probability="{p}"/>' for flow, p in probabilities.items())
    return f'<process instances="{cases}">{stated}{more}</process>'


def work_of(problem):
    """The names of the activities of each case, which has only one run left."""
    cases = unfolded(problem).cases
    assert all(len(case.net.runs) == 1 for case in cases)
    return ["".join(sorted(step.activity or "" for step in case.net.steps)) for case in cases]


def optional_tasks(names):
    parts = [f"xor{n}1 > {name}:1 > xor{n}2; xor{n}1 > xor{n}2" for n, name in enumerate(names)]
    return bpmn(";".join([*parts, *(f"xor{n}2 > xor{n + 1}1" for n in range(len(names) - 1))]))


def test_each_combination_gets_its_share(tmp_path):
    rules = shares(80, xor01_A=0.5, xor11_B=0.5, xor21_C=0.5)
    assert list(Counter(work_of(load(tmp_path, optional_tasks("ABC"), rules))).values()) == [10] * 8


def test_large_loans_are_approved_as_often_as_others(tmp_path):
    work = work_of(load(tmp_path, optional_tasks("LY"), shares(100, xor01_L=0.3, xor11_Y=0.7)))
    assert Counter(work) == {"LY": 21, "L": 9, "Y": 49, "": 21}


def test_more_combinations_than_cases_keep_singles_exact_and_pairs_close(tmp_path):
    names = "ABCDEFGHIJ"
    rules = shares(100, **{f"xor{n}1_{name}": 0.5 for n, name in enumerate(names)})
    work = work_of(load(tmp_path, optional_tasks(names), rules))
    assert set(Counter("".join(work)).values()) == {50}
    pairs = Counter(pair for case in work for pair in combinations(case, 2))
    assert len(pairs) == 45
    assert all(22 <= count <= 28 for count in pairs.values())


TOTALS = {
    "five branches": (
        bpmn("xor > A; xor > B; xor > C; xor > D; xor > E"),
        shares(100, xor_A=0.41, xor_B=0.37, xor_C=0.1, xor_D=0.09),
        {"A": 41, "B": 37, "C": 10, "D": 9, "E": 3},
    ),
    "a choice within a choice": (
        bpmn("xor1 > A; xor1 > xor2 > B; xor2 > C"),
        shares(100, xor1_A=0.6, xor2_B=0.25),
        {"A": 60, "B": 10, "C": 30},
    ),
    "inclusive branches that add up to one": (
        bpmn("or > A; or > B; or > C"),
        shares(100, or_A=0.4, or_B=0.3, or_C=0.3),
        {"A": 40, "B": 30, "C": 30},
    ),
    "inclusive branches that overlap": (
        bpmn("or > A; or > B"),
        shares(100, or_A=0.7, or_B=0.6),
        {"A": 70, "B": 60},
    ),
    # 100 cases need 100 / (1 - 0.2) = 125 passes.
    "a loop": (bpmn(REWORK), shares(100, xor2_R=0.2), {"A": 125, "R": 25, "B": 100}),
    "a loop by its way out": (bpmn(REWORK), shares(100, xor2_B=0.8), {"A": 125, "R": 25, "B": 100}),
    "a loop out of an inclusive gateway": (
        bpmn("start > A > or > B; or > R > A"),
        shares(100, or_R=0.2, or_B=0.8),
        {"A": 125, "R": 25, "B": 100},
    ),
    "a loop marker": (
        bpmn("A", '<task id="A"><standardLoopCharacteristics/></task>'),
        shares(100, A=0.2),
        {"A": 125},
    ),
    "a loop of a net": (
        pnml("i > A:1 > p > B:1 > o; p > R:2 > i"),
        shares(100, R=0.2),
        {"A": 125, "R": 25, "B": 100},
    ),
    "repeat beats the probability": (
        bpmn(REWORK),
        shares(10, '<repeat flow="xor2_R" times="1"/>', xor2_R=0.2),
        {"A": 20, "R": 10, "B": 10},
    ),
    "a pinned way out beats the probability": (
        bpmn(REWORK),
        shares(10, '<take flow="xor2_B"/>', xor2_R=0.2),
        {"A": 10, "B": 10},
    ),
    "a boundary event": (
        bpmn("A > B; e > C", EVENT.format("e")),
        shares(50, e=0.1),
        {"A": 50, "B": 45, "C": 5},
    ),
    "two events that interrupt": (
        bpmn("A > B; e > C; f > D", EVENT.format("e") + EVENT.format("f")),
        shares(100, e=0.3, f=0.2),
        {"A": 100, "B": 50, "C": 30, "D": 20},
    ),
    "an event that leads back": (
        bpmn("start > A > B; e > R > A", EVENT.format("e")),
        shares(100, e=0.2),
        {"A": 125, "R": 25, "B": 100},
    ),
}


@pytest.mark.parametrize("name", TOTALS)
def test_planned_work_is_expected_work(tmp_path, name):
    model, rules, expected = TOTALS[name]
    problem = load(tmp_path, model, rules)
    assert Counter("".join(work_of(problem))) == expected
    assert not any("unless" in sentence for sentence in assumptions_of(problem))


def test_a_loop_occurs_in_its_share_of_the_cases(tmp_path):
    assert sum("R" in case for case in work_of(load(tmp_path, bpmn(REWORK), shares(100, xor2_R=0.3)))) == 30


def test_a_choice_in_a_loop_is_dealt_in_each_round(tmp_path):
    """A pass goes back with 0.4 * 0.5 = 0.2. Of the 125 passes, 60% end well and 20% in scrap."""
    model = bpmn("start > A > xor1 > B; xor1 > xor2 > S; xor2 > R > A")
    work = Counter("".join(work_of(load(tmp_path, model, shares(100, xor1_B=0.6, xor2_R=0.5)))))
    assert work == pytest.approx({"A": 125, "B": 75, "R": 25, "S": 25}, abs=1)


def test_work_goes_on_only_after_the_last_try(tmp_path):
    """B would end sooner if it could follow an A that is interrupted."""
    model = bpmn("start > A:1 > B:5; e > R:1 > A", EVENT.format("e"))
    assert first_plan(load(tmp_path, model, shares(1, e=0.51))).activities[-1].name == "B"


def test_a_loop_on_the_way_back_of_another(tmp_path):
    """400 cases go back 100 times, and each time R is done 1 / (1 - 0.5) times."""
    model = bpmn("start > A > xor1 > B; xor1 > R > xor2 > A; xor2 > R")
    work = Counter("".join(work_of(load(tmp_path, model, shares(400, xor1_R=0.2, xor2_R=0.5)))))
    assert (work["A"], work["B"]) == (500, 400)
    assert work["R"] == pytest.approx(200, rel=0.1)


def test_a_loop_that_is_never_left_is_repeated_once(tmp_path):
    problem = load(tmp_path, bpmn(REWORK), shares(2, xor2_R=1))
    assert work_of(problem) == ["AABR"] * 2
    assert any("never left" in sentence for sentence in assumptions_of(problem))


def test_added_cases_leave_the_others_as_they_were(tmp_path):
    few, many = (work_of(load(tmp_path, bpmn(REWORK), shares(n, xor2_R=0.4))) for n in (7, 30))
    assert many[:7] == few


def _replanned(folder, plan, now):
    problem = bpmsched.load(folder / "model.xml", resources=folder / "resources.xml", earlier=plan, now=now)
    again = first_plan(problem)
    assert bpmsched.check(again, problem) == []
    return Counter((entry.instance, entry.activity) for entry in again.activities)


def test_replanning_deals_every_case_as_before(tmp_path):
    plan = first_plan(load(tmp_path, bpmn(REWORK), shares(12, xor2_R=0.4)))
    assert _replanned(tmp_path, plan, 2) == Counter((e.instance, e.activity) for e in plan.activities)


def test_rounds_that_have_started_stay_when_the_probability_falls(tmp_path):
    plan = first_plan(load(tmp_path, bpmn(REWORK), shares(4, xor2_R=0.6)))
    load(tmp_path, bpmn(REWORK), shares(4, xor2_R=0.01))
    assert _replanned(tmp_path, plan, 100) == Counter((e.instance, e.activity) for e in plan.activities)


def test_the_checker_accepts_another_deal_of_runs_that_can_happen(tmp_path):
    plan = first_plan(load(tmp_path, optional_tasks("AB"), shares(8, xor01_A=0.25, xor11_B=0.25)))
    problem = load(tmp_path, optional_tasks("AB"), shares(8, xor01_A=0.5, xor11_B=0.5))
    assert bpmsched.check(plan, problem) == []
