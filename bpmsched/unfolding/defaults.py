"""Settles the choices that neither data nor probabilities do, by the work on their branches."""

from collections import defaultdict
from collections.abc import Mapping

from bpmsched.model.messages import Assumption
from bpmsched.model.net import Branch
from bpmsched.model.problem import Activity
from bpmsched.unfolding.choosing import Chooser
from bpmsched.unfolding.decisions import Demands
from bpmsched.unfolding.work import rank, work_after

MOST_WORK = (
    "Data or events decide a choice, so the branch with the most work is planned, unless --take or "
    "--branches says otherwise"
)


class Defaults:
    """Cases with the same runs and the same durations share the result."""

    def __init__(self, chooser: Chooser, assumptions: list[Assumption]) -> None:
        self._chooser, self._runs, self._assumptions = chooser, chooser.runs, assumptions
        self._settled: dict[tuple[int, int], int] = {}
        self._reserved: dict[str, list[str]] = defaultdict(list)
        for branch in chooser.taken_when:
            if branch.id in self._runs.process.reserved:
                self._reserved[branch.choice].append(branch.id)

    def longest(self, allowed: int, activities: Mapping[str, Activity]) -> int:
        """Settles every choice."""
        if (key := (allowed, id(activities))) not in self._settled:
            work = work_after(self._runs, allowed, activities)
            self._settled[key] = self._runs.decide(allowed, lambda firing: rank(firing, work))
        return self._settled[key]

    def assumed(self, allowed: int, activities: Mapping[str, Activity], demands: Demands) -> int:
        """Settles the choices that data or events decide. The others stay with the solver."""
        allowed = self._without_reserved(allowed, demands)
        if (key := (allowed, id(activities))) not in self._settled:
            self._settled[key] = self._most_work(allowed, activities)
        return self._settled[key]

    def _without_reserved(self, allowed: int, demands: Demands) -> int:
        """A branch that `<take>` gives to other cases is avoided, if its choice has another."""
        own = set(demands.pinned).union(*(decision.taken for decision in demands.decisions))
        for choice, keys in self._reserved.items():
            narrowed = self._chooser.barring(allowed, set(keys) - own)
            if self._chooser.may_reach(narrowed, choice):
                allowed = narrowed
        return allowed

    def _most_work(self, allowed: int, activities: Mapping[str, Activity]) -> int:
        runs, work = self._runs, None
        for token in runs.contested:
            branch = next((b for taker in token.takers for b in taker.transition.branches if b.decided), None)
            if branch is None:
                continue
            takers = [taker for taker in token.takers if runs.conditions.overlap(allowed, taker.happens)]
            if len(takers) < 2:
                continue
            if work is None:
                work = work_after(runs, allowed, activities)
            chosen = min(takers, key=lambda taker: rank(taker, work))
            # To bar the others leaves it to earlier choices whether the case gets here.
            allowed = runs.without(allowed, (taker.happens for taker in takers if taker is not chosen))
            self._assumptions.append(Assumption(MOST_WORK, _choice_name(branch), branch.source))
        return allowed


def _choice_name(branch: Branch) -> str:
    return f'"{branch.choice_name}"' if branch.choice_name else branch.choice
