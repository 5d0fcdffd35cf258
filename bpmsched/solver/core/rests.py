"""Finds the rests of a day among the gaps of those who rest in turn.

They are never booked. A day's rests follow from its queues alone, so a rest makes way for work wherever it
can, and undoing a move needs no record of them.
"""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.changeovers import Changeovers
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.queues import Queues
from bpmsched.solver.core.series import Series

MOST_GAPS: Int = 8


@c_class
class RestFinder:
    model: Model
    memory: Memory
    queues: Queues
    changeovers: Changeovers
    series: Series

    # By rester, for the day last asked about. Each gap is a range of starts, with both ends.
    start: Ints  # `NONE` if it is owed no rest, and `NEVER` while it has none.
    gaps: Ints
    earliest: Ints
    latest: Ints
    taken: Ints  # The starts so far, in order.

    def __init__(self, changeovers: Changeovers) -> None:
        model = self.model = changeovers.model
        memory = self.memory = Memory()
        self.queues = changeovers.queues
        self.changeovers = changeovers
        self.series = changeovers.calendars.series
        resters = model.first_rester[model.rotas]
        self.start = memory.ints(resters, NONE)
        self.gaps = memory.ints(resters, 0)
        self.earliest = memory.ints(resters * MOST_GAPS, 0)
        self.latest = memory.ints(resters * MOST_GAPS, 0)
        self.taken = memory.ints(resters, 0)

    @c_function
    def find(self, rota: Int, day: Int) -> Flag:
        """Tells whether all get theirs. Whoever must go first does, and is waited for if need be."""
        model = self.model
        waiting: Int = 0
        for rester in range(model.first_rester[rota], model.first_rester[rota + 1]):
            self.start[rester] = NONE
            if self._is_owed(rester, day):
                self.start[rester] = NEVER
                waiting += 1
                self._list_gaps(rester, day)
                if self.gaps[rester] == 0:
                    return False
        time: Int = 0
        for turn in range(waiting):
            if turn >= model.at_once[rota]:
                time = max(time, self.taken[turn - model.at_once[rota]] + model.rest_length[rota])
            chosen = self._next_to_rest(rota, turn, time)
            if chosen == NONE:
                return False
            time = self._first_start(chosen, time)
            self.start[chosen] = time
            self.taken[turn] = time
        return True

    @c_infallible
    def _next_to_rest(self, rota: Int, turn: Int, time: Int) -> Int:
        """`NONE` if it is too late for somebody."""
        model = self.model
        first = NONE
        first_start = NEVER
        most_urgent = NONE
        for rester in range(model.first_rester[rota], model.first_rester[rota + 1]):
            if self.start[rester] != NEVER:
                continue
            start = self._first_start(rester, time)
            if start == NEVER:
                return NONE
            if start < first_start or (
                start == first_start and self._last_start(rester) < self._last_start(first)
            ):
                first = rester
                first_start = start
            if most_urgent == NONE or self._last_start(rester) < self._last_start(most_urgent):
                most_urgent = rester
        next_turn = first_start
        if model.at_once[rota] == 1:
            next_turn += model.rest_length[rota]
        elif turn + 1 >= model.at_once[rota]:
            next_turn = max(next_turn, self.taken[turn + 1 - model.at_once[rota]] + model.rest_length[rota])
        return most_urgent if self._last_start(most_urgent) < next_turn else first

    @c_infallible
    def _first_start(self, rester: Int, time: Int) -> Int:
        for gap in range(rester * MOST_GAPS, rester * MOST_GAPS + self.gaps[rester]):
            if self.latest[gap] >= time:
                return max(time, self.earliest[gap])
        return NEVER

    @c_infallible
    def _last_start(self, rester: Int) -> Int:
        return self.latest[rester * MOST_GAPS + self.gaps[rester] - 1]

    @c_function
    def _is_owed(self, rester: Int, day: Int) -> Flag:
        model = self.model
        if self.series.value(model.rest_opens[rester], day) == NONE:
            return False
        if model.due_day[rester] == day:
            return True
        days = model.rest_days[model.rota_of[rester]]
        since = self.series.value(days, day)
        return self.queues.works_between(
            model.rester_pool[rester], since, self.series.value(days, day + 1), NONE
        )

    @c_function
    def _list_gaps(self, rester: Int, day: Int) -> None:
        model = self.model
        queues = self.queues
        pool = model.rester_pool[rester]
        length = model.rest_length[model.rota_of[rester]]
        closes = self.series.value(model.rest_closes[model.rota_of[rester]], day)
        since = self.series.value(model.rest_opens[rester], day)
        row = queues.first_from(pool, since)
        since = max(since, queues.free_from(pool, row))
        self.gaps[rester] = 0
        while since + length <= closes and self.gaps[rester] < MOST_GAPS:
            while row < queues.size[pool] and queues.busy_until(pool, row) == queues.starts[pool][row]:
                row += 1
            is_last = row == queues.size[pool]
            until = closes if is_last else min(closes, queues.starts[pool][row])
            if since + length <= until and (is_last or self._spares_the_changeover(pool, row)):
                self.earliest[rester * MOST_GAPS + self.gaps[rester]] = since
                self.latest[rester * MOST_GAPS + self.gaps[rester]] = until - length
                self.gaps[rester] += 1
            if is_last:
                break
            since = max(since, queues.busy_until(pool, row))
            row += 1

    @c_function
    def _spares_the_changeover(self, pool: Int, row: Int) -> Flag:
        """Whether the gap before the row has time for its changeover, and for any rest that may lie in it."""
        model = self.model
        needed = self.changeovers.time_before(pool, row) if self.queues.works(pool, row) else 0
        if needed == 0:
            return True
        since = self.changeovers.opens_before(pool, row)
        start = self.queues.starts[pool][row]
        for nth in range(model.first_rest[pool], model.first_rest[pool + 1]):
            rester = model.rest[nth]
            rota = model.rota_of[rester]
            first_day = self.series.number_at(model.rest_days[rota], since)
            for day in range(first_day, self.series.number_at(model.rest_days[rota], start) + 1):
                opens = self.series.value(model.rest_opens[rester], day)
                if (
                    opens != NONE
                    and opens < start
                    and self.series.value(model.rest_closes[rota], day) > since
                ):
                    needed += model.rest_length[rota]
        return self.changeovers.done_by(pool, since, needed) <= start
