"""What holds a plan back."""

from collections import Counter
from itertools import groupby
from typing import NamedTuple

from bpmsched.exporters.present import now_of
from bpmsched.exporters.usage import loads, working_times
from bpmsched.exporters.waiting import Cause, waiting_times
from bpmsched.exporters.words import case_phrases, has_several_cases, total_time
from bpmsched.model.messages import listing
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem

_MOST_LINKS = 12
_MOST_LOADS = 40


class Bottleneck(NamedTuple):
    name: str
    """That of a set, or the id of a resource or stock."""
    delay: int
    """How long all cases together wait for it."""


def bottleneck(plan: Plan, problem: Problem) -> Bottleneck | None:
    """The set whose shortage delays the cases most. If none does, who works longest on the critical chain."""
    delays: Counter[Cause] = Counter()
    for causes in waiting_times(plan, problem).values():
        for cause, time in causes.items():
            if cause.name:
                delays[cause] += time
    if delays:
        [(cause, delay)] = delays.most_common(1)
        return Bottleneck(cause.name, delay)
    now = now_of(plan)
    on_chain = +working_times(entry for entry in plan.activities if entry.critical and entry.end > now)
    if not on_chain:
        return None
    return Bottleneck(max(loads(plan), key=on_chain.__getitem__), 0)


def bottleneck_reason(plan: Plan, found: Bottleneck) -> str:
    if found.delay:
        return (
            f"cases wait {total_time(plan, found.delay)} for it {'from now on' if now_of(plan) else 'in all'}"
        )
    return "it works longest on the critical chain, though no case waits for it"


def restraints(plan: Plan, problem: Problem) -> list[str]:
    found = bottleneck(plan, problem)
    lines = {
        "Critical chain": _critical_chain(plan, problem),
        f"Load in {plan.clock.unit if plan.clock else 'unit'}s": listing(
            (f"{name} {time}" for name, time in loads(plan).items()), _MOST_LOADS
        ),
        "Bottleneck": found and f"{found.name} ({bottleneck_reason(plan, found)})",
    }
    return [f"{title}: {text}" for title, text in lines.items() if text]


def _critical_chain(plan: Plan, problem: Problem) -> str:
    """Activities of one case that follow each other name it once, after the last of them."""
    phrase, several = case_phrases(problem), has_several_cases(problem)

    def text(entries: list[Entry]) -> str:
        parts = []
        for case, links in groupby(entries, key=lambda entry: (entry.process, entry.instance)):
            names = " > ".join(entry.name for entry in links)
            parts.append(f"{names} ({phrase(*case)})" if several else names)
        return " > ".join(parts)

    chain = [entry for entry in plan.activities if entry.critical]
    if len(chain) > _MOST_LINKS:
        return f"{text(chain[:5])} > {len(chain) - 10:,} more > {text(chain[-5:])}"
    return text(chain)
