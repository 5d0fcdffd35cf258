"""Says what the unfolding left out, and why no run completes."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from bpmsched.model.cases import Case
from bpmsched.model.messages import Assumption, InputError, listing
from bpmsched.model.net import Branch
from bpmsched.model.outcome import EMPTY_PLAN
from bpmsched.model.problem import Process
from bpmsched.unfolding.runs import Runs

_IN_LOOP = "it is only reached by repeating a loop"
FOLLOWS_EVENT = "it follows an event that does not occur unless it is asked for"
UNASKED = "A boundary event or event sub-process does not occur unless <take> names it"
NEEDED_EVENT = "No run completes without an event or default flow, so it is taken"
TOO_MANY_RACES = "Too many choices bear on what an event interrupts, so work is planned that it may stop"
_DEADLOCKS = "its branch can only deadlock"


def branch_name(branch: Branch) -> str:
    return f'"{branch.name}" ({branch.id})' if branch.name and branch.name != branch.id else branch.id


def absences(runs: Runs) -> dict[str, str]:
    """Why each activity that is in no complete run is not."""
    structure, barred = runs.game.structure, runs.game.barred
    transitions = structure.net.transitions
    reasons = dict.fromkeys(runs.process.activities, "no token ever reaches it")
    requested = (n for n, t in enumerate(transitions) if any(branch.id in barred for branch in t.branches))
    for number in structure.downstream(requested):
        reasons[transitions[number].activity or ""] = FOLLOWS_EVENT
    for firings, reason in (runs.game.firings, _IN_LOOP), (runs.possible(runs.loop_free), _DEADLOCKS):
        reasons.update((firing.transition.activity or "", reason) for firing in firings)
    planned = {firing.transition.activity for firing in runs.possible(runs.complete)}
    return {key: reasons[key] for key in runs.process.activities if key not in planned}


def avoided_branches(runs: Runs, settled: Collection[str]) -> Iterator[Assumption]:
    """`settled` has the branches of which data or a probability says whether they are taken."""
    repeats, has_settled_loop = runs.game.repeats, not runs.loops.isdisjoint(settled)
    complete, loop_free = (
        {branch for firing in runs.possible(allowed) for branch in firing.transition.branches}
        for allowed in (runs.complete, runs.loop_free)
    )
    reached = {branch.choice for branch in complete}
    for branch in dict.fromkeys(
        branch for firing in runs.game.firings for branch in firing.transition.branches
    ):
        if (
            branch in complete
            or branch.id in repeats
            or (branch.choice not in reached and not runs.only_loops(branch.id))
        ):
            continue
        if branch.choice in {rival.choice for rival in complete if rival.id in repeats}:
            continue
        if branch in loop_free:
            yield Assumption(
                "A branch can only deadlock, so it is avoided", branch_name(branch), branch.source
            )
        elif branch.id not in settled and (branch.id in runs.loops or not has_settled_loop):
            yield Assumption(
                "A loop is not repeated unless <repeat> names its flow", branch_name(branch), branch.source
            )


def unasked_events(runs: Runs, settled: Collection[str]) -> Iterator[Assumption]:
    for branch in runs.game.structure.net.branches:
        if branch.id in runs.game.barred and branch.id not in settled and not branch.thrown:
            yield Assumption(UNASKED, branch_name(branch), branch.source)


def without_events_that_occur(assumptions: Iterable[Assumption], cases: Sequence[Case]) -> list[Assumption]:
    """A timer that fires in one case is not said to be left out because it does not in another."""
    nets = {case.net for case in cases}
    occurring = {branch_name(branch) for net in nets for step in net.steps for branch in step.branches}
    return [each for each in assumptions if each.text != UNASKED or each.subject not in occurring]


def unused_probabilities(process: Process) -> Iterator[Assumption]:
    text = "An event occurs whenever the model throws it, so its own probability is not used"
    for branch in process.net.branches:
        if branch.thrown and not branch.on_request and branch.id in process.probabilities:
            yield Assumption(text, branch_name(branch), branch.source)


def no_work(process: Process, cases: Sequence[Case]) -> Iterator[Assumption]:
    """Says of each task why it is left out, if no case can do any."""
    if not cases or any(case.net.steps_of for case in cases):
        return
    for activity in process.activities.values():
        reason = cases[0].net.absent.get(activity.id, "its branch is not taken")
        text = f'{EMPTY_PLAN} for "{process.name}", and leaves out a task as {reason}'
        yield Assumption(text, activity.name, activity.source)


def dead_end(runs: Runs) -> InputError:
    structure, process = runs.game.structure, runs.process
    start = f'no run of "{process.name}" completes'
    waiting = sorted(
        {n for token in runs.stuck for n in structure.consumers[token.place]}, key=structure.ranks.__getitem__
    )
    joins = [
        structure.net.transitions[n] for n in waiting if sum(structure.net.transitions[n].inputs.values()) > 1
    ]
    fired = {firing.transition.id for firing in runs.game.firings}
    join = next((join for join in joins if join.id not in fired), joins[0] if joins else None)
    if join is None:
        return InputError(
            process.source.says(f"{start}: no token reaches its goal. Check the arcs that lead there.")
        )
    splits = {t.branches[0].choice: t for t in structure.choices_before(join.inputs)}.values()
    if not splits:
        cause = "one of its inputs never gets a token. Connect that input, or merge with an exclusive gateway"
    else:
        names = listing(
            t.label if structure.net.drawn else f'the choice at place "{t.branches[0].choice}"'
            for t in splits
        )
        cause = (
            f"it waits for all its inputs, but {names} sends a token only one way. Make "
            "the split and the join the same kind"
        )
    return InputError(join.source.says(f"{start}: {join.label} cannot fire, because {cause}."))
