"""Microsoft Project XML (MSPDI). Its schema fixes the order of the fields."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from lxml import etree

from bpmsched.exporters.batches import batches
from bpmsched.exporters.interludes import interludes
from bpmsched.exporters.project.calendars import ALWAYS, add_calendars
from bpmsched.exporters.project.fields import add, fill
from bpmsched.exporters.project.links import Link, links
from bpmsched.exporters.words import activity_title, dated, entries_by_case, title
from bpmsched.importers.xml import Element
from bpmsched.model.clock import SECONDS
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_IN_HOURS = 5
_FIXED_DURATION = 1
_START_NO_EARLIER_THAN = 4
_WORK_RESOURCE = 1
_PER_HOUR = 2
_FINISH_TO_START, _START_TO_START = 1, 3


class _Assignment(NamedTuple):
    task: int
    resource: str
    start: int
    end: int
    seconds: int
    share: float = 1
    """The part of the resource that the task takes."""


def render(plan: Plan, problem: Problem) -> bytes:
    return etree.tostring(
        _Writer(plan, problem).project(), xml_declaration=True, encoding="UTF-8", pretty_print=True
    )


class _Writer:
    def __init__(self, plan: Plan, problem: Problem) -> None:
        self._plan, self._problem, self._clock = plan, problem, dated(plan)
        self._activities = {process.id: process.activities for process in problem.processes}
        self._resources = {resource.id: uid for uid, resource in enumerate(problem.resources, 1)}
        self._batches = {
            (batch.resource, index): (position, len(batch.members))
            for batch in batches(plan, problem)
            for position, index in enumerate(batch.members)
        }
        self._assignments: list[_Assignment] = []

    def project(self) -> Element:
        root = etree.Element("Project", xmlns="http://schemas.microsoft.com/project")
        head = {
            "SaveVersion": 14,
            "Title": title(self._problem)[:512],
            "ScheduleFromStart": 1,
            "StartDate": self._date(0),
            "FinishDate": self._date(self._plan.makespan or 0),
            # Our costs have no currency, so none is shown. The schema asks for a code, and names this one.
            "CurrencySymbol": "",
            "CurrencyCode": "USD",
            "CalendarUID": ALWAYS,
        }
        fill(root, head)
        calendars = add_calendars(
            add(root, "Calendars"), self._problem, self._clock, self._plan.makespan or 0
        )
        tasks = add(root, "Tasks")
        self._add_tasks(tasks)
        self._add_changeovers(tasks)
        self._add_resources(add(root, "Resources"), calendars)
        self._add_assignments(add(root, "Assignments"))
        return root

    def _date(self, time: int) -> str:
        """Project knows no zones, so in a repeated hour the clocks stand still rather than go back."""
        moment = self._clock.at(time)
        while moment.fold:
            moment = datetime.fromtimestamp(moment.timestamp() // 60 * 60 + 60, moment.tzinfo)
        return moment.strftime("%Y-%m-%dT%H:%M:%S")

    def _length(self, units: int) -> str:
        return _duration(units * SECONDS[self._clock.unit])

    def _add_tasks(self, parent: Element) -> None:
        """Adds a summary task for each case with its work below."""
        entries, before = self._plan.activities, links(self._plan, self._problem)
        dues = {(case.process, case.instance): case.due for case in self._plan.cases}
        uids: dict[int, int] = {}
        for summaries, (name, indices) in enumerate(entries_by_case(self._plan, self._problem), 1):
            uid = summaries + len(uids)
            start, end = entries[indices[0]].start, max(entries[index].end for index in indices)
            summary = self._task(uid, name, 1, start, end, end - start) | {"Summary": 1}
            if (due := dues.get((entries[indices[0]].process, entries[indices[0]].instance))) is not None:
                summary["Deadline"] = self._date(due)
            add(parent, "Task", summary)
            uids.update({index: uid + nth for nth, index in enumerate(indices, 1)})
            for index in indices:
                self._add_task(parent, index, before.get(index, []), uids)

    def _add_changeovers(self, parent: Element) -> None:
        """They are paid work, so they are tasks too, under a summary task of their own."""
        changeovers = sorted(
            (each, name)
            for name, own in interludes(self._plan).items()
            for each in own
            if each.kind != "rest"
        )
        if not changeovers:
            return
        summary = len(parent) + 1
        first, last = changeovers[0][0].start, max(each.end for each, _ in changeovers)
        add(parent, "Task", self._task(summary, "Changeovers", 1, first, last, last - first) | {"Summary": 1})
        for uid, ((start, end, _, name, _), resource) in enumerate(changeovers, summary + 1):
            fields = self._task(uid, name, 2, start, end, end - start) | {
                "Work": self._length(end - start),
                "Summary": 0,
                "ConstraintType": _START_NO_EARLIER_THAN,
                "ConstraintDate": self._date(start),
            }
            add(parent, "Task", fields)
            seconds = (end - start) * SECONDS[self._clock.unit]
            self._assignments.append(_Assignment(uid, resource, start, end, seconds))

    def _assignment(self, task: int, index: int, resource: str) -> _Assignment:
        """The members of a batch share its resource, and their work adds up to the batch's."""
        entry = self._plan.activities[index]
        position, size = self._batches.get((resource, index), (0, 1))
        seconds = (entry.worked * SECONDS[self._clock.unit] + position) // size
        return _Assignment(task, resource, entry.start, entry.end, seconds, 1 / size)

    def _task(self, uid: int, name: str, level: int, start: int, end: int, length: int) -> dict[str, object]:
        # Project would move a task that it schedules itself, since it knows few of our rules.
        return {
            "UID": uid,
            "ID": uid,
            "Name": name[:255],
            "Manual": int(level > 1),
            "Type": _FIXED_DURATION,
            "OutlineLevel": level,
            "Start": self._date(start),
            "Finish": self._date(end),
            "Duration": self._length(length),
            "ManualStart": self._date(start),
            "ManualFinish": self._date(end),
            "ManualDuration": self._length(length),
            "DurationFormat": _IN_HOURS,
        }

    def _add_task(self, parent: Element, index: int, before: list[Link], uids: Mapping[int, int]) -> None:
        entry, uid = self._plan.activities[index], uids[index]
        own = [self._assignment(uid, index, resource) for resource in entry.resources]
        self._assignments += own
        cost = self._activities[entry.process][entry.activity].with_option(entry.option).cost
        fields = self._task(uid, activity_title(entry), 2, entry.start, entry.end, entry.worked) | {
            "Work": _duration(sum(each.seconds for each in own)),
            "Milestone": int(not entry.worked),
            "Summary": 0,
            "Critical": int(entry.critical),
            # Project keeps amounts in hundredths, but rates as they are.
            "FixedCost": f"{float(100 * cost):f}",
            "ConstraintType": _START_NO_EARLIER_THAN,
            "ConstraintDate": self._date(entry.start),
        }
        task = add(parent, "Task", fields)
        for link in before:
            kind = _START_TO_START if link.from_start else _FINISH_TO_START
            add(task, "PredecessorLink", {"PredecessorUID": uids[link.entry], "Type": kind})

    def _add_resources(self, parent: Element, calendars: Mapping[str, int]) -> None:
        for uid, resource in enumerate(self._problem.resources, 1):
            fields = {
                "UID": uid,
                "ID": uid,
                "Name": (resource.name or resource.id)[:255],
                "Type": _WORK_RESOURCE,
                "Group": ", ".join(resource.roles)[:255],
                "MaxUnits": 1,
                "StandardRate": f"{float(resource.cost):f}",
                "StandardRateFormat": _PER_HOUR,
                "CalendarUID": calendars[resource.id],
            }
            add(parent, "Resource", fields)

    def _add_assignments(self, parent: Element) -> None:
        known = (each for each in self._assignments if each.resource in self._resources)
        for uid, each in enumerate(known, 1):
            fields = {
                "UID": uid,
                "TaskUID": each.task,
                "ResourceUID": self._resources[each.resource],
                "Finish": self._date(each.end),
                "RemainingWork": _duration(each.seconds),
                "Start": self._date(each.start),
                "Units": f"{each.share:g}",
                "Work": _duration(each.seconds),
            }
            add(parent, "Assignment", fields)


def _duration(seconds: int) -> str:
    return f"PT{seconds // 3600}H{seconds // 60 % 60}M{seconds % 60}S"
