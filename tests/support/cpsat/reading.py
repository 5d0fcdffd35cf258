"""What a problem says, worked out without the product's code. A clock counts whole hours in UTC."""

import re
from dataclasses import replace
from fractions import Fraction
from math import ceil

from bpmsched.model.grouping import Changeover
from bpmsched.model.lags import Lag
from bpmsched.model.named_cases import NamedCase
from bpmsched.model.problem import Option
from bpmsched.model.rules import Per
from bpmsched.model.working_time import Cap
from tests.support.random_problems import MONDAY

DAY, WEEK = 24, 168


def ways_of(case):
    """Each activity in each of its options, with the durations of this case."""
    named = case.process.named_case(case.instance) or NamedCase("")
    ways = {}
    for key, activity in case.process.activities.items():
        amounts = (
            rule.time * Fraction(named.attributes.get(rule.attribute, "0").replace(",", "."))
            for rule in case.process.rules
            if isinstance(rule, Per) and rule.activity == key
        )
        extra = ceil(sum(amounts))
        overrides = () if key in named.durations else activity.overrides
        ways[key] = []
        for option in activity.options or [Option("")]:
            usual = activity.duration if option.duration is None else option.duration
            way = replace(
                activity,
                duration=named.durations.get(key, usual) + extra,
                overrides=tuple(replace(each, duration=each.duration + extra) for each in overrides),
                pausable=activity.pausable or key in named.pausing,
                needs=(*activity.needs, *option.needs),
                stock_changes=(*activity.stock_changes, *option.stock_changes),
                cost=activity.cost + option.cost,
                options=(),
                option=option.id,
            )
            ways[key].append(way)
    return ways


def matches(resource, need, case):
    named = case.process.named_case(case.instance)
    if named is None or need.match not in named.attributes:
        return True
    return named.attributes[need.match] in re.split("[;,] ", resource.attributes[need.match].lower())


def family(node, by):
    named = node.case.process.named_case(node.case.instance)
    values = {**(named.attributes if named else {}), **node.activity.attributes}
    return values.get(by, node.activity.name).lower()


def rules_on(problem, kind, name):
    return [rule for rule in problem.rules if isinstance(rule, kind) and name in rule.set.members]


def midnights(problem, horizon, every=DAY):
    """Those of every day, or of every Monday, from well before time 0."""
    since_monday = (problem.clock.origin - MONDAY) // 3600
    return range(-(since_monday % every) - 2 * every, horizon, every)


def between_shifts(problem, resource, horizon):
    """For calendars with the same shift on every day."""
    return [
        (max(0, day + end // 3600), day + DAY + start // 3600)
        for calendar in resource.calendars
        for _, start, end in calendar.shifts[:1]
        for day in midnights(problem, horizon)
        if day + DAY + start // 3600 > 0
    ]


def breaks_of(problem, name):
    return [(pause.start, pause.end) for pause in problem.breaks if name in pause.set.members]


def time_off(problem, resource, horizon):
    """In order, and without overlaps."""
    gaps = []
    for start, end in sorted(breaks_of(problem, resource.id) + between_shifts(problem, resource, horizon)):
        if gaps and start <= gaps[-1][1]:
            gaps[-1] = gaps[-1][0], max(end, gaps[-1][1])
        else:
            gaps.append((start, end))
    return gaps


def horizon_of(problem, unfolding):
    fixed = [pause.end for pause in problem.breaks]
    fixed += [bound.time for process in problem.processes for bound in process.bounds]
    fixed += [step.not_before for case in unfolding.cases for step in case.net.steps]
    total = max([0, *fixed, *(case.release for case in unfolding.cases)])
    changeovers = [rule for rule in problem.rules if isinstance(rule, Changeover)]
    changeover = max([0, *(each.time for rule in changeovers for each in (rule, *rule.pairs))])
    for case in unfolding.cases:
        total += sum(case.process.timers.values())
        lags = (rule for rule in case.process.rules if isinstance(rule, Lag))
        total += sum(abs(rule.at_least or 0) + abs(rule.at_most or 0) for rule in lags)
        for ways in ways_of(case).values():
            total += changeover + max(each.duration for way in ways for each in (way, *way.overrides))
    days = sum(len(case.process.activities) for case in unfolding.cases) + 4 if problem.clock else 0
    if any(isinstance(rule, Cap) and rule.per == "week" for rule in problem.rules):
        days += 21
    return 2 * total + 1 + DAY * days
