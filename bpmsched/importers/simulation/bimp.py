"""BIMP, QBP and Apromore. All their times are seconds, whatever unit they display."""

from fractions import Fraction

from bpmsched.importers import draft
from bpmsched.importers.consumed import ConsumedXml, unused
from bpmsched.importers.dates import parse_date
from bpmsched.importers.simulation import NOBODY, ONE_CASE
from bpmsched.importers.simulation.diagram import Diagram
from bpmsched.importers.simulation.values import Values, number
from bpmsched.importers.xml import Element, attribute, child, children, source_of
from bpmsched.model import distributions
from bpmsched.model.distributions import Distribution
from bpmsched.model.messages import Assumption

_TOOL = "BIMP"
# These only name things, repeat a value as it was typed, or steer the statistics of a simulation.
_IDLE_ATTRIBUTES = """id name currency version rawMean rawArg1 rawArg2 rawExecutionProbability rawProbability
    costThreshold durationThreshold rawDurationThreshold"""
_IDLE_ELEMENTS = ("timeUnit", "durationThresholdTimeUnit", "statsOptions", "errors")


def read(root: Element, file: str, settings: draft.Settings) -> None:
    infos = list(root.iter("{*}processSimulationInfo"))
    if infos:
        _Reader(Diagram(root), file, settings).read(infos[0])
    for info in infos[1:]:
        settings.assumptions.append(
            unused(_TOOL, "second processSimulationInfo", source=source_of(info, file))
        )


