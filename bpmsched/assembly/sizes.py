"""Checks the durations and needs that differ from case to case, and lets those pause that must."""

from collections import defaultdict
from dataclasses import replace

from bpmsched.assembly.attributes import CaseAttributes, number_in, place_of
from bpmsched.assembly.pausing import PAUSES, fits_a_stretch
from bpmsched.assembly.report import Report
from bpmsched.assembly.staff import Staff
from bpmsched.assembly.units import Units
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import Assumption, InputError, Source
from bpmsched.model.named_cases import NamedCase
from bpmsched.model.problem import Activity, Process
from bpmsched.model.rules import Per
from bpmsched.model.tailoring import Tailor

_NO_QUANTITY = "A case lacks the quantity that a duration depends on, so it counts as 0"
_NO_MATCH = "Too few resources match a case, so it cannot carry out an activity"


def fitted_to_cases(
    process: Process,
    may_pause: set[str],
    attributes: CaseAttributes,
    staff: Staff,
    units: Units,
    report: Report,
) -> Process:
    rates = [rule for rule in process.rules if isinstance(rule, Per) and rule.activity in process.activities]
    uses: list[tuple[str, str, Source]] = [
        (
            rule.attribute,
            f'the duration of "{process.activities[rule.activity].name}"',
            rule.source.of("attribute"),
        )
        for rule in rates
    ]
    for activity in process.activities.values():
        purpose = f'who can do "{activity.name}"'
        needs = activity.possible_needs
        uses += [(need.match, purpose, need.source.of("match")) for need in needs if need.match]
    report.each(uses, lambda use: attributes.require(*use, has_cases=bool(process.named_cases)))
    tailor = Tailor(process, staff.resources)
    fits: dict[int, bool] = {}

    def must_pause(activity: Activity) -> bool:
        if activity.pausable or activity.id not in may_pause or units.clock is None:
            return False
        if id(activity) not in fits:
            fits[id(activity)] = fits_a_stretch(activity, staff.resources, units.clock)
        return not fits[id(activity)]

    def fitted(case: NamedCase) -> NamedCase:
        if case.cancelled:
            return case
        noted: dict[str, list[Assumption]] = defaultdict(list)
        for rule in rates:
            if case.attribute(rule.attribute) is None:
                noted[rule.activity].append(
                    Assumption(_NO_QUANTITY, f"{rule.attribute} of {case.name}", case.source)
                )
        report.each(dict.fromkeys(rule.attribute for rule in rates), lambda name: _check_quantity(case, name))
        pausing = set()
        for activity in tailor.changed(case).values():
            subject = f"{activity.name} in case {case.name}"
            if any(variant.duration > MOST_TIME for variant in activity.variants):
                fault = f"the time of {subject} is above the limit of {MOST_TIME:,} units. Use a larger unit."
                raise InputError(case.source.says(fault))
            if all(map(_lacks_a_match, activity.variants)):
                noted[activity.id].append(Assumption(_NO_MATCH, subject, case.source))
            if must_pause(activity):
                noted[activity.id].append(Assumption(PAUSES, subject, case.source))
                pausing.add(activity.id)
        return replace(case, pausing=case.pausing | pausing, assumptions=dict(noted)) if noted else case

    return replace(process, named_cases=report.each(process.named_cases, fitted))


def _lacks_a_match(activity: Activity) -> bool:
    return any(need.match and len(need.set.members) < need.count for need in activity.needs)


def _check_quantity(case: NamedCase, name: str) -> None:
    value, source = case.attribute(name), place_of(name, case.source)
    if value is not None and number_in(value, name, f"case {case.name}", source) < 0:
        raise InputError(
            source.says(f"{name} of case {case.name} is below 0, but adds time. Write 0 or more.")
        )
