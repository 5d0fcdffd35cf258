"""The changeover before a load of a queue: how long it takes, and when it can be over."""

from bpmsched.solver.core.basics import NONE
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, c_class, c_function, c_infallible
from bpmsched.solver.core.queues import Queues


@c_class
class Changeovers:
    model: Model
    queues: Queues
    calendars: Calendars

    def __init__(self, queues: Queues, calendars: Calendars) -> None:
        self.model = queues.model
        self.queues = queues
        self.calendars = calendars

    @c_infallible
    def time_into(self, pool: Int, row: Int, task: Int) -> Int:
        """To the task, from the last load before the row, or else from the resource's past."""
        model = self.model
        previous = self.queues.previous_load(pool, row)
        time: Int = 0
        if previous == NONE:
            for nth in range(model.first_last_done[pool], model.first_last_done[pool + 1]):
                time = max(time, model.families.changeover_between(pool, model.last_done[nth], task))
            return time
        for member in range(previous, self.queues.load_stop(pool, previous)):
            time = max(time, model.families.changeover_between(pool, self.queues.task_in(pool, member), task))
        return time

    @c_infallible
    def time_before(self, pool: Int, row: Int) -> Int:
        """The working load that begins in the row."""
        time: Int = 0
        if self.model.families.has_changeovers(pool):
            for member in range(row, self.queues.load_stop(pool, row)):
                time = max(time, self.time_into(pool, row, self.queues.task_in(pool, member)))
        return time

    @c_infallible
    def time_from(self, pool: Int, task: Int, row: Int) -> Int:
        """From the task to the working load that begins in the row."""
        time: Int = 0
        for member in range(row, self.queues.load_stop(pool, row)):
            time = max(
                time, self.model.families.changeover_between(pool, task, self.queues.task_in(pool, member))
            )
        return time

    @c_function
    def opens_for(self, pool: Int, row: Int, task: Int, start: Int) -> Int:
        """When a changeover can begin, for a task that starts then and stands in the row."""
        model = self.model
        since = self.queues.free_from(pool, row)
        if self.queues.previous_load(pool, row) == NONE and self._is_expected(pool, task):
            since = max(since, model.idle_since[pool])
        else:
            since = max(since, model.now)
        for cap in range(model.first_cap[pool], model.first_cap[pool + 1]):
            periods = model.cap_periods[cap]
            period = self.calendars.series.number_at(periods, start)
            since = max(since, self.calendars.series.value(periods, period))
        return since

    @c_function
    def opens_before(self, pool: Int, row: Int) -> Int:
        since: Int = 0
        start = self.queues.starts[pool][row]
        for member in range(row, self.queues.load_stop(pool, row)):
            since = max(since, self.opens_for(pool, row, self.queues.task_in(pool, member), start))
        return since

    @c_function
    def done_by(self, pool: Int, since: Int, time: Int) -> Int:
        if self.model.calendar_of[pool] == NONE:
            return since + time
        return self.calendars.finish(self.model.calendar_of[pool], since, time)

    @c_infallible
    def _is_expected(self, pool: Int, task: Int) -> Flag:
        model = self.model
        for nth in range(model.first_expected[pool], model.first_expected[pool + 1]):
            if model.families.are_alike(pool, model.expected[nth], task):
                return True
        return False
