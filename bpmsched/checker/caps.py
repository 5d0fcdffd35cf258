"""Caps: no member works for too long in one day or week."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial

from bpmsched.checker.changeovers import Gap
from bpmsched.checker.records import Record, named
from bpmsched.checker.timelines import Periods, Timeline
from bpmsched.model.history import State
from bpmsched.model.problem import Problem
from bpmsched.model.words import Place
from bpmsched.model.working_time import Cap


def caps(
    timelines: dict[str, Timeline], gaps: dict[str, list[Gap]], problem: Problem, state: State
) -> Iterator[str]:
    """A period in which all work has begun is excused."""
    words = Place(problem)
    for rule in problem.rules_of(Cap):
        assert problem.clock
        periods = Periods(partial(rule.period_start, problem.clock), problem.clock)
        for name in rule.set.members:
            worked, planned = _work(timelines[name], periods)
            changing: Counter[int] = Counter()
            for gap in gaps.get(name, ()):
                changing[periods.number_at(gap.end)] += gap.time
            for part in state.changeovers:
                if part.resource == name:
                    changing[periods.number_at(part.start)] += part.end - part.start
            for number, records in planned.items():
                total = worked[number] + changing[number]
                if total > rule.work:
                    share = (
                        f", with {words.length(changing[number])} of changeovers" if changing[number] else ""
                    )
                    yield rule.source.says(
                        f'"{name}" works for {words.length(total)} in the {rule.per} from '
                        f"{words.moment(periods.start_of(number))}{share}, but the cap is "
                        f"{words.length(rule.work)}. Take {words.length(total - rule.work)} of this work to "
                        f"another {rule.per} or resource: {named(records)}."
                    )


def _work(timeline: Timeline, periods: Periods) -> tuple[Counter[int], dict[int, list[Record]]]:
    """The time worked in each period, and the entries in it that have not begun."""
    worked: Counter[int] = Counter()
    planned: dict[int, list[Record]] = defaultdict(list)
    for use in timeline.uses:
        for number, length in (part for stretch in use.working for part in periods.parts(*stretch)):
            worked[number] += length
            if not use.past:
                planned[number] += use.records
    return worked, planned
