import psutil
import pytest

import bpmsched
from benchmarks.instances import READERS, write_input
from bpmsched.planning import best_plan
from bpmsched.solver.core import IS_COMPILED
from bpmsched.solver.search.run import find_plan
from bpmsched.solver.settings import Search
from bpmsched.unfolding import unfolded
from tests.support.building import SAMPLES, bpmn, first_plan, load
from tests.support.crowds import is_planned
from tests.support.random_rules import KINDS


def test_cases_that_could_each_run_alone_always_get_a_plan():
    assert sum(map(is_planned, range(24 if IS_COMPILED else 12))) > (12 if IS_COMPILED else 6)


def test_so_do_those_under_changeovers_batches_rests_and_caps():
    assert all(is_planned(seed, rules=KINDS) for seed in (10, 15, 25, 26))


def test_so_do_cases_that_all_differ():
    assert sum(is_planned(seed, named=True) for seed in range(4)) > 2


def test_where_only_clingo_can_place_a_case_the_others_get_a_plan_too(tmp_path):
    """B needs what A holds until C, and C what D holds until B. So B and C must start together."""
    uses = {"A": '"x" until="C"', "D": '"y" until="B"', "B": '"x"', "C": '"y"'}
    needs = "".join(f'<activity ref="{key}"><needs set={need}/></activity>' for key, need in uses.items())
    rules = f'<resource id="x"/><resource id="y"/><process instances="60">{needs}</process>'
    problem = load(tmp_path, bpmn("A:1 > and1 > B:1; D:1 > and1 > C:1"), rules)
    plan = find_plan(problem, unfolded(problem), Search(600, any_plan=True))
    assert (len(plan.activities), bpmsched.check(plan, problem)) == (240, [])


def test_one_thread_and_one_seed_give_one_plan(benchmark_instances, tmp_path):
    net, resources = write_input(
        READERS["psplib"]((benchmark_instances / "psplib/j309_1.sm").read_text()), tmp_path
    )
    problem = bpmsched.load(net, resources=resources)
    first, second = (bpmsched.solve(problem, threads=1, time_limit=300) for _ in range(2))
    assert (first.status, first.makespan, first) == ("optimal", 83, second)


def test_a_worker_that_dies_is_reported_and_replaced():
    seen = []

    def kill_the_first_worker(_):
        for child in psutil.Process().children():
            if child.status() != psutil.STATUS_ZOMBIE and "bpmsched.solver.search.worker" in child.cmdline():
                if not seen:
                    seen.append(child.pid)
                    child.kill()
                elif child.pid != seen[0]:
                    raise KeyboardInterrupt

    problem = bpmsched.load(SAMPLES / "clinic/visit.bpmn", resources=SAMPLES / "clinic/resources.xml")
    plan = bpmsched.solve(problem, time_limit=600, threads=2, progress=kill_the_first_worker)
    assert plan.status == "feasible"
    assert "A solver process was ended with code -9" in plan.assumptions[0]


def test_no_time_is_kept_back_for_writing_until_there_is_a_plan(tmp_path):
    problem = load(tmp_path, bpmn("A:1"))
    assert find_plan(problem, unfolded(problem), Search(600, reserve=600)).makespan == 1


def test_a_branch_that_uses_up_what_later_cases_need_is_avoided(tmp_path):
    """C takes one of 100 in each case, so nothing is left for the quick branch."""
    takes = "".join(f'<activity ref="{key}"><takes set="s"/></activity>' for key in "AC")
    rules = f'<stock id="s" amount="100"/><process instances="100">{takes}</process>'
    problem = load(tmp_path, bpmn("xor1 > A:1 > xor2; xor1 > B:9 > xor2 > C:1"), rules)
    assert first_plan(problem).makespan == 10


@pytest.mark.parametrize(("time_limit", "makespan"), [(1, 5), (0, None)])
def test_a_fair_limit_gives_a_first_plan_although_starting_up_has_spent_it(tmp_path, time_limit, makespan):
    problem = load(tmp_path, bpmn("A:2 > B:3"))
    assert best_plan(problem, time_limit, threads=1, seed=0, spent=2).makespan == makespan
