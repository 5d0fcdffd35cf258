"""Reads the plan file."""

import json
from collections.abc import Mapping
from dataclasses import fields, replace
from datetime import datetime
from typing import Any, TypeVar, cast, get_args

from bpmsched.model.changes import ActivityChange, CaseChange, Changes, Slot, Withdrawal
from bpmsched.model.clock import Clock
from bpmsched.model.messages import InputError, Source
from bpmsched.model.options import Options
from bpmsched.model.plan import (
    FORMAT,
    FORMER_CALENDAR_ID,
    Actual,
    Entry,
    Interlude,
    LeftOut,
    Plan,
    PlannedCase,
    Status,
    TakenBranch,
)
from bpmsched.model.values import parse_number

T = TypeVar("T")


def read_json_plan(text: str, path: str) -> Plan:
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", "it cannot be parsed")
        where = Source(path, getattr(error, "lineno", None))
        raise InputError(
            where.says(f"this is not a plan in JSON: {cause}. Pass a file that solve wrote.")
        ) from None
    if not isinstance(data, dict) or "activities" not in data:
        raise InputError(
            f'{path}: this JSON has no "activities", so it is no plan. Pass a file that solve wrote.'
        )
    if data.get("format", FORMAT) != FORMAT:
        raise InputError(f'{path}: the format "{data["format"]}" is not {FORMAT}. Upgrade bpmsched.')
    plan = _Fields(data, path).plan()
    return with_former_calendar_ids(plan) if "left_out" in data and "cases" not in data else plan


def with_former_calendar_ids(plan: Plan) -> Plan:
    """For a plan that release 0.2.0 stored, so that its events keep the UIDs which that release gave them."""
    if plan.clock is None:
        return plan
    entries = tuple(
        replace(entry, calendar_id=entry.calendar_id or FORMER_CALENDAR_ID.format(entry.instance))
        for entry in plan.activities
    )
    return replace(plan, activities=entries)


def read_changes(text: str, where: str) -> Changes:
    return _record(text, where).changes()


def read_interludes(text: str, where: str, kind: str) -> tuple[Interlude, ...]:
    return tuple(item.interlude() for item in _record(text, where).objects(kind))


def read_figures(text: str, where: str) -> tuple[Plan, dict[tuple[str, str], int], int]:
    """The plan without its entries, when the work of each case ends, and the fingerprint of the entries."""
    record = _record(text, where)
    plan = record.plan()
    ends = zip(plan.cases, (item.optional("work_end", int) for item in record.objects("cases")), strict=True)
    known = {(case.process, case.case): end for case, end in ends if end is not None}
    return plan, known, record.get("fingerprint", int)


def _record(text: str, where: str) -> "_Fields":
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{where} is damaged. Delete it, or restore what solve wrote.") from None
    return _Fields(data, where)


