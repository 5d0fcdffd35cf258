"""Ties choices together that lie far apart in the net of a case."""

from dataclasses import replace

from bpmsched.model.cases import CaseNet, Step


def with_outcomes(net: CaseNet, place: str, outcomes: list[frozenset[str]]) -> CaseNet:
    """Adds a choice among the outcomes, each of which gives a permit to the steps that it does not bar."""
    tied = frozenset().union(*outcomes)
    permits = {step.id: f"{place}.{step.id}" for step in net.steps if step.id in tied}
    first = next(index for index, step in enumerate(net.steps) if step.id in tied)
    added = [
        Step(
            f"{place}~{number}",
            (place,),
            tuple(permit for key, permit in permits.items() if key not in barred),
        )
        for number, barred in enumerate(outcomes)
    ]
    later = [
        replace(step, inputs=(*step.inputs, permits[step.id])) if step.id in tied else step
        for step in net.steps[first:]
    ]
    runs = []
    for run in net.runs:
        fired = {net.steps[index].id for index in run}
        fitting = next(number for number, barred in enumerate(outcomes) if barred.isdisjoint(fired))
        moved = (index if index < first else index + len(added) for index in run)
        runs.append(frozenset([*moved, first + fitting]))
    return replace(
        net,
        steps=(*net.steps[:first], *added, *later),
        initial=(*net.initial, place),
        runs=tuple(runs),
        resting=net.resting.union(permits.values()),
    )
