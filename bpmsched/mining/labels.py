"""Finds the activities of a model in a log."""

import re
from collections import defaultdict

from bpmsched.mining.work import Trace
from bpmsched.model.messages import Assumption, InputError, listing
from bpmsched.model.names import did_you_mean, fold
from bpmsched.model.problem import Problem


def labels_of(
    traces: list[Trace], problem: Problem, file: str, notes: list[Assumption]
) -> dict[str, dict[str, str]]:
    """The log's name for each activity of each process: the same name, else the same id, else a like name."""
    spellings = {fold(work.activity): work.activity for trace in traces for work in trace}
    activities = [(process.id, each) for process in problem.processes for each in process.activities.values()]
    labels: dict[str, dict[str, str]] = {process.id: {} for process in problem.processes}
    for spell, attribute in ((fold, "name"), (fold, "id"), (_words, "name")):
        taken = {name for own in labels.values() for name in own.values()}
        free: dict[str, list[str]] = defaultdict(list)
        for name in spellings.values():
            if name not in taken:
                free[spell(name)].append(name)
        for process, activity in activities:
            if len(names := free[spell(getattr(activity, attribute))]) == 1:
                labels[process].setdefault(activity.id, names[0])
    lonely = [activity.name for process, activity in activities if activity.id not in labels[process]]
    matched = {name for own in labels.values() for name in own.values()}
    if not matched:
        raise InputError(
            f"{file}: none of its activities is in the model. It has "
            f"{listing(spellings.values())}, and the model has "
            f"{listing(lonely) or 'none'}. Rename them, or leave the model out to discover one."
        )
    for name in spellings.values():
        if name not in matched:
            text = f'"{name}" in the log matches no activity of the model, so it is not used'
            hint = did_you_mean(name, lonely)
            notes.append(Assumption(f"{text} ({hint})" if hint.startswith("Did") else text))
    notes += [
        Assumption(f'"{name}" in the model matches no activity of the log, so nothing is learnt about it')
        for name in lonely
    ]
    return labels


def _words(name: str) -> str:
    return re.sub(r"[\s_.]|(?<=\w)-(?=\w)", "", fold(name))
