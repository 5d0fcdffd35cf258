"""Pauses, rests and caps."""

from itertools import pairwise
from typing import NamedTuple

from bpmsched.model.grouping import Batch
from bpmsched.model.working_time import Cap, Rest
from tests.support.cpsat.reading import DAY, WEEK, between_shifts, breaks_of, midnights, rules_on


class PossibleRest(NamedTuple):
    rule: Rest
    name: str
    day: tuple[int, int]
    window: range
    start: object
    is_taken: object

    @property
    def end(self):
        return self.start + self.rule.length


def periods(oracle, cap):
    length = DAY if cap.per == "day" else WEEK
    starts = midnights(oracle.problem, oracle.horizon, length)
    return [(max(0, start), start + length) for start in starts if start + length > 0]


def possible_rests(oracle):
    """One for each day on which a member would be owed it, if it worked."""
    problem, model, found = oracle.problem, oracle.model, []
    for resource in problem.resources:
        off_duty = between_shifts(problem, resource, oracle.horizon + 2 * DAY)
        for rule in rules_on(problem, Rest, resource.id):
            for midnight in midnights(problem, oracle.horizon):
                opens, closes = max(0, midnight + rule.opens // 3600), midnight + rule.closes // 3600
                day_ends = midnight + DAY
                if rule.closes <= rule.opens:
                    day_ends = closes = closes + DAY
                breaks = (
                    min(end, closes) - max(start, opens) for start, end in breaks_of(problem, resource.id)
                )
                if closes - opens < rule.length or any(length >= rule.length for length in breaks):
                    continue
                if not any(start < closes and opens < end for start, end in off_duty):
                    start, day = (
                        model.new_int_var(opens, closes - rule.length, ""),
                        (max(0, day_ends - DAY), day_ends),
                    )
                    found.append(
                        PossibleRest(rule, resource.id, day, range(opens, closes), start, model.flag())
                    )
    return found


def lay_work_around_pauses(oracle):
    """A pausable activity is longer by each piece of time off, or of a rest, that it spans."""
    model = oracle.model
    for node in oracle.work:
        for start, end in _pieces(oracle, node) if node.activity.pausable else ():
            if away := list(_absences(oracle, node, start)):
                spans, misses = model.flag(), model.flag()
                model.add(spans + misses == model.any_of(away))
                model.add(node.start < start).only_enforce_if(spans)
                model.add(node.end > end).only_enforce_if(spans)
                model.one_of([node.end <= start, node.start >= end, node.worked == 0], [misses])
                model.add(node.worked > 0).only_enforce_if(spans)
                node.pauses[start, end] = spans
        idle = sum((end - start) * spans for (start, end), spans in node.pauses.items())
        model.add(node.end == node.start + node.worked + idle).only_enforce_if(node.fires)


def _pieces(oracle, node):
    """Nothing changes inside one. Nodes that may share a batch have the same."""
    problem = oracle.problem
    names = oracle.off if problem.rules_of(Batch) else {name for name, _ in node.works_with()}
    edges = {time for name in names for gap in oracle.off[name] for time in gap}
    for rest in (rest for rest in oracle.rests if rest.name in names):
        edges.update(rest.day, rest.window, [rest.window.stop])
    if problem.rules_of(Cap):
        edges.update(midnights(problem, oracle.horizon))
    return pairwise(sorted(edges))


def _absences(oracle, node, time):
    """Flags, of which each says that somebody who works on the node is away at that time."""
    model = oracle.model
    for name, pick in node.works_with():
        if any(start <= time < end for start, end in oracle.off[name]):
            yield pick
        for rest in oracle.rests:
            if rest.name == name and time in rest.window:
                covers = model.holds(rest.end, time + 1), ~model.holds(rest.start, time + 1)
                yield model.all_of(pick, rest.is_taken, *covers)


def _worked_in(oracle, node, period):
    if (node, period) not in oracle.shares:
        since, until = period
        paused = (
            (end - start) * spans for (start, end), spans in node.pauses.items() if since <= start < until
        )
        oracle.shares[node, period] = oracle.model.overlap(node.start, node.end, since, until) - sum(paused)
    return oracle.shares[node, period]


def keep_rests(oracle):
    model = oracle.model
    jobs = {name: oracle.jobs(name) for name in {rest.name: None for rest in oracle.rests}}
    for rest in oracle.rests:
        works = [
            model.all_of(flag, model.holds(_worked_in(oracle, node, rest.day), 1))
            for node, flag in jobs[rest.name].items()
        ]
        model.add(rest.is_taken == model.any_of(works))
        for use in oracle.uses[rest.name]:
            # Work that can pause does so, and only the hold after it is in the way.
            start = use.node.end if use.works and use.node.activity.pausable else use.node.start
            model.one_of(
                [use.end <= rest.start, rest.end <= start, use.end <= start], [use.pick, rest.is_taken]
            )
    for rule in oracle.problem.rules_of(Rest):
        if rule.at_once is not None:
            intervals = [
                model.new_optional_fixed_size_interval_var(
                    rest.start,
                    rule.length,
                    model.all_of(rest.is_taken, model.holds(rest.end, oracle.now + 1)),
                    "",
                )
                for rest in oracle.rests
                if rest.rule is rule
            ]
            model.add_cumulative(intervals, [1] * len(intervals), rule.at_once)


def keep_caps(oracle):
    model = oracle.model
    for rule in oracle.problem.rules_of(Cap):
        for name in rule.set.members:
            for since, until in periods(oracle, rule):
                parts = [
                    model.value_if(leads, _worked_in(oracle, node, (since, until)), 0)
                    for node, leads in oracle.leaders[name].items()
                ]
                for node, length in oracle.changeovers[name].items():
                    starts_here = model.all_of(
                        model.holds(node.start, since), ~model.holds(node.start, until)
                    )
                    parts.append(model.value_if(starts_here, length, 0))
                model.add(sum(parts) <= rule.work)
