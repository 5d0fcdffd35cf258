"""The entries of a plan, matched with their cases and activities."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from bpmsched.model.cases import Case, Firing, Unfolding
from bpmsched.model.grouping import family_of
from bpmsched.model.history import Fact
from bpmsched.model.messages import listing
from bpmsched.model.names import did_you_mean
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Activity, Problem


@dataclass(eq=False)
class Record:
    """An entry, and what the checks have worked out about it."""

    index: int
    entry: Entry
    activity: Activity
    """With its option, once that has been checked."""
    case: Case
    where: str
    fact: Fact | None = None
    """If it has started. Then only its order is tested, and not even that if it is known to be real."""
    step: int | None = None
    filled: list[tuple[str, ...]] = field(default_factory=list)
    """The resources of each need."""
    changed: list[str] = field(default_factory=list)
    """The stock of each change."""
    alone: int | None = None
    """How long it would take outside a batch. None if it has begun, or its team or length is wrong."""
    joined: tuple["Record", ...] = ()
    """All that are in a batch with it, through any resource, and itself."""

    @property
    def past(self) -> bool:
        return self.fact is not None

    def family(self, by: str | None) -> str:
        return family_of(by, self.activity, self.case.process.named_case(self.case.instance))

    def __str__(self) -> str:
        nth = f" (occurrence {self.entry.occurrence})" if self.entry.occurrence > 1 else ""
        return f'"{self.activity.name}"{nth}{self.where}'


def named(records: Iterable[Record]) -> str:
    return listing(map(str, records))


@dataclass(eq=False)
class CaseRecord:
    case: Case
    phrase: str
    """Such as `case A-17`."""
    where: str
    records: list[Record] = field(default_factory=list)
    end: int = 0
    silent: list[Firing] = field(default_factory=list)

    def __str__(self) -> str:
        return self.phrase


def match_entries(plan: Plan, problem: Problem, unfolding: Unfolding) -> tuple[list[CaseRecord], list[str]]:
    cases: dict[tuple[str, int], CaseRecord] = {}
    for each in unfolding.cases:
        phrase = problem.case_phrase(each.process, each.instance)
        is_the_only_one = len(unfolding.cases) == 1 and not each.process.named_cases
        cases[each.process.id, each.instance] = CaseRecord(
            each, phrase, "" if is_the_only_one else f" in {phrase}"
        )
    known = {resource.id for resource in problem.resources}
    facts: dict[tuple[object, ...], list[Fact]] = defaultdict(list)
    for each in unfolding.cases:
        for fact in each.past.facts if each.past else ():
            facts[_essence(fact.entry)].append(fact)
    broken, seen = [], set()
    numbered = list(enumerate(plan.activities))
    if facts:
        # Equal entries are matched with equal facts in the order of their occurrences.
        numbered.sort(key=lambda each: each[1].occurrence)
    for index, entry in numbered:
        case = cases.get((entry.process, entry.instance))
        if case is None:
            broken.append(_without_case(entry, problem))
            continue
        activities = case.case.activities
        if entry.activity not in activities:
            broken.append(
                f'"{entry.activity}"{case.where} is no activity of "{entry.process}". '
                f"{did_you_mean(entry.activity, activities)}"
            )
            continue
        record = Record(index, entry, activities[entry.activity], case.case, case.where)
        if facts.get(_essence(entry)) and (entry.start < problem.now or entry.actual):
            record.fact = facts[_essence(entry)].pop(0)
        if (key := (case, entry.activity, entry.occurrence)) in seen:
            broken.append(f"{record} is listed twice.")
        seen.add(key)
        if not 0 <= entry.start <= entry.end:
            broken.append(f"{record} runs from {entry.start} to {entry.end}, which is no stretch of time.")
        broken += [
            f'{record} has the unknown resource "{name}".'
            for name in entry.resources
            if name not in known and not record.past
        ]
        if entry.start < problem.now and not record.past:
            broken.append(f"{record} starts before {problem.now}, but has not started that way.")
        case.records.append(record)
        case.end = max(case.end, entry.end)
    for fact in (fact for left in facts.values() for fact in left):
        entry, case = fact.entry, cases[fact.entry.process, fact.entry.instance]
        name = case.case.activities[entry.activity].name
        broken.append(
            fact.source.says(
                f'"{name}"{case.where} has run from {entry.start} to {entry.end}, which the plan lacks.'
            )
        )
    return list(cases.values()), broken


def _without_case(entry: Entry, problem: Problem) -> str:
    for process in problem.processes:
        if process.id == entry.process and process.named_case(entry.instance):
            phrase = problem.case_phrase(process, entry.instance)
            return f'"{entry.name}" belongs to {phrase}, which is cancelled.'
    name = entry.case or entry.instance
    return f'"{entry.name}" belongs to case {name} of "{entry.process}", which does not exist.'


def _essence(entry: Entry) -> tuple[object, ...]:
    return entry.process, entry.instance, entry.activity, entry.start, entry.end, frozenset(entry.resources)
