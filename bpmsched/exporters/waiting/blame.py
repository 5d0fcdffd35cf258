"""Shares the time that an activity waits among its causes.

The shifts are to blame up to the time at which it could have started with every resource free. The rest,
its nights included, is shared among the sets that it needs, by how long each had too few members free.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from bpmsched.exporters.usage import occupations, stock_levels
from bpmsched.exporters.waiting.chains import Wait
from bpmsched.exporters.waiting.periods import Periods, covered
from bpmsched.model.calendars import Interval, outside
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.resources import ResourceSet
from bpmsched.model.time_off import time_off


class Cause(NamedTuple):
    kind: Literal["set", "stock", "shift", "plan"]
    name: str = ""
    """That of a set, or the id of its member if it has only one."""


OFF_SHIFT = Cause("shift")
NO_SHORTAGE = Cause("plan")
"""All that it needs is free. A rule or an objective holds it back."""


class _Demand(NamedTuple):
    set: ResourceSet
    amount: int
    kind: Literal["works", "blocks", "takes"]

    @property
    def cause(self) -> Cause:
        name = self.set.members[0] if len(self.set.members) == 1 else self.set.id
        return Cause("stock" if self.kind == "takes" else "set", name)


@dataclass(frozen=True)
class _Supply:
    """What there is for the activities with the same demands."""

    closed: Periods
    """When some set has too few members on shift."""
    causes: list[Cause]
    members: list[frozenset[str]]
    shortages: list[Periods]
    """For each demand, when it cannot be met although nothing is closed."""


class Blame:
    def __init__(self, plan: Plan, problem: Problem, waits: Sequence[Wait]) -> None:
        self._plan, self._problem = plan, problem
        self._span = max((wait.entry.start + 1 for wait in waits), default=0)
        # Where each activity has a set of its own, only the time around its waits is worked out.
        windows: dict[int, tuple[Activity, int, int]] = {}
        for entry, activity, ready in waits:
            _, start, end = windows.get(id(activity), (activity, ready, entry.start))
            windows[id(activity)] = (activity, min(start, ready), max(end, entry.start))
        self._demands = {key: _demands(activity) for key, (activity, _, _) in windows.items()}
        self._windows: dict[_Demand, Interval] = {}
        for key, (_, start, end) in windows.items():
            for demand in self._demands[key]:
                known = self._windows.get(demand, (start, end))
                self._windows[demand] = (min(start, known[0]), max(end, known[1]))
        self._by_demands: dict[tuple[_Demand, ...], _Supply] = {}
        self._by_activity: dict[int, _Supply] = {}
        self._closings: dict[object, Periods] = {}
        self._shortages: dict[_Demand, list[Interval]] = {}
        self._unavailable: dict[str, Periods] = {}

    def causes(self, wait: Wait) -> Iterator[tuple[Cause, int]]:
        entry, supply = wait.entry, self._supply(wait.activity)
        possible = wait.ready
        if supply.closed.intervals and (worked := entry.worked):
            possible = supply.closed.first_gap(
                wait.ready, 1 if wait.activity.pausable else worked, entry.start
            )
        pauses = entry.end - entry.start - entry.worked if entry.stretches else 0
        yield OFF_SHIFT, possible - wait.ready + pauses
        rest = entry.start - possible
        if not rest:
            return
        claims = [shortage.within(possible, entry.start) for shortage in supply.shortages]
        if 2 * sum(claims) < rest - supply.closed.within(possible, entry.start):
            # Others were free, so it waited for the very ones that it got: they are faster, or bound to it.
            for name in (*entry.resources, *entry.held):
                busy = self._occupied[name].within(possible, entry.start)
                for nth, members in enumerate(supply.members):
                    if name in members:
                        claims[nth] = max(claims[nth], busy)
        total = sum(claims)
        if not total:
            away = any(self._off[name].within(possible, entry.start) for name in entry.resources)
            yield OFF_SHIFT if away else NO_SHORTAGE, rest
            return
        for cause, claim in zip(supply.causes, claims, strict=True):
            if claim:
                share = rest * claim // total
                rest, total = rest - share, total - claim
                yield cause, share

    def _supply(self, activity: Activity) -> _Supply:
        if id(activity) not in self._by_activity:
            demands = self._demands[id(activity)]
            if demands not in self._by_demands:
                closed = self._closed(demands)
                self._by_demands[demands] = _Supply(
                    closed,
                    [demand.cause for demand in demands],
                    [frozenset(demand.set.members) for demand in demands],
                    [self._shortage_while_open(demand, closed) for demand in demands],
                )
            self._by_activity[id(activity)] = self._by_demands[demands]
        return self._by_activity[id(activity)]

    def _closed(self, demands: Sequence[_Demand]) -> Periods:
        working = [demand for demand in demands if demand.kind == "works"]
        rosters = tuple(
            (tuple(self._off[member] for member in demand.set.members), demand.amount) for demand in working
        )
        if rosters not in self._closings:
            closings = [
                covered((off.intervals for off in roster), max(1, len(roster) - amount + 1))
                for roster, amount in rosters
            ]
            self._closings[rosters] = Periods(covered(closings, 1))
        return self._closings[rosters]

    def _shortage_while_open(self, demand: _Demand, closed: Periods) -> Periods:
        if demand not in self._shortages:
            self._shortages[demand] = self._shortage(demand)
        if not closed.intervals:
            return Periods(self._shortages[demand])
        start, end = self._windows[demand]
        return Periods(covered([self._shortages[demand], outside(closed.meeting(start, end), end)], 2))

    def _shortage(self, demand: _Demand) -> list[Interval]:
        members = demand.set.members
        if demand.kind == "takes":
            return covered((self._low(member, demand.amount) for member in members), len(members))
        lacking = self._occupied_or_off if demand.kind == "works" else self._occupied.__getitem__
        layers = (lacking(member).meeting(*self._windows[demand]) for member in members)
        return covered(layers, max(1, len(members) - demand.amount + 1))

    def _occupied_or_off(self, name: str) -> Periods:
        if not self._off[name].intervals:
            return self._occupied[name]
        if name not in self._unavailable:
            self._unavailable[name] = Periods(
                covered([self._occupied[name].intervals, self._off[name].intervals], 1)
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
    def _occupied(self) -> dict[str, Periods]:
        found = {name: Periods(covered([own], 1)) for name, own in occupations(self._plan).items()}
        return defaultdict(lambda: Periods(()), found)

    @cached_property
    def _off(self) -> dict[str, Periods]:
        """Resources with the same time off share one object."""
        off = time_off(self._problem, self._plan.makespan or self._span)
        distinct = {id(gaps): gaps for gaps in off.values()}
        shared = {key: Periods(gaps) for key, gaps in distinct.items()}
        return defaultdict(lambda: Periods(()), {name: shared[id(gaps)] for name, gaps in off.items()})


def _demands(activity: Activity) -> tuple[_Demand, ...]:
    amounts: dict[_Demand, int] = defaultdict(int)
    for need in activity.needs:
        amounts[_Demand(need.set, 0, "works" if need.works else "blocks")] += need.count
    for change in activity.stock_changes:
        if change.amount < 0:
            amounts[_Demand(change.set, 0, "takes")] -= change.amount
    return tuple(demand._replace(amount=amount) for demand, amount in amounts.items() if amount)