class _Fields:
    def __init__(self, data: object, where: str) -> None:
        if not isinstance(data, dict):
            raise InputError(f"{where} is not an object. Write it as {{...}}.")
        self._data: Mapping[str, Any] = data
        self._where = where

    def get(self, key: str, kind: type[T], default: T | None = None) -> T:
        value = self._data.get(key)
        return self._typed(key, default if value is None else value, kind)

    def optional(self, key: str, kind: type[T]) -> T | None:
        return None if self._data.get(key) is None else self.get(key, kind)

    def _typed(self, key: str, value: Any, kind: type[T]) -> T:
        if kind in (int, float) and isinstance(value, str) and (number := parse_number(value)) is not None:
            value = float(number)
        if kind is int and isinstance(value, float) and value.is_integer():
            value = int(value)
        if type(value) is not kind and not (kind is float and type(value) is int):
            wanted = {"int": "a whole number", "str": "text", "list": "a list", "dict": "an object"}.get(
                kind.__name__, "a number"
            )
            raise InputError(
                f'{self._where}: "{key}" is '
                f"{'missing' if value is None else json.dumps(value)[:40]}. Write {wanted}."
            )
        return cast(T, value)

    def items(self, key: str, kind: type[T]) -> tuple[T, ...]:
        return tuple(self._typed(key, item, kind) for item in self.get(key, list, []))

    def table(self, key: str, kind: type[T]) -> dict[str, T]:
        return {name: self._typed(key, item, kind) for name, item in self.get(key, dict, {}).items()}

    def objects(self, key: str) -> list["_Fields"]:
        return [
            _Fields(item, f'{self._where}: item {nth} of "{key}"')
            for nth, item in enumerate(self.get(key, list, []), 1)
        ]

    def part(self, key: str) -> "_Fields | None":
        return None if self._data.get(key) is None else _Fields(self._data[key], f'{self._where}: "{key}"')

    def plan(self) -> Plan:
        status: Any = self.get("status", str, "feasible")
        if status not in get_args(Status):
            raise InputError(
                f'{self._where}: the status "{status}" is unknown. Use one of {", ".join(get_args(Status))}.'
            )
        return Plan(
            status,
            self.optional("makespan", int),
            self.optional("lower_bound", int),
            self.table("objectives", float),
            self.items("proved", str),
            tuple(item.entry() for item in self.objects("activities")),
            tuple(
                TakenBranch(
                    item.get("process", str),
                    item.get("instance", int),
                    *(item.get(f.name, str, "") for f in fields(TakenBranch)[2:]),
                )
                for item in self.objects("branches")
            ),
            tuple(
                LeftOut(
                    item.get("process", str),
                    item.get("activity", str),
                    item.get("name", str, ""),
                    item.items("instances", int),
                    item.get("reason", str, ""),
                )
                for item in self.objects("left_out")
            ),
            self.items("assumptions", str),
            self.items("conflict", str),
            _Fields(self.get("options", dict, {}), f'{self._where}: "options"').options(),
            self.clock(),
            digest=self.optional("digest", str),
            cases=tuple(item.planned_case() for item in self.objects("cases")),
            changes=changes.changes() if (changes := self.part("changes")) else None,
            revision=self.get("revision", int, 0),
            changeovers=tuple(item.interlude() for item in self.objects("changeovers")),
            rests=tuple(item.interlude() for item in self.objects("rests")),
        )

    def interlude(self) -> Interlude:
        return Interlude(
            self.get("resource", str),
            self.get("start", int),
            self.get("end", int),
            self._name("from"),
            self._name("to"),
        )

    def changes(self) -> Changes:
        activities = tuple(
            ActivityChange(
                item.get("process", str),
                item._name("case"),
                item.get("activity", str),
                item.get("name", str),
                item.get("occurrence", int, 1),
                item.slot("before"),
                item.slot("after"),
            )
            for item in self.objects("activities")
        )
        cases = tuple(
            CaseChange(
                item.get("process", str),
                item._name("case"),
                item.optional("late_before", int),
                item.get("late", int),
            )
            for item in self.objects("cases")
        )
        withdrawn = tuple(
            Withdrawal(
                item.get("uid", str),
                item.get("summary", str),
                item.get("start", int),
                item.get("end", int),
                item.items("resources", str),
            )
            for item in self.objects("withdrawn")
        )
        return Changes(activities, cases, withdrawn)

    def slot(self, key: str) -> Slot | None:
        if (part := self.part(key)) is None:
            return None
        resources, option = part.items("resources", str), part.get("option", str, "")
        return Slot(part.get("start", int), part.get("end", int), resources, option)

    def entry(self) -> Entry:
        return Entry(
            self.get("process", str),
            self.get("instance", int, 1),
            self.get("activity", str),
            self.get("name", str, self.get("activity", str)),
            self.get("occurrence", int, 1),
            self.get("start", int),
            self.get("end", int),
            self.items("resources", str),
            self.table("stock", int),
            self.table("held", int),
            tuple(self._pair(pair) for pair in self.items("stretches", list)),
            self.get("critical", bool, False),
            self._name("case"),
            actual=self._actual(),
            calendar_id=self.get("calendar_id", str, ""),
            option=self._name("option"),
        )

    def _actual(self) -> Actual:
        text = self.get("actual", str, "")
        if text not in get_args(Actual):
            raise InputError(
                f'{self._where}: "actual" is "{text[:40]}". Write "done" or "running", or remove it.'
            )
        return cast(Actual, text)

    def planned_case(self) -> PlannedCase:
        return PlannedCase(
            process=self.get("process", str),
            instance=self.get("instance", int, 1),
            case=self._name("case"),
            release=self.get("release", int, 0),
            due=self.optional("due", int),
            start=self.optional("start", int),
            end=self.get("end", int),
            late=self.get("late", int, 0),
            cancelled=self.get("cancelled", bool, False),
        )

    def _name(self, key: str) -> str:
        """A program that edits the file may have turned the name into a number."""
        value = self._data.get(key)
        return str(value) if type(value) in (int, float) else self.get(key, str, "")

    def options(self) -> Options:
        return Options(
            self.optional("instances", int),
            self.items("minimize", str),
            self.optional("branches", str),
            self.items("take", str),
            self.items("goal", str),
            *(self.optional(key, str) for key in ("rules", "now", "start")),
        )

    def _pair(self, pair: list[Any]) -> tuple[int, int]:
        if len(pair) != 2:
            raise InputError(f"{self._where}: a stretch is not a pair. Write it as [start, end].")
        return self._typed("stretches", pair[0], int), self._typed("stretches", pair[1], int)

    def clock(self) -> Clock | None:
        unit, start = self.optional("unit", str), self.optional("start_at", str)
        if not unit or not start:
            return None
        try:
            clock = Clock(
                unit, round(datetime.fromisoformat(start).timestamp()), self.get("zone", str, "UTC")
            )
            clock.at(0)
        except (ValueError, LookupError, OSError):
            raise InputError(
                f'{self._where}: "unit", "start_at" or "zone" is not valid. Restore what solve wrote.'
            ) from None
        return clock
