"""Deals that are made once, and serve many simulations of the same nets with other times and staff."""

from collections.abc import Iterator, Mapping, Sequence

from bpmsched.model.cases import Case
from bpmsched.model.problem import Problem
from bpmsched.model.tailoring import Tailor
from bpmsched.unfolding import Deal, deals_of, unfolded

Pools = Mapping[str, Sequence[Deal]]
"""By process."""


def pools_of(problem: Problem, size: int) -> Pools | None:
    """None if what a case is dealt may depend on which case it is, or on how long its work takes."""
    for process in problem.processes:
        if process.named_cases or process.takes or process.calendar_timers or process.net.initial_by_instance:
            return None
        if any(transition.timeout for transition in process.net.transitions):
            return None
    firsts = [case for case in unfolded(problem).cases if case.instance == 1]
    return {case.process.id: deals_of(problem, [case], [], size)[0][1] for case in firsts}


def pooled_cases(problem: Problem, pools: Pools) -> Iterator[Case]:
    for process in problem.processes:
        tailor = Tailor(process, {resource.id: resource for resource in problem.resources})
        net = pools[process.id][0].net
        for instance in range(1, process.instances + 1):
            named = process.named_case(instance)
            tailored = tailor.activities(named) if named else None
            yield Case(process, instance, net, process.releases.get(instance, 0), tailored)
