"""The control flow of a process, as the Petri net that every importer produces."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from bpmsched.model.expressions import GuardedChoice
from bpmsched.model.messages import NOWHERE, Assumption, Source

Marking = Mapping[str, int]

END = "~end"
"""The place on which the tokens of a diagram end."""


@dataclass(frozen=True)
class Place:
    id: str
    name: str = ""
    source: Source = NOWHERE


@dataclass(frozen=True)
class Branch:
    """One way out of a choice, under the names that the user knows."""

    id: str
    name: str
    choice: str
    choice_name: str = ""
    source: Source = NOWHERE
    inclusive: bool = False
    """Other branches of the choice may be taken as well."""
    on_request: bool = False
    """It is taken only if the user pins it."""
    aliases: tuple[str, ...] = field(default=(), compare=False)
    """The ids and names of the flows that only this branch leads to."""
    decided: bool = field(default=False, compare=False)
    """The model says that data or events decide its choice."""
    thrown: bool = field(default=False, compare=False)
    """It is an event that the model throws, so a run gets to it without being asked."""


@dataclass(frozen=True)
class Transition:
    """Takes tokens from `inputs` when it starts, and puts tokens on `outputs` when it ends."""

    id: str
    inputs: Marking
    outputs: Marking
    activity: str | None = None
    """The activity that it carries out. Without one it is silent."""
    branches: tuple[Branch, ...] = ()
    """The branches that firing it takes."""
    label: str = ""
    """The element behind it, for messages: `parallel gateway "Both done"`."""
    source: Source = NOWHERE
    merges: bool = False
    """It waits for every input that will get a token, and needs just one. From a single input it takes
    all the tokens that came from one entry."""
    early: tuple[str, ...] = ()
    """The outputs that get their token at the start."""
    timer: str | None = None
    """The timer that it waits for."""
    inhibitors: Marking = field(default_factory=dict)
    """It cannot fire while one of these places has that many tokens."""
    resets: tuple[str, ...] = ()
    on_request: str | None = None
    """It can fire only if the user pins this branch, or no run completes without it."""
    opens: bool = False
    """It enters a sub-process, or an activity with copies or boundary events. Tokens that enter separately
    stay separate in there."""
    closes: bool = False
    """It leaves the sub-process that the token on its first input entered last."""
    beside_others: bool = False
    """It takes a branch of an inclusive choice after an earlier branch has been taken."""
    writes: frozenset[str] = frozenset()
    """The keys of the variables that it may change."""
    single_server: bool = False
    """Its firings in one case do not overlap."""
    within: tuple[str, ...] = ()
    """The regions that it lies in, the outermost first. A region is a process, sub-process or activity."""
    interrupts: str | None = None
    """When it ends, all else in this region stops, and the tokens that wait in there are dropped. Where
    the region was opened several times, that holds only for the entry which its own token came from."""
    timeout: str | None = None
    """It stands for this timer running out, counted from the arrival of its token. It does not wait itself.
    Of rivals that have one, only the earliest can fire."""
    watches: str | None = None
    """It must fire if this region is still at work when its `timeout` runs out."""


@dataclass(frozen=True)
class Net:
    places: tuple[Place, ...]
    transitions: tuple[Transition, ...]
    initial: Marking
    finals: tuple[Marking, ...] = ()
    """The goal is one of these. Without any, it is any marking with tokens on sink places only."""
    resting: frozenset[str] = frozenset()
    """The places on which a token may stay for good."""
    messages: Mapping[str, str] = field(default_factory=dict)
    """The places that carry a message from one pool to another, each with its description."""
    exits: Mapping[str, str] = field(default_factory=dict)
    """For each place inside a sub-process, the place on which the tokens of that sub-process end."""
    drawn: bool = False
    """It comes from a diagram, where a token that is left behind is a deadlock."""
    initial_by_instance: Mapping[int, Marking] = field(default_factory=dict)
    """The cases that start from another marking, as the paper's `tokenAt` allows."""
    guarded: tuple[GuardedChoice, ...] = ()
    """The choices that have conditions."""
    assumptions: tuple[Assumption, ...] = ()
    """Those that hold only if a case is planned on this net, and not on one of its own."""
    capacities: Marking = field(default_factory=dict)
    """The most tokens that a place holds. A token counts from the start of the firing that gives it to the
    end of the firing that takes it."""

    tangled: bool = False
    """The unfolding has found that its paths cross too often for the usual way."""

    @property
    def branches(self) -> list[Branch]:
        return list(
            dict.fromkeys(branch for transition in self.transitions for branch in transition.branches)
        )

    @property
    def choice_places(self) -> dict[str, str]:
        """For each transition that competes for a place, the first such place."""
        takers = Counter(place for transition in self.transitions for place in transition.inputs)
        takers.update(place for marking in self.finals[:1] for place in marking)
        found: dict[str, str] = {}
        for transition in self.transitions:
            for place in transition.inputs:
                if takers[place] > 1:
                    found.setdefault(transition.id, place)
        return found

    @property
    def source_places(self) -> list[str]:
        filled = {place for transition in self.transitions for place in transition.outputs}
        return list(
            dict.fromkeys(place for t in self.transitions for place in t.inputs if place not in filled)
        )
