"""What a log says about a model's resources, as the settings of a resource file."""

import re
from collections import Counter, defaultdict
from datetime import datetime, timedelta
from fractions import Fraction
from statistics import median, median_low

from bpmsched.importers import draft
from bpmsched.mining.branches import probabilities
from bpmsched.mining.hours import ALWAYS, Hours, hours_of
from bpmsched.mining.work import Trace, Work
from bpmsched.model.clock import SECONDS
from bpmsched.model.messages import Assumption, InputError, Source, listing
from bpmsched.model.names import did_you_mean, fold
from bpmsched.model.problem import Activity, Problem, Process

_FEWEST_FOR_OWN_HOURS = 10
_FEWEST_FOR_OWN_PACE = 2
_ONLY_COMPLETIONS = (
    "The log has only completion times for some work, so it cannot tell durations from waiting, who is "
    "faster, or what overlaps. Where the model gives no duration, the time since the event before is taken, "
    "which may be far too long"
)


def learn(traces: list[Trace], problem: Problem, file: str, notes: list[Assumption]) -> draft.Settings:
    """`problem` is the bare model."""
    labels = _labels(traces, problem, file, notes)
    history = _History(
        traces, {name for own in labels.values() for name in own.values()}, Source(file), notes
    )
    for process in problem.processes:
        if labels[process.id]:
            history.add_process(process, labels[process.id])
    return history.settings


def _labels(
    traces: list[Trace], problem: Problem, file: str, notes: list[Assumption]
) -> dict[str, dict[str, str]]:
    """The log's name for each activity of each process: the same name, else the same id, else a like name."""
    spellings = {fold(work.activity): work.activity for trace in traces for work in trace}
    activities = [(process.id, each) for process in problem.processes for each in process.activities.values()]
    labels: dict[str, dict[str, str]] = {process.id: {} for process in problem.processes}
    for spell, attribute in ((fold, "name"), (fold, "id"), (_words, "name")):
        taken = {name for own in labels.values() for name in own.values()}
        free: dict[str, list[str]] = defaultdict(list)
        for name in spellings.values():
            free[spell(name)] += [name] * (name not in taken)
        for process, activity in activities:
            if len(names := free[spell(getattr(activity, attribute))]) == 1:
                labels[process].setdefault(activity.id, names[0])
    lonely = [activity.name for process, activity in activities if activity.id not in labels[process]]
    matched = {name for own in labels.values() for name in own.values()}
    if not matched:
        raise InputError(
            f"{file}: none of its activities is in the model. It has "
            f"{listing(spellings.values())}, and the model has "
            f"{listing(lonely) or 'none'}. Rename them, or leave the model out to discover one."
        )
    for name in spellings.values():
        if name not in matched:
            hint = did_you_mean(name, lonely)
            notes.append(
                Assumption(
                    f'"{name}" in the log matches no activity of the model, so it is not used'
                    + f" ({hint})" * hint.startswith("Did")
                )
            )
    notes += [
        Assumption(f'"{name}" in the model matches no activity of the log, so nothing is learnt about it')
        for name in lonely
    ]
    return labels


def _words(name: str) -> str:
    return re.sub(r"[\s_.]|(?<=\w)-(?=\w)", "", fold(name))


