"""Lowers what a repair must know: where the earlier plan had each task, and which cases hold something."""

from bpmsched.solver.compile.tables import NONE, Tables, offsets
from bpmsched.solver.instance.tasks import CaseTasks, Instance


def put_earlier_plan(tables: Tables, instance: Instance) -> None:
    tasks = instance.tasks
    teams = [sorted(task.was[1]) if task.was else () for task in tasks]
    is_frozen = [0] * len(tasks)
    for index in instance.frozen:
        is_frozen[index] = 1
    tables.put(
        has_earlier_plan=[any(task.was for task in tasks)],
        was_start=[task.was[0] if task.was else NONE for task in tasks],
        first_was=offsets(teams),
        was_pool=[pool for pools in teams for pool in pools],
        is_frozen=is_frozen,
        frozen_task=instance.frozen,
        holds_now=[_holds_now(instance, case) for case in instance.cases],
    )
    tables.put_rows("was_beside", _pools_beside_the_team(instance))


def _holds_now(instance: Instance, case: CaseTasks) -> bool:
    """Whether its begun work still holds a resource, or has taken from a stock what it will give back."""
    if case.began is None:
        return False
    works = [task.work for task in instance.tasks[case.tasks.start : case.tasks.stop] if task.work]
    holds = any(demand.until is not None for work in works if work.is_claim for demand in work.demands)
    return holds or sum(demand.change or 0 for work in works for demand in work.demands) > 0


def _pools_beside_the_team(instance: Instance) -> list[tuple[int, ...]]:
    """The stocks and the blocked resources that each task had. Others would do, but may not fit the rest."""
    pool_of = {unit: index for index, pool in enumerate(instance.pools) for unit in pool.units}
    pools_of = {
        (entry.process, entry.instance, entry.activity, entry.start): tuple(
            pool_of[name] for name in (*entry.stock, *entry.held) if name in pool_of
        )
        for entry in instance.problem.earlier
        if entry.stock or entry.held
    }
    found: list[tuple[int, ...]] = [()] * len(instance.tasks)
    for index, task in enumerate(instance.tasks) if pools_of else ():
        if task.was and task.work:
            case = instance.cases[task.case].case
            key = case.process.id, case.instance, task.work.activity.id, task.was[0]
            found[index] = pools_of.get(key, ())
    return found
