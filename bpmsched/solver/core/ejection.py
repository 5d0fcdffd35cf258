"""An ejection chain: an activity takes a place, and those that it displaces look for others in turn."""

from bpmsched.solver.core.agenda import Agenda
from bpmsched.solver.core.basics import NEVER, NONE, Random
from bpmsched.solver.core.journal import Journal
from bpmsched.solver.core.model import TAKES, Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.placer import Placer
from bpmsched.solver.core.solution import Solution

LONGEST_CHAIN: Int = 24
MOST_RIVALS_SEEN: Int = 400
# In a case with more tasks, what follows a displaced one often stays where it is.
SHORT_CASE: Int = 40


@c_class
class EjectionChain:
    """A link claims its earlier place, its time with other resources, a place in a queue, or any time at all.

    The claim only says whom to take out. The placer then decides, so every rule holds.
    """

    model: Model
    memory: Memory
    placer: Placer
    solution: Solution
    at: Placements
    random: Random
    journal: Journal
    agenda: Agenda
    links: Ints  # The activities that have been displaced, in turn.
    pushed_to: Ints  # By link: the end of the claim that displaced it.
    size: Int
    wanted: Ints  # By pool: equal to `stamp` if it is claimed.
    stamp: Int
    chains: Int
    placed_in: Ints  # By case: the last chain that has placed it. It is not displaced again in that one.
    stays_put: Flag  # What has moved before looks for no earlier gap.

    def __init__(self, placer: Placer, journal: Journal, agenda: Agenda) -> None:
        self.model = placer.model
        memory = self.memory = Memory()
        self.placer = placer
        self.solution = placer.solution
        self.at = placer.at
        self.random = placer.random
        self.journal = journal
        self.agenda = agenda
        self.links = memory.ints(LONGEST_CHAIN, 0)
        self.pushed_to = memory.ints(LONGEST_CHAIN, 0)
        self.wanted = memory.ints(self.model.pools, 0)
        self.stamp = 0
        self.chains = 0
        self.placed_in = memory.ints(self.model.cases, 0)

    @c_function
    def run(self, seed: Int) -> Flag:
        """Tells whether all has been placed again. The journal has what was moved."""
        model = self.model
        self.size = 0
        self.chains += 1
        self.stays_put = self.random.chance(0.3)
        self._displace(seed, self._ready(seed))
        claims = 1 + self.random.up_to(1.5 * self.random.exponential())
        shifts_a_queue = self.random.chance(0.15)
        link: Int = 0
        earlier = self.solution.earlier_option(seed)
        if model.was_start[earlier] != NONE and self.random.chance(0.4):
            if earlier != seed:
                self.solution.switch(seed, earlier)
                seed = earlier
            self._claim_earlier_places(seed)
            if self.solution.missing[model.case_of[seed]] == 0 or not self._place_case(seed, 0):
                return False
            link = 1
        while link < self.size:
            task = self.links[link]
            floor: Int = 0
            if not self.solution.is_placed(task) and self.solution.in_run[task]:
                if shifts_a_queue and 0 < link < 4 * claims:
                    floor = self._claim_in_queue(task, self.pushed_to[link])
                elif link < claims:
                    floor = self._claim_any_place(task)
            if not self._place_case(task, floor):
                return False
            link += 1
        return True

    @c_function
    def _claim_earlier_places(self, seed: Int) -> None:
        """For the seed, or for more of its case. That may also go back to the branches that it had."""
        model = self.model
        case = model.case_of[seed]
        first = max(model.first_task[case], seed - SHORT_CASE)
        stop = min(model.first_task[case + 1], seed + SHORT_CASE)
        if model.has_choices[case] and self.random.chance(0.3):
            self._lift_case(case)
            for task in range(model.first_task[case], model.first_task[case + 1]):
                if not self.solution.is_placed(task):
                    self._lift(task)
                    self.solution.set_in_run(task, model.in_usual_run[task])
        if self.random.chance(0.3):
            first = seed
        if self.random.chance(0.4):
            stop = seed + 1
        for task in range(first, stop):
            start = model.was_start[task]
            if start < model.start_from[task] or not self.solution.in_run[task]:
                continue
            if self.solution.is_kept[task]:
                continue
            self._lift(task)
            self.stamp += 1
            for row in range(model.first_was[task], model.first_was[task + 1]):
                if model.was_pool[row] != NONE:
                    self.wanted[model.was_pool[row]] = self.stamp
            for row in range(model.first_was_beside[task], model.first_was_beside[task + 1]):
                self.wanted[model.was_beside[row]] = self.stamp
            self._clear(start, start + max(model.shortest[task], self.journal.before.worked[task]))

    @c_function
    def _claim_in_queue(self, task: Int, pushed_to: Int) -> Int:
        """With the resources that it had, right behind what displaced it. Returns the start."""
        before = self.journal.before
        start = max(pushed_to, self._ready(task))
        self.stamp += 1
        for slot in range(self.model.first_slot[task], self.model.first_slot[task + 1]):
            if before.slot_pool[slot] != NONE:
                self.wanted[before.slot_pool[slot]] = self.stamp
        self._clear(start, start + before.worked[task])
        return start

    @c_function
    def _claim_any_place(self, task: Int) -> Int:
        """With any team, at a time at which what follows it could stay. Returns a floor for its start."""
        model = self.model
        work = model.work_of[task]
        mode = model.first_mode[work] + self.random.below(model.first_mode[work + 1] - model.first_mode[work])
        self.stamp += 1
        for number in range(model.first_demand[work + 1] - model.first_demand[work]):
            demand = model.first_demand[work] + number
            first = model.list_start[model.first_list[mode] + number]
            choices = model.list_stop[model.first_list[mode] + number] - first
            # A need that is left out must find somebody who is free anyway.
            if model.kind[demand] < TAKES and choices > 0 and self.random.chance(0.8):
                for _ in range(min(model.count[demand], choices)):
                    self.wanted[model.candidate[first + self.random.below(choices)]] = self.stamp
        start = self._draw_start(task)
        self._clear(start, start + model.mode_duration[mode])
        return start if self.random.chance(0.3) else 0

    @c_infallible
    def _draw_start(self, task: Int) -> Int:
        """As soon as it is ready, when it was planned, or when some other activity starts."""
        ready = self._ready(task)
        planned = self.model.was_start[task]
        if planned == NONE:
            planned = self.journal.before.start[task]
        draw = self.random.uniform()
        if draw < 0.2:
            return ready
        if draw < 0.4:
            return max(ready, planned)
        first = self.agenda.rank_at(ready) + 1
        last = self.agenda.rank_at(self._latest_start(task, planned))
        if last < first or draw < 0.5:
            last = first + self.random.up_to(self.model.pools * self.random.exponential())
        rank = first + self.random.below(last - first + 1)
        return self.agenda.times[rank] if rank < self.agenda.size else ready

    @c_infallible
    def _ready(self, task: Int) -> Int:
        model = self.model
        ready = model.start_from[task]
        for lag in range(model.first_lag[task], model.first_lag[task + 1]):
            source = model.lag_source[lag]
            if model.lag_is_flow[lag] and self.solution.in_run[source]:
                at = self.at if self.solution.is_placed(source) else self.journal.before
                ready = max(ready, at.end[source] if model.lag_from_end[lag] else at.start[source])
        return ready

    @c_infallible
    def _latest_start(self, task: Int, planned: Int) -> Int:
        """With which the next activity of its case could have its earlier place."""
        model = self.model
        for other in range(task + 1, min(task + SHORT_CASE, model.first_task[model.case_of[task] + 1])):
            if model.was_start[other] > planned:
                return model.was_start[other] - model.shortest[task]
        return max(planned, self.journal.before.start[task])

    @c_function
    def _clear(self, start: Int, end: Int) -> None:
        """Displaces those that have a claimed pool between these times."""
        agenda = self.agenda
        last = agenda.rank_at(end - 1)
        for rank in range(last, max(-1, last - MOST_RIVALS_SEEN), -1):
            if agenda.times[rank] + agenda.longest <= start or self.size == LONGEST_CHAIN:
                break
            other = agenda.by_time[rank]
            if self.journal.is_noted[other] or self.placed_in[self.model.case_of[other]] == self.chains:
                continue
            if agenda.busy_until(other) <= start:
                continue
            for slot in range(self.model.first_slot[other], self.model.first_slot[other + 1]):
                if self.at.slot_pool[slot] != NONE and self.wanted[self.at.slot_pool[slot]] == self.stamp:
                    self._displace(other, end)
                    break

    @c_function
    def _displace(self, task: Int, pushed_to: Int) -> None:
        """With only a part out, an entangled case would keep what it has for good."""
        self.links[self.size] = task
        self.pushed_to[self.size] = pushed_to
        self.size += 1
        if self.model.is_entangled[self.model.case_of[task]]:
            self._lift_case(self.model.case_of[task])
        self._lift(task)

    @c_function
    def _lift_case(self, case: Int) -> None:
        for task in range(self.model.first_task[case], self.model.first_task[case + 1]):
            if self.solution.is_placed(task) and not self.solution.is_claim(task):
                self._lift(task)

    @c_function
    def _lift(self, task: Int) -> None:
        if not self.journal.is_noted[task]:
            if self.solution.is_placed(task):
                self.journal.note_other_options(task)
            self.journal.take_out(task)

    @c_function
    def _place_case(self, link: Int, floor: Int) -> Flag:
        """Places what is out of a case. What follows it is taken out only now, so its place is safe."""
        model = self.model
        case = model.case_of[link]
        if self.solution.missing[case] == 0:
            return True
        self.placed_in[case] = self.chains
        before = self.journal.before
        until = NEVER
        if model.first_task[case + 1] - model.first_task[case] > SHORT_CASE and self.random.chance(0.8):
            until = before.end[link] + self.random.up_to(
                3 * model.typical_duration * self.random.exponential()
            )
        for task in range(model.first_task[case], model.first_task[case + 1]):
            if not self.solution.in_run[task]:
                continue
            if self.solution.is_placed(task):
                if not self._follows_one_that_is_out(task):
                    continue
                if model.work_of[task] != NONE and self.at.start[task] > until:
                    continue
                self._lift(task)
            planned = before.start[task] if model.was_start[task] == NONE else model.was_start[task]
            if task == link and not model.is_entangled[case]:
                self.placer.add(task, -1, floor)
            elif task == link:
                self.placer.add(task, planned, floor)
            else:
                self.placer.add(task, planned, min(planned, before.start[task]) if self.stays_put else 0)
            self.placer.allow_switch(task)
        self.placer.sort()
        return self.placer.place_list(12)

    @c_infallible
    def _follows_one_that_is_out(self, task: Int) -> Flag:
        model = self.model
        for lag in range(model.first_lag[task], model.first_lag[task + 1]):
            source = model.lag_source[lag]
            if (
                model.lag_is_flow[lag]
                and self.solution.in_run[source]
                and not self.solution.is_placed(source)
            ):
                return True
        return False
