"""Ruin and recreate: takes a few cases out, places them again, and keeps the result by annealing."""

from bpmsched.solver.core.basics import NEVER, NONE, Random, sort_by
from bpmsched.solver.core.best import Best
from bpmsched.solver.core.branches import RunDrawer
from bpmsched.solver.core.delayer import Delayer
from bpmsched.solver.core.journal import Journal
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible, truncated
from bpmsched.solver.core.objectives import (
    BALANCE,
    CHANGES,
    COST,
    FLOWTIME,
    FROZEN,
    LATE,
    RESOURCES,
    TARDINESS,
    WIP,
    Objectives,
)
from bpmsched.solver.core.placer import Placer
from bpmsched.solver.core.policy import THRIFT_FOR_THE_CHEAPEST, Policy
from bpmsched.solver.core.ruin import MOST_CASES_RUINED, Ruin
from bpmsched.solver.core.solution import Solution
from bpmsched.solver.core.switches import Switches
from bpmsched.solver.core.thermostat import Thermostat

MOVE_NAMES = ("cases", "tails", "teams", "branches", "blockers", "families", "options")
CASES: Int = 0
TAILS: Int = 1
TEAMS: Int = 2
BRANCHES: Int = 3
BLOCKERS: Int = 4
FAMILIES: Int = 5
OPTIONS: Int = 6

# What a change to the earlier plan counts beside an objective above the changes, in temperatures.
WEIGHT_OF_A_CHANGE: float = 0.3


