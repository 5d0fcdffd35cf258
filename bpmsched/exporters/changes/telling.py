"""The changes of a plan as each person has to be told them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, get_args

from bpmsched.exporters.words import case_labels, elapsed, period, resource_names
from bpmsched.model.changes import ActivityChange, Slot
from bpmsched.model.messages import listing
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

NOBODY = "(nobody)"
CHANGE_TITLES = ("Change", "Case", "Activity", "Before", "Now")
CASE_TITLES = ("Case", "Change", "Before", "Now")

Kind = Literal["new", "moved", "other team", "other option", "given away", "dropped"]
_KINDS: tuple[Kind, ...] = get_args(Kind)

_COUNTED = {
    "new": "new",
    "moved": "moved",
    "reassigned": "given to somebody else",
    "switched": "with another option",
    "dropped": "dropped",
}
_MOST_CASES = 8


class Notice(NamedTuple):
    """What a change means to one resource."""

    kind: Kind
    change: ActivityChange


def kinds_to_count(plan: Plan) -> list[Kind]:
    """`other option` is left out where no activity has options."""
    has_options = any(entry.option for entry in plan.activities)
    return [kind for kind in _KINDS if has_options or kind != "other option"]


def notices(plan: Plan) -> dict[str, list[Notice]]:
    """By the id of a resource, in order of time. Work that needs no resource stands under the empty id."""
    found: dict[str, list[Notice]] = {}
    for change in plan.changes.activities if plan.changes else ():
        for resource in dict.fromkeys(_team(change.before) + _team(change.after)) or [""]:
            found.setdefault(resource, []).append(Notice(_kind_for(resource, change), change))
    for own in found.values():
        own.sort(key=_time)
    return found


def _time(notice: Notice) -> int:
    """The first at which it concerns the resource."""
    before, after = notice.change.before, notice.change.after
    slots = {"new": [after], "given away": [before]}.get(notice.kind, [before, after])
    return min((slot.start for slot in slots if slot), default=0)


def _team(slot: Slot | None) -> tuple[str, ...]:
    return slot.resources if slot else ()


def _kind_for(resource: str, change: ActivityChange) -> Kind:
    before, after = change.before, change.after
    if after is None:
        return "dropped"
    if before is None or (resource and resource not in before.resources):
        return "new"
    if resource and resource not in after.resources:
        return "given away"
    if change.kind == "switched":
        return "other option"
    return "other team" if (before.start, before.end) == (after.start, after.end) else "moved"


class ChangeList(NamedTuple):
    """What has changed for one resource."""

    name: str
    counts: Counter[Kind]
    rows: list[tuple[str, ...]]
    """The texts under `CHANGE_TITLES`."""

    @property
    def summary(self) -> str:
        return ", ".join(f"{self.counts[kind]:,} {kind}" for kind in _KINDS if self.counts[kind])


def change_lists(plan: Plan, problem: Problem) -> list[ChangeList]:
    """In the order of the resource file, and then those who have left it."""
    if not (found := notices(plan)):
        return []
    wording = _Wording(plan, problem)
    return [
        ChangeList(
            wording.name(resource),
            Counter(notice.kind for notice in found[resource]),
            [wording.cells(resource, notice) for notice in found[resource]],
        )
        for resource in dict.fromkeys([*resource_names(problem), *sorted(found, key=lambda key: not key)])
        if resource in found
    ]


class _Wording:
    def __init__(self, plan: Plan, problem: Problem) -> None:
        self._plan, self._names, self._case = plan, resource_names(problem), case_labels(problem)
        self._roles = {resource.id: set(resource.roles) for resource in problem.resources}
        self._periods: dict[Slot, str] = {}

    def name(self, resource: str) -> str:
        return self._names.get(resource, resource) or NOBODY

    def cells(self, resource: str, notice: Notice) -> tuple[str, ...]:
        change = notice.change
        activity = f"{change.name} ({change.occurrence})" if change.occurrence > 1 else change.name
        return (
            self._what(resource, notice),
            self._case(change.process, change.case),
            activity,
            self._when(resource, change.before),
            self._when(resource, change.after),
        )

    def _what(self, resource: str, notice: Notice) -> str:
        before, after = _team(notice.change.before), _team(notice.change.after)
        if notice.kind == "given away" and notice.change.kind == "switched" and notice.change.after:
            return f"given away, as it takes the option {notice.change.after.option}"
        if notice.kind == "given away" and (others := self._others(self._peers(resource, after), before)):
            return f"given to {others}"
        if notice.kind == "new" and (others := self._others(self._peers(resource, before), after)):
            return f"new, from {others}"
        return notice.kind

    def _peers(self, resource: str, team: Sequence[str]) -> Sequence[str]:
        """Those with one of its roles, so that a turner's work is not said to go to a lathe."""
        roles = self._roles.get(resource, set())
        return [member for member in team if roles & self._roles.get(member, set())] or team

    def _when(self, resource: str, slot: Slot | None) -> str:
        """Empty where the work is not this resource's."""
        if slot is None or (resource and resource not in slot.resources):
            return ""
        if slot not in self._periods:
            self._periods[slot] = period_and_option(self._plan, slot)
        others = self._others(slot.resources, [resource])
        return f"{self._periods[slot]} with {others}" if others else self._periods[slot]

    def _others(self, team: Sequence[str], known: Sequence[str]) -> str:
        return listing((self.name(member) for member in team if member not in known), 4)


