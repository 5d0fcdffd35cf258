"""Every operator may see every problem. What it finds is valid, and on its own ground it is the best."""

import random
from dataclasses import replace

import pytest

import bpmsched
from benchmarks import laboratory
from benchmarks.instances import Job, Project, read_jobshop, with_due_dates, write_input
from benchmarks.list_schedule import list_schedule
from benchmarks.peer import solve_with_cpsat
from bpmsched.solver.core import IS_COMPILED
from bpmsched.solver.search.annealing import RuinAndRecreate
from bpmsched.solver.search.operators import CriticalBlocks, CriticalSwaps, Dispatch, TaskOrders
from tests.support.building import bpmn, load
from tests.support.random_problems import crowded_problem, random_problem
from tests.support.searching import Bench

needs_speed = pytest.mark.skipif(not IS_COMPILED, reason="it takes minutes without the compiled core")


def loaded(files):
    return bpmsched.load(files[0], resources=files[1])


def random_project(draw, kind):
    jobs = [Job(draw.randint(1, 9)) for _ in range(14)]
    project = Project(jobs, [(a, b) for b in range(14) for a in range(b) if draw.random() < 0.1])
    if kind == "skills":
        project.skills = {f"w{n}": sorted({"abc"[n % 3], draw.choice("abc")}) for n in range(6)}
    else:
        project.capacities = dict.fromkeys("abc", 1 if kind == "shop" else 4)
    for job in jobs:
        if kind == "shop":
            job.machines = {name: draw.randint(1, 9) for name in draw.sample("abc", draw.randint(1, 2))}
            job.duration = max(job.machines.values())
        else:
            job.needs = {name: draw.randint(1, 2) for name in draw.sample("abc", 2)}
    return project


@pytest.mark.parametrize("kind", [RuinAndRecreate, Dispatch, TaskOrders, CriticalBlocks, CriticalSwaps])
def test_each_keeps_every_rule_and_improves_some_plans(tmp_path, kind):
    problems = [*map(random_problem, range(40)), *(crowded_problem(seed, 20) for seed in range(20))]
    problems += [replace(problem, objectives=("makespan",)) for problem in problems[40:]]
    problems += [
        loaded(write_input(random_project(random.Random(seed), "shop"), tmp_path)) for seed in range(6)
    ]
    improved = 0
    for problem in problems:
        bench = Bench(problem).only(kind)
        if first := bench.incumbent.values:
            improved += bench.run(4, work=400) < first
    assert improved > 1


@needs_speed
@pytest.mark.parametrize(
    ("kind", "operator"), [("shop", CriticalBlocks), ("capacities", TaskOrders), ("skills", TaskOrders)]
)
@pytest.mark.parametrize("seed", [0, 2])
def test_small_projects_reach_their_optimum_whatever_lies_far_out(tmp_path, kind, operator, seed):
    project = random_project(random.Random(seed), kind)
    bench = Bench(loaded(write_input(replace(project, is_disturbed=True), tmp_path)), seed).only(operator)
    # An order of tasks cannot express every choice of teams, so the last unit may be out of reach.
    assert 0 <= bench.run(30, work=20_000)[0] - solve_with_cpsat(project, 60).value <= (kind == "skills")


@needs_speed
def test_swaps_reach_the_least_weighted_tardiness_of_a_job_shop(tmp_path):
    draw = random.Random(1)
    rows = [
        " ".join(f"{machine} {draw.randint(1, 30)}" for machine in draw.sample(range(5), 5)) for _ in range(7)
    ]
    shop = with_due_dates(read_jobshop("\n".join(["7 5", *rows])))
    bench = Bench(loaded(write_input(shop, tmp_path))).only(CriticalSwaps)
    assert bench.incumbent.values > bench.run(200) == (solve_with_cpsat(shop, 60).value,)


@needs_speed
def test_branches_are_shared_out(tmp_path):
    """The expert does 25 cases of 4 while nine clerks do 20 of 5 each, of which 175 are needed."""
    staff = '<resource id="expert"/><resource id="clerk" count="9"/>'
    needs = (
        '<activity ref="A"><needs set="expert"/></activity><activity ref="B"><needs set="clerk"/></activity>'
    )
    problem = load(
        tmp_path,
        bpmn("xor1 > A:4 > xor2; xor1 > B:5 > xor2"),
        f'{staff}<process instances="200">{needs}</process>',
    )
    assert Bench(problem).run(60, work=20_000) == (100,)


@needs_speed
def test_people_are_sent_home_while_nothing_is_late(tmp_path):
    """A case of 9 comes every 2, and has no slack. So five people are needed of the twelve."""
    dues = "".join(f'<due at="{2 * n + 9}" instance="{n + 1}"/>' for n in range(100))
    needs = "".join(f'<activity ref="{key}"><needs set="p"/></activity>' for key in "AB")
    rules = f'<resource id="p" count="12"/><process instances="100" every="2">{needs}{dues}</process>'
    assert Bench(load(tmp_path, bpmn("A:4 > B:5"), rules, minimize=["tardiness", "resources"])).run(30) == (
        0,
        5,
    )


@needs_speed
def test_heavy_cases_go_first_whatever_their_due_dates(tmp_path):
    """All 40 are late. The best order has the 20 heavy ones first, though they are due later."""
    dues = "".join(f'<due at="{n % 2}" weight="{1 + 9 * (n % 2)}" instance="{n + 1}"/>' for n in range(40))
    needs = '<activity ref="A"><needs set="p"/></activity>'
    rules = f'<resource id="p"/><process instances="40">{needs}{dues}</process>'
    least = sum(10 * (2 * n - 1) for n in range(1, 21)) + sum(2 * n for n in range(21, 41))
    assert Bench(load(tmp_path, bpmn("A:2"), rules, minimize="tardiness")).run(20) == (least,)


@needs_speed
def test_a_laboratory_beats_its_list_schedule_after_a_rolling_horizon(tmp_path):
    problem = loaded(laboratory.write(laboratory.generate(120, seed=1), tmp_path))
    bench = Bench(problem).only(RuinAndRecreate)
    assert bench.run(45, work=30_000) < (max(entry.end for entry in list_schedule(problem).activities),)
