"""BPSim 1 and 2."""

import re
from fractions import Fraction

from bpmsched.importers import draft
from bpmsched.importers.simulation import MEAN, NOT_USED, ONE_CASE, UNREADABLE
from bpmsched.importers.times import parse_number, parse_span, span_in
from bpmsched.importers.xml import Element, attribute, child, children, local_name, source_of
from bpmsched.model.messages import Assumption

_AVERAGED = {"UniformDistribution": ("min", "max"), "TriangularDistribution": ("min", "mode", "max")}
_SELECTION = re.compile(r"""getResource\(\s*['"]([^'"]+)['"]\s*(?:,\s*(\d{1,6}))?""")


def read(root: Element, file: str, settings: draft.Settings) -> None:
    scenarios = [scenario for data in root.iter("{*}BPSimData") for scenario in children(data, "Scenario")]
    if len(scenarios) > 1:
        name = attribute(scenarios[0], "name") or attribute(scenarios[0], "id")
        settings.assumptions.append(Assumption("Of several simulation scenarios, the first is used", name))
    if scenarios:
        _Scenario(root, scenarios[0], file, settings).read()


class _Scenario:
    def __init__(self, root: Element, scenario: Element, file: str, settings: draft.Settings) -> None:
        self._scenario, self._file, self._settings = scenario, file, settings
        self._elements = {attribute(element, "id"): element for element in root.iter("{*}*")}
        self._unit = attribute(child(scenario, "ScenarioParameters"), "baseTimeUnit") or "min"
        self._quantities: dict[str, Fraction] = {}
        self._roles: dict[str, draft.ResourceDraft] = {}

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
        self._settings.resources += self._roles.values()
        if next(self._scenario.iter("{*}Calendar", "{*}UnitCost", "{*}FixedCost"), None) is not None:
            self._settings.assumptions.append(Assumption(NOT_USED, self._file))

    def _entry(self, entry: Element, key: str) -> None:
        settings, source = self._settings, source_of(entry, self._file)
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
        picks = [(self._role(role, entry), int(count or 1)) for role, count in _SELECTION.findall(selection)]
        needs = [draft.NeedDraft(role, count, source=source) for role, count in picks]
        if picks and re.search(r"orResource|\||\bor\b", selection):
            needs = [draft.NeedDraft(*picks[0], source=source, others=tuple(role for role, _ in picks[1:]))]
        elif selection and not picks:
            settings.assumptions.append(Assumption(UNREADABLE, selection, source))
        if duration or trigger or needs:
            settings.elements.append(
                draft.ActivitySettings(key, duration or trigger, needs=needs, source=source)
            )
        if key in self._quantities and local_name(self._elements.get(key, entry)).endswith("Task"):
            settings.head_counts[key] = int(self._quantities[key])

    def _role(self, key: str, entry: Element) -> str:
        by_name = (each for each in self._quantities if attribute(self._elements.get(each), "name") == key)
        key = key if key in self._quantities else next(by_name, key)
        name = attribute(self._elements.get(key), "name") or key
        count = int(self._quantities.get(key, 1))
        self._roles.setdefault(
            name, draft.ResourceDraft(name, name, count, [name], source=source_of(entry, self._file))
        )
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
