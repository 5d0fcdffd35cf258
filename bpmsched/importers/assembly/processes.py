"""Builds one process from its draft and the settings that name it."""

from dataclasses import replace

from bpmsched.importers import draft
from bpmsched.importers.assembly.report import Report
from bpmsched.importers.assembly.staff import Staff
from bpmsched.importers.assembly.units import Units
from bpmsched.importers.times import split_label
from bpmsched.model.limits import MOST_CASES
from bpmsched.model.messages import InputError, Source
from bpmsched.model.names import Directory
from bpmsched.model.problem import Activity, Options, Process
from bpmsched.model.resources import ResourceSet
from bpmsched.model.rules import CASE_END, Bound, DurationOverride, Need, StockChange


class ProcessBuilder:
    def __init__(self, model: draft.ProcessDraft, staff: Staff, units: Units, report: Report) -> None:
        self.model = model
        self.name = model.name or model.id
        self.directory: Directory[str] = Directory("activity", f' in process "{self.name}"')
        self.settings: list[draft.ProcessSettings] = []
        self._staff, self._units, self._report = staff, units, report
        self._activities: dict[str, draft.ActivitySettings] = {}
        for activity in model.activities:
            self.directory.add(activity.id, activity.id, split_label(activity.label)[0], activity.label)
            self._activities[activity.id] = draft.ActivitySettings(activity.id)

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
            for activity in activities:
                merged.duration = activity.duration or merged.duration
                merged.aggregate = activity.aggregate or merged.aggregate
                merged.source = activity.source if activity.duration else merged.source
                merged.needs += activity.needs
                merged.stock_changes += activity.stock_changes
                merged.overrides += activity.overrides
                merged.bounds += activity.bounds

    def provide_roles(self) -> None:
        """Gives each activity without needs that of its role, and sees that somebody has the role."""
        for activity in self.model.activities:
            needs = self._activities[activity.id].needs
            if activity.role and not any(need.works for need in needs):
                needs.insert(0, draft.NeedDraft(activity.role, source=activity.source))
                self._staff.provide(activity.role, activity.source)

    def build(self, options: Options) -> Process:
        model = self.model
        silent = self._silent()
        activities = self._report.each(
            (each for each in model.activities if each.id not in silent), self._activity
        )
        transitions = tuple(
            replace(t, activity=None) if t.activity in silent else t for t in model.net.transitions
        )
        instances = self._instances(options)
        bounds: list[tuple[draft.BoundDraft, str | None]] = [
            *((bound, None) for entry in self.settings for bound in entry.bounds),
            *((bound, key) for key, activity in self._activities.items() for bound in activity.bounds),
        ]
        return Process(
            model.id,
            self.name,
            replace(model.net, transitions=transitions),
            {activity.id: activity for activity in activities},
            instances,
            tuple(
                filter(None, self._report.each(bounds, lambda bound: self._bound(*bound, instances, options)))
            ),
            model.source,
            timers={key: self._units.length(span, key, model.source) for key, span in model.timers.items()},
            releases={
                instance: self._units.length(span, self.name, entry.source)
                for entry in self.settings
                for instance, span in entry.releases.items()
            },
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
            and not (activity.duration or activity.role or activity.id in awaited)
            and self._activities[activity.id] == draft.ActivitySettings(activity.id)
        }
        return silent if len(silent) < len(self.model.activities) else set()

    def _activity(self, model: draft.ActivityDraft) -> Activity:
        settings, each = self._activities[model.id], self._report.each
        name, labelled = split_label(model.label)
        name = name or model.id
        needs = each((need for need in settings.needs if need.count), self._need)
        overrides = each(settings.overrides, lambda override: self._override(override, name, needs))
        if span := settings.duration or model.duration or labelled:
            duration = self._units.length(span, name, settings.source if settings.duration else model.source)
        elif _always_overridden(needs, overrides):
            duration = max(override.duration for override in overrides)
        else:
            duration = self._units.default_duration(name, model.source)
        changes = each((change for change in settings.stock_changes if change.amount), self._stock_change)
        return Activity(
            model.id, name, duration, needs, changes, overrides, settings.aggregate or "max", model.source
        )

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
        if until is not None and (until != CASE_END or self.directory.matches(until)):
            until = self.directory.find(until, need.source)
        return Need(
            self._only(need.set, need.source, stocks=False), need.count, until, need.works, need.source
        )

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
        time = self._units.moment(bound.time, f"the bound at {bound.source}", bound.source)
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
