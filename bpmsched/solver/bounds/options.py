"""Bounds that hold whichever options are taken, found by giving each pool and each budget a price.

Even if every step takes the option that is cheapest at those prices, the pools' time and the budgets must
be worth as much. Raising the price of whatever is then overdrawn makes such a bound tight.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from math import ceil, exp, sqrt
from typing import NamedTuple

from bpmsched.solver.instance.budgets import budgets_of, spread_of
from bpmsched.solver.instance.tasks import Instance, Work
from bpmsched.solver.instance.timetable import NEVER

_ROUNDS = 100
_MOST_LOOKUPS = 150_000
# Far more than the sums in floating point can be off by.
_MARGIN = 1e-9

Loads = list[tuple[tuple[int, ...], int]]
"""For each need, the pools that can fill it and the time that it takes of them."""


class _Way(NamedTuple):
    cost: float
    loads: Loads
    uses: list[int]
    """By budget."""


def makespan_by_options(instance: Instance) -> int:
    """`NEVER` if no choice of options keeps the budgets."""
    return _Relaxation(instance, lambda _: 0, _loads).bound()


def cost_by_options(instance: Instance, least_cost: Callable[[Work], float]) -> int:
    """A lower bound on the cost of the steps that every run has."""
    return _Relaxation(instance, least_cost, lambda _: []).bound()


def _loads(work: Work) -> Loads:
    needs = (demand for demand in work.demands if demand.is_need and demand.pools and not work.is_claim)
    return [(need.pools, need.count * work.durations[0]) for need in needs]


class _Prices:
    """Each moves with what it lacks, in steps that shrink as the lacks add up."""

    def __init__(self, values: list[float]) -> None:
        self.values = values
        self._squares = 1e-12

    def adjust(self, lacks: Sequence[float]) -> None:
        self._squares += max([0, *lacks]) ** 2 + min([0, *lacks]) ** 2
        rate = 1 / sqrt(self._squares)
        self.values = [price * exp(rate * lack) for price, lack in zip(self.values, lacks, strict=True)]

    def worth(self, amounts: Sequence[float]) -> float:
        return sum([price * amount for price, amount in zip(self.values, amounts, strict=True)])


class _Relaxation:
    def __init__(
        self, instance: Instance, cost: Callable[[Work], float], loads: Callable[[Work], Loads]
    ) -> None:
        budgets = budgets_of(instance)

        def way_of(work: Work) -> _Way:
            return _Way(cost(work), loads(work), [each.uses.get(work, 0) for each in budgets])

        self._steps = [(count, list(map(way_of, works))) for works, count in instance.certain_works.items()]
        # A step that only some runs have may give more than it takes.
        optional = Counter(task.work for task in instance.tasks if not task.shape.step_is_certain)
        self._levels = [
            each.level - sum(count * min(0, each.uses.get(work, 0)) for work, count in optional.items())
            for each in budgets
        ]
        self._spreads = [spread_of(instance, each) for each in budgets]
        self._places = [instance.places(pool) or 1 for pool in range(len(instance.pools))]
        needed = {pool for _, ways in self._steps for way in ways for pools, _ in way.loads for pool in pools}
        self._pools = _Prices([(pool in needed) / places for pool, places in enumerate(self._places)])
        self._stocks = _Prices([0.0] * len(budgets))

    def bound(self) -> int:
        ways = [way for _, own in self._steps for way in own]
        lookups = sum(1 + len(way.uses) + sum(len(pools) for pools, _ in way.loads) for way in ways)
        pools, stocks, best = self._pools, self._stocks, 0.0
        for turn in range(min(_ROUNDS, _MOST_LOOKUPS // (1 + lookups))):
            supply = pools.worth(self._places) or 1
            pools.values = [price / supply for price in pools.values]
            worth, times, used = self._cheapest()
            available = stocks.worth(self._levels)
            margin = _MARGIN * (1 + abs(worth) + abs(available) + stocks.worth(self._spreads))
            if stocks.worth(used) > available and self._least_worth_used() > available + margin:
                return NEVER
            best = max(best, worth - available - margin)
            mean = pools.worth(times)
            spans = zip(times, self._places, pools.values, strict=True)
            pools.adjust([time / places - mean if price else 0 for time, places, price in spans])
            if turn == 0:
                stocks.values = [0.3 * (1 + worth) / spread for spread in self._spreads]
            else:
                columns = zip(used, self._levels, self._spreads, strict=True)
                stocks.adjust([(use - level) / spread for use, level, spread in columns])
        return ceil(best)

    def _least_worth_used(self) -> float:
        return sum(count * min(self._stocks.worth(way.uses) for way in ways) for count, ways in self._steps)

    def _cheapest(self) -> tuple[float, list[int], list[int]]:
        """The worth of the cheapest ways, the time that they take of each pool, and their use of budgets."""
        price_of = self._pools.values.__getitem__

        def worth_of(way: _Way) -> float:
            work = sum([time * min(map(price_of, pools)) for pools, time in way.loads])
            return way.cost + work + self._stocks.worth(way.uses)

        worth, times, used = 0.0, [0] * len(self._places), [0] * len(self._levels)
        for count, ways in self._steps:
            way = min(ways, key=worth_of)
            worth += count * worth_of(way)
            for pools, time in way.loads:
                times[min(pools, key=price_of)] += count * time
            used = [total + count * use for total, use in zip(used, way.uses, strict=True)]
        return worth, times, used
