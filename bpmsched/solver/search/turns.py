"""What a worker does with its core: the search loop, with turns for clingo in between."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count
from time import monotonic
from typing import TYPE_CHECKING

from bpmsched.solver.compile.lowering import Lowered, lower
from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.instance.snapshot import schedule_from, snapshot_of
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.search.judging import judge_for, judged
from bpmsched.solver.search.local import LocalSearch
from bpmsched.solver.search.operators import Turn
from bpmsched.solver.search.pool import Assignment

if TYPE_CHECKING:
    from bpmsched.solver.search.insertion import Insertion
    from bpmsched.solver.search.proving import Prover
    from bpmsched.solver.search.windows import WindowSearch

_CONFIGURATIONS = ("trendy", "jumpy", "crafty", "tweety", "handy", "frumpy")
_RULES_PER_SECOND = 100_000
_MOST_RULES = 3_000_000
_CONFLICTS_PER_TURN = 5000
_TURNS_BETWEEN_PROOFS = 12
_SECONDS_PER_TURN = 0.3

# clingo has proved nothing larger in our benchmarks, unless the bound was close already.
_MOST_ACTIVITIES_PROVED = 110
_MOST_ACTIVITIES_PROVED_NEAR_THE_BOUND = 330
_NEAR_THE_BOUND = 0.93


class Turns:
    """Iterating searches in small steps. The caller exchanges findings between them."""

    def __init__(self, assignment: Assignment, has_news: Callable[[], bool]) -> None:
        self._assignment, self._incumbent, self._has_news = assignment, assignment.incumbent, has_news
        self._started = monotonic()
        self._seconds_proving = 0.0

    def __iter__(self) -> Iterator[None]:
        assignment, instance = self._assignment, self._assignment.instance
        if instance and not assignment.shortcuts:
            while True:
                self._prover.attempt(None, self._has_news, _MOST_RULES)
                yield
        rescue = self._rescue(instance) if instance else iter(())
        for turn in count(1):
            if self._incumbent.best is None and (
                self._local.refused or not self._local.dispatching.first_rules
            ):
                yield from self._until_pause(rescue)
            if not (instance and assignment.proves and self._try_to_prove(instance, turn)):
                self._local.step()
            yield

    def _until_pause(self, steps: Iterator[bool]) -> Iterator[None]:
        for goes_on in steps:
            yield
            if not goes_on or self._incumbent.best:
                return

    @cached_property
    def _local(self) -> LocalSearch:
        lowered, instance = self._assignment.lowered, self._assignment.instance
        if lowered is None:
            from bpmsched.solver.exact.steering import steered

            assert instance is not None
            return self._new_search(lower(instance, steered(instance)))
        search = self._new_search(lowered)
        # The first process has tried them.
        search.dispatching.first_rules.clear()
        return search

    def _new_search(self, lowered: Lowered) -> LocalSearch:
        assignment, instance = self._assignment, self._assignment.instance
        search = LocalSearch(
            lowered,
            self._incumbent,
            assignment.seed,
            judge=judge_for(instance, lowered) if instance else None,
            further=[_Windows(assignment, instance, self._has_news)] if instance else [],
        )
        if assignment.deadline is not None:
            search.cooling.end_at(assignment.deadline)
        return search

    @cached_property
    def _prover(self) -> "Prover":
        from bpmsched.solver.search.proving import Prover

        assignment = self._assignment
        assert assignment.instance is not None
        configuration = _CONFIGURATIONS[assignment.number // 2 % len(_CONFIGURATIONS)]
        arguments = [f"--configuration={configuration}", f"--seed={assignment.seed}"]
        return Prover(assignment.instance, self._incumbent, assignment.time, arguments)

    def _try_to_prove(self, instance: Instance, turn: int) -> bool:
        """Tells whether clingo has had the turn."""
        is_promising = self._is_promising(instance)
        most_rules = min(_MOST_RULES, int(self._assignment.seconds * _RULES_PER_SECOND)) // (
            1 if is_promising else 8
        )
        if self._assignment.deadline is None:
            if turn % (_TURNS_BETWEEN_PROOFS * (1 if is_promising else 8)):
                return False
            conflicts = _CONFLICTS_PER_TURN * (2 + turn // 50)
            while (
                self._prover.attempt(conflicts, self._has_news, most_rules) == "news"
                and not self._incumbent.settled
            ):
                pass
            return True
        if self._incumbent.best is None and turn < 8:
            return False
        began = monotonic()
        share = 1.0 if is_promising and self._incumbent.best else 0.6 if is_promising else 0.08
        if self._seconds_proving > share * (began - self._started):
            return False
        until = began + (_SECONDS_PER_TURN if share < 1 else self._assignment.seconds)
        outcome = self._prover.attempt(None, lambda: self._has_news() or monotonic() > until, most_rules)
        self._seconds_proving += monotonic() - began
        return outcome != "too large"

    def _is_promising(self, instance: Instance) -> bool:
        incumbent = self._incumbent
        if incumbent.best is None or instance.activities <= _MOST_ACTIVITIES_PROVED:
            return True
        is_near = (
            incumbent.bounds[incumbent.objectives[incumbent.level]]
            >= _NEAR_THE_BOUND * incumbent.values[incumbent.level]
        )
        return is_near and instance.activities <= _MOST_ACTIVITIES_PROVED_NEAR_THE_BOUND

    def _rescue(self, instance: Instance) -> Iterator[bool]:
        """Builds a first plan with clingo's help. Gives False whenever the others should have a turn."""
        from bpmsched.solver.search.insertion import Insertion

        local = self._local
        if local.refused:
            yield from self._change_teams(instance, schedule_from(instance, local.refused))
        for effort in count(self._assignment.number % 2 if instance.problem.own_rules else 0):
            insertion = Insertion(instance, min(effort, 10), lambda: False)
            if local.refused or (instance.problem.own_rules and not local.has_solution):
                draft = local.refused or local.dispatching.partial_plan()
                for schedule in insertion.roll(schedule_from(instance, draft)):
                    self._incumbent.take(judged(instance, schedule) if schedule else None)
                    yield True
            elif not local.has_solution:
                yield from self._place_stuck_cases(instance, insertion)
            for _ in range(_TURNS_BETWEEN_PROOFS << min(effort, 5)):
                yield False

    def _change_teams(self, instance: Instance, draft: Schedule) -> Iterator[bool]:
        """If it is the teams that break the user's rules, the search goes on within teams that keep them."""
        from bpmsched.solver.exact.steering import steered_by_teams

        for steering in steered_by_teams(instance, draft):
            search = self._new_search(lower(instance, steering))
            search.step()
            if self._incumbent.best:
                self._local = search
            yield True

    def _place_stuck_cases(self, instance: Instance, insertion: "Insertion") -> Iterator[bool]:
        """Once clingo has placed one, the core can follow its example with others of the kind."""
        dispatching = self._local.dispatching
        dispatching.step_case_by_case()
        while dispatching.stuck:
            schedule = schedule_from(instance, dispatching.partial_plan())
            cases = [case for case in dispatching.stuck if insertion.has_begun(case)] or dispatching.stuck[:1]
            grown = insertion.insert(schedule, cases, insertion.recent_start(schedule))
            if grown is None:
                return
            dispatching.resume(snapshot_of(instance, grown), cases)
            yield True
        self._local.offer_best()


class _Windows:
    """clingo's windows as an operator."""

    def __init__(self, assignment: Assignment, instance: Instance, should_stop: Callable[[], bool]) -> None:
        self._assignment, self._instance, self._should_stop = assignment, instance, should_stop

    @cached_property
    def _search(self) -> "WindowSearch":
        from bpmsched.solver.search.windows import WindowSearch

        assignment = self._assignment
        return WindowSearch(
            self._instance, assignment.incumbent, assignment.seed, assignment.time, self._should_stop
        )

    def promise(self, turn: Turn) -> float:
        if self._assignment.incumbent.best is None:
            return 0.0
        return 3.0 if self._instance.problem.own_rules else min(0.05, 3 / (1 + self._instance.activities))

    def step(self, turn: Turn) -> int:
        self._assignment.incumbent.take(self._search.step())
        return 100_000 + 30 * len(self._instance.tasks)
