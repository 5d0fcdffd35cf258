"""With `random-walk`, each case is dealt by a walk through the net."""

from collections import Counter
from itertools import groupby

import pytest

import bpmsched
from bpmsched.unfolding import unfolded
from bpmsched.unfolding.quotas import Quotas
from bpmsched.unfolding.walk_dealing import sharing_walks
from tests.support.building import bpmn, first_plan, load

NESTED = bpmn("start > xor1 > A:1 > xor2 > B:1 > xor3 > xor4 > C:1 > end; xor3 > xor2; xor4 > xor1")
REWORK = bpmn("start > xor1 > and1 > A:1 > and2 > xor2 > C:1; and1 > B:2 > and2; xor2 > R:1 > xor1")


def walked(cases, more="", **probabilities):
    stated = "".join(f'<branch flow="{flow}" probability="{p}"/>' for flow, p in probabilities.items())
    return f'<process instances="{cases}" random-walk="true">{stated}{more}</process>'


def orders(problem):
    return ["".join(step.activity or "" for step in case.net.steps) for case in unfolded(problem).cases]


def rounds_of_b(order):
    return [len(list(same)) for name, same in groupby(order) if name == "B"]


@pytest.mark.parametrize("shares", [(0.3, 0.7), (0.5, 0.5), (0.01, 0.99)])
def test_each_of_two_options_stays_within_one_pick_of_its_share(shares):
    quotas, firsts = Quotas(), 0
    quotas.is_typical = False
    for picks in range(1, 300):
        firsts += quotas.pick("which", shares) == 0
        assert abs(firsts - picks * shares[0]) < 1


def test_many_rare_options_share_out_over_a_few_cases():
    """400 questions at 1% give each case 4 on average, and not 400 to one case in 100."""
    quotas = Quotas()
    quotas.is_typical = False
    rare = [sum(quotas.pick(question, (0.99, 0.01)) for question in range(400)) for _ in range(30)]
    assert (sum(rare), max(rare) < 15) == (pytest.approx(120, rel=0.15), True)


def test_an_inner_loop_is_dealt_anew_on_each_entry(tmp_path):
    """The outer loop is passed twice on average, and the inner one four times for each of those."""
    dealt = orders(load(tmp_path, NESTED, walked(100, xor3_xor2=0.75, xor4_xor1=0.5)))
    assert Counter("".join(dealt)) == pytest.approx({"A": 200, "B": 800, "C": 100}, rel=0.04)
    assert any(len(set(rounds_of_b(order))) > 1 for order in dealt)


def test_a_fixed_loop_keeps_its_rounds_inside_a_dealt_one(tmp_path):
    rules = walked(10, '<repeat flow="xor3_xor2" times="2"/>', xor4_xor1=0.5)
    assert {rounds for order in orders(load(tmp_path, NESTED, rules)) for rounds in rounds_of_b(order)} == {3}


def test_a_long_loop_is_not_cut_short(tmp_path):
    dealt = orders(load(tmp_path, NESTED, walked(20, xor3_xor2=0.995, xor4_xor1=0)))
    assert "".join(dealt).count("B") == pytest.approx(20 * 200, rel=0.1)


def test_parallel_work_stays_parallel_and_the_branches_are_named(tmp_path):
    """A single case takes the likely way: A beside B in 2, and then C in 1."""
    plan = first_plan(load(tmp_path, REWORK, walked(1, xor2_R=0.2)))
    assert (plan.makespan, [each.flow for each in plan.branches]) == (3, ["xor2_C"])


def test_more_cases_and_shared_walks_change_no_case(tmp_path):
    def dealt(cases, share=0.5):
        return orders(load(tmp_path, NESTED, walked(cases, xor3_xor2=share, xor4_xor1=0.5)))

    alone, other = dealt(20), dealt(20, 0.2)
    with sharing_walks():
        assert (dealt(5), dealt(20, 0.2), dealt(30)[:20]) == (alone[:5], other, alone)


def test_a_pinned_case_keeps_its_pin_beside_walked_ones(tmp_path):
    rules = walked(3, '<take flow="xor2_R" instance="2"/>', xor2_R=0)
    assert ["R" in order for order in orders(load(tmp_path, REWORK, rules))] == [False, True, False]


def test_a_choice_without_probabilities_stays_with_the_solver(tmp_path):
    model = bpmn("start > xor1 > A:1 > xor2 > B:5; xor2 > C:2; xor1 > D:1")
    assert first_plan(load(tmp_path, model, walked(2, xor1_A=1))).makespan == 3


def test_a_case_goes_on_from_rounds_that_it_was_not_dealt(tmp_path):
    """It is in its third round, which still needs B."""
    done = [("A", 0, 1), ("B", 0, 2), ("R", 2, 3), ("B", 3, 5), ("A", 4, 5), ("R", 5, 6), ("A", 6, 7)]
    progress = [{"case": 1, "activity": name, "start": start, "end": end} for name, start, end in done]
    plan = first_plan(load(tmp_path, REWORK, walked(1, xor2_R=0.01), progress=progress, now=7))
    assert [(entry.name, entry.start) for entry in plan.activities if entry.end > 7] == [("B", 7), ("C", 9)]


def test_a_case_keeps_its_rounds_when_the_probabilities_change(tmp_path):
    def work(plan):
        return Counter((entry.instance, entry.name) for entry in plan.activities)

    earlier = bpmsched.solve(load(tmp_path, REWORK, walked(4, xor2_R=0.6)), threads=1)
    later = bpmsched.solve(load(tmp_path, REWORK, walked(4, xor2_R=0.01), earlier=earlier, now=3), threads=1)
    assert work(later) == work(earlier)
    assert sum(count for (_, name), count in work(later).items() if name == "R") > 2
