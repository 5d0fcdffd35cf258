"""When the sets and stocks that activities need have too little free."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from bpmsched.exporters.caps import capped_work
from bpmsched.exporters.usage import occupations, stock_levels
from bpmsched.exporters.waiting.chains import Wait
from bpmsched.exporters.waiting.periods import Periods, covered
from bpmsched.exporters.waiting.rules import periods_of, without_room
from bpmsched.model.calendars import Interval, outside
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.resources import ResourceSet
from bpmsched.model.time_off import time_off


class Cause(NamedTuple):
    kind: Literal["set", "stock", "shift", "plan", "changeover", "rest", "cap", "batch", "lag"]
    name: str = ""
    """That of a set, or the id of its member if it has only one."""


class Demand(NamedTuple):
    set: ResourceSet
    amount: int
    kind: Literal["works", "blocks", "takes"]

    @property
    def cause(self) -> Cause:
        name = self.set.members[0] if len(self.set.members) == 1 else self.set.id
        return Cause("stock" if self.kind == "takes" else "set", name)


@dataclass(frozen=True)
class Supply:
    """What there is for the activities with the same demands."""

    closed: Periods
    """When some set has too few members on shift."""
    demands: tuple[Demand, ...]
    causes: list[Cause]
    members: list[frozenset[str]]
    shortages: list[Periods]
    """For each demand, when it cannot be met although nothing is closed."""


class Supplies:
    def __init__(self, plan: Plan, problem: Problem, waits: Sequence[Wait]) -> None:
        self._plan, self._problem = plan, problem
        self._span = max((wait.entry.start + 1 for wait in waits), default=0)
        # Where each activity has a set of its own, only the time around its waits is worked out.
        windows: dict[int, tuple[Activity, int, int]] = {}
        for entry, activity, ready, _ in waits:
            _, start, end = windows.get(id(activity), (activity, ready, entry.start))
            windows[id(activity)] = (activity, min(start, ready), max(end, entry.start))
        self._demands = {key: _demands(activity) for key, (activity, _, _) in windows.items()}
        self._windows: dict[Demand, Interval] = {}
        for key, (_, start, end) in windows.items():
            for demand in self._demands[key]:
                known = self._windows.get(demand, (start, end))
                self._windows[demand] = (min(start, known[0]), max(end, known[1]))
        self._by_demands: dict[tuple[Demand, ...], Supply] = {}
        self._by_activity: dict[int, Supply] = {}
        self._closings: dict[object, Periods] = {}
        self._shortages: dict[Demand, list[Interval]] = {}
        self._unavailable: dict[str, Periods] = {}
        self.changeovers, self.rests = periods_of(plan.changeovers), periods_of(plan.rests)
        self.caps = capped_work(plan, problem)
        self._capped_shortages: dict[tuple[int, Demand, int, int], Periods] = {}

    def of(self, activity: Activity) -> Supply:
        if id(activity) not in self._by_activity:
            demands = self._demands[id(activity)]
            if demands not in self._by_demands:
                closed = self._closed(demands)
                self._by_demands[demands] = Supply(
                    closed,
                    demands,
                    [demand.cause for demand in demands],
                    [frozenset(demand.set.members) for demand in demands],
                    [self._shortage_while_open(demand, closed) for demand in demands],
                )
            self._by_activity[id(activity)] = self._by_demands[demands]
        return self._by_activity[id(activity)]

    def capped_shortage(self, cap: int, demand: Demand, work: int, closed: Periods) -> Periods:
        """When too few members are free and have room for so much work under the cap."""
        key = (cap, demand, work, id(closed))
        if key not in self._capped_shortages:
            members, window = demand.set.members, self._windows[demand]
            layers = [
                covered(
                    [self._occupied_or_off(name).meeting(*window), without_room(self.caps[cap], name, work)],
                    1,
                )
                for name in members
            ]
            short = covered(layers, max(1, len(members) - demand.amount + 1))
            self._capped_shortages[key] = self._while_open(short, demand, closed)
        return self._capped_shortages[key]

    def _closed(self, demands: Sequence[Demand]) -> Periods:
        working = [demand for demand in demands if demand.kind == "works"]
        rosters = tuple(
            (tuple(self.off[member] for member in demand.set.members), demand.amount) for demand in working
        )
        if rosters not in self._closings:
            closings = [
                covered((off.intervals for off in roster), max(1, len(roster) - amount + 1))
                for roster, amount in rosters
            ]
            self._closings[rosters] = Periods(covered(closings, 1))
        return self._closings[rosters]

    def _shortage_while_open(self, demand: Demand, closed: Periods) -> Periods:
        if demand not in self._shortages:
            self._shortages[demand] = self._shortage(demand)
        return self._while_open(self._shortages[demand], demand, closed)

    def _while_open(self, shortage: list[Interval], demand: Demand, closed: Periods) -> Periods:
        if not closed.intervals:
            return Periods(shortage)
        start, end = self._windows[demand]
        return Periods(covered([shortage, outside(closed.meeting(start, end), end)], 2))

    def _shortage(self, demand: Demand) -> list[Interval]:
        members = demand.set.members
        if demand.kind == "takes":
            return covered((self._low(member, demand.amount) for member in members), len(members))
        lacking = self._occupied_or_off if demand.kind == "works" else self.occupied.__getitem__
        layers = (lacking(member).meeting(*self._windows[demand]) for member in members)
        return covered(layers, max(1, len(members) - demand.amount + 1))

    def _occupied_or_off(self, name: str) -> Periods:
        if not self.off[name].intervals:
            return self.occupied[name]
        if name not in self._unavailable:
            self._unavailable[name] = Periods(
                covered([self.occupied[name].intervals, self.off[name].intervals], 1)
            )
        return self._unavailable[name]

    def _low(self, stock: str, amount: int) -> list[Interval]:
        levels = self._levels[stock]
        ends = [*(time for time, _ in levels[1:]), self._span]
        return [
            (start, end)
            for (start, level), end in zip(levels, ends, strict=True)
            if level < amount and start < end
        ]

    @cached_property
    def _levels(self) -> dict[str, list[tuple[int, int]]]:
        return stock_levels(self._plan, self._problem)

    @cached_property
    def occupied(self) -> dict[str, Periods]:
        """When each resource works, changes over, rests or is held."""
        busy = occupations(self._plan, self._problem)
        for name, rests in self.rests.items():
            busy[name] += rests.intervals
        found = {name: Periods(covered([own], 1)) for name, own in busy.items()}
        return defaultdict(lambda: Periods(()), found)

    @cached_property
    def off(self) -> dict[str, Periods]:
        """Resources with the same time off share one object."""
        off = time_off(self._problem, self._plan.makespan or self._span)
        distinct = {id(gaps): gaps for gaps in off.values()}
        shared = {key: Periods(gaps) for key, gaps in distinct.items()}
        return defaultdict(lambda: Periods(()), {name: shared[id(gaps)] for name, gaps in off.items()})


def _demands(activity: Activity) -> tuple[Demand, ...]:
    amounts: dict[Demand, int] = defaultdict(int)
    for need in activity.needs:
        amounts[Demand(need.set, 0, "works" if need.works else "blocks")] += need.count
    for change in activity.stock_changes:
        if change.amount < 0:
            amounts[Demand(change.set, 0, "takes")] -= change.amount
    return tuple(demand._replace(amount=amount) for demand, amount in amounts.items() if amount)
