"""Activities that can be done in several ways."""

import random
from collections import Counter

import pytest

import bpmsched
from benchmarks.instances import Job, Project, read_modes, write_input
from benchmarks.peer import solve_with_cpsat
from bpmsched.solver.bounds.lower import lower_bounds
from bpmsched.solver.core import IS_COMPILED
from bpmsched.solver.search.annealing import RuinAndRecreate
from bpmsched.solver.search.operators import TaskOrders
from tests.support.building import bpmn, first_plan, load, plan_for, solve_on
from tests.support.searching import Bench, instance_of

DIG = bpmn("start > Dig:1 > Fill:1 > end")
BY_HAND = '<option id="by-hand" duration="8"><needs set="worker"/></option>'
MACHINE = (
    '<option id="machine" duration="2" cost="3"><needs set="digger"/><takes set="fuel" amount="20"/></option>'
)


def site(fuel, cases=1, options=BY_HAND + MACHINE, rules="", staff=""):
    return (
        f'<resource id="worker" cost="1"/><resource id="digger"/><stock id="fuel" amount="{fuel}"/>{staff}'
        f'<process instances="{cases}"><activity ref="Dig">{options}</activity>{rules}</process>'
    )


def options_of(plan):
    return Counter(entry.option for entry in plan.activities if entry.option)


def loaded(project, folder):
    net, resources = write_input(project, folder)
    return bpmsched.load(net, resources=resources)


@pytest.mark.parametrize(("fuel", "makespan", "by_hand"), [(60, 7, 0), (40, 9, 1), (39, 17, 2)])
def test_the_machine_digs_while_the_fuel_lasts(tmp_path, time, fuel, makespan, by_hand):
    """Three holes take the machine 6, and the last is filled in 1. Each by hand takes the worker 8."""
    plan = solve_on(load(tmp_path, DIG, site(fuel, cases=3)), time)
    assert (plan.status, plan.makespan, options_of(plan)["by-hand"]) == ("optimal", makespan, by_hand)


def test_an_option_that_ends_first_gives_way_to_one_that_keeps_a_lag(tmp_path, time):
    """Fill must start at least 5 after Dig does, and right at its end. Only the slow option allows both."""
    lags = '<lag from="Dig" to="Fill" from-edge="start" at-least="5"/><lag from="Dig" to="Fill" at-most="0"/>'
    problem = load(tmp_path, DIG, site(20, rules=lags))
    assert options_of(solve_on(problem, time)) == options_of(first_plan(problem)) == {"by-hand": 1}


def test_an_option_may_hold_its_resource(tmp_path, time):
    """The digger stays until its case ends, at 3. So the second case ends at 6, not at 5."""
    holding = MACHINE.replace('set="digger"', 'set="digger" until="caseEnd"')
    assert solve_on(load(tmp_path, DIG, site(40, cases=2, options=BY_HAND + holding)), time).makespan == 6


def test_an_option_that_nobody_can_staff_in_a_case_is_not_taken(tmp_path):
    (tmp_path / "cases.csv").write_text("case,ground\nbeach,sand\nquarry,rock\n")
    drill = '<resource id="drill"><attribute name="ground" value="rock"/></resource>'
    options = BY_HAND + '<option id="drill" duration="1"><needs set="drill" match="ground"/></option>'
    resources = site(0, options=options, staff=drill).replace(' instances="1"', "")
    plan = first_plan(load(tmp_path, DIG, resources, cases=tmp_path / "cases.csv"))
    assert {entry.case: entry.option for entry in plan.activities if entry.option} == {
        "beach": "by-hand",
        "quarry": "drill",
    }


def test_another_option_is_a_change(tmp_path):
    """With fuel the machine is better, though Dig then starts as before and with nobody else."""
    options = '<option id="slow" duration="8"/>'
    options += '<option id="fast" duration="2"><takes set="fuel" amount="1"/></option>'
    earlier = plan_for(tmp_path, DIG, site(0, options=options))
    for minimize, values in [
        (["changes", "makespan"], {"changes": 0, "makespan": 9}),
        (["makespan", "changes"], {"makespan": 3, "changes": 2}),
    ]:
        plan = plan_for(tmp_path, DIG, site(1, options=options), earlier=earlier, minimize=minimize)
        assert (plan.status, plan.objectives) == ("optimal", values)


