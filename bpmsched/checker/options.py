"""Options: an entry takes exactly one of those that its activity has."""

from collections.abc import Callable
from dataclasses import replace

from bpmsched.checker.records import Record
from bpmsched.model.messages import listing
from bpmsched.model.names import did_you_mean


def option_faults(record: Record, faults_of: Callable[[Record], list[str]]) -> list[str]:
    """Also merges the option into the record's activity. If it names none, that is the cheapest that fits."""
    activity, stated = record.activity, record.entry.option
    known = [option.id for option in activity.options]
    if stated and stated not in known:
        hint = did_you_mean(stated, known) if known else "It has no options, so leave that empty."
        return [activity.source.says(f'{record} has the unknown option "{stated}". {hint}')]
    if stated:
        record.activity = activity.with_option(stated)
        if not (faults := faults_of(record)):
            return []
    trials = [replace(record, activity=variant, alone=None) for variant in activity.variants]
    fitting = [trial for trial in trials if not faults_of(trial)]
    # In a batch a shorter option fits too, but something has to account for the batch's length.
    fitting.sort(key=lambda trial: (trial.alone != record.entry.worked, trial.activity.cost))
    if stated:
        hint = f' The option "{fitting[0].activity.option}" would fit.' if fitting else ""
        return [f"{fault}{hint}" for fault in faults]
    if not fitting:
        names = listing(f'"{name}"' for name in known)
        text = f"{record} names no option, and its length, resources and stocks fit none of {names}."
        return [activity.source.says(text)]
    record.activity = fitting[0].activity
    return faults_of(record)
