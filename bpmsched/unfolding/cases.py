"""Unfolds each process once for every way in which its cases differ."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from bpmsched.model.cases import Case, CaseNet, Unfolding
from bpmsched.model.limits import MOST_STEPS
from bpmsched.model.messages import Assumption
from bpmsched.model.problem import Problem, Process
from bpmsched.model.rules import Take
from bpmsched.model.tailoring import Tailor
from bpmsched.unfolding.attempts import Attempts, too_large
from bpmsched.unfolding.choosing import Chooser
from bpmsched.unfolding.runs import Runs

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
            for instance, net in _nets_of(process, problem.options.branches, assumptions):
                named = process.named_case(instance)
                tailored = tailor.activities(named) if named else None
                cases.append(Case(process, instance, net, process.releases.get(instance, 0), tailored))
                steps += len(net.steps)
                if steps > MOST_STEPS:
                    raise too_large(process)
    if not any(case.net.steps_of for case in cases):
        assumptions.append(Assumption("There is no work to do, so the plan is empty"))
    return Unfolding(tuple(cases), tuple(dict.fromkeys(assumptions)))


def _nets_of(
    process: Process, mode: str | None, assumptions: list[Assumption]
) -> Iterator[tuple[int, CaseNet]]:
    pins: dict[int | None, list[Take]] = defaultdict(list)
    for take in process.takes:
        pins[take.instance].append(take)
    known: dict[object, tuple[Runs, Chooser] | CaseNet] = {}
    for instance in range(1, process.instances + 1):
        if (named := process.named_case(instance)) and named.cancelled:
            continue
        initial = process.net.initial_by_instance.get(instance, process.net.initial)
        takes = [*pins[None], *pins[instance]]
        taken = frozenset(take.branch for take in takes)
        if (key := (tuple(initial.items()), taken)) not in known:
            result = Attempts(process, initial, taken, assumptions).result()
            known[key] = result if isinstance(result, CaseNet) else (result, Chooser(result, mode))
        found = known[key]
        yield (
            instance,
            (
                found
                if isinstance(found, CaseNet)
                else found[0].net(found[1].allowed(takes, process.started.get(instance, {})))
            ),
        )


@contextmanager
def _deep_recursion() -> Iterator[None]:
    """Conditions nest as deep as a process has choices in a row."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, _DEEPEST_CONDITION))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