class _History:
    def __init__(
        self, traces: list[Trace], matched: set[str], source: Source, notes: list[Assumption]
    ) -> None:
        self._traces, self._source, self._notes = traces, source, notes
        self._by_activity: dict[str, list[Work]] = defaultdict(list)
        by_person: dict[str, list[Work]] = defaultdict(list)
        names: dict[str, str] = {}
        works = [work for trace in traces for work in trace]
        for work in works:
            work.team = tuple(names.setdefault(fold(name), name) for name in work.team)
            self._by_activity[work.activity].append(work)
            for person in work.team:
                by_person[person].append(work)
        last = max(work.end for work in works)
        self._hours = self._working_hours(by_person, last - traces[0][0].start >= timedelta(days=6))
        self._gaps = _gaps(traces)
        lengths = [(work.end - work.start).total_seconds() for work in works if work.end > work.start]
        self._unit = "second" if lengths and median(lengths) < SECONDS["minute"] else "minute"
        self._roles: dict[frozenset[str], str] = {}
        self._people = {
            person: draft.ResourceDraft(person, source=source)
            for person in sorted(by_person)
            if any(work.activity in matched for work in by_person[person])
        }
        self.settings = draft.Settings(list(self._people.values()), unit=self._unit, zone=self._zone(last))
        self._add_calendars()
        if not self._people:
            self._note("The log names no resources, so it cannot tell who does what, or working hours")

    def _note(self, text: str, subject: str = "") -> None:
        self._notes.append(Assumption(text, subject))

    def _working_hours(self, by_person: dict[str, list[Work]], whole_week: bool) -> dict[str, Hours]:
        everyone = [work for works in by_person.values() for work in works]
        if not any(work.end.hour or work.end.minute for work in everyone):
            self._notes += [
                Assumption("The log has no times of day, so it cannot tell working hours")
            ] * bool(everyone)
            return {}
        if not whole_week:
            self._note("The log covers less than a week, so Monday to Friday are taken as working days")
        common, rare = (
            hours_of(everyone, whole_week),
            [name for name, works in by_person.items() if len(works) < _FEWEST_FOR_OWN_HOURS],
        )
        self._notes += [
            Assumption("Some people are seen too seldom, so they get the hours of the whole staff", name)
            for name in rare
        ]
        return {
            name: common if len(works) < _FEWEST_FOR_OWN_HOURS else hours_of(works, whole_week)
            for name, works in by_person.items()
        }

    def _add_calendars(self) -> None:
        names: dict[Hours, str] = {}
        for person in self._people.values():
            if (hours := self._hours.get(person.id, ALWAYS)) != ALWAYS:
                person.calendar = names.setdefault(hours, f"hours-{len(names) + 1}")
        self.settings.calendars = [draft.CalendarDraft(name, hours.shifts) for hours, name in names.items()]

    def _zone(self, last: datetime) -> tuple[str, Source] | None:
        if not (offset := (last.utcoffset() or timedelta()) / timedelta(hours=1)):
            return None
        # The signs of these zones are the other way round.
        zone = f"Etc/GMT{-int(offset):+}" if offset.is_integer() and -12 <= offset <= 14 else "UTC"
        self._note(
            "A log has offsets but no time zone. Put your own into the file in place of this one", zone
        )
        return zone, self._source

    def add_process(self, process: Process, labels: dict[str, str]) -> None:
        names = set(labels.values())
        traces = [
            own for trace in self._traces if (own := [work for work in trace if work.activity in names])
        ]
        variants = Counter(tuple(work.activity for work in trace) for trace in traces)
        entry = draft.ProcessSettings(process.id, source=self._source)
        entry.activities = [
            self._activity(process.activities[key], self._by_activity[name]) for key, name in labels.items()
        ]
        entry.probabilities = [
            (*share, self._source) for share in probabilities(process, variants, labels, self._notes).items()
        ]
        if len(traces) > 1:
            arrivals = [trace[0].start for trace in traces]
            entry.every = self._span([(max(arrivals) - min(arrivals)) / (len(arrivals) - 1)])
            if process.instances == 1:
                self._note(
                    "One case is planned unless you ask for more instances. The log has",
                    f'{len(traces):,} of "{process.name}"',
                )
        self.settings.processes.append(entry)

    def _activity(self, activity: Activity, works: list[Work]) -> draft.ActivitySettings:
        entry = draft.ActivitySettings(activity.id, source=self._source)
        staffed = [work for work in works if work.team]
        # A team is listed need by need, so each place in it is a need of its own.
        sizes = [len(work.team) for work in staffed] or [0]
        if min(sizes) < max(sizes):
            self._note("The size of a team varies in the log, so the usual one is taken", activity.name)
        for place in range(median_low(sizes)):
            wishes = [*(need.set.id for need in activity.needs[:1]), staffed[0].role, activity.name]
            # The last place also takes those who came on top.
            last = None if place + 1 == median_low(sizes) else place + 1
            people = frozenset(name for work in staffed for name in work.team[place:last])
            entry.needs.append(draft.NeedDraft(self._role(people, wishes), source=self._source))
        if not (timed := [work for work in works if work.stretches]):
            self._note(_ONLY_COMPLETIONS, activity.name)
            gaps = [
                self._hours_of(work).worked(self._gaps[id(work)], work.end)
                for work in works
                if id(work) in self._gaps
            ]
            entry.duration = self._span(gaps) if gaps and activity.origin == "assumed" else None
            return entry
        lengths = [
            sum((self._hours_of(work).worked(*stretch) for stretch in work.stretches), timedelta())
            for work in timed
        ]
        entry.duration = self._span(lengths)
        entry.pausable = (
            any(length < work.end - work.start for work, length in zip(timed, lengths, strict=True)) or None
        )
        if entry.pausable:
            self._note(
                "Some work pauses, or lasts beyond its working hours, so only the time worked counts",
                activity.name,
            )
        own: dict[str, list[timedelta]] = defaultdict(list)
        for work, length in zip(timed, lengths, strict=True):
            own[work.team[0] if len(work.team) == 1 else ""].append(length)
        entry.overrides = [
            draft.OverrideDraft(person, span, True, self._source)
            for person, some in sorted(own.items())
            if person and len(some) >= _FEWEST_FOR_OWN_PACE and (span := self._span(some)) != entry.duration
        ]
        return entry

    def _hours_of(self, work: Work) -> Hours:
        return self._hours.get(work.team[0], ALWAYS) if work.team else ALWAYS

    def _role(self, people: frozenset[str], wishes: list[str]) -> str:
        """Activities that the same people do share a role, under the first name that is free."""
        if people not in self._roles:
            taken = {fold(name) for name in (*self._roles.values(), *self._people, "all", "")}
            self._roles[people] = next(
                name for name in (*wishes, f"{wishes[-1]} ({len(taken)})") if fold(name) not in taken
            )
            for person in people:
                self._people[person].roles.append(self._roles[people])
        return self._roles[people]

    def _span(self, lengths: list[timedelta]) -> draft.Span:
        """The median, in whole units. Only no time at all becomes 0."""
        units = median(length.total_seconds() for length in lengths) / SECONDS[self._unit]
        return draft.Span(Fraction(max(round(units), units > 0)), self._unit)


def _gaps(traces: list[Trace]) -> dict[int, datetime]:
    """By the id of a piece of work: the last completion before it, in its case or by its people."""
    since: dict[int, datetime] = {}
    last: dict[int | str, datetime] = {}
    for case, work in sorted(
        ((case, work) for case, trace in enumerate(traces) for work in trace), key=lambda pair: pair[1].end
    ):
        keys: list[int | str] = [case, *work.team]
        if case in last:
            since[id(work)] = max(last[key] for key in keys if key in last)
        last.update(dict.fromkeys(keys, work.end))
    return since
