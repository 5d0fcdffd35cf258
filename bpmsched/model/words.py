"""Names things in the sentence of a rule as the user knows them."""

from collections.abc import Iterable
from dataclasses import dataclass

from bpmsched.model.messages import listing
from bpmsched.model.problem import Activity, Problem, Process


@dataclass(frozen=True)
class Place:
    """Where a rule stands: in the problem, in one of its processes, or in an activity of that."""

    problem: Problem
    process: Process | None = None
    owner: Activity | None = None
    option: str = ""

    def moment(self, time: int) -> str:
        clock = self.problem.clock
        return f"{time} ({clock.at(time):%Y-%m-%d %H:%M})" if clock else str(time)

    def length(self, units: float) -> str:
        unit = self.problem.unit or "unit"
        return f"{units:g} {unit}" if units == 1 else f"{units:g} {unit}s"

    def _process(self, key: str | None = None) -> Process:
        if key is None and self.process:
            return self.process
        return next(each for each in self.problem.processes if each.id == key)

    def activity(self, key: str | None = None, process: str | None = None) -> str:
        owner = self._process(process)
        activity = owner.activities.get(key) if key else self.owner
        name = activity.name if activity else key
        namesakes = {
            each.id
            for each in self.problem.processes
            for other in each.activities.values()
            if other.name == name
        }
        phrase = f'"{name}" of "{owner.name}"' if len(namesakes) > 1 else f'"{name}"'
        return f'{phrase}, in its option "{self.option}",' if self.option and not key else phrase

    def case(self, instance: int | None) -> str:
        process = self._process()
        if instance and process.named_cases:
            return self.problem.case_phrase(process, instance)
        case = f"case {instance}" if instance else "each case"
        return f'{case} of "{process.name}"'

    def branch(self, key: str) -> str:
        return f'"{key}"'

    def levels(self, stocks: Iterable[str]) -> str:
        wanted = set(stocks)
        return listing(
            f"{stock.id} has {stock.amount}" for stock in self.problem.stocks if stock.id in wanted
        )

    def keepers(self, calendar: object) -> str:
        return listing(resource.id for resource in self.problem.resources if calendar in resource.calendars)
