"""The user's rules as sentences, and the problem with only some of them."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

from bpmsched.model.messages import NOWHERE, Source, listing
from bpmsched.model.problem import Activity, Problem, Process
from bpmsched.model.rules import BOUND_WORDS, Binding


class Rule(NamedTuple):
    key: Hashable
    source: Source
    statement: str
    hint: str

    def __str__(self) -> str:
        return self.source.says(f"{self.statement}. To relax it, {self.hint}.")


def rules_of(problem: Problem) -> Iterator[Rule]:
    def when(time: int) -> str:
        return f"{time} ({problem.clock.at(time):%Y-%m-%d %H:%M})" if problem.clock else str(time)

    processes = {process.id: process for process in problem.processes}
    for process in problem.processes:
        for bound in process.bounds:
            case = f'{f"case {bound.instance}" if bound.instance else "each case"} of "{process.name}"'
            subject = f'"{process.activities[bound.activity].name}" in {case}' if bound.activity else case
            statement = f"{subject} must {bound.edge} {BOUND_WORDS[bound.kind]} {when(bound.time)}"
            yield Rule((process.id, bound), bound.source, statement, "move or remove this bound")
        for take in process.takes:
            yield Rule(
                (process.id, take),
                take.source,
                f'the branch "{take.branch}" is pinned',
                "leave the choice open",
            )
        for flow, times in process.repeats.items():
            yield Rule(
                (process.id, "repeat", flow),
                process.source,
                f'"{flow}" is repeated {times} times',
                "repeat it less",
            )
        if any(process.releases.values()):
            statement = (
                f'the last case of "{process.name}" is released at {when(max(process.releases.values()))}'
            )
            yield Rule((process.id, "releases"), process.source, statement, "shorten the interval")
        for activity in process.activities.values():
            yield from _rules_of_activity(problem, process, activity)
    for duty in problem.duties:
        names = listing(f'"{processes[process].activities[key].name}"' for process, key in duty.activities)
        statement = (
            f'bind gives {names} the same "{duty.set.id}"'
            if isinstance(duty, Binding)
            else f"separate keeps {names} from sharing a resource"
        )
        yield Rule(duty, duty.source, statement, "remove the rule, or add a resource")
    for pause in problem.breaks:
        yield Rule(
            pause,
            pause.source,
            f'"{pause.set.id}" has a break from {when(pause.start)} to {when(pause.end)}',
            "shorten it",
        )
    for calendar in dict.fromkeys(
        calendar for resource in problem.resources for calendar in resource.calendars
    ):
        users = listing(resource.id for resource in problem.resources if calendar in resource.calendars)
        yield Rule(
            calendar,
            calendar.source,
            f'the calendar "{calendar.id}" limits when {users} can work',
            "add hours, or let work pause",
        )
    if problem.own_rules:
        yield Rule(
            "own rules", problem.own_rules.source, "the rules of this file must hold", "weaken one of them"
        )
    if problem.now:
        yield Rule(
            "now",
            NOWHERE,
            f"what started before {when(problem.now)} stays, and nothing else starts before",
            "give an earlier --now",
        )


def _rules_of_activity(problem: Problem, process: Process, activity: Activity) -> Iterator[Rule]:
    for number, need in enumerate(activity.needs):
        until = process.activities.get(need.until or "")
        held = f""", held until {f'"{until.name}" starts' if until else "its case ends"}""" * (
            need.until is not None
        )
        members = f"only {listing(need.set.members)}" if need.set.members else "nobody"
        statement = f'"{activity.name}" needs {need.count} of "{need.set.id}", which has {members}{held}'
        yield Rule(
            (process.id, activity.id, "need", number), need.source, statement, "add a resource to the set"
        )
    for number, change in enumerate(activity.stock_changes):
        levels = listing(
            f"{stock.id} has {stock.amount}" for stock in problem.stocks if stock.id in change.set.members
        )
        if change.amount < 0:
            statement = f'"{activity.name}" takes {-change.amount} of "{change.set.id}", where {levels}'
            yield Rule(
                (process.id, activity.id, "take", number), change.source, statement, "raise the amount"
            )


def keeping(problem: Problem, keys: Collection[Hashable]) -> Problem:
    processes = {process.id: _process_keeping(process, keys) for process in problem.processes}

    def still_bound(binding: Binding) -> Binding:
        """An activity whose need is dropped has nothing left to bind."""

        kept = (
            each
            for each in binding.activities
            if processes[each[0]].activities[each[1]].draws_on(binding.set)
        )
        return replace(binding, activities=tuple(kept))

    return replace(
        problem,
        processes=tuple(processes.values()),
        resources=tuple(
            replace(r, calendars=tuple(each for each in r.calendars if each in keys))
            for r in problem.resources
        ),
        breaks=tuple(pause for pause in problem.breaks if pause in keys),
        separations=tuple(rule for rule in problem.separations if rule in keys),
        bindings=tuple(still_bound(rule) for rule in problem.bindings if rule in keys),
        objectives=("makespan",),
        own_rules=problem.own_rules if "own rules" in keys else None,
        earlier=problem.earlier if "now" in keys else (),
        now=problem.now if "now" in keys else 0,
    )


def _process_keeping(process: Process, keys: Collection[Hashable]) -> Process:
    def activity_keeping(activity: Activity) -> Activity:
        owner = (process.id, activity.id)
        needs = tuple(need for n, need in enumerate(activity.needs) if (*owner, "need", n) in keys)
        changes = tuple(
            each
            for n, each in enumerate(activity.stock_changes)
            if each.amount > 0 or (*owner, "take", n) in keys
        )
        if len(needs) < len(activity.needs):
            # Dropping a need must not make the activity slower than its fastest resource did.
            activity = replace(
                activity,
                duration=min([activity.duration, *(o.duration for o in activity.overrides)]),
                overrides=(),
            )
        return replace(activity, needs=needs, stock_changes=changes)

    return replace(
        process,
        activities={key: activity_keeping(activity) for key, activity in process.activities.items()},
        bounds=tuple(bound for bound in process.bounds if (process.id, bound) in keys),
        takes=tuple(take for take in process.takes if (process.id, take) in keys),
        repeats={
            flow: times for flow, times in process.repeats.items() if (process.id, "repeat", flow) in keys
        },
        releases=process.releases if (process.id, "releases") in keys else {},
        started=process.started if "now" in keys else {},
    )
