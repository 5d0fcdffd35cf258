"""Counts the days on which no rests are found. A day is looked at again only after a change in it."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function
from bpmsched.solver.core.rests import RestFinder
from bpmsched.solver.core.series import Series
from bpmsched.solver.core.timelines import Timelines


@c_class
class RestLedger:
    model: Model
    memory: Memory
    finder: RestFinder
    series: Series
    has_failed: Timelines  # By rota, over the numbers of its days.
    is_stale: Timelines
    stale_rotas: Ints
    stale_count: Int
    failures: Int

    def __init__(self, finder: RestFinder) -> None:
        model = self.model = finder.model
        self.memory = Memory()
        self.finder = finder
        self.series = finder.series
        self.has_failed = Timelines(model.rotas)
        self.is_stale = Timelines(model.rotas)
        self.stale_rotas = self.memory.ints(model.rotas, 0)

    @c_function
    def clear(self) -> None:
        model = self.model
        self.failures = 0
        self.stale_count = 0
        for rota in range(model.rotas):
            self.has_failed.clear(rota)
            self.is_stale.clear(rota)
        for rester in range(model.first_rester[model.rotas]):
            if model.due_day[rester] != NONE:
                self._mark(model.rota_of[rester], model.due_day[rester])

    @c_function
    def note_change(self, pool: Int, since: Int, until: Int, is_work: Flag) -> None:
        model = self.model
        for nth in range(model.first_rest[pool], model.first_rest[pool + 1]):
            rester = model.rest[nth]
            days = model.rest_days[model.rota_of[rester]]
            for day in range(self.series.number_at(days, since), self.series.number_at(days, until) + 1):
                if self.bears_on(rester, day, since, until, is_work):
                    self._mark(model.rota_of[rester], day)

    @c_function
    def bears_on(self, rester: Int, day: Int, since: Int, until: Int, is_work: Flag) -> Flag:
        """Whether that time meets the day's window, or is the only work of the day."""
        model = self.model
        rota = model.rota_of[rester]
        opens = self.series.value(model.rest_opens[rester], day)
        if opens == NONE:
            return False
        if opens < until and since < self.series.value(model.rest_closes[rota], day):
            return True
        if not is_work:
            return False
        begins = self.series.value(model.rest_days[rota], day)
        ends = self.series.value(model.rest_days[rota], day + 1)
        return not self.finder.queues.works_between(model.rester_pool[rester], begins, ends, since)

    @c_function
    def faults(self) -> Int:
        while self.stale_count > 0:
            self.stale_count -= 1
            rota = self.stale_rotas[self.stale_count]
            day = self.is_stale.first_excess(rota, 0, NEVER, 0)
            while day < NEVER:
                change: Int = 0 if self.finder.find(rota, day) else 1
                change -= self.has_failed.peak(rota, day, day + 1)
                self.has_failed.book(rota, day, day + 1, change)
                self.failures += change
                day = self.is_stale.first_excess(rota, day + 1, NEVER, 0)
            self.is_stale.clear(rota)
        return self.failures

    @c_function
    def _mark(self, rota: Int, day: Int) -> None:
        if self.is_stale.size[rota] == 2:
            self.stale_rotas[self.stale_count] = rota
            self.stale_count += 1
        self.is_stale.book(rota, day, day + 1, 1)
