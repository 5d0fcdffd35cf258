"""Says why no head count of the varied sets meets the target."""

from contextlib import suppress
from time import monotonic

from bpmsched.conflicts import explain
from bpmsched.exporters.questions.words import share_text
from bpmsched.model.messages import listing
from bpmsched.model.resources import ResourceSet
from bpmsched.model.staffing import StaffLevel
from bpmsched.staffing.judges import OutOfTime, Trial
from bpmsched.staffing.roster import Roster
from bpmsched.staffing.sets import needs_of
from bpmsched.staffing.target import with_dates
from bpmsched.staffing.trials import Trials


def causes_of(trials: Trials) -> list[str]:
    """It tries plenty of the other sets too, for as long as there is time."""
    roster = trials.roster
    with suppress(OutOfTime):
        trials.measure(roster.plenty)
    trial = trials.known[roster.plenty]
    counts = listing(f'{size} of "{name}"' for name, size in roster.head_counts(roster.plenty).items())
    causes = [f"Even with {counts}, {_outcome(trials.level(roster.plenty))}."]
    with suppress(OutOfTime):
        causes += _deeper_causes(trials, trial)
    return causes


def _outcome(level: StaffLevel) -> str:
    if level.on_time is None:
        return "there is no plan" if level.is_proved_unable else "no plan was found"
    if level.flowtime is None:
        return "some cases never end"
    return f"only {share_text(level.on_time)} of the cases were on time"


def _deeper_causes(trials: Trials, trial: Trial) -> list[str]:
    roster = trials.roster
    varied = {member for each in roster.varied for member in each.members}
    needed = {need.set.members: need.set for need in needs_of(roster.problem)}
    others = [each for each in needed.values() if not varied.issuperset(each.members)]

    def with_plenty_of(more: list[ResourceSet], is_thorough: bool = False) -> Trial:
        wider = Roster(roster.problem, [*roster.varied, *more])
        problem = wider.problem_with(wider.plenty)
        return trials.judge.trial(problem, trials.seconds, trials.deadline, is_thorough)

    if others:
        trial = with_plenty_of(others, is_thorough=True)
    if others and trial.meets_target:
        with suppress(OutOfTime):
            for each in list(others):
                rest = [other for other in others if other is not each]
                if rest and with_plenty_of(rest).meets_target:
                    others = rest
        names = listing(f'"{each.id}"' for each in others)
        return [f"The bottleneck is {names}: with more of that, the target is met. Add it to --vary."]
    if trial.on_time is None and trial.is_unable:
        problem = with_dates(roster.problem_with(roster.plenty), are_hard=False)
        return list(explain(problem, trials.deadline - monotonic()))
    if trial.on_time is None or trial.flowtime is None:
        return [sentence for sentence in trial.assumptions if "never end" in sentence]
    late = f", above all {listing(trial.late_cases, 4)}" if trial.late_cases else ""
    return [
        f"With plenty of every resource, {share_text(1 - trial.on_time)} of the cases are still late{late}. "
        "Their own durations, working hours, stocks or rules leave too little time. "
        "Move the dates, or lower --on-time."
    ]
