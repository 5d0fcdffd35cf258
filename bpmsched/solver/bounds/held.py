"""A bound from the time for which cases hold resources, or have a part of a stock that they give back.

Any clock will do to measure that time. One that stands still while all shifts are off tells the most.
"""

from collections.abc import Callable, Iterator

from bpmsched.solver.bounds.supply import Supply
from bpmsched.solver.instance.cuts import Cut, joined_sets
from bpmsched.solver.instance.tasks import Instance, Task

_MOST_TASKS_OF_A_CASE = 300

Length = Callable[[Task], int]
"""The least time that a task takes by the clock."""


def held_time_bound(instance: Instance, cuts: list[Cut]) -> int:
    demands = [demand for work in instance.works for demand in work.demands]
    held = {pool for demand in demands if demand.until is not None for pool in demand.pools}
    stock_sets = joined_sets([frozenset(demand.pools) for demand in demands if demand.change])
    if instance.problem.now or not (held or stock_sets):
        return 0
    alike: dict[object, list[list[Task]]] = {}
    for case in instance.cases:
        tasks = instance.tasks[case.tasks.start : case.tasks.stop]
        alike.setdefault((case.case.net, *(task.work for task in tasks)), []).append(tasks)
    kinds = [(cases[0], len(cases)) for cases in alike.values()]
    if any(len(tasks) > _MOST_TASKS_OF_A_CASE for tasks, _ in kinds):
        return 0
    bound = 0
    for time_for, length in _clocks(instance):
        for cut in (cut for cut in cuts if cut.capacity and cut.pools & held):
            total = sum(count * _hold_area(tasks, cut, length) for tasks, count in kinds)
            bound = max(bound, time_for(-(-total // cut.capacity)))
        for stocks in stock_sets:
            areas = [(_stock_area(tasks, stocks, length), count) for tasks, count in kinds]
            level = sum(instance.pools[stock].capacity for stock in stocks)
            if level and all(area is not None for area, _ in areas):
                bound = max(bound, time_for(-(-sum((area or 0) * count for area, count in areas) // level)))
    return bound


def _clocks(instance: Instance) -> Iterator[tuple[Callable[[int], int], Length]]:
    """Each with the time at which it shows a value."""
    yield (lambda time: time), (lambda task: task.shortest)
    in_shifts = {number for number, pool in enumerate(instance.pools) if pool.timetable}
    staffed = {
        work
        for work in instance.works
        if any(need.is_worked and need.count and in_shifts.issuperset(need.pools) for need in work.demands)
    }
    if in_shifts:
        yield (
            Supply(instance, in_shifts, most=1).time_for,
            (lambda task: task.shortest * (task.work in staffed)),
        )


def _hold_area(tasks: list[Task], cut: Cut, length: Length) -> int:
    steps = {task.shape.options for task in tasks if task.shape.step_is_certain}
    return sum(min(_area_of(tasks, step, cut, length) for step in options) for options in steps)


def _area_of(tasks: list[Task], step: int, cut: Cut, length: Length) -> int:
    task, area = tasks[step], 0
    if task.work is None:
        return 0
    for number in cut.demands.get(task.work, ()):
        starts = _distances(tasks, step, length) if number in task.shape.releases else {}
        # The first to start ends the hold, or else the end of the case, which comes after them all.
        enders = [starts.get(other, 0) for other in task.shape.releases.get(number, ())]
        until = min(enders) if enders else max(starts.values(), default=0)
        area += task.work.demands[number].count * max(length(task), until)
    return area


def _stock_area(tasks: list[Task], stocks: frozenset[int], length: Length) -> int | None:
    """None unless one task is sure to follow all the takes, and to give back just what they took."""
    changes: list[tuple[int, int]] = [
        (step, demand.change)
        for step, task in enumerate(tasks)
        for demand in (task.work.demands if task.work else ())
        if demand.change and stocks.issuperset(demand.pools)
    ]
    givers = {step for step, change in changes if change > 0}
    if not changes:
        return 0
    if (
        len(givers) != 1
        or sum(change for _, change in changes) != 0
        or not all(tasks[step].shape.certain for step, _ in changes)
    ):
        return None
    giver, area = givers.pop(), 0
    for step, change in changes:
        if change < 0:
            if (distance := _distances(tasks, step, length).get(giver)) is None:
                return None
            area -= change * (distance + length(tasks[giver]))
    return area


def _distances(tasks: list[Task], origin: int, length: Length) -> dict[int, int]:
    """From the origin's start to that of each task that is sure to follow it."""
    starts = {origin: 0}
    lengths = {origin: length(tasks[origin])}
    for step in range(origin + 1, len(tasks)):
        shape = tasks[step].shape
        arrivals = [
            starts[other] + (0 if early else lengths[other])
            for other, early in shape.predecessors
            if other in starts
        ]
        if arrivals and shape.step_is_certain:
            starts[step] = max(arrivals)
            lengths[step] = min(length(tasks[option]) for option in shape.options)
    return starts
