"""Small questions whose answers can be worked out by hand."""

from math import exp, factorial

import pytest

import bpmsched
from bpmsched.model.staffing import Hire
from tests.support.building import bpmn, load

SERVE = '<activity ref="Serve"><needs set="clerk"/>{}</activity>'
TWO_STEPS = """<process instances="4"><due at="{}"/>
<activity ref="A"><needs set="a"/></activity><activity ref="B"><needs set="b"/></activity></process>"""


def counter(folder, people, cases=6, dates='<due at="6"/>', inside="", model="start > Serve:3 > end"):
    return load(
        folder, bpmn(model), f'{people}<process instances="{cases}">{dates}{SERVE.format(inside)}</process>'
    )


def staffed(problem, vary="clerk", **keywords):
    return bpmsched.staff(problem, vary, threads=1, **keywords)


def clerks(*names):
    return "".join(f'<resource id="{name}"><role>clerk</role></resource>' for name in names)


@pytest.mark.parametrize(("today", "dates"), [(1, '<ends latest="6"/>'), (20, '<due at="6"/>')])
def test_a_count_goes_up_or_down(tmp_path, today, dates):
    """Each clerk serves two cases in time, so six need three."""
    result = staffed(counter(tmp_path, f'<resource id="clerk" count="{today}" cost="5"/>', dates=dates))
    assert (result.staff, result.on_time, result.proved) == ({"clerk": 3}, 1, True)
    curve = [(each.people, round(6 * each.on_time), each.cost) for each in result.curves["clerk"]]
    assert curve == [(1, 2, 5), (2, 4, 10), (3, 6, 15), (4, 6, 20), (5, 6, 25)]
    assert (len(result.spared), sum(hire.count for hire in result.hires)) == (
        max(0, today - 3),
        max(0, 3 - today),
    )


def test_the_target_counts_cases_and_not_weights(tmp_path):
    """One clerk can finish the heavy case or the two light ones. The one without a date does not count."""
    cases = {"case": list("wxyz"), "due": [4, 4, 4, None], "weight": [9, 1, 1, 1], "Serve": [4, 2, 2, 2]}
    resources = f"{clerks('Ann')}<process>{SERVE.format('')}</process>"
    problem = load(tmp_path, bpmn("start > Serve:2 > end"), resources, cases=cases)
    result = staffed(problem, on_time="66%")
    assert (result.staff, result.on_time, result.proved) == ({"clerk": 1}, 2 / 3, True)


def test_the_quick_one_stays_wherever_she_is_listed(tmp_path):
    problem = counter(tmp_path, clerks("Bob", "Cy", "Ann"), inside='<duration resource="Ann" value="1"/>')
    result = staffed(problem)
    assert (result.staff, result.spared, result.proved) == ({"clerk": 1}, ("Bob", "Cy"), True)


def test_a_new_one_is_like_the_quick_one(tmp_path):
    """By 6, Ann serves 3 and Bob 2, so only a second Ann makes it 8."""
    problem = counter(tmp_path, clerks("Bob", "Ann"), cases=8, inside='<duration resource="Ann" value="2"/>')
    result = staffed(problem)
    assert (result.staff, result.hires, result.proved) == ({"clerk": 3}, (Hire(("clerk",), "Ann"),), True)


def test_a_new_one_has_the_break_of_the_set_and_no_personal_one(tmp_path):
    """The set's break leaves each one case, and Ann's own leaves her none."""
    breaks = '<break set="clerk" from="3" to="6"/><break set="Ann" from="0" to="3"/>'
    assert staffed(counter(tmp_path, clerks("Ann") + breaks, cases=2)).staff == {"clerk": 3}


def test_a_new_one_keeps_the_changeover(tmp_path):
    """Three machines could each do two of the six steps by 4, but one of them would have to change."""
    needs = "".join(f'<activity ref="{name}"><needs set="m"/></activity>' for name in "AB")
    resources = f"""<resource id="m"/><changeover set="m" time="1"/>
    <process instances="3"><due at="4"/>{needs}</process>"""
    result = staffed(
        load(tmp_path, bpmn("start > and1 > A:2 > and2 > end; and1 > B:2 > and2"), resources), "m"
    )
    assert (result.staff, result.proved) == ({"m": 4}, True)


def test_separation_takes_two(tmp_path):
    needs = "".join(f'<activity ref="{name}"><needs set="clerk"/></activity>' for name in "AB")
    rule = '<separate><activity ref="A"/><activity ref="B"/></separate>'
    resources = f'{clerks("Ann")}<process><due at="9"/>{needs}{rule}</process>'
    result = staffed(load(tmp_path, bpmn("start > A:1 > B:1 > end"), resources))
    assert (result.staff, result.proved, result.most_helpful) == ({"clerk": 2}, True, None)


