"""Cases as they are planned: finite, acyclic nets in which only the open choices remain."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from bpmsched.model.history import Past, Resumption, State
from bpmsched.model.messages import Assumption
from bpmsched.model.net import Branch, Net, Transition
from bpmsched.model.problem import Activity, Process


@dataclass(frozen=True)
class Step:
    """One possible firing of a transition. It starts no earlier than the tokens that it takes arrive."""

    id: str
    """Unique in its net. The activity's id where this is the activity's only step."""
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    activity: str | None = None
    wait: int = 0
    """How long a step without an activity takes. It starts as soon as it can."""
    merges: bool = False
    """It takes the token of every input that gets one, and needs just one. No other step takes those."""
    early: tuple[str, ...] = ()
    """The outputs that get their token at the start, not at the end."""
    branches: tuple[Branch, ...] = ()
    not_before: int = 0
    """It starts no earlier than this time, and its `wait` counts from there."""
    timer: str | None = None
    """The timer that it waits for."""
    option: str = ""
    """Only the solver sets it, as it splits a step into one for each option. Those keep the id."""


@dataclass(frozen=True)
class Race:
    """In a run with both steps, the work has to end in time. The solver does not know this."""

    work: str
    event: str
    """The step that interrupts, or the one that says that a timer does not fire."""
    label: str
    """Of the event."""
    since: str | None = None
    """The timer runs for `wait` from the start of this step. Without one, the end of `event` is the limit."""
    wait: int = 0


@dataclass(frozen=True)
class FiringSequence:
    net: Net
    transitions: Sequence[Transition]
    goals: Collection[str]


class Spacing(NamedTuple):
    """If both steps fire, an edge of the target lies at least `length` after an edge of the source.

    A rule about the time between activities comes down to these. A greatest time has a negative length.
    """

    source: int
    from_end: bool
    target: int
    to_end: bool
    length: int
    unless: tuple[int, ...] = ()
    """It does not apply if one of these steps fires."""


@dataclass(frozen=True, eq=False)
class CaseNet:
    """A run of this net is a set of its steps such that

    - each has a token on all its inputs, from `initial` or from a step of the run,
    - no place gets two tokens, and no token is taken twice,
    - `goal` gets a token, and every other token is taken, unless it lies on a `resting` place.

    The steps of one activity in a run are its occurrences, numbered from 1 in the order of `steps`.
    """

    steps: tuple[Step, ...]
    """Each has an input, and comes after all the steps that can put a token on its inputs."""
    initial: tuple[str, ...]
    goal: str
    """No step takes from it."""
    runs: tuple[frozenset[int], ...]
    """Some runs as indices into `steps`, the most promising first. At least one."""
    resting: frozenset[str] = frozenset()
    exact: bool = True
    """False if the process has runs that this net lacks, so that nothing can be proved."""
    absent: Mapping[str, str] = field(default_factory=dict)
    """Why an activity is in no run of the process, whatever is chosen."""
    loops: frozenset[str] = frozenset()
    """The branches that lead back."""
    races: tuple[Race, ...] = ()
    spacings: tuple[Spacing, ...] = ()
    hold_ends: Mapping[tuple[int, str], list[int]] = field(default_factory=dict)
    """The `next_occurrences` that the steps cannot tell, since this is only the rest of a net."""
    sequence: FiringSequence | None = None
    """The one that it was made from, if it has only that run."""
    split_from: tuple[int, ...] = ()
    """Once the solver has split the steps by their options, the step that each comes from."""

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        """For each step, the steps that can put a token on one of its inputs."""
        producers: dict[str, list[int]] = {}
        for index, step in enumerate(self.steps):
            for place in step.outputs:
                producers.setdefault(place, []).append(index)
        return tuple(
            tuple(dict.fromkeys(index for place in step.inputs for index in producers.get(place, ())))
            for step in self.steps
        )

    @cached_property
    def ancestors(self) -> tuple[int, ...]:
        """For each step, the steps from which a path leads to it, as a bit mask."""
        masks: list[int] = []
        for predecessors in self.predecessors:
            mask = 0
            for index in predecessors:
                mask |= masks[index] | 1 << index
            masks.append(mask)
        return tuple(masks)

    @cached_property
    def last_takers(self) -> dict[str, int]:
        """For each place, the last step that can take its token."""
        return {place: index for index, step in enumerate(self.steps) for place in step.inputs}

    def leads_to(self, one: int, other: int) -> bool:
        return bool(self.ancestors[other] >> one & 1)

    def activities_right_before(self, step: int) -> list[int]:
        """The steps with an activity from which a path leads to it over no other such step."""
        seen, stack = set[int](), [step]
        while stack:
            for index in self.predecessors[stack.pop()]:
                if index not in seen and self.steps[index].activity is None:
                    stack.append(index)
                seen.add(index)
        return sorted(index for index in seen if self.steps[index].activity is not None)

    def are_unordered(self, one: int, other: int) -> bool:
        return not (self.leads_to(one, other) or self.leads_to(other, one))

    @cached_property
    def steps_of(self) -> dict[str, list[int]]:
        """The steps of each activity."""
        found: dict[str, list[int]] = {}
        for index, step in enumerate(self.steps):
            if step.activity is not None:
                found.setdefault(step.activity, []).append(index)
        return found

    def next_occurrences(self, origin: int, activity: str) -> list[int]:
        """The steps that end a hold of `origin` until `activity`: whichever of them starts first does.

        These are the activity's steps that follow `origin`, or without any, those that run beside it.
        """
        if (origin, activity) not in self._next_occurrences:
            others = [index for index in self.steps_of.get(activity, ()) if index != origin]
            following = [index for index in others if self.leads_to(origin, index)]
            beside = [index for index in others if not self.leads_to(index, origin)]
            self._next_occurrences[origin, activity] = following or beside
        return self._next_occurrences[origin, activity]

    @cached_property
    def _next_occurrences(self) -> dict[tuple[int, str], list[int]]:
        return dict(self.hold_ends)


@dataclass(frozen=True, eq=False)
class Case:
    process: Process
    instance: int
    """Counted from 1."""
    net: CaseNet
    """Cases with the same choices left share one object."""
    release: int = 0
    """When the initial tokens arrive."""
    tailored: Mapping[str, Activity] | None = None
    """All activities of the process, where its own durations or needs change any. Cases that are alike in
    these share one mapping, and those that are alike in one activity share that object."""

    past: Past | None = None
    """Of a case that has begun, or that an earlier plan knows."""
    resumed: Resumption | None = None
    """Instead of the past, where this is the rest of such a case."""

    @property
    def origins(self) -> Sequence[int]:
        """The steps of the whole net that its steps stand for. In a rest, those after these have none."""
        if self.resumed:
            return self.resumed.origins
        return self.net.split_from or range(len(self.net.steps))

    @property
    def is_cancelled(self) -> bool:
        named = self.process.named_case(self.instance)
        return named is not None and named.cancelled

    @property
    def activities(self) -> Mapping[str, Activity]:
        return self.tailored or self.process.activities

    def activity_of(self, step: Step) -> Activity | None:
        """With the step's option."""
        if step.activity is None:
            return None
        activity = self.activities[step.activity]
        return activity.with_option(step.option) if step.option else activity

    @property
    def name(self) -> str:
        return self.process.case_name(self.instance)

    @property
    def weight(self) -> Fraction:
        """What it counts in `flowtime` and `wip`. A due date has a weight of its own."""
        named = self.process.named_case(self.instance)
        if named is None:
            return Fraction(1)
        return Fraction(0) if named.cancelled else named.weight


