"""What the data of a case says about its choices: its columns, then `take`, then the model's conditions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from bpmsched.importers.expressions import Unknown, truth_of
from bpmsched.model.expressions import GuardedChoice
from bpmsched.model.messages import NOWHERE, Source
from bpmsched.model.named_cases import CaseColumn, NamedCase
from bpmsched.model.names import attribute_key
from bpmsched.model.net import Branch
from bpmsched.model.problem import Process
from bpmsched.model.rules import Take
from bpmsched.unfolding.earliest import Timing

Origin = Literal["column", "take", "condition"]

_NONE_HOLDS = Unknown("no condition holds and there is no default flow")


@dataclass(frozen=True)
class Decision:
    """Whenever the case gets to the choice, it takes all of `taken` and none of `barred`."""

    choice: str
    name: str
    origin: Origin
    taken: frozenset[str]
    barred: frozenset[str]
    source: Source = field(default=NOWHERE, compare=False)


@dataclass(frozen=True)
class Doubt:
    """Why conditions leave a choice open."""

    choice: GuardedChoice
    unknown: Unknown


@dataclass(frozen=True)
class Demands:
    """All that is asked of the run of a case. Cases that decide alike have equal demands."""

    pinned: tuple[str, ...]
    """The branches that the run must get to and take."""
    decisions: tuple[Decision, ...]
    """The strongest first."""
    pins: tuple[Take, ...] = field(compare=False)
    doubts: tuple[Doubt, ...] = field(compare=False)
    overruled: tuple[Take, ...] = field(compare=False)
    """Those that match the case, but come after another one for the same choice."""
    lenient: bool = False
    """Any work may change data where that is the only way to a branch."""
    timing: Timing = field(default_factory=Timing)
    """What decides its races, if it has any."""


class Decider:
    def __init__(self, process: Process, columns: Iterable[CaseColumn]) -> None:
        self._process = process
        self._branches = {branch.id: branch for branch in process.net.branches}
        self._rivals: dict[str, set[str]] = defaultdict(set)
        for branch in self._branches.values():
            self._rivals[branch.choice].add(branch.id)
        self._takes: dict[int | None, list[Take]] = defaultdict(list)
        for take in process.takes:
            self._takes[take.instance].append(take)
        names = {name for case in process.named_cases for name in case.attributes}
        names.update(column.attribute for column in columns)
        self._attributes = set(map(attribute_key, names))
        self._verdicts: dict[object, tuple[Decision | None, Doubt | None]] = {}
        self._constant = [
            choice for choice in process.net.guarded if process.net.drawn and _has_constant(choice)
        ]

    def demands(self, instance: int) -> Demands:
        case = self._process.named_case(instance)
        takes = [*self._takes[None], *self._takes.get(instance, ())]
        columns = self._columns(case.branches if case else ())
        takes = [take for take in takes if self._branches[take.branch].choice not in columns]
        pins, decisions, overruled = self._ranked(takes)
        decisions, doubts = [*columns.values(), *decisions], []
        stated = {take.branch for take in takes}
        for choice in self._process.net.guarded if case else self._constant:
            own = frozenset(stated & self._rivals[choice.choice])
            if choice.choice not in columns and (choice.takes == "all" or not own):
                decision, doubt = self._verdict(choice, case, own)
                decisions += [decision] if decision else []
                doubts += [doubt] if doubt and case else []
        pinned = tuple(take.branch for take in pins)
        return Demands(pinned, tuple(decisions), tuple(pins), tuple(doubts), tuple(overruled))

    def _columns(self, cells: Sequence[Take]) -> dict[str, Decision]:
        """A cell lists all the branches that are taken."""
        by_choice: dict[str, list[Take]] = defaultdict(list)
        for take in cells:
            by_choice[self._branches[take.branch].choice].append(take)
        decisions = {}
        for choice, takes in by_choice.items():
            taken, name = frozenset(take.branch for take in takes), _name(self._branches[takes[0].branch])
            barred = frozenset(self._rivals[choice] - taken)
            decisions[choice] = Decision(choice, name, "column", taken, barred, takes[0].source)
        return decisions

    def _ranked(self, takes: list[Take]) -> tuple[list[Take], list[Decision], list[Take]]:
        """Where one branch is taken, a take for this case beats one by attribute, and that one for all."""
        decisions, overruled = [], []
        numbered = {self._branches[t.branch].choice for t in takes if t.instance and not t.attribute}
        chosen: dict[str, str] = {}
        for take in takes:
            branch = self._branches[take.branch]
            if not take.attribute or (branch.choice in numbered and not branch.inclusive):
                continue
            if not branch.inclusive and chosen.setdefault(branch.choice, branch.id) != branch.id:
                overruled.append(take)
                continue
            taken = frozenset([branch.id])
            barred = frozenset(() if branch.inclusive else self._rivals[branch.choice] - taken)
            decisions.append(Decision(branch.choice, _name(branch), "take", taken, barred, take.source))
        pins = [t for t in takes if not t.attribute and self._branches[t.branch].choice not in chosen]
        return pins, decisions, overruled

    def _verdict(
        self, choice: GuardedChoice, case: NamedCase | None, stated: frozenset[str]
    ) -> tuple[Decision | None, Doubt | None]:
        """`stated` are the branches of an inclusive choice that are taken whatever their conditions say."""
        values = {name: self._value(case, name) if case else None for name in choice.variables}
        if (key := (choice.choice, stated, *values.values())) not in self._verdicts:
            truths = {
                guard.branch: truth_of(guard.condition, values.get)
                for guard in choice.guards
                if guard.condition and guard.branch not in stated
            }
            if choice.takes == "all":
                self._verdicts[key] = _all_that_hold(choice, truths, stated)
            else:
                self._verdicts[key] = _one_that_holds(choice, truths)
        return self._verdicts[key]

    def _value(self, case: NamedCase, name: str) -> str | None:
        return case.attribute(name) or ("" if attribute_key(name) in self._attributes else None)


def _name(branch: Branch) -> str:
    return branch.choice_name or branch.choice


def _has_constant(choice: GuardedChoice) -> bool:
    """Whether one of its conditions is true or false whatever the data is."""
    conditions = (guard.condition for guard in choice.guards if guard.condition)
    return any(isinstance(truth_of(condition, lambda _: None), bool) for condition in conditions)


def possible_branches(choice: GuardedChoice, truths: Mapping[str, bool | Unknown]) -> list[str]:
    """Of an exclusive choice. A flow without a condition is for when no condition holds."""
    possible = []
    for branch, truth in truths.items():
        if truth is not False:
            possible.append(branch)
        if truth is True and choice.takes == "first":
            return possible
    plain = [guard.branch for guard in choice.guards if not (guard.condition or guard.is_default)]
    return possible + (plain or [guard.branch for guard in choice.guards if guard.is_default])


def _one_that_holds(
    choice: GuardedChoice, truths: Mapping[str, bool | Unknown]
) -> tuple[Decision | None, Doubt | None]:
    if not choice.variables and list(truths.values()).count(True) > 1:
        # Some tools write `true` on every flow for which nothing was entered.
        return None, None
    possible = possible_branches(choice, truths)
    if not possible:
        return None, Doubt(choice, _NONE_HOLDS)
    doubt = _doubt(choice, (truths.get(branch, True) for branch in possible))
    taken = frozenset(possible if len(possible) == 1 else ())
    barred = frozenset(guard.branch for guard in choice.guards).difference(possible)
    return _decision(choice, taken, barred), None if taken else doubt


def _all_that_hold(
    choice: GuardedChoice, truths: Mapping[str, bool | Unknown], stated: frozenset[str]
) -> tuple[Decision | None, Doubt | None]:
    """The net itself takes the default flow where no other is."""
    defaults = {guard.branch for guard in choice.guards if guard.is_default}
    if defaults & stated:
        return None, None
    plain = {guard.branch for guard in choice.guards if not guard.condition} - defaults
    taken = frozenset(plain.union(branch for branch, truth in truths.items() if truth is True))
    barred = frozenset(branch for branch, truth in truths.items() if truth is False)
    if len(barred) == len(choice.guards) and not choice.optional:
        return None, Doubt(choice, _NONE_HOLDS)
    if len(barred) + len(defaults) == len(choice.guards):
        taken = frozenset(defaults)
    elif taken or stated:
        barred |= defaults
    return _decision(choice, taken, barred), _doubt(choice, truths.values())


def _decision(choice: GuardedChoice, taken: frozenset[str], barred: frozenset[str]) -> Decision | None:
    if not (taken or barred):
        return None
    return Decision(choice.choice, choice.name, "condition", taken, barred, choice.source)


def _doubt(choice: GuardedChoice, truths: Iterable[bool | Unknown]) -> Doubt | None:
    return next((Doubt(choice, truth) for truth in truths if isinstance(truth, Unknown)), None)
