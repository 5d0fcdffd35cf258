"""The activities of a named case, with its own durations and the resources that match it."""

from collections.abc import Mapping
from dataclasses import replace
from math import ceil

from bpmsched.model.named_cases import NamedCase
from bpmsched.model.problem import Activity, Option, Process
from bpmsched.model.resources import Resource, ResourceSet
from bpmsched.model.rules import Need, Per
from bpmsched.model.values import is_among, parse_number


class Tailor:
    """Cases that are alike get the same objects, which is how the solver knows that they are."""

    def __init__(self, process: Process, resources: Mapping[str, Resource]) -> None:
        self._process, self._resources = process, resources
        self._rates: dict[str, list[Per]] = {}
        for rule in process.rules:
            if isinstance(rule, Per):
                self._rates.setdefault(rule.activity, []).append(rule)
        self._matched = {
            key: [need.match for need in activity.possible_needs if need.match]
            for key, activity in process.activities.items()
            if any(need.match for need in activity.possible_needs)
        }
        self._extras: dict[tuple[str, tuple[str, ...]], int] = {}
        self._variants: dict[object, Activity] = {}
        self._equals: dict[tuple[Activity, bool], Activity] = {}
        self._mappings: dict[object, Mapping[str, Activity]] = {}
        self._sets: dict[tuple[ResourceSet, str, str], ResourceSet] = {}

    def activities(self, case: NamedCase) -> Mapping[str, Activity] | None:
        """None if they are those of its process."""
        usual = self._process.activities
        changed = self.changed(case)
        if not changed:
            return None
        key = frozenset(map(id, changed.values()))
        if key not in self._mappings:
            self._mappings[key] = {**usual, **changed}
        return self._mappings[key]

    def changed(self, case: NamedCase) -> dict[str, Activity]:
        """Those that differ from the usual ones."""
        usual, found = self._process.activities, {}
        for key in dict.fromkeys((*self._rates, *self._matched, *case.durations, *case.pausing)):
            if key not in usual:
                continue
            values = tuple(map(case.attribute, self._matched.get(key, ())))
            is_exact = case.is_exact and key in case.durations
            traits = (
                key,
                case.durations.get(key),
                is_exact,
                self._extra(key, case),
                key in case.pausing,
                values,
            )
            if traits not in self._variants:
                self._equals.setdefault((usual[key], False), usual[key])
                variant = self._variant(usual[key], case)
                if is_exact:
                    variant = replace(variant, distribution=None)
                self._variants[traits] = self._equals.setdefault((variant, is_exact), variant)
            if self._variants[traits] is not usual[key]:
                found[key] = self._variants[traits]
        return found

    def _extra(self, activity: str, case: NamedCase) -> int:
        rules = self._rates.get(activity, ())
        amounts = tuple(case.attribute(rule.attribute) or "" for rule in rules)
        if (activity, amounts) not in self._extras:
            times = (rule.time * (parse_number(text) or 0) for rule, text in zip(rules, amounts, strict=True))
            self._extras[activity, amounts] = ceil(sum(times))
        return self._extras[activity, amounts]

    def _variant(self, activity: Activity, case: NamedCase) -> Activity:
        duration, overrides, extra = activity.duration, activity.overrides, self._extra(activity.id, case)
        if activity.id in case.durations:
            duration, overrides = case.durations[activity.id], ()
        return replace(
            activity,
            duration=duration + extra,
            overrides=tuple(replace(each, duration=each.duration + extra) for each in overrides),
            needs=tuple(self._need(need, case) for need in activity.needs),
            pausable=activity.pausable or activity.id in case.pausing,
            options=tuple(self._option(each, activity, case) for each in activity.options),
        )

    def _option(self, option: Option, activity: Activity, case: NamedCase) -> Option:
        duration = None
        if option.duration is not None and activity.id not in case.durations:
            duration = option.duration + self._extra(activity.id, case)
        return replace(
            option, duration=duration, needs=tuple(self._need(need, case) for need in option.needs)
        )

    def _need(self, need: Need, case: NamedCase) -> Need:
        if need.match is None or (value := case.attribute(need.match)) is None:
            return need
        key = (need.set, need.match, value)
        if key not in self._sets:
            members = tuple(
                member
                for member in need.set.members
                if is_among(value, self._resources[member].attribute(need.match))
            )
            self._sets[key] = ResourceSet(f"{need.set.id} with {need.match} {value}", members)
        if self._sets[key].members == need.set.members:
            return need
        return replace(need, set=self._sets[key], narrowed_from=need.set)
