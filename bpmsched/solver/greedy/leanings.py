"""Shortlists of candidates that lean a first plan towards an objective other than time."""

from collections.abc import Sequence

from bpmsched.solver.instance.tasks import Demand, Instance, Task

LEANINGS = ("cost", "balance", "resources", "changes")


def shortlist(
    objective: str, instance: Instance, task: Task, demand: Demand, pools: list[int], loads: Sequence[int]
) -> list[int]:
    """Enough of the best candidates, and all that are as good. `loads` are those so far."""

    def price(pool: int) -> int:
        match objective:
            case "cost":
                return instance.pools[pool].rate * demand.paces.get(pool, 1)
            case "balance":
                return loads[pool] + demand.paces.get(pool, 0)
            case "resources":
                return not loads[pool]
        return task.was is not None and pool not in task.was[1]

    if not demand.is_worked:
        return pools
    prices = sorted(
        price(pool) for pool in pools for _ in range(min(demand.count, instance.pools[pool].capacity))
    )
    return [pool for pool in pools if price(pool) <= prices[: demand.count][-1]] if prices else pools
