"""Whether a resource's changeovers, rests and caps allow a task at a time at which it is free.

It looks at one resource alone. What a whole team breaks shows as a fault once the task is placed.
"""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.changeovers import Changeovers
from bpmsched.solver.core.loads import LoadLedger
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, c_class, c_function, c_infallible
from bpmsched.solver.core.queues import Queues


@c_class
class Clearance:
    model: Model
    loads: LoadLedger
    queues: Queues
    changeovers: Changeovers

    # The question.
    task: Int
    held_until: Int  # As far as is known.
    most_added: Int  # To the changeovers of a resource.

    def __init__(self, loads: LoadLedger) -> None:
        self.model = loads.model
        self.loads = loads
        self.queues = loads.queues
        self.changeovers = loads.changeovers
        self.held_until = 0
        self.most_added = NEVER

    @c_function
    def first_allowed(self, pool: Int, start: Int, end: Int, is_work: Flag, is_held: Flag) -> Int:
        """The start itself, or else a later one worth trying."""
        model = self.model
        until = max(end, self.held_until) if is_held else end
        if until == start:
            return start
        later = start
        if model.families.has_changeovers(pool):
            later = self._past_changeovers(pool, start, until, is_work)
        if later == start and is_work and model.first_cap[pool] < model.first_cap[pool + 1]:
            changeover = self.changeovers.time_into(pool, self.queues.first_from(pool, start), self.task)
            later = self.loads.caps.first_room(pool, start, end, model.calendar_of[pool], changeover)
        if later == start and model.first_rest[pool] < model.first_rest[pool + 1]:
            self.queues.describe(model.slots, self.task, end, until, is_work)
            later = self._past_rests(pool, start, until, is_work)
        return later

    @c_infallible
    def added_changeover(self, pool: Int, start: Int) -> Int:
        if not self.model.families.has_changeovers(pool):
            return 0
        row = self.queues.first_from(pool, start)
        added = self.changeovers.time_into(pool, row, self.task)
        row = self.queues.next_work(pool, row)
        if row != NONE:
            added += self.changeovers.time_from(pool, self.task, row) - self.changeovers.time_before(
                pool, row
            )
        return added

    @c_function
    def _past_changeovers(self, pool: Int, start: Int, until: Int, is_work: Flag) -> Int:
        queues = self.queues
        changeovers = self.changeovers
        row = queues.first_from(pool, start)
        following = queues.next_work(pool, row)
        next_gap = NEVER if following == NONE else queues.busy_until(pool, following)
        if is_work:
            if self.most_added < NEVER and self.added_changeover(pool, start) > self.most_added:
                return next_gap
            time = changeovers.time_into(pool, row, self.task)
            if time > 0:
                ready = changeovers.done_by(pool, changeovers.opens_for(pool, row, self.task, start), time)
                if ready > start:
                    return min(ready, next_gap)
        if following == NONE:
            return start
        if is_work:
            time = changeovers.time_from(pool, self.task, following)
        else:
            time = changeovers.time_before(pool, following)
        if time == 0:
            return start
        since = max(until, changeovers.opens_before(pool, following))
        return start if changeovers.done_by(pool, since, time) <= queues.starts[pool][following] else next_gap

    @c_function
    def _past_rests(self, pool: Int, start: Int, until: Int, is_work: Flag) -> Int:
        """Tries the spare slot in the queue."""
        model = self.model
        rests = self.loads.rests
        since = start
        last = until
        if model.families.has_changeovers(pool):
            # The gaps on both sides change.
            row = self.queues.first_from(pool, start)
            since = min(start, self.queues.free_from(pool, row)) if row > 0 else start
            last = max(until, self.queues.starts[pool][row]) if row < self.queues.size[pool] else until
        for nth in range(model.first_rest[pool], model.first_rest[pool + 1]):
            rester = model.rest[nth]
            rota = model.rota_of[rester]
            days = model.rest_days[rota]
            for day in range(rests.series.number_at(days, since), rests.series.number_at(days, last) + 1):
                if not (
                    rests.bears_on(rester, day, start, until, is_work)
                    or rests.bears_on(rester, day, since, last, False)
                ):
                    continue
                row = self.queues.insert(pool, model.slots, start)
                is_found = rests.finder.find(rota, day)
                self.queues.delete(pool, row)
                if not is_found:
                    return self._after_the_rest(rester, day, start)
        return start

    @c_function
    def _after_the_rest(self, rester: Int, day: Int, start: Int) -> Int:
        model = self.model
        finder = self.loads.rests.finder
        rota = model.rota_of[rester]
        length = model.rest_length[rota]
        if finder.find(rota, day) and finder.start[rester] != NONE and finder.start[rester] + length > start:
            return finder.start[rester] + length
        closes = finder.series.value(model.rest_closes[rota], day)
        if start < closes:
            return min(closes, max(start, finder.series.value(model.rest_opens[rester], day)) + length)
        if model.families.has_changeovers(model.rester_pool[rester]) and start < closes + length:
            return start + length
        return max(start + length, finder.series.value(model.rest_days[rota], day + 1))