@dataclass(frozen=True, eq=False)
class Unfolding:
    cases: tuple[Case, ...]
    """One that is cancelled is only here if it has begun, and its net has no steps."""
    assumptions: tuple[Assumption, ...] = ()
    has_preferred: bool = False
    """Runs that can happen are missing, because the default for choices or `longest` preferred others."""
    state: State = field(default_factory=State)
    rest: "Unfolding | None" = None
    """In a replanning, what is left of each case."""

    @cached_property
    def tailored_activities(self) -> list[tuple[Case, Activity]]:
        """Those that differ from their process's, each once, with the first case that has it."""
        found: dict[int, tuple[Case, Activity]] = {}
        for case in self.cases:
            for key, activity in (case.tailored or {}).items():
                if activity is not case.process.activities.get(key):
                    found.setdefault(id(activity), (case, activity))
        return list(found.values())


@dataclass(frozen=True)
class Firing:
    """A step of a case as a valid plan carries it out."""

    step: int
    start: int
    end: int
    picks: tuple[tuple[str, ...], ...] = ()
    """The resources of each need, then the stock of each change."""
    entry: int | None = None
    """Its index in the plan's activities, unless it is silent."""
    option: str = ""


class TakenRest(NamedTuple):
    """A rest as a valid plan has it."""

    rule: int
    """Its number in `Problem.rules`."""
    resource: str
    start: int
