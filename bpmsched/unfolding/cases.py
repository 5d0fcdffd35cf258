"""Unfolds each process once for every way in which its cases differ."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from bpmsched.model.cases import Case, Unfolding
from bpmsched.model.limits import MOST_STEPS
from bpmsched.model.messages import Assumption
from bpmsched.model.problem import Problem
from bpmsched.model.tailoring import Tailor
from bpmsched.unfolding.attempts import too_large
from bpmsched.unfolding.routing import Router
from bpmsched.unfolding.timers import TimerSetter

_DEEPEST_CONDITION = 100_000


_unfoldings: WeakKeyDictionary[Problem, Unfolding] = WeakKeyDictionary()


def unfolded(problem: Problem) -> Unfolding:
    if problem not in _unfoldings:
        _unfoldings[problem] = _unfold(problem)
    return _unfoldings[problem]


def _unfold(problem: Problem) -> Unfolding:
    assumptions: list[Assumption] = []
    cases: list[Case] = []
    steps, resources = 0, {resource.id: resource for resource in problem.resources}
    with _deep_recursion():
        for process in problem.processes:
            tailor = Tailor(process, resources)
            timers = TimerSetter(process, problem.clock, assumptions)
            for instance, net in Router(process, problem, assumptions).nets():
                net = timers.net(net, instance)
                named = process.named_case(instance)
                tailored = tailor.activities(named) if named else None
                cases.append(Case(process, instance, net, process.releases.get(instance, 0), tailored))
                for key, noted in named.assumptions.items() if named else ():
                    assumptions += noted if key in net.steps_of else ()
                steps += len(net.steps)
                if steps > MOST_STEPS:
                    raise too_large(process)
    if not any(case.net.steps_of for case in cases):
        assumptions.append(Assumption("There is no work to do, so the plan is empty"))
    return Unfolding(tuple(cases), tuple(dict.fromkeys(assumptions)))


@contextmanager
def _deep_recursion() -> Iterator[None]:
    """Conditions nest as deep as a process has choices in a row."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, _DEEPEST_CONDITION))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
