"""Shares the time that an activity waits among its causes.

The shifts are to blame up to the time at which it could have started with every resource free. The rest,
its nights included, is shared among the sets that it needs, by how long each had too few members free.
Of a set's share, its changeovers and rests get the part that they have in its busy time. While there are
members free, the time goes to their cap if it leaves them no room, or to a batch that is not yet full.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from bpmsched.exporters.caps import capped_work
from bpmsched.exporters.usage import occupations, stock_levels
from bpmsched.exporters.waiting.chains import Wait
from bpmsched.exporters.waiting.periods import Periods, covered
from bpmsched.exporters.waiting.rules import filling_times, periods_of, without_room
from bpmsched.model.calendars import Interval, outside
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.resources import ResourceSet
from bpmsched.model.time_off import time_off


class Cause(NamedTuple):
    kind: Literal["set", "stock", "shift", "plan", "changeover", "rest", "cap", "batch"]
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
        self._changeovers, self._rests = periods_of(plan.changeovers), periods_of(plan.rests)
        self._caps, self._filling = capped_work(plan, problem), filling_times(plan, problem)
        self._capped_shortages: dict[tuple[int, _Demand, int, int], Periods] = {}

    def causes(self, wait: Wait) -> Iterator[tuple[Cause, int]]:
        entry, supply = wait.entry, self._supply(wait.activity)
        possible = wait.ready
        if supply.closed.intervals and (worked := entry.worked):
            possible = supply.closed.first_gap(
                wait.ready, 1 if wait.activity.pausable else worked, entry.start
            )
        pauses = entry.end - entry.start - entry.worked if entry.stretches else 0
        if pauses and self._rests:
            for cause, time in self._paused_for_rests(entry, supply):
                pauses -= time
                yield cause, time
        yield OFF_SHIFT, possible - wait.ready + pauses
        rest = entry.start - possible
        if not rest:
            return
        claims = [shortage.within(possible, entry.start) for shortage in supply.shortages]
        causes = supply.causes
        if self._caps or self._filling:
            further = self._idle_claims(wait, supply, possible)
            causes, claims = [*causes, *further], [*claims, *further.values()]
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
        for nth, (cause, claim) in enumerate(zip(causes, claims, strict=True)):
            if claim:
                share = rest * claim // total
                rest, total = rest - share, total - claim
                if cause.kind == "set" and (self._changeovers or self._rests):
                    yield from self._by_doing(cause, share, supply.members[nth], (possible, entry.start))
                else:
                    yield cause, share

    def _paused_for_rests(self, entry: Entry, supply: _Supply) -> Iterator[tuple[Cause, int]]:
        """Where several of its team rest at once, that time counts for the first need."""
        rests: list[Sequence[Interval]] = []
        counted = 0
        for cause, members in zip(supply.causes, supply.members, strict=True):
            for name in members.intersection(entry.resources, self._rests):
                rests.append(self._rests[name].meeting(entry.start, entry.end))
            resting = Periods(covered(rests, 1))
            time = resting.within(entry.start, entry.end) - sum(resting.within(*e) for e in entry.working)
            yield Cause("rest", cause.name), time - counted
            counted = time

    def _by_doing(
        self, cause: Cause, share: int, members: frozenset[str], window: Interval
    ) -> Iterator[tuple[Cause, int]]:
        """Splits the share of a set by what its members do in the meantime."""
        busy = sum(self._occupied[name].within(*window) for name in members)
        parts = {Cause("changeover", cause.name): self._changeovers, Cause("rest", cause.name): self._rests}
        for part, periods in parts.items():
            if time := min(busy, sum(periods[name].within(*window) for name in members if name in periods)):
                own = share * time // busy
                share, busy = share - own, busy - time
                yield part, own
        yield cause, share

    def _idle_claims(self, wait: Wait, supply: _Supply, since: int) -> dict[Cause, int]:
        """How long caps and its batch keep it waiting while enough members are free."""
        entry, demands = wait.entry, self._demands[id(wait.activity)]
        found: dict[Cause, int] = {}
        for demand, shortage in zip(demands, supply.shortages, strict=True):
            for number, capped in enumerate(self._caps if demand.kind == "works" and entry.worked else ()):
                # The period in which it starts evidently had room for it.
                until = capped.edges[bisect_right(capped.edges, entry.start) - 1]
                if since < until and not capped.worked.keys().isdisjoint(demand.set.members):
                    short = self._capped_shortage(number, demand, entry.worked, supply.closed)
                    time = short.within(since, until) - shortage.within(since, until)
                    cause = Cause("cap", demand.cause.name)
                    found[cause] = max(time, found.get(cause, 0))
        resource, full = self._filling.get(id(entry), ("", 0))
        if since < full:
            blocked = sum(each.within(since, full) for each in (supply.closed, *supply.shortages))
            name = next((each.cause.name for each in demands if resource in each.set.members), resource)
            found[Cause("batch", name)] = max(0, full - since - blocked - sum(found.values()))
        return found

    def _capped_shortage(self, cap: int, demand: _Demand, work: int, closed: Periods) -> Periods:
        """When too few members are free and have room for so much work under the cap."""
        key = (cap, demand, work, id(closed))
        if key not in self._capped_shortages:
            members, window = demand.set.members, self._windows[demand]
            layers = [
                covered(
                    [self._occupied_or_off(name).meeting(*window), without_room(self._caps[cap], name, work)],
                    1,
                )
                for name in members
            ]
            short = covered(layers, max(1, len(members) - demand.amount + 1))
            self._capped_shortages[key] = self._while_open(short, demand, closed)
        return self._capped_shortages[key]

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
        return self._while_open(self._shortages[demand], demand, closed)

    def _while_open(self, shortage: list[Interval], demand: _Demand, closed: Periods) -> Periods:
        if not closed.intervals:
            return Periods(shortage)
        start, end = self._windows[demand]
        return Periods(covered([shortage, outside(closed.meeting(start, end), end)], 2))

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
        busy = occupations(self._plan, self._problem)
        for name, rests in self._rests.items():
            busy[name] += rests.intervals
        found = {name: Periods(covered([own], 1)) for name, own in busy.items()}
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
