"""Cases with their own durations, needs and weights, and the objectives that count them."""

from dataclasses import replace

import pytest

import bpmsched
from tests.support.building import bpmn, definitions, flow, load, plan_for, solve_on
from tests.support.searching import Bench, instance_of

ANN = '<resource id="ann"/>'
A_BY_ANN = '<activity ref="A"><needs set="ann"/></activity>'
CLERKS = "".join(
    f'<resource id="{name}"><role>clerk</role><attribute name="language" value="{language}"/></resource>'
    for name, language in (("ann", "de"), ("bob", "en"))
)
MATCHED = '<needs set="clerk" match="language"/>'


def case(name, attributes="", duration=None, language=None):
    inside = f'<duration activity="A" value="{duration}"/>' if duration else ""
    inside += f'<attribute name="language" value="{language}"/>' if language else ""
    return f'<case id="{name}" {attributes}>{inside}</case>'


def process(*parts):
    return f"<process>{''.join(parts)}</process>"


def best(folder, model, rules, minimize, time):
    """The optimum, which the encoding alone and the whole search both prove."""
    problem = load(folder, bpmn(model), rules, minimize=minimize)
    alone, searched = solve_on(problem, time), solve_on(problem, None, shortcuts=True)
    assert (alone.status, searched.status, alone.objectives) == ("optimal", "optimal", searched.objectives)
    return list(alone.objectives.values())


@pytest.mark.parametrize(
    ("second", "flowtime"), [(case("y", duration=1), 1 + 5), (case("y", 'weight="3"'), 3 * 4 + 8)]
)
def test_a_later_case_goes_first_if_it_is_shorter_or_heavier(tmp_path, time, second, flowtime):
    assert best(tmp_path, "A:4", ANN + process(A_BY_ANN, case("x"), second), "flowtime", time) == [flowtime]


def test_flowtime_counts_from_the_release(tmp_path, time):
    """Ann waits for the short case, which ends 1 after its release. The long one then ends at 12."""
    rules = ANN + process(A_BY_ANN, case("x"), case("y", 'release="1" weight="2.5"', duration=1))
    assert best(tmp_path, "A:10", rules, "flowtime", time) == [2.5 + 12]


def test_late_gives_up_the_long_case_for_two_short_ones(tmp_path, time):
    """The long one ends at 9, 4 after its due date."""
    cases = case("x", 'due="5"', duration=5), case("y", 'due="6"'), case("z", 'due="6"')
    assert best(tmp_path, "A:2", ANN + process(A_BY_ANN, *cases), ["late", "tardiness"], time) == [1, 4]


def test_late_counts_a_case_once_with_the_weight_of_its_earliest_due(tmp_path, time):
    rules = process('<due at="2" weight="7"/><due at="1" weight="3"/><due at="1" weight="2"/>')
    assert best(tmp_path, "A:4", rules, "late", time) == [3]


def test_a_case_can_be_overdue_before_the_plan_starts(tmp_path):
    problem = load(tmp_path, bpmn("A:4"), process(case("x", 'due="1"')), minimize=["tardiness", "late"])
    [own] = problem.processes
    problem = replace(problem, processes=(replace(own, dues=(replace(own.dues[0], time=-10),)),))
    assert bpmsched.solve(problem, threads=1).objectives == {"tardiness": 14, "late": 1}


BOB_COMES_AT_10 = (
    f'{ANN}<resource id="bob"/><break set="bob" from="0" to="10"/>'
    f'<process>{A_BY_ANN}<activity ref="B"><needs set="bob"/></activity></process>'
)


def test_wip_starts_a_case_just_in_time_and_no_later(tmp_path, time):
    plan = solve_on(load(tmp_path, bpmn("A:2 > B:3"), BOB_COMES_AT_10, minimize="wip"), time)
    assert (plan.status, plan.objectives) == ("optimal", {"wip": 5})
    assert [entry.start for entry in plan.activities] == [8, 10]


def test_wip_counts_from_the_true_start_of_a_case_that_has_begun(tmp_path, time):
    """A ran from 0 to 2, and B cannot end before 13."""
    earlier = plan_for(tmp_path, bpmn("A:2 > B:3"), BOB_COMES_AT_10)
    problem = load(tmp_path, bpmn("A:2 > B:3"), BOB_COMES_AT_10, minimize="wip", earlier=earlier, now=5)
    assert solve_on(problem, time).objectives == {"wip": 13}
    assert Bench(problem).run(2)[0] == 13


