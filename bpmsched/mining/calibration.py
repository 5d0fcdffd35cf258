"""Tunes what was learnt until the mean flow time of its simulation comes close to the log's."""

from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate, pairwise
from math import sqrt
from typing import Any, NamedTuple

from bpmsched.mining.history import History, Tuning
from bpmsched.mining.trials import Trials
from bpmsched.model.messages import Assumption

_LEAST_GUESSES = 0.2
# Each step gives the staff more time, and adds to those before it. What the log tells least well goes first.
_STEPS: tuple[dict[str, Any], ...] = (
    {"caps": 1.5},
    {"guesses": 0.5},
    {"caps": 2.5},
    {"guesses": _LEAST_GUESSES},
    {"caps_only_the_rare": True},
    {"counts_any_overlap": True},
    {"hours": "staff"},
    {"has_fixed_arrivals": True},
    {"hours": "longer"},
    {"caps": None},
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
_MOST_WITH_BURSTS = 1.35
_MOST_TO_SHARE = 0.5
_MOST_YIELDED = 1.25
_LARGEST_ERROR = 1.45
_TOLERANCE = 0.07

_MOST_ROUNDS = 5
_LARGEST_SCALE = 20


class _Point(NamedTuple):
    scale: float
    flow: float
    """As a share of the log's."""


def calibrated(history: History, trials: Trials, notes: list[Assumption]) -> Tuning:
    """First the staff must be able to keep up at all. Then the lags make up the rest of the flow time."""
    if not (target := history.figures.flow_time):
        return Tuning()
    tuning = _with_lags(trials, _keeping_up(trials, target), target)
    if tuning.hours != "always" and _error(trials, tuning, target) > _LARGEST_ERROR:
        # Lags can push work past the end of a shift, so that a few nights and weekends decide the mean.
        wider = replace(tuning, hours="always" if tuning.hours == "longer" else "longer")
        wider = _with_lags(trials, wider, target)
        if _error(trials, wider, target) <= _LARGEST_ERROR:
            tuning = wider
    notes += _remarks(history, tuning)
    return tuning


def _error(trials: Trials, tuning: Tuning, target: float) -> float:
    """The larger factor by which drawn cases and the log's own are off."""
    flows = [trials.flow_time(tuning, has_own_cases) for has_own_cases in (False, True)]
    return max(max(flows) / target, target / (min(flows) or 1))


def _with_lags(trials: Trials, tuning: Tuning, target: float) -> Tuning:
    def flow_at(scale: float, has_own_cases: bool = False) -> float:
        return trials.flow_time(replace(tuning, waits=scale), has_own_cases) / target

    def between_both(scale: float) -> float:
        drawn = flow_at(scale)
        middle = sqrt(drawn * flow_at(scale, has_own_cases=True))
        return min(max(middle, drawn / _MOST_YIELDED), drawn * _MOST_YIELDED)

    scale = _scale(flow_at)
    if not 1 / _MOST_YIELDED <= flow_at(scale, has_own_cases=True) <= _MOST_YIELDED:
        # The log's own cases queue much more or less than drawn ones, so the two share the error.
        scale = _scale(between_both)
    return replace(tuning, waits=scale)


def _keeping_up(trials: Trials, target: float) -> Tuning:
    """The tuning without lags that departs least from the log, and lets the staff keep up."""
    as_seen = Tuning(waits=0)
    tunings = list(accumulate(_STEPS, lambda last, step: replace(last, **step), initial=as_seen))
    found = next((tuning for tuning in tunings if _keeps_up(trials, tuning, target)), None)
    if found is None:
        # Something else takes too long, such as a timer of the model. So go no further than what helps.
        least = max(target, min(map(trials.flow_time, tunings)))
        return next(each for each in tunings if trials.flow_time(each) <= _MOST_WITHOUT_LAGS * least)
    # The last step may have made earlier ones needless.
    for step in reversed(_STEPS[: max(0, tunings.index(found) - 1)]):
        [(field, value)] = step.items()
        undone = replace(found, **{field: getattr(as_seen, field)})
        if getattr(found, field) == value and _keeps_up(trials, undone, target):
            found = undone
    return found


def _keeps_up(trials: Trials, tuning: Tuning, target: float) -> bool:
    """Whether the queues neither pass the log's flow time nor keep growing."""
    drawn = trials.flow_time(tuning)
    if drawn > _MOST_WITHOUT_LAGS * target or trials.growth(tuning) > _MOST_GROWTH * target:
        return False
    own, margin = trials.flow_time(tuning, has_own_cases=True), _MOST_FROM_BURSTS * target
    if drawn - own > _MOST_TO_SHARE * target:
        return False
    if own <= min(_MOST_WITHOUT_LAGS * target, drawn + margin):
        return True
    if own > min(_MOST_WITH_BURSTS * target, drawn + _MOST_TO_SHARE * target):
        return False
    # The log's own busy times may cause queues, as long as those do not come from caps and guesses.
    unbound = replace(tuning, caps=None, guesses=_LEAST_GUESSES)
    return own <= trials.flow_time(unbound, has_own_cases=True) + margin


def _scale(flow_at: Callable[[float], float]) -> float:
    """The scale of the lags that gives the log's flow time. It stays 1 if that is close enough."""
    points = [_Point(0, flow_at(0)), _Point(1, flow_at(1))]
    for _ in range(_MOST_ROUNDS):
        if points[0].flow > 1 or abs(points[-1].flow - 1) <= _TOLERANCE:
            break
        if (scale := _next_scale(points)) in (point.scale for point in points):
            break
        points.append(_Point(scale, flow_at(scale)))
    if abs(points[1].flow - 1) <= _TOLERANCE:
        return 1
    return min(points, key=lambda point: round(abs(point.flow - 1), 2)).scale


def _next_scale(points: list[_Point]) -> float:
    """On the line through the two points around the goal, or else through the two that are nearest."""
    ordered = sorted(points)
    around = (pair for pair in pairwise(ordered) if pair[0].flow < 1 <= pair[1].flow)
    low, high = next(around, (ordered[-2], ordered[-1]))
    # Beyond 1 the lags grow faster, so the line below says nothing of them.
    if high.flow < 1 and (high.scale == 1 or high.flow <= low.flow):
        return min(_LARGEST_SCALE, 2 * high.scale)
    scale = low.scale + (1 - low.flow) / (high.flow - low.flow) * (high.scale - low.scale)
    return min(_LARGEST_SCALE, round(scale, 3))


def _remarks(history: History, tuning: Tuning) -> list[Assumption]:
    def matters(field: str) -> bool:
        as_seen = replace(tuning, **{field: getattr(Tuning(), field)})
        return history.settings(as_seen) != history.settings(tuning)

    changes = {
        "caps": f"caps are raised by {tuning.caps - 1:.0%}" if tuning.caps else "there are no caps",
        "caps_only_the_rare": "only those who are seldom seen have a cap",
        "guesses": f"guessed durations are cut to {tuning.guesses:.0%}",
        "counts_any_overlap": "whoever ever does several things at once counts as several",
        "hours": _WIDER_HOURS.get(tuning.hours, ""),
        "has_fixed_arrivals": "cases arrive evenly",
        "durations": f"durations are cut to {tuning.durations:.0%}",
    }
    if not tuning.caps:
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
