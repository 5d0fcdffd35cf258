"""How long the activities of a log take, in seconds."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from math import fsum, sqrt
from statistics import fmean, median

from bpmsched.mining.hours import HOUR, on_clock
from bpmsched.mining.people import People
from bpmsched.mining.work import Trace, Work, flow_time

_FEWEST_FOR_OWN_PACE = 8
_STANDARD_ERRORS = 3
_LEAST_DIFFERENCE = 0.1
_LONGEST_GUESS = 8 * HOUR
_LONGEST_GUESS_IN_MEDIANS = 4


@dataclass(frozen=True)
class Duration:
    mean: float
    """The mean for the people who have no pace of their own."""
    variation: float = 0
    """The standard deviation, as a share of the mean."""
    paces: Mapping[str, float] = field(default_factory=dict)
    pauses: bool = False
    is_guessed: bool = False


class Durations:
    def __init__(self, traces: Sequence[Trace], people: People) -> None:
        self.of_activity: dict[str, Duration] = {}
        self.of_work: dict[int, float] = {}
        """Each length, by the `id()` of its work. Work with only a completion has its activity's mean."""
        by_activity: dict[str, list[Work]] = defaultdict(list)
        for work in (work for trace in traces for work in trace):
            by_activity[work.activity].append(work)
            if work.stretches:
                hours = people.hours_of(work)
                self.of_work[id(work)] = sum(hours.worked(*stretch) for stretch in work.stretches)
        guesses = _guesses(traces, people) if len(self.of_work) < sum(map(len, traces)) else {}
        for name, works in by_activity.items():
            timed = [work for work in works if work.stretches]
            self.of_activity[name] = self._measured(timed, people) if timed else guesses[name]
            for work in works:
                self.of_work.setdefault(id(work), self.of_activity[name].mean)

    def of_case(self, trace: Trace) -> dict[str, float]:
        """The mean of each activity that it has with a start."""
        lengths = defaultdict(list)
        for work in trace:
            if work.stretches:
                lengths[work.activity].append(self.of_work[id(work)])
        return {name: fmean(own) for name, own in lengths.items()}

    def _measured(self, works: Sequence[Work], people: People) -> Duration:
        lengths: dict[str, list[float]] = defaultdict(list)
        pauses = False
        for work in works:
            length = self.of_work[id(work)]
            lengths[work.team[0] if len(work.team) == 1 else ""].append(length)
            shift = people.hours_of(work).length
            pauses |= length < (work.end - work.start).total_seconds() or (
                shift < 24 and length > shift * HOUR
            )
        paces = _own_paces(lengths)
        mean = fmean(length for name, own in lengths.items() if name not in paces for length in own)
        squares = fsum(
            (length - paces.get(name, mean)) ** 2 for name, own in lengths.items() for length in own
        )
        scale = fsum(len(own) * paces.get(name, mean) ** 2 for name, own in lengths.items())
        return Duration(mean, sqrt(squares / scale) if scale else 0, paces, pauses)


def _own_paces(lengths: Mapping[str, Sequence[float]]) -> dict[str, float]:
    """The means of those who are seen often enough, and differ by more than chance from the rest.

    The rest begins as whoever is seen most, and grows by each who is like it.
    """
    first, *others = sorted(lengths, key=lambda name: -len(lengths[name]))
    rest, paces = _Sample(lengths[first]), {}
    for name in others:
        own = _Sample(lengths[name])
        error = sqrt(max(own.variance, rest.variance) * (1 / own.count + 1 / rest.count))
        differs = abs(own.mean - rest.mean) > max(_STANDARD_ERRORS * error, _LEAST_DIFFERENCE * rest.mean)
        if name and own.count >= _FEWEST_FOR_OWN_PACE and differs:
            paces[name] = own.mean
        else:
            rest.add(lengths[name])
    return paces


class _Sample:
    def __init__(self, values: Sequence[float]) -> None:
        self.count, self._sum, self._squares = 0, 0.0, 0.0
        self.add(values)

    def add(self, values: Sequence[float]) -> None:
        self.count += len(values)
        self._sum += fsum(values)
        self._squares += fsum(value**2 for value in values)

    @property
    def mean(self) -> float:
        return self._sum / self.count

    @property
    def variance(self) -> float:
        return max(0, self._squares / self.count - self.mean**2)


def _guesses(traces: Sequence[Trace], people: People) -> dict[str, Duration]:
    """From the working time since the last completion in the case, or by the same people.

    Long gaps are mostly waiting, so they are cut. An activity that only opens cases has none.
    """
    gaps: dict[str, list[float]] = {work.activity: [] for trace in traces for work in trace}
    last: dict[int | str, datetime] = {}
    for case, work in sorted(
        ((case, work) for case, trace in enumerate(traces) for work in trace), key=lambda pair: pair[1].end
    ):
        keys: list[int | str] = [case, *work.team]
        if case in last:
            hours, since = people.hours_of(work), max(last[key] for key in keys if key in last)
            gaps[work.activity].append(max(0, hours.until(on_clock(work.end)) - hours.until(on_clock(since))))
        last.update(dict.fromkeys(keys, work.end))
    guesses = {}
    for name, own in gaps.items():
        if own:
            longest = min(_LONGEST_GUESS, _LONGEST_GUESS_IN_MEDIANS * median(own))
            sample = _Sample([min(gap, longest) for gap in own])
            variation = sqrt(sample.variance) / sample.mean if sample.mean else 0
            guesses[name] = Duration(sample.mean, variation, is_guessed=True)
    # The log's flow time begins after such an activity, so it may not add much to that.
    shortest = min((guess.mean for guess in guesses.values()), default=HOUR)
    opening = min(shortest, fmean(map(flow_time, traces)) / 10)
    return {name: guesses.get(name, Duration(opening, is_guessed=True)) for name in gaps}
