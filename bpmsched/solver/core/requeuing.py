"""Finds a place in the sequences for a task that is to start at about a given time."""

from bpmsched.solver.core.basics import NONE, Random
from bpmsched.solver.core.native import Flag, Int, c_class, c_function, c_infallible
from bpmsched.solver.core.precedences import Precedences
from bpmsched.solver.core.sequences import KEY_STEPS, Sequences, time_of

EARLY: Int = 256  # In steps of a key: it goes before those that start at the same time.


@c_class
class Requeuer:
    sequences: Sequences
    precedences: Precedences
    random: Random

    def __init__(self, sequences: Sequences, precedences: Precedences, random: Random) -> None:
        self.sequences = sequences
        self.precedences = precedences
        self.random = random

    @c_function
    def bring_cases_along(self, pulls: Flag) -> Flag:
        """Moves the steps before and after the lifted tasks, where they are now out of order.

        If it pulls, all later steps queue again too, from when they will be ready.
        """
        sequences = self.sequences
        precedences = self.precedences
        key = sequences.key
        row: Int = 0
        while row < sequences.lifted_count:
            task = sequences.lifted[row]
            row += 1
            start = time_of(key[task])
            for arc in range(precedences.first_before[task], precedences.first_before[task + 1]):
                other = precedences.before[arc]
                if key[other] < key[task]:
                    continue
                time = start - precedences.delay[arc] - sequences.duration[other]
                if not (sequences.lift(other) and self._put_by(other, time) and key[other] < key[task]):
                    return False
            for arc in range(precedences.first_after[task], precedences.first_after[task + 1]):
                other = precedences.after[arc]
                if key[other] > key[task] and not (pulls and sequences.can_lift(other)):
                    continue
                time = start + sequences.duration[task]
                if not (sequences.lift(other) and self._put_from(other, time) and key[other] > key[task]):
                    return False
        return True

    @c_function
    def put_in_time(self, task: Int) -> Flag:
        """Between when it is ready and when it did start, with whoever is free then."""
        ready = self.precedences.ready(task, self.sequences.end)
        wait = max(0, time_of(self.sequences.key[task]) - ready)
        return self._put_from(task, ready + self.random.up_to(wait + 1))

    @c_infallible
    def _key_at(self, task: Int, time: Int) -> Int:
        return max(time, self.precedences.release[task]) * KEY_STEPS - EARLY

    @c_function
    def _put_by(self, task: Int, time: Int) -> Flag:
        """On the machine where it fits best, and into the batch before that time if it can join that."""
        sequences = self.sequences
        key = self._key_at(task, time)
        left = sequences.best_place(task, key)
        if left == NONE:
            return False
        if sequences.can_join(left, task):
            key = sequences.key[left]
        return sequences.put(task, sequences.machine[left], key)

    @c_function
    def _put_from(self, task: Int, time: Int) -> Flag:
        """On the machine where it fits best. It may wait to join a batch or save a changeover."""
        sequences = self.sequences
        key = self._key_at(task, time)
        left = sequences.best_place(task, key)
        if left == NONE:
            return False
        machine = sequences.machine[left]
        takes_batches = sequences.model.families.batch_size[sequences.pool_at(left)] > 1
        seat = left
        for _ in range(self.random.below(11)):
            right = sequences.next[seat]
            if sequences.can_join(right, task):
                return sequences.put(task, machine, sequences.key[right])
            if not takes_batches and sequences.adds_no_changeover(seat, task):
                left = seat
                break
            if sequences.task[right] == NONE:
                break
            seat = sequences.last_of_batch(right)
        start = min(sequences.end_at(left) * KEY_STEPS, sequences.key[sequences.next[left]])
        return sequences.put(task, machine, max(key, start - EARLY, sequences.key[left] + 1))
