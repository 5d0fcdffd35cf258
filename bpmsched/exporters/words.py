"""The phrases in which every output speaks of a plan."""

from collections import Counter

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
    names = _distinct({process.id: process.name for process in problem.processes})
    return {
        (process.id, instance): names[process.id] + f" #{instance}" * (process.instances > 1)
        for process in problem.processes
        for instance in range(1, process.instances + 1)
    }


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


def has_several_cases(plan: Plan) -> bool:
    return any(entry.instance > 1 for entry in plan.activities)


def label(entry: Entry, numbered: bool) -> str:
    return entry.name + f" #{entry.instance}" * numbered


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


def moment(plan: Plan, time: int) -> str:
    if plan.clock is None:
        return str(time)
    return plan.clock.at(time).strftime("%a %Y-%m-%d %H:%M" + ":%S" * (plan.clock.unit == "second"))


def period(plan: Plan, start: int, end: int) -> str:
    first, last = moment(plan, start), moment(plan, end)
    same_day = plan.clock and first.rpartition(" ")[0] == last.rpartition(" ")[0]
    if plan.clock and not same_day:
        return f"{first} to {last}"
    return f"{first}–{last.rpartition(' ')[2]}"


def verdict(plan: Plan) -> str:
    if plan.status == "infeasible":
        return "No plan exists: proved infeasible" + ". These rules cannot hold together:" * bool(
            plan.conflict
        )
    if plan.makespan is None:
        return "No plan was found in the time given. Raise --time-limit, or relax a rule"
    figures = {"makespan": plan.makespan, **plan.objectives}
    text = ", ".join(
        f"{name} {round(value, 2)}" + (f" {plan.clock.unit}s" if plan.clock and name == "makespan" else "")
        for name, value in figures.items()
    )
    if plan.status == "optimal":
        return f"{text}, proved optimal"
    proved = f"; proved best in {listing(plan.proved)}" if plan.proved else ""
    bound = "" if plan.lower_bound is None else f"; lower bound on the makespan {plan.lower_bound}"
    return f"{text}, feasible but not proved best{proved}{bound}"


def choices(plan: Plan) -> list[str]:
    """The branches taken and the activities left out."""
    several = any(branch.instance > 1 for branch in plan.branches) or any(
        max(left.instances, default=1) > 1 for left in plan.left_out
    )
    taken: dict[tuple[str, str, str, str], list[int]] = {}
    for branch in plan.branches:
        key = (branch.process, branch.choice_name or branch.choice, branch.name, branch.flow)
        taken.setdefault(key, []).append(branch.instance)
    left_out: dict[tuple[str, tuple[int, ...]], list[str]] = {}
    for activity in plan.left_out:
        left_out.setdefault((activity.reason, activity.instances), []).append(activity.name)

    def cases(instances: list[int] | tuple[int, ...]) -> str:
        return f" in case{'s' * (len(instances) > 1)} {listing(map(str, instances))}" * several

    return [
        *(
            f"Taken at {choice}{cases(numbers)}: {f'{name} ({flow})' if name else flow}"
            for (_, choice, name, flow), numbers in taken.items()
        ),
        *(
            f"Left out{cases(numbers)}, as {reason}: {listing(names, 40)}"
            for (reason, numbers), names in left_out.items()
        ),
    ]
