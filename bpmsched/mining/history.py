"""What a log says about a model's resources, as the settings of a resource file."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cached_property
from math import ceil
from statistics import fmean, median_low
from typing import Literal, NamedTuple

from bpmsched.importers import draft
from bpmsched.mining.arrivals import Arrivals, arrivals_of
from bpmsched.mining.branches import branching_of
from bpmsched.mining.branching import Branching
from bpmsched.mining.durations import Durations
from bpmsched.mining.hours import ALWAYS, Hours
from bpmsched.mining.labels import labels_of
from bpmsched.mining.people import People, Person, Share
from bpmsched.mining.waits import Wait, waits_of
from bpmsched.mining.work import Trace, Work, flow_time
from bpmsched.model.clock import SECONDS
from bpmsched.model.lags import Lag
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import Assumption, Source
from bpmsched.model.names import fold
from bpmsched.model.problem import Activity, Problem, Process
from bpmsched.model.working_time import Cap

_LEAST_MEAN_FOR_MINUTES = 300
_MANY_CASES = 2000
_LEAST_WHOLE_GAP = 50
_LEAST_VARIATION = 0.05
_FULL_TIME = 0.8
_ONLY_COMPLETIONS = (
    "The log has only completion times for some work, so it cannot tell durations from waiting, who is "
    "faster, or what overlaps. Where the model gives no duration, it is guessed from the time since the "
    "event before, which may be far too long"
)


@dataclass(frozen=True)
class Tuning:
    """How far the settings depart from what the log shows, so that a simulation comes close to it."""

    caps: float | None = 1
    """Their factor, or None for no caps."""
    caps_only_the_rare: bool = False
    guesses: float = 1
    """The factor of the durations that are only guessed."""
    counts_any_overlap: bool = False
    hours: Literal["own", "staff", "longer", "always"] = "own"
    has_fixed_arrivals: bool = False
    """A log does not show the queue before a case's first work, which random arrivals would add."""
    durations: float = 1
    waits: float = 1
    """The scale of `Wait.lag`."""


@dataclass
class ProcessHistory:
    process: Process
    labels: dict[str, str]
    """The name in the log of each activity that has one."""
    traces: list[Trace]
    arrivals: Arrivals | None
    waits: list[Wait]
    entry: draft.ProcessSettings
    """All that no tuning changes."""


class Figures(NamedTuple):
    """Means per case. Times are in seconds."""

    activities: float
    work: float | None
    """None if the log has only completions."""
    flow_time: float


class _Member(NamedTuple):
    person: Person
    resource: draft.ResourceDraft
    share: Share | None = None


