"""The phrases in which every output speaks of a plan."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import timedelta

from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.messages import InputError, listing
from bpmsched.model.names import tidy
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem

NO_DATES = (
    "this format needs dates, but the plan counts abstract units. Say what a "
    "unit is and when the plan starts: "
    'put <time unit="hour" start="2027-01-04T08:00" zone="UTC"/> into the resource file, or fill in the '
    "sheet Settings of its workbook. `bpmsched init` writes either."
)


def dated(plan: Plan) -> Clock:
    if plan.clock is None:
        raise InputError(NO_DATES)
    return plan.clock


def title(problem: Problem) -> str:
    return listing((process.name for process in problem.processes), 4) or "Plan"


def resource_names(problem: Problem) -> dict[str, str]:
    return _distinct({resource.id: resource.name or resource.id for resource in problem.resources})


def case_names(problem: Problem) -> dict[tuple[str, int], str]:
    """The names that people read, which also say that a case is cancelled."""
    names = plain_case_names(problem)
    for process in problem.processes:
        for instance, case in enumerate(process.named_cases, 1):
            if case.cancelled:
                names[process.id, instance] += " (cancelled)"
    return names


def plain_case_names(problem: Problem) -> dict[tuple[str, int], str]:
    """A distinct name for each case, by process and instance: its own, or one such as `Order #3`."""
    processes = _distinct({process.id: process.name for process in problem.processes})
    uses = Counter(case.name for process in problem.processes for case in process.named_cases)
    names = {}
    for process in problem.processes:
        for instance in range(1, process.instances + 1):
            name = processes[process.id]
            if named := process.named_case(instance):
                name = named.name if uses[named.name] == 1 else f"{named.name} ({name})"
            elif process.instances > 1:
                name = f"{name} #{instance}"
            names[process.id, instance] = name
    return names


def case_labels(problem: Problem) -> Callable[[str, str], str]:
    """What `case_names` calls the case with this process and name, which the problem may have lost."""
    processes = {process.id: process for process in problem.processes}
    known = {
        (process, processes[process].case_name(instance)): name
        for (process, instance), name in case_names(problem).items()
    }

    def label(process: str, case: str) -> str:
        if (process, case) in known:
            return known[process, case]
        if process in processes and not processes[process].named_cases and case.isdecimal():
            return f"{processes[process].name} #{case}"
        return case

    return label


def case_tags(problem: Problem) -> dict[tuple[str, int], str]:
    """The shortest names that tell the cases apart, for labels. A lone case without a name needs none."""
    if len(problem.processes) != 1 or problem.processes[0].named_cases:
        return plain_case_names(problem)
    [process] = problem.processes
    if process.instances == 1:
        return {(process.id, 1): ""}
    return {(process.id, instance): f"#{instance}" for instance in range(1, process.instances + 1)}


def case_phrases(problem: Problem) -> Callable[[str, int], str]:
    """`Problem.case_phrase` by the id of a process, which a draft may have got wrong."""
    processes = {process.id: process for process in problem.processes}

    def phrase(process: str, instance: int) -> str:
        if process not in processes:
            return f'case {instance} of "{process}"'
        return problem.case_phrase(processes[process], instance)

    return phrase


def entries_by_case(plan: Plan, problem: Problem) -> list[tuple[str, list[int]]]:
    """The name of each case that has any work, with indices into the plan's activities."""
    cases: dict[tuple[str, int], list[int]] = {}
    for index, entry in enumerate(plan.activities):
        cases.setdefault((entry.process, entry.instance), []).append(index)
    return [(name, cases[case]) for case, name in case_names(problem).items() if case in cases]


def _distinct(names: dict[str, str]) -> dict[str, str]:
    """Namesakes are told apart by their ids."""
    uses = Counter(names.values())
    return {key: name if uses[name] == 1 else f"{name} ({key})" for key, name in names.items()}


def has_several_cases(problem: Problem) -> bool:
    return sum(process.instances for process in problem.processes) > 1


def activity_title(entry: Entry) -> str:
    """Its name, with the option that it takes."""
    return f"{entry.name} ({entry.option})" if entry.option else entry.name


def labels(plan: Plan, problem: Problem) -> list[str]:
    """One line for each entry: `A-17: Turn` in a named case, and `Turn #3` among numbered ones."""
    named = {process.id: process for process in problem.processes if process.named_cases}
    case, numbered = case_labels(problem), any(entry.instance > 1 for entry in plan.activities)

    def label(entry: Entry) -> str:
        name = activity_title(entry)
        if process := named.get(entry.process):
            return f"{case(entry.process, entry.case or process.case_name(entry.instance))}: {name}"
        return f"{name} #{entry.instance}" if numbered else name

    return list(map(label, plan.activities))


