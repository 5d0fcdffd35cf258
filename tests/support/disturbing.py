"""Disturbs plans of random problems, and replans them: `python -m tests.support.disturbing FIRST LAST`."""

import random
import sys
from dataclasses import replace

from bpmsched.model.messages import InputError
from bpmsched.model.resources import Break, ResourceSet
from bpmsched.planning import broken_rules
from bpmsched.solver.bounds.lower import lower_bounds
from bpmsched.solver.search.run import find_plan
from bpmsched.solver.settings import Search
from bpmsched.unfolding import unfolded
from tests.support.building import first_plan
from tests.support.random_problems import named_problem, random_problem
from tests.support.searching import Bench


def disturbed(problem, seed):
    """Somebody is away, some entries are wrong, a time is frozen, and `changes` ranks anywhere."""
    plan, draw = first_plan(problem), random.Random(seed)
    if not plan.makespan:
        return None
    now = draw.choice((0, draw.randint(0, plan.makespan // 2)))
    entries = []
    for entry in plan.activities:
        shift = draw.choice((0, 0, 0, 1, 3)) if entry.start >= now else 0
        entries.append(replace(entry, start=entry.start + shift, end=entry.end + shift))
    who = draw.choice(problem.resources).id
    since = max([draw.randint(now, plan.makespan), *(each.end for each in entries if each.start < now)])
    objectives = list(problem.objectives)
    objectives.insert(draw.choice((0, draw.randint(0, len(objectives)))), "changes")
    return replace(
        problem,
        breaks=(*problem.breaks, Break(ResourceSet(who, (who,)), since, since + draw.randint(1, 4))),
        objectives=tuple(objectives),
        earlier=tuple(entries),
        now=now,
        frozen_until=draw.choice((0, draw.randint(now, plan.makespan))),
    )


def _places(entries, first, last):
    return {
        (each.process, each.instance, each.activity, each.start, frozenset(each.resources))
        for each in entries
        if first <= each.start < last
    }


def compare(seed):
    """The core, the bounds and clingo alone must agree. Tells whether the core has reached the optimum."""
    try:
        problem = disturbed(named_problem(seed) if seed % 2 else random_problem(seed), seed)
    except InputError:
        return None
    if problem is None:
        return None
    plan = find_plan(problem, unfolded(problem), Search(60, time="difference", shortcuts=False))
    if plan.status == "infeasible":
        return None
    assert plan.status == "optimal"
    assert broken_rules(plan, problem) == []
    bench = Bench(problem, seed)
    instance = bench.instance
    frozen, kept = (
        _places(each, problem.now, problem.frozen_until) for each in (problem.earlier, plan.activities)
    )
    optimum = {**plan.objectives, "frozen": len(frozen - kept)}
    bounds = lower_bounds(instance)
    assert all(instance.as_shown(name, bounds[name]) <= optimum[name] for name in instance.objectives)
    for _ in range(40):
        if not bench.incumbent.settled:
            bench.search.step(300)
    if bench.incumbent.best is None:
        return False
    found = [instance.as_shown(*each) for each in zip(instance.objectives, bench.checked(), strict=True)]
    best = [optimum[name] for name in instance.objectives]
    assert found >= best, (found, best)
    return found == best


if __name__ == "__main__":
    outcomes = []
    for seed in range(*map(int, sys.argv[1:3])):
        try:
            outcomes.append(compare(seed))
        except Exception as error:
            print(seed, f"line {error.__traceback__.tb_next.tb_lineno}", repr(error)[:300], flush=True)
    best = outcomes.count(True)
    print(f"{best + outcomes.count(False)} agree; the core alone reaches the optimum in {best}")
