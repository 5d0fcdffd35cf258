"""Chooses what a move takes out: a few cases that meet in time, or parts of them."""

from bpmsched.solver.core.basics import NEVER, NONE, Random, last_at_most, sort_by
from bpmsched.solver.core.journal import Journal
from bpmsched.solver.core.model import GIVES, Model
from bpmsched.solver.core.native import (
    Flag,
    Floats,
    Int,
    Ints,
    Memory,
    c_class,
    c_function,
    c_infallible,
    truncated,
)
from bpmsched.solver.core.objectives import CHANGES, FROZEN, MAKESPAN, OVERRUN
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.solution import Solution

MOST_CASES_RUINED: Int = 16
# Of a case with more tasks, a move takes only a stretch of time, and what follows stays.
MOST_TASKS_RUINED: Int = 150


@c_class
class Ruin:
    model: Model
    memory: Memory
    solution: Solution
    at: Placements
    journal: Journal
    random: Random

    open_cases: Ints  # Those that moves may touch.
    open_count: Int
    pins_kept: Flag  # What is where the earlier plan had it is not touched.
    pins_frozen: Flag  # Likewise, within the frozen period.

    # Their activities in order of start, as they were a while ago.
    by_time: Ints
    times: Ints
    activities: Int
    sweep: float  # The rank around which seeds are drawn. It creeps along, which keeps the caches warm.
    scratch: Ints
    wanted: Ints  # By pool: equal to `stamp` if the seed could use it.
    stamp: Int

    # The cases of this move. The journal's rows of case n start at `first_row[n]`.
    cases: Ints
    since: Ints  # What ends after this time is taken out.
    size: Int
    first_row: Ints
    saved: Floats
    earliest: Int

    def __init__(self, solution: Solution, journal: Journal, random: Random) -> None:
        model = self.model = solution.model
        memory = self.memory = Memory()
        self.solution = solution
        self.at = solution.at
        self.journal = journal
        self.random = random
        self.open_cases = memory.ints(model.cases, 0)
        self.open_count = 0
        self.pins_kept = False
        self.pins_frozen = False
        self.sweep = 0.0
        self.by_time = memory.ints(model.tasks, 0)
        self.times = memory.ints(model.tasks, 0)
        self.scratch = memory.ints(model.tasks, 0)
        self.activities = 0
        self.wanted = memory.ints(model.pools, 0)
        self.stamp = 0
        self.cases = memory.ints(MOST_CASES_RUINED, 0)
        self.since = memory.ints(MOST_CASES_RUINED, 0)
        self.saved = memory.floats(MOST_CASES_RUINED)
        self.first_row = memory.ints(MOST_CASES_RUINED + 1, 0)

    @c_infallible
    def index_by_time(self) -> None:
        self.activities = 0
        for nth in range(self.open_count):
            case = self.open_cases[nth]
            for task in range(self.model.first_task[case], self.model.first_task[case + 1]):
                if self.can_move(task):
                    self.by_time[self.activities] = task
                    self.activities += 1
        sort_by(self.by_time, 0, self.activities, self.at.start, self.scratch)
        for rank in range(self.activities):
            self.times[rank] = self.at.start[self.by_time[rank]]

    @c_infallible
    def can_move(self, task: Int) -> Flag:
        return self.model.work_of[task] != NONE and self.at.start[task] != NONE and not self.is_fixed(task)

    @c_infallible
    def is_fixed(self, task: Int) -> Flag:
        if self.solution.is_kept[task]:
            return self.pins_kept or (self.pins_frozen and self.model.is_frozen[task] != 0)
        return self.solution.is_claim(task)

    @c_infallible
    def seed_for(self, objective: Int) -> Int:
        """An activity, often one that adds to the objective. `NONE` if none is found."""
        if self.activities == 0:
            return NONE
        if objective == MAKESPAN and self.random.chance(0.15):
            case = self.solution.objectives.last_case()
            size = self.model.first_task[case + 1] - self.model.first_task[case]
            task = self.model.first_task[case] + self.random.below(size)
            if size > 0 and self.can_move(task):
                return task
        self.sweep = self.sweep + 2.0 if self.sweep < self.activities else 0.0
        task = NONE
        # Few tasks may be to blame for these, and then the sweep hurries on to them.
        is_rare = objective in (OVERRUN, CHANGES, FROZEN) and self.random.chance(0.7)
        for attempt in range(300 if is_rare else 2):
            if attempt % 30 == 29:
                self.sweep = (self.sweep + 100) % self.activities
            rank = truncated(self.sweep) + self.random.below(min(self.activities, 100))
            other = self.by_time[rank % self.activities]
            if self.can_move(other):
                task = other
                if objective == MAKESPAN or self.solution.is_to_blame(task, objective):
                    break
        return task

    @c_infallible
    def seed_on(self, pool: Int) -> Int:
        """An activity that has the pool, or `NONE`."""
        first = self.random.below(self.activities)
        for step in range(min(self.activities, 3000)):
            task = self.by_time[(first + step) % self.activities]
            for slot in range(self.model.first_slot[task], self.model.first_slot[task + 1]):
                if self.at.slot_pool[slot] == pool and self.can_move(task):
                    return task
        return NONE

    @c_infallible
    def choose_neighbours(self, seed: Int, time: Int, others: Int, since: Int) -> None:
        """The seed's case, and up to so many others that work near the time, mostly with its resources."""
        self.size = 0
        self._add_case(self.model.case_of[seed], since)
        self._mark_wanted(seed, NONE)
        middle = self.rank_at(time)
        width = 4 + self.random.below(4 + 2 * min(self.model.pools, 50))
        for attempt in range(8 * others):
            rank = middle - width + self.random.below(2 * width + 1)
            if self.size > others:
                break
            if 0 <= rank < self.activities and (attempt % 4 == 3 or self._is_rival(self.by_time[rank])):
                self._add_case(self.model.case_of[self.by_time[rank]], since)

    @c_infallible
    def choose_blockers(self, seed: Int, others: Int) -> None:
        """The seed's case from the seed on, and others from where they make it wait."""
        model = self.model
        case = model.case_of[seed]
        self.size = 0
        self._add_case(case, self.at.start[seed])
        task = seed
        for _ in range(2 * others):
            if self.size > others:
                break
            if self.can_move(task) and self.at.start[task] >= self.at.start[seed]:
                self._add_blocker_of(task)
            if self.random.chance(0.5):
                task = seed + self.random.below(min(MOST_TASKS_RUINED, model.first_task[case + 1] - seed))

    @c_infallible
    def choose_family(self, seed: Int, time: Int, others: Int) -> None:
        """The seed's batch, some nearby tasks of its family, and a rival or two that may make room."""
        model = self.model
        self.size = 0
        self._add_from(seed)
        self._mark_wanted(seed, NONE)
        pool = NONE
        for slot in range(model.first_slot[seed], model.first_slot[seed + 1]):
            own = self.at.slot_pool[slot]
            if own != NONE and (model.families.batch_size[own] > 1 or model.families.has_changeovers(own)):
                pool = own
        if pool == NONE:
            return
        if self.random.chance(0.6):
            self._add_mates(seed)
        strangers = self.random.below(3)
        rank = self.rank_at(time)
        reach = 10 + self.random.up_to(60 * self.random.exponential())
        for _ in range(60):
            near = rank - reach + self.random.below(2 * reach + 1)
            if not 0 <= near < self.activities or not self.can_move(self.by_time[near]):
                continue
            task = self.by_time[near]
            if task == seed or not self._is_rival(task):
                continue
            if model.families.batch_size[pool] > 1:
                is_alike = model.families.batch_family(pool, task) == model.families.batch_family(pool, seed)
            else:
                is_alike = model.families.are_alike(pool, task, seed)
            if is_alike and others > 0:
                others -= 1
                self._add_from(task)
            elif not is_alike and strangers > 0:
                strangers -= 1
                self._add_from(task)
                self._add_mates(task)
            if others + strangers == 0:
                break

    @c_infallible
    def _add_from(self, task: Int) -> None:
        """Its case from the task on, or from a little earlier."""
        lead = self.random.up_to(6 * self.model.typical_duration) if self.random.chance(0.4) else 0
        self._add_case(self.model.case_of[task], self.at.start[task] - lead)

    @c_infallible
    def add_case_from(self, task: Int) -> None:
        self._add_case(self.model.case_of[task], self.at.start[task] - 1)

    @c_infallible
    def _add_mates(self, task: Int) -> None:
        for nth in range(MOST_CASES_RUINED):
            mate = self.solution.loads.mate(task, nth)
            if mate == NONE:
                break
            if self.can_move(mate):
                self._add_case(self.model.case_of[mate], self.at.start[mate])

    @c_infallible
    def _leaves_mates_waiting(self, task: Int) -> Flag:
        """Whether its batch is as long as it is only for the task's sake."""
        loads = self.solution.loads
        if loads.is_stretched(task):
            return False
        for nth in range(MOST_CASES_RUINED):
            mate = loads.mate(task, nth)
            if mate == NONE:
                return nth > 0
            if not loads.is_stretched(mate):
                break
        return False

    @c_infallible
    def _add_blocker_of(self, task: Int) -> None:
        model = self.model
        ready = model.start_from[task]
        for lag in range(model.first_lag[task], model.first_lag[task + 1]):
            ready = max(ready, self.at.end[model.lag_source[lag]])
        demands = model.first_demand[model.work_of[task] + 1] - model.first_demand[model.work_of[task]]
        self._mark_wanted(task, self.random.below(demands))
        first = max(0, self.rank_at(ready) - min(model.pools, 30))
        last = min(self.activities - 1, self.rank_at(self.at.start[task]) + 2)
        last = min(last, first + min(model.pools, 30) + 4 + self.random.up_to(40 * self.random.exponential()))
        chosen = NONE
        rivals: Int = 0
        for rank in range(first, last + 1):
            other = self.by_time[rank]
            if (
                self.at.end[other] > ready
                and model.case_of[other] != model.case_of[task]
                and self._is_rival(other)
            ):
                rivals += 1
                if self.random.below(rivals) == 0:
                    chosen = other
        if chosen != NONE:
            self._add_case(model.case_of[chosen], self.at.start[chosen])

    @c_infallible
    def _mark_wanted(self, task: Int, only: Int) -> None:
        """The candidates in one of the task's modes, for one demand or for all."""
        model = self.model
        self.stamp += 1
        work = model.work_of[task]
        mode = model.first_mode[work] + self.random.below(model.first_mode[work + 1] - model.first_mode[work])
        for number in range(model.first_demand[work + 1] - model.first_demand[work]):
            row = model.first_list[mode] + number
            if only in (NONE, number):
                for each in range(model.list_start[row], model.list_stop[row]):
                    self.wanted[model.candidate[each]] = self.stamp

    @c_infallible
    def rank_at(self, time: Int) -> Int:
        return last_at_most(self.times, self.activities, time, self.activities)

    @c_infallible
    def _is_rival(self, task: Int) -> Flag:
        found = False
        for slot in range(self.model.first_slot[task], self.model.first_slot[task + 1]):
            pool = self.at.slot_pool[slot]
            found = found or (pool != NONE and self.wanted[pool] == self.stamp)
        return found

    @c_infallible
    def _add_case(self, case: Int, since: Int) -> None:
        for nth in range(self.size):
            if self.cases[nth] == case:
                self.since[nth] = min(self.since[nth], since)
                return
        if self.size == MOST_CASES_RUINED:
            return
        self.since[self.size] = since
        self.cases[self.size] = case
        self.size += 1

    @c_function
    def take_out(self, around: Int, with_branches: Flag, objective: Int) -> None:
        """Takes out of the chosen cases what ends after `since`. Of long cases, what lies `around` a time."""
        model = self.model
        self.earliest = NEVER
        # The members of a batch may add further cases on the way.
        for nth in range(MOST_CASES_RUINED):
            if nth == self.size:
                break
            case = self.cases[nth]
            since = self.since[nth]
            self.first_row[nth] = self.journal.size
            self.saved[nth] = self.solution.objectives.energy(objective)
            if with_branches and model.has_choices[case]:
                for task in range(model.first_task[case], model.first_task[case + 1]):
                    if not self.is_fixed(task) and not self.journal.is_noted[task]:
                        self._take(task)
            elif model.first_task[case + 1] - model.first_task[case] > MOST_TASKS_RUINED:
                rank = max(0, self.rank_at(around) - self.random.below(10))
                last = min(self.activities - 1, rank + 3 + self.random.below(25))
                self._take_stretch(case, self.times[rank], self.times[last])
            elif model.is_entangled[case] and self._gives_back_after(case, since):
                self._take_stretch(case, NONE, NEVER)
            else:
                self._take_stretch(case, since, NEVER)
            self.saved[nth] -= self.solution.objectives.energy(objective)
        self.first_row[self.size] = self.journal.size

    @c_function
    def _take_stretch(self, case: Int, since: Int, until: Int) -> None:
        """A task without work starts as soon as it can, so it goes wherever the one before it does."""
        model = self.model
        for task in range(model.first_task[case], model.first_task[case + 1]):
            if self.at.start[task] == NONE or self.is_fixed(task):
                continue
            goes = self.at.end[task] > since and self.at.start[task] <= until and self.can_move(task)
            if until == NEVER or model.work_of[task] == NONE:
                for lag in range(model.first_lag[task], model.first_lag[task + 1]):
                    goes = goes or (
                        model.lag_is_flow[lag] != 0 and self.journal.is_noted[model.lag_source[lag]] != 0
                    )
            if goes:
                self._take(task)

    @c_function
    def _take(self, task: Int) -> None:
        if self.can_move(task):
            self.earliest = min(self.earliest, self.at.start[task])
            if self.model.has_pool_rules and self._leaves_mates_waiting(task):
                self._add_mates(task)
            self.journal.note_other_options(task)
        self.journal.take_out(task)

    @c_infallible
    def _gives_back_after(self, case: Int, time: Int) -> Flag:
        """Without that part, the case would keep what it has for good, in the way of the others."""
        model = self.model
        for task in range(model.first_task[case], model.first_task[case + 1]):
            work = model.work_of[task]
            if work == NONE or self.at.start[task] == NONE:
                continue
            for hold in range(model.first_hold[task], model.first_hold[task + 1]):
                if self.solution.held_until[hold] >= time:
                    return True
            for demand in range(model.first_demand[work], model.first_demand[work + 1]):
                if model.kind[demand] == GIVES and self.at.end[task] > time:
                    return True
        return False
