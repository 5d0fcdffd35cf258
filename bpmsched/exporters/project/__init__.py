"""Microsoft Project XML (MSPDI). Its schema fixes the order of the fields."""

from collections.abc import Mapping
from datetime import datetime

from lxml import etree

from bpmsched.exporters.project.calendars import ALWAYS, add_calendars
from bpmsched.exporters.project.fields import add, fill
from bpmsched.exporters.project.links import Link, links
from bpmsched.exporters.words import dated, entries_by_case, title
from bpmsched.importers.xml import Element
from bpmsched.model.clock import SECONDS
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem

_IN_HOURS = 5
_FIXED_DURATION = 1
_START_NO_EARLIER_THAN = 4
_WORK_RESOURCE = 1
_PER_HOUR = 2
_FINISH_TO_START, _START_TO_START = 1, 3


def render(plan: Plan, problem: Problem) -> bytes:
    return etree.tostring(
        _Writer(plan, problem).project(), xml_declaration=True, encoding="UTF-8", pretty_print=True
    )


class _Writer:
    def __init__(self, plan: Plan, problem: Problem) -> None:
        self._plan, self._problem, self._clock = plan, problem, dated(plan)
        self._activities = {process.id: process.activities for process in problem.processes}
        self._resources = {resource.id: uid for uid, resource in enumerate(problem.resources, 1)}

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
        tasks = self._add_tasks(add(root, "Tasks"))
        self._add_resources(add(root, "Resources"), calendars)
        self._add_assignments(add(root, "Assignments"), tasks)
        return root

    def _date(self, time: int) -> str:
        """Project knows no zones, so in a repeated hour the clocks stand still rather than go back."""
        moment = self._clock.at(time)
        while moment.fold:
            moment = datetime.fromtimestamp(moment.timestamp() // 60 * 60 + 60, moment.tzinfo)
        return moment.strftime("%Y-%m-%dT%H:%M:%S")

    def _length(self, units: int) -> str:
        seconds = units * SECONDS[self._clock.unit]
        return f"PT{seconds // 3600}H{seconds // 60 % 60}M{seconds % 60}S"

    def _add_tasks(self, parent: Element) -> Mapping[int, int]:
        """Adds a summary task for each case with its work below, and gives the task of each entry."""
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
                self._add_task(parent, uids[index], entries[index], before.get(index, []), uids)
        return uids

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

    def _add_task(
        self, parent: Element, uid: int, entry: Entry, before: list[Link], uids: Mapping[int, int]
    ) -> None:
        fields = self._task(uid, entry.name, 2, entry.start, entry.end, entry.worked) | {
            "Work": self._length(entry.worked * len(entry.resources)),
            "Milestone": int(not entry.worked),
            "Summary": 0,
            "Critical": int(entry.critical),
            # Project keeps amounts in hundredths, but rates as they are.
            "FixedCost": f"{float(100 * self._activities[entry.process][entry.activity].cost):f}",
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

    def _add_assignments(self, parent: Element, tasks: Mapping[int, int]) -> None:
        pairs = (
            (task, entry, self._resources[name])
            for index, task in tasks.items()
            for entry in [self._plan.activities[index]]
            for name in entry.resources
            if name in self._resources
        )
        for uid, (task, entry, resource) in enumerate(pairs, 1):
            fields = {
                "UID": uid,
                "TaskUID": task,
                "ResourceUID": resource,
                "Finish": self._date(entry.end),
                "RemainingWork": self._length(entry.worked),
                "Start": self._date(entry.start),
                "Units": 1,
                "Work": self._length(entry.worked),
            }
            add(parent, "Assignment", fields)
