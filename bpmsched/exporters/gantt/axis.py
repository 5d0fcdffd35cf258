"""Round steps and labels for a time axis."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import count
from math import ceil

from bpmsched.exporters.gantt.folding import Timeline
from bpmsched.importers.dates import midnight
from bpmsched.model.clock import SECONDS, Clock

_ROUND_SECONDS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400, 172800)


def round_step(clock: Clock | None, span: int, most: int) -> int:
    """The smallest round number of units of which `most` cover the span."""
    unit = SECONDS[clock.unit] if clock else 1
    for seconds in _ROUND_SECONDS if clock else ():
        if seconds % unit == 0 and seconds // unit * most >= span:
            return seconds // unit
    base = SECONDS["week"] // unit if clock else 1
    steps: Iterator[int] = (base * digit * 10**power for power in count() for digit in (1, 2, 5))
    return next(step for step in steps if step * most >= span)


def ticks(clock: Clock | None, timeline: Timeline, most: int) -> list[tuple[float, str]]:
    """About so many round times, each with its label. The first one of a day names that day."""
    step = round_step(clock, ceil(timeline.length), most)
    if clock and timeline.folds and step * SECONDS[clock.unit] == SECONDS["day"] // 2:
        # Noon alone would be left of each day.
        step *= 2
    if clock is None:
        return [
            (time, str(time)) for time in range(-(-timeline.start // step) * step, timeline.end + 1, step)
        ]
    length, room = timedelta(seconds=step * SECONDS[clock.unit]), 0.95 * timeline.length / most
    found: list[tuple[float, str]] = []
    day, named_day, resumptions = None, False, {end for _, end in timeline.folds}
    for time, moment in _round_moments(clock, timeline, length):
        new_day = moment.date() != day
        if found and timeline.position(time) - timeline.position(found[-1][0]) < room:
            if named_day or not (new_day or time in resumptions):
                continue
            found.pop()
        hour = moment.strftime("%H:%M:%S" if length.seconds < 60 else "%H:%M")
        if length.days:
            found.append((time, f"{moment:%d %b %Y}" if length.days >= 7 else f"{moment:%a %d %b}"))
        else:
            found.append((time, f"{moment:%d %b} {hour}" if new_day else hour))
        day, named_day = moment.date(), new_day
    return found


def _round_moments(clock: Clock, timeline: Timeline, step: timedelta) -> Iterator[tuple[float, datetime]]:
    """Those that lie in a fold are moved to its end."""

    def local(time: int) -> datetime:
        return clock.at(time).replace(tzinfo=None)

    first = local(timeline.start)
    origin = midnight(first.date()) - timedelta(days=first.weekday() if step.days >= 7 else 0)
    upcoming = -((origin - first) // step)
    for start, end in timeline.stretches:
        since, until = -((origin - local(start)) // step), (local(end) - origin) // step
        if upcoming < since:
            yield start, local(start)
        for nth in range(since, until + 1):
            yield float(clock.units_until(origin + nth * step)), origin + nth * step
        upcoming = until + 1
