"""The phrases in which every output speaks of a plan."""

from bpmsched.model.messages import listing
from bpmsched.model.plan import Plan


def moment(plan: Plan, time: int) -> str:
    if plan.clock is None:
        return str(time)
    return plan.clock.at(time).strftime("%a %Y-%m-%d %H:%M" + ":%S" * (plan.clock.unit == "second"))


def period(plan: Plan, start: int, end: int) -> str:
    first, last = moment(plan, start), moment(plan, end)
    same_day = plan.clock and first.rpartition(" ")[0] == last.rpartition(" ")[0]
    return f"{first}–{last.rpartition(' ')[2] if same_day else last}"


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
    return f"{text}, feasible but not proved best{proved}; lower bound on the makespan {plan.lower_bound}"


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
