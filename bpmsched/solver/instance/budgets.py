"""Stocks as budgets. In whatever order tasks take and give, no level may be below 0 at the end."""

from dataclasses import dataclass

from bpmsched.solver.instance.cuts import joined_sets
from bpmsched.solver.instance.tasks import Instance, Work

_MOST_BUDGETS = 64


@dataclass(frozen=True)
class Budget:
    level: int
    """Of some stocks together."""
    uses: dict[Work | None, int]
    """What each activity is sure to take from them, less what it may give to them."""


def budgets_of(instance: Instance) -> list[Budget]:
    """The budgets that some choice of options can overdraw, and another may keep."""
    if not instance.option_steps:
        return []
    taken = [
        frozenset(demand.pools)
        for work in instance.works
        for demand in work.demands
        if (demand.change or 0) < 0
    ]
    taken = list(dict.fromkeys(taken))
    budgets = [_budget(instance, stocks) for stocks in dict.fromkeys([*taken, *joined_sets(taken)])]
    budgets = [each for each in budgets[:_MOST_BUDGETS] if spread_of(instance, each)]
    return [each for each in budgets if _most_used(instance, each) > each.level]


def spread_of(instance: Instance, budget: Budget) -> int:
    """How much more the most wasteful options use than the most frugal."""
    steps = (
        [budget.uses.get(task.work, 0) for task in instance.tasks[step]] for step in instance.option_steps
    )
    return sum(max(uses) - min(uses) for uses in steps)


def _budget(instance: Instance, stocks: frozenset[int]) -> Budget:
    uses: dict[Work | None, int] = {}
    for work in instance.works:
        changes = [(demand.change, demand.pools) for demand in work.demands if demand.change]
        taken = sum(-change for change, pools in changes if change < 0 and stocks.issuperset(pools))
        given = sum(change for change, pools in changes if change > 0 and not stocks.isdisjoint(pools))
        if taken != given:
            uses[work] = taken - given
    return Budget(sum(instance.pools[stock].capacity for stock in stocks), uses)


def _most_used(instance: Instance, budget: Budget) -> int:
    """An upper bound on what any run, with any options, uses of the budget."""
    most: dict[int, int] = {}
    for task in instance.tasks:
        use = budget.uses.get(task.work, 0)
        first = task.offset + task.shape.options.start
        most[first] = max(use, most.get(first, use if task.shape.step_is_certain else 0))
    return sum(most.values())
