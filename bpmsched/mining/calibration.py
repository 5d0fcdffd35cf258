"""Tunes what was learnt until the mean flow time of its simulation comes close to the log's."""

from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate
from typing import Any, NamedTuple

from bpmsched.mining.history import History, Tuning
from bpmsched.mining.trials import Trials
from bpmsched.model.messages import Assumption

# Each step gives the staff more time, and adds to those before it. What the log tells least well goes first.
_STEPS: tuple[dict[str, Any], ...] = (
    {"caps": 2},
    {"guesses": 0.5},
    {"guesses": 0.2},
    {"caps_only_the_rare": True},
    {"caps": None},
    {"counts_any_overlap": True},
    {"hours": "staff"},
    {"hours": "longer"},
    {"hours": "always"},
    *({"durations": share} for share in (0.8, 0.6, 0.4, 0.2)),
)
_WIDER_HOURS = {
    "staff": "everybody works the hours of the whole staff",
    "longer": "shifts are half as long again",
    "always": "everybody works round the clock",
}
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
    """The first tuning whose queues neither pass the log's flow time nor keep growing, and its flow time."""
    tried: dict[Tuning, float] = {}
    for tuning in accumulate(_STEPS, lambda last, step: replace(last, **step), initial=Tuning(waits=0)):
        tried[tuning] = flow = trials.flow_time(tuning) / target
        if flow > _MOST_WITHOUT_LAGS or trials.growth(tuning) > _MOST_GROWTH * target:
            continue
        if tuning.caps and history.settings(tuning).rules:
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
    def matters(field: str) -> bool:
        as_seen = replace(tuning, **{field: getattr(Tuning(), field)})
        return history.settings(as_seen) != history.settings(tuning)

    changes = {
        "caps": "caps are doubled" if tuning.caps else "there are no caps",
        "caps_only_the_rare": "only those who are seldom seen have a cap",
        "guesses": f"guessed durations are cut to {tuning.guesses:.0%}",
        "counts_any_overlap": "whoever ever does several things at once counts as several",
        "hours": _WIDER_HOURS.get(tuning.hours, ""),
        "durations": f"durations are cut to {tuning.durations:.0%}",
    }
    if not tuning.caps and history.settings(Tuning()).rules:
        tuning = replace(tuning, caps_only_the_rare=False)
    text = "With the times of the log, simulated cases would take too long. Therefore"
    remarks = [Assumption(text, change) for field, change in changes.items() if matters(field)]
    if matters("waits"):
        text = "The lags are calibrated, so that a simulation comes close to the log's mean flow time"
        waits = [wait for own in history.processes for wait in own.waits]
        lags = sum(wait.times * wait.lag(tuning.waits) for wait in waits)
        share = lags / sum(wait.times * wait.whole for wait in waits)
        remarks.append(Assumption(text, f"they come to {share:.0%} of the waiting in the log"))
    return remarks
