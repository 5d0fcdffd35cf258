"""Turns the elements of a resource file into settings."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, cast, get_args

from bpmsched.importers import draft
from bpmsched.importers.dates import (
    DAY_OR_MONTH,
    date_readings,
    parse_date,
    parse_time_of_day,
    parse_weekdays,
    shifts_of,
)
from bpmsched.importers.resources.grammar import Locate, mend
from bpmsched.importers.resources.sheets import TESTS
from bpmsched.importers.times import THOUSANDS, may_be_thousands, parse_span
from bpmsched.importers.xml import Element, attribute, children, local_name, text_of
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import Assumption, Source
from bpmsched.model.rules import BoundKind, Take
from bpmsched.model.values import parse_number

_MOMENTS = ("from", "to", "earliest", "latest", "strictly", "at")
_NUMBERS = (*_MOMENTS, "duration", "value", "every", "cost", "weight")
_NO_DATE = (
    "A time that is not written as 2027-01-04T12:00 counts from the start of the plan, and only once. "
    "For a daily break, use the shifts of a calendar"
)


def read_settings(root: Element, locate: Locate, errors: list[str]) -> draft.Settings:
    """What is wrong is left out and noted in the settings, so that later steps can add their errors."""
    reader = _Reader(locate, [*errors, *mend(root, locate)])
    settings = reader.settings(root)
    settings.errors = reader.errors
    settings.assumptions += _doubts(root, locate)
    return settings


def _doubts(root: Element, locate: Locate) -> Iterator[Assumption]:
    """Values that have one reading, but look like another."""
    for element in (each for each in root.iter("{*}*") if local_name(each) != "attribute"):
        for key, text in ((key, attribute(element, key)) for key in _NUMBERS if element.get(key)):
            source = locate(element).of(key)
            if may_be_thousands(text):
                yield Assumption(THOUSANDS, f"{text} at {source}", source)
            if (
                key in _MOMENTS
                and local_name(element) != "work"
                and re.fullmatch(r"\d\d?:\d\d(:\d\d)?|20\d\d[01]\d[0-3]\d", text)
            ):
                yield Assumption(_NO_DATE, f"{text} at {source}", source, harmless=True)
    for work in root.iter("{*}work"):
        start, end = (attribute(work, key) for key in ("from", "to"))
        if re.fullmatch(r"\d\d? [1-9]", f"{start} {end}") and int(end) < int(start) <= 12:
            yield Assumption(
                "A shift ends on the next morning. For the afternoon, write 17:00 or 5 pm",
                f"{start} to {end} at {locate(work)}",
                harmless=True,
            )


class _Reader:
    def __init__(self, locate: Locate, errors: list[str]) -> None:
        self._at = locate
        self.errors = errors

    def settings(self, root: Element) -> draft.Settings:
        settings = draft.Settings(
            resources=[self._resource(element) for element in children(root, "resource")],
            stocks=[self._stock(element) for element in children(root, "stock")],
            sets=[self._set(element) for element in children(root, "set")],
            breaks=[self._break(element) for element in children(root, "break")],
            processes=[self._process(element) for element in children(root, "process")],
            duties=self._duties(root),
        )
        for element in children(root, "minimize"):
            settings.objectives += re.findall(r"[^\s,;]+", text_of(element))
            settings.objectives_source = self._at(element)
        for element in children(root, "time"):
            settings.unit = element.get("unit", "minute")
            settings.zone = (
                (attribute(element, "zone"), self._at(element).of("zone")) if element.get("zone") else None
            )
            settings.start = parse_date(attribute(element, "start"))
            if element.get("start") and not settings.start:
                self._refuse_time(element, "start", "is not a date. Write 2027-01-04T08:00.")
        settings.calendars = [self._calendar(element) for element in children(root, "calendar")]
        settings.breaks += [
            draft.BreakDraft(attribute(resource, "id"), *self._off(off))
            for resource in children(root, "resource")
            for off in children(resource, "off")
        ]
        return settings

    def _refuse(self, element: Element, key: str, text: str) -> None:
        self.errors.append(self._at(element).of(key).says(text))

    def _refuse_time(self, element: Element, key: str, otherwise: str) -> None:
        text = attribute(element, key)
        self._refuse(
            element, key, f'{key}="{text}" {DAY_OR_MONTH if all(date_readings(text)) else otherwise}'
        )

    def _number(self, element: Element, key: str) -> int | None:
        text = attribute(element, key)
        if len(text) > 18 or (text and int(text) > MOST_TIME):
            self._refuse(
                element,
                key,
                f'{key}="{text[:24]}" is above the limit of {MOST_TIME:,}. Use a smaller number.',
            )
            return 1
        return int(text) if text else None

    def _count(self, element: Element, key: str) -> int:
        number = self._number(element, key)
        return 1 if number is None else number

    def _span(self, element: Element, key: str) -> draft.Span:
        text = attribute(element, key)
        span = parse_span(text)
        if span is None:
            self._refuse(
                element,
                key,
                f'{key}="{text}" is not a length of time. Write 90, 1.5h or PT90M, and nothing below 0.',
            )
        return span or draft.NO_TIME

    def _moment(self, element: Element, key: str) -> draft.Moment:
        text = attribute(element, key)
        moment = parse_date(text) or parse_span(text)
        if moment is None:
            self._refuse_time(
                element, key, "is not a time. Write 90, 1.5h, or with the year first, 2027-01-04T08:00."
            )
        return moment or draft.NO_TIME

    def _amount(self, element: Element, key: str) -> Fraction | None:
        amount = parse_number(attribute(element, key))
        if amount is not None and not 0 <= amount <= MOST_TIME:
            self._refuse(
                element,
                key,
                f'{key}="{element.get(key)}" is outside the limit of 0 to {MOST_TIME:,}. Change it.',
            )
        return amount

    def _probability(self, branch: Element) -> Fraction:
        probability = parse_number(attribute(branch, "probability")) or Fraction(0)
        if not 0 <= probability <= 1:
            self._refuse(branch, "probability", "a probability lies between 0 and 1. Write 30% as 0.3.")
        return probability

    def _calendar(self, element: Element) -> draft.CalendarDraft:
        calendar = draft.CalendarDraft(attribute(element, "id"), source=self._at(element))
        for work in children(element, "work"):
            days = parse_weekdays(work.get("days", "daily"))
            start, end = (parse_time_of_day(attribute(work, key)) for key in ("from", "to"))
            if days is None:
                self._refuse(
                    work, "days", f'days="{work.get("days")}" names no weekdays. Write Mon-Fri or Sat,Sun.'
                )
            elif start is None or end is None:
                self._refuse(
                    work,
                    "from" if start is None else "to",
                    "from and to must be times of day. Write them as 09:00.",
                )
            else:
                calendar.shifts += shifts_of(days, start, end)
        calendar.off = [self._off(off) for off in children(element, "off")]
        return calendar

    def _off(self, off: Element) -> tuple[draft.Moment, draft.Moment, Source]:
        known = len(self.errors)
        start, end = self._moment(off, "from"), self._moment(off, "to" if off.get("to") else "from")
        # With one end unreadable, the other could only cause a second, misleading error.
        return start if len(self.errors) == known else end, end, self._at(off)

    def _due(self, due: Element) -> draft.DueDraft:
        weight = self._amount(due, "weight")
        return draft.DueDraft(
            self._moment(due, "at"),
            Fraction(1) if weight is None else weight,
            self._number(due, "instance"),
            self._at(due),
        )

    def _any_of(self, element: Element, keys: tuple[str, ...]) -> list[Any]:
        given = [key for key in keys if element.get(key) is not None]
        if not given:
            self._refuse(element, "", f"<{local_name(element)}> says nothing. Add one of {', '.join(keys)}.")
        return given

    def _traits(self, element: Element) -> dict[str, Any]:
        return {
            "id": attribute(element, "id"),
            "name": attribute(element, "name"),
            "roles": [text_of(role) for role in children(element, "role")],
            "attributes": {
                attribute(e, "name"): attribute(e, "value") for e in children(element, "attribute")
            },
            "source": self._at(element),
        }

    def _resource(self, element: Element) -> draft.ResourceDraft:
        return draft.ResourceDraft(
            count=self._number(element, "count"),
            cost=self._amount(element, "cost") or Fraction(0),
            calendar=attribute(element, "calendar"),
            **self._traits(element),
        )

    def _stock(self, element: Element) -> draft.StockDraft:
        return draft.StockDraft(amount=self._count(element, "amount"), **self._traits(element))

    def _set(self, element: Element) -> draft.SetDraft:
        return draft.SetDraft(
            attribute(element, "id"),
            [text_of(role) for role in children(element, "role")],
            [
                draft.Condition(attribute(where, "attribute"), test, attribute(where, test), self._at(where))
                for where in children(element, "where")
                for test in self._any_of(where, TESTS)
            ],
            [(attribute(member, "ref"), self._at(member)) for member in children(element, "member")],
            self._at(element),
            attribute(element, "calendar"),
        )

    def _break(self, element: Element) -> draft.BreakDraft:
        return draft.BreakDraft(
            attribute(element, "set") or "all",
            *self._off(element),
        )

    def _process(self, element: Element) -> draft.ProcessSettings:
        return draft.ProcessSettings(
            attribute(element, "ref") or None,
            instances=self._number(element, "instances"),
            activities=[self._activity(activity) for activity in children(element, "activity")],
            duties=self._duties(element),
            every=self._span(element, "every") if element.get("every") else None,
            dues=[self._due(due) for due in children(element, "due")],
            takes=[
                Take(attribute(e, "flow"), self._number(e, "instance"), self._at(e))
                for e in children(element, "take")
            ],
            repeats=[
                (attribute(e, "flow"), self._count(e, "times"), self._at(e))
                for e in children(element, "repeat")
            ],
            probabilities=[
                (attribute(e, "flow"), self._probability(e), self._at(e)) for e in children(element, "branch")
            ],
            bounds=self._bounds(element),
            source=self._at(element),
        )

    def _activity(self, element: Element) -> draft.ActivitySettings:
        return draft.ActivitySettings(
            attribute(element, "ref"),
            duration=self._span(element, "duration") if element.get("duration") else None,
            pausable=element.get("pausable") in ("true", "1") if element.get("pausable") else None,
            cost=self._amount(element, "cost"),
            aggregate=cast(Any, element.get("aggregate")),
            needs=[
                draft.NeedDraft(
                    attribute(need, "set"),
                    self._count(need, "count"),
                    need.get("until"),
                    local_name(need) == "needs",
                    self._at(need),
                )
                for need in children(element, "needs", "blocks")
            ],
            stock_changes=[
                draft.StockChangeDraft(
                    attribute(change, "set"),
                    self._count(change, "amount") * (1 if local_name(change) == "gives" else -1),
                    self._at(change),
                )
                for change in children(element, "takes", "gives")
            ],
            overrides=[
                draft.OverrideDraft(
                    attribute(item, key), self._span(item, "value"), key == "resource", self._at(item)
                )
                for item in children(element, "duration")
                for key in self._any_of(item, ("resource", "set"))
            ],
            bounds=self._bounds(element),
            source=self._at(element),
        )

    def _bounds(self, parent: Element) -> list[draft.BoundDraft]:
        return [
            draft.BoundDraft(
                "start" if local_name(element) == "starts" else "end",
                kind,
                self._moment(element, kind),
                self._number(element, "instance"),
                self._at(element),
            )
            for element in children(parent, "starts", "ends")
            for kind in self._any_of(element, get_args(BoundKind))
        ]

    def _duties(self, parent: Element) -> list[draft.DutyDraft]:
        return [
            draft.DutyDraft(
                "bind" if local_name(element) == "bind" else "separate",
                [
                    draft.ActivityRef(attribute(e, "ref"), e.get("process"), self._at(e))
                    for e in children(element)
                ],
                element.get("set"),
                self._at(element),
            )
            for element in children(parent, "separate", "bind")
        ]
