"""What a simulation has found, in words, tables and plots."""

from collections.abc import Iterator
from functools import partial
from math import ceil, sqrt

from bpmsched.exporters.questions.answer import Answer, Figure, Section
from bpmsched.exporters.questions.plots import COLOURS, Axis, Bar, Format, Line, Point, bar_plot, line_plot
from bpmsched.exporters.questions.words import (
    estimate_text,
    interval_text,
    number_text,
    share_text,
    time_scale,
    time_text,
)
from bpmsched.exporters.words import due_moment, moment, plain_case_names, title
from bpmsched.model.messages import listing
from bpmsched.model.problem import Problem
from bpmsched.model.simulation import Estimate, SimulatedCase, Simulation, TimeEstimate

_POLICIES = {
    "fifo": "first in, first out",
    "due": "the earliest due date first",
    "plan": "in the plan's order and with its people",
}
_MOST_BARS = 15
_FULL_LOAD = 0.95


def simulation_answer(simulation: Simulation, problem: Problem) -> Answer:
    teller = _Teller(simulation, problem)
    return Answer(
        f"Simulation of {title(problem)}",
        list(teller.summary()),
        list(teller.figures()),
        [teller.estimates(), teller.cases(), teller.sets(), teller.rules()],
        simulation.assumptions,
    )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


