"""What was assumed in reading a problem, as it bears on a simulation."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from bpmsched.assembly.problem import UNUSED_DUES
from bpmsched.assembly.units import ROUNDED
from bpmsched.importers.simulation import MEAN, ONE_CASE
from bpmsched.model.messages import Assumption
from bpmsched.model.problem import Problem


def as_simulated(assumptions: Iterable[Assumption], problem: Problem, varies: bool) -> Iterator[Assumption]:
    """A simulation has no objectives, and it draws the times whose rounded means a plan takes."""
    void = {UNUSED_DUES}
    if varies:
        void.add(MEAN)
    if any(process.instances > 1 for process in problem.processes):
        void.add(ONE_CASE)
    drawn = set(_drawn_times(problem)) if varies else set()
    for each in assumptions:
        if each.text not in void and not (each.text.startswith(ROUNDED) and each.subject in drawn):
            yield replace(each, text=re.sub(r"\b(is|are|is not) planned\b", r"\1 simulated", each.text))


def _drawn_times(problem: Problem) -> Iterator[str]:
    """As the assumptions about rounding name them."""
    for process in problem.processes:
        for activity in process.activities.values():
            if all(each.distribution for each in activity.overrides or [activity]):
                yield activity.name
            yield from (f"{activity.name} ({each.id})" for each in activity.options if each.distribution)
        yield from (process.timer_origins[key][0] for key in process.timer_distributions)
        if any(rate.gap.varies for rate in process.arrivals):
            yield f"the arrivals of {process.name}"
