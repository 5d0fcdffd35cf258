"""Refuses a case that cannot do without an activity for which too few resources match it."""

from collections.abc import Iterator

from bpmsched.model.cases import Case, CaseNet
from bpmsched.model.messages import InputError, listing
from bpmsched.model.problem import Problem
from bpmsched.model.rules import Need


def refuse_unmatched(problem: Problem, cases: tuple[Case, ...]) -> None:
    """Cases that lack the same are named in one message."""
    lacking: dict[tuple[str, str, Need, Need], list[Case]] = {}
    for case in cases:
        if not case.tailored:
            continue
        unmet = list(_unmet_needs(case))
        if unmet and not _can_avoid(case.net, {key for key, _, _ in unmet}):
            for key, usual, own in unmet:
                lacking.setdefault((case.process.id, key, usual, own), []).append(case)
    if lacking:
        raise InputError(*(_message(problem, found, *key[1:]) for key, found in lacking.items()))


def _unmet_needs(case: Case) -> Iterator[tuple[str, Need, Need]]:
    """Each with its activity, as the process states it and as the case has it."""
    started = case.process.started.get(case.instance, {})
    for key, steps in case.net.steps_of.items():
        if started.get(key, 0) >= len(steps):
            continue
        for number, own in enumerate(case.activities[key].needs):
            if len(own.set.members) < own.count:
                usual = case.process.activities[key].needs[number]
                if len(usual.set.members) >= usual.count:
                    yield key, usual, own


def _can_avoid(net: CaseNet, activities: set[str]) -> bool:
    """Whether a token could reach the goal without them, if no step took a token from another."""
    marked = set(net.initial)
    for step in net.steps:
        is_enabled = not marked.isdisjoint(step.inputs) if step.merges else marked.issuperset(step.inputs)
        if is_enabled and step.activity not in activities:
            marked.update(step.outputs)
    return net.goal in marked


def _message(problem: Problem, cases: list[Case], activity: str, usual: Need, own: Need) -> str:
    first = cases[0]
    named, attribute = first.process.named_case(first.instance), usual.match or ""
    assert named is not None
    where = problem.case_phrase(first.process, first.instance)
    if len(cases) > 1:
        where += f" (also {listing(case.name for case in cases[1:])})"
    who = f"only {listing(own.set.members)}" if own.set.members else "nobody"
    verb = "have" if len(own.set.members) > 1 else "has"
    source = named.source.of(attribute) if named.source.file else usual.source
    return source.says(
        f'"{first.activities[activity].name}" in {where} needs {own.count} of "{usual.set.id}" with the '
        f'{attribute} "{named.attribute(attribute)}", but {who} {verb} it. '
        f"Correct the case's {attribute}, or give it to a resource of that set."
    )