class _Teller:
    def __init__(self, simulation: Simulation, problem: Problem) -> None:
        self._found, self._problem = simulation, problem
        self._processes = {process.id: process for process in problem.processes}
        self._has_ends = any(case.end is not None for case in simulation.cases)

    def summary(self) -> Iterator[str]:
        found = self._found
        cases, policy = _counted(len(found.cases), "case"), _POLICIES[found.policy]
        if not found.is_random:
            yield f"Simulated {cases}, {policy}."
            yield "Nothing varies, so every run is the same. Say with <varies> how durations do."
        else:
            yield f"Simulated {_counted(found.runs, 'run')} of {cases}, {policy}, with seed {found.seed}."
            if found.runs == 1:
                yield "One run gives no intervals. Raise --runs."
        if len(found.cases) == 1 and found.policy != "plan":
            yield "A single case waits for no other. For more, use --instances or --cases."
        if found.unfinished.mean:
            yield (
                f"{share_text(found.unfinished.mean)} of the cases never end. They count as late, "
                "and the times are those of the others."
            )
        if found.planned_makespan is not None and self._has_ends:
            yield self._slip(found.planned_makespan)
        if found.on_time and found.all_on_time:
            always = f", and all of them in {share_text(found.all_on_time.mean)} of the runs"
            share = share_text(found.on_time.mean)
            yield f"{share} of the cases that are due end on time{always if found.is_random else ''}."
        if full := [each.set for each in found.sets if each.load.mean >= _FULL_LOAD and each.waiting.mean]:
            yield f"Hardly ever idle, so that work queues up: {listing(full)}."

    def _slip(self, planned: int) -> str:
        makespan, said = self._found.makespan, f"The plan ends at {self._moment(planned)}"
        if makespan.percentiles[100] <= planned:
            return f"{said}, and no run ends later."
        if not self._found.is_random:
            return f"{said}, and its simulation at {self._moment(makespan.mean)}."
        half, most = self._moment(makespan.p50), self._moment(makespan.p90)
        return f"{said}. Half of the runs end by {half}, and 90% by {most}."

    def figures(self) -> Iterator[Figure]:
        found = self._found
        if found.on_time:
            yield Figure("On time", share_text(found.on_time.mean), interval_text(found.on_time, share_text))
        if self._has_ends:
            said = self._time_format(found.flowtime)
            yield Figure("Mean flow time", said(found.flowtime.mean), interval_text(found.flowtime, said))
            yield Figure("90% of the cases take at most", said(found.flowtime.p90))
            said = self._time_format(found.makespan)
            yield Figure("Makespan", said(found.makespan.mean), interval_text(found.makespan, said))
        if found.unfinished.mean:
            yield Figure("Cases that never end", share_text(found.unfinished.mean))
        for busiest in found.sets[:1]:
            yield Figure("Highest load", share_text(busiest.load.mean), busiest.set)

    def estimates(self) -> Section:
        found = self._found
        measures: list[tuple[str, Estimate | None, Format]] = [("On time", found.on_time, share_text)]
        if self._has_ends:
            measures += [
                ("Flow time of a case", found.flowtime, self._time_format(found.flowtime)),
                ("Work in a case", found.work, self._time_format(found.work)),
                ("Activities in a case", found.activities, number_text),
                ("Makespan", found.makespan, self._time_format(found.makespan)),
            ]
        measures += [
            ("Cost", found.cost if found.cost.mean else None, number_text),
            ("Cases that never end", found.unfinished if found.unfinished.mean else None, share_text),
        ]
        rows = [
            (name, said(estimate.mean), interval_text(estimate, said), *_percentile_cells(estimate, said))
            for name, estimate, said in measures
            if estimate
        ]
        planned = ((found.planned_makespan, "planned"),) if found.planned_makespan is not None else ()
        plots = [
            *self._curve(found.flowtime, "Flow time", "Cases that take at most that long"),
            *self._curve(found.makespan, "Makespan", "Runs that have ended by then", planned),
        ]
        titles = ("Measure", "Mean", "95% interval", "50% within", "90% within", "99% within")
        return Section("Estimates", titles, rows, plots)

    def _curve(
        self, times: TimeEstimate, name: str, share: str, marks: tuple[tuple[int, str], ...] = ()
    ) -> Iterator[str]:
        if not _has_spread(times):
            return
        # The very longest would squeeze all others into a corner.
        size, unit = time_scale(self._found.clock, times.mean)
        points = [Point(time / size, nth / 100) for nth, time in enumerate(times.percentiles[:100])]
        across = Axis(f"{name} ({unit})", reaches=(), marks=tuple((at / size, text) for at, text in marks))
        yield line_plot(name, [Line(name, points)], across, Axis(share, share_text, (0, 1)))

    def cases(self) -> Section:
        """Numbered cases that are not due say no more than the estimates do, unless they may never end."""
        found, names = self._found, plain_case_names(self._problem)
        is_named = any(process.named_cases for process in self._problem.processes)
        if not (found.on_time or is_named or found.unfinished.mean or found.policy == "plan"):
            return Section("Cases")
        cases = sorted(
            found.cases,
            key=lambda case: (2 if case.on_time is None else case.on_time, case.ends, -(case.flowtime or 0)),
        )
        said = self._time_format(found.flowtime)
        rows = [
            (
                names[case.process, case.instance],
                "" if case.on_time is None else share_text(case.on_time),
                *self._dates(case),
                "" if case.flowtime is None else said(case.flowtime),
                share_text(1 - case.ends) if case.ends < 1 else "",
            )
            for case in cases
        ]
        titles = ("Case", "On time", "Release", "Due", "Planned end", "Mean end", "Flow time", "Never ends")
        risks = [(names[c.process, c.instance], 1 - c.on_time) for c in cases if c.on_time is not None]
        if not (risks and found.is_random):
            return Section(f"Cases, the {'riskiest' if risks else 'slowest'} first", titles, rows)
        # The 95% interval of a share is widest at one half.
        points = min(100, ceil(98 / sqrt(found.runs)))
        note = (
            f"The 95% interval of one case's chance reaches up to {_counted(points, 'point')} to each side."
        )
        return Section("Cases, the riskiest first", titles, rows, list(_risk_plots(risks)), [note])

    def _dates(self, case: SimulatedCase) -> list[str]:
        """Release, due date, planned and mean end. Empty for random arrivals, whose means say nothing."""
        if self._found.policy != "plan" and self._processes[case.process].draws_release(case.instance):
            return ["", "", "", ""]
        return [
            self._moment(case.release),
            "" if case.due is None else due_moment(self._problem, round(case.due)),
            self._moment(case.planned_end),
            "never" if case.end is None else self._moment(case.end),
        ]

    def sets(self) -> Section:
        sets = self._found.sets
        rows = [
            (
                each.set,
                str(each.size),
                estimate_text(each.load, share_text),
                estimate_text(each.waiting, self._time_format(each.waiting)),
            )
            for each in sets
        ]
        loads = [Bar(each.set, each.load.mean, (each.load.low, each.load.high)) for each in sets[:_MOST_BARS]]
        plots = [bar_plot("Load", loads, Axis("Load", share_text, (0, 1)))] if loads else []
        longest = sorted(sets, key=lambda each: -each.waiting.mean)[:_MOST_BARS]
        if longest and longest[0].waiting.mean:
            size, unit = time_scale(self._found.clock, longest[0].waiting.mean)
            waits = [
                Bar(
                    each.set,
                    each.waiting.mean / size,
                    (each.waiting.low / size, each.waiting.high / size),
                    COLOURS[1],
                )
                for each in longest
            ]
            plots.append(
                bar_plot("Waiting", waits, Axis(f"Mean wait of an activity that needs the set ({unit})"))
            )
        return Section("Load and waiting", ("Set", "Size", "Load", "Mean wait"), rows, plots)

    def rules(self) -> Section:
        rules = sorted(self._found.rules, key=lambda each: -each.times)
        rows = [
            (each.rule, share_text(each.share), number_text(each.times), share_text(each.runs))
            for each in rules
        ]
        titles = ("Rule that may break", "Broken", "Times a run", "In runs")
        return Section("Rules that cannot be sure to hold", titles, rows)

    def _time_format(self, estimate: Estimate) -> Format:
        return partial(time_text, self._found.clock, like=estimate.mean)

    def _moment(self, time: float | None) -> str:
        if time is None:
            return ""
        return moment(self._problem, round(time)) if self._found.clock else number_text(time)


def _has_spread(times: TimeEstimate) -> bool:
    return times.percentiles[0] < times.percentiles[99]


def _percentile_cells(estimate: Estimate, said: Format) -> list[str]:
    if isinstance(estimate, TimeEstimate) and _has_spread(estimate):
        return [said(estimate.percentiles[share]) for share in (50, 90, 99)]
    return ["", "", ""]


def _risk_plots(risks: list[tuple[str, float]]) -> Iterator[str]:
    """`risks` are the chances to be late, the highest first."""
    late = Axis("Chance to be late", share_text, (0, 1))
    bars = [Bar(name, risk, colour=COLOURS[5]) for name, risk in risks[:_MOST_BARS] if risk]
    if bars:
        yield bar_plot("The riskiest cases", bars, late)
    if bars and len(risks) > _MOST_BARS:
        ranks = sorted({round(nth * (len(risks) - 1) / 200) for nth in range(201)})
        line = Line("Chance to be late", [Point(rank + 1, risks[rank][1]) for rank in ranks])
        yield line_plot(
            "All cases by their risk", [line], Axis("Cases, the riskiest first", is_whole=True), late
        )
