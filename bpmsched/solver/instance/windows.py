"""The times between which each task must lie, by the control flow alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from bpmsched.model.cases import CaseNet, Spacing
from bpmsched.solver.instance.cuts import Cut
from bpmsched.solver.instance.fitting import unfit_works
from bpmsched.solver.instance.tasks import Instance, Task, Work
from bpmsched.solver.instance.timetable import NEVER, Timetable


@dataclass(frozen=True)
class Edges:
    """A start and an end for each task, supposing that it is carried out."""

    starts: list[int]
    ends: list[int]


_MOST_LOOKUPS = 1_000_000
_MOST_PASSES = 30

_earliest: WeakKeyDictionary[Instance, Edges] = WeakKeyDictionary()
_tails: WeakKeyDictionary[Instance, list[int]] = WeakKeyDictionary()


def earliest_times(instance: Instance) -> Edges:
    if instance not in _earliest:
        edges = _earliest[instance] = Edges([], [])
        choices = {work: _timetable_choices(instance, work) for work in instance.works}
        known: dict[object, Edges] = {}
        for case in instance.cases:
            tasks = instance.tasks[case.tasks.start : case.tasks.stop]
            key = (case.case.net, *[(task.work, task.start_from, task.end_from) for task in tasks])
            if (own := known.get(key)) is None:
                own = known[key] = _spaced_earliest(tasks, case.spacings, choices, instance.pausing_works)
            edges.starts.extend(own.starts)
            edges.ends.extend(own.ends)
    return _earliest[instance]


def _spaced_earliest(
    tasks: list[Task],
    spacings: Sequence[Spacing],
    choices: dict[Work, list[list[Timetable]]],
    pausing: set[Work],
) -> Edges:
    """Passes over the flow and the spacings in turn. A cycle that nothing can meet would go on for ever."""
    sure = [each for each in spacings if tasks[each.source].shape.step_is_certain and not each.unless]
    tasks = [replace(task) for task in tasks] if sure else tasks
    for _ in range(_MOST_PASSES):
        edges, has_moved = _earliest_in_case(tasks, choices, pausing), False
        for each in sure:
            sources = edges.ends if each.from_end else edges.starts
            time = min([sources[step] for step in tasks[each.source].shape.options]) + each.length
            times = edges.ends if each.to_end else edges.starts
            if times[each.target] < time < NEVER // 2:
                times[each.target], has_moved = time, True
                tasks[each.target].limit(each.to_end, earliest=time)
        if not has_moved:
            break
    return _earliest_in_case(tasks, choices, pausing) if has_moved else edges


def _earliest_in_case(
    tasks: list[Task], choices: dict[Work, list[list[Timetable]]], pausing: set[Work]
) -> Edges:
    starts: list[int] = []
    ends: list[int] = []
    for task in tasks:
        inputs = task.shape.inputs
        if len(inputs) == 1 == len(inputs[0]):
            step, early = inputs[0][0]
            ready = starts[step] if early else ends[step]
        else:
            arrivals = [
                min([(starts if early else ends)[step] for step, early in each] or [0]) for each in inputs
            ]
            ready = min(arrivals) if task.shape.merges else max(arrivals, default=0)
        needs = choices[task.work] if task.work and task.shortest else []
        may_pause = task.work in pausing
        start = max(ready, task.start_from, 0 if may_pause else task.end_from - task.longest)
        for timetables in needs:
            start = _soonest_fit(timetables, start, 1 if may_pause else task.shortest)
        end = max(start + task.shortest, task.end_from)
        for timetables in needs if may_pause else ():
            end = max(end, min(each.finish(start, task.shortest) for each in timetables))
        starts.append(start)
        ends.append(end)
    return Edges(starts, ends)


def _soonest_fit(timetables: list[Timetable], time: int, duration: int) -> int:
    soonest = NEVER
    for timetable in timetables:
        soonest = min(soonest, timetable.fit(time, duration))
        if soonest == time:
            break
    return soonest


def _timetable_choices(instance: Instance, work: Work) -> list[list[Timetable]]:
    """For each need whose candidates all have time off, their timetables."""
    needs = (
        [instance.pools[pool].timetable for pool in demand.pools]
        for demand in work.demands
        if demand.works and demand.count
    )
    choices = [list(dict.fromkeys(filter(None, found))) for found in needs if found and all(found)]
    # Among very many, some are nearly always at work. Leaving them out only makes the times earlier.
    return [each for each in choices if len(each) == 1 or len(each) * len(instance.tasks) <= _MOST_LOOKUPS]


def impossible_tasks(instance: Instance, cuts: list[Cut]) -> list[bool]:
    """A need is larger than its set, work fits no day, or a deadline lies before the critical path ends."""
    overloaded = {work for cut in cuts for work in cut.demands if cut.load(work) > cut.capacity}
    overloaded |= unfit_works(instance)
    earliest = earliest_times(instance)
    return [
        task.work in overloaded or start > task.start_by or end > task.end_by
        for task, start, end in zip(instance.tasks, earliest.starts, earliest.ends, strict=True)
    ]


def latest_times(instance: Instance, case_ends: Sequence[int]) -> Edges:
    """`case_ends` says by when each case must have ended."""
    edges = Edges([], [])
    known: dict[object, Edges] = {}
    for case, end in zip(instance.cases, case_ends, strict=True):
        tasks = instance.tasks[case.tasks.start : case.tasks.stop]
        key = (
            case.case.net,
            end,
            *[(task.work, min(task.start_by, end + 1), min(task.end_by, end)) for task in tasks],
        )
        if (own := known.get(key)) is None:
            own = known[key] = _spaced_latest(tasks, case.spacings, end)
        edges.starts.extend(own.starts)
        edges.ends.extend(own.ends)
    return edges


def _spaced_latest(tasks: list[Task], spacings: Sequence[Spacing], case_end: int) -> Edges:
    sure = [each for each in spacings if tasks[each.target].shape.step_is_certain and not each.unless]
    tasks = [replace(task) for task in tasks] if sure else tasks
    for _ in range(_MOST_PASSES):
        edges, has_moved = _latest_in_case(tasks, case_end), False
        for each in reversed(sure):
            task = tasks[each.source]
            targets = edges.ends if each.to_end else edges.starts
            time = max([targets[step] for step in tasks[each.target].shape.options]) - each.length
            times = edges.ends if each.from_end else edges.starts
            if time < times[each.source]:
                times[each.source], has_moved = time, True
                task.limit(each.from_end, latest=time)
                if task.work and not (each.from_end or task.work.pausable):
                    task.limit(is_end=True, latest=time + task.longest)
        if not has_moved:
            break
    return _latest_in_case(tasks, case_end) if has_moved else edges


def _latest_in_case(tasks: list[Task], case_end: int) -> Edges:
    starts, ends = [0] * len(tasks), [0] * len(tasks)
    for index, task in reversed(list(enumerate(tasks))):
        start, end = task.start_by, min(task.end_by, case_end)
        for consumers, early in task.shape.outputs:
            taken = max([starts[step] for step in consumers])
            start, end = (min(start, taken), end) if early else (start, min(end, taken))
        starts[index], ends[index] = min(start, end - task.shortest), end
    return Edges(starts, ends)


def tails(instance: Instance) -> list[int]:
    """The time that must pass between each task's end and its case's."""
    if instance not in _tails:
        # Counted back from 0, all times are negative, so no deadline interferes.
        _tails[instance] = [-end for end in latest_times(instance, [0] * len(instance.cases)).ends]
    return _tails[instance]


def least_spans(instance: Instance) -> list[int]:
    """No case takes less from its first start to its end."""
    after, ends = tails(instance), earliest_case_ends(instance, earliest_times(instance))
    to_go = [task.shortest + tail for task, tail in zip(instance.tasks, after, strict=True)]
    spans = [0] * len(instance.cases)
    for step in instance.certain_steps:
        if (task := instance.tasks[step.start]).work:
            spans[task.case] = max(spans[task.case], min(to_go[step]))
    for number, (case, end) in enumerate(zip(instance.cases, ends, strict=True)):
        if case.began is not None:
            spans[number] = max(0, end - case.began)
    return spans


def earliest_case_ends(instance: Instance, earliest: Edges) -> list[int]:
    found = []
    closers: dict[CaseNet, list[int]] = {}
    for case in instance.cases:
        net = case.case.net
        if net not in closers:
            closers[net] = [
                n
                for n, step in enumerate(net.steps)
                if net.goal in step.outputs and net.goal not in step.early
            ]
        closing = [earliest.ends[case.tasks.start + step] for step in closers[net]]
        certain = [earliest.ends[index] for index in case.tasks if instance.tasks[index].shape.certain]
        found.append(max(case.end_from, min(closing, default=0), *certain))
    return found
