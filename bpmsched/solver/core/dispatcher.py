"""Builds a solution case by case. A whole case gives back all that it holds, so none blocks another."""

from collections.abc import Sequence

from bpmsched.solver.compile.priority_rule import PriorityRule
from bpmsched.solver.core.basics import NEVER, NONE, Random, sort_by
from bpmsched.solver.core.best import Best
from bpmsched.solver.core.branches import RunDrawer
from bpmsched.solver.core.delayer import Delayer
from bpmsched.solver.core.journal import Journal
from bpmsched.solver.core.knapsack import Knapsack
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
from bpmsched.solver.core.objectives import COMPLETION, LATE, OBJECTIVE_NAMES, OVERRUN, TARDINESS, WIP
from bpmsched.solver.core.placer import Placer
from bpmsched.solver.core.policy import FULL_PRICE, THRIFT_FOR_THE_CHEAPEST, Policy
from bpmsched.solver.core.solution import Solution
from bpmsched.solver.instance.snapshot import Snapshot

ATTEMPTS_BESIDE_PLACEHOLDERS: Int = 2


@c_class
class Dispatcher:
    model: Model
    memory: Memory
    placer: Placer
    solution: Solution
    policy: Policy
    random: Random
    runs: RunDrawer
    knapsack: Knapsack
    example: Ints  # By kind: a case that is placed.
    is_closed: Ints
    floor: Int
    other_runs: Int
    journal: Journal
    delayer: Delayer
    leaning: Int
    thrift: float
    grouping: float
    cheapest_only: Flag
    skip_share: float
    keeps_earlier: Flag
    keeps_team: Flag
    saves_stock: Flag
    picks_options: Flag  # Each task gets the option that fits best where it is placed.

    def __init__(self, placer: Placer, best: Best) -> None:
        self.model = placer.model
        self.memory = Memory()
        self.placer = placer
        self.solution = placer.solution
        self.policy = placer.policy
        self.random = placer.random
        self.runs = RunDrawer(self.solution, self.random)
        self.knapsack = Knapsack(placer.options)
        self.example = self.memory.ints(self.model.cases, NONE)
        self.journal = Journal(self.solution)
        self.delayer = Delayer(placer, best)
        self.floor = 0
        self.is_closed = self.memory.ints(self.model.pools, 0)

    def begin(self, rule: PriorityRule) -> None:
        self.keeps_earlier = rule.leaning == "changes"
        self.keeps_team = rule.keeps_teams
        if self.keeps_earlier:
            copy_ints(self.solution.in_run, 0, self.model.in_usual_run, 0, self.model.tasks)
        self.placer.clear()
        self.journal.commit()
        self.floor = 0
        self.leaning = OBJECTIVE_NAMES.index(rule.leaning)
        self.thrift = rule.thrift
        self.grouping = rule.grouping
        self.cheapest_only = rule.cheapest_only
        self.skip_share = rule.skip_share
        self.other_runs = rule.other_runs
        self.saves_stock = rule.saves_stock
        for kind in range(self.model.cases):
            self.example[kind] = NONE
        for pool in range(self.model.pools):
            self.is_closed[pool] = 0
        for each in rule.closed:
            self.is_closed[each] = 1
        self.picks_options = rule.options == "lightest"
        if self.model.option_steps > 0 and rule.options != "kept":
            self._set_policy()
            if self.picks_options:
                self.knapsack.pick_lightest(0.02)
            else:
                self.knapsack.pick_balanced(0.2)
            # Only the option that is in the run gets a placeholder.
            self.placer.clear()

    def resume(self, snapshot: Snapshot, examples: Sequence[int]) -> None:
        """Goes on from a part of a solution that was made elsewhere, and has these cases among others."""
        self.policy.guide.load(snapshot)
        self.solution.restore(self.policy.guide)
        for kind in range(self.model.cases):
            if self.example[kind] != NONE and self.solution.missing[self.example[kind]] > 0:
                self.example[kind] = NONE
        for example in examples:
            self.example[self.model.kind_of[example]] = example

    def hold_places(self, cases: Sequence[int]) -> None:
        """Keeps their places in the earlier plan free for them."""
        model = self.model
        size: Int = 0
        case: Int
        for case in cases:
            for task in range(model.first_task[case], model.first_task[case + 1]):
                if model.was_start[task] != NONE:
                    self.placer.order[size] = task
                    self.placer.key[task] = -model.shortest[task]
                    size += 1
        if model.has_pool_rules:
            # The longest member of a batch goes first, so that the others can join it.
            sort_by(self.placer.order, 0, size, self.placer.key, self.placer.scratch)
        for place in range(size):
            self.placer.hold_place(self.placer.order[place])

    def take_out_faults(self) -> list[int]:
        """Takes out the cases that wait in a batch for a member that has gone elsewhere, and returns them."""
        model = self.model
        cases = []
        for case in range(model.cases if self.solution.faults() > 0 else 0):
            is_at_fault = False
            for task in range(model.first_task[case], model.first_task[case + 1]):
                if model.work_of[task] != NONE and self.solution.is_placed(task):
                    is_at_fault = is_at_fault or self.solution.loads.is_at_fault(task)
            if is_at_fault:
                cases.append(case)
        for case in cases:
            for task in range(model.first_task[case], model.first_task[case + 1]):
                if self.solution.is_placed(task) and not self.solution.is_claim(task):
                    self.journal.take_out(task)
        if self.journal.overdraws_a_stock():
            self.journal.undo()
            return []
        self.journal.commit()
        return cases

    def release_places(self) -> None:
        self.solution.placeholders.release(0, self.model.tasks)

    def keep_only(self, snapshot: Snapshot, cases: Sequence[int]) -> bool:
        """Goes on from these cases of a solution. Tells whether their stocks last without the others."""
        model = self.model
        self.resume(snapshot, ())
        case: Int
        for case in set(range(model.cases)).difference(cases):
            for task in range(model.first_task[case], model.first_task[case + 1]):
                if self.solution.is_placed(task):
                    self.solution.remove(task)
        for pool in range(model.pools):
            if (
                model.is_stock[pool]
                and self.solution.timelines.first_excess(pool, 0, NEVER, model.capacity[pool]) != NEVER
            ):
                return False
        return self.solution.faults() == 0

    def late_cases(self) -> list[int]:
        """Those that miss a deadline."""
        return [case for case in range(self.model.cases) if self.solution.objectives.overrun[case] > 0]

    def is_placed(self, case: Int) -> bool:
        return self.solution.missing[case] == 0

    def place_cases(self, cases: Sequence[int], attempts: Int) -> list[int]:
        """Returns those that could not be placed."""
        stuck = []
        failed: dict[int, int] = {}
        self.placer.skips_full_time = self.model.cases > 20
        case: Int
        for case in cases:
            kind = self.model.kind_of[case]
            if self._place_case(case, 1 if failed.get(kind, 0) > 2 else attempts):
                self.example[kind] = case
                failed[kind] = 0
            else:
                stuck.append(case)
                failed[kind] = failed.get(kind, 0) + 1
        self.placer.skips_full_time = False
        return stuck

    def place_from(self, case: Int, floor: Int) -> bool:
        """Adds one case to a solution that others have changed since the last."""
        self.floor = floor
        is_placed = self._place_case(case, 8)
        self.floor = 0
        if is_placed:
            self.example[self.model.kind_of[case]] = case
        return is_placed

    def place_together(self, keys: Sequence[int], cases: Sequence[int] = ()) -> bool:
        """Places all tasks that are left, or those of some cases, in the order of their keys."""
        model = self.model
        self._set_policy()
        case: Int
        for case in cases or range(model.cases):
            if model.is_entangled[case]:
                # Here a hold asks for all time to come, which a placeholder would deny it.
                self.solution.placeholders.release(model.first_task[case], model.first_task[case + 1])
            for task in range(model.first_task[case], model.first_task[case + 1]):
                if self.solution.in_run[task] and not self.solution.is_placed(task):
                    self.placer.add(task, keys[task], 0)
                    if self.picks_options:
                        self.placer.allow_switch(task)
        self.placer.sort()
        self.placer.skips_full_time = self.model.cases > 20
        is_placed = self.placer.place_in_order_of_time()
        self.placer.skips_full_time = False
        return is_placed

    def close_gaps(self, best: Best) -> bool:
        """Places the best solution again in its order and with its teams. Tells whether that is kept."""
        model = self.model
        floors = self.memory.ints(model.tasks, 0)
        if model.has_pool_rules:
            self.solution.restore(best.at)
        for task in range(model.tasks):
            start = best.at.start[task]
            self.solution.in_run[task] = 0 if start == NONE else 1
            stays = start == model.was_start[task]
            if model.has_pool_rules and start != NONE:
                stays = stays or self.solution.loads.shares_a_batch(task)
            floors[task] = start if stays else start - truncated(500 * model.typical_duration)
        self.placer.clear()
        self.release_places()
        self.policy.reset()
        self.policy.guide.copy_all(best.at)
        self.policy.follows = True
        self.policy.keeps_frozen = False
        for task in range(model.tasks):
            if self.solution.in_run[task] and not self.solution.is_placed(task):
                # The longest member of a batch goes first, so that the others can join it.
                key = 2 * best.at.start[task] + (best.at.worked[task] > best.at.alone[task])
                self.placer.add(task, key, floors[task])
        self.placer.sort()
        version = best.version
        if self.placer.place_in_order_of_time():
            best.offer(self.solution, True)
        return best.version != version

    def snapshot(self) -> Snapshot:
        return self.solution.at.snapshot()

    def offer_to(self, best: Best) -> tuple[int, ...]:
        """The solution is complete. Returns its values."""
        best.offer(self.solution, False)
        return tuple([self.solution.objectives.value(best.ranking[level]) for level in range(best.levels)])

    @c_infallible
    def _set_policy(self) -> None:
        policy = self.policy
        policy.reset()
        policy.price_for(self.leaning, self.solution.objectives)
        policy.thrift = self.thrift
        policy.grouping = self.grouping
        policy.foresight = 1.1
        policy.cheapest_only = self.cheapest_only
        # At the full price, a step that has only just been granted its stock might hand it back.
        policy.stock_thrift = 0.9
        if self.cheapest_only and self.model.option_steps > 0:
            policy.thrift = THRIFT_FOR_THE_CHEAPEST
        policy.skip_share = self.skip_share
        policy.keeps_earlier = self.keeps_earlier
        policy.keeps_team = self.keeps_team
        for pool in range(self.model.pools):
            policy.is_closed[pool] = self.is_closed[pool]

    @c_function
    def _place_case(self, case: Int, attempts: Int) -> Flag:
        """Later attempts vary ever more, and one of them follows a case of the same kind."""
        if self.solution.missing[case] == 0:
            return True
        self.solution.placeholders.release(self.model.first_task[case], self.model.first_task[case + 1])
        is_placed = False
        for attempt in range(attempts):
            self._set_policy()
            if attempt == ATTEMPTS_BESIDE_PLACEHOLDERS and self.model.holds_now[case]:
                # What it holds already may have to last into the places of others.
                self.solution.placeholders.release(0, self.model.tasks)
            self.placer.backtracker.is_cautious = attempt % 2 == 1
            if self.solution.budgets.excess > 0:
                self.placer.options.repair(NONE, True)
            if attempt == 4 and self.example[self.model.kind_of[case]] != NONE:
                self._list_like(case, self.example[self.model.kind_of[case]])
            else:
                self._list_with_noise(case, attempt)
            self.placer.sort()
            is_placed = self.placer.place_list(40)
            if is_placed:
                break
        self.placer.backtracker.is_cautious = False
        if is_placed and self.model.has_choices[case]:
            for _ in range(self.other_runs):
                self._try_other_run(case)
        if is_placed and self.leaning == WIP:
            self.delayer.shorten(case, 12, 6)
            # What lies before it is too full for the next case to pass without waiting.
            self.floor = self.solution.objectives.case_end(case) - self.solution.objectives.span[case]
        elif (
            is_placed
            and self.leaning == LATE
            and self.solution.objectives.case_end(case) > self.model.late_after[case]
        ):
            self.delayer.make_way(case)
        return is_placed

    @c_function
    def _try_other_run(self, case: Int) -> None:
        solution = self.solution
        burden = self._burden()
        overrun = solution.objectives.value(OVERRUN)
        excess = solution.budgets.excess
        for task in range(self.model.first_task[case], self.model.first_task[case + 1]):
            if not solution.is_claim(task):
                self.journal.take_out(task)
        if self.runs.redraw(case, 0.5):
            self._set_policy()
            self._list_with_noise(case, 0)
            self.placer.sort()
            is_valid = self.placer.place_list(10) and not self.journal.breaks_a_rule()
            is_valid = is_valid and solution.budgets.excess <= excess
            later = solution.objectives.value(OVERRUN) - overrun
            if is_valid and (later < 0 or (later == 0 and self._burden() < burden)):
                self.journal.commit()
                return
        self.journal.undo()

    @c_infallible
    def _burden(self) -> float:
        if not self.saves_stock:
            minds_ends = self.leaning <= TARDINESS and self.leaning != WIP
            return self.solution.objectives.energy(COMPLETION if minds_ends else self.leaning)
        used: Int = 0
        for pool in range(self.model.pools):
            used += self.solution.timelines.final_load(pool)
        return used

    @c_infallible
    def _list_with_noise(self, case: Int, attempt: Int) -> None:
        model = self.model
        noise = 0.0
        floor = self.floor
        may_switch = self.picks_options or attempt > 0
        if attempt > 1:
            noise = model.typical_duration * attempt
            self.policy.reset()
            self.policy.keeps_earlier = self.keeps_earlier and attempt < 4
            self.policy.keeps_frozen = attempt < 4
            self.policy.skip_share = 0.5 * self.random.uniform()
            if self.random.chance(0.5):
                # One ranking for all its tasks makes them agree, as bindings want.
                self.policy.cheapest_only = True
                self.policy.skip_share = 0.0
                for pool in range(model.pools):
                    self.policy.price[pool] = self.random.below(FULL_PRICE)
            if attempt > 2 and model.has_choices[case]:
                self.runs.redraw(case, 0.5)
            if model.option_steps > 0 and self.random.chance(0.6):
                # The option that fits best may be the very one that a later task cannot live with.
                self.placer.options.redraw(case, 0.5)
                may_switch = False
        if attempt > 4 and self.random.chance(0.5):
            floor = self._frontier()
        for task in range(model.first_task[case], model.first_task[case + 1]):
            if self.solution.in_run[task] and not self.solution.is_placed(task):
                key = model.priority[task]
                if self.policy.keeps(task):
                    key = model.was_start[task] - NEVER // 2
                self.placer.add(task, key + self.random.up_to(noise), floor)
                if may_switch:
                    self.placer.allow_switch(task)

    @c_infallible
    def _list_like(self, case: Int, example: Int) -> None:
        """With the example's branches, order and teams."""
        model = self.model
        self.policy.reset()
        self.policy.keeps_frozen = False
        self.policy.follows = True
        self.placer.backtracker.is_cautious = True
        shift = model.first_task[example] - model.first_task[case]
        for task in range(model.first_task[case], model.first_task[case + 1]):
            self.solution.set_in_run(task, self.solution.in_run[task + shift])
            if self.solution.in_run[task]:
                self.policy.guide.copy_task(task, self.solution.at, task + shift)
                self.placer.add(task, self.solution.at.start[task + shift], 0)

    @c_infallible
    def _frontier(self) -> Int:
        time: Int = 0
        for pool in range(self.model.pools):
            time = max(time, self.solution.timelines.last_change(pool))
        return time