def period_and_option(plan: Plan, slot: Slot) -> str:
    text = period(plan, slot.start, slot.end)
    return f"{text} ({slot.option})" if slot.option else text


def case_rows(plan: Plan, problem: Problem) -> list[tuple[str, ...]]:
    """The texts under `CASE_TITLES`, beginning with the latest case."""

    def lateness(late: int | None) -> str:
        if late is None:
            return "not planned"
        return f"late by {elapsed(plan, late)}" if late else "on time"

    if not plan.changes or not plan.changes.cases:
        return []
    label = case_labels(problem)
    return [
        (
            label(case.process, case.case),
            "became late" if case.late else "on time again",
            lateness(case.late_before),
            lateness(case.late),
        )
        for case in plan.changes.cases
    ]


def change_count(plan: Plan) -> str:
    """A sentence such as `3 activities changed: 1 new, 2 moved.` Empty if there was no earlier plan."""
    if plan.changes is None:
        return ""
    counts = Counter[str](change.kind for change in plan.changes.activities)
    if not counts:
        return "Nothing moved."
    parts = ", ".join(f"{counts[kind]:,} {text}" for kind, text in _COUNTED.items() if counts[kind])
    return f"{counts.total():,} {'activity' if counts.total() == 1 else 'activities'} changed: {parts}."


def change_summary(plan: Plan, problem: Problem) -> Iterator[str]:
    """A sentence on the activities, one on the cases that became late, and one on those on time again."""
    if plan.changes is None:
        return
    yield change_count(plan)
    label = case_labels(problem)
    for title, is_late in (("Became late", True), ("On time again", False)):
        names = [label(case.process, case.case) for case in plan.changes.cases if bool(case.late) == is_late]
        if names:
            yield f"{title}: {listing(names, _MOST_CASES)}."


def moves(plan: Plan, problem: Problem) -> list[str]:
    """The sentences that the plan file has under `moved`."""

    def where(slot: Slot | None) -> str:
        if slot is None:
            return "not planned"
        return f"{period_and_option(plan, slot)} {listing(slot.resources)}".strip()

    if plan.changes is None:
        return []
    processes, found = {process.id: process.name for process in problem.processes}, []
    for change in plan.changes.activities:
        what = f'"{change.name}" of case {change.case}'
        if len(processes) > 1:
            what += f' of "{processes.get(change.process, change.process)}"'
        verb = "Moved" if change.before else "Added"
        found.append(f"{verb} {what}: {where(change.before)} -> {where(change.after)}")
    return found or ["Nothing moved."]
