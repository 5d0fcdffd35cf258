"""The facts about pauses. They grow with the number of shifts, not with the number of time units."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import product

from bpmsched.model.working_time import Cap
from bpmsched.solver.exact.frame import Frame
from bpmsched.solver.instance.batches import seats_of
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
                for duration in filter(None, frame.lengths(index)):
                    needed[mix, duration] = max(needed.get((mix, duration), 0), frame.latest.ends[index])
    for mix, number in numbers.items():
        yield from (f"mix({number},{each})." for each in sorted(timetables[timetable] for timetable in mix))
    borders = _cap_borders(frame) if needed else []
    for (mix, duration), until in needed.items():
        timetable = jointly(mix)
        for piece in _pieces(timetable, duration, frame.step, frame.first, until):
            yield f"piece({numbers[mix]},{','.join(str(time // frame.step) for time in (duration, *piece))})."
            first, last, elapsed = piece
            for border in borders[bisect_right(borders, first) : bisect_left(borders, last + elapsed)]:
                off = border - first - timetable.worked_by(border) + timetable.worked_by(first)
                yield f"pausedUntil({numbers[mix]},{first},{border},{off})."
    yield from _differing_pauses(frame, numbers)


def _cap_borders(frame: Frame) -> list[int]:
    problem = frame.instance.problem
    clock, borders = problem.clock, set()
    for cap in problem.rules_of(Cap):
        assert clock
        periods = range(cap.period_at(clock, frame.first), cap.period_at(clock, frame.horizon) + 1)
        borders |= {cap.period_start(clock, period) for period in periods}
    return sorted(borders)


def _differing_pauses(frame: Frame, numbers: dict[frozenset[Timetable], int]) -> Iterator[str]:
    """For the mixes that may meet in a batch. With pauses and batches, a step is 1."""
    instance = frame.instance
    works = [
        task.work for index, task in enumerate(instance.tasks) if task.work and any(seats_of(instance, index))
    ]
    mixes = [mix for work in dict.fromkeys(works) for mix in frame.mixes.get(work, ()) if mix in numbers]
    timetables = dict.fromkeys(each for mix in mixes if len(mix) == 1 for each in mix)
    for mix, other in product(dict.fromkeys(mixes), timetables):
        for start, end in () if other in mix else jointly(mix).stretches(frame.first, frame.horizon):
            for since, until in other.gaps(start, end):
                pair = f"{numbers[mix]},{instance.timetable_numbers[other]}"
                yield f"offDuring({pair},{max(start, since)},{min(end, until)})."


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
