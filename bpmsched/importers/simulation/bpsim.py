"""BPSim 1 and 2."""

import re
from copy import deepcopy
from fractions import Fraction

from bpmsched.importers import draft
from bpmsched.importers.dates import parse_date, parse_weekdays, shifts_of
from bpmsched.importers.simulation import MEAN, ONE_CASE, UNREADABLE
from bpmsched.importers.times import parse_span, span_in
from bpmsched.importers.xml import Element, attribute, child, children, local_name, source_of
from bpmsched.model.clock import SECONDS
from bpmsched.model.messages import Assumption
from bpmsched.model.values import parse_number

_AVERAGED = {"UniformDistribution": ("min", "max"), "TriangularDistribution": ("min", "mode", "max")}
_DATA = ("{*}Probability", "{*}ProcessingTime", "{*}Selection", "{*}Quantity", "{*}UnitCost", "{*}Calendar")
_SELECTION = re.compile(r"""getResource\(\s*['"]([^'"]+)['"]\s*(?:,\s*(\d{1,6}))?""")


def read(root: Element, file: str, settings: draft.Settings) -> None:
    scenarios = [scenario for data in root.iter("{*}BPSimData") for scenario in children(data, "Scenario")]
    by_id = {attribute(scenario, "id"): scenario for scenario in scenarios}
    complete = [_with_inherited(scenario, by_id) for scenario in scenarios]
    chosen = max(
        complete, key=lambda each: len({local_name(inner) for inner in each.iter(*_DATA)}), default=None
    )
    if len(scenarios) > 1:
        text = "Of several simulation scenarios, the fullest is used, and the others fill its gaps"
        settings.assumptions.append(Assumption(text, attribute(chosen, "name") or attribute(chosen, "id")))
    if chosen is not None:
        for other in scenarios:
            _fill_in(chosen, other, depth=3)
        _Scenario(root, chosen, file, settings).read()


def _with_inherited(scenario: Element, by_id: dict[str, Element]) -> Element:
    merged, seen = deepcopy(scenario), [scenario]
    while (parent := by_id.get(attribute(seen[-1], "inherits"))) is not None and parent not in seen:
        seen.append(parent)
        _fill_in(merged, parent, depth=3)
    return merged


def _fill_in(own: Element, inherited: Element, depth: int) -> None:
    """Adds the elements, groups and parameters that `own` does not state itself."""
    stated = {(local_name(each), each.get("elementRef") or each.get("id")): each for each in children(own)}
    for each in children(inherited):
        twin = stated.get((local_name(each), each.get("elementRef") or each.get("id")))
        if twin is None:
            own.append(deepcopy(each))
        elif depth > 1:
            twin.attrib.update({**dict(each.items()), **dict(twin.items())})
            _fill_in(twin, each, depth - 1)


