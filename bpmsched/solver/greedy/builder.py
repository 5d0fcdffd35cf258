"""A serial schedule generator that respects every rule, and can take a failed attempt back."""

from collections.abc import Callable, Iterable, Sequence
from heapq import heapify, heappop, heappush

from bpmsched.solver.greedy.duties import DutyLedger
from bpmsched.solver.greedy.leanings import shortlist
from bpmsched.solver.greedy.slots import SlotFinder
from bpmsched.solver.instance.schedule import ABSENT, Schedule
from bpmsched.solver.instance.tasks import Instance, Task, Work
from bpmsched.solver.instance.timetable import NEVER

Booking = tuple[int, int, int, int]
Preference = Callable[[int], float]
"""Ranks the pools that are free equally early: the lowest is taken."""


class Builder:
    def __init__(self, instance: Instance, should_stop: Callable[[], bool], leaning: str | None) -> None:
        self._leaning = leaning
        self._loads = [0] * len(instance.pools)
        self.instance = instance
        self._should_stop = should_stop
        self.schedule = Schedule.empty(len(instance.tasks))
        self.late: int | None = None
        """The task that missed its bound in the latest failed attempt."""
        self._slots = SlotFinder(instance.pools)
        self._duties = DutyLedger(instance)
        self._bookings: list[Booking] = []
        self._placed: list[int] = []
        self._holds: dict[int, list[tuple[int, int]]] = {}
        self._work_left: dict[int, int] = {}
        self._begun: set[int] = set()

    def add(
        self, tasks: Sequence[int], priority: Sequence[float], preference: Preference, floor: int = 0
    ) -> bool:
        """Places whole runs of some cases, lowest priority first, or takes back every placement."""
        self._bookings, self._placed, self._holds, self._work_left, self.late = [], [], {}, {}, None
        self._begun = set()
        if self._place_all(tasks, priority, preference, floor):
            return True
        self._unbook(0)
        for index in reversed(self._placed):
            self._duties.forget(self.instance.tasks[index])
            self.schedule.starts[index] = self.schedule.ends[index] = ABSENT
            self.schedule.allocations[index] = ()
        return False

    def _place_all(
        self, indices: Sequence[int], priority: Sequence[float], preference: Preference, floor: int
    ) -> bool:
        tasks = self.instance.tasks
        waits_for = dict.fromkeys(indices, 0)
        steps_left: dict[int, int] = {}
        for index in indices:
            task = tasks[index]
            steps_left[task.case] = steps_left.get(task.case, 0) + 1
            self._work_left[task.case] = self._work_left.get(task.case, 0) + (task.work is not None)
            for step in task.shape.successors:
                if task.offset + step in waits_for:
                    waits_for[task.offset + step] += 1
        ready = [(priority[index], index) for index, count in waits_for.items() if not count]
        heapify(ready)
        blocked: list[tuple[float, int]] = []
        while ready:
            if self._should_stop():
                return False
            entry = heappop(ready)
            index = entry[1]
            task = tasks[index]
            mark = len(self._bookings)
            if not self._place(index, task, preference, floor):
                blocked.append(entry)
                continue
            steps_left[task.case] -= 1
            if not self._on_time(index, task) or not (steps_left[task.case] or self._close_case(task.case)):
                self.late = index
                return False
            for step in task.shape.successors:
                if (after := task.offset + step) in waits_for:
                    waits_for[after] -= 1
                    if not waits_for[after]:
                        heappush(ready, (priority[after], after))
            if blocked and any(booking[3] < 0 for booking in self._bookings[mark:]):
                ready += blocked
                heapify(ready)
                blocked = []
        return not blocked

    def _place(self, index: int, task: Task, preference: Preference, floor: int) -> bool:
        starts, ends = self.schedule.starts, self.schedule.ends
        ready = task.start_from
        for step, early in task.shape.predecessors:
            ready = max(ready, (starts if early else ends)[task.offset + step])
        if task.work is None:
            starts[index], ends[index] = ready, ready + task.shortest
        elif not self._place_work(
            index, task, task.work, ready if task.is_past else max(ready, floor), preference
        ):
            return False
        self._placed.append(index)
        return True

    def _place_work(self, index: int, task: Task, work: Work, ready: int, preference: Preference) -> bool:
        candidates = [self._ranked(demand.pools, demand.change, preference) for demand in work.demands]
        if task.duties:
            self._duties.restrict(task, candidates, self._slots.profiles)
        # The holds that this task ends are lifted first, since it may need those very resources.
        mark = len(self._bookings)
        holds = self._holds.get(task.case, [])
        ended = [hold for hold in holds if index - task.offset in self._releases(hold)]
        self._book(self._hold_bookings(ended, ready, NEVER, -1))
        is_last = self._work_left[task.case] == 1
        end_from = max(task.end_from, self._still_to_reach(task.case) if is_last else 0)
        slot = None
        if self._leaning:
            pairs = zip(work.demands, candidates, strict=True)
            preferred = [shortlist(self._leaning, self.instance, task, *pair, self._loads) for pair in pairs]
            start_from = max(ready, task.was[0]) if task.was and self._leaning == "changes" else ready
            slot = self._slots.find(work, preferred, start_from, end_from)
        slot = slot or self._slots.find(work, candidates, ready, end_from)
        if slot is None or (task.duties and not self._duties.record(task, slot.allocation)):
            self._unbook(mark)
            return False
        self.schedule.starts[index], self.schedule.ends[index], self.schedule.allocations[index] = slot
        self._book(self._hold_bookings(ended, ready, slot.start, 1))
        self._book(self._slots.bookings(work, slot))
        self._work_left[task.case] -= 1
        for pool in work.working_pools(slot.allocation) if self._leaning else ():
            self._loads[pool] += work.duration(slot.allocation)
        if ended or task.shape.releases:
            self._holds[task.case] = [hold for hold in holds if hold not in ended]
            for demand in task.shape.releases:
                self._open_hold(task, (index, demand))
        return True

    def _ranked(self, pools: tuple[int, ...], change: int | None, preference: Preference) -> list[int]:
        if change and change > 0:
            # Giving to the stock that lacks most keeps every stock usable.
            return sorted(
                pools, key=lambda pool: self._slots.profiles[pool].left - self.instance.pools[pool].capacity
            )
        return sorted(pools, key=preference)

    def _still_to_reach(self, case: int) -> int:
        asked = self.instance.cases[case].end_from
        return asked if asked and asked > self.schedule.case_end(self.instance.cases[case]) else 0

    def _releases(self, hold: tuple[int, int]) -> tuple[int, ...]:
        return self.instance.tasks[hold[0]].shape.releases[hold[1]]

    def _open_hold(self, task: Task, hold: tuple[int, int]) -> None:
        releases = [self.schedule.starts[task.offset + step] for step in self._releases(hold)]
        if placed := [start for start in releases if start != ABSENT]:
            self._book(self._hold_bookings([hold], min(placed), NEVER, -1))
        else:
            self._holds[task.case].append(hold)

    def _hold_bookings(
        self, holds: Iterable[tuple[int, int]], start: int, end: int, sign: int
    ) -> list[Booking]:
        return [
            (pool, max(start, self.schedule.ends[index]), end, sign)
            for index, demand in holds
            for pool in self.schedule.allocations[index][demand]
        ]

    def _on_time(self, index: int, task: Task) -> bool:
        start = self.schedule.starts[index]
        if task.work and task.case not in self._begun:
            self._begun.add(task.case)
            if start > self.instance.cases[task.case].start_by:
                return False
        return start <= task.start_by and self.schedule.ends[index] <= task.end_by

    def _close_case(self, number: int) -> bool:
        case = self.instance.cases[number]
        end = self.schedule.case_end(case)
        self._book(self._hold_bookings(self._holds.pop(number, ()), end, NEVER, -1))
        return end >= case.end_from

    def _book(self, bookings: list[Booking]) -> None:
        for pool, start, end, amount in bookings:
            self._slots.profiles[pool].book(start, end, amount)
        self._bookings += bookings

    def _unbook(self, mark: int) -> None:
        while len(self._bookings) > mark:
            pool, start, end, amount = self._bookings.pop()
            self._slots.profiles[pool].book(start, end, -amount)
