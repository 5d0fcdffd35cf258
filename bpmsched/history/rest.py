"""Cuts the past off each case. The solver plans what is left as it would any other case.

What begun work still asks of the others becomes steps that cannot move: the claims.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from bpmsched.history.duties import Tie, ties_of
from bpmsched.history.holds import claim_starts, keepers, occupied_by, open_holds, with_lost_holds
from bpmsched.history.spacings import missed_spacings, remaining_spacings
from bpmsched.history.state import state_of
from bpmsched.model.cases import Case, CaseNet, Step, Unfolding
from bpmsched.model.history import Claim, Past, Resumption
from bpmsched.model.messages import Assumption
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.resources import ResourceSet
from bpmsched.model.rules import Need, StockChange


def with_rest(problem: Problem, unfolding: Unfolding) -> Unfolding:
    assumptions: list[Assumption] = list(unfolding.assumptions)
    cases = with_lost_holds(problem, unfolding.cases, assumptions)
    state = state_of(problem, cases, assumptions)
    for case in cases:
        assumptions += missed_spacings(case, case.past, problem) if case.past else ()
    cutter = _Cutter(problem, cases, ties_of(problem, cases, state, assumptions))
    rest = Unfolding(tuple(map(cutter.rest_of, cases)), state=state)
    return replace(
        unfolding, cases=tuple(cases), assumptions=tuple(dict.fromkeys(assumptions)), state=state, rest=rest
    )


@dataclass(frozen=True)
class _Claimed:
    claim: Claim
    start: int
    duration: int = 0
    needs: tuple[Need, ...] = ()
    changes: tuple[StockChange, ...] = ()
    hold_ends: Mapping[str, list[int]] = field(default_factory=dict)
    """For each `until` of its needs, the steps of the whole net that end the hold."""


def _exactly(names: Iterable[str]) -> ResourceSet:
    members = tuple(names)
    return ResourceSet(", ".join(members), members)


class _Cutter:
    def __init__(self, problem: Problem, cases: list[Case], ties: Mapping[Case, list[Tie]]) -> None:
        self._now = problem.now
        self._resources = {resource.id for resource in problem.resources}
        self._keepers = keepers(cases, problem.now)
        self._claim_starts = claim_starts(problem, cases)
        self._unstarted: dict[CaseNet, CaseNet] = {}
        self._ties = ties

    def rest_of(self, case: Case) -> Case:
        if case.past is None:
            if case.net not in self._unstarted:
                steps = tuple(self._from_now(step, 0) for step in case.net.steps)
                self._unstarted[case.net] = replace(case.net, steps=steps)
            return replace(case, net=self._unstarted[case.net])
        past = case.past
        claims = [*self._keeping(case, past), *self._tying(case, past)]
        activities = {
            f"~claim{number}": Activity(f"~claim{number}", "", each.duration, each.needs, each.changes)
            for number, each in enumerate(claims)
        }
        position = {index: number for number, index in enumerate(past.remaining)}
        begun: dict[str, list[int]] = defaultdict(list)
        for fact in past.facts:
            if fact.step is not None:
                begun[fact.entry.activity].append(fact.step)
        resumption = Resumption(
            entries=tuple(fact.entry for fact in past.facts),
            is_over=past.is_over,
            origins=past.remaining,
            done_before={
                number: bisect_left(begun[activity], index)
                for index, number in position.items()
                if (activity := case.net.steps[index].activity) in begun
            },
            told={position[index]: entry for index, entry in past.told.items() if index in position},
            claims={number: each.claim for number, each in enumerate(claims, len(position))},
        )
        return replace(
            case,
            net=self._net(case, past, position, dict(zip(activities, claims, strict=True))),
            tailored={**case.activities, **activities} if activities else case.tailored,
            past=None,
            resumed=resumption,
        )

    def _from_now(self, step: Step, arrival: int) -> Step:
        """Only work waits for now, since a timer may have been running for a while."""
        not_before = max(step.not_before, arrival)
        if step.activity is not None:
            not_before = max(not_before, self._now)
        return step if not_before == step.not_before else replace(step, not_before=not_before)

    def _net(
        self, case: Case, past: Past, position: Mapping[int, int], claims: Mapping[str, _Claimed]
    ) -> CaseNet:
        net = case.net
        marking = past.marking if past.passed else dict.fromkeys(net.initial, 0)
        available = {*marking, *(place for index in position for place in net.steps[index].outputs)}
        steps, hold_ends = [], {}
        for index in position:
            step = net.steps[index]
            if step.merges:
                inputs = tuple(place for place in step.inputs if place in available)
                step = replace(step, inputs=inputs, merges=len(inputs) > 1)
            steps.append(self._from_now(step, max(marking.get(place, 0) for place in step.inputs)))
            for need in (
                case.activities[step.activity].possible_needs if step.activity and past.passed else ()
            ):
                if need.until is not None:
                    enders = net.next_occurrences(index, need.until)
                    # What would end the hold has started already, so it lasts only as long as its own step.
                    enders = enders if past.passed.isdisjoint(enders) else [index]
                    hold_ends[position[index], need.until] = [position[n] for n in enders if n in position]
        for key, each in claims.items():
            for until, enders in each.hold_ends.items():
                hold_ends[len(steps), until] = [position[n] for n in enders if n in position]
            steps.append(Step(key, (f"{key}.in",), (), activity=key, not_before=each.start))
        if past.passed or past.facts:
            steps.append(Step("~past", ("~past.in",), (), not_before=past.end))
        taken = {net.goal, *(place for step in steps for place in step.inputs)}
        added = range(len(position), len(steps))
        runs = [
            frozenset([*(position[index] for index in run - past.passed), *added])
            for run in (past.run, *net.runs)
            if past.passed <= run <= past.passed | position.keys()
        ]
        return replace(
            net,
            steps=tuple(steps),
            initial=(*(place for place in marking if place in taken), *(steps[n].inputs[0] for n in added)),
            runs=tuple(dict.fromkeys(runs)),
            races=(),
            spacings=tuple(remaining_spacings(case, past, position, len(steps) - 1, self._now)),
            hold_ends=hold_ends,
        )

    def _keeping(self, case: Case, past: Past) -> Iterator[_Claimed]:
        """Running work, and what is held. Only the time after now can be in anybody's way."""
        for number, fact in enumerate(past.facts):
            activity, end = (
                case.activities[fact.entry.activity].with_option(fact.entry.option),
                fact.entry.end,
            )
            holds = open_holds(case, fact, activity)
            needs = [
                Need(_exactly(team), len(team), until=activity.needs[need].until, works=False)
                for need, team in holds.items()
            ]
            hold_ends = {
                need.until: case.net.next_occurrences(fact.step, need.until)
                for need in needs
                if need.until and fact.step is not None
            }
            held = {name for team in holds.values() for name in team}
            busy = [
                n for n in occupied_by(fact) if self._keepers.get(n) is fact and n in self._resources - held
            ]
            if busy:
                needs.append(Need(_exactly(busy), len(busy), works=False))
            gives = tuple(
                StockChange(_exactly([name]), change.amount)
                for name, change in zip(fact.stocks, activity.stock_changes, strict=True)
                if change.amount > 0 and end > self._now
            )
            if needs or gives:
                start = self._claim_starts.get(id(fact), min(end, self._now))
                yield _Claimed(Claim(fact=number), start, end - start, tuple(needs), gives, hold_ends)

    def _tying(self, case: Case, past: Past) -> Iterator[_Claimed]:
        """Work without length, which only puts its resources and stocks under a duty."""
        for duty, side, names in self._ties.get(case, ()):
            team = [name for name in names if name in self._resources]
            yield _Claimed(
                Claim(duty=(duty, side)),
                min(past.end, self._now),
                needs=(Need(_exactly(team), len(team)),) if team else (),
                changes=tuple(StockChange(_exactly([name]), 0) for name in names if name not in team),
            )