def clipped(text: str, width: int) -> str:
    """One line, in which a wide letter counts twice."""
    from rich.cells import cell_len, set_cell_size

    text = tidy(text)
    return text if cell_len(text) <= width else set_cell_size(text, width - 1).rstrip() + "…"


def length(plan: Plan, units: int) -> str:
    """`61`, or `2 h 30 min`. Days are left to the unit of that name, since a working day is no 24 hours."""
    if plan.clock is None:
        return f"{units:,}"
    if plan.clock.unit in ("day", "week"):
        return f"{units:,} {plan.clock.unit}{'s' * (units != 1)}"
    seconds = units * SECONDS[plan.clock.unit]
    parts = {"h": seconds // 3600, "min": seconds // 60 % 60, "s": seconds % 60}
    return " ".join(f"{amount:,} {unit}" for unit, amount in parts.items() if amount) or "0"


def total_time(plan: Plan, units: float) -> str:
    """A sum of times, which may be weighted. From 100 hours on, it is rounded to whole ones."""
    if plan.clock and plan.clock.unit not in ("day", "week"):
        hours = units * SECONDS[plan.clock.unit] / SECONDS["hour"]
        if hours >= 100:
            return f"{hours:,.0f} h"
        if units % 1 and plan.clock.unit == "hour":
            return f"{round(hours, 2):g} h"
    elif units % 1:
        return f"{round(units, 2):,} {plan.clock.unit + 's' if plan.clock else ''}".strip()
    return length(plan, round(units))


def elapsed(plan: Plan, units: int) -> str:
    """A time that passes on the clock, so that from two days on it can read `3 days 4 h`."""
    if plan.clock is None or plan.clock.unit in ("day", "week"):
        return length(plan, units)
    seconds = units * SECONDS[plan.clock.unit]
    if seconds < 2 * SECONDS["day"]:
        return length(plan, units)
    days, hours = divmod(round(seconds / SECONDS["hour"]), 24)
    return f"{days:,} days {hours} h" if hours else f"{days:,} days"


def moment(plan: Plan | Problem, time: int) -> str:
    if plan.clock is None:
        return str(time)
    return plan.clock.at(time).strftime("%a %Y-%m-%d %H:%M" + ":%S" * (plan.clock.unit == "second"))


def due_moment(plan: Plan | Problem, time: int) -> str:
    """Midnight is named by the day that it ends, which is the date that the user wrote."""
    text = moment(plan, time)
    if plan.clock and time > 0 and text.rpartition(" ")[2] in ("00:00", "00:00:00"):
        return f"{plan.clock.at(time).date() - timedelta(days=1):%a %Y-%m-%d} 24:00"
    return text


def period(plan: Plan, start: int, end: int) -> str:
    first, last = moment(plan, start), moment(plan, end)
    same_day = plan.clock and first.rpartition(" ")[0] == last.rpartition(" ")[0]
    if plan.clock and not same_day:
        return f"{first} to {last}"
    return f"{first}–{last.rpartition(' ')[2]}"


def choices(plan: Plan, problem: Problem) -> list[str]:
    """The branches taken and the activities left out."""
    processes = {process.id: process for process in problem.processes}
    taken: dict[tuple[str, str, str, str], list[int]] = {}
    for branch in plan.branches:
        key = (branch.process, branch.choice_name or branch.choice, branch.name, branch.flow)
        taken.setdefault(key, []).append(branch.instance)
    left_out: dict[tuple[str, str, tuple[int, ...]], list[str]] = {}
    for activity in plan.left_out:
        left_out.setdefault((activity.process, activity.reason, activity.instances), []).append(activity.name)

    def cases(key: str, instances: Sequence[int]) -> str:
        process = processes.get(key)
        if process is None or not (process.named_cases or has_several_cases(problem)):
            return ""
        owner = f' of "{process.name}"' if len(processes) > 1 else ""
        return f" in case{'s' * (len(instances) > 1)} {listing(map(process.case_name, instances))}{owner}"

    return [
        *(
            f"Taken at {choice}{cases(process, numbers)}: {f'{name} ({flow})' if name else flow}"
            for (process, choice, name, flow), numbers in taken.items()
        ),
        *(
            f"Left out{cases(process, numbers)}, as {reason}: {listing(names, 40)}"
            for (process, reason, numbers), names in left_out.items()
        ),
    ]
