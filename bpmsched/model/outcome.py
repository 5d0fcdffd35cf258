"""Names the branches that a plan takes, and the activities that it leaves out."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from bpmsched.model.cases import Unfolding
from bpmsched.model.plan import LeftOut, TakenBranch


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
        done = {step.activity for step in steps}
        for activity in process.activities.values():
            if activity.id not in done:
                reason = case.net.absent.get(activity.id, "its branch is not taken")
                missing[process.id, activity.id, activity.name, reason].append(case.instance)
    return tuple(branches), tuple(
        LeftOut(*key[:3], tuple(instances), key[3]) for key, instances in missing.items()
    )
