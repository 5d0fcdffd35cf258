"""An exact search for the starts of rests that depend on each other."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence

from bpmsched.checker.rests.owed import DayRest
from bpmsched.checker.rests.ties import Tie
from bpmsched.checker.rests.turns import Effort, first_of, take_turns

Options = Mapping[DayRest, int]
"""The starts that are left to each rest that takes place."""


def queue_of(rest: DayRest) -> Hashable:
    """Rests with the same queue take turns."""
    return rest if rest.rule.at_once is None or rest.is_excused else (rest.number, rest.day)


def queues(rests: Iterable[DayRest]) -> list[list[DayRest]]:
    found: dict[Hashable, list[DayRest]] = defaultdict(list)
    for rest in rests:
        found[queue_of(rest)].append(rest)
    return list(found.values())


def independent_parts(rests: Sequence[DayRest], ties: Sequence[Tie]) -> list[tuple[list[DayRest], list[Tie]]]:
    parents: dict[Hashable, Hashable] = {}

    def root(rest: DayRest) -> Hashable:
        key = queue_of(rest)
        while key in parents:
            key = parents[key]
        return key

    for tie in ties:
        for rest in tie.rests[1:]:
            if root(rest) != root(tie.rests[0]):
                parents[root(rest)] = root(tie.rests[0])
    parts: dict[Hashable, tuple[list[DayRest], list[Tie]]] = defaultdict(lambda: ([], []))
    for rest in rests:
        parts[root(rest)][0].append(rest)
    for tie in ties:
        parts[root(tie.rests[0])][1].append(tie)
    return list(parts.values())


def in_turns(options: Options, effort: Effort) -> dict[DayRest, int] | None:
    """Starts that keep `at-once`."""
    starts = {}
    for queue in queues(options):
        rule, opens = queue[0].rule, queue[0].day.opens
        own = [options[rest] for rest in queue]
        if not all(own):
            return None
        if rule.at_once is None or len(queue) <= rule.at_once:
            offsets: list[int] | None = [first_of(each) for each in own]
        else:
            offsets = take_turns(own, rule.length, rule.at_once, effort)
        if offsets is None:
            return None
        starts.update({rest: opens + offset for rest, offset in zip(queue, offsets, strict=True)})
    return starts


def find_starts(options: Options, ties: Sequence[Tie], effort: Effort) -> dict[DayRest, int] | None:
    """None proves that there are none. It branches on the remedies of a tie that does not hold yet."""
    stack = [options]
    while stack:
        options = stack.pop()
        effort.spend(len(options) + 1)
        if (starts := in_turns(options, effort)) is None:
            continue
        choices = [
            [(rest, left) for rest, allowed in remedies if (left := options.get(rest, rest.starts) & allowed)]
            for tie in ties
            if (remedies := tie.remedies(starts)) is not None
        ]
        if not choices:
            return starts
        if not all(choices):
            continue
        if forced := [each[0] for each in choices if len(each) == 1]:
            narrowed = dict(options)
            for rest, left in forced:
                narrowed[rest] = narrowed.get(rest, left) & left
            stack.append(narrowed)
        else:
            stack += [{**options, rest: left} for rest, left in reversed(min(choices, key=len))]
    return None
