"""The whole search: first plans, then clingo, until the best plan is proved or time is up."""

from dataclasses import replace
from time import monotonic

from bpmsched.model.cases import Unfolding
from bpmsched.model.plan import Plan, Progress
from bpmsched.model.problem import Problem
from bpmsched.solver.answer import plan_of
from bpmsched.solver.entries import schedule_of
from bpmsched.solver.greedy.sampling import Sampler
from bpmsched.solver.instance.bounds import lower_bounds
from bpmsched.solver.instance.compiling import compile_problem
from bpmsched.solver.settings import Search
from bpmsched.solver.standing import Standing

_FIRST_PLACEMENTS = 600
_MOST_FIRST_PLANS = 12
# What is grounded and solved in less time than it takes to start a process.
_SMALL_RULES = 12_000
_SMALL_CONFLICTS = 2000
_SMALL_ROUNDS = 30
_TICK_SECONDS = 0.1
_SECONDS_TO_FINISH_A_TASK = 20e-6


def find_plan(problem: Problem, unfolding: Unfolding, search: Search) -> Plan:
    """The best plan found, not yet checked. Ctrl-C ends the search early."""
    started = monotonic()
    instance = compile_problem(problem, unfolding)
    bounds = lower_bounds(instance)
    standing = Standing(
        instance, bounds if search.shortcuts else {name: min(0, bound) for name, bound in bounds.items()}
    )
    if search.valid_plan is not None:
        standing.take(schedule_of(instance, search.valid_plan))
    deadline = started + search.seconds - _SECONDS_TO_FINISH_A_TASK * len(instance.tasks)
    run = _Run(standing, search, started, deadline)
    try:
        # The user's own rules may ground for ever, so only a process that can be ended runs them.
        for stage in (
            (run.full_search,) if problem.own_rules else (run.first_plans, run.small_search, run.full_search)
        ):
            if run.goes_on():
                stage()
    except KeyboardInterrupt:
        return replace(plan_of(standing, unfolding), interrupted=True)
    return plan_of(standing, unfolding)


class _Run:
    def __init__(self, standing: Standing, search: Search, started: float, deadline: float) -> None:
        self._standing = standing
        self._search = search
        self._started = started
        self._deadline = deadline

    def goes_on(self) -> bool:
        standing = self._standing
        if self._search.progress and not standing.infeasible:
            level = min(standing.level, len(standing.instance.objectives) - 1)
            objective = standing.instance.objectives[level]
            best = standing.as_shown(objective, standing.values[level]) if standing.values else None
            self._search.progress(
                Progress(
                    objective,
                    best,
                    standing.as_shown(objective, max(0, standing.bounds[objective])),
                    monotonic() - self._started,
                )
            )
        return not (standing.settled or (self._search.any_plan and standing.best)) and not self._out_of_time()

    def _out_of_time(self) -> bool:
        return monotonic() >= self._deadline

    def first_plans(self) -> None:
        if not self._search.shortcuts:
            return
        instance = self._standing.instance
        sampler = Sampler(instance, self._search.seed)
        for _ in range(
            min(_MOST_FIRST_PLANS, len(instance.objectives) + _FIRST_PLACEMENTS // (1 + len(instance.tasks)))
        ):
            if (schedule := sampler.draw(self._out_of_time)) is not None:
                self._standing.take(schedule)
            if not self.goes_on():
                return

    def small_search(self) -> None:
        from bpmsched.solver.exact.complete import CompleteSearch

        complete = CompleteSearch(self._standing, self._search.time, _SMALL_RULES)
        for _ in range(_SMALL_ROUNDS):
            finding = complete.step(_SMALL_CONFLICTS, self._out_of_time)
            if finding is None or not self._standing.take(finding) or not self.goes_on():
                return

    def full_search(self) -> None:
        from bpmsched.solver.crew import Crew
        from bpmsched.solver.portfolio import Role

        search = self._search
        roles = [
            Role(number, search.threads, search.seed, search.seconds, search.time, search.shortcuts)
            for number in range(search.threads)
        ]
        crew = Crew(self._standing, roles)
        try:
            while crew.working and self.goes_on():
                crew.wait(min(_TICK_SECONDS, self._deadline - monotonic()))
        finally:
            crew.dismiss()
