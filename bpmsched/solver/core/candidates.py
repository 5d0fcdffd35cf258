"""The pools that one task may get in one mode, and how they are matched to its demands."""

from bpmsched.solver.core.basics import NEVER, NONE, Random, sort_by
from bpmsched.solver.core.model import GIVES, SLOWEST, TAKES, WORKS, Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_infallible
from bpmsched.solver.core.policy import FULL_PRICE, Policy
from bpmsched.solver.core.solution import Solution


@c_class
class Candidates:
    """Those of demand number n are `order[first[n]]` to before `order[first[n + 1]]`, the preferred first."""

    model: Model
    memory: Memory
    solution: Solution
    policy: Policy
    random: Random
    demands: Int
    first: Ints
    order: Ints
    size: Ints  # By demand: the units of all its candidates.
    least_price: Int  # Of the cheapest team.

    # By candidate.
    pool: Ints
    pace: Ints
    most: Ints  # The units that it may supply.
    free: Ints  # The units that it can supply at the time in question.
    taken: Ints
    free_from: Ints  # It has too few units before this time.
    is_sure: Ints  # It has enough at `free_from`.
    key: Ints
    scratch: Ints

    # By pool, and by demand, while matching.
    room: Ints
    visited: Ints
    stamp: Int

    def __init__(self, solution: Solution, policy: Policy, random: Random) -> None:
        model = self.model = solution.model
        memory = self.memory = Memory()
        self.solution = solution
        self.policy = policy
        self.random = random
        widest: Int = 0
        demands: Int = 0
        for work in range(model.works):
            own = model.first_demand[work + 1] - model.first_demand[work]
            demands = max(demands, own)
            for mode in range(model.first_mode[work], model.first_mode[work + 1]):
                width: Int = 0
                for row in range(model.first_list[mode], model.first_list[mode] + own):
                    width += model.list_stop[row] - model.list_start[row]
                widest = max(widest, width)
        self.first = memory.ints(demands + 1, 0)
        self.size = memory.ints(demands, 0)
        self.visited = memory.ints(demands, 0)
        self.order = memory.ints(widest, 0)
        self.pool = memory.ints(widest, 0)
        self.pace = memory.ints(widest, 0)
        self.most = memory.ints(widest, 0)
        self.free = memory.ints(widest, 0)
        self.taken = memory.ints(widest, 0)
        self.free_from = memory.ints(widest, 0)
        self.is_sure = memory.ints(widest, 0)
        self.key = memory.ints(widest, 0)
        self.scratch = memory.ints(widest, 0)
        self.room = memory.ints(model.pools, 0)
        self.stamp = 0

    @c_infallible
    def gather(self, task: Int, mode: Int, with_wishes: Flag, as_earlier: Flag) -> Flag:
        """Tells whether each demand has enough of them."""
        model = self.model
        work = model.work_of[task]
        self.demands = model.first_demand[work + 1] - model.first_demand[work]
        self.least_price = 0
        has_duties = model.first_part[task] < model.first_part[task + 1]
        filled: Int = 0
        for number in range(self.demands):
            demand = model.first_demand[work] + number
            start = model.list_start[model.first_list[mode] + number]
            stop = model.list_stop[model.first_list[mode] + number]
            if has_duties:
                self.solution.ledger.mark(task, number, start, stop)
            self.size[number] = 0
            for row in range(start, stop):
                pool = model.candidate[row]
                if has_duties and self.solution.ledger.barred[pool] == self.solution.ledger.stamp:
                    continue
                units = 1 if model.kind[demand] >= TAKES else min(model.count[demand], model.capacity[pool])
                if with_wishes:
                    units = min(units, self._wished_units(task, demand, pool, as_earlier))
                if units == 0:
                    continue
                self.order[filled] = filled
                self.pool[filled] = pool
                self.pace[filled] = model.pace[row]
                self.most[filled] = units
                self.free_from[filled] = 0
                self.is_sure[filled] = 0
                if stop - start > 1:
                    self.key[filled] = self._rank(work, demand, row, has_duties)
                    if as_earlier and self._was_beside(task, pool):
                        self.key[filled] = min(self.key[filled], -NEVER // 2)
                self.size[number] += units
                filled += 1
            if self.size[number] < model.count[demand]:
                return False
            self.first[number + 1] = filled
            if filled - self.first[number] > 1:
                sort_by(self.order, self.first[number], filled, self.key, self.scratch)
                if (
                    with_wishes
                    and not as_earlier
                    and (self.policy.cheapest_only or self.policy.skip_share > 0)
                ):
                    self._thin_out(number, model.count[demand])
            if filled > self.first[number] and model.kind[demand] < TAKES:
                cheapest = self.pool[self.order[self.first[number]]]
                self.least_price += self.policy.price[cheapest] * model.count[demand]
        return True

    @c_infallible
    def forget_times(self) -> None:
        """Before another search among the same candidates."""
        for each in range(self.first[self.demands]):
            self.free_from[each] = 0 if self.most[each] > 0 else NEVER
            self.is_sure[each] = 0

    @c_infallible
    def _wished_units(self, task: Int, demand: Int, pool: Int, as_earlier: Flag) -> Int:
        model = self.model
        if as_earlier:
            is_staff = model.kind[demand] == WORKS
            return 0 if is_staff and not self.solution.was_with(task, pool) else model.count[demand]
        if self.policy.follows:
            first = model.first_slot[task] + model.slot_offset[demand]
            for slot in range(first, first + model.slot_count[demand]):
                if self.policy.guide.slot_pool[slot] == pool:
                    return self.policy.guide.slot_units[slot]
            if self.policy.guide.slot_pool[first] != NONE:
                return 0
        return 0 if self.policy.is_closed[pool] else model.count[demand]

    @c_infallible
    def _was_beside(self, task: Int, pool: Int) -> Flag:
        found = False
        for row in range(self.model.first_was_beside[task], self.model.first_was_beside[task + 1]):
            found = found or self.model.was_beside[row] == pool
        return found

    @c_infallible
    def _rank(self, work: Int, demand: Int, row: Int, has_duties: Flag) -> Int:
        model = self.model
        pool = model.candidate[row]
        if has_duties and self.solution.ledger.bound[pool] == self.solution.ledger.stamp:
            return -NEVER
        if model.kind[demand] == GIVES:
            # Giving to the stock that lacks most keeps every stock usable.
            return -self.solution.timelines.final_load(pool)
        if model.aggregate[work] != SLOWEST and model.pace[row] != NONE:
            return model.pace[row] * 4 * FULL_PRICE + self.policy.price[pool]
        return self.policy.price[pool]

    @c_infallible
    def _thin_out(self, number: Int, count: Int) -> None:
        """Leaves no units to those that are passed over, or dearer than need be."""
        kept: Int = 0
        dearest: Int = 0
        for place in range(self.first[number], self.first[number + 1]):
            each = self.order[place]
            too_dear = self.policy.cheapest_only and kept >= count and self.key[each] > dearest
            can_spare = self.size[number] - self.most[each] >= count
            if too_dear or (can_spare and self.random.chance(self.policy.skip_share)):
                self.size[number] -= self.most[each]
                self.most[each] = 0
                self.free_from[each] = NEVER
            else:
                kept += self.most[each]
                dearest = self.key[each]

    @c_infallible
    def match(self, work: Int) -> Flag:
        """Fills `taken` from what is `free`, so that no unit serves two demands."""
        model = self.model
        if not model.overlaps[work]:
            for number in range(self.demands):
                wanted = model.count[model.first_demand[work] + number]
                for place in range(self.first[number], self.first[number + 1]):
                    each = self.order[place]
                    self.taken[each] = min(wanted, self.free[each], self.most[each]) if wanted else 0
                    wanted -= self.taken[each]
            return True
        for each in range(self.first[self.demands]):
            self.taken[each] = 0
            self.room[self.pool[each]] = 0
        for each in range(self.first[self.demands]):
            self.room[self.pool[each]] = max(self.room[self.pool[each]], self.free[each])
        # A change that has no choice of stock goes first.
        for number in range(self.demands):
            demand = model.first_demand[work] + number
            if (
                model.kind[demand] >= TAKES
                and self.size[number] == 1
                and not self._pick_stock(number, demand)
            ):
                return False
        for number in range(self.demands):
            demand = model.first_demand[work] + number
            if model.kind[demand] >= TAKES:
                if self.size[number] > 1 and not self._pick_stock(number, demand):
                    return False
                continue
            wanted = model.count[demand]
            while wanted > 0:
                self.stamp += 1
                found = self._supply(number, wanted)
                if found == 0:
                    return False
                wanted -= found
        return True

    @c_infallible
    def _pick_stock(self, number: Int, demand: Int) -> Flag:
        amount = self.model.amount[demand] if self.model.kind[demand] == TAKES else 0
        for place in range(self.first[number], self.first[number + 1]):
            each = self.order[place]
            if self.free[each] > 0 and self.room[self.pool[each]] >= amount:
                self.room[self.pool[each]] -= amount
                self.taken[each] = 1
                return True
        return False

    @c_infallible
    def _supply(self, number: Int, wanted: Int) -> Int:
        """Finds up to so many more units for a demand, if need be from another that can do without them."""
        self.visited[number] = self.stamp
        for place in range(self.first[number], self.first[number + 1]):
            each = self.order[place]
            units = min(
                wanted, self.room[self.pool[each]], min(self.free[each], self.most[each]) - self.taken[each]
            )
            if units > 0:
                self.taken[each] += units
                self.room[self.pool[each]] -= units
                return units
        for other in range(self.demands):
            for rival in range(self.first[other], self.first[other + 1]):
                if self.visited[other] == self.stamp:
                    break
                if self.taken[rival] == 0:
                    continue
                for each in range(self.first[number], self.first[number + 1]):
                    if self.pool[each] == self.pool[rival] and self.taken[each] < min(
                        self.free[each], self.most[each]
                    ):
                        if self._supply(other, 1):
                            self.taken[rival] -= 1
                            self.taken[each] += 1
                            return 1
                        break
        return 0
