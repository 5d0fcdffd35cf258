"""Lags: each occurrence of one activity lies so far from the next one of another."""

from collections import defaultdict
from collections.abc import Iterator

from bpmsched.checker.records import CaseRecord, Record
from bpmsched.model.lags import Lag
from bpmsched.model.problem import Problem


def lags(cases: list[CaseRecord], problem: Problem) -> Iterator[str]:
    rules = {each.id: [rule for rule in each.rules if isinstance(rule, Lag)] for each in problem.processes}
    for case in (case for case in cases if rules[case.case.process.id]):
        records: dict[str, dict[int, Record]] = defaultdict(dict)
        for record in case.records:
            if record.step is not None:
                records[record.activity.id][record.step] = record
        for rule in rules[case.case.process.id]:
            seconds = records[rule.second]
            pairs = _pairs(case, records[rule.first], seconds) if rule.first else _neighbours(case, seconds)
            for first, second in pairs:
                yield from _faults(rule, first, second, problem.now)


def _neighbours(case: CaseRecord, seconds: dict[int, Record]) -> Iterator[tuple[Record, Record]]:
    for step, second in seconds.items():
        before = case.case.net.activities_right_before(step)
        yield from ((first, second) for first in case.records if first.step in before)


def _pairs(
    case: CaseRecord, firsts: dict[int, Record], seconds: dict[int, Record]
) -> Iterator[tuple[Record, Record]]:
    net = case.case.net
    for step, first in firsts.items():
        others = [other for other in seconds if net.leads_to(step, other)]
        if not others and firsts is not seconds:
            others = [
                other
                for other in seconds
                if not net.leads_to(other, step) or len(firsts) == len(seconds) == 1
            ]
        for other in others:
            if not any(net.leads_to(between, other) for between in others):
                yield first, seconds[other]


def _faults(rule: Lag, first: Record, second: Record, now: int) -> Iterator[str]:
    """Nothing can be asked of two that have begun, or of one whose time was up before now."""
    since, until = getattr(first.entry, rule.from_edge), getattr(second.entry, rule.to_edge)
    if rule.at_least is not None and until - since < rule.at_least:
        limit, is_excused = f"at least {rule.at_least}", second.past and until - rule.at_least < now
    elif rule.at_most is not None and until - since > rule.at_most:
        limit, is_excused = f"at most {rule.at_most}", first.past and since + rule.at_most < now
    else:
        return
    if not is_excused and not (first.past and second.past):
        origin = f'"{first.activity.name}" {rule.from_edge}s at {since}'
        yield rule.source.says(f"{second} must {rule.to_edge} {limit} after {origin}, but does at {until}.")
