"""Refuses a case that cannot do without an activity for which too few resources match it."""

from collections.abc import Iterator

from bpmsched.model.cases import Case, CaseNet
from bpmsched.model.messages import InputError, listing
from bpmsched.model.problem import Problem
from bpmsched.model.rules import Need


def refuse_unmatched(problem: Problem, cases: tuple[Case, ...]) -> None:
    """Cases that lack the same are named in one message."""
    lacking: dict[tuple[str, str, Need], list[Case]] = {}
    for case in cases:
        unmet = list(_unmet_needs(case)) if case.tailored else []
        if unmet and not _can_avoid(case.net, {activity for activity, _ in unmet}):
            for activity, need in dict.fromkeys(unmet):
                lacking.setdefault((case.process.id, activity, need), []).append(case)
    if lacking:
        raise InputError(
            *(_message(problem, found, activity, need) for (_, activity, need), found in lacking.items())
        )


def _unmet_needs(case: Case) -> Iterator[tuple[str, Need]]:
    """Each with its activity. Those of options count only if no option of the activity can be staffed."""
    for activity in case.net.steps_of:
        unmet = [list(filter(_is_unmet, variant.needs)) for variant in case.activities[activity].variants]
        if all(unmet):
            yield from ((activity, need) for needs in unmet for need in needs)


def _is_unmet(need: Need) -> bool:
    return len(need.set.members) < need.count <= len(need.stated_set.members)


def _can_avoid(net: CaseNet, activities: set[str]) -> bool:
    """Whether a token could reach the goal without them, if no step took a token from another."""
    marked = set(net.initial)
    for step in net.steps:
        is_enabled = not marked.isdisjoint(step.inputs) if step.merges else marked.issuperset(step.inputs)
        if is_enabled and step.activity not in activities:
            marked.update(step.outputs)
    return net.goal in marked


def _message(problem: Problem, cases: list[Case], activity: str, need: Need) -> str:
    first = cases[0]
    named, attribute = first.process.named_case(first.instance), need.match or ""
    assert named is not None
    where = problem.case_phrase(first.process, first.instance)
    if len(cases) > 1:
        where += f" (also {listing(case.name for case in cases[1:])})"
    who = f"only {listing(need.set.members)}" if need.set.members else "nobody"
    verb = "have" if len(need.set.members) > 1 else "has"
    source = named.source.of(attribute) if named.source.file else need.source
    return source.says(
        f'"{first.activities[activity].name}" in {where} needs {need.count} of "{need.stated_set.id}" '
        f'with the {attribute} "{named.attribute(attribute)}", but {who} {verb} it. '
        f"Correct the case's {attribute}, or give it to a resource of that set."
    )
