"""Lets the core plan without the user's own rules, and then mends that draft until it keeps them."""

from functools import cached_property

from bpmsched.solver.compile.lowering import Lowered, lower
from bpmsched.solver.exact.steering import steered_from
from bpmsched.solver.instance.snapshot import Snapshot, schedule_from
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.search.incumbent import Found, Incumbent
from bpmsched.solver.search.judging import judged
from bpmsched.solver.search.local import LocalSearch
from bpmsched.solver.search.operators import Turn

_FIRST_TURNS = 20


class Mending:
    """An operator. In turn it anneals a draft, has clingo steer it, and anneals again under that steering."""

    def __init__(self, instance: Instance, lowered: Lowered, incumbent: Incumbent, seed: int) -> None:
        self._instance, self._lowered, self._incumbent, self._seed = instance, lowered, incumbent, seed
        self._turns = _FIRST_TURNS
        self._mended: Found | None = None
        self.is_needed = False
        """The rules have refused a plan of the core."""

    def mend(self, draft: Snapshot, turns: int = 0) -> None:
        """Leaves in the incumbent what it can make of the draft in so many turns."""
        for steering in steered_from(self._instance, schedule_from(self._instance, draft)):
            found, search = self._unjudged(lower(self._instance, steering))
            search.dispatching.step_like(draft)
            search.offer_best()
            if self._offer(found):
                first = found.best
                search.dispatching.first_rules.clear()
                for _ in range(turns):
                    search.step()
                if found.best is not first:
                    self._offer(found)
                return

    def promise(self, turn: Turn) -> float:
        return 3.0 * self.is_needed

    def step(self, turn: Turn) -> int:
        drafts, search = self._drafting
        for _ in range(self._turns):
            search.step(turn.work)
        if drafts.best and drafts.best is not self._mended:
            self._mended = drafts.best
            self.mend(drafts.best.snapshot, self._turns // 2)
        work, self._turns = 2 * self._turns * turn.work, min(self._turns * 3 // 2, 10 * _FIRST_TURNS)
        return work

    @cached_property
    def _drafting(self) -> tuple[Incumbent, LocalSearch]:
        return self._unjudged(self._lowered)

    def _unjudged(self, lowered: Lowered) -> tuple[Incumbent, LocalSearch]:
        """A search with an incumbent of its own, which knows nothing of the user's objectives."""
        own = self._instance.problem.own_rules.objectives if self._instance.problem.own_rules else {}
        incumbent = Incumbent(
            tuple(name for name in self._incumbent.objectives if name not in own), self._incumbent.bounds
        )
        return incumbent, LocalSearch(lowered, incumbent, self._seed + self._turns)

    def _offer(self, found: Incumbent) -> bool:
        """Tells whether its plan keeps the rules."""
        plan = (
            judged(self._instance, schedule_from(self._instance, found.best.snapshot)) if found.best else None
        )
        self._incumbent.take(plan)
        return plan is not None
