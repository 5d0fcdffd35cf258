"""The two ways to tell what service a staff gives: by a plan, or by simulation."""

from dataclasses import dataclass, replace
from math import floor
from time import monotonic
from typing import Protocol

from bpmsched.checker import check_plan
from bpmsched.model.messages import InputError, InternalError
from bpmsched.model.plan import Plan, Progress
from bpmsched.model.problem import Problem
from bpmsched.model.simulation import Policy
from bpmsched.solver.instance.matching import refuse_unmatched
from bpmsched.solver.instance.pinned_rests import pausing_rests
from bpmsched.solver.search.run import find_plan
from bpmsched.solver.settings import Search
from bpmsched.staffing.target import due_times, with_dates
from bpmsched.unfolding import unfolded

_ROUNDING = 1e-9


class OutOfTime(Exception):
    pass


@dataclass(frozen=True)
class Trial:
    meets_target: bool = False
    is_unable: bool = False
    """It misses the target, and more time would not change that."""
    on_time: float | None = None
    interval: tuple[float, float] | None = None
    flowtime: float | None = None
    late_cases: tuple[str, ...] = ()
    """The worst first."""
    assumptions: tuple[str, ...] = ()

    @property
    def is_simulated(self) -> bool:
        return self.interval is not None


class Judge(Protocol):
    def trial(self, problem: Problem, seconds: float, deadline: float, is_thorough: bool) -> Trial:
        """A search may take `seconds`, and nothing goes on past the deadline. Unless it is thorough, it ends
        as soon as it is known whether the target is met."""
        ...


class Planner:
    """Minimises the number of late cases, whatever their weights."""

    def __init__(self, problem: Problem, target: float, threads: int, seed: int) -> None:
        self._threads, self._seed = threads, seed
        self._due_cases = sum(len(due_times(process)) for process in problem.processes)
        self._most_late = floor(self._due_cases * (1 - target) + _ROUNDING)

    def trial(self, problem: Problem, seconds: float, deadline: float, is_thorough: bool) -> Trial:
        if (seconds := min(seconds, deadline - monotonic())) <= 0:
            raise OutOfTime
        try:
            refuse_unmatched(problem, unfolded(problem).cases)
        except InputError:
            return Trial(is_unable=True)
        if is_thorough or self._most_late:
            return self._fewest_late(problem, seconds, is_thorough)
        trial = self._fewest_late(problem, seconds / 4, is_thorough)
        if trial.meets_target or trial.is_unable:
            return trial
        # As deadlines, the dates narrow the search, which makes both plans and proofs easier.
        strict = with_dates(problem, are_hard=True)
        plan = self._plan(strict, Search(seconds * 3 / 4, self._threads, self._seed, any_plan=True))
        if plan.makespan is None:
            return replace(trial, is_unable=plan.status == "infeasible")
        return self._measured(plan, strict)

    def _fewest_late(self, problem: Problem, seconds: float, is_thorough: bool) -> Trial:
        problem = with_dates(problem, are_hard=False)
        bounds = [0.0]

        def note(progress: Progress) -> None:
            if progress.objective == "late":
                bounds.append(progress.bound)

        search = Search(seconds, self._threads, self._seed, note, owes_a_plan=True)
        if is_thorough:
            problem = replace(problem, objectives=("late", "flowtime", *problem.objectives[1:]))
        else:
            search = replace(search, threshold=self._most_late)
        plan = self._plan(problem, search)
        trial = Trial() if plan.makespan is None else self._measured(plan, problem)
        if "late" in plan.proved:
            bounds.append(plan.objectives["late"])
        unfolding = unfolded(problem)
        # The solver's bounds hold only for the runs and the rests that it knows.
        is_exact = all(case.net.exact for case in unfolding.cases) and not pausing_rests(problem, unfolding)
        is_unable = plan.status == "infeasible" or (is_exact and max(bounds) > self._most_late)
        return replace(trial, is_unable=is_unable)

    def _plan(self, problem: Problem, search: Search) -> Plan:
        plan = find_plan(problem, unfolded(problem), search)
        if plan.interrupted:
            raise KeyboardInterrupt
        if plan.makespan is not None and (broken := check_plan(plan, problem, unfolded(problem))):
            raise InternalError("the checker refused the solver's plan:\n" + "\n".join(broken[:10]))
        return plan

    def _measured(self, plan: Plan, problem: Problem) -> Trial:
        processes = {process.id: process for process in problem.processes}
        late = sorted((case for case in plan.cases if case.late), key=lambda case: -case.late)
        return Trial(
            meets_target=len(late) <= self._most_late,
            on_time=(self._due_cases - len(late)) / self._due_cases,
            flowtime=sum(case.end - case.release for case in plan.cases) / len(plan.cases),
            late_cases=tuple(problem.case_phrase(processes[case.process], case.instance) for case in late),
        )


@dataclass(frozen=True)
class Simulator:
    """With one seed, every staff meets the same arrivals, durations and branches."""

    target: float
    policy: Policy
    runs: int
    threads: int
    seed: int

    def trial(self, problem: Problem, seconds: float, deadline: float, is_thorough: bool) -> Trial:
        from bpmsched.simulation import simulated

        def keep_time(done: int, runs: int) -> None:
            if done < runs and monotonic() > deadline:
                raise OutOfTime

        keep_time(0, self.runs)
        try:
            refuse_unmatched(problem, unfolded(problem).cases)
        except InputError:
            return Trial(is_unable=True)
        result = simulated(
            problem,
            policy=self.policy,
            runs=self.runs,
            seed=self.seed,
            threads=self.threads,
            progress=keep_time,
        )
        assert result.on_time is not None
        # A staff that leaves some work undone for ever will not do, however rare that work is.
        meets_target = result.on_time.mean >= self.target - _ROUNDING and not result.unfinished.mean
        processes = {process.id: process for process in problem.processes}
        late = [case for case in result.cases if case.on_time is not None and case.on_time < self.target]
        return Trial(
            meets_target,
            not meets_target,
            result.on_time.mean,
            (result.on_time.low, result.on_time.high),
            None if result.unfinished.mean else result.flowtime.mean,
            tuple(
                problem.case_phrase(processes[case.process], case.instance)
                for case in sorted(late, key=lambda case: case.on_time or 0)
            ),
            (*result.assumptions, *(_broken(each.rule, each.runs) for each in result.rules if each.runs)),
        )


def _broken(rule: str, runs: float) -> str:
    return f"In {runs:.0%} of the runs, dispatching broke this rule: {rule}."
