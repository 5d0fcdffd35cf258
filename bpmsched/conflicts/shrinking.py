"""Drops rules, many at a time and then one by one, for as long as there is still no plan."""

from contextlib import suppress
from time import monotonic

from bpmsched.conflicts.rules import Suspect, keeping, suspects_of
from bpmsched.model.messages import InputError
from bpmsched.model.plan import Status
from bpmsched.model.problem import Problem
from bpmsched.solver.search.run import find_plan
from bpmsched.solver.settings import Search
from bpmsched.unfolding import unfolded

_NOT_MINIMAL = "Time ran out before this list was minimal, so some of these rules may play no part."


def explain(problem: Problem, seconds: float) -> tuple[str, ...]:
    rules, minimal = minimal_conflict(problem, seconds)
    sentences = tuple(dict.fromkeys(map(str, rules)))
    return sentences if minimal else (*sentences, _NOT_MINIMAL)


def minimal_conflict(problem: Problem, seconds: float) -> tuple[list[Suspect], bool]:
    """The rules, and whether it is proved that each of them is needed."""
    deadline = monotonic() + seconds
    kept = list({rule.key: rule for rule in suspects_of(problem)}.values())
    with suppress(KeyboardInterrupt):
        size = len(kept)
        while size and monotonic() < deadline:
            size, position = size // 2, 0
            undecided = False
            while position < len(kept) and (left := deadline - monotonic()) > 0:
                trial = kept[:position] + kept[position + max(1, size) :]
                status = _status(keeping(problem, {rule.key for rule in trial}), left / 2)
                undecided = undecided or status == "unknown"
                if status == "infeasible":
                    kept = trial
                else:
                    position += max(1, size)
            if size <= 1:
                return kept, position >= len(kept) and not undecided
    return kept, False


def _status(relaxed: Problem, seconds: float) -> Status | None:
    """None if work that has started depends on a dropped repeat or pin, which must then stay."""
    try:
        return find_plan(relaxed, unfolded(relaxed), Search(seconds, any_plan=True)).status
    except InputError:
        return None
