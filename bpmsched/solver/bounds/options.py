"""Bounds that hold whichever options are taken, found by giving each pool and each budget a price.

Even if every step takes the option that is cheapest at those prices, the pools' time and the budgets must
be worth as much. Raising the price of whatever is then overdrawn makes such a bound tight.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from math import ceil, exp
from typing import NamedTuple

from bpmsched.solver.instance.budgets import budgets_of, spread_of
from bpmsched.solver.instance.tasks import Instance, Work
from bpmsched.solver.instance.timetable import NEVER

_ROUNDS = 120
_MOST_LOOKUPS = 150_000
# Far more than the sums in floating point can be off by.
_MARGIN = 1e-9


class _Way(NamedTuple):
    cost: float
    loads: list[tuple[tuple[int, ...], int]]
    """For each need, the pools that can fill it and the time that it takes of them."""
    uses: list[int]
    """By budget."""


def makespan_by_options(instance: Instance) -> int:
    """`NEVER` if no choice of options keeps the budgets."""

    def loads(work: Work) -> list[tuple[tuple[int, ...], int]]:
        needs = (demand for demand in work.demands if demand.is_need and demand.pools and not work.is_claim)
        return [(need.pools, need.count * work.durations[0]) for need in needs]

    return _bound(instance, lambda _: 0, loads)


def cost_by_options(instance: Instance, least_cost: Callable[[Work], float]) -> int:
    """Of the steps that every run has."""
    return _bound(instance, least_cost, lambda _: [])


def _bound(
    instance: Instance,
    cost: Callable[[Work], float],
    loads: Callable[[Work], list[tuple[tuple[int, ...], int]]],
) -> int:
    budgets = budgets_of(instance)
    steps = [
        (
            count,
            [_Way(cost(work), loads(work), [each.uses.get(work, 0) for each in budgets]) for work in works],
        )
        for works, count in instance.certain_works.items()
    ]
    # A step that only some runs have may give more than it takes.
    optional = Counter(task.work for task in instance.tasks if not task.shape.step_is_certain)
    levels = [
        each.level - sum(count * min(0, each.uses.get(work, 0)) for work, count in optional.items())
        for each in budgets
    ]
    spreads = [spread_of(instance, each) for each in budgets]
    places = {
        pool: instance.places(pool)
        for _, ways in steps
        for way in ways
        for pools, _ in way.loads
        for pool in pools
    }
    lookups = sum(
        1 + len(budgets) + sum(len(pools) for pools, _ in way.loads) for _, ways in steps for way in ways
    )
    pool_prices = dict.fromkeys(places, 1.0)
    stock_prices = [0.0] * len(budgets)
    best = 0.0
    for turn in range(min(_ROUNDS, _MOST_LOOKUPS // (1 + lookups))):
        supply = sum(price * places[pool] for pool, price in pool_prices.items())
        pool_prices = {pool: price / supply for pool, price in pool_prices.items()}
        worth, times, used = _cheapest(steps, pool_prices, stock_prices)
        available = _worth(stock_prices, levels)
        least_used = sum(count * min(_worth(stock_prices, way.uses) for way in ways) for count, ways in steps)
        margin = _MARGIN * (1 + abs(worth) + abs(available) + _worth(stock_prices, spreads))
        if least_used > available + margin:
            return NEVER
        best = max(best, worth - available - margin)
        rate = 4 / (4 + turn)
        spans = {pool: times[pool] / places[pool] for pool in places}
        longest = max(spans.values(), default=0) or 1
        pool_prices = {
            pool: price * exp(rate * (spans[pool] / longest - 1)) for pool, price in pool_prices.items()
        }
        lacks = [(use - level) / spread for use, level, spread in zip(used, levels, spreads, strict=True)]
        worst = max([0.05, *lacks])
        stock_prices = [
            (price or 0.3 * (1 + worth) / spread) * exp(rate * max(-1, lack / worst))
            for price, lack, spread in zip(stock_prices, lacks, spreads, strict=True)
        ]
    return ceil(best)


def _worth(prices: Sequence[float], amounts: Sequence[int]) -> float:
    return sum(price * amount for price, amount in zip(prices, amounts, strict=True))


def _cheapest(
    steps: list[tuple[int, list[_Way]]], pool_prices: dict[int, float], stock_prices: list[float]
) -> tuple[float, Counter[int], list[int]]:
    """What the cheapest ways are worth, the time that they take of each pool, and their use of budgets."""

    def worth_of(way: _Way) -> float:
        work = sum(time * min(map(pool_prices.__getitem__, pools)) for pools, time in way.loads)
        return way.cost + work + _worth(stock_prices, way.uses)

    worth, times, used = 0.0, Counter[int](), [0] * len(stock_prices)
    for count, ways in steps:
        way = min(ways, key=worth_of)
        worth += count * worth_of(way)
        for pools, time in way.loads:
            times[min(pools, key=pool_prices.__getitem__)] += count * time
        used = [total + count * use for total, use in zip(used, way.uses, strict=True)]
    return worth, times, used
