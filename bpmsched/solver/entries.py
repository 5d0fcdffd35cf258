"""Turns a schedule into entries in the user's names, and the firings of a valid plan into a schedule."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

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
    claimed: dict[tuple[int, int], tuple[dict[str, int], bool]] = {}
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
        if case.resumed and task.is_claim:
            if (fact := case.resumed.claims[index - task.offset].fact) is not None:
                claimed[task.case, fact] = held, index in critical
            continue
        begun = case.resumed.done_before.get(index - task.offset, 0) if case.resumed else 0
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
                occurrences[task.case, activity.id] + begun,
                schedule.starts[index],
                schedule.ends[index],
                tuple(resources),
                stock,
                held,
                stretches if len(stretches) > 1 else (),
                critical=index in critical,
                case=names[task.case],
                option=activity.option,
            )
        )
    if any(case.case.resumed for case in instance.cases):
        entries[:0] = _begun(instance, entries, claimed)
    return tuple(sorted(entries, key=lambda entry: entry.start))


def _begun(
    instance: Instance, planned: list[Entry], claimed: Mapping[tuple[int, int], tuple[dict[str, int], bool]]
) -> Iterator[Entry]:
    """Begun work gets the numbers of occurrence that the planned work has left to it."""
    taken = {(each.process, each.instance, each.activity, each.occurrence) for each in planned}
    for number, case in enumerate(instance.cases):
        for nth, entry in enumerate(case.case.resumed.entries if case.case.resumed else ()):
            keys = ((entry.process, entry.instance, entry.activity, each) for each in count(1))
            taken.add(key := next(each for each in keys if each not in taken))
            held, is_critical = claimed.get((number, nth), ({}, False))
            yield replace(
                entry,
                occurrence=key[3],
                held={**entry.held, **held},
                critical=is_critical,
                case=case.case.name,
            )


def schedule_of(instance: Instance, firings: Sequence[Sequence[Firing]]) -> Schedule:
    pool_of = {unit: index for index, pool in enumerate(instance.pools) for unit in pool.units}
    schedule = Schedule.empty(len(instance.tasks))
    for case, run in zip(instance.cases, firings, strict=True):
        origins = case.case.origins
        options = (step.option for step in case.case.net.steps)
        tasks = dict(zip(zip(origins, options, strict=False), case.tasks, strict=False))
        for firing in run:
            if (index := tasks.get((firing.step, firing.option))) is not None:
                schedule.starts[index], schedule.ends[index] = firing.start, firing.end
                schedule.allocations[index] = tuple(
                    tuple(map(pool_of.__getitem__, each)) for each in firing.picks
                )
        for index in case.tasks[len(origins) :]:
            task = instance.tasks[index]
            schedule.starts[index], schedule.ends[index] = task.start_from, task.start_from + task.shortest
            schedule.allocations[index] = tuple(each.pools for each in task.work.demands) if task.work else ()
    return schedule
