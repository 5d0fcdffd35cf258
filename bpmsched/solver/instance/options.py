"""Splits each step whose activity has options into rival steps, one for each option.

The rivals follow each other and have the same inputs and outputs, so to the search they are an open choice.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import accumulate, pairwise

from bpmsched.model.cases import Case, CaseNet, Step, Unfolding
from bpmsched.model.history import Resumption
from bpmsched.model.problem import Activity, Problem


def with_options_split(problem: Problem, unfolding: Unfolding) -> Unfolding:
    """Cases that share a net still do afterwards."""
    with_options = {
        process.id
        for process in problem.processes
        if any(activity.options for activity in process.activities.values())
    }
    if not with_options:
        return unfolding
    splits: dict[tuple[str, CaseNet], _Split] = {}
    cases = []
    for case in unfolding.cases:
        if case.process.id in with_options:
            key = case.process.id, case.net
            if key not in splits:
                splits[key] = _Split(case.net, case.activities)
            case = splits[key].applied_to(case)
        cases.append(case)
    return replace(unfolding, cases=tuple(cases))


class _Split:
    def __init__(self, net: CaseNet, activities: Mapping[str, Activity]) -> None:
        rivals = [_rivals(step, activities) for step in net.steps]
        self._rivals = [range(*pair) for pair in pairwise([0, *accumulate(map(len, rivals))])]
        self._net = replace(
            net,
            steps=tuple(step for steps in rivals for step in steps),
            split_from=tuple(index for index, steps in enumerate(rivals) for _ in steps),
            runs=tuple(frozenset(self._rivals[index].start for index in run) for run in net.runs),
            spacings=tuple(
                each._replace(source=source, target=target, unless=tuple(self._all(each.unless)))
                for each in net.spacings
                for source in self._rivals[each.source]
                for target in self._rivals[each.target]
                if source == target or each.source != each.target
            ),
            hold_ends=self._hold_ends(net, activities),
        )

    def applied_to(self, case: Case) -> Case:
        return replace(case, net=self._net, resumed=case.resumed and self._resumed(case.resumed))

    def _all(self, steps: Iterable[int]) -> list[int]:
        return [rival for step in steps for rival in self._rivals[step]]

    def _hold_ends(
        self, net: CaseNet, activities: Mapping[str, Activity]
    ) -> dict[tuple[int, str], list[int]]:
        ends = {}
        for index, step in enumerate(net.steps):
            variants = activities[step.activity].variants if step.activity is not None else []
            for rival, activity in zip(self._rivals[index], variants, strict=False):
                for need in activity.needs:
                    if need.until is not None:
                        ends[rival, need.until] = self._all(net.next_occurrences(index, need.until))
        return ends

    def _resumed(self, resumed: Resumption) -> Resumption:
        rivals = self._rivals
        return replace(
            resumed,
            origins=tuple(origin for step, origin in enumerate(resumed.origins) for _ in rivals[step]),
            done_before={
                rival: count for step, count in resumed.done_before.items() for rival in rivals[step]
            },
            told={self._rival(step, entry.option): entry for step, entry in resumed.told.items()},
            claims={rivals[step].start: claim for step, claim in resumed.claims.items()},
        )

    def _rival(self, step: int, option: str) -> int:
        """The one with that option, or else the first."""
        rivals = self._rivals[step]
        return next((index for index in rivals if self._net.steps[index].option == option), rivals.start)


def _rivals(step: Step, activities: Mapping[str, Activity]) -> list[Step]:
    options = activities[step.activity].options if step.activity is not None else ()
    return [replace(step, option=option.id) for option in options] or [step]
