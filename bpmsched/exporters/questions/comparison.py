"""A comparison of plans as tables and plots, and as JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence

from bpmsched.exporters.changes.telling import change_count, period_and_option
from bpmsched.exporters.json_file import case_fields, change_fields, clock_fields
from bpmsched.exporters.questions.aligning import TIMES
from bpmsched.exporters.questions.answer import Answer, Figure, Section
from bpmsched.exporters.questions.comparing import WEIGHTED
from bpmsched.exporters.questions.plots import COLOURS, Axis, Bar, bar_plot
from bpmsched.exporters.questions.words import time_scale
from bpmsched.exporters.words import elapsed, length, total_time
from bpmsched.model.changes import ActivityChange, Slot
from bpmsched.model.clock import SECONDS
from bpmsched.model.comparison import ComparedPlan, Comparison
from bpmsched.model.messages import listing
from bpmsched.model.plan import Plan

UNKNOWN = "unknown"

_TITLES = {
    "late": "late cases",
    "wip": "work in progress",
    "balance": "work of the busiest",
    "resources": "resources used",
    "changeovers": "time for changeovers",
}
_MOST_PLOTS = 4
_MOST_BARS = 24


def comparison_answer(comparison: Comparison) -> Answer:
    plans = comparison.plans
    first, others = plans[0], plans[1:]
    sections = [_figure_section(plans), _late_section(plans), _load_section(plans)]
    sections += [_change_section(first, each) for each in others]
    return Answer(
        f"{listing((each.name for each in plans), 4)} side by side",
        summary=[_sentence(first, each) for each in others],
        figures=[_headline(each) for each in plans],
        sections=sections,
        assumptions=comparison.remarks,
    )


def _frame(plan: ComparedPlan) -> Plan:
    """An empty plan with this clock and these changes, for the functions that put them into words."""
    return Plan("feasible", clock=plan.clock, changes=plan.changes)


def _title(name: str) -> str:
    plain = name.removeprefix(WEIGHTED)
    return ("weighted " if name != plain else "") + _TITLES.get(plain, plain)


def _is_time(name: str) -> bool:
    return name.removeprefix(WEIGHTED) in TIMES


def _amount(plan: ComparedPlan, name: str, value: float | None) -> str:
    if value is None:
        return UNKNOWN
    if _is_time(name):
        return elapsed(_frame(plan), round(value)) if name == "makespan" else total_time(_frame(plan), value)
    return f"{value:,.2f}".removesuffix(".00")


def _gap(first: ComparedPlan, plan: ComparedPlan, name: str) -> float | None:
    before, after = first.figures[name], plan.figures[name]
    if before is None or after is None or (_is_time(name) and first.clock != plan.clock):
        return None
    return round(after - before, 2)


def _with_gap(plan: ComparedPlan, name: str, value: float | None, gap: float | None) -> str:
    text = _amount(plan, name, value)
    return f"{text} ({'+' if gap > 0 else '-'}{_amount(plan, name, abs(gap))})" if gap else text


def _headline(plan: ComparedPlan) -> Figure:
    if plan.load is None:
        return Figure(plan.name, "no activities", plan.status or "")
    makespan = f"makespan {_amount(plan, 'makespan', plan.figures.get('makespan'))}"
    if (late := plan.figures.get("late")) is None:
        return Figure(plan.name, makespan)
    return Figure(plan.name, f"{late:,.0f} of {plan.figures['cases']:,.0f} late", makespan)


def _sentence(first: ComparedPlan, plan: ComparedPlan) -> str:
    """It gives the objectives that either plan minimised, and the late cases."""
    if plan.changes is None:
        return f"{plan.name} cannot be matched with {first.name}, so nothing is said to have moved."
    names = dict.fromkeys(("late", *first.minimised, *plan.minimised))
    gaps = {name: _gap(first, plan, name) for name in (*names, "makespan") if name in first.figures}
    parts = [
        f"{_title(name)} {_with_gap(plan, name, plan.figures[name], gap)}{'' if gap else ' (the same)'}"
        for name, gap in gaps.items()
        if gap is not None
    ]
    figures = f"{', '.join(parts)}. " if parts else ""
    return f"{plan.name} against {first.name}: {figures}{change_count(_frame(plan))}"


def _figure_section(plans: Sequence[ComparedPlan]) -> Section:
    first = plans[0]
    rows = [
        [
            _title(name).capitalize(),
            *(
                _with_gap(each, name, each.figures[name], _gap(first, each, name))
                + " *" * (name in each.minimised)
                for each in plans
            ),
        ]
        for name in first.figures
    ]
    rows.append(["Status", *(each.status or UNKNOWN for each in plans)])
    legend = f"In brackets is the difference from {first.name}."
    if any(each.minimised for each in plans):
        legend += " A star marks what the plan minimised."
    if any(name.startswith(WEIGHTED) for name in first.figures):
        legend += " A file has no weights, so only that gives a weighted sum."
    plots = [plot for name in first.figures for plot in _figure_plot(plans, name)][:_MOST_PLOTS]
    return Section("Objectives", ["Figure", *(each.name for each in plans)], rows, plots, [legend])


def _figure_plot(plans: Sequence[ComparedPlan], name: str) -> Iterator[str]:
    """The bar plot of one figure, unless fewer than two plans have it, or all have 0."""
    known = [
        (nth, each.name, value)
        for nth, each in enumerate(plans)
        if (value := each.figures[name]) is not None and each.clock == plans[0].clock
    ]
    if len(known) > 1 and (most := max(value for _, _, value in known)):
        like = most if name == "makespan" else min(most, _a_day(plans[0]))
        size, unit = time_scale(plans[0].clock, like) if _is_time(name) else (1, "")
        bars = [Bar(label, value / size, colour=_colour(nth)) for nth, label, value in known]
        title = _title(name).capitalize() + (f" ({unit})" if unit else "")
        yield bar_plot(title, bars, Axis(title, is_whole=not unit))


def _colour(nth: int) -> str:
    return COLOURS[nth % len(COLOURS)]


def _case_names(keys: set[tuple[str, str]]) -> dict[tuple[str, str], str]:
    """The name of each case, with its process where two cases share a name."""
    uses = Counter(case for _, case in keys)
    return {(process, case): case if uses[case] == 1 else f"{case} ({process})" for process, case in keys}


def _late_section(plans: Sequence[ComparedPlan]) -> Section:
    """The cases that are late in any plan, beginning with the greatest difference."""
    cases = [{(case.process, case.case): case for case in each.cases or ()} for each in plans]
    names = _case_names({key for own in cases for key in own})

    def cell(nth: int, key: tuple[str, str]) -> str:
        if (case := cases[nth].get(key)) is None:
            return UNKNOWN if plans[nth].cases is None else "not planned"
        if case.due is None:
            return "no due date"
        return f"{elapsed(_frame(plans[nth]), case.late)} late" if case.late else "on time"

    def rank(key: tuple[str, str]) -> tuple[int, int]:
        lateness = [own[key].late for own in cases if key in own]
        return min(lateness) - max(lateness), -max(lateness)

    late = sorted(dict.fromkeys(key for own in cases for key, case in own.items() if case.late), key=rank)
    rows = [[names[key], *(cell(nth, key) for nth in range(len(plans)))] for key in late]
    return Section("Late cases", ["Late case", *(each.name for each in plans)], rows)


def _load_section(plans: Sequence[ComparedPlan]) -> Section:
    first, most = plans[0], Counter[str]()
    for each in plans:
        for resource, time in (each.load or {}).items():
            most[resource] = max(most[resource], time)

    def cell(plan: ComparedPlan, resource: str) -> str:
        if plan.load is None:
            return UNKNOWN
        time, frame = plan.load.get(resource, 0), _frame(plan)
        gap = time - first.load.get(resource, 0) if first.load and plan.clock == first.clock else 0
        return length(frame, time) + (f" ({'+' if gap > 0 else '-'}{length(frame, abs(gap))})" if gap else "")

    rows = [[resource, *(cell(each, resource) for each in plans)] for resource, _ in most.most_common()]
    size, unit = time_scale(first.clock, min(max(most.values(), default=0), _a_day(first)))
    shown = [(nth, each.load) for nth, each in enumerate(plans) if each.load and each.clock == first.clock]
    bars = [
        Bar(resource if nth == shown[0][0] else "", load.get(resource, 0) / size, colour=_colour(nth))
        for resource, _ in most.most_common(max(1, _MOST_BARS // len(plans)))
        for nth, load in shown
    ]
    plots = (
        [bar_plot("Load", bars, Axis(f"Busy or held ({unit}), in the order of the plans"))] if bars else []
    )
    return Section("Load", ["Load of", *(each.name for each in plans)], rows, plots)


def _a_day(plan: ComparedPlan) -> float:
    """A day in the plan's units. Capping a scale at it keeps sums and loads in hours rather than days."""
    return SECONDS["day"] / SECONDS[plan.clock.unit] if plan.clock else 1