@pytest.mark.parametrize("objectives", [["makespan", "wip"], ["wip", "makespan"]])
def test_the_search_alone_lets_no_case_wait_for_the_bottleneck(tmp_path, objectives):
    """Bob works through 30 cases from 10 on, and each takes just 2 + 3."""
    rules = BOB_COMES_AT_10.replace("<process>", '<process instances="30">')
    values = Bench(load(tmp_path, bpmn("A:2 > B:3"), rules, minimize=objectives)).run(12)
    assert dict(zip(objectives, values, strict=True)) == {"makespan": 10 + 30 * 3, "wip": 30 * 5}


def test_the_search_alone_reaches_the_bound_on_late_cases(tmp_path):
    """By 60, Ann can do the twenty cases of 2 and two of the ten of 10."""
    cases = [case(f"c{n}", 'due="60"', duration=10 if n < 10 else None) for n in range(30)]
    bench = Bench(load(tmp_path, bpmn("A:2"), ANN + process(A_BY_ANN, *cases), minimize="late"))
    assert (bench.run(10), bench.incumbent.bounds["late"]) == ((8,), 8)


def test_held_time_is_that_of_each_case(tmp_path, time):
    """Ann is held for 9 + 1 and for 1 + 1, and C follows. The long case comes last in the list."""
    held = '<activity ref="A"><needs set="ann" until="C"/></activity>'
    rules = ANN + process(held, case("x"), case("y", duration=9))
    assert best(tmp_path, "A:1 > B:1 > C:1", rules, "makespan", time) == [13]


def test_clerks_who_match_different_cases_are_not_counted_as_one_pool(tmp_path, time):
    cases = case("x", language="de"), case("y", language="de")
    rules = CLERKS + process(f'<activity ref="A">{MATCHED}</activity>', *cases)
    assert best(tmp_path, "A:2", rules, "makespan", time) == [4]


def test_a_binding_concerns_the_matched_need_alone(tmp_path, time):
    """Bob is a clerk too, but joins A as himself, so B need not have him."""
    activities = (
        f'<activity ref="A">{MATCHED}<needs set="bob"/></activity><activity ref="B">{MATCHED}</activity>'
    )
    bind = '<bind set="clerk"><activity ref="A"/><activity ref="B"/></bind>'
    rules = CLERKS + process(activities, bind, case("x", language="de"))
    assert best(tmp_path, "A:2 > B:1", rules, "makespan", time) == [3]


def test_a_case_that_nobody_matches_takes_another_branch_or_is_named(tmp_path):
    cases = case("x", language="de"), case("y", language="fr"), case("z", language="fr")
    rules = CLERKS + process(f'<activity ref="A">{MATCHED}</activity>', *cases)
    assert plan_for(tmp_path, bpmn("xor1 > A:1 > xor2; xor1 > B:5 > xor2"), rules).makespan == 5
    with pytest.raises(
        bpmsched.InputError, match=r'"A" in case y \(also z\) needs 1 of "clerk" .* "fr", but nobody'
    ):
        plan_for(tmp_path, bpmn("A:1"), rules)


def test_named_cases_keep_every_shortcut(tmp_path):
    activity = f'<activity ref="A">{MATCHED}<per attribute="size" time="2"/></activity>'
    cases = case("x", 'due="3" weight="2"', 4, "de"), case("y", 'status="cancelled"')
    problem = load(
        tmp_path, bpmn("A:1"), CLERKS + process(activity, *cases), minimize=["flowtime", "late", "wip"]
    )
    assert instance_of(problem).shortcuts == {"bounds", "horizon", "pools", "steps", "twins"}


def test_the_checker_names_the_case_and_among_several_its_process(tmp_path):
    plan = plan_for(tmp_path, bpmn("A:2"), process(case("A-17")))

    def faults(model, *attributes, **own):
        rules = f'<process ref="main">{case("A-17", *attributes, **own)}</process>'
        return bpmsched.check(replace(plan, objectives={}), load(tmp_path, model, rules))

    two = definitions(
        f'<process id="main">{flow("A:2")}</process><process id="other">{flow("B:1")}</process>'
    )
    assert faults(bpmn("A:2"), duration=3) == ['"A" in case A-17 takes 3, but is planned for 2, from 0 to 2.']
    assert faults(two, duration=3)[0].startswith('"A" in case A-17 of "main" takes 3')
    assert faults(bpmn("A:2"), 'status="cancelled"')[0] == '"A" belongs to case A-17, which is cancelled.'
