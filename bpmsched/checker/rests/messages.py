"""Says why a rest cannot take place, and what to move."""

from collections.abc import Sequence

from bpmsched.checker.changeovers import Gap
from bpmsched.checker.occupation import Pause
from bpmsched.checker.records import named
from bpmsched.checker.rests.owed import DayRest, busy_times
from bpmsched.checker.rests.turns import first_of
from bpmsched.checker.timelines import Timeline, between
from bpmsched.model.messages import listing
from bpmsched.model.problem import Problem
from bpmsched.model.words import Place


def _window(rest: DayRest, problem: Problem) -> str:
    words, day = Place(problem), rest.day
    window = f"between {words.moment(day.opens)} and {words.moment(day.closes)}"
    return f"for {words.length(rest.rule.length)} {window}"


def never_free(rest: DayRest, timeline: Timeline, problem: Problem) -> str:
    opens, closes = rest.day.opens, rest.day.closes
    uses = [use for use in timeline.uses if use.start < closes and use.end > opens]
    free = between(busy_times(uses), opens, closes)
    longest = max((end - start for start, end in free if end > problem.now), default=0)
    room = f"is free for at most {Place(problem).length(longest)} on end" if longest else "is never free"
    records = [record for use in uses for record in use.records]
    movable = [record for record in records if not record.past]
    fix = f"Move or reassign some of {named(movable)}." if movable else f"It is held by {named(records)}."
    return rest.rule.source.says(
        f'"{rest.resource}" must rest {_window(rest, problem)}, but {room} then. {fix}'
    )


def crowded_gap(rests: Sequence[DayRest], gap: Gap, problem: Problem) -> str:
    words = Place(problem)
    windows = " and ".join(_window(rest, problem) for rest in rests)
    missing = sum(rest.rule.length for rest in rests) - gap.spare
    return rests[0].rule.source.says(
        f'"{gap.resource}" must rest {windows}, but needs {words.length(gap.time)} of its free time before '
        f"{gap.following} for a changeover. Leave {words.length(missing)} more there, or make room elsewhere."
    )


def too_many(rests: Sequence[DayRest], problem: Problem) -> str:
    rule = rests[0].rule
    names = listing((f'"{rest.resource}"' for rest in rests), 12)
    times = "; ".join(f'"{rest.resource}" {_free_times(rest, problem)}' for rest in rests[:6])
    return rule.source.says(
        f"{names} cannot all rest {_window(rests[0], problem)} with at most {rule.at_once} at once. "
        f"Free one of them at another time than these: {times}{'; and so on' if rests[6:] else ''}."
    )


def _free_times(rest: DayRest, problem: Problem) -> str:
    assert problem.clock
    # A run of starts begins where a bit differs from the one below it, and ends where one does again.
    changes, edges = rest.starts ^ rest.starts << 1, []
    while changes:
        edges.append(rest.day.opens + first_of(changes))
        changes &= changes - 1
    return listing(
        f"{problem.clock.at(start):%H:%M}-{problem.clock.at(end - 1 + rest.rule.length):%H:%M}"
        for start, end in zip(edges[::2], edges[1::2], strict=True)
    )


def idle_pause(pause: Pause, could_rest: bool) -> str:
    if not could_rest:
        return f"{pause.record} is paused at {pause.start}, when all its resources work."
    return (
        f"{pause.record} is paused from {pause.start} to {pause.end}, but the rests of its resources cannot "
        "fill that time. Make the pause as long as a rest, at a time when few enough others rest."
    )


def undecided(rests: Sequence[DayRest], problem: Problem) -> str:
    names = listing(f'"{rest.resource}"' for rest in rests)
    return rests[0].rule.source.says(
        f"No times were found at which {names} can all rest {_window(rests[0], problem)}, although "
        'the search could not rule them out. Leave more room, or list them under "rests" in the plan file.'
    )
