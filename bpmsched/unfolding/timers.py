"""Sets the timers of each case that go by the calendar: exactly, wherever it is known when they start."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from math import ceil

from bpmsched.history import Course, fit_of
from bpmsched.model.cases import CaseNet, Step
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.problem import Process
from bpmsched.model.timers import CalendarTimer, Period

_LONGEST = (
    "It depends on the plan when a timer starts, so its months or working days count as long as they can be"
)
_FIRST_DATE = "It depends on the plan when a cycle is reached, so it is taken to wait only for its first date"
_WHOLE_PERIOD = "It depends on the plan when a cycle is reached, so it is taken to wait for a whole period"
_GOES_ON = "A cycle has no date left for a case, so it is taken to go on"
_MOST_TIMES = 16

Times = frozenset[int] | None
"""When something can happen, or None if that depends on the plan."""
Spans = Mapping[str, Sequence[tuple[int, int]]]
"""The start and end of each occurrence, for the activities of which those are known."""


class TimerSetter:
    """Cases are given in their order. Those whose timers come out alike share a net."""

    def __init__(self, process: Process, clock: Clock | None, assumptions: list[Assumption]) -> None:
        self._process, self._assumptions = process, assumptions
        # Without a clock there are no periods, and so nothing asks for it.
        self._clock = clock or Clock("second", 0)
        self._nets: dict[object, CaseNet] = {}
        self._dates_used: dict[CalendarTimer, int] = {}

    def net(self, net: CaseNet, instance: int, course: Course | None) -> CaseNet:
        if not self._process.calendar_timers:
            return net
        spans: Spans = {}
        if planned := self._process.planned:
            spans = {key: planned.get((instance, key), ()) for key in net.steps_of}
        elif course and (real := _real_spans(net, course)) and not self._still_holds(net, instance, course):
            spans = real
        return self._with_timers(net, instance, spans)

    def _still_holds(self, net: CaseNet, instance: int, course: Course) -> bool:
        """Whether the earlier plan fits the waits that it has assumed. Then it is no reason to move work."""
        if not course.was_planned:
            return False
        trial = TimerSetter(self._process, self._clock, [])
        trial._dates_used = dict(self._dates_used)
        assumed = trial._with_timers(net, instance, {})
        # No allowance is made for reported work that ran late.
        fit = fit_of(assumed, replace(course, is_reported=False), self._process.releases.get(instance, 0))
        return fit.distance == (0, 0)

    def _with_timers(self, net: CaseNet, instance: int, spans: Spans) -> CaseNet:
        release = self._process.releases.get(instance, 0)
        arrivals: dict[str, Times] = dict.fromkeys(net.initial, frozenset([release]))
        changed: dict[int, Step] = {}
        for index, step in enumerate(net.steps):
            if step.activity is not None:
                starts, ends = _known_times(net.steps_of[step.activity], index, spans.get(step.activity))
            else:
                starts = _ready(step, arrivals)
                if timer := self._process.calendar_timers.get(step.timer or ""):
                    step = changed[index] = self._set(step, timer, starts, release)
                starts = starts and frozenset(max(time, step.not_before) for time in starts)
                ends = starts and frozenset(time + step.wait for time in starts)
            for place in step.outputs:
                times = starts if place in step.early else ends
                arrivals[place] = _either(arrivals.get(place, frozenset()), times)
        key = (net, *((step.wait, step.not_before) for step in changed.values()))
        if key not in self._nets:
            steps = tuple(changed.get(index, step) for index, step in enumerate(net.steps))
            self._nets[key] = replace(net, steps=steps)
        return self._nets[key]

    def _set(self, step: Step, timer: CalendarTimer, starts: Times, release: int) -> Step:
        if timer.period is None:
            return replace(step, not_before=max(0, timer.date or 0))
        if starts == frozenset():
            return step
        try:
            if timer.date is None:
                return replace(step, wait=self._wait(step, timer, timer.period, starts))
            if starts is not None:
                return replace(step, not_before=self._next_date(timer, timer.date, timer.period, max(starts)))
        except OverflowError:
            text = f'the timer "{timer.name}" ends after the year 9999. Make it shorter.'
            raise InputError(timer.source.says(text)) from None
        if timer.date > release:
            self._assume(_FIRST_DATE, timer)
            return replace(step, not_before=timer.date)
        self._assume(_WHOLE_PERIOD, timer)
        return replace(step, wait=ceil(timer.period.longest / SECONDS[self._clock.unit]))

    def _wait(self, step: Step, timer: CalendarTimer, period: Period, starts: Times) -> int:
        waits = {self._time(period.after(self._clock.at(start))) - start for start in starts or ()}
        if len(waits) != 1:
            self._assume(_LONGEST, timer)
        return max(waits, default=step.wait)

    def _next_date(self, timer: CalendarTimer, first: int, period: Period, ready: int) -> int:
        def date(number: int) -> int:
            return self._time(period.times(number).after(self._clock.at(first)))

        enough = 1
        while date(enough) < ready:
            enough *= 2
        number = bisect_left(range(enough), ready, key=date)
        # A table says by itself how many cases there are at each time.
        if timer.starts_cases and not self._process.named_cases and not self._process.releases:
            number = max(number, self._dates_used.get(timer, 0))
            self._dates_used[timer] = number + 1
        if timer.count is not None and number >= timer.count:
            self._assume(_GOES_ON, timer)
        return date(number)

    def _time(self, moment: datetime) -> int:
        return ceil(self._clock.units_until(moment))

    def _assume(self, text: str, timer: CalendarTimer) -> None:
        self._assumptions.append(Assumption(text, timer.name, timer.source))


def _real_spans(net: CaseNet, course: Course) -> Spans:
    """Of the activities whose occurrences have all been reported."""
    spans = defaultdict(list)
    for entry in sorted((fact.entry for fact in course.facts), key=lambda entry: entry.occurrence):
        if entry.actual:
            spans[entry.activity].append((entry.start, entry.end))
    return {key: own for key, own in spans.items() if len(own) == len(net.steps_of.get(key, ()))}


def _known_times(
    steps: list[int], index: int, spans: Sequence[tuple[int, int]] | None
) -> tuple[Times, Times]:
    """When one of the `steps` of an activity starts, and when it ends."""
    if spans is None:
        return None, None
    if len(spans) == len(steps):
        spans = [spans[steps.index(index)]]
    return frozenset(start for start, _ in spans), frozenset(end for _, end in spans)


def _ready(step: Step, arrivals: Mapping[str, Times]) -> Times:
    found: frozenset[int] = frozenset()
    for number, place in enumerate(step.inputs):
        times = arrivals.get(place, frozenset())
        if times is None:
            return None
        latest = frozenset(max(one, other) for one in found for other in times)
        # A merging step may get a token on any of its inputs alone.
        found = found | times if number == 0 or step.merges else latest
    return found


def _either(one: Times, other: Times) -> Times:
    if one is None or other is None or len(one | other) > _MOST_TIMES:
        return None
    return one | other
