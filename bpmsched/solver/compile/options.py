"""Lowers which tasks are options of one step, and what each uses of the budgets."""

from bpmsched.solver.compile.tables import Tables, offsets
from bpmsched.solver.instance.budgets import budgets_of, spread_of
from bpmsched.solver.instance.cuts import cuts_of
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.instance.windows import impossible_tasks, latest_times


def put_options(tables: Tables, instance: Instance) -> None:
    count, steps = len(instance.tasks), instance.option_steps
    is_impossible = impossible_tasks(instance, cuts_of(instance)) if steps else []
    tables.put(
        option_step=[step.start for step in steps],
        option_start=range(count),
        option_stop=range(1, count + 1),
        is_usable=[not each for each in is_impossible],
        latest_end=latest_times(instance, [NEVER] * len(instance.cases)).ends if steps else (),
    )
    for step in steps:
        for index in range(step.start, step.stop):
            tables["option_start"][index], tables["option_stop"][index] = step.start, step.stop
        _take_the_earlier_option(tables, instance, step)
    _put_budgets(tables, instance)


def _take_the_earlier_option(tables: Tables, instance: Instance, step: slice) -> None:
    """Puts the option of the earlier plan into the usual run, in place of the first option."""
    in_run = tables["in_usual_run"]
    for index, task in enumerate(instance.tasks[step], step.start):
        if task.was and in_run[step.start]:
            in_run[step.start], in_run[index] = 0, 1


def _put_budgets(tables: Tables, instance: Instance) -> None:
    budgets = budgets_of(instance)
    uses = {
        work: [(number, each.uses[work]) for number, each in enumerate(budgets) if work in each.uses]
        for each in budgets
        for work in each.uses
    }
    rows = [uses.get(task.work, ()) for task in instance.tasks] if budgets else [()] * len(instance.tasks)
    tables.put(
        budget=[each.level for each in budgets],
        budget_spread=[spread_of(instance, each) for each in budgets],
        first_use=offsets(rows),
    )
    tables.put_records(("use_budget", "use_amount"), [use for row in rows for use in row])
