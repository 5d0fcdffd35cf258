"""Hands simulation data to the processes that it is about, and names what none of them can use."""

from collections.abc import Sequence
from dataclasses import replace

from bpmsched.assembly.processes import ProcessBuilder
from bpmsched.assembly.report import Report
from bpmsched.importers import draft
from bpmsched.importers.times import split_label
from bpmsched.model.messages import Assumption


def add_simulation(layer: draft.Settings, builders: Sequence[ProcessBuilder], report: Report) -> None:
    known = {key for builder in builders for key in builder.add_simulation(layer)}
    for element in layer.elements:
        if element.ref not in known and _says_something(element):
            text = "Simulation data is about no task or timer, so it is ignored"
            report.assume(text, layer.labels.get(element.ref, element.ref), element.source)
    branches = {branch.id for builder in builders for branch in builder.net.branches}
    for key, share in layer.probabilities.items():
        # Editors write a certainty on every flow.
        if key not in branches and share not in (1, 100):
            text = "A probability is about no branch of a choice, so it is ignored"
            report.assume(text, layer.labels.get(key, key))
    for arrivals in layer.arrivals:
        if not any(builder.is_started_by(arrivals) for builder in builders):
            text = "Arrivals are given for a process that is only called, so they are ignored"
            report.assume(text, arrivals.label, arrivals.source)


def _says_something(element: draft.ActivitySettings) -> bool:
    return bool(
        element.needs or element.cost or any(s and s.amount for s in (element.duration, element.wait))
    )


def with_labels(assumptions: list[Assumption], models: Sequence[draft.ModelDraft]) -> list[Assumption]:
    """A file of simulation data knows elements only by their ids. A subject may add a cause in brackets."""
    labels: dict[str, str] = {}
    for process in (process for model in models for process in model.processes):
        for transition in process.net.transitions:
            labels[transition.id.rpartition("/")[2]] = transition.label.partition('"')[2].removesuffix('"')
        labels.update((branch.choice, branch.choice_name) for branch in process.net.branches)
        labels.update((activity.id, split_label(activity.label)[0]) for activity in process.activities)
    found = []
    for assumption in assumptions:
        key, bracket, cause = assumption.subject.partition(" (")
        found.append(replace(assumption, subject=f"{labels.get(key) or key}{bracket}{cause}"))
    return found
