"""Ruin and recreate: takes a few cases out, places them again, and keeps the result by simulated annealing."""

import cython

from bpmsched.solver.core.basics import NEVER, NONE, Random, sort_by
from bpmsched.solver.core.best import Best
from bpmsched.solver.core.branches import RunDrawer
from bpmsched.solver.core.journal import Journal
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Floats, Int, Ints, Memory
from bpmsched.solver.core.objectives import BALANCE, CHANGES, COST, RESOURCES, TARDINESS, Objectives
from bpmsched.solver.core.placer import Placer
from bpmsched.solver.core.policy import Policy
from bpmsched.solver.core.ruin import MOST_CASES_RUINED, Ruin
from bpmsched.solver.core.solution import Solution
from bpmsched.solver.core.thermostat import Thermostat

MOVE_NAMES = ("cases", "tails", "teams", "branches")
CASES: Int = cython.declare(Int, 0)
TAILS: Int = cython.declare(Int, 1)
TEAMS: Int = cython.declare(Int, 2)
BRANCHES: Int = cython.declare(Int, 3)


@cython.final
@cython.cclass
class Annealer:
    """It works on one level of the objectives. Those above it may not get worse."""

    model: Model
    memory: Memory
    placer: Placer
    solution: Solution
    objectives: Objectives
    policy: Policy
    random: Random
    best: Best
    journal: Journal
    ruin: Ruin
    runs: RunDrawer
    thermostat: Thermostat
    level: Int
    value: Ints  # By level, before the move.
    energy: float
    turn: Ints  # The order in which the cases of a move go back.
    urgency: Ints
    indexed_at: Int
    P: Floats

    def __init__(self, placer: Placer, best: Best) -> None:
        self.model = placer.model
        self.memory = Memory()
        self.placer = placer
        self.solution = placer.solution
        self.objectives = placer.solution.objectives
        self.policy = placer.policy
        self.random = placer.random
        self.best = best
        self.journal = Journal(self.solution)
        self.ruin = Ruin(self.solution, self.journal, self.random)
        self.runs = RunDrawer(self.solution, self.random)
        self.thermostat = Thermostat()
        self.level = NONE
        self.value = self.memory.ints(best.levels, 0)
        self.turn = self.memory.ints(MOST_CASES_RUINED, 0)
        self.urgency = self.memory.ints(MOST_CASES_RUINED, 0)
        self.P = self.memory.floats(20)
        import os

        for i, x in enumerate([4, 0.5, 1.0, 0.3, 0.3, 0.0, 0.3, 0.15, 0.1, 3, 0]):
            self.P[i] = float(os.environ.get(f"P{i}", x))

    def start_from_best(self, level: int) -> None:
        self.solution.restore(self.best.at)
        self.journal.version = NONE
        if level != self.level:
            self.thermostat.reset()
        self.level = level
        self._note_values()
        self.indexed_at = -NEVER

    def temperature(self) -> float:
        return self.thermostat.temperature

    def current(self):
        return self.energy

    def run(self, move: Int, work: Int, uphill_share: float) -> float:
        """Makes moves of one kind for that much work. Returns the sum of the falls in energy."""
        self.thermostat.share = uphill_share
        fallen = 0.0
        until = self.placer.work + work
        while self.placer.work < until:
            if self.placer.work > self.indexed_at + 4 * self.model.tasks:
                self.ruin.index_by_time()
                self.indexed_at = self.placer.work
            self.placer.work += 1
            before = self.energy
            self._try(move)
            fallen += max(0.0, before - self.energy)
        return fallen

    @cython.cfunc
    def _try(self, move: Int) -> None:
        objective = self.best.ranking[self.level]
        self._draw_policy(move)
        seed = self._relieve_a_pool(objective) if move == TEAMS else self.ruin.seed_for(objective)
        if seed == NONE:
            return
        self._ruin_around(seed, move)
        threshold = self.energy + self.thermostat.temperature * self.random.exponential()
        # Placing more never lowers the objectives in time, so a move can be given up halfway.
        is_placed = self._recreate(move, threshold if objective <= TARDINESS and self.level <= 1 else 1e300)
        energy = self.objectives.energy(objective)
        verdict = self._compare_higher_levels() if is_placed and not self.journal.overdraws_a_stock() else 1
        accepted = verdict < 0 or (verdict == 0 and energy <= threshold)
        if energy > self.energy and (verdict == 0 or energy > threshold):
            self.thermostat.note_uphill(energy - self.energy, accepted)
        if accepted:
            self.journal.commit(self.best)
            self._note_values()
        else:
            self.journal.undo()

    @cython.cfunc
    @cython.exceptval(check=False)
    def _note_values(self) -> None:
        for level in range(self.level):
            self.value[level] = self.objectives.value(self.best.ranking[level])
        self.energy = self.objectives.energy(self.best.ranking[self.level])

    @cython.cfunc
    @cython.exceptval(check=False)
    def _compare_higher_levels(self) -> Int:
        for level in range(self.level):
            value = self.objectives.value(self.best.ranking[level])
            if value != self.value[level]:
                return 1 if value > self.value[level] else -1
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _draw_policy(self, move: Int) -> None:
        policy = self.policy
        policy.reset()
        if self.random.chance(self.P[1]):
            policy.thrift = self.P[2] * self.random.exponential()
        if move == TEAMS or self.random.chance(self.P[3]):
            policy.skip_share = self.P[7]
        for level in range(self.level, 0, -1):
            objective = self.best.ranking[level]
            if objective == CHANGES:
                policy.keeps_earlier = self.random.chance(0.9)
            elif objective >= COST and self.random.chance(0.8):
                policy.price_for(objective, self.objectives)
                policy.cheapest_only = self.random.chance(0.4)
                policy.thrift = 1000.0 if policy.cheapest_only else 10 * self.random.exponential()
            if objective == RESOURCES and self.random.chance(0.95):
                for pool in range(self.model.pools):
                    policy.is_closed[pool] = self.objectives.jobs[pool] == 0 and not self.model.is_stock[pool]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _relieve_a_pool(self, objective: Int) -> Int:
        """Closes a pool that works, and gives one of its activities."""
        if objective < COST or objective == CHANGES:
            seed = self.ruin.seed_for(objective)
            if seed == NONE or self.model.first_slot[seed] == self.model.first_slot[seed + 1]:
                return seed
            slots = self.model.first_slot[seed + 1] - self.model.first_slot[seed]
            pool = self.solution.at.slot_pool[self.model.first_slot[seed] + self.random.below(slots)]
            if pool != NONE:
                self.policy.is_closed[pool] = 1
            return seed
        chosen = NONE
        highest = 0.0
        for pool in range(self.model.pools):
            if self.objectives.jobs[pool] == 0:
                continue
            burden: float = self.model.rate[pool] + 1
            if objective == BALANCE:
                burden = self.objectives.load[pool] + 1
            elif objective == RESOURCES:
                burden = 1.0 / (self.objectives.load[pool] + 1)
            burden *= 1 + 0.3 * self.random.exponential()
            if burden > highest:
                chosen = pool
                highest = burden
        if chosen == NONE:
            return NONE
        self.policy.is_closed[chosen] = 1
        return self.ruin.seed_on(chosen)

    @cython.cfunc
    def _ruin_around(self, seed: Int, move: Int) -> None:
        start = self.solution.at.start[seed]
        time = start
        if self.random.chance(self.P[4]):
            # Where the seed could be, if others made room.
            waited = start - self.model.start_from[seed]
            share = self.random.uniform()
            time -= cython.cast(Int, waited * share * share)
        others = self.random.below(cython.cast(Int, self.P[0]))
        if move == TAILS:
            others += 1
        if self.random.chance(self.P[5]):
            others += self.random.below(6)
        self.ruin.choose_cases(seed, time, others)
        is_whole = move in (CASES, BRANCHES) or (move == TEAMS and self.random.chance(0.5))
        self.ruin.take_out(NONE if is_whole else time - 1, start, move == BRANCHES)
        if move != BRANCHES:
            return
        for nth in range(self.ruin.size):
            case = self.ruin.cases[nth]
            if self.model.has_choices[case] and (nth == 0 or self.random.chance(0.5)):
                self.runs.redraw(case, 0.3)

    @cython.cfunc
    def _recreate(self, move: Int, threshold: float) -> Flag:
        ruin = self.ruin
        # Looking for gaps from the very beginning would cost more, the longer the plan.
        look_back = 60 + self.random.up_to(200 * self.random.exponential())
        rank = ruin.rank_at(ruin.earliest) - look_back
        floor = ruin.times[rank] if rank > 0 else 0
        noise = self.model.typical_duration * self.P[9] * self.random.uniform()
        by_old_order = self.random.chance(self.P[6])
        together = by_old_order and ruin.size > 1
        for nth in range(ruin.size):
            case = ruin.cases[nth]
            together = together and not self.model.is_entangled[case]
            weight = 1.0
            for row in range(self.model.first_due[case], self.model.first_due[case + 1]):
                weight += self.model.due_weight[row] / max(1e-9, self.objectives.mean_weight) * 3
            self.turn[nth] = nth
            self.urgency[nth] = cython.cast(Int, 1e6 * self.random.exponential() / weight)
        sort_by(self.turn, 0, ruin.size, self.urgency, self.placer.scratch)
        for place in range(ruin.size):
            nth = self.turn[place]
            for row in range(ruin.first_row[nth], ruin.first_row[nth + 1]):
                task = self.journal.tasks[row]
                if not self.solution.in_run[task]:
                    continue
                key = -self.model.tail[task]
                if by_old_order:
                    key = self.journal.before.start[task]
                self.placer.add(task, key + self.random.up_to(noise), floor)
            if together and place < ruin.size - 1:
                continue
            self.placer.sort()
            if not self.placer.place_list(12):
                return False
            if threshold < 1e300 and self.objectives.energy(self.best.ranking[self.level]) > threshold:
                return False
        return True
