"""Finds when a task fits among the bookings so far, and with whom. Every placement goes through here."""

from bpmsched.solver.core.basics import NEVER, NONE, Random
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.candidates import Candidates
from bpmsched.solver.core.clearance import Clearance
from bpmsched.solver.core.joining import Joining
from bpmsched.solver.core.model import GIVES, TAKES, WORKS, Model
from bpmsched.solver.core.native import Flag, Int, c_class, c_function, c_infallible, truncated
from bpmsched.solver.core.policy import FULL_PRICE, Policy
from bpmsched.solver.core.solution import Solution
from bpmsched.solver.core.team import Team
from bpmsched.solver.core.timelines import Timelines

# A task looks for a batch to join among so many rows before its own first chance.
ROWS_BACK: Int = 100


@c_class
class SlotFinder:
    model: Model
    solution: Solution
    timelines: Timelines
    calendars: Calendars
    policy: Policy
    candidates: Candidates
    clearance: Clearance
    joining: Joining
    team: Team

    # The question.
    task: Int
    work: Int
    mode_duration: Int
    duration: Int  # That, or the duration of the batch that it tries to join.
    end_from: Int
    needed_until: Int  # What the task holds or takes must be free until then at least.
    stay: Int  # For how long those whom it binds should be on duty.
    must_stay: Flag
    joins_from: Int  # It may join a batch from here on, even where the time seems full.

    # The best so far. Its team is written into the solution.
    start: Int
    end: Int
    is_found: Flag
    worked: Int
    alone: Int
    has_waited: Flag  # For a batch, or to save a changeover.
    score: float

    def __init__(self, solution: Solution, calendars: Calendars, policy: Policy, random: Random) -> None:
        self.model = solution.model
        self.solution = solution
        self.timelines = solution.timelines
        self.calendars = calendars
        self.policy = policy
        self.candidates = Candidates(solution, policy, random)
        self.clearance = Clearance(solution.loads)
        self.joining = Joining(solution.loads)
        self.team = Team(policy)

    @c_function
    def find(self, task: Int, ready: Int, end_from: Int, needed_until: Int) -> Flag:
        """Looks for the slot that ends first, or is best by the policy."""
        self._ask(task, end_from, needed_until)
        earlier = self.model.was_start[task]
        never = self.model.reach + 1
        if earlier >= ready and self.policy.keeps(task) and self._best_mode(earlier, earlier + 1, True, True):
            return True
        if earlier != NONE and self.policy.keeps_team and self._best_mode(ready, never, True, True):
            return True
        return self._best_mode(ready, never, True, False) or self._best_mode(ready, never, False, False)

    @c_function
    def fits_as_earlier(self, task: Int) -> Flag:
        """Whether its place in the earlier plan is free, whatever its case does."""
        self._ask(task, 0, 0)
        self.joins_from = 0
        self.clearance.held_until = 0
        earlier = self.model.was_start[task]
        return earlier >= self.model.start_from[task] and self._best_mode(earlier, earlier + 1, True, True)

    @c_infallible
    def _ask(self, task: Int, end_from: Int, needed_until: Int) -> None:
        self.task = task
        self.clearance.task = task
        self.joining.task = task
        self.joining.needed_until = needed_until
        self.work = self.model.work_of[task]
        self.end_from = end_from
        self.stay = truncated(self.policy.foresight * self.model.stay[task])
        self.must_stay = False
        self.needed_until = needed_until

    @c_function
    def _best_mode(self, ready: Int, too_late: Int, with_wishes: Flag, as_earlier: Flag) -> Flag:
        model = self.model
        self.is_found = False
        for mode in range(model.first_mode[self.work], model.first_mode[self.work + 1]):
            self.mode_duration = model.mode_duration[mode]
            self.duration = self.mode_duration
            if self.is_found and ready + self.duration >= self.score:
                break
            if not self.candidates.gather(self.task, mode, with_wishes, as_earlier):
                continue
            is_staffed = self._try_from(ready, too_late)
            if is_staffed and self.stay > 0 and self._time_lost(self.team.end - self.team.duration) > 0:
                self.candidates.forget_times()
                self.must_stay = True
                self._try_from(ready, too_late)
                self.must_stay = False
            if not model.has_pool_rules or self.duration == 0:
                continue
            if is_staffed and self.team.changeover > 0 and self.policy.grouping > 0:
                self.candidates.forget_times()
                self.clearance.most_added = self.team.changeover // 2
                self._try_from(ready, too_late)
                self.clearance.most_added = NEVER
            self._try_batches(ready if as_earlier else self.joins_from, too_late)
        return self.is_found

    @c_function
    def _try_from(self, ready: Int, too_late: Int) -> Flag:
        """Keeps the first team that can start, if it is the best so far. Tells whether there is one."""
        limit = too_late
        if self.is_found:
            least = self.policy.thrift * self.candidates.least_price * self.duration / FULL_PRICE
            if self.joining.start != NONE:
                least = 0.0
            limit = truncated(min(1.0 * limit, self.score - least - self.duration + 0.999))
        time = ready if self.model.pausable[self.work] else max(ready, self.end_from - self.duration)
        time = self._sweep(time, limit)
        if time >= limit:
            return False
        score: float = self.team.end
        if self.stay > 0:
            score += self._time_lost(time)
        if self.model.has_pool_rules:
            unshared = self.team.unshared_time(self.work, time, self.joining, self.clearance)
            if unshared == NEVER:
                return False
            score += (self.policy.grouping + 1e-6) * unshared
        price = 1.0 * self.team.price * self.team.duration / FULL_PRICE
        score = score + self.policy.thrift * price + 0.001 * self.team.price / FULL_PRICE
        if not self.is_found or score < self.score:
            self._keep(time, score)
        return True

    @c_function
    def _time_lost(self, start: Int) -> Int:
        """The time off that its case would wait out, since whoever it binds leaves too soon."""
        model = self.model
        demand = model.first_demand[self.work] + model.staying_demand[self.task]
        pool = self.team.pool[model.slot_offset[demand]] if model.slot_count[demand] > 0 else NONE
        calendar = NONE if pool == NONE else self._calendar_for(demand, pool)
        if calendar == NONE or self.stay > self.calendars.longest[calendar]:
            return 0
        return min(model.reach, self.calendars.finish(calendar, start, self.stay)) - start - self.stay

    @c_function
    def _try_batches(self, ready: Int, too_late: Int) -> None:
        """Those that are placed already, and that the task would not make longer."""
        candidates = self.candidates
        queues = self.clearance.queues
        for number in range(candidates.demands):
            demand = self.model.first_demand[self.work] + number
            for each in range(candidates.first[number], candidates.first[number + 1]):
                pool = candidates.pool[each]
                if self.model.families.batch_size[pool] == 1 or candidates.most[each] == 0:
                    continue
                row = queues.first_from(pool, ready)
                if self.is_found:
                    row = max(row, queues.first_from(pool, self.start) - ROWS_BACK)
                row = queues.next_work(pool, row)
                while row != NONE and queues.starts[pool][row] < too_late:
                    start = queues.starts[pool][row]
                    if self.is_found and start + self.mode_duration >= self.score:
                        break
                    if self.joining.aim_at(demand, pool, row, candidates):
                        self.duration = self.joining.worked
                        candidates.forget_times()
                        if self.duration >= self.mode_duration:
                            self._try_from(start, start + 1)
                    row = queues.next_work(pool, queues.load_stop(pool, row))
        self.joining.start = NONE

    @c_infallible
    def _keep(self, start: Int, score: float) -> None:
        self.is_found = True
        self.start = start
        self.end = self.team.end
        self.worked = self.team.duration
        self.alone = self.team.alone
        self.has_waited = self.joining.start != NONE or self.clearance.most_added < NEVER
        self.score = score
        first = self.model.first_slot[self.task]
        for slot in range(self.model.first_slot[self.task + 1] - first):
            self.solution.at.slot_pool[first + slot] = self.team.pool[slot]
            self.solution.at.slot_units[first + slot] = self.team.units[slot]

    @c_function
    def _sweep(self, time: Int, limit: Int) -> Int:
        """The first time at which a team can start, or one from `limit` on."""
        demands = self.candidates.demands
        rounds: Int = 0
        number: Int = 0
        content: Int = 0
        while time < limit:
            if content < demands:
                later = self._enough_from(number, time, limit)
            else:
                later = self._form_team(time, limit)
                if later == time:
                    break
            if later == time:
                content += 1
                number = number + 1 if number + 1 < demands else 0
                continue
            content = 0
            rounds += 1
            if rounds == 64:
                limit = min(limit, self._hopeless_from(time))
            if later >= limit:
                return NEVER
            time = later
        return time

    @c_function
    def _hopeless_from(self, time: Int) -> Int:
        """Calendars that never meet would else be followed for ever."""
        for each in range(self.candidates.first[self.candidates.demands]):
            pool = self.candidates.pool[each]
            time = max(time, self.timelines.last_change(pool))
            if self.model.calendar_of[pool] != NONE:
                time = max(time, self.calendars.regular_from[self.model.calendar_of[pool]])
        return max(time, self.end_from) + self.model.patience

    @c_function
    def _enough_from(self, number: Int, time: Int, limit: Int) -> Int:
        """The time itself if the demand alone can be met then, or else a later one before which it cannot."""
        model = self.model
        candidates = self.candidates
        demand = model.first_demand[self.work] + number
        count = model.count[demand]
        found: Int = 0
        for place in range(candidates.first[number], candidates.first[number + 1]):
            each = candidates.order[place]
            candidates.free[each] = 0
            if found >= count and not model.overlaps[self.work]:
                return time
            if candidates.free_from[each] < time or (
                candidates.free_from[each] == time and not candidates.is_sure[each]
            ):
                least = max(1, count - candidates.size[number] + candidates.most[each])
                candidates.free_from[each] = self._first_free(
                    demand, candidates.pool[each], least, time, limit
                )
                candidates.is_sure[each] = candidates.free_from[each] < limit
            if candidates.free_from[each] > time:
                limit = min(limit, candidates.free_from[each])
                continue
            if model.overlaps[self.work] or 1 < candidates.most[each] < candidates.size[number]:
                candidates.free[each] = self._free_units(demand, candidates.pool[each], time)
            else:
                candidates.free[each] = candidates.most[each]
            found += min(candidates.free[each], candidates.most[each])
        if found >= count:
            return time
        for each in range(candidates.first[number], candidates.first[number + 1]):
            if 0 < candidates.free[each] < candidates.most[each]:
                more = self._first_free(demand, candidates.pool[each], candidates.free[each] + 1, time, limit)
                limit = min(limit, more)
        return limit

    @c_function
    def _calendar_for(self, demand: Int, pool: Int) -> Int:
        if self.model.kind[demand] != WORKS or self.duration == 0:
            return NONE
        return self.model.calendar_of[pool]

    @c_function
    def _length(self, demand: Int, calendar: Int, time: Int) -> Int:
        """For how long from that time a pool must be free, whoever else is in the team."""
        model = self.model
        length = self.duration
        if calendar != NONE and model.pausable[self.work]:
            length = self.calendars.finish(calendar, time, length) - time
        if model.for_good[demand]:
            return NEVER
        if model.is_held[demand] or model.kind[demand] == TAKES:
            return max(1, length, self.needed_until - time)
        return length

    @c_function
    def _first_free(self, demand: Int, pool: Int, units: Int, time: Int, limit: Int) -> Int:
        model = self.model
        if self.joining.start != NONE:
            if self.joining.has_room(demand, pool):
                return time
            if self.joining.must_join[demand]:
                return NEVER
        time = self._first_gap(demand, pool, units, time, limit)
        if not model.has_rules[pool]:
            return time
        if units > 1:
            return NEVER
        calendar = self._calendar_for(demand, pool)
        is_work = model.kind[demand] == WORKS and self.duration > 0
        hopeless = NEVER
        rounds: Int = 0
        while time < min(limit, hopeless):
            end = time + self.duration
            if calendar != NONE and model.pausable[self.work]:
                end = self.calendars.finish(calendar, time, self.duration)
            if end > model.reach:
                return NEVER
            later = self.clearance.first_allowed(pool, time, end, is_work, model.is_held[demand] != 0)
            if later == time:
                return time
            time = self._first_gap(demand, pool, units, later, limit)
            rounds += 1
            if rounds == 16 and (model.first_cap[model.pools] > 0 or model.rotas > 0):
                hopeless = self._hopeless_from(min(time, model.reach))
        return time if time < hopeless else NEVER

    @c_function
    def _first_gap(self, demand: Int, pool: Int, units: Int, time: Int, limit: Int) -> Int:
        """By its calendar and its bookings alone."""
        model = self.model
        if model.kind[demand] == GIVES:
            return time
        calendar = self._calendar_for(demand, pool)
        most = model.capacity[pool] - units * model.amount[demand]
        on_end = 1 if model.pausable[self.work] else self.duration
        if self.must_stay and demand == model.first_demand[self.work] + model.staying_demand[self.task]:
            on_end = max(on_end, self.stay)
        while time < limit:
            if calendar != NONE:
                time = self.calendars.fit(calendar, time, on_end, limit)
                if time >= limit:
                    break
            length = self._length(demand, calendar, time)
            if length == 0:
                break
            if length == self.duration:
                later = self.timelines.fit(pool, time, length, most, limit)
                if calendar == NONE:
                    return later
            else:
                later = self.timelines.past_excess(pool, time, min(NEVER, time + length), most)
            if later == time:
                break
            time = later
        return time

    @c_function
    def _free_units(self, demand: Int, pool: Int, time: Int) -> Int:
        """Of a pool that has some. For a stock, its level."""
        if self.model.kind[demand] == GIVES or (
            self.model.capacity[pool] == 1 and self.model.kind[demand] != TAKES
        ):
            return 1
        length = self._length(demand, self._calendar_for(demand, pool), time)
        if length == 0:
            return self.model.capacity[pool]
        return self.model.capacity[pool] - self.timelines.peak(pool, time, min(NEVER, time + length))

    @c_function
    def _form_team(self, time: Int, limit: Int) -> Int:
        """The time itself if a team is found that keeps every rule, or else the next time worth trying."""
        if not self.candidates.match(self.work):
            return self._next_chance(time, limit)
        self.team.take(self.candidates, self.work, self.mode_duration)
        if self.team.duration > self.duration or not self.solution.ledger.keeps_bindings(
            self.task, self.team.pool
        ):
            return self._next_chance(time, limit)
        if self.joining.start != NONE:
            self.team.duration = self.duration
        self.team.end = time + self.team.duration
        if self.model.pausable[self.work]:
            self.team.end = self._joint_finish(time)
        if self.team.end < self.end_from:
            return self._late_enough(time)
        if self.team.end > self.model.reach:
            return self._next_chance(time, limit)
        if self.team.end > time + self.duration and not self._stays_free(time):
            return self._next_chance(time, limit)
        return time

    @c_function
    def _joint_finish(self, time: Int) -> Int:
        """When the team is done, if it works whenever all its members do."""
        model = self.model
        left = self.team.duration
        give_up = NEVER
        idle_rounds: Int = 0
        while left > 0:
            begins = time
            ends = NEVER
            for demand in range(model.first_demand[self.work], model.first_demand[self.work + 1]):
                for slot in range(
                    model.slot_offset[demand], model.slot_offset[demand] + model.slot_count[demand]
                ):
                    if self.team.pool[slot] == NONE:
                        break
                    calendar = self._calendar_for(demand, self.team.pool[slot])
                    if calendar != NONE:
                        begins = max(begins, self.calendars.fit(calendar, time, 1, NEVER))
                        ends = min(ends, self.calendars.stretch_end(calendar, time))
            if begins < ends:
                if begins + left <= ends:
                    return begins + left
                left -= ends - begins
                idle_rounds = 0
                give_up = NEVER
            idle_rounds += 1
            if idle_rounds == 64:
                give_up = self._hopeless_from(time)
            time = max(begins, ends)
            if time >= min(give_up, model.reach):
                return NEVER
        return time

    @c_function
    def _late_enough(self, time: Int) -> Int:
        """The first start with which the team ends no sooner than it must."""
        if not self.model.pausable[self.work]:
            return self.end_from - self.team.duration
        late = self.end_from
        while late - time > 1:
            middle = (time + late) >> 1
            if self._joint_finish(middle) < self.end_from:
                time = middle
            else:
                late = middle
        return late

    @c_function
    def _stays_free(self, time: Int) -> Flag:
        """A paused task keeps its resources for longer than it works."""
        model = self.model
        slots = model.first_slot[self.task + 1] - model.first_slot[self.task]
        for demand in range(model.first_demand[self.work], model.first_demand[self.work + 1]):
            for slot in range(
                model.slot_offset[demand], model.slot_offset[demand] + model.slot_count[demand]
            ):
                pool = self.team.pool[slot]
                if pool == NONE or model.kind[demand] >= TAKES:
                    break
                if self.joining.has_room(demand, pool):
                    continue
                units: Int = 0
                for other in range(slots):
                    if self.team.pool[other] == pool:
                        units += self.team.units[other]
                if self.timelines.peak(pool, time, self.team.end) + units > model.capacity[pool]:
                    return False
        return True

    @c_function
    def _next_chance(self, time: Int, limit: Int) -> Int:
        """The next time at which other units may be free."""
        candidates = self.candidates
        for number in range(candidates.demands):
            demand = self.model.first_demand[self.work] + number
            for each in range(candidates.first[number], candidates.first[number + 1]):
                if candidates.free_from[each] > time:
                    limit = min(limit, candidates.free_from[each])
                    continue
                limit = min(limit, self.timelines.next_change(candidates.pool[each], time))
                calendar = self._calendar_for(demand, candidates.pool[each])
                if calendar != NONE:
                    limit = min(limit, self.calendars.stretch_end(calendar, time))
        return limit
