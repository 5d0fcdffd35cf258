"""Brings an earlier plan into the tasks: what has started stays, and the rest remembers where it was."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from bpmsched.model.plan import Entry
from bpmsched.model.problem import Problem
from bpmsched.solver.instance.tasks import CaseTasks, Demand, Task, Work
from bpmsched.solver.instance.timetable import NEVER


def add_earlier_plan(
    problem: Problem, cases: list[CaseTasks], tasks: list[Task], pool_of: Mapping[str, int]
) -> None:
    entries = {
        (entry.process, entry.instance, entry.activity, entry.occurrence): entry for entry in problem.earlier
    }
    # Of two running activities that share a resource, the one that ends later keeps it busy.
    running = sorted(
        (entry for entry in problem.earlier if entry.start < problem.now < entry.end),
        key=lambda entry: entry.end,
    )
    keeper = {name: entry for entry in running for name in entry.resources}
    for case in cases:
        for activity, steps in case.case.net.steps_of.items():
            for occurrence, step in enumerate(steps, 1):
                task = tasks[case.tasks.start + step]
                entry = entries.get((case.case.process.id, case.case.instance, activity, occurrence))
                if entry and task.work and entry.start < problem.now:
                    lost = {
                        name
                        for name in entry.resources
                        if entry.end > problem.now and keeper[name] is not entry
                    }
                    _freeze(
                        task,
                        task.work,
                        entry,
                        problem.now,
                        {n: p for n, p in pool_of.items() if n not in lost} if lost else pool_of,
                    )
                    _shorten_timers(case, step, task.start_from - entry.start, tasks)
                    case.start_by = NEVER
                    case.began = entry.start if case.began is None else min(case.began, entry.start)
                    continue
                task.start_from = max(task.start_from, problem.now)
                if entry and all(name in pool_of for name in entry.resources):
                    task.was = entry.start, frozenset(pool_of[name] for name in entry.resources)
        for index in case.tasks:
            _drop_ended_holds(tasks[index], tasks)
        if all(tasks[index].is_past for index in case.tasks if tasks[index].work):
            case.end_from = 0
            for index in case.tasks:
                tasks[index].end_by = tasks[index].end_by if tasks[index].work else NEVER


def _freeze(task: Task, work: Work, entry: Entry, now: int, pool_of: Mapping[str, int]) -> None:
    """Only the part after `now` can still be in anybody's way, so only that part takes time here."""
    start = min(entry.end, now)
    task.work = Work(
        work.activity,
        tuple(_as_it_was(work, entry, pool_of)),
        (entry.end - start,),
        work.fee,
        entry,
    )
    task.shortest = task.longest = entry.end - start
    task.start_from, task.start_by, task.end_from, task.end_by = start, start, 0, entry.end
    task.shape = replace(task.shape, inputs=(), predecessors=(), merges=False, certain=True)


def _shorten_timers(case: CaseTasks, step: int, elapsed: int, tasks: list[Task]) -> None:
    """The timers on a task have been running since its real start, and not only since it was moved up."""
    steps = case.case.net.steps
    for index in range(step + 1, len(steps)) if steps[step].early else ():
        if steps[index].wait and not set(steps[step].early).isdisjoint(steps[index].inputs):
            timer = tasks[case.tasks.start + index]
            timer.shortest = timer.longest = max(0, steps[index].wait - elapsed)


def _drop_ended_holds(task: Task, tasks: list[Task]) -> None:
    """What ended one has been moved up to `now`, and would else draw it out into the time of others."""
    releases = task.shape.releases
    ended = [
        number
        for number, steps in releases.items()
        if any(tasks[task.offset + step].is_past for step in steps)
    ]
    if task.work and task.is_past and ended:
        demands = [
            replace(each, until=None) if number in ended else each
            for number, each in enumerate(task.work.demands)
        ]
        task.work = replace(task.work, demands=tuple(demands))
        task.shape = replace(
            task.shape, releases={number: releases[number] for number in releases if number not in ended}
        )


def _as_it_was(work: Work, entry: Entry, pool_of: Mapping[str, int]) -> Iterator[Demand]:
    working = [pool_of[name] for name in entry.resources if name in pool_of]
    blocked = [pool_of[name] for name in entry.held if name in pool_of and name not in entry.resources]
    stocks = [pool_of[name] for name in entry.stock if name in pool_of]
    for demand in work.demands:
        if not demand.is_need:
            stock = tuple(pool for pool in stocks if pool in demand.pools)
            same_sign = [
                pool_of[n]
                for n, change in entry.stock.items()
                if pool_of.get(n) in stock and change * (demand.change or 0) > 0
            ]
            yield replace(demand, pools=tuple(same_sign or stock)[:1]) if stock else Demand((), 0)
            continue
        left = working if demand.works else blocked
        own = tuple(pool for pool in left if pool in demand.pools)[: demand.count]
        left[:] = [pool for pool in left if pool not in own]
        yield replace(demand, pools=own, count=len(own), paces={})
    # Whoever has lost the role since is busy all the same.
    yield Demand(tuple(working), len(working))
