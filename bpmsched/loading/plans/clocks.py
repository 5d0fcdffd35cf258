"""Converts a stored plan that counts its time from another start, or in another unit."""

from dataclasses import replace
from fractions import Fraction
from math import ceil

from bpmsched.model.changes import Changes, Slot
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.messages import InputError
from bpmsched.model.plan import Entry, Interlude, Plan


def too_early(what: str, time: int, clock: Clock) -> str:
    """The message for work that lies before the start. `what` names it, and ends with a verb."""
    moment = f"{clock.at(time):%Y-%m-%d %H:%M}"
    return (
        f"{what} at {moment}, before the start in <time>, {clock.at(0):%Y-%m-%d %H:%M}. "
        f"Set that start to {moment} or earlier, and leave it there: --now says what time it is."
    )


def on_clock(plan: Plan, clock: Clock | None, file: str) -> Plan:
    """Every entry keeps its dates. What lies before the new start gets a negative time."""
    own = plan.clock
    if own is None or clock is None or (own.unit, own.origin) == (clock.unit, clock.origin):
        return plan

    def exact(time: int) -> Fraction:
        return Fraction(own.origin + time * SECONDS[own.unit] - clock.origin, SECONDS[clock.unit])

    def converted(time: int) -> int:
        if exact(time).denominator != 1:
            raise InputError(
                f"{file}: this plan counts {own.unit}s from {own.at(0):%Y-%m-%d %H:%M}, and its time "
                f"{own.at(time):%Y-%m-%d %H:%M} is no whole {clock.unit} from the problem's start, "
                f"{clock.at(0):%Y-%m-%d %H:%M}. Give <time> the plan's unit and start."
            )
        return int(exact(time))

    def moved(entry: Entry) -> Entry:
        return replace(
            entry,
            start=converted(entry.start),
            end=converted(entry.end),
            held={name: converted(until) for name, until in entry.held.items()},
            stretches=tuple((converted(start), converted(end)) for start, end in entry.stretches),
        )

    def kept(interludes: tuple[Interlude, ...]) -> tuple[Interlude, ...]:
        """Those that the new unit cannot express are worked out again."""
        return tuple(
            replace(each, start=converted(each.start), end=converted(each.end))
            for each in interludes
            if exact(each.start).denominator == exact(each.end).denominator == 1
        )

    now = plan.options.now
    if now and now.isdecimal():
        now = str(max(0, ceil(exact(int(now)))))
    return Plan(
        "feasible",
        activities=tuple(map(moved, plan.activities)),
        branches=plan.branches,
        options=replace(plan.options, now=now),
        clock=clock,
        changes=_changes_on_clock(plan.changes, own, clock) if plan.changes else None,
        revision=plan.revision,
        changeovers=kept(plan.changeovers),
        rests=kept(plan.rests),
    )


def _changes_on_clock(changes: Changes, own: Clock, clock: Clock) -> Changes:
    """These times are only shown, so they may be rounded up."""

    def time(units: int) -> int:
        return ceil(clock.units_until(own.at(units)))

    def length(units: int) -> int:
        return ceil(Fraction(units * SECONDS[own.unit], SECONDS[clock.unit]))

    def slot(each: Slot | None) -> Slot | None:
        return replace(each, start=time(each.start), end=time(each.end)) if each else None

    return Changes(
        tuple(replace(each, before=slot(each.before), after=slot(each.after)) for each in changes.activities),
        tuple(
            replace(each, late_before=each.late_before and length(each.late_before), late=length(each.late))
            for each in changes.cases
        ),
        tuple(replace(each, start=time(each.start), end=time(each.end)) for each in changes.withdrawn),
    )
