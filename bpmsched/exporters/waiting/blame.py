"""Shares the time that an activity waits among its causes.

The shifts are to blame up to the time at which it could have started with every resource free. The rest,
its nights included, is shared among the sets that it needs, by how long each had too few members free.
Of a set's share, its changeovers and rests get the part that they have in its busy time, but no more
than they last. While there are members free, the time goes to their cap if it leaves them no room, or to
a batch that is not yet full.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from bpmsched.exporters.waiting.chains import Wait
from bpmsched.exporters.waiting.periods import Periods, covered
from bpmsched.exporters.waiting.rules import filling_times
from bpmsched.exporters.waiting.supplies import Cause, Supplies, Supply
from bpmsched.model.calendars import Interval
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem

OFF_SHIFT = Cause("shift")
NO_SHORTAGE = Cause("plan")
"""All that it needs is free. A rule or an objective holds it back."""
TIED = Cause("lag")
"""All that it needs is free, but the work that must follow it soon could not."""


class Blame:
    def __init__(self, plan: Plan, problem: Problem, waits: Sequence[Wait]) -> None:
        self._supplies = supplies = Supplies(plan, problem, waits)
        self._changeovers, self._rests, self._caps = supplies.changeovers, supplies.rests, supplies.caps
        self._filling = filling_times(plan, problem)

    def causes(self, wait: Wait) -> Iterator[tuple[Cause, int]]:
        entry, supply = wait.entry, self._supplies.of(wait.activity)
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
        open_time = rest - supply.closed.within(possible, entry.start)
        if wait.is_tied and sum(claims) < open_time:
            causes, claims = [*causes, TIED], [*claims, open_time - sum(claims)]
        if 2 * sum(claims) < open_time:
            # Others were free, so it waited for the very ones that it got: they are faster, or bound to it.
            for name in (*entry.resources, *entry.held):
                busy = self._supplies.occupied[name].within(possible, entry.start)
                for nth, members in enumerate(supply.members):
                    if name in members:
                        claims[nth] = max(claims[nth], busy)
        total = sum(claims)
        if not total:
            away = any(self._supplies.off[name].within(possible, entry.start) for name in entry.resources)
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

    def _paused_for_rests(self, entry: Entry, supply: Supply) -> Iterator[tuple[Cause, int]]:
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
        busy = sum(self._supplies.occupied[name].within(*window) for name in members)
        parts = {Cause("changeover", cause.name): self._changeovers, Cause("rest", cause.name): self._rests}
        for part, periods in parts.items():
            if time := min(busy, sum(periods[name].within(*window) for name in members if name in periods)):
                # A lunch of half an hour is not to blame for the night that happens to follow.
                own = min(time, share * time // busy)
                share, busy = share - own, busy - time
                yield part, own
        yield cause, share

    def _idle_claims(self, wait: Wait, supply: Supply, since: int) -> dict[Cause, int]:
        """How long caps and its batch keep it waiting while enough members are free."""
        entry, demands = wait.entry, supply.demands
        found: dict[Cause, int] = {}
        for demand, shortage in zip(demands, supply.shortages, strict=True):
            if demand.kind != "works" or not entry.worked:
                continue
            for number, capped in enumerate(self._caps):
                # The period in which it starts evidently had room for it.
                until = capped.edges[bisect_right(capped.edges, entry.start) - 1]
                if since < until and not capped.worked.keys().isdisjoint(demand.set.members):
                    short = self._supplies.capped_shortage(number, demand, entry.worked, supply.closed)
                    time = short.within(since, until) - shortage.within(since, until)
                    cause = Cause("cap", demand.cause.name)
                    found[cause] = max(time, found.get(cause, 0))
        resource, full = self._filling.get(id(entry), ("", 0))
        if since < full:
            blocked = sum(each.within(since, full) for each in (supply.closed, *supply.shortages))
            name = next((each.cause.name for each in demands if resource in each.set.members), resource)
            found[Cause("batch", name)] = max(0, full - since - blocked - sum(found.values()))
        return found
