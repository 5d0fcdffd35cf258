"""How often each branch was taken, from aligning the log's cases with the model's net."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction
from time import monotonic
from typing import Any

from bpmsched.mining.loading import pm4py
from bpmsched.model.messages import Assumption
from bpmsched.model.net import Branch, Net, Transition
from bpmsched.model.problem import Process
from bpmsched.unfolding.structure import completed

_SECONDS_FOR_A_VARIANT = 3
_SECONDS_IN_ALL = 30


def probabilities(
    process: Process, variants: Counter[tuple[str, ...]], labels: Mapping[str, str], notes: list[Assumption]
) -> dict[str, Fraction]:
    """`labels` gives the name in the log of each activity that has one."""
    choices: dict[str, list[Branch]] = defaultdict(list)
    for branch in process.net.branches:
        if not branch.on_request:
            choices[branch.choice].append(branch)
    if all(len(branches) < 2 for branches in choices.values()):
        return {}
    aligner, deadline = (
        _Aligner(completed(process, process.net.initial, []), labels),
        monotonic() + _SECONDS_IN_ALL,
    )
    taken: Counter[Branch] = Counter()
    passed: Counter[str] = Counter()
    unused = deviating = 0
    for variant, count in variants.most_common():
        if monotonic() > deadline or (found := aligner.run(variant)) is None:
            unused += count
            continue
        run, fits = found
        deviating += count * (not fits)
        own = Counter(branch for transition in run for branch in transition.branches)
        for choice, branches in choices.items():
            times = [own[branch] for branch in branches]
            passed[choice] += count * (
                max(times) if any(branch.inclusive for branch in branches) else sum(times)
            )
        taken.update({branch: times * count for branch, times in own.items()})
    for count, text in (
        (deviating, "Some cases deviate from the model, so they count for the branches of its nearest run"),
        (
            unused,
            "Some cases could not be replayed on the model in time, so they do not count for its branches",
        ),
    ):
        notes += [Assumption(text, f"{count:,} of {variants.total():,}")] * bool(count)
    return {
        branch.id: round(Fraction(taken[branch], passed[choice]), 3)
        for choice, branches in choices.items()
        if passed[choice] and len(branches) > 1
        for branch in branches
    }


class _Aligner:
    """The net as pm4py has it. A token may vanish where it can rest or merge, and a run ends without any."""

    def __init__(self, net: Net, labels: Mapping[str, str]) -> None:
        self._types, self._tools = (
            pm4py("objects.petri_net.obj"),
            pm4py("objects.petri_net.utils.petri_utils"),
        )
        self._net = self._types.PetriNet()
        self._places: dict[str, Any] = {}
        self._origins: dict[str, Transition] = {}
        taken = {place for transition in net.transitions for place in transition.inputs}
        ends = {*net.resting, *(place for marking in net.finals for place in marking)}
        for transition in net.transitions:
            ends.update(place for place in transition.outputs if place not in taken)
            ends.update(transition.inputs if transition.merges else ())
            for inputs in (
                ({place: 1} for place in transition.inputs) if transition.merges else [transition.inputs]
            ):
                self._origins[
                    self._add(labels.get(transition.activity or ""), inputs, transition.outputs)
                ] = transition
        for place in sorted(ends):
            self._add(None, {place: 1}, {})
        self._initial = self._types.Marking({self._place(key): count for key, count in net.initial.items()})

    def run(self, variant: tuple[str, ...]) -> tuple[list[Transition], bool] | None:
        """The run that is nearest to the variant, and whether it is the very same."""
        log, search = (
            pm4py("objects.log.obj"),
            pm4py("algo.conformance.alignments.petri_net.variants.dijkstra_less_memory"),
        )
        trace = log.Trace([log.Event({"concept:name": name}) for name in variant])
        settings = {"ret_tuple_as_trans_desc": True, "max_align_time_trace": _SECONDS_FOR_A_VARIANT}
        if not (found := search.apply(trace, self._net, self._initial, self._types.Marking(), settings)):
            return None
        run = [self._origins[name] for (_, name), _ in found["alignment"] if name in self._origins]
        return run, all(label in (event, None) for _, (event, label) in found["alignment"])

    def _place(self, key: str) -> Any:
        if key not in self._places:
            self._places[key] = self._tools.add_place(self._net, key)
        return self._places[key]

    def _add(self, label: str | None, inputs: Mapping[str, int], outputs: Mapping[str, int]) -> str:
        name = f"t{len(self._net.transitions)}"
        transition = self._tools.add_transition(self._net, name, label)
        for place, count in inputs.items():
            self._tools.add_arc_from_to(self._place(place), transition, self._net, count)
        for place, count in outputs.items():
            self._tools.add_arc_from_to(transition, self._place(place), self._net, count)
        return name
