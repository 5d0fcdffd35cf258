"""What holds a plan back."""

from collections import Counter
from itertools import groupby
from typing import NamedTuple

from bpmsched.exporters.batches import batch_sizes, batches
from bpmsched.exporters.caps import fullest_periods
from bpmsched.exporters.present import now_of
from bpmsched.exporters.usage import changeover_times, loads
from bpmsched.exporters.waiting import Cause, waiting_times
from bpmsched.exporters.words import case_phrases, has_several_cases, resource_names, total_time
from bpmsched.model.messages import listing
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem

_MOST_LINKS = 12
_MOST_LOADS = 40
_MOST_NAMED = 8
_PARTS = {"changeover": "changeovers", "rest": "rests", "cap": "its cap"}


class Bottleneck(NamedTuple):
    name: str
    """That of a set, or the id of a resource or stock."""
    delay: int
    """How long all cases together wait for it."""
    parts: tuple[tuple[str, int], ...] = ()
    """How much of that is for its changeovers, rests and cap."""


def bottleneck(plan: Plan, problem: Problem) -> Bottleneck | None:
    """The set whose shortage delays the cases most. If none does, who works longest on the critical chain."""
    delays: Counter[Cause] = Counter()
    by_rule: Counter[Cause] = Counter()
    for causes in waiting_times(plan, problem).values():
        for cause, time in causes.items():
            if cause.kind in _PARTS:
                by_rule[cause] += time
                delays[Cause("set", cause.name)] += time
            elif cause.kind in ("set", "stock"):
                delays[cause] += time
    if delays:
        [(cause, delay)] = delays.most_common(1)
        parts = ((_PARTS[each.kind], time) for each, time in by_rule.most_common() if each.name == cause.name)
        return Bottleneck(cause.name, delay, tuple(parts))
    now = now_of(plan)
    on_chain: Counter[str] = Counter()
    for entry in plan.activities:
        if entry.critical and entry.end > now:
            on_chain.update(dict.fromkeys(entry.resources, entry.worked))
    if not on_chain.total():
        return None
    return Bottleneck(max(loads(plan, problem), key=on_chain.__getitem__), 0)


def bottleneck_reason(plan: Plan, found: Bottleneck) -> str:
    if not found.delay:
        return "it works longest on the critical chain, though no case waits for it"
    text = f"cases wait {total_time(plan, found.delay)} for it {'from now on' if now_of(plan) else 'in all'}"
    parts = " and ".join(f"{total_time(plan, time)} for {what}" for what, time in found.parts)
    return f"{text}, of which {parts}" if parts else text


def rule_figures(plan: Plan, problem: Problem) -> dict[str, str]:
    """A line each on the changeovers, batches, rests and caps, if there are any."""
    if not plan.activities:
        return {}
    names, sizes = resource_names(problem), batch_sizes(problem)
    fills: dict[str, list[int]] = {}
    for batch in batches(plan, problem):
        fills.setdefault(batch.resource, []).append(len(batch.members))
    fullest = sorted(fullest_periods(plan, problem).items(), key=lambda item: -item[1][0].share)
    rested = sum(rest.end - rest.start for rest in plan.rests)
    lines = {
        "Changeovers": [
            f"{names.get(name, name)} {total_time(plan, time)}"
            for name, time in changeover_times(plan).most_common()
        ],
        "Batches": [
            f"{names[name]} {len(own):,} (on average {round(sum(own) / len(own), 1):g} of {sizes[name]})"
            for name, own in fills.items()
        ],
        "Rests": [f"{len(plan.rests):,}, of {total_time(plan, rested)} in all"] if rested else [],
        "Nearest to the cap": [f"{names[name]} {own[0].against_cap(plan)}" for name, own in fullest],
    }
    return {title: listing(texts, _MOST_NAMED) for title, texts in lines.items() if texts}


def restraints(plan: Plan, problem: Problem) -> list[str]:
    found = bottleneck(plan, problem)
    lines = {
        "Critical chain": _critical_chain(plan, problem),
        f"Load in {plan.clock.unit if plan.clock else 'unit'}s": listing(
            (f"{name} {time}" for name, time in loads(plan, problem).items()), _MOST_LOADS
        ),
        **rule_figures(plan, problem),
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
