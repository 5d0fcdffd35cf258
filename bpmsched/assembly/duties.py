"""Resolves separations and bindings."""

from collections.abc import Mapping

from bpmsched.assembly.staff import Staff
from bpmsched.importers.draft import DutyDraft
from bpmsched.model.messages import InputError, listing
from bpmsched.model.problem import Activity, Process
from bpmsched.model.resources import ResourceSet
from bpmsched.model.rules import Binding, Separation


def resolve_duty(
    duty: DutyDraft,
    members: tuple[tuple[str, str], ...],
    across: bool,
    processes: Mapping[str, Process],
    staff: Staff,
) -> list[Separation | Binding]:
    for process, key in members:
        if key not in processes[process].activities:
            raise InputError(
                duty.source.says(f'"{key}" is a silent transition. Give it a need, or leave it out here.')
            )
    activities = [processes[process].activities[key] for process, key in members]
    given = staff.find(duty.set, duty.source) if duty.set else None
    if duty.kind == "separate":
        # An activity on its own is kept apart from its other occurrences.
        return [Separation(members * 2 if len(members) == 1 else members, given, across, duty.source)]
    sets = [given] if given else _common_sets(activities)
    if not sets:
        names = listing(f'"{activity.name}"' for activity in activities)
        raise InputError(
            duty.source.says(f'{names} need no set in common, so nothing can be bound. Add set="...".')
        )
    for activity in activities:
        if given and not activity.draws_on(given):
            message = (
                f'"{activity.name}" needs nothing from "{given.id}", so it cannot '
                "be bound. Give it such a need."
            )
            raise InputError(duty.source.says(message))
    return [Binding(members, bound, across, duty.source) for bound in sets]


def _common_sets(activities: list[Activity]) -> list[ResourceSet]:
    used = [{frozenset(each.members): each for each in activity.sets} for activity in activities]
    return [each for members, each in used[0].items() if all(members in other for other in used)]
