"""Keeps the choices of a run consistent where their conditions test the same data."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial

from bpmsched.importers.expressions import Unknown, simplified, truth_table
from bpmsched.model.cases import CaseNet
from bpmsched.model.expressions import Expression, Guard, GuardedChoice, variables_of
from bpmsched.model.messages import Assumption
from bpmsched.unfolding.conditions import FALSE, TRUE
from bpmsched.unfolding.decisions import possible_branches
from bpmsched.unfolding.permits import with_outcomes
from bpmsched.unfolding.runs import Runs
from bpmsched.unfolding.tokens import Firing, Token

_TOO_MANY = "Conditions share too many variables, so their choices are planned without regard to each other"
_CONTRADICTION = "No run completes as the conditions say, so they are not followed"


@dataclass(frozen=True, eq=False)
class _Test:
    """One arrival at an exclusive choice, or at one branch of an inclusive choice."""

    token: Token
    choice: GuardedChoice
    conditions: dict[str, Expression]
    """By branch. A variable has a new name wherever its value may have changed."""

    def barred(self, truths: dict[str, bool | Unknown]) -> list[Firing]:
        takers = self.token.takers
        if self.choice.takes == "all":
            [truth] = truths.values()
            if isinstance(truth, Unknown):
                return []
            return [taker for taker in takers if bool(taker.transition.branches) != truth]
        possible = possible_branches(self.choice, truths)
        return [t for t in takers if any(branch.id not in possible for branch in t.transition.branches)]


@dataclass(frozen=True)
class _Group:
    """Tests that share variables."""

    outcomes: list[frozenset[Firing]]
    """For each way in which the data can turn out, the firings that it rules out."""
    holds: int
    """The runs that fit one of these."""


class Consistency:
    def __init__(self, runs: Runs) -> None:
        self._runs, self._conditions = runs, runs.conditions
        self.assumptions: list[Assumption] = []
        self._nets: dict[int, CaseNet] = {}
        self._groups: list[_Group] = []
        self._lenient_groups: list[_Group] = []
        """In these, any work may change the data where a branch could never be taken otherwise."""
        self._changes: list[Firing] = []
        """The firings that could change data."""
        self._upstream: dict[Token, int] = defaultdict(int)
        """Those of them that come before each token, as a bit mask."""
        net = runs.game.structure.net
        self._choices = {
            guard.branch: (choice, guard)
            for choice in net.guarded
            if not any(guard.branch in runs.game.repeats for guard in choice.guards)
            for guard in choice.guards
        }
        if net.drawn and self._choices:
            self._find_groups()

    @property
    def has_doubts(self) -> bool:
        return self._groups != self._lenient_groups

    def narrow(self, allowed: int, lenient: bool) -> int:
        """Gives way where pins or data leave no consistent run."""
        for group in self._lenient_groups if lenient else self._groups:
            allowed = self._conditions.both(allowed, group.holds) or allowed
        return allowed

    def _find_groups(self) -> None:
        firings = self._runs.possible(self._runs.complete)
        for firing in firings:
            mask = 0
            for token in firing.inputs:
                mask |= self._upstream[token]
            if firing.repeats or firing.transition.writes or firing.transition.activity is not None:
                mask |= 1 << len(self._changes)
                self._changes.append(firing)
            for token in firing.outputs:
                self._upstream[token] |= mask
        tokens = dict.fromkeys(token for firing in firings for token in firing.inputs)
        for tests in _sharing_variables(self._tests(tokens, any_work_changes=False)):
            group = self._group(tests)
            if group is None or not self._kills_a_branch(group, tests):
                strict = lenient = self._binding(group, tests)
            else:
                # The author drew that branch, so the work on the way to it may be meant to change the data.
                loose = self._tests([test.token for test in tests], any_work_changes=True)
                parts = _sharing_variables(loose)
                lenient = [kept for part in parts for kept in self._binding(self._group(part), part)]
                ends_loop = any(guard.branch in self._runs.loops for t in tests for guard in t.choice.guards)
                strict = lenient if ends_loop else self._binding(group, tests)
            self._groups += strict
            self._lenient_groups += lenient

    def _binding(self, group: _Group | None, tests: list[_Test]) -> list[_Group]:
        """The group, if it rules out some runs and not all."""
        complete = self._runs.complete
        if group is None or not self._conditions.overlap(complete, group.holds):
            text = _CONTRADICTION if group else _TOO_MANY
            self.assumptions += [Assumption(text, f'"{t.choice.name}"', t.choice.source) for t in tests]
            return []
        return [] if self._conditions.unless(complete, group.holds) == FALSE else [group]

    def _tests(self, tokens: Collection[Token], any_work_changes: bool) -> list[_Test]:
        arrivals: list[tuple[Token, GuardedChoice, list[Guard]]] = []
        copies: dict[str, set[str]] = defaultdict(set)
        for token in tokens:
            keys = (branch.id for taker in token.takers for branch in taker.transition.branches)
            if key := next((key for key in keys if key in self._choices), None):
                choice, guard = self._choices[key]
                arrivals.append((token, choice, [guard] if choice.takes == "all" else list(choice.guards)))
                copies[choice.choice].add(_copy_of(token))
        writers: dict[str, int] = {}

        def rename(variable: str, token: Token, choice: GuardedChoice) -> str:
            if variable not in writers:
                writers[variable] = sum(
                    1 << number
                    for number, firing in enumerate(self._changes)
                    if any_work_changes or firing.repeats or variable in firing.transition.writes
                )
            # Each copy of a sub-process works on an item of its own.
            copy = _copy_of(token) if len(copies[choice.choice]) > 1 else ""
            return f"{variable} {choice.process_of_data} {copy} {self._upstream[token] & writers[variable]:x}"

        tests = []
        for token, choice, guards in arrivals:
            name = partial(rename, token=token, choice=choice)
            if conditions := {g.branch: simplified(g.condition, name) for g in guards if g.condition}:
                tests.append(_Test(token, choice, conditions))
        return tests

    def _group(self, tests: list[_Test]) -> _Group | None:
        """None if there are too many outcomes to list."""
        table = truth_table([condition for test in tests for condition in test.conditions.values()])
        if table is None:
            return None
        found = []
        for row in table:
            truths, barred = iter(row), []
            for test in tests:
                barred += test.barred({branch: next(truths) for branch in test.conditions})
            found.append(frozenset(barred))
        outcomes = list(dict.fromkeys(found))
        return _Group(outcomes, self._runs.any_of(self._fitting(TRUE, barred) for barred in outcomes))

    def _fitting(self, allowed: int, barred: frozenset[Firing]) -> int:
        return self._runs.without(allowed, (firing.happens for firing in barred))

    def _kills_a_branch(self, group: _Group, tests: list[_Test]) -> bool:
        """Whether the other tests alone keep every run from a branch."""
        overlap, complete = self._conditions.overlap, self._runs.complete
        consistent = self._conditions.both(complete, group.holds)
        by_choice: dict[str, list[_Test]] = defaultdict(list)
        for test in tests:
            by_choice[test.choice.choice].append(test)
        for own in by_choice.values() if len(by_choice) > 1 else ():
            if (alone := self._group(own)) is None:
                continue
            allowed = self._conditions.both(complete, alone.holds)
            for branch in own[0].choice.guards:
                taken = self._runs.taken_when.get(branch.branch, FALSE)
                if overlap(allowed, taken) and not overlap(consistent, taken):
                    return True
        return False

    def net(self, allowed: int) -> CaseNet:
        """The net of these runs. Choices that are tied and still open get their answer from one step."""
        if allowed not in self._nets:
            net = self._runs.net(allowed)
            if self._groups or self._lenient_groups:
                names = dict(zip(self._runs.possible(allowed), (step.id for step in net.steps), strict=False))
                for number, outcomes in enumerate(self._open_outcomes(allowed, names.keys())):
                    barred = [frozenset(names[firing] for firing in outcome) for outcome in outcomes]
                    net = with_outcomes(net, f"~data{number}", barred)
            self._nets[allowed] = net
        return self._nets[allowed]

    def _open_outcomes(self, allowed: int, possible: Collection[Firing]) -> Iterator[list[frozenset[Firing]]]:
        for group in (*self._groups, *(each for each in self._lenient_groups if each not in self._groups)):
            if self._conditions.unless(allowed, group.holds) != FALSE:
                continue
            left = dict.fromkeys(
                frozenset(firing for firing in barred if firing in possible)
                for barred in group.outcomes
                if self._fitting(allowed, barred) != FALSE
            )
            outcomes = [barred for barred in left if not any(other < barred for other in left)]
            if len({firing.inputs[0] for barred in outcomes for firing in barred}) > 1:
                yield outcomes


def _copy_of(token: Token) -> str:
    return token.place.rpartition("/")[0]


def _sharing_variables(tests: list[_Test]) -> Iterator[list[_Test]]:
    """The groups in which some variable is tested more than once."""
    uses = {
        test: [name for each in test.conditions.values() for name in variables_of(each)] for test in tests
    }
    users: dict[str, list[_Test]] = defaultdict(list)
    for test, names in uses.items():
        for name in names:
            users[name].append(test)
    seen: set[_Test] = set()
    for first in tests:
        if first in seen or all(len(users[name]) == 1 for name in uses[first]):
            continue
        seen.add(first)
        group = [first]
        for test in group:
            for other in (other for name in uses[test] for other in users[name] if other not in seen):
                seen.add(other)
                group.append(other)
        yield group
