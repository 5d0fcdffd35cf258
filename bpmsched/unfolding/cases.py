"""Unfolds each process once for every way in which its cases differ."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from weakref import WeakKeyDictionary

from bpmsched.history import Course, courses_of, cut_short, past_of, with_rest
from bpmsched.model.cases import Case, CaseNet, Unfolding
from bpmsched.model.limits import MOST_STEPS
from bpmsched.model.messages import Assumption
from bpmsched.model.outcome import EMPTY_PLAN
from bpmsched.model.problem import Problem, Process
from bpmsched.model.tailoring import Tailor
from bpmsched.unfolding.attempts import too_large
from bpmsched.unfolding.conditions import TangledError, TooLargeError
from bpmsched.unfolding.findings import no_work, unused_probabilities, without_events_that_occur
from bpmsched.unfolding.routing import Router
from bpmsched.unfolding.structure import GOAL
from bpmsched.unfolding.thinning import DETAILS, Detail
from bpmsched.unfolding.timers import TimerSetter

_DEEPEST_CONDITION = 100_000

Courses = Mapping[tuple[str, int], Course]


_unfoldings: WeakKeyDictionary[Problem, Unfolding] = WeakKeyDictionary()


def unfolded(problem: Problem) -> Unfolding:
    if problem not in _unfoldings:
        _unfoldings[problem] = _unfold(problem)
    return _unfoldings[problem]


def _unfold(problem: Problem) -> Unfolding:
    assumptions: list[Assumption] = []
    cases: list[Case] = []
    steps, has_preferred = 0, False
    courses = courses_of(problem, assumptions)
    with deep_recursion():
        for process in problem.processes:
            own = _as_detailed_as_fits(process, problem, courses, MOST_STEPS - steps)
            cases += own.cases
            assumptions += (*own.assumptions, *unused_probabilities(process))
            steps += sum(len(case.net.steps) for case in own.cases)
            has_preferred |= own.has_preferred
    if not any(case.process.activities for case in cases):
        cause = (
            "no case is left to plan"
            if any(p.activities for p in problem.processes)
            else "no model has a task"
        )
        assumptions.append(Assumption(f"{EMPTY_PLAN}, since {cause}"))
    unfolding = Unfolding(tuple(cases), tuple(dict.fromkeys(assumptions)), has_preferred)
    return with_rest(problem, unfolding) if courses or problem.now else unfolding


def _as_detailed_as_fits(process: Process, problem: Problem, courses: Courses, most_steps: int) -> Unfolding:
    for detail in DETAILS:
        try:
            return _cases_of(process, problem, courses, most_steps, detail)
        except TangledError:
            continue
        except TooLargeError:
            if not detail.tangled:
                break
    raise too_large(process)


def _cases_of(
    process: Process, problem: Problem, courses: Courses, most_steps: int, detail: Detail
) -> Unfolding:
    assumptions: list[Assumption] = []
    cases: list[Case] = []
    tailor = Tailor(process, {resource.id: resource for resource in problem.resources})
    timers = TimerSetter(process, problem.clock, assumptions)
    router = Router(process, problem, assumptions, detail)
    spaced = cache(partial(_with_spacings, process))
    steps = 0
    for instance in range(1, process.instances + 1):
        named = process.named_case(instance)
        course = courses.get((process.id, instance))
        tailored = tailor.activities(named) if named else None
        if named and named.cancelled:
            if not (course and course.facts):
                continue
            net, course = _nothing_left(process), Course(course.facts)
        else:
            net, activities = router.net(instance, tailored or process.activities, course)
            net = spaced(net)
            if course and activities is not (tailored or process.activities):
                course = cut_short(course, activities, problem.now)
            net = timers.net(net, instance, course)
            tailored = None if activities is process.activities else activities
        case = Case(process, instance, net, process.releases.get(instance, 0), tailored)
        if course:
            case = replace(case, past=past_of(case, course, problem, assumptions))
        cases.append(case)
        for key, noted in named.assumptions.items() if named else ():
            assumptions += noted if key in net.steps_of else ()
        steps += len(net.steps)
        if steps > most_steps:
            raise TooLargeError
    assumptions += [*router.remarks.assumptions(), *no_work(process, cases)]
    return Unfolding(tuple(cases), tuple(without_events_that_occur(assumptions, cases)), router.has_preferred)


def _with_spacings(process: Process, net: CaseNet) -> CaseNet:
    spacings = tuple(dict.fromkeys(each for rule in process.rules for each in rule.spacings(net)))
    return replace(net, spacings=spacings) if spacings else net


def _nothing_left(process: Process) -> CaseNet:
    absent = dict.fromkeys(process.activities, "the case is cancelled")
    return CaseNet((), (GOAL,), GOAL, (frozenset(),), absent=absent)


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Conditions nest as deep as a process has choices in a row."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, _DEEPEST_CONDITION))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
