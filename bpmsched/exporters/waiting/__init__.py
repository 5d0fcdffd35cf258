"""What each case waits for, on the chain of activities that determines its end."""

from collections import Counter
from collections.abc import Mapping
from weakref import WeakKeyDictionary

from bpmsched.exporters.waiting.blame import NO_SHORTAGE, OFF_SHIFT, TIED, Blame
from bpmsched.exporters.waiting.chains import chain_waits
from bpmsched.exporters.waiting.supplies import Cause
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

__all__ = ["NO_SHORTAGE", "OFF_SHIFT", "TIED", "Cause", "waiting_times"]

WaitingTimes = Mapping[tuple[str, int], Counter[Cause]]

# Several outputs of one plan ask for the same answer.
_latest: WeakKeyDictionary[Problem, tuple[object, WaitingTimes]] = WeakKeyDictionary()


def waiting_times(plan: Plan, problem: Problem) -> WaitingTimes:
    """How long each case waits for each cause, by process and instance. Those that never wait are missing."""
    if problem in _latest and _latest[problem][0] is plan.activities:
        return _latest[problem][1]
    found: dict[tuple[str, int], Counter[Cause]] = {}
    waits = chain_waits(plan, problem) if plan.activities else []
    blame = Blame(plan, problem, waits)
    for wait in waits:
        key = (wait.entry.process, wait.entry.instance)
        if key not in found:
            found[key] = Counter()
        for cause, time in blame.causes(wait):
            if time:
                found[key][cause] += time
    _latest[problem] = (plan.activities, found)
    return found
