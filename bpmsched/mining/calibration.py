"""Tunes what was learnt until the mean flow time of its simulation comes close to the log's."""

from collections.abc import Callable
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from bpmsched.mining.history import History, Tuning
from bpmsched.mining.trials import Trials
from bpmsched.model.messages import Assumption

# Each gives the staff more time than the one before.
_LOOSER = (
    Tuning(),
    Tuning(caps=2),
    Tuning(caps=2, caps_only_the_rare=True),
    Tuning(caps=None),
    Tuning(caps=None, hours="staff"),
    *(Tuning(caps=None, hours="staff", durations=share) for share in (0.9, 0.75, 0.5)),
    *(Tuning(caps=None, hours="always", durations=share) for share in (1, 0.5, 0.2)),
)
# These are shares of the log's flow time.
_MOST_WITHOUT_LAGS = 1.2
_MOST_GROWTH = 0.3
_MOST_FROM_BURSTS = 0.25
_TOLERANCE = 0.07

_MOST_ROUNDS = 4
_LARGEST_SCALE = 20


class _Point(NamedTuple):
    scale: float
    flow: float
    """As a share of the log's."""


def calibrated(history: History, trials: Trials, notes: list[Assumption]) -> Tuning:
    """First the staff must be able to keep up at all. Then the lags make up the rest of the flow time."""
    if not (target := history.figures.flow_time):
        return Tuning()
    tuning, queueing = _keeping_up(history, trials, target)
    with_bursts = trials.flow_time(tuning, has_own_arrivals=True) / target
    # Where the log's own arrivals queue for much longer than drawn ones, the two share the error.
    aim = 1 - min(_MOST_FROM_BURSTS, max(0, with_bursts - queueing - _MOST_FROM_BURSTS / 2) / 2)
    scale = _scale(lambda scale: trials.flow_time(replace(tuning, waits=scale)) / target, queueing, aim)
    tuning = replace(tuning, waits=scale)
    notes += _remarks(history, tuning)
    return tuning


def _keeping_up(history: History, trials: Trials, target: float) -> tuple[Tuning, float]:
    """The strictest tuning whose queues neither pass the log's flow time nor keep growing, and its flow time."""
    tried: dict[Tuning, float] = {}
    for tuning in (replace(each, waits=0) for each in _LOOSER):
        tried[tuning] = flow = trials.flow_time(tuning) / target
        if flow > _MOST_WITHOUT_LAGS or trials.growth(tuning) > _MOST_GROWTH * target:
            continue
        if history.settings(tuning).rules:
            with_bursts = trials.flow_time(tuning, has_own_arrivals=True) / target
            if with_bursts > min(_MOST_WITHOUT_LAGS, flow + _MOST_FROM_BURSTS):
                continue
        return tuning, flow
    # Something else takes too long, such as a timer of the model. So go no further than what helps.
    least = max(1, min(tried.values()))
    return next(pair for pair in tried.items() if pair[1] <= _MOST_WITHOUT_LAGS * least)


def _scale(flow_at: Callable[[float], float], without_lags: float, aim: float) -> float:
    """By the secant method. The lags stay as the log has them if that is close enough."""
    points = [_Point(0, without_lags), _Point(1, flow_at(1))]
    for _ in range(_MOST_ROUNDS):
        before, last = points[-2:]
        if abs(last.flow - aim) <= _TOLERANCE:
            return last.scale
        slope = (last.flow - before.flow) / (last.scale - before.scale)
        if slope > 0:
            scale = last.scale + (aim - last.flow) / slope
        else:
            scale = 2 * last.scale if last.flow < aim else last.scale / 2
        # The slope changes at 1, so the first step beyond it only measures the new one.
        most = 2 if max(point.scale for point in points) == 1 else _LARGEST_SCALE
        scale = round(min(max(scale, 0), most), 3)
        if any(point.scale == scale for point in points):
            break
        points.append(_Point(scale, flow_at(scale)))
    return min(points, key=lambda point: round(abs(point.flow - aim), 2)).scale


def _remarks(history: History, tuning: Tuning) -> list[Assumption]:
    changes = []
    if history.settings(tuning).rules != history.settings(Tuning()).rules:
        is_doubled = tuning.caps and not tuning.caps_only_the_rare
        changes.append(
            "caps are doubled" if is_doubled else "people are not capped at the time that they gave"
        )
    if history.settings(tuning).resources != history.settings(Tuning()).resources:
        is_always = tuning.hours == "always"
        changes.append(
            f"everybody works {'round the clock' if is_always else 'the hours of the whole staff'}"
        )
    if tuning.durations != 1:
        changes.append(f"durations are cut to {tuning.durations:.0%}")
    text = "With the times of the log, simulated cases would take too long. Therefore"
    remarks = [Assumption(text, change) for change in changes]
    if waits := [wait for own in history.processes for wait in own.waits]:
        if tuning.waits != 1 and any(wait.lag(tuning.waits) != wait.unexplained for wait in waits):
            text = "The lags are calibrated, so that a simulation comes close to the log's mean flow time"
            share = fmean(wait.lag(tuning.waits) for wait in waits) / fmean(wait.whole for wait in waits)
            remarks.append(Assumption(text, f"they come to {share:.0%} of the waits in the log"))
    return remarks
