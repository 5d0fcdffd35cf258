"""The moves on the sequences. Each returns whether it could be made, and leaves the undoing to its caller."""

from bpmsched.solver.core.basics import NEVER, NONE, Random
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import (
    Flag,
    Int,
    Ints,
    Memory,
    c_class,
    c_function,
    c_infallible,
    exp,
    log,
    truncated,
)
from bpmsched.solver.core.precedences import Precedences
from bpmsched.solver.core.requeuing import Requeuer
from bpmsched.solver.core.sequences import KEY_STEPS, Sequences, time_of

MOST_STEPS: Int = 40  # How far a search walks along a sequence.


@c_class
class SequenceMoves:
    model: Model
    memory: Memory
    sequences: Sequences
    precedences: Precedences
    requeuer: Requeuer
    random: Random
    old_key: Ints  # By lifted task.

    def __init__(self, sequences: Sequences, precedences: Precedences, random: Random) -> None:
        self.model = sequences.model
        self.memory = Memory()
        self.sequences = sequences
        self.precedences = precedences
        self.requeuer = Requeuer(sequences, precedences, random)
        self.random = random
        self.old_key = self.memory.ints(self.model.tasks, 0)

    @c_function
    def make(self, task: Int) -> Flag:
        sequences = self.sequences
        machine = old_machine = sequences.machine[task]
        if self.random.chance(0.4):
            machine = self._any_machine(task)
        key = sequences.key[task]
        takes_batches = self.model.families.batch_size[sequences.seats.pool_of[machine]] > 1
        if takes_batches and self.random.chance(0.4):
            is_made = self._join(task, machine)
        elif sequences.seats.further[task] != NONE and self.random.chance(0.3):
            is_made = sequences.lift(task) and self.requeuer.put_in_time(task)
        elif self.random.chance(0.3):
            is_made = self._swap(task, machine)
        else:
            is_made = self._shift(task, machine)
        if is_made and takes_batches and self.random.chance(0.3):
            is_made = self._fill(task) and self._fill(sequences.seat_by(old_machine, key))
        return is_made and self.requeuer.bring_cases_along(self.random.chance(0.08))

    @c_infallible
    def _any_machine(self, task: Int) -> Int:
        """Of two at random, often the faster."""
        seats = self.sequences.seats
        first = seats.first_choice[seats.demand[task]]
        count = seats.first_choice[seats.demand[task] + 1] - first
        choice = first + self.random.below(count)
        other = first + self.random.below(count)
        if seats.choice_pace[other] < seats.choice_pace[choice]:
            choice = other
        pool = seats.choice_pool[choice]
        return seats.first_machine[pool] + self.random.below(self.model.capacity[pool])

    @c_infallible
    def _place_near(self, task: Int, machine: Int, key: Int) -> Int:
        """The last seat of a batch, some batches before or after that key, and mostly few."""
        sequences = self.sequences
        seat = sequences.seat_by(machine, key)
        steps = truncated(exp(log(MOST_STEPS) * self.random.uniform() * self.random.uniform()))
        if machine != sequences.last_machine[task]:
            steps -= self.random.below(2)
        seeks_family = self.model.families.has_changeovers(sequences.pool_at(seat)) and self.random.chance(
            0.4
        )
        goes_back = self.random.chance(0.5)
        ready = self.precedences.release[task]
        if self.random.chance(0.85):
            ready = self.precedences.ready(task, sequences.end)
        for step in range(MOST_STEPS):
            right = sequences.next[seat]
            if step >= steps and (not seeks_family or sequences.adds_no_changeover(seat, task)):
                break
            if goes_back and sequences.task[seat] != NONE and sequences.end_at(seat) > ready:
                seat = sequences.previous[sequences.first_of_batch(seat)]
            elif not goes_back and sequences.task[right] != NONE:
                seat = sequences.last_of_batch(right)
            else:
                break
        return seat

    @c_infallible
    def _key_behind(self, left: Int, task: Int) -> Int:
        """As near to when the task will start there as the next key allows."""
        sequences = self.sequences
        start = max(sequences.end_at(left), self.precedences.ready(task, sequences.end))
        if sequences.task[left] == left and sequences.lifted_in[left] == sequences.stamp:
            start = time_of(sequences.key[left]) + sequences.duration[left]
        key = min(start * KEY_STEPS, sequences.key[sequences.next[left]]) - KEY_STEPS // 2
        return max(key, sequences.key[left] + 1)

    @c_infallible
    def _lift_range(self, first: Int, last: Int) -> Flag:
        sequences = self.sequences
        stop = sequences.next[last]
        while first != stop:
            task = sequences.task[first]
            self.old_key[task] = sequences.key[first]
            first = sequences.next[first]
            if not sequences.lift(task):
                return False
        return True

    @c_function
    def _put_range(self, first_row: Int, stop_row: Int, left: Int) -> Flag:
        """Puts lifted tasks behind a seat, and keeps their batches as far as the machine takes them."""
        sequences = self.sequences
        machine = sequences.machine[left]
        for row in range(first_row, stop_row):
            task = sequences.lifted[row]
            were_together = row > first_row and self.old_key[task] == self.old_key[left]
            joins = were_together and sequences.can_join(left, task)
            key = sequences.key[left] if joins else self._key_behind(left, task)
            if not sequences.put(task, machine, key):
                return False
            left = task
        return True

    @c_infallible
    def _run_end(self, seat: Int, forwards: Flag) -> Int:
        """How far the batch at the seat is followed, or preceded, by others without a changeover."""
        sequences = self.sequences
        pool = sequences.pool_at(seat)
        most = 1 + self.random.below(12)
        for _ in range(most):
            other = sequences.next[seat] if forwards else sequences.previous[seat]
            if sequences.task[other] == NONE or sequences.changeover(pool, seat, other) > 0:
                break
            seat = sequences.last_of_batch(other) if forwards else sequences.first_of_batch(other)
        return seat

    @c_function
    def _shift(self, task: Int, machine: Int) -> Flag:
        """The task, its batch or its run goes to another place. Alone, it splits its batch."""
        sequences = self.sequences
        key = sequences.key[task]
        first = last = task
        if self.random.chance(0.6):
            first = sequences.first_of_batch(task)
            last = sequences.last_of_batch(task)
            if self.model.families.has_changeovers(sequences.pool_at(task)) and self.random.chance(0.6):
                first = self._run_end(first, False)
                last = self._run_end(last, True)
        was_behind = sequences.previous[first]
        if not self._lift_range(first, last):
            return False
        left = self._place_near(sequences.lifted[0], machine, key)
        if left == was_behind and sequences.key[left] != key:
            return False
        return self._put_range(0, sequences.lifted_count, left)

    @c_function
    def _swap(self, task: Int, machine: Int) -> Flag:
        """With one task if both fit the other's batch, or else batch for batch."""
        sequences = self.sequences
        sequences.last_machine[task] = sequences.machine[task]
        other = self._place_near(task, machine, sequences.key[task])
        if sequences.task[other] != other or (
            machine == sequences.machine[task] and sequences.key[other] == sequences.key[task]
        ):
            return False
        if sequences.seats.pace(other, sequences.pool_at(task)) == NONE:
            return False
        first = sequences.first_of_batch(task)
        last = sequences.last_of_batch(task)
        other_first = sequences.first_of_batch(other)
        if first == last and other_first == other:
            return self._exchange(task, other) and self._exchange_cases(task, other)
        own_machine = sequences.machine[task]
        own_key = sequences.key[task]
        other_key = sequences.key[other]
        if not self._lift_range(first, last):
            return False
        own = sequences.lifted_count
        if not self._lift_range(other_first, other):
            return False
        return self._put_range(0, own, sequences.seat_by(machine, other_key)) and self._put_range(
            own, sequences.lifted_count, sequences.seat_by(own_machine, own_key)
        )

    @c_function
    def _exchange(self, task: Int, other: Int) -> Flag:
        sequences = self.sequences
        machine = sequences.machine[task]
        key = sequences.key[task]
        other_machine = sequences.machine[other]
        other_key = sequences.key[other]
        return (
            sequences.lift(task)
            and sequences.lift(other)
            and sequences.put(task, other_machine, other_key)
            and sequences.put(other, machine, key)
        )

    @c_function
    def _exchange_cases(self, task: Int, other: Int) -> Flag:
        """Often, two cases that have swapped at one step go on swapping for as long as their ways agree."""
        if self.model.case_of[task] == self.model.case_of[other] or not self.random.chance(0.5):
            return True
        precedences = self.precedences
        return self._exchange_along(task, other, precedences.first_after, precedences.after) and (
            self._exchange_along(task, other, precedences.first_before, precedences.before)
        )

    @c_function
    def _exchange_along(self, task: Int, other: Int, first_arc: Ints, target: Ints) -> Flag:
        while first_arc[task] < first_arc[task + 1] and first_arc[other] < first_arc[other + 1]:
            task = target[first_arc[task]]
            other = target[first_arc[other]]
            if not (self._could_replace(task, other) and self._could_replace(other, task)):
                break
            if not self._exchange(task, other):
                return False
        return True

    @c_infallible
    def _could_replace(self, task: Int, other: Int) -> Flag:
        sequences = self.sequences
        if not sequences.can_lift(task) or sequences.pace(task, sequences.pool_at(other)) == NONE:
            return False
        return sequences.first_of_batch(other) == sequences.last_of_batch(other) or sequences.is_of_family(
            other, task
        )

    @c_function
    def _join(self, task: Int, machine: Int) -> Flag:
        """The task joins a batch of its family, perhaps with its own batch, or swaps with a member."""
        sequences = self.sequences
        other = self._member_near(task, machine)
        if other == NONE:
            return False
        room = sequences.room_beside(other)
        if room == 0 or self.random.chance(0.3):
            return self._exchange(task, other) and self._exchange_cases(task, other)
        key = sequences.key[other]
        first = last = task
        own = self.model.families.batch_size[sequences.pool_at(task)] - sequences.room_beside(task)
        if own <= room and self.random.chance(0.5):
            first = sequences.first_of_batch(task)
            last = sequences.last_of_batch(task)
        if not self._lift_range(first, last):
            return False
        for row in range(sequences.lifted_count):
            if not sequences.put(sequences.lifted[row], machine, key):
                return False
        return True

    @c_infallible
    def _member_near(self, task: Int, machine: Int) -> Int:
        """One of the task's family in another batch on the machine, or `NONE`."""
        sequences = self.sequences
        seat = sequences.seat_by(machine, sequences.key[task])
        steps = sequences.previous
        if self.random.chance(0.5):
            steps = sequences.next
            seat = steps[seat]
        found = NONE
        for _ in range(2 * MOST_STEPS):
            if sequences.task[seat] == NONE or sequences.end_at(seat) <= self.precedences.release[task]:
                break
            is_own = machine == sequences.machine[task] and sequences.key[seat] == sequences.key[task]
            if not is_own and sequences.is_of_family(seat, task):
                found = seat
                if self.random.chance(0.3):
                    break
            seat = steps[seat]
        return found

    @c_function
    def _fill(self, member: Int) -> Flag:
        """Fills its batch with later tasks that are ready, and then the batch that they have left."""
        sequences = self.sequences
        for _ in range(6):
            if not sequences.is_of_family(member, member):
                break
            room = sequences.room_beside(member)
            key = sequences.key[member]
            seat = sequences.next[sequences.last_of_batch(member)]
            left_key = NEVER
            for _ in range(MOST_STEPS):
                if room == 0 or sequences.task[seat] == NONE:
                    break
                task = seat
                seat = sequences.next[seat]
                if (
                    sequences.is_of_family(task, member)
                    and sequences.can_lift(task)
                    and self.precedences.ready(task, sequences.end) <= time_of(key)
                ):
                    left_key = sequences.key[task]
                    if not (sequences.lift(task) and sequences.put(task, sequences.machine[member], key)):
                        return False
                    room -= 1
            if left_key == NEVER:
                break
            member = sequences.seat_by(sequences.machine[member], left_key)
            if sequences.key[member] != left_key:
                break
        return True
