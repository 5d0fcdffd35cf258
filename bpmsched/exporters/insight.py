"""What holds a plan back, and what has moved since an earlier one."""

from collections import Counter

from bpmsched.exporters.words import period
from bpmsched.model.messages import listing
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem


def loads(plan: Plan) -> dict[str, int]:
    """The time that each resource works, the busiest first."""
    worked: Counter[str] = Counter()
    for entry in plan.activities:
        worked.update(dict.fromkeys(entry.resources, entry.worked))
    return dict(worked.most_common())


def bottleneck(plan: Plan) -> str | None:
    """The resource that works longest on the critical chain."""
    on_chain: Counter[str] = Counter()
    for entry in plan.activities:
        on_chain.update(dict.fromkeys(entry.resources if entry.critical else (), entry.worked))
    return max(loads(plan), key=on_chain.__getitem__) if +on_chain else None


def restraints(plan: Plan) -> list[str]:
    several = any(entry.instance > 1 for entry in plan.activities)
    chain = [
        entry.name + f" (case {entry.instance})" * several for entry in plan.activities if entry.critical
    ]
    if len(chain) > 12:
        chain[5:-5] = [f"{len(chain) - 10} more"]
    lines = {
        "Critical chain": " > ".join(chain),
        f"Load in {plan.clock.unit if plan.clock else 'unit'}s": listing(
            (f"{name} {worked}" for name, worked in loads(plan).items()), 40
        ),
        "Bottleneck": bottleneck(plan),
    }
    return [f"{title}: {text}" for title, text in lines.items() if text]


def moves(plan: Plan, problem: Problem) -> list[str]:
    def where(entry: Entry | None) -> str:
        return (
            f"{period(plan, entry.start, entry.end)} {listing(entry.resources)}".strip()
            if entry
            else "not planned"
        )

    if not problem.earlier or plan.makespan is None:
        return []
    before, after = (
        {(e.process, e.instance, e.activity, e.occurrence): e for e in each}
        for each in (problem.earlier, plan.activities)
    )
    found = []
    for key, entry in (before | after).items():
        old, new = before.get(key), after.get(key)
        if not (
            old
            and new
            and (old.start, old.end, set(old.resources)) == (new.start, new.end, set(new.resources))
        ):
            found.append(
                f'{"Moved" if old else "Added"} "{entry.name}" of case '
                f"{entry.instance}: {where(old)} -> {where(new)}"
            )
    return found or ["Nothing moved."]
