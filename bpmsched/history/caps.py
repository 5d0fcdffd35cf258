"""How much of each cap the begun work has used up."""

from collections import Counter
from collections.abc import Iterable, Mapping

from bpmsched.history.timelines import Timeline
from bpmsched.model.messages import Assumption
from bpmsched.model.plan import Interlude
from bpmsched.model.problem import Problem
from bpmsched.model.words import Place
from bpmsched.model.working_time import Cap

_OVERRUN = "Work that has begun takes more than a cap allows"


def capped_work(
    problem: Problem,
    timelines: Mapping[str, Timeline],
    changeovers: Iterable[Interlude],
    assumptions: list[Assumption],
) -> dict[tuple[int, str, int], int]:
    """By the number of the rule, the resource and the period."""
    stretches = [(part.resource, (part.start, part.end)) for part in changeovers]
    for name, timeline in timelines.items():
        stretches += [(name, stretch) for load in timeline.loads for stretch in load.entry.working]
    found, words, clock = {}, Place(problem), problem.clock
    for number, cap in enumerate(problem.rules):
        if not isinstance(cap, Cap):
            continue
        assert clock
        members = set(cap.set.members)
        worked: Counter[tuple[str, int]] = Counter()
        for name, (start, end) in (each for each in stretches if each[0] in members):
            for period in range(cap.period_at(clock, start), cap.period_at(clock, end - 1) + 1):
                since, until = cap.period_start(clock, period), cap.period_start(clock, period + 1)
                worked[name, period] += min(end, until) - max(start, since)
        for (name, period), time in worked.items():
            found[number, name, period] = time
            if time > cap.work:
                when = f"in the {cap.per} from {words.moment(cap.period_start(clock, period))}"
                assumptions.append(
                    Assumption(_OVERRUN, f'"{name}" {when}, by {words.length(time - cap.work)}', cap.source)
                )
    return found
