"""A solution seen as the sequence of tasks on each machine.

Each task has a key, which is its start in fine steps. All sequences and precedences run from lower keys to
higher ones, so there is no cycle. Neighbours with equal keys are a batch. A move gives tasks new keys.
"""

from bpmsched.solver.core.basics import NEVER, NONE, sort_by
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.seats import Seats
from bpmsched.solver.core.trail import Trail

KEY_STEPS: Int = 1 << 10  # In one unit of time.
LAST_TIME: Int = 1 << 48  # Later times have no key.


@c_infallible
def time_of(key: Int) -> Int:
    """Rounded up."""
    return (key + KEY_STEPS - 1) >> 10


@c_class
class Sequences:
    """Each sequence lies between two seats of its own, which have no task."""

    model: Model
    memory: Memory
    seats: Seats
    calendars: Calendars
    trail: Trail
    size: Int
    by_start: Ints  # The tasks that are in the sequences, as they were read.
    cursor: Ints  # By machine: where the last search ended.

    # By seat.
    task: Ints
    machine: Ints
    previous: Ints
    next: Ints
    key: Ints

    # By task.
    duration: Ints  # Alone.
    end: Ints  # Also of the seat before each sequence.
    is_pinned: Ints  # It has begun, or is frozen.

    # The move that is being made. It lifts no task twice.
    stamp: Int
    lifted_in: Ints
    lifted: Ints
    lifted_count: Int
    last_machine: Ints  # By seat.
    touched: Ints  # The tasks that have got another neighbour.
    touched_count: Int

    def __init__(self, model: Model, calendars: Calendars) -> None:
        self.model = model
        memory = self.memory = Memory()
        seats = self.seats = Seats(model)
        self.calendars = calendars
        self.trail = Trail(12 * seats.size)
        self.by_start = memory.ints(model.tasks, 0)
        self.cursor = memory.ints(seats.machines, 0)
        size = seats.size + 2 * seats.machines
        self.task = memory.ints(size, NONE)
        for seat in range(seats.size):
            self.task[seat] = seats.task[seat]
        self.machine = memory.ints(size, NONE)
        self.previous = memory.ints(size, NONE)
        self.next = memory.ints(size, NONE)
        self.key = memory.ints(size, 0)
        self.duration = memory.ints(model.tasks, 0)
        self.end = memory.ints(size, 0)
        self.is_pinned = memory.ints(model.tasks, 0)
        self.stamp = 1
        self.lifted_in = memory.ints(model.tasks, 0)
        self.lifted = memory.ints(model.tasks, 0)
        self.last_machine = memory.ints(seats.size, NONE)
        self.touched = memory.ints(4 * seats.size, 0)

    @c_infallible
    def read(self, at: Placements) -> None:
        model = self.model
        seats = self.seats
        for seat in range(seats.size):
            self.machine[seat] = NONE
        for machine in range(seats.machines):
            front = self.cursor[machine] = seats.size + 2 * machine
            self.machine[front] = machine
            self.end[front] = model.idle_since[seats.pool_of[machine]]
            self.key[front] = -NEVER
            self.key[front + 1] = NEVER
            self.next[front] = front + 1
            self.previous[front + 1] = front
        self.size = 0
        for task in range(model.tasks):
            if seats.demand[task] != NONE and NONE < at.start[task] < at.end[task] < LAST_TIME:
                self.by_start[self.size] = task
                self.size += 1
        sort_by(self.by_start, 0, self.size, at.start, self.touched)
        for place in range(self.size):
            task = self.by_start[place]
            self.end[task] = at.end[task]
            self.is_pinned[task] = model.is_claim[model.work_of[task]] or (
                model.is_frozen[task] and model.was_start[task] == at.start[task]
            )
            self.begin_move()
            self._read_seats(task, at)
        self.begin_move()

    @c_infallible
    def _read_seats(self, task: Int, at: Placements) -> None:
        """Each gets the unit of its pool that has been idle longest."""
        seats = self.seats
        seat = task
        while seat != NONE:
            # The units of a need go to its seats in turn.
            unit: Int = 0
            other = task
            while other != seat:
                unit += seats.demand[other] == seats.demand[seat]
                other = seats.further[other]
            slot = self.model.first_slot[task] + self.model.slot_offset[seats.demand[seat]]
            while unit >= at.slot_units[slot]:
                unit -= at.slot_units[slot]
                slot += 1
            pool = at.slot_pool[slot]
            left = NONE
            for machine in range(seats.first_machine[pool], seats.first_machine[pool + 1]):
                last = self.previous[seats.size + 2 * machine + 1]
                if left == NONE or self.end_at(last) < self.end_at(left):
                    left = last
            self._link(seat, left, at.start[task] * KEY_STEPS)
            seat = seats.further[seat]
        self._note_duration(task)

    @c_infallible
    def end_at(self, seat: Int) -> Int:
        return self.end[seat if self.task[seat] == NONE else self.task[seat]]

    @c_infallible
    def pool_at(self, seat: Int) -> Int:
        return self.seats.pool_of[self.machine[seat]]

    @c_infallible
    def changeover(self, pool: Int, seat: Int, next_seat: Int) -> Int:
        if self.task[next_seat] == NONE or not self.model.families.has_changeovers(pool):
            return 0
        if self.task[seat] != NONE:
            return self.model.families.changeover_between(pool, self.task[seat], self.task[next_seat])
        time: Int = 0
        for row in range(self.model.first_last_done[pool], self.model.first_last_done[pool + 1]):
            time = max(
                time,
                self.model.families.changeover_between(pool, self.model.last_done[row], self.task[next_seat]),
            )
        return time

    @c_infallible
    def adds_no_changeover(self, left: Int, task: Int) -> Flag:
        """If the task went behind that seat."""
        pool = self.pool_at(left)
        right = self.next[left]
        with_it = self.changeover(pool, left, task) + self.changeover(pool, task, right)
        return with_it <= self.changeover(pool, left, right)

    @c_infallible
    def first_of_batch(self, seat: Int) -> Int:
        while self.key[self.previous[seat]] == self.key[seat]:
            seat = self.previous[seat]
        return seat

    @c_infallible
    def last_of_batch(self, seat: Int) -> Int:
        while self.key[self.next[seat]] == self.key[seat]:
            seat = self.next[seat]
        return seat

    @c_infallible
    def is_of_family(self, seat: Int, task: Int) -> Flag:
        """Whether the task could be in one batch with the one in that seat."""
        pool = self.pool_at(seat) if self.task[seat] == seat else NONE
        if pool == NONE or self.model.families.batch_size[pool] == 1 or self.is_pinned[seat]:
            return False
        return self.model.families.batch_family(pool, seat) == self.model.families.batch_family(pool, task)

    @c_infallible
    def room_beside(self, seat: Int) -> Int:
        room = self.model.families.batch_size[self.pool_at(seat)]
        member = self.first_of_batch(seat)
        while self.key[member] == self.key[seat]:
            room -= 1
            member = self.next[member]
        return room

    @c_infallible
    def can_join(self, seat: Int, task: Int) -> Flag:
        return self.is_of_family(seat, task) and self.room_beside(seat) > 0

    @c_infallible
    def seat_by(self, machine: Int, key: Int) -> Int:
        """The last seat of the machine whose key is no higher."""
        seat = self.cursor[machine]
        if self.machine[seat] != machine:
            seat = self.seats.size + 2 * machine
        while self.key[seat] > key:
            seat = self.previous[seat]
        while self.key[self.next[seat]] <= key:
            seat = self.next[seat]
        self.cursor[machine] = seat
        return seat

    @c_infallible
    def pace(self, seat: Int, pool: Int) -> Int:
        """`NONE` if the seat may not go there."""
        return NONE if self._is_barred(seat, pool) else self.seats.pace(seat, pool)

    @c_infallible
    def _is_barred(self, seat: Int, pool: Int) -> Flag:
        """Duties are kept by leaving their tasks with the pools that they have."""
        task = self.task[seat]
        if self.model.first_part[task] == self.model.first_part[task + 1]:
            return False
        machine = self.last_machine[seat] if self.machine[seat] == NONE else self.machine[seat]
        return pool != self.seats.pool_of[machine]

    @c_infallible
    def begin_move(self) -> None:
        self.stamp += 1
        self.trail.size = 0
        self.lifted_count = 0
        self.touched_count = 0

    @c_infallible
    def can_lift(self, task: Int) -> Flag:
        return self.lifted_in[task] != self.stamp and not self.is_pinned[task]

    @c_infallible
    def lift(self, task: Int) -> Flag:
        """Takes the task out of its sequences, if it may move."""
        if not self.can_lift(task):
            return False
        self.lifted_in[task] = self.stamp
        self.lifted[self.lifted_count] = task
        self.lifted_count += 1
        seat = task
        while seat != NONE:
            left = self.previous[seat]
            right = self.next[seat]
            self._touch(right)
            if self.key[left] == self.key[seat]:
                self._touch(left)
            self.last_machine[seat] = self.machine[seat]
            self.cursor[self.machine[seat]] = left
            self.trail.write(self.machine, seat, NONE)
            self.trail.write(self.next, left, right)
            self.trail.write(self.previous, right, left)
            seat = self.seats.further[seat]
        return True

    @c_function
    def put(self, task: Int, machine: Int, key: Int) -> Flag:
        """Puts a lifted task on the machine, if it can go there. Its other seats go where they fit best."""
        if self.pace(task, self.seats.pool_of[machine]) == NONE:
            return False
        left = self.seat_by(machine, key)
        if self.key[left] == key and not self.can_join(left, task):
            return False
        self._link(task, left, key)
        self._note_duration(task)
        seat = self.seats.further[task]
        if seat == NONE:
            return True
        while seat != NONE:
            left = self.best_place(seat, key)
            if left == NONE:
                return False
            self._link(seat, left, key)
            seat = self.seats.further[seat]
        self._note_duration(task)
        return True

    @c_function
    def best_place(self, seat: Int, key: Int) -> Int:
        """The seat behind which a lifted one ends first and delays the next least, at about that key."""
        seats = self.seats
        task = self.task[seat]
        best = NONE
        least = NEVER
        for choice in range(
            seats.first_choice[seats.demand[seat]], seats.first_choice[seats.demand[seat] + 1]
        ):
            pool = seats.choice_pool[choice]
            length = seats.choice_pace[choice]
            if self._is_barred(seat, pool):
                continue
            if seat != task:
                length = max(length, self.duration[task])
            for machine in range(seats.first_machine[pool], seats.first_machine[pool + 1]):
                left = self.seat_by(machine, key)
                if self.key[left] == key:
                    if seat != task and self._can_share(left, task):
                        return left
                    continue
                right = self.next[left]
                start = max(time_of(key), self.end_at(left) + self.changeover(pool, left, seat))
                calendar = self.model.calendar_of[pool]
                if calendar != NONE:
                    at_once = 1 if self.model.pausable[self.model.work_of[task]] else length
                    start = self.calendars.fit(calendar, start, at_once, self.model.reach)
                end = start + length
                score = end + max(0, end + self.changeover(pool, seat, right) - time_of(self.key[right]))
                score = 2 * score + (machine != self.last_machine[seat])
                if score < least:
                    best = left
                    least = score
        return best

    @c_infallible
    def _can_share(self, seat: Int, task: Int) -> Flag:
        """Whether one who serves another member of the task's batch can serve it too."""
        pool = self.pool_at(seat)
        other = self.task[seat]
        if other == task or self.machine[other] != self.machine[task] or self.room_beside(seat) <= 0:
            return False
        return self.model.families.batch_family(pool, other) == self.model.families.batch_family(pool, task)

    @c_infallible
    def _link(self, seat: Int, left: Int, key: Int) -> None:
        right = self.next[left]
        self.trail.write(self.machine, seat, self.machine[left])
        self.trail.write(self.key, seat, key)
        self.trail.write(self.previous, seat, left)
        self.trail.write(self.next, seat, right)
        self.trail.write(self.next, left, seat)
        self.trail.write(self.previous, right, seat)
        self._touch(seat)
        self._touch(right)

    @c_infallible
    def _note_duration(self, task: Int) -> None:
        """The slowest sets the pace."""
        duration: Int = 1
        seat = task
        while seat != NONE and self.machine[seat] != NONE:
            duration = max(duration, self.seats.pace(seat, self.pool_at(seat)))
            seat = self.seats.further[seat]
        if duration != self.duration[task]:
            self.trail.write(self.duration, task, duration)

    @c_infallible
    def _touch(self, seat: Int) -> None:
        if self.task[seat] != NONE:
            self.touched[self.touched_count] = self.task[seat]
            self.touched_count += 1
