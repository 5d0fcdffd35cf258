"""Converts times as they were written into whole units."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil

from bpmsched.importers.assembly.report import Report
from bpmsched.importers.draft import ModelDraft, Settings, Span
from bpmsched.importers.times import split_label
from bpmsched.model.clock import SECONDS
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import InputError, Source


class Units:
    def __init__(self, models: Sequence[ModelDraft], layers: Sequence[Settings], report: Report) -> None:
        self._report = report
        stated = next((layer.unit for layer in reversed(layers) if layer.unit), None)
        self._implied = not stated and any(
            isinstance(span, Span) and span.unit for span in _spans(models, layers)
        )
        self.unit = "minute" if self._implied else stated

    def length(self, span: Span, subject: str, source: Source) -> int:
        exact = span.amount
        if span.unit and self.unit:
            exact *= Fraction(SECONDS[span.unit], SECONDS[self.unit])
        elif self._implied and exact:
            self._report.assume("A bare number among real times counts as minutes", subject, source)
        if exact > MOST_TIME:
            raise InputError(
                source.says(
                    f"the time of {subject} is above the limit of {MOST_TIME:,} units. Use a larger unit."
                )
            )
        if exact.denominator != 1:
            self._report.assume(f"A time is rounded up to a whole {self.unit or 'unit'}", subject, source)
        return ceil(exact)

    def default_duration(self, subject: str, source: Source) -> int:
        length = ceil(SECONDS["hour"] / SECONDS[self.unit]) if self.unit else 1
        said = "hour" if self.unit and length > 1 else self.unit or "unit"
        self._report.assume(f"No duration is given, so one {said} is assumed", subject, source)
        return length


def _spans(models: Sequence[ModelDraft], layers: Sequence[Settings]) -> Iterator[object]:
    for process in (process for model in models for process in model.processes):
        yield from process.timers.values()
        yield from (activity.duration or split_label(activity.label)[1] for activity in process.activities)
    for layer in layers:
        yield from (element.duration for element in layer.elements)
        yield from (time for pause in layer.breaks for time in (pause.start, pause.end))
        for settings in layer.processes:
            yield from (bound.time for bound in settings.bounds)
            for activity in settings.activities:
                yield activity.duration
                yield from (override.duration for override in activity.overrides)
                yield from (bound.time for bound in activity.bounds)
