"""Starts everything as early as the order and the allocation of a valid schedule allow."""

from collections import defaultdict

from bpmsched.solver.instance.schedule import ABSENT, Occupation, Schedule, release_of
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.timetable import Timetable
from bpmsched.solver.instance.units import name_units


def shift_left(instance: Instance, schedule: Schedule) -> Schedule:
    """Times rise from 0 until every order holds. They never pass the old ones, so no bound breaks."""
    after_start, after_end = _orders(instance, schedule)
    floors = _floors(instance, schedule)
    order = schedule.planned()
    starts = [min(start, 0) for start in schedule.starts]
    ends = starts.copy()
    timetables = {index: timetables_of(instance, schedule, index) for index in order}
    moved = True
    while moved:
        moved = False
        for index in order:
            start = max(
                floors[index],
                *[starts[other] for other in after_start[index]],
                *[ends[o] for o in after_end[index]],
                0,
            )
            duration = schedule.ends[index] - schedule.starts[index]
            if instance.tasks[index].work is None:
                duration = instance.tasks[index].shortest
            start = fit_all(timetables[index], start, duration)
            if start + duration != ends[index] or start != starts[index]:
                starts[index], ends[index], moved = start, start + duration, True
    return Schedule(starts, ends, schedule.allocations)


def timetables_of(instance: Instance, schedule: Schedule, index: int) -> list[Timetable]:
    work = instance.tasks[index].work
    if work is None or not instance.timetables:
        return []
    working = (
        instance.pools[pool].timetable
        for demand, pools in zip(work.demands, schedule.allocations[index], strict=True)
        if demand.works
        for pool in pools
    )
    return list(dict.fromkeys(filter(None, working)))


def fit_all(timetables: list[Timetable], time: int, duration: int) -> int:
    while timetables and (later := max(timetable.fit(time, duration) for timetable in timetables)) > time:
        time = later
    return time


def _orders(instance: Instance, schedule: Schedule) -> tuple[list[list[int]], list[list[int]]]:
    """For each task, those whose start, and those whose end, it must wait for."""
    after_start: list[list[int]] = [[] for _ in instance.tasks]
    after_end: list[list[int]] = [[] for _ in instance.tasks]
    for index, task in enumerate(instance.tasks):
        for step, early in task.shape.predecessors:
            (after_start if early else after_end)[index].append(task.offset + step)
    last: dict[str, Occupation] = {}
    for occupation, units in name_units(instance, schedule):
        task = instance.tasks[occupation.task]
        if occupation.start == occupation.end:
            # A hold that is empty occupies nobody, and stays so only if its task does not move away.
            if occupation.demand in task.shape.releases:
                _wait_for_release(
                    instance, schedule, occupation, after_start[occupation.task], after_end[occupation.task]
                )
            continue
        for before in dict.fromkeys(last[unit] for unit in units if unit in last):
            after_end[occupation.task].append(before.task)
            if before.demand in instance.tasks[before.task].shape.releases:
                _wait_for_release(
                    instance, schedule, before, after_start[occupation.task], after_end[occupation.task]
                )
        last.update(dict.fromkeys(units, occupation))
    _order_stocks(instance, schedule, after_start, after_end)
    return after_start, after_end


def _wait_for_release(
    instance: Instance, schedule: Schedule, hold: Occupation, after_start: list[int], after_end: list[int]
) -> None:
    release = release_of(instance, schedule, hold.task, hold.demand)
    if release is None:
        after_end.extend(instance.cases[instance.tasks[hold.task].case].tasks)
    else:
        after_start.append(release)


def _order_stocks(
    instance: Instance, schedule: Schedule, after_start: list[list[int]], after_end: list[list[int]]
) -> None:
    """Each take waits for the earliest gives that cover it and all the takes before it."""
    takes: dict[int, list[tuple[int, int]]] = defaultdict(list)
    gives: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for index in schedule.planned():
        work = instance.tasks[index].work
        for demand, pools in zip(work.demands if work else (), schedule.allocations[index], strict=True):
            if demand.change and demand.change < 0:
                takes[pools[0]].append((index, -demand.change))
            elif demand.change:
                gives[pools[0]].append((schedule.ends[index], index, demand.change))
    for stock, takers in takes.items():
        level, pending, last_waiter = instance.pools[stock].capacity, sorted(gives[stock], reverse=True), None
        for taker, amount in takers:
            level -= amount
            if last_waiter is not None:
                after_start[taker].append(last_waiter)
            while level < 0:
                _, giver, given = pending.pop()
                level += given
                after_end[taker].append(giver)
                last_waiter = taker


def _floors(instance: Instance, schedule: Schedule) -> list[int]:
    floors = [
        max(task.start_from, task.end_from - (end - start))
        for task, start, end in zip(instance.tasks, schedule.starts, schedule.ends, strict=True)
    ]
    for case in instance.cases:
        if not case.end_from:
            continue
        # The activity that keeps the case open longest goes on doing so, as far as is asked.
        tails = dict.fromkeys(case.tasks, 0)
        for index in reversed(case.tasks):
            task = instance.tasks[index]
            if task.work is None and schedule.starts[index] != ABSENT:
                for step, early in task.shape.predecessors:
                    before = task.offset + step
                    elapsed = schedule.ends[before] - schedule.starts[before] if early else 0
                    tails[before] = max(tails[before], tails[index] + task.shortest - elapsed)
        movable = [
            index for index in case.tasks if instance.tasks[index].work and schedule.starts[index] != ABSENT
        ]
        last = max(movable, key=lambda index: schedule.ends[index] + tails[index], default=None)
        if last is not None and (room := schedule.ends[last] + tails[last] - case.end_from) >= 0:
            floors[last] = max(floors[last], schedule.starts[last] - room)
    return floors
