"""Finds when a task fits among the bookings so far, and with whom."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from bpmsched.solver.greedy.profile import Profile
from bpmsched.solver.instance.tasks import Allocation, Demand, Pool, Work
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.instance.working import first_run, timetable_of

_MOST_DURATIONS = 6
_MOST_TRIES = 2000


class Slot(NamedTuple):
    start: int
    end: int
    allocation: Allocation


class SlotFinder:
    def __init__(self, pools: Sequence[Pool]) -> None:
        self.pools = pools
        self.profiles = [Profile(pool.capacity) for pool in pools]

    def find(self, work: Work, candidates: list[list[int]], start_from: int, end_from: int) -> Slot | None:
        """The slot that ends first. `candidates` has the pools of each demand, the preferred first."""
        best = None
        durations = work.durations
        if len(durations) > _MOST_DURATIONS:
            durations = (*durations[: -1 : len(durations) // _MOST_DURATIONS], durations[-1])
        for duration in durations:
            if best and start_from + duration >= best.end:
                break
            able = candidates if len(durations) == 1 else _fast_enough(work, candidates, duration)
            slot = self._first(
                work, able, max(start_from, 0 if work.pausable else end_from - duration), duration, end_from
            )
            if slot and (best is None or slot.end < best.end):
                best = slot
        return best

    def _first(
        self, work: Work, candidates: list[list[int]], time: int, duration: int, end_from: int
    ) -> Slot | None:
        # For each demand: from when each unit that it could get is free, as last computed.
        offers = [
            [[-1, pool, nth] for pool in pools for nth in self._amounts(demand, pool)]
            for demand, pools in zip(work.demands, candidates, strict=True)
        ]
        if any(len(units) < demand.count for demand, units in zip(work.demands, offers, strict=True)):
            return None
        for _ in range(_MOST_TRIES):
            asked = time
            for demand, units in zip(work.demands, offers, strict=True):
                time = self._enough_from(work, demand, units, time, duration)
            if time >= NEVER:
                return None
            if time > asked and len(offers) > 1:
                continue
            free = [[pool for since, pool, _ in units if since <= time] for units in offers]
            allocation = (
                self._match(work, free, time, duration)
                if len(offers) > 1
                else tuple(tuple(pools[: work.demands[0].count]) for pools in free)
            )
            if allocation is not None and (actual := work.duration(allocation)) <= duration:
                timetable = timetable_of(self.pools, work, allocation) if work.pausable else None
                start, end = first_run(timetable, work.pausable, actual, time, end_from)
                if time < start < NEVER:
                    time = start
                    continue
                if start == time and (
                    end - start == actual or self._stays_free(work, Slot(start, end, allocation))
                ):
                    return Slot(start, end, allocation)
            time = self._next_chance(offers, time)
        return None

    def _stays_free(self, work: Work, slot: Slot) -> bool:
        """A paused task keeps its resources for longer than it works."""
        needs = (pools for demand, pools in zip(work.demands, slot.allocation, strict=True) if demand.is_need)
        counts = Counter(pool for pools in needs for pool in pools)
        return all(
            self.profiles[pool].fit(slot.start, slot.end - slot.start, count) == slot.start
            for pool, count in counts.items()
        )

    def _amounts(self, demand: Demand, pool: int) -> Sequence[int]:
        if demand.change is not None:
            return (-demand.change,)
        return range(1, min(demand.count, self.pools[pool].capacity) + 1)

    def _enough_from(
        self, work: Work, demand: Demand, units: list[list[int]], time: int, duration: int
    ) -> int:
        """The first time from `time` on at which the demand, taken alone, can be met."""
        while demand.count and time < NEVER:
            found = 0
            for unit in units:
                if unit[0] < time:
                    unit[0] = self._free_from(work, demand, unit[1], unit[2], time, duration)
                found += unit[0] == time
            if found >= demand.count:
                break
            time = sorted([unit[0] for unit in units])[demand.count - 1]
        return time

    def _free_from(self, work: Work, demand: Demand, pool: int, amount: int, time: int, duration: int) -> int:
        profile = self.profiles[pool]
        if demand.change is not None:
            return profile.free_for_good(time, amount) if amount > 0 else time
        timetable = self.pools[pool].timetable if demand.works and work.past is None else None
        if demand.until is not None:
            # When the hold will end is not known yet, so it must come after all other bookings.
            return first_run(timetable, work.pausable, duration, profile.free_for_good(time, amount), 0)[0]
        while duration and time < NEVER:
            start, end = first_run(timetable, work.pausable, duration, time, 0)
            if start >= NEVER or (time := profile.fit(start, end - start, amount)) == start:
                return start
        return time

    def _next_chance(self, offers: list[list[list[int]]], time: int) -> int:
        return min(
            since if since > time else self.profiles[pool].next_change(time)
            for units in offers
            for since, pool, _ in units
        )

    def _match(self, work: Work, free: list[list[int]], time: int, duration: int) -> Allocation | None:
        """Fills every demand from its free pools, moving earlier picks aside where they are in the way."""
        picks: list[list[int]] = [[] for _ in free]
        users: dict[int, list[int]] = {}

        def fits(pool: int, numbers: list[int]) -> bool:
            demands = [work.demands[number] for number in numbers]
            if self.pools[pool].is_stock:
                taken = -sum(min(demand.change or 0, 0) for demand in demands)
                return self.profiles[pool].free_for_good(time, taken) == time
            held = sum(demand.until is not None for demand in demands)
            return (
                len(numbers) <= self.pools[pool].capacity
                and (not held or self.profiles[pool].free_for_good(time, held) == time)
                and (not duration or self.profiles[pool].fit(time, duration, len(numbers)) == time)
            )

        def assign(number: int, seen: set[int]) -> bool:
            for pool in free[number]:
                if pool not in users or fits(pool, [*users[pool], number]):
                    users.setdefault(pool, []).append(number)
                    picks[number].append(pool)
                    return True
            for pool in free[number]:
                if pool in seen:
                    continue
                seen.add(pool)
                for other in dict.fromkeys(users[pool]):
                    rest = users[pool].copy()
                    rest.remove(other)
                    if other != number and fits(pool, [*rest, number]) and assign(other, seen):
                        users[pool].remove(other)
                        picks[other].remove(pool)
                        users[pool].append(number)
                        picks[number].append(pool)
                        return True
            return False

        for number, demand in enumerate(work.demands):
            if not all(assign(number, set()) for _ in range(demand.count)):
                return None
        return tuple(map(tuple, picks))

    def bookings(self, work: Work, slot: Slot) -> list[tuple[int, int, int, int]]:
        """Pool, start, end and amount of all that the slot uses. Holds are booked for good."""
        found = []
        for demand, pools in zip(work.demands, slot.allocation, strict=True):
            if demand.change is not None:
                found.append((pools[0], slot.start if demand.change < 0 else slot.end, NEVER, -demand.change))
            else:
                end = slot.end if demand.until is None else NEVER
                counts = Counter(pools).items() if len(pools) > 1 else [(pool, 1) for pool in pools]
                found.extend((pool, slot.start, end, count) for pool, count in counts)
        return found


def _fast_enough(work: Work, candidates: list[list[int]], duration: int) -> list[list[int]]:
    slow_ones_count = work.activity.aggregate == "max"
    return [
        [pool for pool in pools if demand.paces[pool] <= duration]
        if demand.paces and slow_ones_count
        else sorted(pools, key=lambda pool: demand.paces.get(pool, 0))
        for demand, pools in zip(work.demands, candidates, strict=True)
    ]
