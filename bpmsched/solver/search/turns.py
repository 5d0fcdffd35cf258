"""What a worker does with its core: the search loop, with turns for clingo in between."""

from collections.abc import Callable, Iterator
from itertools import count
from time import monotonic

from bpmsched.solver.compile.lowering import lower
from bpmsched.solver.exact.steering import steered
from bpmsched.solver.instance.tasks import SUMS_OF_ENDS, Instance
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.search.judging import judge_for
from bpmsched.solver.search.local import LocalSearch
from bpmsched.solver.search.mending import Mending
from bpmsched.solver.search.pool import Assignment
from bpmsched.solver.search.proving import Prover
from bpmsched.solver.search.rescue import rescue
from bpmsched.solver.search.windows import WindowSearch

_CONFIGURATIONS = ("trendy", "jumpy", "crafty", "tweety", "handy", "frumpy")
_RULES_PER_SECOND = 100_000
_MOST_RULES = 3_000_000
_CONFLICTS_PER_TURN = 5000
_TURNS_BETWEEN_PROOFS = 12
_SECONDS_PER_TURN = 0.3
_PATIENT_TURNS = 40

# The share of its time that a worker gives to a proof.
_LIKELY, _POSSIBLE, _UNLIKELY = 1.0, 0.3, 0.08


def turns(assignment: Assignment, instance: Instance, has_news: Callable[[], bool]) -> Iterator[None]:
    """Searches in small steps. The caller exchanges findings between them."""
    incumbent = assignment.incumbent
    proofs = _Proofs(assignment, instance, has_news)
    while not assignment.shortcuts:
        proofs.prover.attempt(None, has_news, _MOST_RULES)
        yield
    lowered = assignment.lowered or lower(instance, steered(instance))
    mending = Mending(instance, lowered, incumbent, assignment.seed)
    search = LocalSearch(
        lowered,
        incumbent,
        assignment.seed,
        judge=judge_for(instance, lowered),
        further=[WindowSearch(instance, incumbent, assignment.seed, assignment.time, has_news), mending],
        searcher=assignment.number,
    )
    assignment.prepare(search)
    first_plan = rescue(instance, incumbent, search, mending, assignment.number)
    for turn in count(1):
        if incumbent.best is None and (search.refused or not search.dispatching.first_rules):
            while incumbent.best is None and next(first_plan):
                yield
        mending.is_needed = search.refused is not None
        proofs.note_overrun(search.core.best.values()[0])
        if not (assignment.proves and proofs.take_turn(turn)):
            search.step()
        yield


class _Proofs:
    """Decides when clingo gets a turn at the whole problem, and for how long."""

    def __init__(self, assignment: Assignment, instance: Instance, has_news: Callable[[], bool]) -> None:
        self._assignment, self._instance, self._has_news = assignment, instance, has_news
        self._incumbent = assignment.incumbent
        configuration = _CONFIGURATIONS[assignment.number // 2 % len(_CONFIGURATIONS)]
        arguments = [f"--configuration={configuration}", f"--seed={assignment.seed}"]
        self.prover = Prover(instance, self._incumbent, assignment.time, arguments)
        self._started = monotonic()
        self._seconds_spent = 0.0
        self._overrun, self._turns_without_gain = NEVER, _PATIENT_TURNS

    def note_overrun(self, overrun: int) -> None:
        """By how much the core's best solution misses the deadlines."""
        self._turns_without_gain = 0 if overrun < self._overrun else self._turns_without_gain + 1
        self._overrun = overrun

    def take_turn(self, turn: int) -> bool:
        """Tells whether it has."""
        share = self._share()
        most_rules = min(_MOST_RULES, int(self._assignment.seconds * _RULES_PER_SECOND))
        if share == _UNLIKELY:
            most_rules //= 8
        if self._assignment.deadline is None:
            return self._turn_by_work(turn, share, most_rules)
        return self._turn_by_the_clock(turn, share, most_rules)

    def _turn_by_work(self, turn: int, share: float, most_rules: int) -> bool:
        if turn % round(_TURNS_BETWEEN_PROOFS / share):
            return False
        conflicts = _CONFLICTS_PER_TURN * (2 + turn // 50)
        while self.prover.attempt(conflicts, self._has_news, most_rules) == "news":
            if self._incumbent.settled or share == _UNLIKELY:
                break
        return True

    def _turn_by_the_clock(self, turn: int, share: float, most_rules: int) -> bool:
        """With the user's own rules no other process searches, so this one goes on searching too."""
        is_alone = self._incumbent.best is None or self._instance.problem.own_rules
        if is_alone:
            share = min(share, 0.6)
        began = monotonic()
        if (is_alone and turn < 8) or self._seconds_spent > share * (began - self._started):
            return False
        until = began + (_SECONDS_PER_TURN if share < 1 else self._assignment.seconds)
        outcome = self.prover.attempt(None, lambda: self._has_news() or monotonic() > until, most_rules)
        self._seconds_spent += monotonic() - began
        return outcome != "too large"

    def _share(self) -> float:
        """The sizes are those at which our benchmarks get proved. Sums over the ends of cases rarely are."""
        incumbent, activities = self._incumbent, self._instance.activities
        if incumbent.best is None and activities > 110 and self._turns_without_gain < _PATIENT_TURNS:
            # A plan may be near, and a large program would take all the time that is left.
            return _UNLIKELY
        if incumbent.best is None or activities <= 40:
            return _LIKELY
        objective = incumbent.objectives[incumbent.level]
        closeness = incumbent.bounds[objective] / max(1, incumbent.values[incumbent.level])
        most = 330 if closeness > 0.85 else 160 if closeness > 0.75 else 110
        if activities <= most and objective not in (*SUMS_OF_ENDS, "wip"):
            return _LIKELY
        return _POSSIBLE if activities <= 110 else _UNLIKELY
