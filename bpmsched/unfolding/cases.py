"""Unfolds each process once for every way in which its cases differ."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from bpmsched.model.cases import Case, Unfolding
from bpmsched.model.limits import MOST_STEPS
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.net import Marking
from bpmsched.model.problem import Problem, Process
from bpmsched.unfolding.conditions import FALSE, TooLargeError
from bpmsched.unfolding.findings import absences, avoided_branches, dead_end
from bpmsched.unfolding.runs import Runs
from bpmsched.unfolding.structure import Structure, completed, goal_places
from bpmsched.unfolding.tokens import TokenGame

_DEEPEST_CONDITION = 100_000


def unfold(problem: Problem) -> Unfolding:
    assumptions: list[Assumption] = []
    cases: list[Case] = []
    steps = 0
    with _deep_recursion():
        for process in problem.processes:
            for case in _cases_of(process, assumptions):
                cases.append(case)
                steps += len(case.net.steps)
                if steps > MOST_STEPS:
                    raise too_large(process)
    return Unfolding(tuple(cases), tuple(dict.fromkeys(assumptions)))


def too_large(process: Process) -> InputError:
    message = (
        f'"{process.name}" unfolds past the limit of {MOST_STEPS:,} steps. Plan '
        "fewer cases, copies or repeats."
    )
    return InputError(process.source.says(message))


def _cases_of(process: Process, assumptions: list[Assumption]) -> Iterator[Case]:
    known: dict[object, Runs] = {}
    for instance in range(1, process.instances + 1):
        initial = process.net.initial_by_instance.get(instance, process.net.initial)
        if (key := tuple(initial.items())) not in known:
            known[key] = _runs(process, initial, assumptions)
        yield Case(process, instance, known[key].net(known[key].complete), process.releases.get(instance, 0))


def _runs(process: Process, initial: Marking, assumptions: list[Assumption]) -> Runs:
    net, goals = goal_places(completed(process, initial, assumptions), process)
    try:
        game = TokenGame(Structure(net), {}, ())
    except TooLargeError:
        raise too_large(process) from None
    runs = Runs(game, process, goals, untidy=False, endless=False)
    if runs.complete == FALSE:
        raise dead_end(runs)
    runs.absent = absences(runs, ())
    assumptions += avoided_branches(runs)
    return runs


@contextmanager
def _deep_recursion() -> Iterator[None]:
    """Conditions nest as deep as a process has choices in a row."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, _DEEPEST_CONDITION))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
