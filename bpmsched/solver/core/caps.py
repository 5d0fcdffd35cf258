"""How long each capped resource works in each period."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.model import WORKS, Model
from bpmsched.solver.core.native import Int, c_class, c_function
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.series import Series
from bpmsched.solver.core.timelines import Timelines


@c_class
class CapLedger:
    model: Model
    at: Placements
    calendars: Calendars
    series: Series
    worked: Timelines  # By cap, over the numbers of its periods.
    faults: Int  # The periods above their cap.

    def __init__(self, at: Placements, calendars: Calendars) -> None:
        self.model = at.model
        self.at = at
        self.calendars = calendars
        self.series = calendars.series
        self.worked = Timelines(self.model.first_cap[self.model.pools])
        self.faults = 0

    @c_function
    def clear(self) -> None:
        model = self.model
        self.faults = 0
        for cap in range(model.first_cap[model.pools]):
            self.worked.clear(cap)
        for row in range(model.begun_periods):
            self._add(model.begun_cap[row], model.begun_period[row], model.begun_work[row])

    @c_function
    def book_work(self, pool: Int, task: Int, sign: Int) -> None:
        for cap in range(self.model.first_cap[pool], self.model.first_cap[pool + 1]):
            since = self.at.start[task]
            left = self.at.worked[task]
            period = self.series.number_at(self.model.cap_periods[cap], since)
            while left > 0:
                until = self.series.value(self.model.cap_periods[cap], period + 1)
                part = left if until >= self.at.end[task] else self._worked_between(task, since, until)
                self._add(cap, period, sign * part)
                left -= part
                since = until
                period += 1

    @c_function
    def book_at(self, pool: Int, time: Int, amount: Int) -> None:
        for cap in range(self.model.first_cap[pool], self.model.first_cap[pool + 1]):
            self._add(cap, self.series.number_at(self.model.cap_periods[cap], time), amount)

    @c_function
    def first_room(self, pool: Int, start: Int, end: Int, calendar: Int, changeover: Int) -> Int:
        """The start itself if such work keeps all caps, or else a later one worth trying.

        The calendar is that in which the work pauses, or `NONE`.
        """
        for cap in range(self.model.first_cap[pool], self.model.first_cap[pool + 1]):
            since = start
            period = self.series.number_at(self.model.cap_periods[cap], start)
            while since < end:
                until = self.series.value(self.model.cap_periods[cap], period + 1)
                room = self.model.cap_work[cap] - self.worked.peak(cap, period, period + 1)
                if since == start:
                    room -= changeover
                if self.calendars.working_time(calendar, since, min(end, until)) > room:
                    if since > start:
                        return since
                    if room <= 0:
                        return until
                    return start + self.calendars.working_time(calendar, start, until) - room
                since = until
                period += 1
        return start

    @c_function
    def _add(self, cap: Int, period: Int, amount: Int) -> None:
        before = self.worked.peak(cap, period, period + 1)
        self.worked.book(cap, period, period + 1, amount)
        self.faults += before + amount > self.model.cap_work[cap]
        self.faults -= before > self.model.cap_work[cap]

    @c_function
    def _worked_between(self, task: Int, since: Int, until: Int) -> Int:
        """A task that pauses goes on whenever all its team works."""
        model = self.model
        at = self.at
        if at.end[task] - at.start[task] == at.worked[task]:
            return until - since
        work = model.work_of[task]
        total: Int = 0
        while since < until:
            begins = since
            ends = until
            for demand in range(model.first_demand[work], model.first_demand[work + 1]):
                first = model.first_slot[task] + model.slot_offset[demand]
                for slot in range(first, first + model.slot_count[demand]):
                    pool = at.slot_pool[slot]
                    if pool != NONE and model.kind[demand] == WORKS and model.calendar_of[pool] != NONE:
                        begins = max(begins, self.calendars.fit(model.calendar_of[pool], since, 1, NEVER))
                        ends = min(ends, self.calendars.stretch_end(model.calendar_of[pool], since))
            total += max(0, ends - begins)
            since = max(begins, ends)
        return total
