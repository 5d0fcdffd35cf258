"""The entries of a plan, matched with their cases and activities."""

from dataclasses import dataclass, field

from bpmsched.model.cases import Case, Firing, Unfolding
from bpmsched.model.names import did_you_mean
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Activity, Problem


@dataclass(eq=False)
class Record:
    """An entry, and what the checks have worked out about it."""

    index: int
    entry: Entry
    activity: Activity
    where: str
    past: bool = False
    """It started before `now`, so it is a fact that no rule can object to."""
    step: int | None = None
    filled: list[tuple[str, ...]] = field(default_factory=list)
    """The resources of each need."""
    changed: list[str] = field(default_factory=list)
    """The stock of each change."""

    def __str__(self) -> str:
        nth = f" (occurrence {self.entry.occurrence})" if self.entry.occurrence > 1 else ""
        return f'"{self.activity.name}"{nth}{self.where}'


@dataclass(eq=False)
class CaseRecord:
    case: Case
    where: str
    records: list[Record] = field(default_factory=list)
    end: int = 0
    silent: list[Firing] = field(default_factory=list)

    def __str__(self) -> str:
        return f'case {self.case.instance} of "{self.case.process.name}"'


def match_entries(plan: Plan, problem: Problem, unfolding: Unfolding) -> tuple[list[CaseRecord], list[str]]:
    several = len(unfolding.cases) > 1
    cases = {
        (case.process.id, case.instance): CaseRecord(
            case, f' in case {case.instance} of "{case.process.name}"' * several
        )
        for case in unfolding.cases
    }
    known = {resource.id for resource in problem.resources}
    started = {_essence(entry) for entry in problem.earlier if entry.start < problem.now}
    broken, seen = [], set()
    for index, entry in enumerate(plan.activities):
        case = cases.get((entry.process, entry.instance))
        if case is None:
            broken.append(
                f'"{entry.name}" belongs to case {entry.instance} of "{entry.process}", which does not exist.'
            )
            continue
        activities = case.case.process.activities
        if entry.activity not in activities:
            broken.append(
                f'"{entry.activity}" is no activity of "{entry.process}". '
                f"{did_you_mean(entry.activity, activities)}"
            )
            continue
        record = Record(index, entry, activities[entry.activity], case.where, entry.start < problem.now)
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
        if problem.now and record.past != (_essence(entry) in started):
            broken.append(f"{record} starts before {problem.now}, but not as it did in the earlier plan.")
        case.records.append(record)
        case.end = max(case.end, entry.end)
    return list(cases.values()), broken


def _essence(entry: Entry) -> tuple[object, ...]:
    return entry.process, entry.instance, entry.activity, entry.start, entry.end, frozenset(entry.resources)
