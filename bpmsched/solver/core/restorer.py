"""Annealing on the number of changes: it brings activities back to where the earlier plan had them."""

from bpmsched.solver.core.agenda import Agenda
from bpmsched.solver.core.basics import NONE, Random
from bpmsched.solver.core.best import Best
from bpmsched.solver.core.ejection import EjectionChain
from bpmsched.solver.core.journal import Journal
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Floats, Int, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.objectives import (
    BALANCE,
    CHANGES,
    COST,
    FROZEN,
    OBJECTIVE_NAMES,
    OVERRUN,
    RESOURCES,
    Objectives,
)
from bpmsched.solver.core.placer import Placer
from bpmsched.solver.core.solution import Solution
from bpmsched.solver.core.thermostat import Thermostat
from bpmsched.solver.instance.snapshot import Snapshot

HIGHEST_PENALTY: float = 1e6
MOVES_PER_PENALTY: Int = 40


@c_class
class Restorer:
    """What an objective above its level is worse than in the best solution counts as a penalty.

    So it can start from a solution with few changes, and work its way to the best values from there.
    """

    model: Model
    memory: Memory
    placer: Placer
    solution: Solution
    objectives: Objectives
    random: Random
    best: Best
    journal: Journal
    agenda: Agenda
    chain: EjectionChain
    thermostat: Thermostat
    level: Int
    tie_break: Int  # The objective that judges a move which leaves the cost as it is.
    penalty: Floats  # By level: for each unit. It rises while there is an excess, and else falls.
    is_strict: Flag  # No excess is allowed.
    moves: Int

    def __init__(self, placer: Placer, best: Best) -> None:
        self.model = placer.model
        self.memory = Memory()
        self.placer = placer
        self.solution = placer.solution
        self.objectives = placer.solution.objectives
        self.random = placer.random
        self.best = best
        self.journal = Journal(self.solution)
        self.agenda = Agenda(self.solution)
        self.chain = EjectionChain(placer, self.journal, self.agenda)
        self.thermostat = Thermostat()
        self.penalty = self.memory.floats(best.levels)
        self.tie_break = NONE
        self.moves = 0

    def start_from(self, snapshot: Snapshot, level: int, tie_break: str, is_strict: bool) -> None:
        # The time may have run out in the middle of a move.
        self.placer.size = 0
        self.journal.commit()
        self.journal.before.load(snapshot)
        self.solution.restore(self.journal.before)
        self.journal.version = NONE
        self.agenda.rebuild()
        self.objectives.slope = 0.05
        if OBJECTIVE_NAMES.index(tie_break) != self.tie_break:
            self.thermostat.reset()
        self.tie_break = OBJECTIVE_NAMES.index(tie_break)
        self.level = level
        self.is_strict = is_strict
        for above in range(self.level):
            self.penalty[above] = HIGHEST_PENALTY if is_strict else 3.0 / max(1, self._excess(above))

    def loose_count(self) -> int:
        """How many activities have moved or are new."""
        return self.agenda.loose_count

    def run(self, work: Int, temperature: float, heat: float) -> None:
        """The temperature counts in changes. The heat is that of the tie-break."""
        self.thermostat.heat = heat
        until = self.placer.work + work
        while self.placer.work < until:
            self.placer.work += 1
            self._try(temperature)
            self.moves += 1
            if not self.is_strict and self.moves % MOVES_PER_PENALTY == 0:
                self._adapt_penalties()

    @c_function
    def _try(self, temperature: float) -> None:
        seed = self._draw_seed()
        if seed == NONE:
            return
        cost = self._cost()
        energy = self.objectives.energy(self.tie_break)
        self._draw_policy(seed)
        accepted = self.chain.run(seed) and not self.journal.breaks_a_rule()
        if accepted and self.best.compared_with(self.objectives) <= 0:
            rise = self._cost() - cost
            if rise != 0:
                accepted = rise < temperature * self.random.exponential()
            else:
                rise = self.objectives.energy(self.tie_break) - energy
                accepted = rise <= self.thermostat.allowance(self.random)
                if rise > 0:
                    self.thermostat.note_rise(rise)
        if accepted:
            self.agenda.update(self.journal)
            self.journal.commit()
            self.journal.offer_to(self.best)
        else:
            self.journal.undo()

    @c_infallible
    def _cost(self) -> float:
        cost: float = self.objectives.value(CHANGES)
        if self.best.ranking[self.level] == FROZEN:
            cost = self.objectives.value(FROZEN) + 0.02 * cost
        for above in range(self.level):
            cost += self.penalty[above] * self._excess(above)
        return cost

    @c_infallible
    def _excess(self, level: Int) -> Int:
        objective = self.best.ranking[level]
        if objective == CHANGES:
            return 0
        return max(
            0, self.objectives.value(objective) - (0 if objective == OVERRUN else self.best.value[level])
        )

    @c_infallible
    def _adapt_penalties(self) -> None:
        for above in range(self.level):
            if self._excess(above) > 0:
                self.penalty[above] = min(HIGHEST_PENALTY, 1.1 * self.penalty[above])
            else:
                self.penalty[above] = max(1 / HIGHEST_PENALTY, 0.97 * self.penalty[above])

    @c_infallible
    def _draw_seed(self) -> Int:
        """An activity that has moved, or now and then one that may have to make way within its case."""
        model = self.model
        agenda = self.agenda
        if agenda.size == 0:
            return NONE
        blamed = self.best.ranking[self.level]
        for above in range(self.level - 1, -1, -1):
            if self._excess(above) > 0 and self.random.chance(0.7):
                blamed = self.best.ranking[above]
        looks_at_all = agenda.loose_count == 0 or (blamed != CHANGES and self.random.chance(0.1))
        seed = NONE
        for _ in range(1 + self.random.below(30)):
            if looks_at_all:
                seed = agenda.by_time[self.random.below(agenda.size)]
            else:
                seed = agenda.loose[self.random.below(agenda.loose_count)]
            if self.solution.is_to_blame(seed, blamed):
                break
        if self.random.chance(0.15):
            other = seed - 1 - self.random.below(4)
            if other >= model.first_task[model.case_of[seed]] and agenda.can_move(other):
                return other
        return seed

    @c_infallible
    def _draw_policy(self, seed: Int) -> None:
        policy = self.placer.policy
        policy.reset()
        policy.keeps_earlier = True
        if self.solution.is_kept[seed] or self.random.chance(0.1):
            policy.exempt = seed
        policy.keeps_team = self.random.chance(0.1)
        if self.random.chance(0.5):
            policy.thrift = self.random.exponential()
        if self.random.chance(0.3):
            policy.skip_share = 0.4 * self.random.uniform()
        for level in range(self.level + 1):
            objective = self.best.ranking[level]
            if objective in (COST, BALANCE, RESOURCES) and self.random.chance(0.7):
                policy.price_for(objective, self.objectives)
                policy.thrift = 10 * self.random.exponential()