class History:
    def __init__(
        self,
        traces: list[Trace],
        problem: Problem,
        file: str,
        notes: list[Assumption],
        known: Branching | None = None,
    ) -> None:
        """`problem` is the bare model. If that was discovered, its branching is `known`."""
        self._source, self._notes, self._known = Source(file), notes, known
        labels = labels_of(traces, problem, file, notes)
        works = [work for trace in traces for work in trace]
        self._by_activity: dict[str, list[Work]] = defaultdict(list)
        spellings: dict[str, str] = {}
        teams = dict.fromkeys(work.team for work in works)
        spelt = {team: tuple(spellings.setdefault(fold(name), name) for name in team) for team in teams}
        for work in works:
            work.team = spelt[work.team]
            self._by_activity[work.activity].append(work)
        self._people = People(works, notes)
        self.durations = Durations(traces, self._people)
        lengths = [length for length in self.durations.of_work.values() if length]
        last = max(work.end for work in works)
        is_quick = bool(lengths) and fmean(lengths) < _LEAST_MEAN_FOR_MINUTES
        # Times in seconds must stay below their limit, also with many more cases than a short log has.
        reach = (last - traces[0][0].start).total_seconds() * max(2, _MANY_CASES / len(traces))
        self.unit = "second" if is_quick and reach < MOST_TIME else "minute"
        self._zone = self._zone_at(last)
        self._roles: dict[frozenset[str], str] = {}
        self._modelled: set[str] = set()
        """The activities whose duration in the model beats a guess."""
        self._taken_names = {*spellings, "all", ""}
        self.processes = [
            self._process(process, labels[process.id], traces)
            for process in problem.processes
            if labels[process.id]
        ]
        matched = {name for own in labels.values() for name in own.values()}
        self._staff = [
            self._member(person, matched)
            for person in self._people.by_name.values()
            if any(work.activity in matched for work in person.works)
        ]

    @property
    def staff_size(self) -> int:
        return sum(member.resource.count or 1 for member in self._staff)

    def _note(self, text: str, subject: str = "") -> None:
        self._notes.append(Assumption(text, subject))

    def _zone_at(self, last: datetime) -> tuple[str, Source] | None:
        if not (offset := (last.utcoffset() or timedelta()) / timedelta(hours=1)):
            return None
        # The signs of these zones are the other way round.
        zone = f"Etc/GMT{-int(offset):+}" if offset.is_integer() and -12 <= offset <= 14 else "UTC"
        self._note(
            "A log has offsets but no time zone. Put your own into the file in place of this one", zone
        )
        return zone, self._source

    def _process(self, process: Process, labels: dict[str, str], traces: list[Trace]) -> ProcessHistory:
        names = set(labels.values())
        traces = [own for trace in traces if (own := [work for work in trace if work.activity in names])]
        variants = Counter(tuple(work.activity for work in trace) for trace in traces)
        entry = draft.ProcessSettings(process.id, source=self._source)
        entry.activities = [self._activity(process.activities[key], name) for key, name in labels.items()]
        (self._known or branching_of(process, variants, labels, self._notes)).write_into(entry, process)
        if len(traces) > 1 and process.instances == 1:
            self._note(
                "One case is planned unless you ask for more instances. The log has",
                f'{len(traces):,} of "{process.name}"',
            )
        waits = waits_of(traces, process.net, labels, self._people, self.durations)
        return ProcessHistory(process, labels, traces, arrivals_of(traces, self._people), waits, entry)

    def _activity(self, activity: Activity, name: str) -> draft.ActivitySettings:
        duration = self.durations.of_activity[name]
        entry = draft.ActivitySettings(activity.id, source=self._source, pausable=duration.pauses or None)
        staffed = [work for work in self._by_activity[name] if work.team]
        # A team is listed need by need, so each place in it is a need of its own.
        sizes = [len(work.team) for work in staffed] or [0]
        if min(sizes) < max(sizes):
            self._note("The size of a team varies in the log, so the usual one is taken", activity.name)
        size = median_low(sizes)
        for place in range(size):
            wishes = [*(need.set.id for need in activity.needs[:1]), staffed[0].role, activity.name]
            # The last place also takes those who came on top.
            last = None if place + 1 == size else place + 1
            people = frozenset(name for work in staffed for name in work.team[place:last])
            entry.needs.append(draft.NeedDraft(self._role(people, wishes), source=self._source))
        if duration.is_guessed:
            self._note(_ONLY_COMPLETIONS, activity.name)
            if activity.origin != "assumed":
                self._modelled.add(name)
        if duration.pauses:
            self._note(
                "Some work pauses, or lasts beyond its working hours, so only the time worked counts",
                activity.name,
            )
        return entry

    def _role(self, people: frozenset[str], wishes: list[str]) -> str:
        """Activities that the same people do share a role, under the first name that is free."""
        if people not in self._roles:
            taken = self._taken_names
            role = next(name for name in (*wishes, f"{wishes[-1]} ({len(taken)})") if fold(name) not in taken)
            self._roles[people] = role
            taken.add(fold(role))
        return self._roles[people]

    def _member(self, person: Person, matched: set[str]) -> _Member:
        count = self._people.units(person)
        if count > 1:
            self._note(
                "Some people work on several things at once, so each counts as several resources",
                f"{person.name} as {count}",
            )
        roles = [role for people, role in self._roles.items() if person.name in people]
        resource = draft.ResourceDraft(
            person.name, count=count if count > 1 else None, roles=roles, source=self._source
        )
        activities = matched.intersection(work.activity for work in person.works)
        # Guessed durations say little of how much somebody works. The model's may not fit under a cap.
        is_guessed = 2 * sum(not work.stretches for work in person.works) > len(person.works)
        if (is_guessed and not person.is_rare) or activities & self._modelled:
            return _Member(person, resource)
        lengths = self.durations.of_work
        # Work does not pause for a cap, so each piece that they may get has to fit under it.
        longest = max(lengths[id(work)] for work in person.works)
        for name in activities:
            duration = self.durations.of_activity[name]
            longest = max(longest, duration.paces.get(person.name, duration.mean))
        share = self._people.share(person, lengths)
        return _Member(person, resource, share._replace(seconds=max(share.seconds / count, longest, 1)))

    def settings(self, tuning: Tuning) -> draft.Settings:
        calendars: dict[Hours, str] = {}

        def calendar(hours: Hours) -> str:
            return "" if hours == ALWAYS else calendars.setdefault(hours, f"hours-{len(calendars) + 1}")

        settings = draft.Settings(unit=self.unit, zone=self._zone, rules=list(self._caps(tuning)))
        for person, resource, _ in self._staff:
            count = person.most_at_once if tuning.counts_any_overlap else resource.count or 1
            hours = self._hours(person, tuning)
            settings.resources.append(
                replace(resource, count=count if count > 1 else None, calendar=calendar(hours))
            )
        for own in self.processes:
            entry = replace(own.entry, rules=list(self._lags(own, tuning)))
            entry.activities = [self._timed(each, own, tuning) for each in own.entry.activities]
            if own.arrivals:
                gap = Fraction(own.arrivals.gap / SECONDS[self.unit])
                entry.every = draft.Span(round(gap, 0 if gap >= _LEAST_WHOLE_GAP else 4), self.unit)
                if own.arrivals.is_random and entry.every.amount and not tuning.has_fixed_arrivals:
                    entry.arrivals = "exponential"
                entry.calendar = calendar(own.arrivals.hours) or None
            settings.processes.append(entry)
        settings.calendars = [draft.CalendarDraft(name, hours.shifts) for hours, name in calendars.items()]
        return settings

    def _hours(self, person: Person, tuning: Tuning) -> Hours:
        wider = max(person.hours, self._people.common_hours, key=lambda hours: hours.weekly)
        longer = replace(wider, length=min(24, ceil(1.5 * wider.length)))
        return {"own": person.hours, "staff": wider, "longer": longer, "always": ALWAYS}[tuning.hours]

    def _caps(self, tuning: Tuning) -> Iterator[draft.Statement]:
        for person, _, share in self._staff:
            if not share or not tuning.caps or (tuning.caps_only_the_rare and not person.is_rare):
                continue
            if (seconds := share.seconds * tuning.caps) < _FULL_TIME * share.out_of:
                work = draft.Span(Fraction(ceil(seconds / SECONDS[self.unit])), self.unit)
                values = {"set": person.name, "work": work, "per": share.per}
                yield draft.Statement("cap", values, self._source, rule=Cap)

    def _lags(self, own: ProcessHistory, tuning: Tuning) -> Iterator[draft.Statement]:
        for wait in own.waits:
            if (seconds := wait.lag(tuning.waits)) > SECONDS[self.unit] / 2:
                values = {"from": wait.after, "to": wait.activity, "at-least": self.span(seconds)}
                yield draft.Statement("lag", values, self._source, rule=Lag)

    def _timed(
        self, entry: draft.ActivitySettings, own: ProcessHistory, tuning: Tuning
    ) -> draft.ActivitySettings:
        duration = self.durations.of_activity[own.labels[entry.ref]]
        if own.labels[entry.ref] in self._modelled:
            return replace(entry)
        mean = self.span(duration.mean * tuning.durations * (tuning.guesses if duration.is_guessed else 1))
        entry = replace(entry, duration=mean)
        entry.overrides = [
            draft.OverrideDraft(person, span, True, self._source)
            for person, pace in sorted(duration.paces.items())
            if (span := self.span(pace * tuning.durations)) != mean
        ]
        if duration.variation >= _LEAST_VARIATION and mean.amount:
            deviation = draft.Span(round(mean.amount * Fraction(duration.variation), 2), self.unit)
            entry.varies = draft.VariesDraft("lognormal", deviation, source=self._source)
        return entry

    @cached_property
    def figures(self) -> Figures:
        traces = [trace for own in self.processes for trace in own.traces]
        works = [work for trace in traces for work in trace]
        worked = sum(self.durations.of_work[id(work)] for work in works) / len(traces)
        is_timed = any(work.stretches for work in works)
        return Figures(len(works) / len(traces), worked if is_timed else None, fmean(map(flow_time, traces)))

    def span(self, seconds: float) -> draft.Span:
        """In whole units. Only no time at all becomes 0."""
        units = seconds / SECONDS[self.unit]
        return draft.Span(Fraction(max(round(units), units > 0)), self.unit)
