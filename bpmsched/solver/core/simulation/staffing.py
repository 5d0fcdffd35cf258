"""Finds a team that can start a task now, by its expected duration alone."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.model import FASTEST, GIVES, SLOWEST, TAKES, WORKS
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.simulation.floor import Floor
from bpmsched.solver.core.simulation.sample import Sample
from bpmsched.solver.core.simulation.scenario import SIGNS, TICKS, Scenario

# What a task may break, where it could else never start.
BENDS_RULES: Int = 1  # Duties, caps, and the end of a shift.
BREAKS_HOLDS: Int = 2


@c_class
class Staffing:
    """Each unit that a demand asks for is a seat. A seat goes to whoever has been idle longest."""

    scenario: Scenario
    memory: Memory
    sample: Sample
    floor: Floor

    # The question.
    task: Int
    work: Int
    licence: Int

    # The answer.
    seats: Int
    seat_demand: Ints
    seat_row: Ints  # In `member`.
    changeover: Int
    seat_of: Ints  # By resource, while matching.
    visited: Ints  # By seat.
    stamp: Int

    def __init__(self, sample: Sample, floor: Floor) -> None:
        scenario = self.scenario = sample.scenario
        memory = self.memory = Memory()
        self.sample = sample
        self.floor = floor
        self.seat_demand = memory.ints(scenario.widest_team, 0)
        self.seat_row = memory.ints(scenario.widest_team, 0)
        self.visited = memory.ints(scenario.widest_team, 0)
        self.seat_of = memory.ints(scenario.resources, NONE)
        self.stamp = 0

    @c_infallible
    def seated(self, seat: Int) -> Int:
        return self.scenario.member[self.seat_row[seat]]

    @c_function
    def find(self, task: Int, work: Int, licence: Int) -> Flag:
        scenario = self.scenario
        self.task = task
        self.work = work
        self.licence = licence
        self.seats = 0
        is_full = True
        for demand in range(scenario.first_demand[work], scenario.first_demand[work + 1]):
            for _ in range(scenario.count[demand]):
                self.seat_demand[self.seats] = demand
                self.stamp += 1
                is_full = is_full and self._fill(self.seats)
                if is_full:
                    self.seats += 1
        for seat in range(self.seats):
            self.seat_of[self.seated(seat)] = NONE
        for part in range(scenario.first_part[work], scenario.first_part[work + 1]):
            is_full = is_full and (licence >= BENDS_RULES or not self.breaks_duty(part))
        return is_full and self._has_time()

    @c_infallible
    def duration(self, luck: Int) -> Int:
        """Of the team. With `NONE`, the expected one."""
        scenario = self.scenario
        paced: Int = 0
        total: Int = 0
        slowest: Int = 0
        fastest = NEVER
        for seat in range(self.seats):
            row = self._pace_row(self.seat_demand[seat], self.seat_row[seat])
            if row != NONE:
                shape = NONE if luck == NONE else scenario.pace_shape[row]
                pace = self.sample.draws.length(scenario.pace[row], shape, luck)
                paced += 1
                total += pace
                slowest = max(slowest, pace)
                fastest = min(fastest, pace)
        if paced == 0:
            shape = NONE if luck == NONE else scenario.shape[self.work]
            return self.sample.draws.length(scenario.mean[self.work], shape, luck)
        if scenario.aggregate[self.work] == SLOWEST:
            return slowest
        if scenario.aggregate[self.work] == FASTEST:
            return fastest
        # As in a plan, the mean of whole units is rounded up.
        step = TICKS if total % TICKS == 0 else 1
        return (total + paced * step - 1) // (paced * step) * step

    @c_infallible
    def breaks_duty(self, part: Int) -> Flag:
        """Whether the team has somebody who is barred, or lacks somebody who is bound."""
        scenario = self.scenario
        for seat in range(self.seats):
            resource = self.seated(seat)
            if self.concerns(part, self.seat_demand[seat], resource) and self._is_barred(part, resource):
                return True
        duties = self.floor.duties
        link = duties.head[self.scope_of(part)] if scenario.binds[scenario.part_duty[part]] else NONE
        while link != NONE:
            is_there = duties.resource[link] == NONE
            for seat in range(self.seats):
                is_there = is_there or self.seated(seat) == duties.resource[link]
            if not is_there:
                return True
            link = duties.following[link]
        return False

    @c_infallible
    def _is_barred(self, part: Int, resource: Int) -> Flag:
        scenario = self.scenario
        duties = self.floor.duties
        duty = scenario.part_duty[part]
        scope = self.scope_of(part)
        if not scenario.binds[duty]:
            return duties.count(scope, resource, NONE) > duties.count(
                scope, resource, scenario.part_side[part]
            )
        is_bound = duties.head[scope] != NONE
        return is_bound and duties.count(scope, resource, NONE) == 0

    @c_infallible
    def scope_of(self, part: Int) -> Int:
        scenario = self.scenario
        return scenario.scope[scenario.first_scope[self.sample.case_of[self.task]] + scenario.part_duty[part]]

    @c_infallible
    def concerns(self, part: Int, demand: Int, resource: Int) -> Flag:
        scenario = self.scenario
        is_member = scenario.in_duty[scenario.part_duty[part] * scenario.resources + resource] != 0
        return scenario.part_demand[part] == demand and is_member

    @c_infallible
    def _pace_row(self, demand: Int, row: Int) -> Int:
        scenario = self.scenario
        if scenario.first_pace[demand] == NONE:
            return NONE
        return scenario.first_pace[demand] + row - scenario.first_member[scenario.demand_set[demand]]

    @c_function
    def _fill(self, seat: Int) -> Flag:
        """If need be, with somebody from another seat that can be filled anew."""
        scenario = self.scenario
        demand = self.seat_demand[seat]
        first = scenario.first_member[scenario.demand_set[demand]]
        stop = scenario.first_member[scenario.demand_set[demand] + 1]
        self.visited[seat] = self.stamp
        chosen = NONE
        least = NEVER
        for row in range(first, stop):
            if self.seat_of[scenario.member[row]] == NONE:
                rank = self._rank(seat, row)
                if rank < least:
                    chosen = row
                    least = rank
        for row in range(first, stop if chosen == NONE else first):
            other = self.seat_of[scenario.member[row]]
            is_rival = other != NONE and self.visited[other] != self.stamp
            if is_rival and self._rank(seat, row) < NEVER and self._fill(other):
                chosen = row
                break
        if chosen == NONE:
            return False
        self.seat_row[seat] = chosen
        if scenario.kind[demand] < TAKES or scenario.kind[demand] == SIGNS:
            self.seat_of[scenario.member[chosen]] = seat
        return True

    @c_function
    def _rank(self, seat: Int, row: Int) -> Int:
        """The lowest is taken. `NEVER` if it cannot be."""
        scenario = self.scenario
        floor = self.floor
        demand = self.seat_demand[seat]
        resource = scenario.member[row]
        if scenario.kind[demand] == SIGNS:
            rank: Int = 0
        elif scenario.kind[demand] >= TAKES:
            rank = self._rank_of_stock(seat, resource)
        elif floor.load_size[resource] > 0:
            rank = -NEVER if self._can_join(demand, resource) else NEVER
        elif floor.running[resource] > 0 or self._is_held(resource):
            return NEVER
        elif scenario.kind[demand] == WORKS:
            rank = self._rank_of_worker(demand, row)
        else:
            rank = floor.idle_since[resource]
        for part in range(scenario.first_part[self.work], scenario.first_part[self.work + 1]):
            if rank == NEVER or not self.concerns(part, demand, resource):
                continue
            if self._is_barred(part, resource):
                return NEVER - 1 if self.licence >= BENDS_RULES else NEVER
            if scenario.binds[scenario.part_duty[part]]:
                rank = min(rank, -NEVER // 2) if self.floor.duties.head[self.scope_of(part)] != NONE else rank
        return rank

    @c_infallible
    def _is_held(self, resource: Int) -> Flag:
        """A task may have what its own start releases."""
        held = self.floor.held[resource]
        if held == 0 or self.licence >= BREAKS_HOLDS:
            return False
        return held > self.floor.holds.count(self.sample.case_of[self.task], resource, self.task)

    @c_infallible
    def _rank_of_stock(self, seat: Int, stock: Int) -> Int:
        scenario = self.scenario
        level = self.floor.level[stock]
        if scenario.kind[self.seat_demand[seat]] == GIVES:
            return level - scenario.level[stock]
        for other in range(seat + 1):
            is_taken = other == seat or self.seated(other) == stock
            if is_taken and scenario.kind[self.seat_demand[other]] == TAKES:
                level -= scenario.amount[self.seat_demand[other]]
        return 0 if level >= 0 else NEVER

    @c_infallible
    def _can_join(self, demand: Int, resource: Int) -> Flag:
        families = self.scenario.families
        if (
            self.scenario.kind[demand] != WORKS
            or self.floor.load_size[resource] >= families.batch_size[resource]
        ):
            return False
        other = self.floor.last.note[self.floor.last.head[resource]]
        return families.batch_family(resource, other) == families.batch_family(resource, self.work)

    @c_function
    def _rank_of_worker(self, demand: Int, row: Int) -> Int:
        scenario = self.scenario
        floor = self.floor
        resource = scenario.member[row]
        if not floor.is_on_duty[resource]:
            return NEVER
        changeover = floor.changeover_to(resource, self.work)
        pace = self._pace_row(demand, row)
        length = changeover + (self._least_duration() if pace == NONE else scenario.pace[pace])
        # Otherwise others may make up for a slow member.
        if scenario.aggregate[self.work] == SLOWEST and not self._fits(resource, length):
            return NEVER
        # Whoever needs no changeover goes before all who do.
        return floor.idle_since[resource] if changeover == 0 else floor.now + changeover

    @c_infallible
    def _least_duration(self) -> Int:
        """Nothing is known of it before those who set the pace are chosen."""
        for demand in range(self.scenario.first_demand[self.work], self.scenario.first_demand[self.work + 1]):
            if self.scenario.first_pace[demand] != NONE:
                return 0
        return self.scenario.mean[self.work]

    @c_function
    def _fits(self, resource: Int, length: Int) -> Flag:
        floor = self.floor
        if self.licence >= BENDS_RULES:
            return True
        if not self.scenario.pausable[self.work] and floor.now + length > floor.changes_at[resource]:
            return False
        return self.scenario.follows_a_plan != 0 or floor.has_room_under_caps(resource, length)

    @c_function
    def _has_time(self) -> Flag:
        """The whole team waits for the longest changeover, and for its slowest member."""
        self.changeover = 0
        if self.seats == 0:
            return True
        for seat in range(self.seats):
            resource = self.seated(seat)
            if self.scenario.kind[self.seat_demand[seat]] == WORKS and self.floor.load_size[resource] == 0:
                self.changeover = max(self.changeover, self.floor.changeover_to(resource, self.work))
        length = self.changeover + self.duration(NONE)
        for seat in range(self.seats):
            if self.scenario.kind[self.seat_demand[seat]] == WORKS and not self._fits(
                self.seated(seat), length
            ):
                return False
        return True
