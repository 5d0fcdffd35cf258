"""Starts everything as early as the order and the allocation of a valid schedule allow."""

from collections import defaultdict

from bpmsched.model.cases import Spacing
from bpmsched.solver.instance.loads import worked_time
from bpmsched.solver.instance.objectives import is_kept, span_of
from bpmsched.solver.instance.schedule import ABSENT, Occupation, Schedule, release_of
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.units import Named, name_units
from bpmsched.solver.instance.working import first_run, timetable_of

# Keeping spans can take a pass for each unit of time, so it is given up after this many tasks or passes.
_MOST_SHIFTS = 20_000
_FEWEST_PASSES = 8


def shift_left(instance: Instance, schedule: Schedule, only_timers: bool = False) -> Schedule:
    """Times rise from 0 until every order holds. They never pass the old ones, so no bound breaks.

    What is where an earlier plan had it stays there. With `wip`, no case gets longer. Where
    resources have rules of their own, only the core can move work.
    """
    only_timers = only_timers or instance.has_pool_rules
    after_start, after_end = orders(instance, schedule, name_units(instance, schedule))
    end_floors = _end_floors(instance, schedule)
    spacings = _spacings(instance, schedule)
    rules = []
    for index in schedule.planned():
        task, allocation = instance.tasks[index], schedule.allocations[index]
        stays = task.work and (only_timers or is_kept(instance, schedule, index))
        duration = worked_time(instance, schedule, index) if task.work else task.shortest
        timing = (
            timetable_of(instance.pools, task.work, allocation),
            bool(task.work and task.work.pausable),
            duration,
        )
        rules.append((index, schedule.starts[index] if stays else task.start_from, timing))
    spans = {
        number: span_of(instance, schedule, case)
        for number, case in enumerate(instance.cases)
        if "wip" in instance.objectives and case.began is None
    }
    case_floors = [0] * len(instance.cases)
    starts = [min(start, 0) for start in schedule.starts]
    ends = starts.copy()
    shifted = Schedule(starts, ends, schedule.allocations, schedule.rests)
    passes_left = _FEWEST_PASSES + _MOST_SHIFTS // (1 + len(rules))
    moved = True
    while moved:
        moved = False
        for index, floor, timing in rules:
            task = instance.tasks[index]
            waits = [starts[other] for other in after_start[index]] + [
                ends[other] for other in after_end[index]
            ]
            ready = max(floor, *waits, case_floors[task.case] if task.work else 0)
            limits = [ready, end_floors[index]]
            for each in spacings.get(index, ()):
                time = (ends if each.from_end else starts)[task.offset + each.source] + each.length
                limits[each.to_end] = max(limits[each.to_end], time)
            run = first_run(*timing, limits[0], limits[1])
            if run != (starts[index], ends[index]):
                (starts[index], ends[index]), moved = run, True
        passes_left -= 1
        for number, span in spans.items():
            # Once it is given up, each case keeps its first start.
            end = (shifted if passes_left > 0 else schedule).case_end(instance.cases[number])
            if end - span > case_floors[number]:
                case_floors[number], moved = end - span, True
    return shifted


def _spacings(instance: Instance, schedule: Schedule) -> dict[int, list[Spacing]]:
    """Those that apply, by their target."""
    found = defaultdict(list)
    for case in instance.cases:
        starts = schedule.starts[case.tasks.start : case.tasks.stop] if case.spacings else []
        for each in case.spacings:
            if starts[each.source] != ABSENT and all(starts[step] == ABSENT for step in each.unless):
                found[case.tasks.start + each.target].append(each)
    return found


def orders(instance: Instance, schedule: Schedule, named: Named) -> tuple[list[list[int]], list[list[int]]]:
    """For each task, those whose start, and those whose end, it must wait for."""
    after_start: list[list[int]] = [[] for _ in instance.tasks]
    after_end: list[list[int]] = [[] for _ in instance.tasks]
    for index, task in enumerate(instance.tasks):
        for step, early in task.shape.predecessors:
            (after_start if early else after_end)[index].append(task.offset + step)
    last: dict[str, Occupation] = {}
    previous: dict[str, Occupation | None] = {}
    for occupation, units in named:
        if occupation.start == occupation.end:
            # A hold that is empty occupies nobody, and stays so only if its task does not move away.
            if occupation.demand in instance.tasks[occupation.task].shape.releases:
                _wait_for_release(
                    instance, schedule, occupation, after_start[occupation.task], after_end[occupation.task]
                )
            continue
        for unit in units:
            # The members of a batch all wait for what came before it.
            if unit not in last or last[unit].start < occupation.start:
                previous[unit], last[unit] = last.get(unit), occupation
            before = previous[unit]
            if before is None:
                continue
            after_end[occupation.task].append(before.task)
            if before.demand in instance.tasks[before.task].shape.releases:
                _wait_for_release(
                    instance, schedule, before, after_start[occupation.task], after_end[occupation.task]
                )
    if instance.problem.stocks:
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


def _end_floors(instance: Instance, schedule: Schedule) -> list[int]:
    floors = [task.end_from for task in instance.tasks]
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
            floors[last] = max(floors[last], schedule.ends[last] - room)
    return floors
