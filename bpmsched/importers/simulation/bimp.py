"""BIMP, QBP and Apromore. All their times are seconds, whatever unit they display."""

from fractions import Fraction

from bpmsched.importers import draft
from bpmsched.importers.dates import parse_date, simulated_shifts
from bpmsched.importers.simulation import ANY_HOUR, MEAN, ONE_CASE
from bpmsched.importers.xml import Element, attribute, child, children, source_of, text_of
from bpmsched.model.messages import Assumption
from bpmsched.model.values import parse_number


def read(root: Element, file: str, settings: draft.Settings) -> None:
    info = next(root.iter("{*}processSimulationInfo"), None)
    if info is None:
        return
    default = ""
    for timetable in children(child(info, "timetables"), "timetable"):
        fields = ("fromWeekDay", "toWeekDay", "fromTime", "toTime")
        shifts = [
            s
            for rule in children(child(timetable, "rules"))
            for s in simulated_shifts(*(attribute(rule, key) for key in fields))
        ]
        settings.calendars.append(
            draft.CalendarDraft(attribute(timetable, "id"), shifts, source=source_of(timetable, file))
        )
        default = attribute(timetable, "id") if timetable.get("default") == "true" else default
    known = {calendar.id for calendar in settings.calendars}
    settings.start = parse_date(attribute(info, "startDateTime"))
    names: dict[str, str] = {}
    for resource in children(child(info, "resources"), "resource"):
        name = attribute(resource, "name") or attribute(resource, "id")
        names[attribute(resource, "id")] = name = name + f" ({attribute(resource, 'id')})" * (
            name in names.values()
        )
        count = int(parse_number(attribute(resource, "totalAmount")) or 1)
        settings.resources.append(
            draft.ResourceDraft(
                name,
                name,
                count,
                [name],
                {},
                source_of(resource, file),
                parse_number(attribute(resource, "costPerHour")) or Fraction(0),
                attribute(resource, "timetableId")
                if attribute(resource, "timetableId") in known
                else default,
            )
        )
    for element in children(child(info, "elements"), "element"):
        source, key = source_of(element, file), attribute(element, "elementId")
        roles = (names.get(text_of(each)) for each in children(child(element, "resourceIds")))
        duration = _mean(child(element, "durationDistribution"), key, settings)
        needs = [draft.NeedDraft(role, source=source) for role in dict.fromkeys(filter(None, roles))]
        settings.elements.append(
            draft.ActivitySettings(
                key, duration, needs=needs, source=source, cost=parse_number(attribute(element, "fixedCost"))
            )
        )
    for flow in children(child(info, "sequenceFlows"), "sequenceFlow"):
        if (share := parse_number(attribute(flow, "executionProbability"))) is not None:
            settings.probabilities[attribute(flow, "elementId")] = share
    arrivals = child(info, "arrivalRateDistribution")
    if child(arrivals, "byTimetable") is not None:
        settings.assumptions.append(Assumption(ANY_HOUR))
    settings.interval = _mean(arrivals, "arrivals", settings) or _mean(
        child(arrivals, "byTimetable", "distribution"), "arrivals", settings
    )
    if (parse_number(attribute(info, "processInstances")) or 0) > 1:
        settings.assumptions.append(Assumption(ONE_CASE, f"it has {attribute(info, 'processInstances')}"))


def _mean(distribution: Element | None, subject: str, settings: draft.Settings) -> draft.Span | None:
    kind = attribute(distribution, "type").upper()
    mean, first, second = (parse_number(attribute(distribution, name)) for name in ("mean", "arg1", "arg2"))
    if kind == "EXPONENTIAL":
        mean = first or mean
    elif kind in ("UNIFORM", "TRIANGULAR") and first is not None and second is not None:
        mean = (first + second) / 2 if kind == "UNIFORM" else (first + second + (mean or Fraction(0))) / 3
    if mean is None or mean < 0:
        return None
    if kind != "FIXED":
        settings.assumptions.append(Assumption(MEAN, subject))
    return draft.Span(mean, "second")
