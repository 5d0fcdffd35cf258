"""Builds one process from its draft and the settings that name it."""

from dataclasses import replace
from fractions import Fraction

from bpmsched.importers import draft
from bpmsched.importers.assembly.choices import BranchNames, with_branches, with_goal
from bpmsched.importers.assembly.pausing import fits_a_stretch
from bpmsched.importers.assembly.report import Report
from bpmsched.importers.assembly.staff import Staff
from bpmsched.importers.assembly.units import Units
from bpmsched.importers.times import THOUSANDS, may_be_thousands, split_label
from bpmsched.model.limits import MOST_CASES
from bpmsched.model.messages import InputError, Source
from bpmsched.model.names import Directory, fold
from bpmsched.model.options import Options
from bpmsched.model.problem import Activity, Process
from bpmsched.model.resources import ResourceSet
from bpmsched.model.rules import CASE_END, Bound, Due, DurationOverride, Need, StockChange, Take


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
        self._interval: draft.Span | None = None
        for activity in model.activities:
            self.directory.add(activity.id, activity.id, split_label(activity.label)[0], activity.label)
            self._activities[activity.id] = draft.ActivitySettings(activity.id)

    def add_simulation(self, layer: draft.Settings) -> set[str]:
        """Takes the data that is about this process, and gives the ids that it knew."""
        known = (
            {key.partition("@")[0] for key in (*self._activities, *self.model.timers)}
            if layer.elements
            else set()
        )
        elements = {element.ref: element for element in layer.elements}
        own = [
            replace(elements[base], ref=key)
            for key in self._activities
            if (base := key.partition("@")[0]) in elements
        ]
        self.add_layer([draft.ProcessSettings(self.model.id, activities=own)])
        self.model.timers.update(
            {
                key: elements[key].duration
                for key in self.model.timers
                if key in elements and elements[key].duration
            }
        )
        self._probabilities.update(layer.probabilities)
        self._head_counts.update(layer.head_counts)
        self._interval = layer.interval or self._interval
        return known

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
            if any(need.works for activity in activities for need in activity.needs):
                merged.needs = [need for need in merged.needs if not need.works]
            if any(activity.duration for activity in activities):
                merged.overrides = []
            if len({activity.duration for activity in activities} - {None}) > 1:
                self._report.assume(
                    "An activity is given several durations, so the last counts",
                    activities[-1].ref,
                    activities[-1].source,
                )
            for activity in activities:
                merged.duration = activity.duration or merged.duration
                merged.aggregate = activity.aggregate or merged.aggregate
                merged.source = activity.source if activity.duration else merged.source
                merged.pausable = merged.pausable if activity.pausable is None else activity.pausable
                merged.cost = merged.cost if activity.cost is None else activity.cost
                merged.needs += activity.needs
                merged.stock_changes += activity.stock_changes
                merged.overrides += activity.overrides
                merged.bounds += activity.bounds

    def provide_roles(self) -> None:
        """Gives each activity without needs that of its role, and sees that somebody has the role."""
        for activity in self.model.activities:
            needs = self._activities[activity.id].needs
            if activity.roles and not any(need.works for need in needs):
                needs.insert(
                    0, draft.NeedDraft(activity.roles[0], source=activity.source, others=activity.roles[1:])
                )
                for role in activity.roles:
                    self._staff.provide(role, self._head_counts.get(activity.id), activity.source)

    def build(self, options: Options) -> Process:
        model = self.model
        silent = self._silent()
        activities = self._report.each(
            (each for each in model.activities if each.id not in silent), self._activity
        )
        transitions = tuple(
            replace(t, activity=None) if t.activity in silent else t for t in self.net.transitions
        )
        instances = self._instances(options)
        bounds: list[tuple[draft.BoundDraft, str | None]] = [
            *((bound, None) for entry in self.settings for bound in entry.bounds),
            *((bound, key) for key, activity in self._activities.items() for bound in activity.bounds),
        ]
        return Process(
            model.id,
            self.name,
            with_goal(replace(self.net, transitions=transitions), options.goal),
            {activity.id: activity for activity in activities},
            instances,
            tuple(
                filter(None, self._report.each(bounds, lambda bound: self._bound(*bound, instances, options)))
            ),
            model.source,
            timers=dict(self._report.each(model.timers, self._timer)),
            releases=self._releases(instances),
            takes=self._takes(instances, options),
            repeats=dict(
                self._report.each(
                    (repeat for entry in self.settings for repeat in entry.repeats),
                    lambda repeat: (self.branches.find(repeat[0], repeat[2]), repeat[1]),
                )
            ),
            probabilities=self._shares(),
            dues=self._report.each(
                (due for entry in self.settings for due in entry.dues),
                lambda due: self._due(due, instances, options),
            ),
        )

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

    def _due(self, due: draft.DueDraft, instances: int, options: Options) -> Due:
        self._has_case(due.instance, due.source, instances, options)
        time = self._units.moment(
            due.time, f"the due date at {due.source}", due.source, closes=True, up=False
        )
        if time < 0:
            raise InputError(
                due.source.says("this due date lies before the start. Move it, or the start in <time>.")
            )
        return Due(time, due.weight, due.instance)

    def _timer(self, key: str) -> tuple[str, int]:
        if (span := self.model.timers[key]) is None:
            self._report.assume(
                "A timer gives no length of time, so it does not wait", key, self.model.source
            )
        return key, self._units.length(span, key, self.model.source) if span else 0

    def _releases(self, instances: int) -> dict[int, int]:
        spans = {instance: span for entry in self.settings for instance, span in entry.releases.items()}
        every = next((entry.every for entry in reversed(self.settings) if entry.every), None)
        if gap := every or (self._interval if self._units.unit else None):
            spans = {
                number + 1: replace(gap, amount=gap.amount * number) for number in range(1, instances)
            } | spans
        return {
            case: self._units.length(span, f"the arrivals of {self.name}", self.model.source)
            for case, span in spans.items()
        }

    def _takes(self, instances: int, options: Options) -> tuple[Take, ...]:
        def resolved(takes: list[Take]) -> tuple[Take, ...]:
            return self._report.each(
                takes, lambda take: replace(take, branch=self.branches.find(take.branch, take.source))
            )

        flags = resolved(
            [Take(name, source=Source("--take")) for name in options.take if self.branches.knows(name)]
        )
        stated = resolved([take for entry in self.settings for take in entry.takes])
        overridden = {self._choices[take.branch] for take in flags}
        kept = self._report.each(
            stated, lambda take: self._has_case(take.instance, take.source, instances, options) and take
        )
        return (
            *flags,
            *(
                take
                for take in kept
                if isinstance(take, Take) and self._choices[take.branch] not in overridden
            ),
        )

    def _instances(self, options: Options) -> int:
        stated = [(entry.instances, entry.source) for entry in self.settings if entry.instances is not None]
        count, source = (
            (options.instances, Source())
            if options.instances is not None
            else (stated or [(1, Source())])[-1]
        )
        if not 0 <= count <= MOST_CASES:
            raise InputError(
                source.says(
                    f"{count:,} cases are outside the limit of 0 to {MOST_CASES:,}. Plan fewer at a time."
                )
            )
        return count

    def _silent(self) -> set[str]:
        awaited = {need.until for activity in self._activities.values() for need in activity.needs}
        silent = {
            activity.id
            for activity in self.model.activities
            if activity.silent_unless_used
            and not (activity.duration or activity.roles or activity.id in awaited)
            and self._activities[activity.id] == draft.ActivitySettings(activity.id)
        }
        return silent if len(silent) < len(self.model.activities) else set()

    def _activity(self, model: draft.ActivityDraft) -> Activity:
        settings, each = self._activities[model.id], self._report.each
        name, labelled = split_label(model.label)
        if labelled and may_be_thousands(model.label.removeprefix(name)):
            self._report.assume(THOUSANDS, model.label, model.source)
        name = name or model.id
        needs = each((need for need in settings.needs if need.count), self._need)
        overrides = each(settings.overrides, lambda override: self._override(override, name, needs))
        origin = (
            str(settings.source)
            if settings.duration
            else "model"
            if model.duration
            else "label"
            if labelled
            else "assumed"
        )
        if span := settings.duration or model.duration or labelled:
            convert = self._units.length if settings.duration or model.duration else self._units.labelled
            duration = convert(span, name, settings.source if settings.duration else model.source)
        elif _always_overridden(needs, overrides):
            duration, origin = max(override.duration for override in overrides), "its resources"
        else:
            duration = self._units.default_duration(name, model.source)
        changes = each((change for change in settings.stock_changes if change.amount), self._stock_change)
        activity = Activity(
            model.id,
            name,
            duration,
            needs,
            changes,
            overrides,
            settings.aggregate or "max",
            model.source,
            origin,
            bool(settings.pausable),
            settings.cost or Fraction(0),
        )
        clock = self._units.clock
        if settings.pausable is None and clock and not fits_a_stretch(activity, self._staff.resources, clock):
            self._report.assume(
                "An activity fits into no stretch of working time, so it pauses", name, model.source
            )
            return replace(activity, pausable=True)
        return activity

    def _only(self, reference: str, source: Source, stocks: bool) -> ResourceSet:
        found = self._staff.find(reference, source)
        members = tuple(member for member in found.members if (member in self._staff.stocks) == stocks)
        if not members and (stocks or found.members):
            fix = "<needs> for resources" if stocks else "<takes> and <gives> for stocks"
            raise InputError(
                source.says(f'"{reference}" holds no {"stock" if stocks else "resource"}. Use {fix}.')
            )
        return found if len(members) == len(found.members) else ResourceSet(found.id, members)

    def _need(self, need: draft.NeedDraft) -> Need:
        until = need.until
        if until and fold(until).replace(" ", "") == fold(CASE_END) and not self.directory.matches(until):
            until = CASE_END
        elif until is not None:
            until = self.directory.find(until, need.source.of("until"))
        sets = [self._only(name, need.source, stocks=False) for name in (need.set, *need.others)]
        members = tuple(dict.fromkeys(member for each in sets for member in each.members))
        either = ResourceSet(" or ".join(each.id for each in sets), members) if need.others else sets[0]
        return Need(either, need.count, until, need.works, need.source)

    def _stock_change(self, change: draft.StockChangeDraft) -> StockChange:
        return StockChange(self._only(change.set, change.source, stocks=True), change.amount, change.source)

    def _override(
        self, override: draft.OverrideDraft, name: str, needs: tuple[Need, ...]
    ) -> DurationOverride:
        members = (self._staff.member if override.personal else self._staff.find)(
            override.set, override.source
        )
        if not any(need.works and set(need.set.members).intersection(members.members) for need in needs):
            text = "A duration names somebody whom the activity does not need, so it has no effect"
            self._report.assume(text, f"{members.id} for {name}", override.source)
        duration = self._units.length(override.duration, name, override.source)
        return DurationOverride(members, duration, override.personal, override.source)

    def _bound(
        self, bound: draft.BoundDraft, activity: str | None, instances: int, options: Options
    ) -> Bound | None:
        if not self._has_case(bound.instance, bound.source, instances, options):
            return None
        time = self._units.moment(
            bound.time,
            f"the bound at {bound.source}",
            bound.source,
            bound.kind == "latest",
            bound.kind != "latest",
        )
        return Bound(bound.edge, bound.kind, time, activity, bound.instance, bound.source)

    def _has_case(self, instance: int | None, source: Source, instances: int, options: Options) -> bool:
        if instance is None or instance <= instances:
            return True
        if options.instances is None:
            raise InputError(
                source.says(f'"{self.name}" has no case {instance}, only {instances}. Raise its instances.')
            )
        self._report.assume(
            "A rule is about a case that is not planned, so it has no effect", str(source), source
        )
        return False


def _always_overridden(needs: tuple[Need, ...], overrides: tuple[DurationOverride, ...]) -> bool:
    covered = {member for override in overrides for member in override.set.members}
    counted = [need for need in needs if need.works and covered.intersection(need.set.members)]
    return bool(counted) and all(covered.issuperset(need.set.members) for need in counted)
