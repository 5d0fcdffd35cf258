"""Every plan that an improving search gives is valid, and the searches reach known optima."""

import random

import pytest

import bpmsched
from benchmarks import laboratory
from benchmarks.instances import READERS, Job, Project, write_input
from benchmarks.peer import solve_with_cpsat
from bpmsched.model.plan import Plan
from bpmsched.solver.entries import entries_of
from bpmsched.solver.greedy.sampling import Sampler
from bpmsched.solver.instance.bounds import lower_bounds
from bpmsched.solver.instance.compiling import compile_problem
from bpmsched.solver.local.packing import is_packable
from bpmsched.solver.local.project_search import ProjectSearch
from bpmsched.solver.local.shop_graph import is_shop
from bpmsched.solver.local.shop_search import ShopSearch
from bpmsched.solver.local.window_search import WindowSearch
from bpmsched.solver.standing import Standing
from bpmsched.unfolding import unfolded
from tests.support.cpsat import optimum
from tests.support.random_problems import random_problem


def first_standing(problem):
    instance = compile_problem(problem, unfolded(problem))
    standing = Standing(instance, lower_bounds(instance))
    if schedule := Sampler(instance, 0).draw():
        standing.take(schedule)
    return standing


def improve(standing, search, steps):
    for _ in range(steps):
        if schedule := search.step():
            assert (
                bpmsched.check(
                    Plan("feasible", activities=entries_of(standing.instance, schedule)),
                    standing.instance.problem,
                )
                == []
            )
            standing.take(schedule)


def load(files):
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


@pytest.mark.parametrize("kind", ["shop", "capacities", "skills"])
@pytest.mark.parametrize("seed", range(3))
def test_specialists_reach_the_optimum_of_small_projects(tmp_path, kind, seed):
    project = random_project(random.Random(seed), kind)
    standing = first_standing(load(write_input(project, tmp_path)))
    assert (is_shop if kind == "shop" else is_packable)(standing.instance)
    improve(standing, (ShopSearch if kind == "shop" else ProjectSearch)(standing, seed), 5)
    best = solve_with_cpsat(project, 60)
    # An order of tasks cannot express every choice of teams, so the last unit may be out of reach.
    assert (
        standing.bounds["makespan"]
        <= best.makespan
        <= standing.values[0]
        <= best.makespan + (kind == "skills")
    )


def test_windows_alone_respect_every_rule_and_reach_most_optima():
    short = reached = 0
    for seed in range(70):
        problem = random_problem(seed)
        standing = first_standing(problem)
        if standing.best is None or standing.settled:
            continue
        expected = optimum(problem, unfolded(problem))
        assert all(
            standing.as_shown(name, standing.bounds[name]) <= value for name, value in expected.items()
        )
        name, first = problem.objectives[0], standing.values[0]
        improve(standing, WindowSearch(standing, seed, None, lambda: False), 6)
        if standing.as_shown(name, first) > expected[name]:
            short += 1
            reached += standing.as_shown(name, standing.values[0]) == expected[name]
    assert reached > short / 2 > 2


def test_the_first_plan_of_a_laboratory_does_not_deadlock(tmp_path):
    lab = laboratory.generate(30, seed=1)
    standing = first_standing(load(laboratory.write(lab, tmp_path)))
    assert (
        bpmsched.check(
            Plan("feasible", activities=entries_of(standing.instance, standing.best)),
            standing.instance.problem,
        )
        == []
    )
    assert standing.values[0] <= laboratory.list_schedule(lab)


def test_one_thread_and_one_seed_give_one_plan(benchmark_instances, tmp_path):
    problem = load(
        write_input(READERS["psplib"]((benchmark_instances / "psplib/j309_1.sm").read_text()), tmp_path)
    )
    first, second = (bpmsched.solve(problem, threads=1, time_limit=300) for _ in range(2))
    assert (first.status, first.makespan, first) == ("optimal", 83, second)
