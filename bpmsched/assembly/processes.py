"""Builds one process from its draft and the settings that name it."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from bpmsched.assembly.activities import ActivityMaker
from bpmsched.assembly.attributes import CaseAttributes, passes, place_of
from bpmsched.assembly.cases import CaseList
from bpmsched.assembly.options import unreplaced
from bpmsched.assembly.report import Report
from bpmsched.assembly.rules import Finder, by_field, resolve_rule
from bpmsched.assembly.sizes import fitted_to_cases
from bpmsched.assembly.staff import Staff
from bpmsched.assembly.timers import calendar_timer, timer_wait
from bpmsched.assembly.units import Units
from bpmsched.assembly.waits import CaseNetsWithWaits, event_of, timer_before, with_waits
from bpmsched.importers import draft
from bpmsched.importers.choices import BranchNames, with_branches, with_goal
from bpmsched.importers.times import split_label
from bpmsched.model.calendars import Calendar
from bpmsched.model.declaring import Kind
from bpmsched.model.distributions import constant, exponential
from bpmsched.model.messages import InputError, Source
from bpmsched.model.named_cases import NamedCase
from bpmsched.model.names import Directory
from bpmsched.model.options import Options
from bpmsched.model.problem import ArrivalRate, Process
from bpmsched.model.rules import Take
from bpmsched.model.timers import CalendarTimer


class ProcessBuilder:
    def __init__(self, model: draft.ProcessDraft, staff: Staff, units: Units, report: Report) -> None:
        self.model = model
        self.name = model.name or model.id
        self.directory: Directory[str] = Directory("activity", f' in process "{self.name}"')
        self.settings: list[draft.ProcessSettings] = []
        self._staff, self._units, self._report = staff, units, report
        self._activities: dict[str, draft.ActivitySettings] = {}
        self.net = with_branches(model)
        self.branches = BranchNames(self.net, self.name)
        self._choices = {branch.id: branch.choice for branch in self.net.branches}
        self._probabilities: dict[str, Fraction] = {}
        self._head_counts: dict[str, int] = {}
        self._arrivals: draft.ArrivalsDraft | None = None
        self._added_timers: set[str] = set()
        for activity in model.activities:
            self.directory.add(activity.id, activity.id, split_label(activity.label)[0], activity.label)
            self._activities[activity.id] = draft.ActivitySettings(activity.id)

    def add_simulation(self, layer: draft.Settings) -> set[str]:
        """Takes the data that is about this process, and gives the ids that it knew."""
        events = {event: t for t in self.net.transitions if (event := event_of(t))}
        known = {key.partition("@")[0] for key in (*self._activities, *self.model.timers, *events)}
        elements = {element.ref: element for element in layer.elements}
        own = [
            replace(elements[base], ref=key)
            for key in self._activities
            if (base := key.partition("@")[0]) in elements
        ]
        self.add_layer([draft.ProcessSettings(self.model.id, activities=own)])
        for key, timer in self.model.timers.items():
            if key in elements and elements[key].duration:
                self.model.timers[key] = draft.TimerDraft(timer.name, elements[key].duration, timer.source)
        for key in (key for key in events if key in elements and key not in self.model.timers):
            self._add_timer(
                key, events[key].label.partition('"')[2][:-1], elements[key].duration, elements[key]
            )
        for task in own:
            label = layer.labels.get(task.ref.partition("@")[0], task.ref)
            self._add_timer(timer_before(task.ref), f"the wait before {label}", task.wait, task)
        self._probabilities.update(layer.probabilities)
        self._head_counts.update(layer.head_counts)
        if arrivals := [each for each in layer.arrivals if self.is_started_by(each)]:
            self._arrivals = arrivals[0]
            for other in arrivals[1:]:
                text = "Several start events of one case have arrivals, so only those of the first count"
                self._report.assume(text, other.label, other.source)
        return known

    def is_started_by(self, arrivals: draft.ArrivalsDraft) -> bool:
        return arrivals.process in (None, self.model.id, *self.model.aliases)

    def _add_timer(
        self, key: str, name: str, length: draft.Span | None, data: draft.ActivitySettings
    ) -> None:
        if length and length.amount:
            self.model.timers[key] = draft.TimerDraft(name, length, data.source)
            self._added_timers.add(key)

    def add_layer(self, entries: list[draft.ProcessSettings]) -> None:
        """Entries of one layer add up. Their needs replace those of earlier layers."""
        self.settings += entries
        layer: dict[str, list[draft.ActivitySettings]] = {}
        self._report.each(
            (activity for entry in entries for activity in entry.activities),
            lambda activity: layer.setdefault(self.directory.find(activity.ref, activity.source), []).append(
                activity
            ),
        )
        for key, activities in layer.items():
            merged = self._activities[key]
            if any(activity.options for activity in activities):
                merged.options = []
                merged.needs = [need for need in merged.needs if not need.option]
                merged.stock_changes = [change for change in merged.stock_changes if not change.option]
            merged.options += [option for activity in activities for option in activity.options]
            stated = [need for activity in activities for need in activity.needs]
            merged.needs = unreplaced(merged.needs, stated, merged.options)
            if any(activity.duration for activity in activities):
                merged.overrides, merged.varies = [], None
            if len({activity.duration for activity in activities} - {None}) > 1:
                self._report.assume(
                    "An activity is given several durations, so the last counts",
                    activities[-1].ref,
                    activities[-1].source,
                )
            for activity in [each for each in activities if each.varies][1:]:
                text = "An activity is given several ways to vary, so the last counts"
                self._report.assume(text, activity.ref, activity.source)
            for activity in activities:
                merged.duration = activity.duration or merged.duration
                merged.varies = activity.varies or merged.varies
                merged.aggregate = activity.aggregate or merged.aggregate
                merged.source = activity.source if activity.duration else merged.source
                merged.pausable = merged.pausable if activity.pausable is None else activity.pausable
                merged.cost = merged.cost if activity.cost is None else activity.cost
                merged.needs += activity.needs
                merged.stock_changes += activity.stock_changes
                merged.overrides += activity.overrides
                merged.bounds += activity.bounds
                merged.attributes |= activity.attributes

    def provide_roles(self) -> None:
        """Gives each activity without needs that of its role, and sees that somebody has the role."""
        for activity in self.model.activities:
            settings, count = self._activities[activity.id], self._head_counts.get(activity.id)
            needs, roles = settings.needs, activity.roles
            of_role = [draft.NeedDraft(role, source=activity.source, others=roles[1:]) for role in roles[:1]]
            if kept := unreplaced(of_role, needs, settings.options):
                needs[:0] = kept
                for role in activity.roles:
                    self._staff.provide(role, count or None, activity.source)
            if count is not None and count != self._head_count(needs):
                text = "A task's Quantity is not used, since it has no role or that has another head count"
                self._report.assume(text, activity.label or activity.id, activity.source)

    def _head_count(self, needs: list[draft.NeedDraft]) -> int | None:
        sets = self._report.each(needs[:1], lambda need: self._staff.find(need.set, need.source))
        return len(sets[0].members) if sets else None

    def build(
        self,
        options: Options,
        drafts: list[draft.CaseDraft] | None,
        attributes: CaseAttributes,
        calendars: Directory[Calendar],
    ) -> Process:
        """`drafts` are its named cases, or None if its cases are only numbered."""
        self._insert_waits()
        model, each = self.model, self._report.each
        cases = CaseList(model, self.settings, drafts, options.instances, self._units, self._report)
        named = cases.named(self.directory.find, self.branches)
        finders: dict[Kind, Finder] = {Kind.ACTIVITY: self.directory.find, Kind.BRANCH: self.branches.find}
        rules = each(
            (rule for entry in self.settings for rule in entry.rules),
            lambda rule: resolve_rule(rule, self._staff, self._units, finders),
        )
        activities = ActivityMaker(
            model, self._activities, self.directory, self._staff, self._units, self._report
        )
        built = activities.build(named, rules)
        rates = self._arrival_rates(calendars)
        releases = cases.releases(rates)
        stated: list[tuple[draft.BoundDraft, str | None]] = [
            *((bound, None) for entry in self.settings for bound in entry.bounds),
            *((bound, key) for key, activity in self._activities.items() for bound in activity.bounds),
        ]
        bounds = [bound for own in each(stated, lambda bound: cases.bounds(*bound)) for bound in own]
        transitions = tuple(
            replace(t, activity=None) if t.activity in activities.silent else t for t in self.net.transitions
        )
        timers = each(model.timers, self._timer)
        process = Process(
            model.id,
            self.name,
            with_goal(replace(self.net, transitions=transitions), options.goal),
            built,
            cases.count,
            (*bounds, *cases.deadlines()),
            model.source,
            timers={key: wait for key, wait, _ in timers},
            calendar_timers={key: timer for key, _, timer in timers if timer},
            timer_origins={key: (timer.name, timer.origin) for key, timer in model.timers.items()},
            timer_distributions={
                key: varying
                for key, timer in model.timers.items()
                if (varying := self._units.distribution(timer.length))
            },
            releases=releases,
            arrivals=rates,
            stated_releases=cases.stated_releases,
            takes=self._takes(cases, named, attributes, options),
            repeats=dict(
                each(
                    (repeat for entry in self.settings for repeat in entry.repeats),
                    lambda repeat: (self.branches.find(repeat[0], repeat[2]), repeat[1]),
                )
            ),
            probabilities=self._shares(),
            random_walk=any(entry.random_walk for entry in self.settings),
            dues=cases.dues(),
            named_cases=named,
            pools=model.aliases,
            reserved=self._reserved(),
            **by_field(rules),
        )
        for name, purposes in model.variables.items():
            for purpose in purposes:
                attributes.note_use(name, purpose)
        return fitted_to_cases(
            process, activities.may_pause, attributes, self._staff, self._units, self._report
        )

    def _insert_waits(self) -> None:
        if not self._added_timers:
            return
        self.net = with_waits(self.net, self._added_timers)
        if net_for := self.model.net_for:
            self.model.net_for = CaseNetsWithWaits(net_for, self._added_timers).net_for

    def _arrival_rates(self, calendars: Directory[Calendar]) -> tuple[ArrivalRate, ...]:
        """`every` in the resource file replaces the arrivals of a simulation."""
        latest = self.settings[::-1]
        every = next((entry.every for entry in latest if entry.every), None)
        kind = next((entry.arrivals for entry in latest if entry.arrivals), None)
        hours = next((entry for entry in latest if entry.calendar), None)
        if every:
            mean = self._units.exact(every, f"the arrivals of {self.name}", self.model.source)
            varying = exponential(mean) if kind == "exponential" else self._units.distribution(every)
            calendar = calendars.find(hours.calendar or "", hours.source.of("calendar")) if hours else None
            return (ArrivalRate(varying or constant(mean), calendar, is_working_time=bool(calendar)),)
        for entry in (entry for entry in latest if entry.arrivals or entry.calendar):
            key = "arrivals" if entry.arrivals else "calendar"
            fault = f'"{key}" needs the mean time between two cases. Give that in "every", such as "10 min".'
            raise InputError(entry.source.of(key).says(fault))
        arrivals = self._arrivals
        if arrivals is None:
            return ()
        rates = []
        for gap in sorted(arrivals.gaps, key=lambda gap: not gap.calendar):
            mean = self._units.exact(gap.length, f"the arrivals of {self.name}", arrivals.source)
            calendar = calendars.find(gap.calendar, arrivals.source) if gap.calendar else None
            rates.append(ArrivalRate(self._units.distribution(gap.length) or constant(mean), calendar))
        return tuple(rates)

    def _shares(self) -> dict[str, Fraction]:
        """What the resource file says of a choice replaces all that the model says of it."""
        stated = dict(
            self._report.each(
                (share for entry in self.settings for share in entry.probabilities),
                lambda share: (self.branches.find(share[0], share[2]), share[1]),
            )
        )
        restated = {self._choices[key] for key in stated}
        return {
            key: share for key, share in self._probabilities.items() if self._choices.get(key) not in restated
        } | stated

    def _timer(self, key: str) -> tuple[str, int, CalendarTimer | None]:
        timer, units, report = self.model.timers[key], self._units, self._report
        return key, timer_wait(timer, units, report), calendar_timer(timer, units, report)

    def _reserved(self) -> frozenset[str]:
        takes = (take for entry in self.settings for take in entry.takes if take.conditions)
        return frozenset(self._report.each(takes, lambda take: self.branches.find(take.branch, take.source)))

    def _takes(
        self, cases: CaseList, named: Sequence[NamedCase], attributes: CaseAttributes, options: Options
    ) -> tuple[Take, ...]:
        def flagged(name: str) -> Take:
            return Take(self.branches.find(name, Source("--take")), source=Source("--take"))

        def resolved(take: draft.TakeDraft) -> Sequence[Take]:
            branch = self.branches.find(take.branch, take.source)
            if not cases.has(take.instance, take.source):
                return []
            if not take.conditions:
                return [Take(branch, take.instance, take.source)]
            name = take.conditions[0].attribute
            attributes.require(
                name, f'whether "{take.branch}" is taken', take.source.of("attribute"), bool(named)
            )
            instances = cases.concerned(take.instance) if named else ()
            tested = self._report.each(
                instances, lambda each: (each, _meets(named[each - 1], take.conditions))
            )
            return [Take(branch, instance, take.source, name) for instance, meets in tested if meets]

        flags = self._report.each(filter(self.branches.knows, options.take), flagged)
        stated = self._report.each((take for entry in self.settings for take in entry.takes), resolved)
        overridden = {self._choices[take.branch] for take in flags}
        return *flags, *(
            take for own in stated for take in own if self._choices[take.branch] not in overridden
        )


def _meets(case: NamedCase, conditions: list[draft.Condition]) -> bool:
    return not case.cancelled and all(
        passes(
            each, case.attribute(each.attribute), f"case {case.name}", place_of(each.attribute, case.source)
        )
        for each in conditions
    )
