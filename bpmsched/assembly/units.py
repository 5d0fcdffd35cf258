"""Converts times as they were written into whole units."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from math import ceil, floor
from zoneinfo import available_timezones

from bpmsched.assembly.recurrences import as_weekly
from bpmsched.assembly.report import Report
from bpmsched.importers.dates import midnight, parse_date
from bpmsched.importers.draft import CalendarDraft, ModelDraft, Moment, Settings, Span
from bpmsched.importers.times import split_label
from bpmsched.model.calendars import Calendar
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.distributions import Distribution
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import Assumption, InputError, Source
from bpmsched.model.names import Directory
from bpmsched.model.resources import SWAPPED_PERIOD

ROUNDED = "A time is rounded"
_WORKING_HOURS = {"day": 8, "week": 40}


class Units:
    """`default_start` counts where no layer states one."""

    def __init__(
        self,
        models: Sequence[ModelDraft],
        layers: Sequence[Settings],
        default_start: date,
        report: Report,
    ) -> None:
        self._report = report
        stated = next((layer.unit for layer in reversed(layers) if layer.unit), None)
        times = list(_times(models, layers))
        self._has_shifts = any(
            calendar.shifts or calendar.periods for layer in layers for calendar in layer.calendars
        )
        dated = self._has_shifts or any(isinstance(each, date) for each in times)
        self._implied = not stated and (dated or any(isinstance(each, Span) and each.unit for each in times))
        self.unit = "minute" if self._implied else stated
        self.assumed_start: str | None = None
        processes = (process for model in models for process in model.processes)
        matters = dated or any(timer.calendar for process in processes for timer in process.timers.values())
        self.clock = self._clock(self.unit, layers, default_start, matters) if self.unit else None

    def _clock(self, unit: str, layers: Sequence[Settings], default: date, matters: bool) -> Clock:
        zones = [layer.zone for layer in layers if layer.zone]
        zone = (*self._report.each(zones[-1:], lambda stated: _zone(*stated)), "UTC")[0]
        start = next((layer.start for layer in reversed(layers) if layer.start), None)
        if start is None:
            start = default
            self.assumed_start = start.isoformat()
            text = "No start is given in <time>, so time 0 is midnight on"
            self._report.assumptions.append(
                Assumption(text, f"{start:%A} {start} ({zone})", harmless=not matters)
            )
        return Clock(unit, int(Clock("second", 0, zone).units_until(midnight(start))), zone)

    def length(self, span: Span, subject: str, source: Source) -> int:
        return self._whole(self.exact(span, subject, source), subject, source, up=True)

    def limit(self, span: Span, subject: str, source: Source) -> int:
        return self._whole(self.exact(span, subject, source), subject, source, up=False)

    def distribution(self, span: Span | None) -> Distribution | None:
        """In units, if the span varies."""
        if span is None or span.distribution is None:
            return None
        if span.unit and self.unit:
            return span.distribution.scaled(Fraction(SECONDS[span.unit], SECONDS[self.unit]))
        return span.distribution

    def labelled(self, span: Span, subject: str, source: Source) -> Span:
        if self._has_shifts and span.unit in _WORKING_HOURS:
            self._report.assume(
                "A day in a label is a working day of 8 hours, and a week has five", subject, source
            )
            return Span(span.amount * _WORKING_HOURS[span.unit], "hour")
        return span

    def moment(
        self, moment: Moment, subject: str, source: Source, closes: bool = False, up: bool = True
    ) -> int:
        """Any time before the start is -1. A plain date that `closes` a period includes its whole day."""
        return self._whole(
            max(self._since_start(moment, subject, source, closes), Fraction(-1)), subject, source, up
        )

    def signed_moment(self, moment: Moment, subject: str, source: Source, closes: bool, up: bool) -> int:
        """As `moment`, but it tells how long before the start a time lies."""
        return self._whole(self._since_start(moment, subject, source, closes), subject, source, up)

    def _since_start(self, moment: Moment, subject: str, source: Source, closes: bool) -> Fraction:
        if isinstance(moment, Span):
            return self.exact(moment, subject, source)
        if self.clock is None:
            return Fraction(0)
        whole_day = closes and not isinstance(moment, datetime)
        return self.clock.units_until(midnight(moment + timedelta(days=whole_day)))

    def calendar(self, draft: CalendarDraft) -> Calendar:
        subject = f'the calendar "{draft.id}"'
        if self.clock:
            draft = as_weekly(draft, self.clock, self._report)
        off = [self.period(start, end, subject, source) for start, end, source in draft.off]
        calendar = Calendar(draft.id, tuple(draft.shifts), tuple(off), draft.source)
        if draft.shifts and max(end - start for _, start, end in draft.shifts) < min(
            SECONDS[self.unit or "minute"], 86400
        ):
            raise InputError(
                draft.source.says(
                    f"the shifts of {subject} are shorter than one {self.unit}. Use a finer unit."
                )
            )
        return calendar

    def period(self, start: Moment, end: Moment, subject: str, source: Source) -> tuple[int, int]:
        first, last = (
            self.moment(start, subject, source, up=False),
            self.moment(end, subject, source, closes=True),
        )
        if last < first:
            raise InputError(source.says(SWAPPED_PERIOD))
        return max(0, first), max(0, last)

    def exact(self, span: Span, subject: str, source: Source) -> Fraction:
        if span.unit and self.unit:
            return span.amount * Fraction(SECONDS[span.unit], SECONDS[self.unit])
        if self._implied and span.amount:
            self._report.assume("A bare number among real times counts as minutes", subject, source)
        return span.amount

    def _whole(self, exact: Fraction, subject: str, source: Source, up: bool) -> int:
        if abs(exact) > MOST_TIME:
            raise InputError(
                source.says(
                    f"the time of {subject} is above the limit of {MOST_TIME:,} units. Use a larger unit."
                )
            )
        if exact.denominator != 1:
            self._report.assume(
                f"{ROUNDED} {'up' if up else 'down'} to a whole {self.unit or 'unit'}",
                subject,
                source,
            )
        return ceil(exact) if up else floor(exact)

    def default_duration(self, subject: str, source: Source) -> int:
        length = ceil(SECONDS["hour"] / SECONDS[self.unit]) if self.unit else 1
        said = "hour" if self.unit and length > 1 else self.unit or "unit"
        self._report.assume(f"No duration is given, so one {said} is assumed", subject, source)
        return length


def assumed_start(layers: Sequence[Settings], recorded: str | None, begun: date | None) -> date:
    """That of an earlier plan, or the day of the first release, but not after work has `begun`.

    Without any of these, it is next Monday.
    """
    cases = (case for layer in layers for entry in layer.processes for case in entry.cases)
    days = [midnight(case.release).date() for case in cases if isinstance(case.release, date)]
    if earlier := parse_date(recorded or ""):
        days = [midnight(earlier).date()]
    if begun:
        days.append(begun)
    today = datetime.now(UTC).date()
    return min(days, default=today + timedelta(days=7 - today.weekday()))


def _zone(name: str, source: Source) -> str:
    zones: Directory[str] = Directory("time zone")
    for zone in sorted(available_timezones()):
        zones.add(zone, zone)
    return zones.find(name, source)


def _times(models: Sequence[ModelDraft], layers: Sequence[Settings]) -> Iterator[object]:
    for process in (process for model in models for process in model.processes):
        yield from (timer.length for timer in process.timers.values())
        yield from (activity.duration or split_label(activity.label)[1] for activity in process.activities)
    for layer in layers:
        yield from (span for element in layer.elements for span in (element.duration, element.wait))
        yield from (gap.length for arrivals in layer.arrivals for gap in arrivals.gaps if gap.length.amount)
        for rule in layer.rules:
            yield from (value for part in (rule, *rule.children) for value in part.values.values())
        yield from (each for calendar in layer.calendars for off in calendar.off for each in off)
        for settings in layer.processes:
            yield from (
                settings.every,
                *(bound.time for bound in settings.bounds),
                *(due.time for due in settings.dues),
            )
            yield from (value for rule in settings.rules for value in rule.values.values())
            for case in settings.cases:
                yield from (case.release, case.due, case.deadline, *(span for _, span, _ in case.durations))
            for activity in settings.activities:
                yield activity.duration
                if varies := activity.varies:
                    yield from (varies.deviation, varies.least, varies.most)
                yield from (option.duration for option in activity.options)
                yield from (override.duration for override in activity.overrides)
                yield from (bound.time for bound in activity.bounds)
