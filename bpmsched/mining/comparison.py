"""Sets a log beside the simulation of what was learnt from it."""

from bpmsched.exporters.questions.words import number_text, time_text
from bpmsched.mining.learning import Learnt
from bpmsched.model.clock import SECONDS

_MOST_DIFFERENCE_IN_ACTIVITIES = 0.15
_MOST_FACTOR_IN_WORK = 1.25
_MOST_FACTOR_IN_FLOW_TIME = 1.5


def compared(learnt: Learnt) -> tuple[list[list[str]], list[str]]:
    """The rows of a table, each with a name and both figures, and a warning for each that differs."""
    seen, simulated = learnt.history.figures, learnt.simulated
    if simulated is None:
        return [], []

    def time(seconds: float | None, like: float | None) -> str:
        if seconds is None:
            return "unknown"
        unit = SECONDS[learnt.history.unit]
        return time_text(learnt.problem.clock, seconds / unit, (like or seconds) / unit)

    rows = [
        ["Activities", number_text(seen.activities), number_text(simulated.activities)],
        ["Work", time(seen.work, seen.work), time(simulated.work, seen.work)],
        ["Flow time", time(seen.flow_time, seen.flow_time), time(simulated.flow_time, seen.flow_time)],
    ]
    warnings = []
    if abs(simulated.activities / seen.activities - 1) > _MOST_DIFFERENCE_IN_ACTIVITIES:
        warnings.append(_differs("the number of activities", rows[0], "the model's branches and loops"))
    if _is_apart(seen.work, simulated.work, _MOST_FACTOR_IN_WORK):
        warnings.append(_differs("the work", rows[1], "the durations, and who does what"))
    if _is_apart(seen.flow_time, simulated.flow_time, _MOST_FACTOR_IN_FLOW_TIME):
        warnings.append(_differs("the flow time", rows[2], "the lags, the calendars and the model's timers"))
    return rows, warnings


def _is_apart(one: float | None, other: float | None, factor: float) -> bool:
    return one is not None and other is not None and max(one, other) > factor * min(one, other)


def _differs(what: str, row: list[str], suspects: str) -> str:
    _, seen, simulated = row
    return f"The simulation differs in {what} per case: {simulated}, and {seen} in the log. Check {suspects}."
