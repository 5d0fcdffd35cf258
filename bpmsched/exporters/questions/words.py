"""Estimates in words. They are rounded to what a reader can use."""

from collections.abc import Callable

from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.simulation import Estimate


def number_text(value: float) -> str:
    """Three digits, or all that stand before the point: `0.25`, `12.3`, `1,235`."""
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.{1 if abs(value) >= 10 else 2}f}".rstrip("0").rstrip(".")


def share_text(share: float) -> str:
    """A percentage. It reads 0% or 100% only if the share is exactly that."""
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.999 < share < 1 - 1e-9:
        return ">99.9%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%"


def time_scale(clock: Clock | None, units: float) -> tuple[float, str]:
    """The unit in which times of this size read best: how many of the clock's units it has, and its name."""
    if clock is None:
        return 1, "units"
    if clock.unit == "week":
        return 1, "weeks"
    own = SECONDS[clock.unit]
    for unit, name, least in (("day", "days", 3), ("hour", "h", 2), ("minute", "min", 2)):
        if units * own >= least * SECONDS[unit] or unit == clock.unit:
            return SECONDS[unit] / own, name
    return 1, "s"


def time_text(clock: Clock | None, units: float, like: float | None = None) -> str:
    """`45.2 min` or `3.5 days`, where a day has 24 hours. `like` is the time that picks the unit."""
    size, name = time_scale(clock, abs(units if like is None else like))
    return f"{number_text(units / size)} {name}" if clock else number_text(units)


def interval_text(estimate: Estimate, said: Callable[[float], str] = number_text) -> str:
    """`11.9 to 12.7`, or nothing where all runs agree."""
    low, high = said(estimate.low), said(estimate.high)
    return "" if low == high else f"{low} to {high}"


def estimate_text(estimate: Estimate, said: Callable[[float], str] = number_text) -> str:
    """`12.3 (11.9 to 12.7)`."""
    interval = interval_text(estimate, said)
    return f"{said(estimate.mean)} ({interval})" if interval else said(estimate.mean)
