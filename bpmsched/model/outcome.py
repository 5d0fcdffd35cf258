"""What a plan comes to: the branches that it takes, the activities that it leaves out, and its cases."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from bpmsched.model.cases import Unfolding
from bpmsched.model.history import NO_PAST
from bpmsched.model.messages import Assumption
from bpmsched.model.plan import Entry, LeftOut, Plan, PlannedCase, TakenBranch
from bpmsched.model.problem import Problem

EMPTY_PLAN = "The plan is empty"
"""Begins each warning that no task of a process is planned."""


def describe(
    unfolding: Unfolding, runs: Sequence[Collection[int]]
) -> tuple[tuple[TakenBranch, ...], tuple[LeftOut, ...]]:
    """`runs` has the steps that fire in each case."""
    branches: dict[TakenBranch, None] = {}
    missing: dict[tuple[str, str, str, str], list[int]] = defaultdict(list)
    for case, run in zip(unfolding.cases, runs, strict=True):
        process, steps = case.process, [case.net.steps[index] for index in sorted(run)]
        for branch in (branch for step in steps for branch in step.branches):
            branches[
                TakenBranch(
                    process.id, case.instance, branch.choice, branch.choice_name, branch.id, branch.name
                )
            ] = None
        past = case.past or NO_PAST
        done = {case.net.steps[index].activity for index in run if index not in past.skipped}
        done.update(fact.entry.activity for fact in past.facts)
        skipped = {case.net.steps[index].activity for index in past.skipped}
        for activity in process.activities.values():
            if activity.id not in done:
                reason = case.net.absent.get(activity.id, "its branch is not taken")
                reason = "it was skipped" if activity.id in skipped else reason
                missing[process.id, activity.id, activity.name, reason].append(case.instance)
    return tuple(branches), tuple(
        LeftOut(*key[:3], tuple(instances), key[3]) for key, instances in missing.items()
    )


def skipped_work(plan: Plan, problem: Problem, unfolding: Unfolding) -> Iterator[Assumption]:
    """The work that the solver's own choices leave out. After `--branches`, only if that is all work."""
    nets = {(case.process.id, case.instance): case.net for case in (unfolding.rest or unfolding).cases}
    names = {process.id: process.name for process in problem.processes}
    busy = {entry.process for entry in plan.activities}
    for left in plan.left_out:
        if not any(left.activity in nets[left.process, instance].steps_of for instance in left.instances):
            continue
        if left.process not in busy:
            text = (
                f'{EMPTY_PLAN} for "{names[left.process]}", since the solver found a way past all tasks. '
                "Use --branches longest or --take to plan them"
            )
            yield Assumption(text, left.name)
        elif problem.options.branches is None:
            text = "The solver chose among branches, which leaves out work that --take or --branches can add"
            yield Assumption(text, left.name)


def planned_cases(
    unfolding: Unfolding, entries: Iterable[Entry], ends: Sequence[int]
) -> tuple[PlannedCase, ...]:
    """`ends` has the end of each case, which a timer can put after its last entry."""
    starts: dict[tuple[str, int], int] = {}
    for entry in entries:
        key = (entry.process, entry.instance)
        if key not in starts or entry.start < starts[key]:
            starts[key] = entry.start
    dues: dict[tuple[str, int | None], list[int]] = defaultdict(list)
    for process in {case.process.id: case.process for case in unfolding.cases}.values():
        for rule in process.dues:
            dues[process.id, rule.instance].append(rule.time)
    planned = []
    for case, end in zip(unfolding.cases, ends, strict=True):
        key = (case.process.id, case.instance)
        due = min([*dues[case.process.id, None], *dues[key]], default=None)
        late = 0 if due is None else max(0, end - due)
        planned.append(
            PlannedCase(
                *key,
                case.name,
                case.release,
                due=due,
                start=starts.get(key),
                end=end,
                late=late,
                cancelled=case.is_cancelled,
            )
        )
    return tuple(planned)
