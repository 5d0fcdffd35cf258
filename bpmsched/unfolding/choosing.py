"""Narrows the runs of a case to those that fit its pins and its data."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from bpmsched.model.messages import InputError
from bpmsched.model.net import Branch
from bpmsched.unfolding.conditions import FALSE
from bpmsched.unfolding.consistency import Consistency
from bpmsched.unfolding.decisions import Decision, Demands
from bpmsched.unfolding.findings import branch_name
from bpmsched.unfolding.races import Races, Verdict
from bpmsched.unfolding.runs import Runs
from bpmsched.unfolding.tokens import Firing


@dataclass
class Narrowed:
    allowed: int
    races: Verdict
    unmet: list[Decision] = field(default_factory=list)
    """Those with which no run completes."""
    unreached: list[Decision] = field(default_factory=list)
    """The columns for gateways that the case does not get to."""


class Chooser:
    """A set of runs is a condition on the choices, called `allowed`."""

    def __init__(self, runs: Runs) -> None:
        self.runs, self._conditions = runs, runs.conditions
        self._firings: dict[Branch, list[Firing]] = defaultdict(list)
        for firing in runs.game.firings:
            for branch in () if firing.repeats else firing.transition.branches:
                self._firings[branch].append(firing)
        self.taken_when = {
            branch: runs.any_of(firing.happens for firing in firings)
            for branch, firings in self._firings.items()
        }
        """Without the repeats that were asked for."""
        self.choices: dict[str, list[Branch]] = defaultdict(list)
        for branch in self._firings:
            self.choices[branch.choice].append(branch)
        self._branches = {branch.id: branch for branch in self._firings}
        self._narrowed: dict[tuple[int, Demands], Narrowed] = {}
        self.consistency = Consistency(runs)
        self.races = Races(runs)

    def meeting(self, demands: Demands, within: int | None = None) -> Narrowed:
        allowed = self.runs.complete if within is None else within
        if (allowed, demands) not in self._narrowed:
            self._narrowed[allowed, demands] = self._meeting(allowed, demands)
        return self._narrowed[allowed, demands]

    def _meeting(self, allowed: int, demands: Demands) -> Narrowed:
        """Each demand gives way to those before it."""
        self._refuse_impossible_pins(allowed, demands, "together with the other pinned branches. Drop one")
        races = self.races.verdict(allowed, demands.timing)
        cause = "since a timer or an interruption comes first. Change the durations, or drop the pin"
        self._refuse_impossible_pins(races.allowed, demands, cause)
        result = Narrowed(races.allowed, races)
        for decision in demands.decisions:
            if decision.origin != "condition":
                self._decide(result, decision)
        for key in demands.pinned:
            result.allowed = self._only(self._reaching(result.allowed, key) or result.allowed, key)
        for decision in demands.decisions:
            if decision.origin == "condition":
                self._decide(result, decision)
        for decision in demands.decisions:
            if decision.origin == "column" and decision not in result.unmet:
                reaching = self._reaching(result.allowed, min(decision.taken))
                result.allowed = reaching or result.allowed
                result.unreached += [] if reaching else [decision]
        result.allowed = self.consistency.narrow(result.allowed, demands.lenient)
        return result

    def _refuse_impossible_pins(self, allowed: int, demands: Demands, cause: str) -> None:
        for take in demands.pins:
            if (allowed := self._reaching(allowed, take.branch)) == FALSE:
                name = branch_name(next(b for b in self.runs.process.net.branches if b.id == take.branch))
                raise InputError(take.source.says(f"no complete run takes {name} {cause}."))
            allowed = self._only(allowed, take.branch)

    def _reaching(self, allowed: int, key: str) -> int:
        return self._conditions.both(allowed, self.runs.taken_when.get(key, FALSE))

    def _only(self, allowed: int, key: str) -> int:
        branch = self._branches.get(key)
        if branch is None or branch.inclusive or key in self.runs.game.repeats:
            return allowed
        rivals = [rival.id for rival in self.choices[branch.choice] if rival != branch]
        return self.barring(allowed, rivals) or allowed

    def barring(self, allowed: int, keys: Collection[str]) -> int:
        return self.runs.without(
            allowed, (self.taken_when[self._branches[key]] for key in keys if key in self._branches)
        )

    def _decide(self, result: Narrowed, decision: Decision) -> None:
        if any(key in self.runs.game.repeats or key in self.runs.process.repeats for key in decision.taken):
            # A loop has to be left in the end, whatever the data says.
            return
        allowed = self.barring(result.allowed, decision.barred)
        for key in sorted(decision.taken & self._branches.keys()):
            if (branch := self._branches[key]).inclusive:
                allowed = self.runs.without(allowed, self._passing_over(branch))
        if allowed == FALSE:
            result.unmet.append(decision)
        else:
            result.allowed = allowed

    def _passing_over(self, branch: Branch) -> list[int]:
        """The conditions under which a run could take the branch, and does not."""
        return [
            rival.happens
            for firing in self._firings[branch]
            for rival in firing.inputs[0].takers
            if branch not in rival.transition.branches
        ]

    def may_take(self, allowed: int, key: str) -> bool:
        return self._conditions.overlap(allowed, self.runs.taken_when.get(key, FALSE))

    def may_reach(self, allowed: int, choice: str) -> bool:
        return any(
            self._conditions.overlap(allowed, firing.inputs[0].exists)
            for branch in self.choices[choice]
            for firing in self._firings[branch]
        )
