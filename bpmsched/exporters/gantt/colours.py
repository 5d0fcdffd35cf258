"""The colours of the bars, and their legend."""

from collections import Counter
from functools import cache
from typing import NamedTuple

from bpmsched.exporters.present import cancelled_cases, states
from bpmsched.exporters.words import activity_title, case_names
from bpmsched.model.messages import InputError
from bpmsched.model.names import attribute_key, did_you_mean, fold
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

PALETTE = (
    "#8ab8e6", "#f5b971", "#8fd0a0", "#c0a9e6", "#f0dc78", "#7fd1d6",
    "#eeaad3", "#c9b29b", "#b5d46f", "#f19c99", "#a9b8c6", "#9fa8f0",
)  # fmt: skip
TIME_OFF = "#e6e9ee"
INK = "#1d2733"
MUTED = "#5b6775"
LATE = "#c4271d"
NOW = "#1348c9"
"""Of the line at the present, and of the band on work that is running."""
CANCELLED = "#d9d9d9"
CHANGEOVER = "#6b4f3a"
REST, REST_EDGE = "#f1faf3", "#2e8b57"

_NO_VALUE, _OTHER_VALUES = "#d0d4d9", "#e9e2d0"
_BUILT_IN = ("activity", "case", "process")


class Colouring(NamedTuple):
    fills: list[str]
    """The colour of each entry."""
    legend: list[tuple[str, str]]
    """Texts with their colours. Colours that repeat are not explained."""


def colours(plan: Plan, problem: Problem, colour_by: str | None = None) -> Colouring:
    """Work that is done is pale, and that of a cancelled case is grey."""
    (fills, legend), cancelled = _by_meaning(plan, problem, colour_by), cancelled_cases(plan)
    example = ""
    for index, (entry, state) in enumerate(zip(plan.activities, states(plan), strict=True)):
        if (entry.process, entry.instance) in cancelled:
            fills[index] = CANCELLED
        elif state == "done":
            fills[index] = _pale(fills[index])
            example = example or fills[index]
    if example:
        legend.append(("pale: done", example))
    if CANCELLED in fills:
        legend.append(("struck out: case cancelled", CANCELLED))
    return Colouring(fills, legend)


@cache
def _pale(colour: str) -> str:
    return "#" + bytes(255 - (255 - part) * 35 // 100 for part in bytes.fromhex(colour[1:])).hex()


def _by_meaning(plan: Plan, problem: Problem, colour_by: str | None) -> Colouring:
    title = colour_title(problem, colour_by) if colour_by else None
    if title and title in _own_titles(problem):
        return _by_value(plan, problem, title)
    groups = _groups(plan, problem, title or _usual_grouping(plan, problem))
    found = {group: PALETTE[nth % len(PALETTE)] for nth, group in enumerate(dict.fromkeys(groups))}
    return Colouring(
        [found[group] for group in groups], list(found.items()) if len(found) <= len(PALETTE) else []
    )


def colour_title(problem: Problem, wanted: str) -> str:
    """The attribute or column of that name, or else `activity`, `case` or `process`."""
    titles = [*_own_titles(problem), *_BUILT_IN]
    for title in titles:
        if attribute_key(title) == attribute_key(wanted):
            return title
    raise InputError(f'no case has an attribute "{wanted}" to colour by. {did_you_mean(wanted, titles)}')


def _own_titles(problem: Problem) -> dict[str, None]:
    titles = [
        name for process in problem.processes for case in process.named_cases for name in case.attributes
    ]
    titles += [column.title for column in problem.columns if column.kind not in ("case", "process")]
    return dict.fromkeys(titles)


def _usual_grouping(plan: Plan, problem: Problem) -> str:
    """The first for which there are colours enough."""
    cases = sum(process.instances for process in problem.processes)
    if cases == 1 or len({entry.name for entry in plan.activities}) <= len(PALETTE):
        return "activity"
    return "process" if 1 < len(problem.processes) <= len(PALETTE) < cases else "case"


def _groups(plan: Plan, problem: Problem, grouping: str) -> list[str]:
    if grouping == "activity":
        # Each option gets a colour of its own, as long as there are enough.
        titles = list(map(activity_title, plan.activities))
        return titles if len(set(titles)) <= len(PALETTE) else [entry.name for entry in plan.activities]
    if grouping == "process":
        processes = {process.id: process.name for process in problem.processes}
        return [processes[entry.process] for entry in plan.activities]
    names = case_names(problem)
    return [names[entry.process, entry.instance] for entry in plan.activities]


def _by_value(plan: Plan, problem: Problem, title: str) -> Colouring:
    """The commonest values get a colour each, and the rest share one."""
    values: dict[tuple[str, int], str] = {}
    spellings: dict[str, str] = {}
    for process in problem.processes:
        for instance, case in enumerate(process.named_cases, 1):
            if not case.cancelled and (value := case.attribute(title) or case.cells.get(title)):
                values[process.id, instance] = spellings.setdefault(fold(value), value)
    commonest = sorted(value for value, _ in Counter(values.values()).most_common(len(PALETTE)))
    found = {"": _NO_VALUE, **dict(zip(commonest, PALETTE, strict=False))}
    fills = [found.get(values.get((e.process, e.instance), ""), _OTHER_VALUES) for e in plan.activities]
    legend = [(f"{title} {value}", found[value]) for value in commonest]
    legend += [(f"another {title}", _OTHER_VALUES), (f"no {title}", _NO_VALUE)]
    used = set(fills)
    return Colouring(fills, [(text, colour) for text, colour in legend if colour in used])
