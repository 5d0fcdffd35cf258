"""Proves that a problem has no plan because one of its cases has none, even with all resources to itself."""

from dataclasses import replace

from bpmsched.model.cases import Unfolding
from bpmsched.model.grouping import Batch, Changeover
from bpmsched.solver.exact.deadlines import case_deadlines
from bpmsched.solver.exact.grounded import ground_if_small
from bpmsched.solver.exact.window import Window
from bpmsched.solver.instance.horizon import horizons
from bpmsched.solver.instance.schedule import ABSENT, Schedule
from bpmsched.solver.instance.tasks import Instance

_CONFLICTS = 3000
_MOST_RULES = 200_000


def can_be_judged_alone(instance: Instance) -> bool:
    """Not if a case can help another: by filling a stock, lengthening a batch or doing its changeover."""
    problem = instance.problem
    gives = any((demand.change or 0) > 0 for work in instance.works for demand in work.demands)
    can_help = (
        gives or problem.own_rules or any(isinstance(rule, Changeover | Batch) for rule in problem.rules)
    )
    return len(instance.cases) > 1 and "horizon" in instance.shortcuts and not can_help


def late_cases(instance: Instance, draft: Schedule) -> list[int]:
    """The cases that miss a deadline in the draft, the worst miss first."""
    misses = [
        (miss, task.case)
        for task, start, end in zip(instance.tasks, draft.starts, draft.ends, strict=True)
        if start != ABSENT and (miss := max(start - task.start_by, end - task.end_by)) > 0
    ]
    return list(dict.fromkeys(case for _, case in sorted(misses, reverse=True)))


def has_no_plan_alone(instance: Instance, number: int) -> bool:
    """False if that is not proved."""
    case = instance.cases[number]
    horizon, reach = horizons(instance.problem, Unfolding((case.case,), state=instance.state))
    nothing = Schedule.empty(len(instance.tasks))
    nothing.rests = ()
    tasks = {index: instance.tasks[index] for index in case.tasks}
    alone = replace(Window(instance, nothing, tasks, (0, min(horizon, reach))).instance, horizon=horizon)
    deadlines = case_deadlines(alone, {})
    if max(deadlines) > reach:
        return False
    grounded = ground_if_small(alone, deadlines, (), _MOST_RULES, "difference", ())
    return grounded is not None and grounded.solve(_CONFLICTS) == "none"
