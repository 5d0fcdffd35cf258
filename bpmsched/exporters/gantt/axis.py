"""Round steps and labels for a time axis."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import count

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


def ticks(clock: Clock | None, span: int, most: int) -> list[tuple[float, str]]:
    step = round_step(clock, span, most)
    if clock is None:
        return [(time, str(time)) for time in range(0, span + 1, step)]
    length = timedelta(seconds=step * SECONDS[clock.unit])
    first, last = (clock.at(time).replace(tzinfo=None) for time in (0, span))
    origin = midnight(first.date()) - timedelta(days=first.weekday() * (length.days >= 7))
    moments = [
        origin + nth * length for nth in range(-((origin - first) // length), (last - origin) // length + 1)
    ]
    found: list[tuple[float, str]] = []
    for before, moment in zip([datetime.min, *moments], moments, strict=False):
        day = f"{moment:%d %b %Y}" if length.days >= 7 else f"{moment:%a %d %b}"
        time = moment.strftime("%H:%M" + ":%S" * (length.seconds < 60))
        label = day if length.days else time if before.date() == moment.date() else f"{moment:%d %b} {time}"
        found.append((float(clock.units_until(moment)), label))
    return found
