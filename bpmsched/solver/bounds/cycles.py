"""Finds a greatest lag that is shorter than the work and the least lags that must lie within it."""

from collections.abc import Iterator, Sequence

from bpmsched.model.cases import Spacing
from bpmsched.solver.instance.tasks import Instance, Task

_MOST_TASKS_IN_A_CASE = 100
_MOST_KINDS_OF_CASE = 200

_Edge = tuple[int, bool]
"""The start of a step, or with True its end. The first of its options stands for the step."""
_Arc = tuple[_Edge, _Edge, int]
"""The second lies at least so long after the first."""


def has_impossible_lags(instance: Instance) -> bool:
    """False if that is not proved. It needs no resource, so it holds under every other rule."""
    seen: set[object] = set()
    for case in instance.cases:
        if case.spacings and len(case.tasks) <= _MOST_TASKS_IN_A_CASE and len(seen) < _MOST_KINDS_OF_CASE:
            tasks = instance.tasks[case.tasks.start : case.tasks.stop]
            if (key := (case.case.net, *(task.shortest for task in tasks))) not in seen:
                seen.add(key)
                if _has_positive_cycle(list(_arcs(tasks, case.spacings))):
                    return True
    return False


def _arcs(tasks: Sequence[Task], spacings: Sequence[Spacing]) -> Iterator[_Arc]:
    """Those that hold in every run, whichever options it takes."""
    step_of = [task.shape.options[0] for task in tasks]
    for index, task in enumerate(tasks):
        if step_of[index] == index and task.shape.step_is_certain:
            yield (index, False), (index, True), min(tasks[each].shortest for each in task.shape.options)
            for producers in () if task.shape.merges else task.shape.inputs:
                if len(sources := {(step_of[step], not early) for step, early in producers}) == 1:
                    yield sources.pop(), (index, False), 0
    for each in spacings:
        if not each.unless and all(tasks[end].shape.step_is_certain for end in (each.source, each.target)):
            yield (step_of[each.source], each.from_end), (step_of[each.target], each.to_end), each.length


def _has_positive_cycle(arcs: Sequence[_Arc]) -> bool:
    """By Bellman and Ford."""
    times = {edge: 0 for arc in arcs for edge in arc[:2]}
    for _ in range(len(times) + 1):
        has_moved = False
        for source, target, length in arcs:
            if times[source] + length > times[target]:
                times[target], has_moved = times[source] + length, True
        if not has_moved:
            return False
    return True