class _Scenario:
    def __init__(self, root: Element, scenario: Element, file: str, settings: draft.Settings) -> None:
        self._scenario, self._file, self._settings = scenario, file, settings
        self._elements = {attribute(element, "id"): element for element in root.iter("{*}*")}
        self._unit = attribute(child(scenario, "ScenarioParameters"), "baseTimeUnit") or "min"
        self._quantities: dict[str, Fraction] = {}
        self._roles: dict[str, str] = {}

    def read(self) -> None:
        entries = list(children(self._scenario, "ElementParameters"))
        for entry in entries:
            counts = [
                parse_number(attribute(value, "value"))
                for value in children(child(entry, "ResourceParameters", "Quantity"))
            ]
            if any(counts):
                self._quantities[attribute(entry, "elementRef")] = max(filter(None, counts))
        for entry in entries:
            self._entry(entry, attribute(entry, "elementRef"))
        by_id = {attribute(entry, "elementRef"): entry for entry in entries}
        for key, name in self._roles.items():
            self._staff(name, by_id.get(key))
        start = _value(child(self._scenario, "ScenarioParameters", "Start"))
        self._settings.start = parse_date(attribute(start, "value"))

    def _staff(self, role: str, entry: Element | None) -> None:
        """A role has a head count for each calendar, or else one for all hours."""
        source = source_of(self._scenario if entry is None else entry, self._file)
        rate = self._price(entry, "UnitCost") * SECONDS["hour"] / self._unit_seconds()
        counts = {
            attribute(value, "validFor"): int(parse_number(attribute(value, "value")) or 0)
            for value in children(child(entry, "ResourceParameters", "Quantity"))
        }
        shifts = {key: count for key, count in counts.items() if count and self._add_calendar(key)}
        if shifts and counts.get(""):
            self._settings.assumptions.append(
                Assumption("A head count outside a role's calendars is not used", role, source)
            )
        for calendar, count in (shifts or {"": max(1, *counts.values(), 1)}).items():
            name = f"{role} ({calendar})" if len(shifts) > 1 else role
            self._settings.resources.append(
                draft.ResourceDraft(name, name, count, [role], {}, source, rate, calendar)
            )

    def _add_calendar(self, key: str) -> bool:
        """Reads an event of iCalendar that recurs daily or weekly."""
        text = (self._elements[key].text or "") if key and key in self._elements else ""
        times = [re.search(rf"{name}[^:\n]*:\s*\d{{8}}T(\d\d)(\d\d)", text) for name in ("DTSTART", "DTEND")]
        seconds = [int(found[1]) * 3600 + int(found[2]) * 60 for found in times if found]
        named = re.search(r"BYDAY=([A-Z,]+)", text)
        days = parse_weekdays(named[1] if named else "daily" * ("FREQ=DAILY" in text))
        if not days or len(seconds) != 2:
            self._settings.assumptions += [Assumption(UNREADABLE, f"the calendar {key}")] * bool(key)
            return False
        if all(calendar.id != key for calendar in self._settings.calendars):
            self._settings.calendars.append(
                draft.CalendarDraft(
                    key, shifts_of(days, *seconds), source=source_of(self._elements[key], self._file)
                )
            )
        return True

    def _price(self, entry: Element | None, name: str) -> Fraction:
        return parse_number(attribute(_value(child(entry, "CostParameters", name)), "value")) or Fraction(0)

    def _unit_seconds(self) -> Fraction:
        span = span_in(Fraction(1), self._unit) or draft.Span(Fraction(1), "minute")
        return span.amount * SECONDS[span.unit or "minute"]

    def _entry(self, entry: Element, key: str) -> None:
        settings, source = self._settings, source_of(entry, self._file)
        if child(entry, "ResourceParameters", "Availability") is not None:
            settings.assumptions.append(
                Assumption("An availability in simulation data is not used", key, source)
            )
        control = child(entry, "ControlParameters")
        if (share := parse_number(attribute(_value(child(control, "Probability")), "value"))) is not None:
            settings.probabilities[key] = share
        if (parse_number(count := attribute(_value(child(control, "TriggerCount")), "value")) or 0) > 1:
            settings.assumptions.append(Assumption(ONE_CASE, f"it has {count}"))
        duration = self._time(child(entry, "TimeParameters", "ProcessingTime"), key)
        trigger = self._time(child(control, "InterTriggerTimer"), key)
        if key in self._elements and local_name(self._elements[key]) == "startEvent":
            settings.interval = trigger or settings.interval
            return
        selection = attribute(_value(child(entry, "ResourceParameters", "Selection")), "value")
        picks = [(self._role(role), int(count or 1)) for role, count in _SELECTION.findall(selection)]
        needs = [draft.NeedDraft(role, count, source=source) for role, count in picks]
        if picks and re.search(r"orResource|\||\bor\b", selection):
            needs = [draft.NeedDraft(*picks[0], source=source, others=tuple(role for role, _ in picks[1:]))]
        elif selection and not picks:
            settings.assumptions.append(Assumption(UNREADABLE, selection, source))
        if duration or trigger or needs:
            units = (
                duration.amount * SECONDS[duration.unit or "minute"] / self._unit_seconds() if duration else 0
            )
            cost = self._price(entry, "FixedCost") + self._price(entry, "UnitCost") * units
            settings.elements.append(
                draft.ActivitySettings(
                    key, duration or trigger, needs=needs, source=source, cost=cost or None
                )
            )
        if key in self._quantities and local_name(self._elements.get(key, entry)).endswith("Task"):
            settings.head_counts[key] = int(self._quantities[key])

    def _role(self, key: str) -> str:
        by_name = (each for each in self._quantities if attribute(self._elements.get(each), "name") == key)
        key = key if key in self._quantities else next(by_name, key)
        name = attribute(self._elements.get(key), "name") or key
        self._roles[key] = name
        return name

    def _time(self, parameter: Element | None, key: str) -> draft.Span | None:
        if (value := _value(parameter)) is None:
            return None
        kind, subject = local_name(value), attribute(self._elements.get(key), "name") or key
        if (span := parse_span(attribute(value, "value"))) and span.unit:
            return span
        numbers = [
            parse_number(attribute(value, name))
            for name in _AVERAGED.get(kind, ("mean" if value.get("mean") else "value",))
        ]
        if any(number is None or number < 0 for number in numbers):
            self._settings.assumptions.append(Assumption(UNREADABLE, f"{kind} of {subject}"))
            return None
        if kind.endswith("Distribution"):
            self._settings.assumptions.append(Assumption(MEAN, subject))
        return span_in(
            sum(filter(None, numbers), Fraction(0)) / len(numbers), attribute(value, "timeUnit") or self._unit
        )


def _value(parameter: Element | None) -> Element | None:
    return next((value for value in children(parameter) if local_name(value) != "ResultRequest"), None)
