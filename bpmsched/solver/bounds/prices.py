"""A workload bound for tasks whose duration depends on who does them.

Give each pool a price. Even if every task goes where its work is cheapest, all that work must fit into
the priced time of the pools. Raising the price of overloaded pools makes this bound tight.
"""

from collections import Counter
from dataclasses import dataclass
from math import exp

from bpmsched.solver.instance.tasks import Instance, Work

_TOP_PRICE = 200
_ROUNDS = 400
_MOST_LOOKUPS = 120_000


@dataclass(frozen=True)
class PricedWork:
    costs: dict[Work, dict[int, int]]
    """The price of each activity's work in each pool that can do it."""
    least: int
    supply: int
    """The price of one unit of time of all pools together."""


def priced_work(instance: Instance) -> PricedWork | None:
    """Over the tasks that are sure to need exactly one resource."""
    counts = Counter(
        task.work for task in instance.tasks if task.work and task.shape.certain and _needs_one(task.work)
    )
    if all(len(work.durations) == 1 for work in counts):
        return None
    paces = {work: work.solo_durations() for work in counts}
    prices = {pool: 1.0 for own in paces.values() for pool in own}
    best, best_prices = -1.0, prices
    for turn in range(min(_ROUNDS, 1 + _MOST_LOOKUPS // sum(map(len, paces.values())))):
        loads = dict.fromkeys(prices, 0)
        for work, own in paces.items():
            _, pool = min([(pace * prices[pool], pool) for pool, pace in own.items()])
            loads[pool] += counts[work] * own[pool]
        sizes = {pool: instance.places(pool) for pool in prices}
        bound = sum(prices[pool] * loads[pool] for pool in prices) / sum(
            prices[pool] * sizes[pool] for pool in prices
        )
        best, best_prices = (bound, prices) if bound > best else (best, best_prices)
        rate = 2 / (8 + turn)
        prices = {
            pool: price * exp(rate * min(1, loads[pool] / sizes[pool] / (bound or 1) - 1))
            for pool, price in prices.items()
        }
    whole = {
        pool: round(_TOP_PRICE * price / max(best_prices.values())) for pool, price in best_prices.items()
    }
    costs = {work: {pool: whole[pool] * pace for pool, pace in own.items()} for work, own in paces.items()}
    least = sum(count * min(costs[work].values()) for work, count in counts.items())
    return PricedWork(costs, least, sum(price * instance.places(pool) for pool, price in whole.items()))


def _needs_one(work: Work) -> bool:
    return (
        len(work.demands) == 1 == work.demands[0].count
        and work.demands[0].is_need
        and bool(work.demands[0].pools)
    )