def test_the_first_plan_spends_the_fuel_where_it_saves_most(tmp_path):
    """There is fuel for 30 of 120 steps. It saves 8 - 3 in Dig, and 12 - 3 in Fill, so only Fill gets it."""
    fill = f'<activity ref="Fill">{BY_HAND.replace("8", "12")}{MACHINE}</activity>'
    bench = Bench(load(tmp_path, DIG, site(600, cases=60, rules=fill), minimize=["cost"]))
    assert bench.checked() == (60 * 8 + 30 * 12 + 30 * 3,) == (bench.incumbent.bounds["cost"],)


def test_the_bound_shares_the_work_among_the_options(tmp_path):
    """Neither resource is sure of any work. At best the machine digs 80 holes while the worker digs 20."""
    assert lower_bounds(instance_of(load(tmp_path, DIG, site(2000, cases=100))))["makespan"] in range(
        155, 161
    )
    assert Bench(load(tmp_path, DIG, site(2000, cases=100))).checked() <= (170,)


def test_the_bound_knows_that_the_fuel_runs_out(tmp_path):
    """The worker is left with 50 holes."""
    assert lower_bounds(instance_of(load(tmp_path, DIG, site(1000, cases=100))))["makespan"] in range(
        390, 401
    )


def project_with_stocks(seed, size, share):
    """Each stock has that share of what the slowest options take."""
    draw = random.Random(seed)
    jobs = []
    for _ in range(size):
        modes = [
            Job(duration, {"r": draw.randint(1, 4)}, takes={"a": amount, "b": 11 - amount + 4 // duration})
            for duration, amount in zip(
                draw.sample(range(1, 9), 3), draw.sample(range(1, 11), 3), strict=True
            )
        ]
        jobs.append(Job(8, modes=modes))
    slowest = [max(job.modes, key=lambda mode: mode.duration) for job in jobs]
    stocks = {name: int(sum(mode.takes[name] for mode in slowest) * share) for name in "ab"}
    precedences = [(a, b) for b in range(size) for a in range(b) if draw.random() < 2 / size]
    return Project(jobs, precedences, {"r": 6}, stocks)


def test_stocks_that_only_just_last_get_a_first_plan(tmp_path):
    """Saving one stock costs the other, and both are exactly what the slowest options take."""
    bench = Bench(loaded(project_with_stocks(0, 40, 1), tmp_path))
    assert bench.incumbent.best and bench.checked()


def test_stocks_that_would_each_last_alone_are_proved_too_small(tmp_path):
    """Every option takes at least 11 of the two together, and they have about 10 for each step."""
    assert Bench(loaded(project_with_stocks(0, 40, 0.9), tmp_path)).incumbent.infeasible


@pytest.mark.skipif(not IS_COMPILED, reason="it takes minutes without the compiled core")
@pytest.mark.parametrize("operator", [TaskOrders, RuinAndRecreate])
def test_each_operator_finds_the_best_options_of_a_small_project(tmp_path, operator):
    project = project_with_stocks(1, 10, 1.08)
    bench = Bench(loaded(project, tmp_path)).only(operator)
    first, best = bench.incumbent.values, solve_with_cpsat(project, 60)
    assert first > bench.run(20, work=6000) == (best.value,)


def test_an_instance_of_mmlib_is_read():
    project = read_modes(
        "- renewable : 1 R\nPRECEDENCE RELATIONS:\n1 1 1 2\n2 2 0\n"
        "REQUESTS/DURATIONS\n1 1 0 0 0\n2 1 3 4 5\n  2 6 0 1\n RESOURCE AVAILABILITIES\n R 1 N 1\n 7 8\n"
    )
    modes = [Job(3, {"r0": 4}, takes={"n0": 5}), Job(6, takes={"n0": 1})]
    assert project == Project([Job(0), Job(6, modes=modes)], [(0, 1)], {"r0": 7}, {"n0": 8})
