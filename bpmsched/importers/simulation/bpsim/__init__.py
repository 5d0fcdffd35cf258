"""BPSim 1 and 2."""

from fractions import Fraction

from bpmsched.importers import draft
from bpmsched.importers.dates import parse_date
from bpmsched.importers.simulation import ONE_CASE
from bpmsched.importers.simulation.bpsim.calendars import Calendars
from bpmsched.importers.simulation.bpsim.parameters import SCENARIO, Parameter, Parameters
from bpmsched.importers.simulation.bpsim.staff import Staff
from bpmsched.importers.simulation.bpsim.values import ParameterValues
from bpmsched.importers.simulation.diagram import Diagram
from bpmsched.importers.xml import Element, children
from bpmsched.model.messages import NOWHERE, Assumption

_WORK = ("SetUpTime", "ProcessingTime", "ValidationTime", "ReworkTime")
_LAG = ("TransferTime", "QueueTime", "WaitTime")


def read(root: Element, file: str, settings: draft.Settings) -> None:
    scenarios = [scenario for data in root.iter("{*}BPSimData") for scenario in children(data, "Scenario")]
    if scenarios:
        diagram = Diagram(root)
        _Reader(Parameters(scenarios, diagram, file, settings.assumptions), diagram, file, settings).read()


class _Reader:
    def __init__(self, parameters: Parameters, diagram: Diagram, file: str, settings: draft.Settings) -> None:
        self._parameters, self._diagram, self._settings = parameters, diagram, settings
        self._take = parameters.take
        self._values = ParameterValues(parameters, settings.assumptions)
        if start := self._take(SCENARIO, "Start"):
            text = self._values.text(self._values.usual(start))
            settings.start = parse_date(text)
            if not settings.start:
                self._values.unreadable("Start", text, start.source)
        self._calendars = Calendars(parameters.calendars, file, settings)

    def read(self) -> None:
        diagram, settings = self._diagram, self._settings
        needs = Staff(self._parameters, self._values, self._calendars, diagram, settings).read()
        for key in self._parameters.keys:
            settings.labels[key] = diagram.label(key)
            if (branch := diagram.branch(key)) is not None:
                share = self._values.number(self._take(key, "Probability"))
                if share is not None:
                    settings.probabilities[branch] = share
            if (process := diagram.started_process(key)) is not None:
                self._arrivals(key, process)
            elif diagram.is_work(key):
                self._task(key, needs.get(key, []))
            elif diagram.can_wait(key):
                self._event(key)
        settings.assumptions += self._parameters.report()

    def _parts(self, key: str, names: tuple[str, ...], total: str) -> list[Parameter]:
        """The total is a result of its parts, and counts only without them."""
        parts = [parameter for name in names if (parameter := self._take(key, name))]
        if not parts and (whole := self._take(key, total)):
            return [whole]
        return parts

    def _task(self, key: str, needs: list[draft.NeedDraft]) -> None:
        values = self._values
        work = self._parts(key, _WORK, "Duration")
        lag = self._parts(key, _LAG, "LagTime")
        task = draft.ActivitySettings(key, values.total(work), needs=needs, wait=values.total(lag))
        task.source = next((each.source for each in (*work, *lag)), needs[0].source if needs else NOWHERE)
        cost = values.number(self._take(key, "FixedCost")) or Fraction(0)
        if task.duration:
            cost += values.per_second(self._take(key, "UnitCost")) * task.duration.amount
        task.cost = cost or None
        if interruptible := self._take(key, "Interruptible"):
            task.pausable = values.truth(values.usual(interruptible), interruptible) or None
        # jBPM says on each task how many people have its role.
        quantity = self._take(key, "Quantity")
        if quantity and (count := values.number(quantity)) is not None:
            self._settings.head_counts[key] = values.whole(count, quantity.owner, quantity.source)
        if task != draft.ActivitySettings(key):
            self._settings.elements.append(task)

    def _event(self, key: str) -> None:
        parts = self._parts(key, ("InterTriggerTimer",), "ProcessingTime")
        if wait := self._values.total(parts):
            self._settings.elements.append(draft.ActivitySettings(key, wait, source=parts[0].source))

    def _arrivals(self, key: str, process: str) -> None:
        count = self._take(key, "TriggerCount")
        if count and (cases := self._values.number(count)) not in (None, 1):
            self._settings.assumptions.append(Assumption(ONE_CASE, f"it has {cases}", count.source))
        if (timer := self._take(key, "InterTriggerTimer")) is None:
            return
        gaps = []
        for calendar, value in self._values.by_calendar(timer).items():
            gap = self._values.time(value, timer, "arrivals")
            hours = self._calendars.hours(calendar, timer.source) if calendar else None
            if gap:
                gaps.append(draft.ArrivalGap(gap, self._calendars.add(hours) if hours else ""))
        if gaps:
            self._settings.arrivals.append(draft.ArrivalsDraft(gaps, process, timer.owner, timer.source))