@c_class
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
    switches: Switches
    delayer: Delayer
    minds_wip: Flag  # At this level or above.
    thermostat: Thermostat
    level: Int
    first_level: Int  # That of the user's first objective.
    is_complete: Flag  # Every case is placed.
    value: Ints  # By level, before the move.
    energy: float
    turn: Ints  # The order in which the cases of a move go back.
    urgency: Ints
    indexed_at: Int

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
        self.switches = Switches(placer.options, self.ruin)
        self.delayer = Delayer(placer, best)
        self.thermostat = Thermostat()
        self.level = NONE
        self.value = self.memory.ints(best.levels, 0)
        self.turn = self.memory.ints(MOST_CASES_RUINED, 0)
        self.urgency = self.memory.ints(MOST_CASES_RUINED, 0)

    def start_from_best(self, level: int) -> None:
        self.solution.restore(self.best.at)
        self.is_complete = True
        self.objectives.slope = 0.05 if self.model.cases < 100 else 0.2
        self.ruin.open_count = self.model.cases
        for case in range(self.model.cases):
            self.ruin.open_cases[case] = case
        if self.best.level_of(WIP) == level:
            self.policy.reset()
            self.delayer.shorten_all()
            self.best.offer(self.solution, False)
        self._begin(level)

    def start_rolling(self, level: int) -> None:
        """The solution has been cleared, and will get its cases one by one."""
        self.is_complete = False
        # The cases that are still to come gain from all that is done early.
        self.objectives.slope = 0.7
        self.ruin.open_count = 0
        self._begin(level)

    def open_case(self, case: Int, window: Int) -> None:
        """Notes a case that has been added. Of those before it, moves keep to the ones that end last."""
        ruin = self.ruin
        if ruin.open_count >= window:
            first: Int = 0
            for nth in range(ruin.open_count):
                if self.objectives.case_end(ruin.open_cases[nth]) < self.objectives.case_end(
                    ruin.open_cases[first]
                ):
                    first = nth
            ruin.open_count -= 1
            ruin.open_cases[first] = ruin.open_cases[ruin.open_count]
        ruin.open_cases[ruin.open_count] = case
        ruin.open_count += 1
        self._note_values()
        self.indexed_at = -NEVER

    def finish_rolling(self) -> None:
        self.is_complete = True
        self.best.offer(self.solution, False)

    def hurry_late_cases(self, slope: float) -> None:
        """With a slope above 0, that is what ending early counts from now on."""
        if slope > 0:
            self.objectives.slope = slope
        self.objectives.hurry_late_cases()
        self._note_values()

    def present_energy(self) -> float:
        return self.energy

    @c_function
    def _begin(self, level: Int) -> None:
        self.journal.version = NONE
        if level != self.level:
            self.thermostat.reset()
        self.level = level
        self.minds_wip = self.best.level_of(WIP) <= level
        self.ruin.pins_kept = self.best.level_of(CHANGES) < level
        self.ruin.pins_frozen = self.best.level_of(FROZEN) < level
        self.first_level = 2 if self.model.frozen_tasks > 0 else 1
        self._note_values()
        self.indexed_at = -NEVER

    def first_open_time(self) -> int:
        return self.ruin.times[0] if self.ruin.activities > 0 else 0

    def run(self, move: Int, work: Int, heat: float) -> float:
        """Makes moves of one kind for that much work. Returns the sum of the falls in energy."""
        self.thermostat.heat = heat
        fallen = 0.0
        until = self.placer.work + work
        while self.placer.work < until:
            if self.placer.work > self.indexed_at + 4 * self.ruin.activities + 50:
                self.ruin.index_by_time()
                self.indexed_at = self.placer.work
            self.placer.work += 1
            before = self.energy
            self._try(move)
            fallen += max(0.0, before - self.energy)
        return fallen

    @c_function
    def _try(self, move: Int) -> None:
        objective = self.best.ranking[self.level]
        self._draw_policy(move)
        seed = self._relieve_a_pool(objective) if move == TEAMS else self.ruin.seed_for(objective)
        self.switches.size = 0
        if move == OPTIONS and seed != NONE:
            seed = self.switches.draw(seed)
        if seed == NONE:
            return
        changes = self.objectives.value(CHANGES)
        excess = self.solution.budgets.excess
        self._ruin_around(seed, move)
        threshold = self.energy + self.thermostat.allowance(self.random)
        # Placing more never lowers the objectives in time, so a move can be given up halfway.
        is_placed = self._recreate(
            move, threshold if objective <= TARDINESS and self.level <= self.first_level else 1e300
        )
        # In a rolling horizon, the cases that are still to come need their share of the stocks.
        is_placed = is_placed and self.solution.budgets.excess <= excess
        energy = self.objectives.energy(objective)
        if self.is_complete and objective != CHANGES:
            changes = self.objectives.value(CHANGES) - changes
            threshold -= WEIGHT_OF_A_CHANGE * self.thermostat.temperature() * changes
        verdict = self._compare_higher_levels() if is_placed and not self.journal.breaks_a_rule() else 1
        accepted = verdict < 0 or (verdict == 0 and energy <= threshold)
        if energy > self.energy and (verdict == 0 or energy > threshold):
            self.thermostat.note_rise(energy - self.energy)
        if accepted:
            self.journal.commit()
            if self.is_complete:
                self.journal.offer_to(self.best)
            self._note_values()
        else:
            self.journal.undo()

    @c_infallible
    def _note_values(self) -> None:
        for level in range(self.level):
            self.value[level] = self.objectives.value(self.best.ranking[level])
        self.energy = self.objectives.energy(self.best.ranking[self.level])

    @c_infallible
    def _compare_higher_levels(self) -> Int:
        for level in range(self.level):
            value = self.objectives.value(self.best.ranking[level])
            if value != self.value[level]:
                return 1 if value > self.value[level] else -1
        return 0

    @c_infallible
    def _draw_policy(self, move: Int) -> None:
        policy = self.policy
        policy.reset()
        if self.random.chance(0.8):
            policy.thrift = 1.2 * self.random.exponential()
        if move == TEAMS or self.random.chance(0.3):
            policy.skip_share = 0.4 * self.random.uniform()
        if self.model.has_pool_rules and (move == FAMILIES or self.random.chance(0.8)):
            policy.grouping = (6.0 if move == FAMILIES else 2.0) * self.random.exponential()
        if self.model.duties > 0 and self.random.chance(0.85):
            policy.foresight = 1.0 + 0.3 * self.random.uniform()
        if self.model.has_earlier_plan:
            policy.keeps_earlier = self.is_complete and self.random.chance(0.2)
            policy.keeps_frozen = self.level > 0 or self.random.chance(0.5)
        for level in range(self.level, 0, -1):
            objective = self.best.ranking[level]
            if objective in (CHANGES, FROZEN) and level == self.level:
                policy.keeps_earlier = self.random.chance(0.9)
            elif objective in (COST, BALANCE, RESOURCES) and self.random.chance(0.8):
                policy.price_for(objective, self.objectives)
                policy.cheapest_only = self.random.chance(0.4)
                policy.thrift = (
                    THRIFT_FOR_THE_CHEAPEST if policy.cheapest_only else 10 * self.random.exponential()
                )
                policy.grouping *= 1 + policy.thrift
            if objective == RESOURCES and self.random.chance(0.95):
                for pool in range(self.model.pools):
                    policy.is_closed[pool] = self.objectives.jobs[pool] == 0 and not self.model.is_stock[pool]

    @c_infallible
    def _relieve_a_pool(self, objective: Int) -> Int:
        """Closes a pool that works, and gives one of its activities."""
        if objective not in (COST, BALANCE, RESOURCES):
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

    @c_function
    def _ruin_around(self, seed: Int, move: Int) -> None:
        start = self.solution.at.start[seed]
        time = start
        case = self.model.case_of[seed]
        is_late = (
            self.best.ranking[self.level] == LATE
            and self.objectives.case_end(case) > self.model.late_after[case]
        )
        if is_late and self.random.chance(0.8):
            # It may have been put off, far from those that it would have to pass.
            time = self.model.start_from[seed]
            time += self.random.up_to(max(0, self.model.late_after[case] - self.model.tail[seed] - time))
            move = BRANCHES if move == BRANCHES else CASES
        elif self.random.chance(0.3):
            # Where the seed could be, if others made room.
            waited = start - self.model.start_from[seed]
            share = self.random.uniform()
            time -= truncated(waited * share * share)
        others = self.random.below(4)
        if move == TAILS:
            others += 1
        elif move == OPTIONS:
            others = max(0, others + 1 - self.switches.size)
        is_whole = move in (CASES, BRANCHES) or (move == TEAMS and self.random.chance(0.5))
        is_whole = is_whole or (self.minds_wip and self.random.chance(0.7))
        if move == BLOCKERS:
            self.ruin.choose_blockers(seed, 1 + self.random.below(3))
        elif move == FAMILIES:
            self.ruin.choose_family(seed, time, 1 + self.random.below(4))
        else:
            self.ruin.choose_neighbours(seed, time, others, NONE if is_whole else time - 1)
        self.switches.add_cases()
        self.ruin.take_out(start, move == BRANCHES, self.best.ranking[self.level])
        self.switches.apply()
        if move != BRANCHES:
            return
        for nth in range(self.ruin.size):
            case = self.ruin.cases[nth]
            if self.model.has_choices[case] and (nth == 0 or self.random.chance(0.5)):
                self.runs.redraw(case, 0.3)

    @c_function
    def _recreate(self, move: Int, threshold: float) -> Flag:
        """Gives up once it is clear that the energy will pass the threshold."""
        ruin = self.ruin
        by_old_order = self.random.chance(0.1)
        together = by_old_order and not self.minds_wip
        still_to_return = 0.0
        for nth in range(ruin.size):
            together = together and not self.model.is_entangled[ruin.cases[nth]]
            still_to_return += ruin.saved[nth]
        self._draw_turns(move)
        floor = self._floor()
        noise = self.model.typical_duration * 3 * self.random.uniform()
        picks_options = self.model.option_steps > 0 and self.random.chance(0.6)
        for place in range(ruin.size):
            nth = self.turn[place]
            own_floor = self._floor_for_wip(nth, floor) if self.minds_wip else floor
            for row in range(ruin.first_row[nth], ruin.first_row[nth + 1]):
                task = self.journal.tasks[row]
                if self.solution.in_run[task]:
                    key = self.journal.before.start[task] if by_old_order else -self.model.tail[task]
                    self.placer.add(task, key + self.random.up_to(noise), own_floor)
                    if picks_options and not self.switches.concerns(task):
                        self.placer.allow_switch(task)
            still_to_return -= ruin.saved[nth]
            if together and place < ruin.size - 1:
                continue
            self.placer.sort()
            if not self.placer.place_list(12):
                return False
            if not together:
                self._put_off(nth)
            # A case that goes back later seldom gains more than a part of what it cost.
            expected = still_to_return * (0.5 if self.is_complete else 0.8)
            if (
                threshold < 1e300
                and self.objectives.energy(self.best.ranking[self.level]) + expected > threshold
            ):
                return False
        return True

    @c_infallible
    def _floor_for_wip(self, nth: Int, floor: Int) -> Int:
        """Often about where the case was, since it may have been put there on purpose."""
        if self.random.chance(0.5):
            return floor
        first = NEVER
        for row in range(self.ruin.first_row[nth], self.ruin.first_row[nth + 1]):
            task = self.journal.tasks[row]
            if self.model.work_of[task] != NONE and self.journal.before.start[task] != NONE:
                first = min(first, self.journal.before.start[task])
        if first == NEVER:
            return floor
        if self.random.chance(0.5):
            return first
        reach = self.model.typical_duration * self.random.exponential()
        return first + self.random.up_to(3 * reach) - truncated(2 * reach)

    @c_function
    def _put_off(self, nth: Int) -> None:
        """For the objectives that a case can help by starting later than it could."""
        case = self.ruin.cases[nth]
        is_late = (
            self.best.ranking[self.level] == LATE
            and self.objectives.case_end(case) > self.model.late_after[case]
        )
        if not (is_late or self.minds_wip) or not self.delayer.is_within(case, self.journal):
            return
        if self.minds_wip:
            leaps = 1 + self.random.below(4)
            self.delayer.shorten(case, leaps, self.random.below(5))
        else:
            self.delayer.make_way(case)

    @c_infallible
    def _draw_turns(self, move: Int) -> None:
        """A random order that favours heavy cases, and one that was made to wait."""
        for nth in range(self.ruin.size):
            case = self.ruin.cases[nth]
            weight = 1.0
            if self.best.ranking[self.level] in (FLOWTIME, WIP):
                weight += 2 * self.model.case_weight[case] / max(1e-9, self.objectives.mean_case_weight)
            else:
                for row in range(self.model.first_due[case], self.model.first_due[case + 1]):
                    weight += 2 * self.model.due_weight[row] / max(1e-9, self.objectives.mean_weight)
            self.turn[nth] = nth
            self.urgency[nth] = truncated(1e6 * self.random.exponential() / weight)
        if move == BLOCKERS and self.random.chance(0.85):
            self.urgency[0] = -1
        sort_by(self.turn, 0, self.ruin.size, self.urgency, self.placer.scratch)

    @c_infallible
    def _floor(self) -> Int:
        """Looking for gaps from the very beginning would cost more, the longer the plan."""
        rank = self.ruin.rank_at(self.ruin.earliest) - 60 - self.random.up_to(200 * self.random.exponential())
        if rank <= 0 and self.is_complete:
            return 0
        return self.ruin.times[max(0, rank)]
