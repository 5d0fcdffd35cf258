"""Says what has started: the rows of the progress file, or else what the earlier plan starts before now."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby

from bpmsched.history.absences import Absences
from bpmsched.history.batches import finishing_together
from bpmsched.history.options import duration_of, likeliest_variant
from bpmsched.history.teams import Staffing, Teams, stocks_of, teams_of
from bpmsched.model.cases import Case
from bpmsched.model.grouping import batch_rules
from bpmsched.model.history import Fact, Report
from bpmsched.model.messages import NOWHERE, Assumption, Source, listing
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.tailoring import Tailor

_GUESSED = "A row of the progress does not name all its resources, so the planned or free ones are assumed"
_OPTION = "Nothing says which option work has taken, so the one that fits its resources and length is assumed"
_UNQUALIFIED = "Work was done by somebody who is not qualified for it"
_ABSENT = "Work was done by somebody who was absent or off duty"
_REDONE = (
    "A resource breaks down or is away under running work, so that work is not done and is planned again"
)
_INTERRUPTED = "A resource breaks down or is away under running work, so that work pauses and ends later"

CaseKey = tuple[str, int]


@dataclass
class Course:
    """All that is known of one case."""

    facts: list[Fact] = field(default_factory=list)
    told: list[Entry] = field(default_factory=list)
    """The rest of the earlier plan."""
    was_planned: bool = False
    is_reported: bool = False
    """The facts are from a progress file, so they have no numbers of occurrence yet."""


def courses_of(problem: Problem, assumptions: list[Assumption]) -> dict[CaseKey, Course]:
    if not problem.earlier and not problem.progress:
        return {}
    return _Collector(problem, assumptions).courses()


def facts_in(cases: Iterable[Case]) -> Iterator[tuple[Case, Fact, Activity]]:
    """Each activity is as it is carried out, with its option."""
    for case in cases:
        for fact in case.past.facts if case.past else ():
            yield case, fact, case.activities[fact.entry.activity].with_option(fact.entry.option)


def subject_of(problem: Problem, entry: Entry) -> str:
    """Such as `"Cut" in case A-17`."""
    process = next(each for each in problem.processes if each.id == entry.process)
    return f'"{process.activities[entry.activity].name}" in {problem.case_phrase(process, entry.instance)}'


class _Collector:
    def __init__(self, problem: Problem, assumptions: list[Assumption]) -> None:
        self._problem, self._assumptions = problem, assumptions
        self._processes = {process.id: process for process in problem.processes}
        self._resources = {resource.id: resource for resource in problem.resources}
        self._tailors = {process.id: Tailor(process, self._resources) for process in problem.processes}
        self._activities = cache(self._activities_of)
        self._absences = Absences(problem)
        self._courses: dict[CaseKey, Course] = defaultdict(Course)

    def _activities_of(self, process: str, instance: int) -> Mapping[str, Activity]:
        named = self._processes[process].named_case(instance)
        tailored = self._tailors[process].activities(named) if named else None
        return tailored or self._processes[process].activities

    def courses(self) -> dict[CaseKey, Course]:
        problem = self._problem
        for entry in sorted(problem.earlier, key=lambda entry: entry.start):
            process = self._processes.get(entry.process)
            if process is None or entry.activity not in process.activities or entry.instance < 1:
                continue
            course = self._courses[entry.process, entry.instance]
            course.was_planned = True
            has_started = entry.start < problem.now or (entry.actual and entry.start == problem.now)
            if problem.progress is None and has_started:
                self._add_planned(course, entry)
            else:
                course.told.append(entry)
        for key in self._planned_without_work():
            self._courses[key].was_planned = True
        reports = sorted(problem.progress or (), key=lambda report: report.start)
        staffing, batching = Staffing(problem, reports), batch_rules(problem)
        for _, together in groupby(reports, key=lambda report: report.start):
            found = [self._reported(report, staffing) for report in together]
            facts = finishing_together([fact for fact, _ in found], batching)
            for fact, (_, told) in zip(facts, found, strict=True):
                self._add_reported(fact, told)
        return dict(self._courses)

    def _planned_without_work(self) -> Iterator[CaseKey]:
        """A case may have taken a way past all activities. A plan that is judged is about all cases."""
        if self._problem.reviewing:
            for process in self._problem.processes:
                yield from ((process.id, instance) for instance in range(1, process.instances + 1))
        elif plan := self._problem.earlier_plan:
            yield from ((each.process, each.instance) for each in plan.cases if not each.cancelled)
            yield from ((each.process, each.instance) for each in plan.branches if not plan.cases)

    def _add_planned(self, course: Course, entry: Entry) -> None:
        activity = self._activities(entry.process, entry.instance)[entry.activity].with_option(entry.option)
        if activity.options:
            named = [(name,) for name in dict.fromkeys((*entry.resources, *entry.held, *entry.stock))]
            activity = likeliest_variant(activity, named, entry.worked, planned="")
            self._assume_option(entry, activity, NOWHERE)
        begun = entry if entry.option == activity.option else replace(entry, option=activity.option)
        fact = Fact(begun, teams_of(activity, entry.resources, entry.held), stocks_of(activity, entry.stock))
        if not self._add(course, fact, activity):
            course.told.append(entry)

    def _reported(self, report: Report, staffing: Staffing) -> tuple[Fact, Entry | None]:
        """With the entry of the earlier plan that it makes true, which is taken out of its course."""
        course = self._courses[report.process, report.instance]
        if told := _entry_for(report, course.told):
            course.told.remove(told)
        activity = self._activities(report.process, report.instance)[report.activity].with_option(
            report.option
        )
        planned = told.option if told else ""
        if activity.options:
            length = None if report.end is None else report.end - report.start
            activity = likeliest_variant(activity, report.resources, length, planned)
        working, blocked, has_guessed = staffing.crew(report, activity, told)
        teams = teams_of(activity, working, blocked)
        stocks = staffing.stocks(report, activity, told)
        end = self._end(report, activity, teams, working)
        changes = dict.fromkeys(stocks, 0)
        for name, change in zip(stocks, activity.stock_changes, strict=True):
            changes[name] += change.amount
        held = [name for need, team in zip(activity.needs, teams, strict=True) if need.until for name in team]
        entry = Entry(
            report.process,
            report.instance,
            activity.id,
            activity.name,
            occurrence=0,
            start=report.start,
            end=end,
            resources=tuple(working),
            stock=changes,
            held=dict.fromkeys(held, end),
            case=self._processes[report.process].case_name(report.instance),
            actual="running" if report.end is None or end > self._problem.now else "done",
            option=activity.option,
        )
        entry = self._absences.paused(entry) if activity.pausable else entry
        staffing.note(report, (*working, *blocked), end)
        if activity.option not in (report.option, planned, ""):
            self._assume_option(entry, activity, report.source)
        if has_guessed:
            self._assume(_GUESSED, entry, report.source, harmless=entry.actual == "done" and not held)
        named = {options[0] for options in report.resources if len(options) == 1}
        fact = Fact(
            entry,
            teams,
            stocks,
            report.source,
            has_estimated_end=report.end is None and report.remaining is None,
            guessed=frozenset({*working, *stocks} - named),
        )
        return fact, told

    def _add_reported(self, fact: Fact, told: Entry | None) -> None:
        entry = fact.entry
        course = self._courses[entry.process, entry.instance]
        activity = self._activities(entry.process, entry.instance)[entry.activity].with_option(entry.option)
        occurrence, is_numbered = 1 + len(course.facts), False
        # A plan that is judged says itself which occurrence the work is.
        if self._problem.reviewing and told and told.start == entry.start:
            occurrence, is_numbered = told.occurrence, True
        if self._add(course, replace(fact, entry=replace(entry, occurrence=occurrence)), activity):
            course.is_reported |= not is_numbered
        elif told:
            insort(course.told, told, key=lambda each: each.start)

    def _end(self, report: Report, activity: Activity, teams: Teams, working: list[str]) -> int:
        now = self._problem.now
        if report.end is not None:
            return report.end
        if report.remaining is not None:
            return now + report.remaining
        duration = duration_of(activity, teams)
        if activity.pausable:
            return max(now, self._absences.finish(working, report.start, duration))
        return max(now, report.start + duration)

    def _add(self, course: Course, fact: Fact, activity: Activity) -> bool:
        """False if the work has to be done again."""
        entry = fact.entry
        if broken := self._absences.broken_down(entry):
            self._assume(_INTERRUPTED if activity.pausable else _REDONE, entry, fact.source, broken)
            if not activity.pausable:
                return False
            if entry.end <= self._problem.now:
                # Work that has outlasted its duration needs at least a moment more.
                entry = replace(entry, end=self._problem.now + 1, stretches=())
            entry = self._absences.resumed(entry)
        qualified = {member for need in activity.needs for member in need.set.members}
        unqualified = [name for name in entry.resources if name in self._resources and name not in qualified]
        if activity.needs and unqualified:
            self._assume(_UNQUALIFIED, entry, fact.source, unqualified)
        if absent := self._absences.absent(entry):
            self._assume(_ABSENT, entry, fact.source, absent)
        course.facts.append(replace(fact, entry=entry))
        return True

    def _assume_option(self, entry: Entry, activity: Activity, source: Source) -> None:
        subject = f"{subject_of(self._problem, entry)} ({activity.option})"
        self._assumptions.append(Assumption(_OPTION, subject, source))

    def _assume(
        self, text: str, entry: Entry, source: Source, names: list[str] | None = None, harmless: bool = False
    ) -> None:
        subject = subject_of(self._problem, entry)
        if names:
            subject += f" ({listing(self._resources[name].name or name for name in names)})"
        self._assumptions.append(Assumption(text, subject, source, harmless))


def _entry_for(report: Report, told: list[Entry]) -> Entry | None:
    """The entry of the earlier plan that has just come true, or else the next one of that activity."""
    own = [entry for entry in told if entry.activity == report.activity]
    named = {name for options in report.resources for name in options}
    on_time = [entry for entry in own if entry.start == report.start]
    on_time.sort(key=lambda entry: (named.isdisjoint(entry.resources), entry.end != report.end))
    return next(iter(on_time or own), None)


def cut_short(course: Course, activities: Mapping[str, Activity], now: int) -> Course:
    """Running work ends no later than its duration says, which a timer may have shortened in this case."""
    facts = []
    for fact in course.facts:
        entry = fact.entry
        left = duration_of(activities[entry.activity].with_option(entry.option), fact.teams)
        if not fact.has_estimated_end or entry.worked <= left:
            facts.append(fact)
            continue
        stretches = []
        for start, end in entry.working:
            if left > 0 or start < now:
                stretches.append((start, min(end, max(now, start + left))))
            left -= end - start
        end = stretches[-1][1] if stretches else entry.start
        entry = replace(entry, end=end, stretches=tuple(stretches) if len(stretches) > 1 else ())
        facts.append(replace(fact, entry=entry))
    return replace(course, facts=facts)
