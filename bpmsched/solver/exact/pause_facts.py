"""The facts of `pauses.lp`. They grow with the number of shifts, not with the number of time units."""

from bisect import bisect_left
from collections.abc import Iterator

from bpmsched.solver.exact.frame import Frame
from bpmsched.solver.instance.timetable import Timetable, jointly


def pause_facts(frame: Frame) -> Iterator[str]:
    timetables = frame.instance.timetable_numbers
    numbers: dict[frozenset[Timetable], int] = {}
    needed: dict[tuple[frozenset[Timetable], int], int] = {}
    for index, task in enumerate(frame.instance.tasks):
        if task.work in frame.mixes and task.work and frame.possible(index):
            yield f"pausable({index})."
            for mix in frame.mixes[task.work]:
                yield f"mayMix({index},{numbers.setdefault(mix, len(numbers))})."
                for duration in filter(None, task.work.durations):
                    needed[mix, duration] = max(needed.get((mix, duration), 0), frame.latest.ends[index])
    for mix, number in numbers.items():
        yield from (f"mix({number},{each})." for each in sorted(timetables[timetable] for timetable in mix))
    for (mix, duration), until in needed.items():
        for piece in _pieces(jointly(mix), duration, frame.step, frame.first, until):
            yield f"piece({numbers[mix]},{','.join(str(time // frame.step) for time in (duration, *piece))})."


def _pieces(
    timetable: Timetable, duration: int, step: int, since: int, until: int
) -> Iterator[tuple[int, int, int]]:
    """A piece lasts as long as both the start and the end stay within their stretches."""
    for start, stop in timetable.stretches(min(since, until), until + step):
        while start < stop:
            if (end := timetable.finish(start, duration)) > until:
                return
            last = min(stop - step, start + timetable.ends[bisect_left(timetable.ends, end)] - end, until)
            yield start, last, end - start
            start = last + step