@pytest.mark.parametrize("dear", ["a", "b"])
def test_cost_breaks_a_tie(tmp_path, dear):
    """Any three will do."""
    people = "".join(f'<resource id="{name}" cost="{9 if name == dear else 1}"/>' for name in "ab")
    either = f'{people}<set id="clerk"><member ref="a"/><member ref="b"/></set>'
    result = staffed(counter(tmp_path, either), ["a", "b"])
    assert (result.staff[dear], result.answer.people, result.proved) == (0, 3, True)


def test_the_least_total_of_two_sets(tmp_path):
    """One of b would take 16. Two start at 1 and 2, and end at 9 and 10, with one of a."""
    problem = load(
        tmp_path,
        bpmn("start > A:1 > B:4 > end"),
        '<resource id="a"/><resource id="b"/>' + TWO_STEPS.format(10),
    )
    result = staffed(problem, ["a", "b"])
    assert (result.staff, result.proved) == ({"a": 1, "b": 2}, True)
    assert result.most_helpful.sets == ("b",)


def test_somebody_in_two_sets_counts_once(tmp_path):
    people = '<resource id="Al"><role>a</role></resource><resource id="Bo"><role>b</role></resource>'
    people += '<resource id="Cy"><role>a</role><role>b</role></resource>'
    result = staffed(
        load(tmp_path, bpmn("start > A:1 > B:1 > end"), people + TWO_STEPS.format(8)), ["a", "b"]
    )
    assert (result.staff, result.answer.people, result.spared) == ({"a": 1, "b": 1}, 1, ("Al", "Bo"))


def test_a_bottleneck_that_is_not_varied_is_named(tmp_path):
    problem = load(
        tmp_path,
        bpmn("start > A:1 > B:4 > end"),
        '<resource id="a"/><resource id="b"/>' + TWO_STEPS.format(10),
    )
    result = staffed(problem, "a")
    assert (result.status, result.staff, result.proved) == ("unreachable", None, True)
    assert 'The bottleneck is "b"' in result.causes[1]


def test_a_case_that_is_late_even_alone_is_named(tmp_path):
    problem = counter(tmp_path, clerks("Ann"), dates='<due at="9"/><due at="2" instance="4"/>')
    result = staffed(problem)
    assert (result.status, result.proved) == ("unreachable", True)
    assert "case 4" in result.causes[1]
    assert staffed(problem, on_time=0.8).staff == {"clerk": 2}


def erlang_on_time(servers, offered, services):
    """The share of M/M/c that is done within so many mean service times."""
    queued = offered**servers / factorial(servers) * servers / (servers - offered)
    waits = queued / (queued + sum(offered**busy / factorial(busy) for busy in range(servers)))
    spare = servers - offered
    return 1 - exp(-services) - waits * (exp(-services) - exp(-spare * services)) / (spare - 1)


def test_erlang_c(tmp_path):
    """With 4.4 clerks' worth of work, six are the first to get 90% done within three service times."""
    resources = f"""<resource id="clerk" count="5"/>
    <process instances="1000" every="5" arrivals="exponential"><due after="66"/>
    {SERVE.format('<varies kind="exponential"/>')}</process>"""
    result = staffed(load(tmp_path, bpmn("start > Serve:22 > end"), resources), runs=16)
    assert (result.staff, result.target, result.proved) == ({"clerk": 6}, 0.9, False)
    for level in result.curves["clerk"][2:]:
        assert level.on_time == pytest.approx(erlang_on_time(level.people, 4.4, 3), abs=0.015)


def test_rare_work_still_needs_somebody(tmp_path):
    """Without a clerk, 95% of the cases would be on time, and the others would never end."""
    dates = """<due at="99"/>
    <branch flow="xor1_Serve" probability="0.05"/><branch flow="xor1_xor2" probability="0.95"/>"""
    model = "start > A:1 > xor1 > Serve:3 > xor2 > end; xor1 > xor2"
    result = staffed(counter(tmp_path, clerks("Ann", "Bob"), dates=dates, model=model))
    assert (result.staff, result.policy) == ({"clerk": 1}, "fifo")


def test_a_dispatcher_gets_more_of_the_quick_ones(tmp_path):
    """Whatever Bob or his like serves is late, so no number of both would do. Ann serves one in time."""
    paces = '<duration resource="Ann" value="4"/><duration resource="Bob" value="9"/>'
    dates = '<due at="6"/><activity ref="A"><varies kind="uniform" min="0" max="2"/></activity>'
    model = "start > A:1 > Serve:9 > end"
    problem = counter(tmp_path, clerks("Bob", "Ann"), cases=10, dates=dates, inside=paces, model=model)
    result = staffed(problem, runs=5)
    assert (result.staff, result.hires) == ({"clerk": 10}, (Hire(("clerk",), "Ann", 8),))


def test_an_option_that_varies_is_simulated(tmp_path):
    resources = """<resource id="clerk"/><process instances="2"><due at="100"/><activity ref="A">
    <needs set="clerk"/><option id="only" duration="3"/><varies kind="exponential"/></activity></process>"""
    result = bpmsched.staff(load(tmp_path, bpmn("A"), resources), ["clerk"], runs=5)
    assert (result.staff, result.runs) == ({"clerk": 1}, 5)
