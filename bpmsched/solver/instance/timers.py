"""A plan lists only activities. So where runs differ in timers alone, it means the one that ends first."""

from bpmsched.model.cases import CaseNet
from bpmsched.solver.instance.schedule import ABSENT, Schedule
from bpmsched.solver.instance.tasks import CaseTasks, Instance

_MOST_WAYS = 500

Way = tuple[dict[str, int], dict[int, int], int]
"""When each token has arrived, when each silent task starts, and the end so far."""


def with_quickest_timers(instance: Instance, schedule: Schedule) -> Schedule:
    has_choice: dict[CaseNet, bool] = {}
    for case in instance.cases:
        if case.case.net not in has_choice:
            tasks = instance.tasks[case.tasks.start : case.tasks.stop]
            has_choice[case.case.net] = any(
                not (task.work or task.shape.certain) and (step.wait or step.not_before)
                for task, step in zip(tasks, case.case.net.steps, strict=True)
            )
        if not has_choice[case.case.net]:
            continue
        _, starts, end = min(
            _ways(instance, schedule, case), key=lambda way: way[2], default=({}, {}, ABSENT)
        )
        if case.end_from <= end < schedule.case_end(case):
            for index in case.tasks:
                if instance.tasks[index].work is None:
                    schedule.starts[index] = starts.get(index, ABSENT)
                    schedule.ends[index] = (
                        starts[index] + instance.tasks[index].shortest if index in starts else ABSENT
                    )
    return schedule


def _ways(instance: Instance, schedule: Schedule, case: CaseTasks) -> list[Way]:
    """The complete runs with the case's activities at their times."""
    net = case.case.net
    ways: list[Way] = [(dict.fromkeys(net.initial, case.case.release), {}, 0)]
    for number, (index, step) in enumerate(zip(case.tasks, net.steps, strict=True)):
        task, is_planned = instance.tasks[index], schedule.starts[index] != ABSENT
        onward = []
        for tokens, starts, latest in ways:
            held = [place for place in step.inputs if place in tokens]
            is_needed = any(net.last_takers[place] == number and place not in net.resting for place in held)
            if not (is_needed or (step.merges and held) or (task.work and is_planned)):
                onward.append((tokens, starts, latest))
            if len(held) < (1 if step.merges else len(step.inputs)) or any(
                place in tokens for place in step.outputs
            ):
                continue
            start = max(step.not_before, *(tokens[place] for place in held))
            end = start + task.shortest
            if task.work:
                if not is_planned or schedule.starts[index] < start:
                    continue
                start, end = schedule.starts[index], schedule.ends[index]
            left = {place: time for place, time in tokens.items() if place not in held}
            left.update({place: start if place in step.early else end for place in step.outputs})
            onward.append((left, starts if task.work else starts | {index: start}, max(latest, end)))
        ways = sorted(onward, key=lambda way: way[2])[:_MOST_WAYS]
    return [way for way in ways if way[0].keys() - net.resting == {net.goal}]
