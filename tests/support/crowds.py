"""Whether many cases always get a plan: `python -m tests.support.crowds FIRST LAST`."""

import sys
from contextlib import suppress
from dataclasses import replace
from time import monotonic

import bpmsched
from bpmsched.solver.search.run import find_plan
from bpmsched.solver.settings import Search
from bpmsched.unfolding import unfolded
from tests.support.cpsat import has_plan
from tests.support.random_problems import crowded_problem
from tests.support.random_rules import kinds_asked, ruled_crowd


def alone(problem, process, number):
    """The problem with just that case."""
    rules = {
        kind: tuple(rule for rule in getattr(problem, kind) if rule.activities[0][0] == process.id)
        for kind in ("separations", "bindings")
    }
    process = replace(
        process,
        instances=1,
        releases={},
        dues=(),
        named_cases=process.named_cases[number - 1 : number],
        takes=tuple(replace(take, instance=1) for take in process.takes if take.instance == number),
    )
    return replace(problem, processes=(process,), **rules)


def runs_alone(problem, process, number=1):
    """Only CP-SAT may say no, so that a fault of ours cannot excuse itself. With these rules it is slow."""
    one = alone(problem, process, number)
    if problem.rules:
        with suppress(bpmsched.InputError):
            if find_plan(one, unfolded(one), Search(2, any_plan=True)).makespan is not None:
                return True
    return has_plan(one, unfolded(one))


def without_hopeless_cases(problem):
    """Each named case that could not even run alone is cancelled."""
    processes = []
    for process in problem.processes:
        cases = (
            case if runs_alone(problem, process, number) else replace(case, cancelled=True)
            for number, case in enumerate(process.named_cases, 1)
        )
        processes.append(replace(process, named_cases=tuple(cases)))
    return replace(problem, processes=tuple(processes))


def is_planned(seed, seconds=60, search_on=False, named=False, rules=()):
    """Tells whether there are cases, and each could run alone. If so, all of them must get a valid plan."""
    most_cases = 80 if named else 300
    problem = (
        ruled_crowd(seed, rules, most_cases, named) if rules else crowded_problem(seed, most_cases, named)
    )
    if named:
        problem = without_hopeless_cases(problem)
        if not unfolded(problem).cases:
            return False
    elif not all(runs_alone(problem, process) for process in problem.processes):
        return False
    plan = find_plan(problem, unfolded(problem), Search(seconds, any_plan=not search_on))
    assert plan.makespan is not None, plan.status
    assert not (broken := bpmsched.check(plan, problem)), broken[:3]
    return True


if __name__ == "__main__":
    planned = 0
    for seed in range(*map(int, sys.argv[1:3])):
        started = monotonic()
        try:
            planned += is_planned(
                seed,
                *((1, True) if "--search-on" in sys.argv else (10,)),
                named="--named" in sys.argv,
                rules=kinds_asked(sys.argv),
            )
        except Exception as error:
            print(seed, f"{monotonic() - started:.1f} s", repr(error)[:300], flush=True)
    print(f"{planned} planned")
