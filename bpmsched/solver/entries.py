"""Turns a schedule into entries in the user's names, and the firings of a valid plan into a schedule."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from bpmsched.model.cases import Firing
from bpmsched.model.plan import Entry
from bpmsched.solver.instance.chain import critical_chain
from bpmsched.solver.instance.schedule import ABSENT, Schedule
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.units import name_units
from bpmsched.solver.instance.working import timetable_of


def entries_of(instance: Instance, schedule: Schedule, with_chain: bool = False) -> tuple[Entry, ...]:
    """With the chain, those on the critical one are marked."""
    occupied = name_units(instance, schedule)
    critical = critical_chain(instance, schedule, occupied) if with_chain else set()
    named = {(use.task, use.demand): (units, use.end) for use, units in occupied}
    occurrences: dict[tuple[int, str], int] = defaultdict(int)
    names = [case.case.name for case in instance.cases]
    entries = []
    for index, task in enumerate(instance.tasks):
        if task.work is None or schedule.starts[index] == ABSENT:
            continue
        resources: list[str] = []
        held: dict[str, int] = {}
        stock: dict[str, int] = {}
        for number, demand in enumerate(task.work.demands):
            if demand.change is not None:
                name = instance.pools[schedule.allocations[index][number][0]].units[0]
                stock[name] = stock.get(name, 0) + demand.change
                continue
            units, end = named[index, number]
            resources += units if demand.works else ()
            if demand.until is not None:
                held.update(dict.fromkeys(units, end))
        case, activity = instance.cases[task.case].case, task.work.activity
        occurrences[task.case, activity.id] += 1
        if task.work.entry:
            held = {**task.work.entry.held, **held}
            entries.append(
                replace(task.work.entry, held=held, critical=index in critical, case=names[task.case])
            )
            continue
        timetable = (
            timetable_of(instance.pools, task.work, schedule.allocations[index])
            if task.work in instance.pausing_works
            else None
        )
        stretches = timetable.stretches(schedule.starts[index], schedule.ends[index]) if timetable else ()
        entries.append(
            Entry(
                case.process.id,
                case.instance,
                activity.id,
                activity.name,
                occurrences[task.case, activity.id],
                schedule.starts[index],
                schedule.ends[index],
                tuple(resources),
                stock,
                held,
                stretches if len(stretches) > 1 else (),
                critical=index in critical,
                case=names[task.case],
            )
        )
    return tuple(sorted(entries, key=lambda entry: entry.start))


def schedule_of(instance: Instance, firings: Sequence[Sequence[Firing]]) -> Schedule:
    pool_of = {unit: index for index, pool in enumerate(instance.pools) for unit in pool.units}
    schedule = Schedule.empty(len(instance.tasks))
    for case, run in zip(instance.cases, firings, strict=True):
        for firing in run:
            index = case.tasks.start + firing.step
            task = instance.tasks[index]
            schedule.starts[index], schedule.ends[index] = (
                task.start_from if task.is_past else firing.start,
                firing.end,
            )
            picks = tuple(tuple(pool_of[name] for name in names if name in pool_of) for names in firing.picks)
            schedule.allocations[index] = (
                tuple(each.pools for each in task.work.demands) if task.work and task.is_past else picks
            )
    return schedule
