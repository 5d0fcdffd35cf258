"""Deals each kind of case many times, so that a simulation can draw its branches and rounds from those."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from bpmsched.model.cases import Case, CaseNet
from bpmsched.model.messages import Assumption
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.tailoring import Tailor
from bpmsched.unfolding.cases import deep_recursion
from bpmsched.unfolding.conditions import TangledError, TooLargeError
from bpmsched.unfolding.routing import Router
from bpmsched.unfolding.thinning import DETAILS, Detail
from bpmsched.unfolding.timers import TimerSetter

_DEALS = 1000
_FEWEST_OF_A_KIND = 100
_MOST_DEALS = 5000
_MOST_NEW_STEPS = 100_000


class Deal(NamedTuple):
    net: CaseNet
    cut_short: Mapping[str, Activity]
    """The activities that a timer ends early."""


def deals_of(
    problem: Problem, cases: Sequence[Case], assumptions: list[Assumption], count: int = _DEALS
) -> list[tuple[Mapping[str, Activity], Sequence[Deal]]]:
    """For each of these cases of one process, its activities and its deals. Cases of a kind share one list.

    Each branch has its share of a list to within one deal, so a short list already draws well.
    """
    if cases and cases[0].process.probabilities:
        with deep_recursion():
            for detail in DETAILS:
                with suppress(TangledError, TooLargeError):
                    if found := _deal(problem, cases, detail, assumptions, count):
                        return found
                    break
    return [(case.activities, [Deal(case.net, {})]) for case in cases]


def _deal(
    problem: Problem, cases: Sequence[Case], detail: Detail, assumptions: list[Assumption], count: int
) -> list[tuple[Mapping[str, Activity], Sequence[Deal]]]:
    process = cases[0].process
    router = Router(process, problem, assumptions, detail)
    if not router.deals:
        return []
    tailor = Tailor(process, {resource.id: resource for resource in problem.resources})
    timers = TimerSetter(process, problem.clock, assumptions)
    own: dict[Case, Mapping[str, Activity]] = {}
    kinds: dict[Hashable, list[Case]] = defaultdict(list)
    for case in cases:
        named = process.named_case(case.instance)
        own[case] = (named and tailor.activities(named)) or process.activities
        release = case.release if process.calendar_timers else 0
        kinds[router.kind(case.instance, own[case]), release].append(case)
    deals: dict[Case, Sequence[Deal]] = {}
    for alike in kinds.values():
        share, first = len(alike) / len(cases), alike[0]
        wanted = max(round(count * share), min(_FEWEST_OF_A_KIND, _MOST_DEALS // len(kinds)), 1)
        found: list[Deal] = []
        seen: set[CaseNet] = set()
        steps = 0
        while len(found) < wanted and steps <= _MOST_NEW_STEPS * share:
            net, activities = router.net(first.instance, own[first], None)
            changed = {} if activities is own[first] else activities
            cut_short = {key: each for key, each in changed.items() if each is not own[first][key]}
            found.append(Deal(timers.net(net, first.instance, None), cut_short))
            steps += 0 if net in seen else len(net.steps)
            seen.add(net)
        deals.update(dict.fromkeys(alike, found))
    return [(own[case], deals[case]) for case in cases]
