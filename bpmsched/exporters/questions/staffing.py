"""The answer of `staff`, in words and as data."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from bpmsched.exporters.questions.answer import Answer, Figure, Section
from bpmsched.exporters.questions.plots import Axis, Line, Point, line_plot
from bpmsched.exporters.questions.words import number_text, share_text, time_text
from bpmsched.model.messages import listing
from bpmsched.model.staffing import Hire, Staffing, StaffLevel

_POLICIES = {"fifo": "first in, first out", "due": "by due date"}


def staffing_data(result: Staffing) -> dict[str, Any]:
    answer, helpful = result.answer, result.most_helpful
    return {
        "status": result.status,
        "staff": result.staff,
        "on_time": result.on_time,
        "proved": result.proved,
        "target": result.target,
        "method": "plans" if result.policy == "plan" else "simulation",
        "policy": result.policy,
        "runs": result.runs,
        "seed": result.seed,
        "unit": result.clock.unit if result.clock else None,
        "today": result.today,
        **{key: getattr(answer, key, None) for key in ("people", "cost", "interval", "flowtime")},
        "hires": [asdict(hire) for hire in result.hires],
        "spared": result.spared,
        "curves": {name: [asdict(level) for level in curve] for name, curve in result.curves.items()},
        "most_helpful": helpful and asdict(helpful),
        "one_more": [
            {"sets": hire.sets, "like": hire.like, **asdict(level)} for hire, level in result.one_more
        ],
        "causes": result.causes,
        "assumptions": result.assumptions,
        "interrupted": result.interrupted,
    }


def staffing_answer(result: Staffing) -> Answer:
    title, target = "How many people are needed", Figure("Target", share_text(result.target), "on time")
    if (answer := result.answer) is None:
        return Answer(title, [_failure(result), *result.causes], [target], [], result.assumptions)
    figures = [Figure(name, str(size), f"today {result.today[name]}") for name, size in answer.staff.items()]
    figures += [Figure("On time", _on_time(answer), _interval(answer)), target]
    if _has_costs(result):
        figures.append(Figure(_cost_title(result), number_text(answer.cost)))
    sections = [*(_curve(result, name) for name in result.curves), _one_more(result)]
    return Answer(title, list(_summary(result, answer)), figures, sections, result.assumptions)


def _failure(result: Staffing) -> str:
    names = listing(f'"{name}"' for name in result.today)
    goal = f"gets {share_text(result.target)} of the cases done on time"
    if result.interrupted:
        return f"The search was stopped before it found a staff that {goal}."
    if result.status == "unknown":
        return f"No head count of {names} was found that {goal}."
    return f"No head count of {names} {goal}{', which is proved' if result.proved else ''}."


def _summary(result: Staffing, answer: StaffLevel) -> Iterator[str]:
    counts = listing((f'{size} of "{name}"' for name, size in answer.staff.items()), len(answer.staff))
    yield (
        f"With {counts}, {_on_time(answer)} of the cases are on time. "
        f"The target is {share_text(result.target)}."
    )
    if result.hires:
        yield f"Add {listing(f'{hire.count} {_who(hire)}' for hire in result.hires)}."
    if result.spared:
        yield f"It does without {listing(result.spared, 10)}."
    if not (result.hires or result.spared):
        yield "That is today's staff."
    if result.interrupted:
        yield "The search was stopped early."
    if result.policy != "plan":
        yield (
            f"Each staff met the same {result.runs:,} simulated runs, dispatched {_POLICIES[result.policy]}. "
            "That is an estimate, and no proof."
        )
    elif result.proved:
        yield "It has a checked plan, and every smaller staff is proved unable to meet the target."
    else:
        yield "It has a checked plan. No smaller staff was found to meet the target, but that is not proved."
    if helpful := result.most_helpful:
        yield f"One more {_who(helpful)} would help most: {_gain(result, answer, result.one_more[0][1])}."
    elif result.one_more:
        yield "One more person would make no difference that shows."


def _who(hire: Hire) -> str:
    names = listing(f'"{name}"' for name in hire.sets)
    return f"of {names}" if hire.sets == (hire.like,) else f"of {names} like {hire.like}"


def _gain(result: Staffing, answer: StaffLevel, level: StaffLevel) -> str:
    if _on_time(level) != _on_time(answer):
        return f"{_on_time(level)} of the cases are then on time"
    return f"the mean flow time goes from {_flow_time(result, answer)} to {_flow_time(result, level)}"


def _curve(result: Staffing, name: str) -> Section:
    curve = result.curves[name]
    rows = [
        (str(level.staff[name]), *_cells(result, level), _verdict(result, level, name)) for level in curve
    ]
    heads = Axis(name, reaches=(), is_whole=True)
    service = [
        Point(each.staff[name], each.on_time, each.interval) for each in curve if each.on_time is not None
    ]
    share = Axis("On time", share_text, reaches=(1,), marks=((result.target, "target"),))
    plots = [line_plot(f"Cases on time by the head count of {name}", [Line(name, service)], heads, share)]
    if _has_costs(result):
        costs = Line(name, [Point(level.staff[name], level.cost) for level in curve])
        plots.append(
            line_plot(f"Cost by the head count of {name}", [costs], heads, Axis(_cost_title(result)))
        )
    return Section(f'More or fewer of "{name}"', (name, *_titles(result), "Target"), rows, plots)


def _one_more(result: Staffing) -> Section:
    """With one kind of people, the curve says it all."""
    rows = [(_who(hire), *_cells(result, level)) for hire, level in result.one_more]
    return Section("One more person", ("One more", *_titles(result)), rows if len(rows) > 1 else ())


def _titles(result: Staffing) -> tuple[str, ...]:
    return "On time", "95% interval", "Flow time", _cost_title(result)


def _cells(result: Staffing, level: StaffLevel) -> tuple[str, ...]:
    cost = number_text(level.cost) if _has_costs(result) else ""
    return _on_time(level), _interval(level), _flow_time(result, level), cost


def _verdict(result: Staffing, level: StaffLevel, name: str) -> str:
    if level.meets_target:
        return "met: the answer" if result.staff and result.staff[name] == level.staff[name] else "met"
    return "missed, as is proved" if level.is_proved_unable else "missed"


def _on_time(level: StaffLevel) -> str:
    return "no plan" if level.on_time is None else share_text(level.on_time)


def _interval(level: StaffLevel) -> str:
    ends = dict.fromkeys(map(share_text, level.interval or ()))
    return " to ".join(ends) if len(ends) > 1 else ""


def _flow_time(result: Staffing, level: StaffLevel) -> str:
    if level.flowtime is None:
        return "some never end" if level.on_time is not None else ""
    return time_text(result.clock, level.flowtime, result.answer.flowtime if result.answer else None)


def _has_costs(result: Staffing) -> bool:
    return any(level.cost for curve in result.curves.values() for level in curve)


def _cost_title(result: Staffing) -> str:
    return "Staff cost an hour" if result.clock else "Staff cost a unit"