def _change_section(first: ComparedPlan, plan: ComparedPlan) -> Section:
    changes, frame = plan.changes.activities if plan.changes else (), _frame(plan)
    names = _case_names({(change.process, change.case) for change in changes})

    def where(slot: Slot | None) -> str:
        return (
            f"{period_and_option(frame, slot)} {listing(slot.resources, 4)}".strip()
            if slot
            else "not planned"
        )

    def row(change: ActivityChange) -> list[str]:
        activity = f"{change.name} ({change.occurrence})" if change.occurrence > 1 else change.name
        return [
            change.kind,
            names[change.process, change.case],
            activity,
            where(change.before),
            where(change.after),
        ]

    titles = ["Change", "Case", "Activity", first.name, plan.name]
    return Section(f"What moved in {plan.name}", titles, list(map(row, changes)))


def comparison_data(comparison: Comparison) -> dict[str, object]:
    return {"plans": [_plan_fields(each) for each in comparison.plans], "remarks": list(comparison.remarks)}


def _plan_fields(plan: ComparedPlan) -> dict[str, object]:
    frame, changes = _frame(plan), plan.changes
    late = None if plan.cases is None else [case_fields(case, frame) for case in plan.cases if case.late]
    return {
        "name": plan.name,
        "status": plan.status,
        **clock_fields(frame),
        "objectives": dict(plan.figures),
        "minimised": list(plan.minimised),
        "late_cases": late,
        "load": plan.load,
        "moved": changes and len(changes.activities),
        "changes": changes and change_fields(changes, frame),
    }
