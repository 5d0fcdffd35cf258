"""What each resource with a rule of its own has done, in order, and what it was to do next."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from bpmsched.history.facts import facts_in, subject_of
from bpmsched.history.holds import Hold, holds_of
from bpmsched.model.calendars import Interval
from bpmsched.model.cases import Case
from bpmsched.model.grouping import Batch, Changeover, batch_rules, family_key, family_of
from bpmsched.model.messages import Assumption, listing
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Problem
from bpmsched.model.working_time import Cap, Rest

_OVERFULL = "A batch had more activities than its resource takes"
_MIXED = "A batch had activities that may not share one"


@dataclass
class Load:
    """A batch, or one activity. It takes time."""

    members: list[tuple[Case, Entry]]

    @property
    def entry(self) -> Entry:
        """It has the times of them all."""
        return self.members[0][1]

    def families(self, by: str | None) -> list[str]:
        return [
            family_of(by, case.activities[entry.activity], case.process.named_case(case.instance))
            for case, entry in self.members
        ]


@dataclass
class Timeline:
    loads: list[Load] = field(default_factory=list)
    """In order of start."""
    holds: list[Hold] = field(default_factory=list)
    upcoming: Load | None = None
    """The first of the earlier plan that has not started."""


def timelines_of(problem: Problem, cases: Sequence[Case]) -> dict[str, Timeline]:
    rules = (rule for rule in problem.rules if isinstance(rule, Batch | Changeover | Rest | Cap))
    timelines = {name: Timeline() for rule in rules for name in rule.set.members}
    if not timelines:
        return {}
    begun, told = [], []
    for case, fact, activity in facts_in(cases):
        begun.append((case, fact.entry))
        for hold in holds_of(case, fact, activity, problem.now):
            if hold.resource in timelines:
                timelines[hold.resource].holds.append(hold)
    for case in cases:
        told += [(case, entry) for entry in case.past.told.values()] if case.past else []
    done, planned = _loads(problem, begun), _loads(problem, told)
    for name, timeline in timelines.items():
        timeline.loads, timeline.upcoming = done[name], next(iter(planned[name]), None)
    return timelines


def _loads(problem: Problem, work: list[tuple[Case, Entry]]) -> dict[str, list[Load]]:
    batching = batch_rules(problem)
    loads: dict[str, list[Load]] = defaultdict(list)
    batches: dict[tuple[str, tuple[Interval, ...]], Load] = {}
    for case, entry in sorted(work, key=lambda each: (each[1].start, each[1].end)):
        for name in dict.fromkeys(entry.resources) if entry.worked else ():
            if name in batching and (name, entry.working) in batches:
                batches[name, entry.working].members.append((case, entry))
            else:
                batches[name, entry.working] = Load([(case, entry)])
                loads[name].append(batches[name, entry.working])
    return loads


def broken_batches(problem: Problem, timelines: dict[str, Timeline]) -> Iterator[Assumption]:
    for name, rule in batch_rules(problem).items():
        running: list[tuple[Case, Entry]] = []
        for load in timelines[name].loads:
            running = [*(each for each in running if each[1].end > load.entry.start), *load.members]
            is_mixed = len(set(map(family_key, Load(running).families(rule.by)))) > 1
            if is_mixed or len(running) > rule.size:
                subject = f'"{name}" with {listing(subject_of(problem, entry) for _, entry in running)}'
                yield Assumption(_MIXED if is_mixed else _OVERFULL, subject, rule.source)