class _Reader:
    def __init__(self, diagram: Diagram, file: str, settings: draft.Settings) -> None:
        self._diagram, self._file, self._settings = diagram, file, settings
        self._consumed, self._values = ConsumedXml(), Values(settings.assumptions)
        self._attribute = self._consumed.attribute
        self._timetables: dict[str, str] = {}
        """The id of each one's calendar, which is empty if it sets no limit."""
        self._default = ""
        self._roles: dict[str, str] = {}

    def read(self, info: Element) -> None:
        for timetable in children(child(info, "timetables"), "timetable"):
            self._timetable(timetable)
        for resource in children(child(info, "resources"), "resource"):
            self._resource(resource)
        for element in children(child(info, "elements"), "element"):
            self._element(element)
        for flow in children(child(info, "sequenceFlows"), "sequenceFlow"):
            self._flow(flow)
        self._cases(info)
        for part in (info, *children(info, "arrivalRateDistribution", "timetables", "resources", "elements")):
            self._pass_over_idle_fields(part)
        self._pass_over_idle_fields(child(info, "sequenceFlows"))
        self._settings.assumptions += self._consumed.report(info, _TOOL, self._file, self._owner)

    def _pass_over_idle_fields(self, element: Element | None) -> None:
        self._consumed.ignore_attributes(element, *_IDLE_ATTRIBUTES.split())
        self._consumed.ignore(*children(element, *_IDLE_ELEMENTS))
        for inner in children(element):
            if self._consumed.is_opened(inner):
                self._pass_over_idle_fields(inner)

    def _owner(self, element: Element) -> str:
        for each in (element, *element.iterancestors("{*}element", "{*}sequenceFlow", "{*}resource")):
            if label := self._diagram.label(attribute(each, "elementId")) or attribute(each, "name"):
                return label
        return ""

    def _assume(self, text: str, subject: str, element: Element) -> None:
        self._settings.assumptions.append(Assumption(text, subject, source_of(element, self._file)))

    def _amount(self, element: Element, name: str, owner: str) -> Fraction | None:
        text = self._attribute(element, name)
        return self._values.amount(text, f"{name} of {owner}", source_of(element, self._file))

    def _timetable(self, timetable: Element) -> None:
        key = self._attribute(timetable, "id")
        name = attribute(timetable, "name") or key
        shifts = []
        for rule in children(child(timetable, "rules"), "rule"):
            shifts += self._values.shifts(
                (self._attribute(rule, "fromWeekDay"), self._attribute(rule, "toWeekDay")),
                (self._attribute(rule, "fromTime"), self._attribute(rule, "toTime")),
                f"the timetable {name}",
                source_of(rule, self._file),
            )
        self._timetables[key] = key if shifts else ""
        if shifts:
            self._settings.calendars.append(
                draft.CalendarDraft(key, shifts, source=source_of(timetable, self._file))
            )
        else:
            self._assume("A timetable has no hours, so it sets no limit", name, timetable)
        if self._attribute(timetable, "default") in ("true", "1"):
            self._default = self._timetables[key]

    def _calendar(self, element: Element, owner: str) -> str:
        key = self._attribute(element, "timetableId")
        if key and key not in self._timetables:
            self._assume("A timetable is missing, so the default one is used", owner, element)
        return self._timetables.get(key, self._default)

    def _resource(self, resource: Element) -> None:
        key, source = self._attribute(resource, "id"), source_of(resource, self._file)
        name = attribute(resource, "name") or key
        if name in self._roles.values():
            name += f" ({key})"
        self._roles[key] = name
        count = self._values.head_count(self._attribute(resource, "totalAmount"), name, source)
        if count == 0:
            self._assume(NOBODY, name, resource)
        cost = self._amount(resource, "costPerHour", name) or Fraction(0)
        self._settings.resources.append(
            draft.ResourceDraft(
                name, name, count, [name], source=source, cost=cost, calendar=self._calendar(resource, name)
            )
        )

    def _element(self, element: Element) -> None:
        key, source = self._attribute(element, "elementId"), source_of(element, self._file)
        label = self._settings.labels[key] = self._diagram.label(key)
        if attribute(element, "simulateAsTask") == "false" or self._diagram.is_work(key):
            self._consumed.ignore_attributes(element, "simulateAsTask")
        if self._diagram.is_work(key):
            duration = self._length(child(element, "durationDistribution"), label)
            cost = self._amount(element, "fixedCost", label)
            self._settings.elements.append(
                draft.ActivitySettings(
                    key, duration, needs=self._needs(element, label), source=source, cost=cost
                )
            )
            return
        # The editor fills in the fields of a task for every element. BIMP gives resources to tasks alone.
        self._consumed.ignore(child(element, "resourceIds"))
        if not attribute(element, "fixedCost").strip("0."):
            self._consumed.ignore_attributes(element, "fixedCost")
        if self._diagram.can_wait(key):
            duration = self._length(child(element, "durationDistribution"), label)
            self._settings.elements.append(draft.ActivitySettings(key, duration, source=source))
        else:
            self._pass_over_no_time(child(element, "durationDistribution"))

    def _needs(self, element: Element, label: str) -> list[draft.NeedDraft]:
        keys = [
            self._consumed.text_of(each) for each in children(child(element, "resourceIds"), "resourceId")
        ]
        if any(key and key not in self._roles for key in keys):
            self._assume(
                "The resource of a task is not in the simulation data, so it is ignored", label, element
            )
        roles = dict.fromkeys(self._roles[key] for key in keys if key in self._roles)
        if len(roles) > 1:
            self._assume("BIMP lists several resources for a task, so it needs one of each", label, element)
        return [draft.NeedDraft(role, source=source_of(element, self._file)) for role in roles]

    def _flow(self, flow: Element) -> None:
        key = self._attribute(flow, "elementId")
        label = self._settings.labels[key] = self._diagram.label(key)
        if (share := self._amount(flow, "executionProbability", label)) is not None:
            self._settings.probabilities[key] = share
        self._pass_over_no_time(child(flow, "durationDistribution"))

    def _pass_over_no_time(self, distribution: Element | None) -> None:
        takes_no_time = attribute(distribution, "mean").strip("0.") in ("", "NaN")
        if attribute(distribution, "type") == "FIXED" and takes_no_time:
            self._consumed.ignore(distribution)

    def _cases(self, info: Element) -> None:
        start = self._attribute(info, "startDateTime")
        self._settings.start = parse_date(start)
        if start and not self._settings.start:
            self._values.unreadable("startDateTime", start, source_of(info, self._file))
        if (count := self._amount(info, "processInstances", "the simulation") or 0) > 1:
            self._assume(ONE_CASE, f"it has {count}", info)
        process = self._attribute(info, "processId")
        arrivals = child(info, "arrivalRateDistribution")
        # Simod keeps a timetable for arrivals. BIMP itself lets cases arrive in the default one.
        usual = next(
            (own for key, own in self._timetables.items() if "ARRIVAL_CALENDAR" in key), self._default
        )
        rates = [
            (each, self._calendar(each, "arrivals")) for each in children(child(arrivals, "byTimetable"))
        ]
        if rates:
            self._consumed.ignore_attributes(arrivals, "type", "mean", "arg1", "arg2")
        elif arrivals is not None:
            rates = [(arrivals, usual)]
        gaps = [
            draft.ArrivalGap(gap, calendar)
            for each, calendar in rates
            if (gap := self._length(each, "arrivals"))
        ]
        if gaps:
            owner = process if self._diagram.kind(process) == "process" else None
            self._settings.arrivals.append(
                draft.ArrivalsDraft(gaps, owner, source=source_of(info, self._file))
            )

    def _length(self, element: Element | None, subject: str) -> draft.Span | None:
        if element is None:
            return None
        is_unfilled = all(attribute(element, name) in ("", "NaN") for name in ("mean", "arg1", "arg2"))
        if is_unfilled and attribute(element, "type") != "HISTOGRAM":
            self._consumed.ignore_attributes(element, "type", "mean", "arg1", "arg2")
            return None
        return self._values.length(
            lambda: self._distribution(element), subject, source_of(element, self._file)
        )

    def _distribution(self, element: Element | None) -> Distribution:
        """The arguments that a type does not have keep stale values."""
        kind = self._attribute(element, "type").upper()
        mean, first, second = (
            self._attribute(element, name).replace("NaN", "") for name in ("mean", "arg1", "arg2")
        )
        bins = child(element, "histogramDataBins")
        if kind != "HISTOGRAM":
            self._consumed.ignore(bins)
        match kind:
            case "FIXED":
                return distributions.constant(number(mean))
            case "NORMAL":
                return distributions.normal(number(mean), number(first or "0"))
            case "EXPONENTIAL":
                return distributions.exponential(number(first or "0") or number(mean or "0"))
            case "UNIFORM":
                return distributions.uniform(*sorted((number(first or "0"), number(second))))
            case "TRIANGULAR":
                return distributions.triangular(number(first or "0"), number(mean or "0"), number(second))
            case "GAMMA":
                return distributions.gamma_with(number(mean), number(first or "0"))
            case "LOGNORMAL":
                return distributions.lognormal_with(number(mean), number(first or "0"))
            case "HISTOGRAM":
                return distributions.mixture(
                    (
                        number(self._attribute(each, "probability")),
                        self._distribution(child(each, "distribution")),
                    )
                    for each in children(bins, "histogramData")
                )
        raise ValueError(f'the type "{kind}" is unknown')
