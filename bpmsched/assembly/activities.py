"""Builds the activities of one process from the model and their merged settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil

from bpmsched.assembly.options import check_options, parts_of
from bpmsched.assembly.pausing import PAUSES, fits_a_stretch
from bpmsched.assembly.report import Report
from bpmsched.assembly.staff import Staff
from bpmsched.assembly.units import Units
from bpmsched.assembly.variation import Variation
from bpmsched.importers import draft
from bpmsched.importers.times import THOUSANDS, may_be_thousands, split_label
from bpmsched.model.declaring import Rule
from bpmsched.model.distributions import Distribution
from bpmsched.model.messages import InputError, Source
from bpmsched.model.named_cases import NamedCase
from bpmsched.model.names import Directory, attribute_key, did_you_mean, fold
from bpmsched.model.problem import AUTOMATIC_ORIGIN, INTERVAL_ORIGIN, Activity, Option
from bpmsched.model.resources import ResourceSet
from bpmsched.model.rules import CASE_END, DurationOverride, Need, Per, StockChange
from bpmsched.model.values import parse_number

_INSTANT = "A service, script or rule task has no duration, so it is assumed to take no time"


class ActivityMaker:
    def __init__(
        self,
        model: draft.ProcessDraft,
        settings: Mapping[str, draft.ActivitySettings],
        directory: Directory[str],
        staff: Staff,
        units: Units,
        report: Report,
    ) -> None:
        self._model, self._settings, self._directory = model, settings, directory
        self._staff, self._units, self._report = staff, units, report
        self.silent: set[str] = set()
        self.may_pause = {key for key, each in settings.items() if each.pausable is None}
        """Those that pause where they fit no stretch of working time."""
        self._sized: set[str] = set()
        self._cases: Sequence[NamedCase] = ()
        self._rates: Sequence[Per] = ()

    def build(self, cases: Sequence[NamedCase], rules: Sequence[Rule]) -> dict[str, Activity]:
        self._cases = [case for case in cases if not case.cancelled]
        self._rates = [rule for rule in rules if isinstance(rule, Per)]
        timed = [set(case.durations) for case in self._cases]
        rated = {rule.activity for rule in self._rates}
        self._sized = set.intersection(*timed) | rated if timed else set()
        self.silent = self._silent(rated.union(*timed))
        models = (each for each in self._model.activities if each.id not in self.silent)
        return {activity.id: activity for activity in self._report.each(models, self._activity)}

    def _silent(self, named_elsewhere: set[str]) -> set[str]:
        awaited = (need.until for each in self._settings.values() for need in each.needs if need.until)
        used = named_elsewhere.union(key for name in awaited for key in self._directory.matches(name))
        silent = {
            activity.id
            for activity in self._model.activities
            if activity.silent_unless_used
            and not (activity.duration or activity.roles or activity.id in used)
            and self._settings[activity.id] == draft.ActivitySettings(activity.id)
        }
        return silent if len(silent) < len(self._model.activities) else set()

    def _activity(self, model: draft.ActivityDraft) -> Activity:
        settings, each = self._settings[model.id], self._report.each
        name, labelled = split_label(model.label)
        if labelled and may_be_thousands(model.label.removeprefix(name)):
            self._report.assume(THOUSANDS, model.label, model.source)
        name = name or model.id
        check_options(settings, name)
        needs = self._needs(settings, None)
        options = each(settings.options, lambda option: self._option(option, settings, name))
        possible = (*needs, *(need for option in options for need in option.needs))
        overrides = each(settings.overrides, lambda override: self._override(override, name, possible))
        # The needs of each way to do the activity that goes by the activity's own duration.
        untimed = [needs + each.needs for each in options if each.duration is None] if options else [needs]
        origin = "label" if labelled else "assumed"
        if settings.duration:
            origin = str(settings.source)
        elif model.duration:
            origin = INTERVAL_ORIGIN if model.may_take_longer else "model"
        variation = settings.varies and Variation(settings.varies, name, self._units, self._report)
        span, source = (
            settings.duration or model.duration,
            settings.source if settings.duration else model.source,
        )
        if labelled and not span:
            span = self._units.labelled(labelled, name, source)
        if settings.varies and variation and variation.middle and not span:
            span, source = variation.middle, settings.varies.source
            origin = str(source)
        if span:
            duration = self._units.length(span, name, source)
        elif not untimed:
            duration, origin = min(option.duration or 0 for option in options), "its options"
        elif all(_always_overridden(own, overrides) for own in untimed):
            duration, origin = max(override.duration for override in overrides), "its resources"
        elif model.id in self._sized:
            duration, origin = 0, "its cases"
        elif model.is_automatic and self._units.clock and not any(untimed):
            self._report.assume(_INSTANT, name, model.source)
            duration, origin = 0, AUTOMATIC_ORIGIN
        else:
            duration = self._units.default_duration(name, model.source)
        activity = Activity(
            model.id,
            name,
            duration,
            needs,
            self._stock_changes(settings, None),
            overrides,
            settings.aggregate or "max",
            model.source,
            origin,
            bool(settings.pausable),
            sum((self._cost_of_use(need, name) for need in needs), settings.cost or Fraction(0)),
            self._units.distribution(span),
            attributes=settings.attributes,
            options=options,
        )
        if variation:
            mean = self._units.exact(span, name, source) if span else Fraction(duration)
            distribution = variation.around(mean or self._usual_duration(activity))
            if distribution and not mean:
                # A simulation would take a mean of 2.5 for the exact value of a case's 3.
                distribution = distribution.scaled(ceil(distribution.mean) / distribution.mean)
            activity = self._varied(activity, settings, distribution)
        clock = self._units.clock
        if settings.pausable is None and clock and not fits_a_stretch(activity, self._staff.resources, clock):
            self._report.assume(PAUSES, name, model.source)
            return replace(activity, pausable=True)
        return activity

    def _usual_duration(self, activity: Activity) -> Fraction:
        """The mean over the cases, resources or options, for an activity that takes no time of its own."""
        rates = [rule for rule in self._rates if rule.activity == activity.id]
        lengths = [
            case.durations.get(activity.id, 0)
            + sum(rule.time * (parse_number(case.attribute(rule.attribute) or "") or 0) for rule in rates)
            for case in self._cases
        ]
        if not any(lengths):
            lengths = [*activity.paces.values(), *(each.duration for each in activity.variants)]
        return Fraction(sum(lengths), sum(length > 0 for length in lengths) or 1)

    def _varied(
        self, activity: Activity, settings: draft.ActivitySettings, distribution: Distribution | None
    ) -> Activity:
        """The durations of its resources and options get the same shape, around their own means."""

        def scaled(span: draft.Span | None, source: Source) -> Distribution | None:
            if distribution is None or span is None:
                return None
            return distribution.scaled(self._units.exact(span, activity.name, source) / distribution.mean)

        options = {each.id: each.duration for each in settings.options}
        return replace(
            activity,
            distribution=distribution,
            overrides=tuple(
                replace(each, distribution=scaled(stated.duration, each.source))
                for each, stated in zip(activity.overrides, settings.overrides, strict=False)
            ),
            options=tuple(
                replace(each, distribution=scaled(options[each.id], each.source)) for each in activity.options
            ),
        )

    def _option(self, option: draft.OptionDraft, settings: draft.ActivitySettings, name: str) -> Option:
        needs, span = self._needs(settings, option), option.duration
        return Option(
            option.id,
            self._units.length(span, f"{name} ({option.id})", option.source.of("duration")) if span else None,
            needs,
            self._stock_changes(settings, option),
            sum((self._cost_of_use(need, name) for need in needs), option.cost),
            option.source,
        )

    def _needs(self, settings: draft.ActivitySettings, option: draft.OptionDraft | None) -> tuple[Need, ...]:
        return self._report.each(
            (each for each in parts_of(option, settings.needs) if each.count), self._need
        )

    def _stock_changes(
        self, settings: draft.ActivitySettings, option: draft.OptionDraft | None
    ) -> tuple[StockChange, ...]:
        changes = (each for each in parts_of(option, settings.stock_changes) if each.amount)
        return self._report.each(changes, self._stock_change)

    def _cost_of_use(self, need: Need, name: str) -> Fraction:
        costs = {self._staff.costs_per_use.get(member, Fraction(0)) for member in need.set.members}
        if len(costs) > 1:
            text = "The resources that can do a task differ in their FixedCost, so the lowest counts"
            self._report.assume(text, name, need.source)
        return min(costs, default=Fraction(0)) * need.count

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
        if until and fold(until).replace(" ", "") == fold(CASE_END) and not self._directory.matches(until):
            until = CASE_END
        elif until is not None:
            until = self._directory.find(until, need.source.of("until"))
        sets = [self._only(name, need.source, stocks=False) for name in (need.set, *need.others)]
        members = tuple(dict.fromkeys(member for each in sets for member in each.members))
        either = ResourceSet(" or ".join(each.id for each in sets), members) if need.others else sets[0]
        if need.match:
            self._check_match(need.match, either, need.source.of("match"))
        return Need(either, need.count, until, need.works, need.source, need.match)

    def _check_match(self, attribute: str, members: ResourceSet, source: Source) -> None:
        names = {name for member in members.members for name in self._staff.resources[member].attributes}
        if attribute_key(attribute) not in map(attribute_key, names):
            hint = did_you_mean(attribute, sorted(names)) if names else "Give it to each of them."
            raise InputError(source.says(f'nobody in "{members.id}" has the attribute "{attribute}". {hint}'))

    def _stock_change(self, change: draft.StockChangeDraft) -> StockChange:
        return StockChange(self._only(change.set, change.source, stocks=True), change.amount, change.source)

    def _override(
        self, override: draft.OverrideDraft, name: str, needs: tuple[Need, ...]
    ) -> DurationOverride:
        members = (self._staff.member if override.personal else self._staff.find)(
            override.set, override.source
        )
        if members.members and not any(
            need.works and set(need.set.members).intersection(members.members) for need in needs
        ):
            text = "A duration names somebody whom the activity does not need, so it has no effect"
            self._report.assume(text, f"{members.id} for {name}", override.source)
        duration = self._units.length(override.duration, name, override.source)
        distribution = self._units.distribution(override.duration)
        return DurationOverride(members, duration, override.personal, override.source, distribution)


def _always_overridden(needs: tuple[Need, ...], overrides: tuple[DurationOverride, ...]) -> bool:
    covered = {member for override in overrides for member in override.set.members}
    counted = [need for need in needs if need.works and covered.intersection(need.set.members)]
    return bool(counted) and all(covered.issuperset(need.set.members) for need in counted)
