"""What has happened before a replanning."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from bpmsched.model.messages import NOWHERE, Source
from bpmsched.model.plan import Entry, Interlude


@dataclass(frozen=True)
class Report:
    """A row of the progress file: an activity that has really started."""

    process: str
    instance: int
    activity: str
    start: int
    end: int | None = None
    """None while it is running."""
    remaining: int | None = None
    """How long after now it ends, if it is running and the row says so."""
    resources: tuple[tuple[str, ...], ...] = ()
    """For each name in the row, the resources or stocks that it can mean: several if it has a count."""
    source: Source = NOWHERE
    option: str = ""
    """The one that the row names."""


@dataclass(frozen=True)
class Fact:
    """An activity that has started, whatever the rules say."""

    entry: Entry
    teams: tuple[tuple[str, ...], ...]
    """Who fills each of its needs. Whoever is not qualified is only in the entry."""
    stocks: tuple[str, ...]
    """The stock of each of its changes."""
    source: Source = NOWHERE
    has_estimated_end: bool = False
    """It is running, and only its duration says when it ends."""
    guessed: frozenset[str] = frozenset()
    """The resources and stocks that its row of the progress file does not single out."""
    step: int | None = None
    """In the net of its case. None if no run has room for it."""
    lost: Mapping[str, int] = field(default_factory=dict)
    """When other work took over a resource that it should have held for longer."""


@dataclass(frozen=True)
class Past:
    """How far one case has come on its net. Steps are given by their index."""

    facts: tuple[Fact, ...] = ()
    """In the order of their steps."""
    told: Mapping[int, Entry] = field(default_factory=dict)
    """What the earlier plan says of the steps that have not started."""
    run: frozenset[int] = frozenset()
    """The complete run that fits the facts and the earlier plan best."""
    passed: frozenset[int] = frozenset()
    """The steps that are behind the case, or running."""
    skipped: frozenset[int] = frozenset()
    """Those of them with an activity that was left out."""
    ends: Mapping[int, int] = field(default_factory=dict)
    """When a step passed its tokens on, where reality made that differ from its own end."""
    marking: Mapping[str, int] = field(default_factory=dict)
    """When each token arrives that the passed steps leave."""
    end: int = 0
    """Of the last passed step."""
    remaining: tuple[int, ...] = ()
    """The steps that can still fire."""
    is_over: bool = False
    """It has begun, and no activity is left."""


NO_PAST = Past()


@dataclass(frozen=True)
class Claim:
    """Begun work as the solver sees it: a step that cannot move, since it keeps resources or ties them."""

    fact: int | None = None
    """Of its case, if it keeps the resources of one."""
    duty: tuple[int, int] | None = None
    """The number of a rule in `Problem.duties`, and the side of it on which its resources are."""


@dataclass(frozen=True)
class Resumption:
    """What the net of the rest of a case cannot say. Steps are given by their index in that net."""

    entries: tuple[Entry, ...]
    """Those of its facts."""
    is_over: bool
    origins: tuple[int, ...]
    """The steps of the whole net that its first steps stand for."""
    done_before: Mapping[int, int]
    """How many begun occurrences of its activity come before a step."""
    told: Mapping[int, Entry]
    claims: Mapping[int, Claim]

    @property
    def began(self) -> int | None:
        return min((entry.start for entry in self.entries), default=None)


Scope = tuple[int, tuple[str, int] | None]
"""The number of a rule in `Problem.duties`, and its process and case, unless it holds across cases."""


@dataclass(frozen=True)
class Setup:
    """What a resource with changeovers has last worked on. Families are given for each `by` of its rules."""

    last: tuple[Mapping[str | None, str], ...]
    """Several after a batch."""
    free_from: int
    """From when its time counts for the next changeover: `vacated`, and later by the rests since then."""
    expected: tuple[Mapping[str | None, str], ...] = ()
    """What the earlier plan has next on it. Only a changeover to these can have begun before now."""
    vacated: int = 0
    """When that work, and all that has held the resource since, ended. Claims tell of the time after now."""


@dataclass(frozen=True)
class OwedRest:
    """How a member stands with one rest on the day that holds now."""

    opens: int | None
    """The earliest start, which lies before now if it is idle. None if it has rested, or no longer can."""
    is_due: bool = False
    """It has worked that day, so it rests whatever else it does."""


@dataclass(frozen=True)
class State:
    """What the past leaves to all cases."""

    levels: Mapping[str, int] = field(default_factory=dict)
    """Of the stocks."""
    corrections: Mapping[str, int] = field(default_factory=dict)
    """What no activity explains of a level: cancelled cases give some back, or it was overdrawn."""
    worked: Mapping[str, int] = field(default_factory=dict)
    """By each resource that has begun anything."""
    spent: Fraction = Fraction(0)
    bound: Mapping[Scope, tuple[frozenset[str], Entry]] = field(default_factory=dict)
    """Whom each binding has tied, and in which activity."""
    setups: Mapping[str, Setup] = field(default_factory=dict)
    """By resource."""
    capped_work: Mapping[tuple[int, str, int], int] = field(default_factory=dict)
    """Begun work to its end, by the number of a cap in `Problem.rules`, the resource and the period."""
    owed_rests: Mapping[tuple[int, str, int], OwedRest] = field(default_factory=dict)
    """By the number of a rest in `Problem.rules`, the resource and the day, where the past bears on it."""
    changeovers: tuple[Interlude, ...] = ()
    """Those between begun activities. `worked`, `spent` and `capped_work` include them."""
    rests: tuple[Interlude, ...] = ()
    """Those that are over, or lie in a pause of running work."""
