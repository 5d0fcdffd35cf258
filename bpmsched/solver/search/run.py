"""The whole search: first plans, then all cores, until the best plan is proved or time is up."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from time import monotonic

from bpmsched.model.cases import Unfolding
from bpmsched.model.plan import Plan, Progress
from bpmsched.model.problem import Problem
from bpmsched.solver.answer import plan_of
from bpmsched.solver.bounds.lower import lower_bounds, trivial_bounds
from bpmsched.solver.compile.lowering import Lowered, lower
from bpmsched.solver.entries import schedule_of
from bpmsched.solver.instance.compiling import compile_problem
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.interludes import planned_rests
from bpmsched.solver.search.incumbent import Incumbent
from bpmsched.solver.search.judging import judge_for, judged
from bpmsched.solver.search.local import WORK_PER_TURN, LocalSearch
from bpmsched.solver.settings import Search

# What is grounded and solved in less time than it takes to start a process.
_SMALL_RULES = 12_000
_SMALL_CONFLICTS = 2000
_SMALL_ROUNDS = 30
_SMALL_TURNS = 8
_MOST_TASKS_FOR_CLINGO = 20_000
_SECONDS_TO_SEND_A_TASK = 15e-6
_TICK_SECONDS = 0.1
_SECONDS_TO_FINISH_AN_ACTIVITY = 50e-6
# The past is merged into a new plan and checked with it, and the changes are listed.
_SECONDS_TO_FINISH_A_KNOWN_ACTIVITY = 300e-6
# The core closes the gaps, and changeovers and rests are listed and checked.
_SHARE_TO_FINISH_WITH_POOL_RULES = 0.03


class _OutOfTime(Exception):
    pass


def find_plan(problem: Problem, unfolding: Unfolding, search: Search) -> Plan:
    """The best plan found, not yet checked. Ctrl-C ends the search early."""
    started = monotonic()
    instance = compile_problem(problem, unfolding)
    # The bounds take about as long as the compiling did, and a plan matters more.
    has_time = not instance.is_large or 8 * (monotonic() - started) < search.seconds
    bounds = lower_bounds(instance) if search.shortcuts and has_time else trivial_bounds(instance)
    incumbent = Incumbent(instance.objectives, bounds)
    if search.valid_plan is not None and (rests := planned_rests(instance, search.valid_rests)) is not None:
        incumbent.take(
            judged(instance, replace(schedule_of(instance, search.valid_plan), rests=rests or None))
        )
    run = _Run(instance, incumbent, search, started)
    interrupted = False
    try:
        run.search()
    except KeyboardInterrupt:
        interrupted = True
    plan = plan_of(instance, incumbent, unfolding, run.lowered)
    return replace(
        plan, interrupted=interrupted, assumptions=(*plan.assumptions, *dict.fromkeys(run.mishaps))
    )


class _Run:
    def __init__(self, instance: Instance, incumbent: Incumbent, search: Search, started: float) -> None:
        self._instance, self._incumbent, self._search, self._started = instance, incumbent, search, started
        # The user's own rules may ground for ever, so only a process that can be ended runs them.
        self._uses_core = search.shortcuts and not instance.problem.own_rules
        self._is_finishing = self._owes_a_plan = False
        self.mishaps: list[str] = []
        self.lowered: Lowered | None = None

    def search(self) -> None:
        with suppress(_OutOfTime):
            if self._uses_core:
                self._first_plans()
            if self._goes_on() and not self._instance.problem.own_rules:
                self._small_search()
            if self._goes_on():
                self._full_search()
        if self._incumbent.best and self._uses_core:
            self._is_finishing = True
            self._finish()

    def _finish(self) -> None:
        objectives = self._instance.objectives
        if "changes" in objectives[self._incumbent.level :]:
            self._local.undo_needless_changes()
        # For `late`, the cases that are late anyway have been put behind all others.
        is_left_to_the_core = self._instance.is_large or self._instance.has_pool_rules
        if (is_left_to_the_core or "late" in objectives) and self._lowered.is_exact:
            self._local.close_gaps()

    @property
    def _lowered(self) -> Lowered:
        if self.lowered is None:
            self.lowered = lower(self._instance)
        return self.lowered

    @cached_property
    def _local(self) -> LocalSearch:
        judge = judge_for(self._instance, self._lowered)
        return LocalSearch(self._lowered, self._incumbent, self._search.seed, self._poll, judge)

    @property
    def _deadline(self) -> float:
        """Without a plan there is nothing to finish, and a late plan beats none."""
        end, best = self._started + self._search.seconds, self._incumbent.best
        if best is None:
            return end
        problem = self._instance.problem
        known = max(len(problem.earlier), len(problem.progress or ()))
        # The checker judges the plan by the user's own rules once more.
        return (
            end
            - self._search.reserve
            - _SECONDS_TO_FINISH_AN_ACTIVITY * self._instance.activities
            - min(_SECONDS_TO_FINISH_A_KNOWN_ACTIVITY * known, self._search.seconds / 4)
            - best.seconds_to_judge
            - (min(10, self._search.seconds) * _SHARE_TO_FINISH_WITH_POOL_RULES if problem.rules else 0)
        )

    def _out_of_time(self) -> bool:
        if self._owes_a_plan and self._incumbent.best is None:
            return False
        return monotonic() >= self._deadline

    def _poll(self) -> None:
        if self._out_of_time() and not self._is_finishing:
            raise _OutOfTime

    def _goes_on(self) -> bool:
        incumbent, instance = self._incumbent, self._instance
        if self._search.progress and not incumbent.infeasible:
            level = min(max(incumbent.level, bool(instance.frozen)), len(instance.objectives) - 1)
            objective = instance.objectives[level]
            best = instance.as_shown(objective, incumbent.values[level]) if incumbent.values else None
            bound = instance.as_shown(objective, max(0, incumbent.bounds[objective]))
            self._search.progress(Progress(objective, best, bound, monotonic() - self._started))
        return not (incumbent.settled or self._knows_enough() or self._out_of_time())

    def _knows_enough(self) -> bool:
        incumbent, threshold = self._incumbent, self._search.threshold
        if threshold is None:
            return self._search.any_plan and incumbent.best is not None
        first, shown = self._instance.objectives[0], self._instance.as_shown
        if incumbent.values and shown(first, incumbent.values[0]) <= threshold:
            return True
        return shown(first, incumbent.bounds[first]) > threshold

    def _first_plans(self) -> None:
        """A good plan makes clingo's program smaller, and often meets the bounds."""
        if self._instance.is_large:
            if self._goes_on():
                self._local.step()
            return
        self._owes_a_plan = self._search.owes_a_plan
        while self._goes_on() and self._local.dispatching.first_rules:
            self._local.step()
        self._owes_a_plan = False
        for _ in range(_SMALL_TURNS):
            if self._goes_on():
                self._local.step(min(WORK_PER_TURN // 4, 100 * self._instance.activities))

    def _small_search(self) -> None:
        if 10 * len(self._instance.tasks) > _SMALL_RULES:
            return
        from bpmsched.solver.search.proving import Prover

        prover = Prover(self._instance, self._incumbent, self._search.time)
        for _ in range(_SMALL_ROUNDS):
            if (
                prover.attempt(_SMALL_CONFLICTS, self._out_of_time, _SMALL_RULES) != "news"
                or not self._goes_on()
            ):
                return

    def _full_search(self) -> None:
        """This process is one of the searchers, unless the only one needs clingo."""
        from bpmsched.solver.search.pool import Assignment, WorkerPool

        search, instance = self._search, self._instance
        needs_clingo = (
            not self._uses_core
            or self._incumbent.best is None
            or len(instance.tasks) <= _MOST_TASKS_FOR_CLINGO
        )
        needs_clingo = needs_clingo or not self._lowered.is_exact
        searches_here = self._uses_core and (search.threads > 1 or not needs_clingo)
        deadline = self._deadline if search.threads > 1 else None
        if searches_here and deadline is not None:
            self._local.cooling.end_at(deadline)
        pool = WorkerPool(self._incumbent)
        self.mishaps = pool.mishaps
        try:
            # A worker must first be sent the problem.
            is_worth_it = self._deadline - monotonic() > _SECONDS_TO_SEND_A_TASK * len(instance.tasks)
            for number in range(searches_here, search.threads if is_worth_it or not searches_here else 0):
                assignment = Assignment(
                    self._incumbent,
                    instance if needs_clingo else None,
                    self._lowered if self._uses_core else None,
                    number=number,
                    seed=(search.seed * search.threads + number + 1) % 2**31,
                    seconds=search.seconds,
                    deadline=deadline,
                    proves=number % 2 == 1 or search.threads == 1,
                    time=search.time,
                    shortcuts=search.shortcuts,
                )
                pool.start(assignment)
            while self._goes_on():
                if searches_here or (self._uses_core and pool.is_empty):
                    self._local.step()
                    pool.exchange(0)
                else:
                    pool.exchange(min(_TICK_SECONDS, self._deadline - monotonic()))
        except _OutOfTime:
            pool.exchange(0)
        finally:
            pool.dismiss()
