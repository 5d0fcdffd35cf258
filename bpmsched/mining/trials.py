"""Simulates what was learnt from a log, always with the same draws."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import inf
from statistics import fmean

from bpmsched.assembly.problem import assemble
from bpmsched.importers import draft
from bpmsched.importers.text import File
from bpmsched.loading.reading import Resources, read_models, read_problem
from bpmsched.mining.history import Figures, History, ProcessHistory, Tuning
from bpmsched.mining.hours import WEEK, on_clock
from bpmsched.model.clock import SECONDS
from bpmsched.model.messages import NOWHERE
from bpmsched.model.named_cases import VARIES
from bpmsched.model.options import Options
from bpmsched.model.problem import Problem
from bpmsched.model.simulation import Simulation
from bpmsched.simulation.pools import Pools, pools_of
from bpmsched.simulation.simulating import simulated

_FEWEST_CASES = 300
_MOST_CASES = 2000
_MOST_ACTIVITIES_IN_A_RUN = 20_000
_ACTIVITIES_IN_ALL_RUNS = 60_000
_MOST_RUNS = 20
_LARGE_STAFF = 500
_MOST_DEALS = 1000
_MOST_OWN_DURATIONS = 15_000
# Any Monday will do. The one that is assumed would make the result depend on today's date.
_START = "2027-01-04"


class Trials:
    def __init__(
        self, history: History, models: Sequence[File], options: Options, on_trial: Callable[[], None]
    ) -> None:
        self._history, self._models, self._on_trial = history, models, on_trial
        self._options = replace(options, instances=None, start=_START)
        self._seconds = SECONDS[history.unit]
        size = history.figures.activities
        seen = max(len(own.traces) for own in history.processes)
        cases = min(max(seen, _FEWEST_CASES), _MOST_CASES, max(1, int(_MOST_ACTIVITIES_IN_A_RUN / size)))
        # Cases that all arrive at once say nothing of a longer stream of them.
        self.cases = cases if all(own.arrivals for own in history.processes) else min(cases, seen)
        self._share = self.cases / seen
        # The dispatcher looks at each member of a role, so a huge staff gets fewer runs.
        activities = _ACTIVITIES_IN_ALL_RUNS / max(1, history.staff_size / _LARGE_STAFF)
        self._runs = min(_MOST_RUNS, max(1, round(activities / size / self.cases)))
        self._deals = min(_MOST_DEALS, round(_MOST_ACTIVITIES_IN_A_RUN / size))
        self._known: list[tuple[draft.Settings, Simulation]] = []

    def flow_time(self, tuning: Tuning, has_own_cases: bool = False) -> float:
        """The mean in seconds."""
        simulation = self._tuned(tuning, has_own_cases)
        return inf if simulation.unfinished.mean else simulation.flowtime.mean * self._seconds

    def growth(self, tuning: Tuning) -> float:
        """How many seconds longer the last third of the cases takes than the first."""
        cases = sorted(self._tuned(tuning, False).cases, key=lambda case: case.release)
        times, third = [case.flowtime or 0 for case in cases], len(cases) // 3
        return (fmean(times[-third:]) - fmean(times[:third])) * self._seconds if third else 0

    def figures(self, resources: Resources) -> Figures:
        """The simulated figures of a resource file as it is written."""
        problem = read_problem(self._models, resources, replace(self._options, instances=self.cases))
        simulation = self._simulated(problem)
        return Figures(
            simulation.activities.mean,
            simulation.work.mean * self._seconds,
            simulation.flowtime.mean * self._seconds,
        )

    def _tuned(self, tuning: Tuning, has_own_cases: bool) -> Simulation:
        settings = self._history.settings(tuning)
        for entry, own in zip(settings.processes, self._history.processes, strict=True):
            entry.instances = self._count(own)
            if has_own_cases:
                entry.cases, entry.instances = self._own_cases(own, entry.instances, tuning), None
        for known, simulation in self._known:
            if known == settings:
                return simulation
        self._known.append((settings, self._simulated(self._problem(settings))))
        return self._known[-1][1]

    def _count(self, own: ProcessHistory) -> int:
        return max(1, round(self._share * len(own.traces)))

    def _own_cases(self, own: ProcessHistory, count: int, tuning: Tuning) -> list[draft.CaseDraft]:
        """The cases from the log's middle, on the same weekdays. In a small model they keep their times."""
        first = max(0, len(own.traces) - count) // 2
        traces = own.traces[first : first + count]
        monday = min(on_clock(trace[0].start) for trace in traces) // WEEK * WEEK
        ids = {name: key for key, name in own.labels.items()}
        cases = []
        for number, trace in enumerate(traces):
            release = Fraction((on_clock(trace[0].start) - monday) // self._seconds)
            case = draft.CaseDraft(str(number), draft.Span(release, self._history.unit))
            if len(ids) * len(traces) <= _MOST_OWN_DURATIONS:
                case.attributes = {VARIES: "no"}
                case.durations = [
                    (ids[name], self._history.span(seconds * tuning.durations), NOWHERE)
                    for name, seconds in self._history.durations.of_case(trace).items()
                ]
            cases.append(case)
        return cases

    @cached_property
    def _drafts(self) -> list[draft.ModelDraft]:
        return read_models(self._models)

    @cached_property
    def _pools(self) -> Pools | None:
        return pools_of(self._problem(self._history.settings(Tuning())), self._deals)

    def _problem(self, settings: draft.Settings) -> Problem:
        return assemble(self._drafts, settings, self._options, own_rules=None, lenient=False)

    def _simulated(self, problem: Problem) -> Simulation:
        # The log says nothing of the model's other processes.
        counts = {own.process.id: self._count(own) for own in self._history.processes}
        processes = tuple(
            replace(each, instances=min(each.instances, counts[each.id]))
            for each in problem.processes
            if each.id in counts
        )
        simulation = simulated(
            replace(problem, processes=processes), runs=self._runs, threads=1, pools=self._pools
        )
        self._on_trial()
        return simulation
