"""The branches of a model, and the names under which `take`, `repeat`, `--goal` and a table know them."""

from collections import Counter
from dataclasses import replace

from bpmsched.importers.draft import ProcessDraft
from bpmsched.importers.times import split_label
from bpmsched.model.messages import InputError, Source
from bpmsched.model.names import Directory
from bpmsched.model.net import Branch, Net


def with_branches(model: ProcessDraft) -> Net:
    """In a Petri net, the transitions that compete for a place are the branches of a choice."""
    net = model.net
    if net.drawn:
        return net
    places = {place.id: place.name for place in net.places}
    labels = {activity.id: split_label(activity.label)[0] for activity in model.activities}
    choices = net.choice_places
    transitions = []
    for transition in net.transitions:
        if (choice := choices.get(transition.id)) is not None:
            name = labels.get(transition.activity or "", "")
            transition = replace(
                transition,
                branches=(Branch(transition.id, name, choice, places.get(choice, ""), transition.source),),
            )
        transitions.append(transition)
    return replace(net, transitions=tuple(transitions))


class BranchNames:
    """A branch goes by its own id or name, or else by that of a later flow that only it leads to."""

    def __init__(self, net: Net, process: str) -> None:
        self._own: Directory[str] = Directory("branch", f' in process "{process}"')
        self._later: Directory[str] = Directory("branch", f' in process "{process}"')
        for branch in net.branches:
            self._own.add(branch.id, branch.id, branch.name)
            self._later.add(branch.id, branch.id, *branch.aliases, split_label(branch.name)[0])

    def knows(self, reference: str) -> bool:
        return bool(self._own.matches(reference) or self._later.matches(reference))

    def find(self, reference: str, source: Source) -> str:
        if self._later.matches(reference) and not self._own.matches(reference):
            return self._later.find(reference, source)
        return self._own.find(reference, source)


def with_goal(net: Net, references: tuple[str, ...]) -> Net:
    """The named places that this net has become its final marking."""
    if not references or net.drawn:
        return net
    places = _places(net)
    goal = Counter(
        places.find(reference, Source("--goal")) for reference in references if places.matches(reference)
    )
    return replace(net, finals=(goal,)) if goal else net


def check_goal(nets: list[Net], reference: str) -> None:
    """Raises `InputError` unless the reference names a place of one of the Petri nets."""
    directories = [_places(net) for net in nets if not net.drawn]
    if not directories:
        raise InputError("--goal: it names a place of a Petri net, but no model is one. Leave it out.")
    places = next((each for each in directories if each.matches(reference)), directories[0])
    places.find(reference, Source("--goal"))


def _places(net: Net) -> Directory[str]:
    places: Directory[str] = Directory("place")
    for place in net.places:
        places.add(place.id, place.id, place.name)
    return places
