"""The parameters of the scenario that is planned, completed from the other scenarios."""

from collections.abc import Iterator
from dataclasses import dataclass

from bpmsched.importers.consumed import ConsumedXml, unused
from bpmsched.importers.simulation.diagram import Diagram
from bpmsched.importers.xml import Element, attribute, child, children, local_name, source_of
from bpmsched.model.messages import Assumption, Source

TOOL = "BPSim"
SCENARIO = ""
"""The owner of the parameters that are about no element."""

_TELLING = {"Probability", "ProcessingTime", "Selection", "Quantity", "UnitCost"}
_SEVERAL = "Of several simulation scenarios, the fullest is used, and the others fill its gaps"
# These describe a scenario, or steer the runs and the output of a simulation.
_IDLE_ATTRIBUTES = """id name description author vendor version created modified inherits result replication
    seed baseTimeUnit baseCurrencyUnit baseResultFrequency baseResultFrequencyCumul traceOutput traceFormat"""


@dataclass
class Parameter:
    name: str
    owner: str
    """The label of its element."""
    values: list[Element]
    """At least one. Results of a simulation are left out."""
    unit: str
    """The base time unit of its scenario."""
    source: Source

    def __str__(self) -> str:
        return f"{self.name} of {self.owner}" if self.owner else self.name


class Parameters:
    """A reader takes each parameter that it uses. `report` names those that are left, the unread parts of
    those that were taken, and whatever in a scenario is no parameter."""

    def __init__(
        self, scenarios: list[Element], diagram: Diagram, file: str, assumptions: list[Assumption]
    ) -> None:
        self.consumed = ConsumedXml()
        self._diagram, self._file, self._assumptions = diagram, file, assumptions
        self._by_id = {attribute(each, "id"): each for each in scenarios}
        self._scenarios = [each for each in scenarios if not attribute(each, "result")] or scenarios
        stated = {scenario: self._stated(scenario) for scenario in scenarios}

        def fullness(scenario: Element) -> int:
            lineage = self._lineage(scenario)
            names = {name for each in lineage for own in stated[each].values() for name in own}
            return len(names & _TELLING) + any(child(each, "Calendar") is not None for each in lineage)

        chosen = max(self._scenarios, key=fullness)
        if len(self._scenarios) > 1:
            assumptions.append(Assumption(_SEVERAL, attribute(chosen, "name") or attribute(chosen, "id")))
        self._left: dict[str, dict[str, Parameter]] = {}
        self._taken: list[Parameter] = []
        self.calendars: dict[str, Element] = {}
        for scenario in dict.fromkeys([*self._lineage(chosen), *self._scenarios]):
            for key, own in stated[scenario].items():
                self._left[key] = own | self._left.get(key, {})
            self.calendars = {
                attribute(each, "id"): each for each in children(scenario, "Calendar")
            } | self.calendars

    def _lineage(self, scenario: Element) -> list[Element]:
        lineage = [scenario]
        while attribute(lineage[-1], "inherits"):
            parent = self._by_id.get(attribute(lineage[-1], "inherits"))
            if parent is None or parent in lineage:
                break
            lineage.append(parent)
        return lineage

    def _stated(self, scenario: Element) -> dict[str, dict[str, Parameter]]:
        """By the id of the element, and then by name."""
        units = (
            attribute(child(each, "ScenarioParameters"), "baseTimeUnit") for each in self._lineage(scenario)
        )
        unit = next(filter(None, units), "min")
        stated: dict[str, dict[str, Parameter]] = {}
        for key, element in self._parameters_in(scenario):
            values = [
                value
                for value in children(element)
                if local_name(value) != "ResultRequest" and not attribute(value, "result")
            ]
            if values or local_name(element) == "VendorExtension":
                # The schema spells it one way, and the specification the other.
                name = local_name(element).replace("SetupTime", "SetUpTime")
                new = Parameter(name, self._diagram.label(key), [], unit, source_of(element, self._file))
                stated.setdefault(key, {}).setdefault(name, new).values += values or [element]
            self.consumed.ignore(element)
        return stated

    def _parameters_in(self, scenario: Element) -> Iterator[tuple[str, Element]]:
        self.consumed.ignore(*children(scenario, "Calendar"))
        self.consumed.ignore_attributes(scenario, *_IDLE_ATTRIBUTES.split())
        for entry in children(scenario, "ScenarioParameters", "ElementParameters"):
            key = self._diagram.id(self.consumed.attribute(entry, "elementRef"))
            self.consumed.ignore_attributes(entry, *_IDLE_ATTRIBUTES.split())
            for inner in children(entry):
                is_group = local_name(inner).endswith("Parameters")
                yield from ((key, each) for each in (children(inner) if is_group else [inner]))

    @property
    def keys(self) -> list[str]:
        return [key for key in self._left if key != SCENARIO]

    def peek(self, key: str, name: str) -> Parameter | None:
        return self._left.get(key, {}).get(name)

    def take(self, key: str, name: str) -> Parameter | None:
        """Its values must then be read through `consumed`, or else they are reported."""
        if parameter := self._left.get(key, {}).pop(name, None):
            self._taken.append(parameter)
        return parameter

    def report(self) -> list[Assumption]:
        found = []
        for parameter in (each for own in self._left.values() for each in own.values()):
            if parameter.name != "Warmup" and not _is_nothing(parameter):
                found.append(unused(TOOL, parameter.name, parameter.owner, parameter.source))
        for parameter in self._taken:
            for value in parameter.values:
                found += [
                    unused(
                        TOOL, f"{name} in {parameter.name}", parameter.owner, source_of(element, self._file)
                    )
                    for element, name in self.consumed.rest(value)
                ]
        for scenario in self._scenarios:
            found += self.consumed.report(scenario, TOOL, self._file, self._owner)
        return found

    def _owner(self, element: Element) -> str:
        entry = next(element.iterancestors("{*}ElementParameters"), element)
        return self._diagram.label(self._diagram.id(attribute(entry, "elementRef")))


def _is_nothing(parameter: Parameter) -> bool:
    """Whether it is a time or a cost of 0, which editors write for every element."""
    numbers = [str(text) for value in parameter.values for name, text in value.items() if name != "timeUnit"]
    is_zero = bool(numbers) and not any(text.strip("PTDHMS0.") for text in numbers)
    return is_zero and parameter.name.endswith(("Time", "Cost"))
