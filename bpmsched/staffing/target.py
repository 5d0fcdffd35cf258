"""The target: which cases are due, and what share of them must be on time."""

from collections import defaultdict
from dataclasses import replace

from bpmsched.model.messages import InputError
from bpmsched.model.problem import Problem, Process
from bpmsched.model.rules import Bound, Due
from bpmsched.model.values import parse_number


def target_of(given: str | float | None) -> float | None:
    """`90%`, `90` and `0.9` are the same share. A plain 1 is all."""
    if given is None:
        return None
    text = str(given).strip()
    number = parse_number(text.removesuffix("%").strip())
    if number is None or not 0 < number <= 100:
        raise InputError(f'--on-time: "{given}" is no share above 0% and up to 100%. Write it like 90%.')
    return float(number / 100 if text.endswith("%") or number > 1 else number)


def is_deadline(bound: Bound) -> bool:
    return bound.activity is None and bound.edge == "end" and bound.kind != "earliest"


def due_times(process: Process) -> dict[int, int]:
    """The earliest due date or deadline of each case that has one."""
    times: dict[int | None, list[int]] = defaultdict(list)
    dates: tuple[Due | Bound, ...] = (*process.dues, *filter(is_deadline, process.bounds))
    for date in dates:
        times[date.instance].append(date.time)
    found = {}
    for instance in range(1, process.instances + 1):
        named = process.named_case(instance)
        if (own := times[None] + times[instance]) and not (named and named.cancelled):
            found[instance] = min(own)
    return found


def with_dates(problem: Problem, are_hard: bool) -> Problem:
    """Each case that is due gets one due date with the weight 1, which may also be its deadline."""
    processes = []
    for process in problem.processes:
        times = due_times(process)
        bounds = [bound for bound in process.bounds if not is_deadline(bound)]
        exact = (bound for bound in process.bounds if is_deadline(bound) and bound.kind == "strictly")
        bounds += [replace(bound, kind="earliest") for bound in exact]
        if are_hard:
            bounds += [Bound("end", "latest", max(-1, time), None, case) for case, time in times.items()]
        dues = tuple(Due(time, instance=case) for case, time in times.items())
        processes.append(replace(process, bounds=tuple(bounds), dues=dues))
    own = problem.own_rules.objectives if problem.own_rules else {}
    return replace(
        problem, processes=tuple(processes), objectives=("tardiness" if are_hard else "late", *own)
    )
