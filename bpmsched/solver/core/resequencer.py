"""Annealing on the sequences of the machines, with their changeovers and batches."""

from bpmsched.solver.core.basics import NONE, Random, sort_by
from bpmsched.solver.core.best import Best
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import (
    Flag,
    Int,
    Ints,
    Memory,
    c_class,
    c_function,
    c_infallible,
    copy_ints,
    truncated,
)
from bpmsched.solver.core.objectives import MAKESPAN
from bpmsched.solver.core.placer import Placer
from bpmsched.solver.core.precedences import Precedences
from bpmsched.solver.core.retiming import Retimer
from bpmsched.solver.core.sequence_moves import SequenceMoves
from bpmsched.solver.core.sequences import KEY_STEPS, Sequences, time_of

STEPS_PER_MOVE: Int = 8


@c_class
class Resequencer:
    """It leaves out holds, blocks, stocks, rests, caps and maximum lags, and only proposes to the placer."""

    model: Model
    memory: Memory
    placer: Placer
    best: Best
    random: Random
    sequences: Sequences
    precedences: Precedences
    retimer: Retimer
    moves: SequenceMoves
    is_ready: Flag
    place: Int  # The tasks get their turns in order of time, so that searches along a sequence are short.
    cost: float  # From an arbitrary origin.
    record: float

    # Of the record.
    in_run: Ints
    kept_key: Ints
    kept_end: Ints
    kept_machine: Ints
    kept_duration: Ints

    def __init__(self, placer: Placer, calendars: Calendars, best: Best) -> None:
        model = self.model = placer.model
        memory = self.memory = Memory()
        self.placer = placer
        self.best = best
        self.random = placer.random
        self.sequences = Sequences(model, calendars)
        self.precedences = Precedences(model)
        self.retimer = Retimer(self.sequences, self.precedences, placer.solution.objectives)
        self.moves = SequenceMoves(self.sequences, self.precedences, self.random)
        self.is_ready = False
        self.place = 0
        self.in_run = memory.ints(model.tasks, 0)
        self.kept_key = memory.ints(model.tasks, 0)
        self.kept_end = memory.ints(model.tasks, 0)
        self.kept_machine = memory.ints(self.sequences.seats.size, 0)
        self.kept_duration = memory.ints(model.tasks, 0)

    def start_from_best(self, level: int) -> None:
        for task in range(self.model.tasks):
            self.in_run[task] = self.best.at.start[task] != NONE
        self.sequences.read(self.best.at)
        self.precedences.read(self.best.at, self.sequences.machine)
        self.is_ready = self.sequences.size > 0 and self.retimer.read(self.best, level)
        self.cost = 0.0
        self.record = self._value() + 0.001

    def run(self, steps: Int, temperature: float) -> None:
        """A step is a task that gets a new time. A move costs a few more."""
        if not self.is_ready:
            return
        if self.retimer.objective == MAKESPAN:
            self.retimer.target = self.retimer.makespan() - truncated(self.model.typical_duration)
        until = self.retimer.steps + steps
        has_news = False
        while self.retimer.steps < until:
            for _ in range(1 + self.sequences.size // 32):
                self._try(temperature * self.random.exponential())
            value = self._value()
            if value < self.record:
                self.record = value
                self._keep()
                has_news = True
        if has_news:
            self._carry_out()

    @c_infallible
    def _value(self) -> float:
        return self.retimer.makespan() if self.retimer.objective == MAKESPAN else self.cost

    @c_function
    def _try(self, allowance: float) -> None:
        sequences = self.sequences
        self.place += 1
        if self.place >= sequences.size:
            self.place = 0
            sort_by(sequences.by_start, 0, sequences.size, sequences.key, sequences.touched)
            self.retimer.causes.renew(sequences.by_start, sequences.size)
        self.retimer.steps += STEPS_PER_MOVE
        sequences.begin_move()
        if self.moves.make(sequences.by_start[self.place]) and self.retimer.shift_along(allowance):
            self.retimer.accept()
            self.cost += self.retimer.cost_rise
        else:
            sequences.trail.undo()

    @c_infallible
    def _keep(self) -> None:
        copy_ints(self.kept_key, 0, self.sequences.key, 0, self.model.tasks)
        copy_ints(self.kept_end, 0, self.sequences.end, 0, self.model.tasks)
        copy_ints(self.kept_duration, 0, self.sequences.duration, 0, self.model.tasks)
        copy_ints(self.kept_machine, 0, self.sequences.machine, 0, self.sequences.seats.size)

    @c_function
    def _carry_out(self) -> None:
        """The longest member of a batch is placed first, and the others join it."""
        model = self.model
        placer = self.placer
        copy_ints(placer.solution.in_run, 0, self.in_run, 0, model.tasks)
        placer.clear()
        placer.policy.reset()
        placer.policy.follows = True
        for slot in range(model.slots):
            placer.policy.guide.slot_pool[slot] = NONE
        for task in range(model.tasks):
            if not self.in_run[task] or placer.solution.is_claim(task):
                continue
            if self.kept_machine[task] == NONE:
                placer.add(task, 0, 0)
                continue
            placer.add(task, self.kept_key[task] + self._shortness(task), time_of(self.kept_key[task]))
            self._guide(task)
        placer.sort()
        if placer.place_in_order_of_time():
            self.best.offer(placer.solution, False)

    @c_infallible
    def _shortness(self, task: Int) -> Int:
        """How much shorter it is than its batch, in less than the steps from one key to the next."""
        duration = self.kept_duration[task]
        length = max(duration, self.kept_end[task] - time_of(self.kept_key[task]))
        return ((KEY_STEPS - 1) * (length - duration) + length - 1) // length

    @c_infallible
    def _guide(self, task: Int) -> None:
        seats = self.sequences.seats
        guide = self.placer.policy.guide
        seat = task
        while seat != NONE:
            pool = seats.pool_of[self.kept_machine[seat]]
            slot = self.model.first_slot[task] + self.model.slot_offset[seats.demand[seat]]
            while guide.slot_pool[slot] != NONE and guide.slot_pool[slot] != pool:
                slot += 1
            guide.slot_units[slot] = 1 if guide.slot_pool[slot] == NONE else guide.slot_units[slot] + 1
            guide.slot_pool[slot] = pool
            seat = seats.further[seat]
