"""Where the core has found no plan that counts, clingo helps to build one, or shows that there is none."""

from collections.abc import Iterator
from itertools import count

from bpmsched.solver.instance.snapshot import schedule_from, snapshot_of
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.search.alone import can_be_judged_alone, has_no_plan_alone, late_cases
from bpmsched.solver.search.incumbent import Incumbent
from bpmsched.solver.search.insertion import Insertion
from bpmsched.solver.search.judging import judged
from bpmsched.solver.search.local import LocalSearch
from bpmsched.solver.search.mending import Mending

_TURNS_BETWEEN_ATTEMPTS = 12
_CASES_TRIED_ALONE = 4


def rescue(
    instance: Instance, incumbent: Incumbent, search: LocalSearch, mending: Mending, worker: int
) -> Iterator[bool]:
    """Gives True after each step of an attempt, and False whenever the other searches should have a turn."""
    has_own_rules = instance.problem.own_rules is not None
    tried: set[int] = set()
    for effort in count(worker % 2 if has_own_rules else 0):
        insertion = Insertion(instance, min(effort, 10))
        if search.refused:
            mending.mend(search.refused)
            yield True
        if search.refused or (has_own_rules and not search.has_solution):
            draft = search.refused or search.dispatching.partial_plan()
            for schedule in insertion.roll(schedule_from(instance, draft)):
                incumbent.take(judged(instance, schedule) if schedule else None)
                yield True
        elif not search.has_solution:
            yield from _place_stuck_cases(instance, search, insertion)
        if effort > 0 and incumbent.best is None and can_be_judged_alone(instance):
            yield from _refute_a_case(instance, incumbent, search, tried)
        for _ in range(_TURNS_BETWEEN_ATTEMPTS << min(effort, 5)):
            yield False


def _refute_a_case(
    instance: Instance, incumbent: Incumbent, search: LocalSearch, tried: set[int]
) -> Iterator[bool]:
    suspects = search.dispatching.stuck
    if search.has_solution:
        suspects = late_cases(instance, schedule_from(instance, search.core.best.snapshot()))
    for case in [case for case in suspects if case not in tried][:_CASES_TRIED_ALONE]:
        tried.add(case)
        if has_no_plan_alone(instance, case):
            incumbent.take(incumbent.refutation())
        yield True


def _place_stuck_cases(instance: Instance, search: LocalSearch, insertion: Insertion) -> Iterator[bool]:
    """Once clingo has placed one, the core can follow its example with others of the kind."""
    dispatching = search.dispatching
    dispatching.step_case_by_case()
    while dispatching.stuck:
        schedule = schedule_from(instance, dispatching.partial_plan())
        cases = [case for case in dispatching.stuck if insertion.has_begun(case)] or dispatching.stuck[:1]
        grown = insertion.insert(schedule, cases, insertion.recent_start(schedule))
        if grown is None:
            return
        dispatching.resume(snapshot_of(instance, grown), cases)
        yield True
    search.offer_best()
    yield True
