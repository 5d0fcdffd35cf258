"""What a plan must respect, one type for each kind of rule. Times are whole units from 0."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Annotated, Literal

from bpmsched.model.declaring import Declaration, Field, Kind, Rule, Sentence, Words
from bpmsched.model.distributions import Distribution
from bpmsched.model.messages import NOWHERE, Source, listing
from bpmsched.model.resources import ResourceSet

CASE_END = "caseEnd"
"""As `until`, it names no activity, so the hold lasts until the case ends."""

BoundKind = Literal["strictly", "earliest", "latest"]
BOUND_WORDS = {"strictly": "exactly at", "earliest": "no earlier than", "latest": "no later than"}


@dataclass(frozen=True)
class Need(Rule):
    """Exactly `count` resources of the set. No resource fills two needs of one activity."""

    set: ResourceSet
    count: int = 1
    until: str | None = None
    """An activity of the same case. The resources stay held, through breaks too, until its next
    occurrence starts, or without one until the case ends. A hold never ends before its own activity."""
    works: bool = True
    """False for `blocks`: held but not used, so breaks, durations and duties do not concern them."""
    source: Source = NOWHERE
    match: str | None = None
    """An attribute. In a case that has it, only the members with the case's value will do."""
    narrowed_from: ResourceSet | None = None
    """In a case's own activity, `set` has only those members, and this is the whole set."""

    @property
    def stated_set(self) -> ResourceSet:
        """Matching only rules members out, so durations and bindings still go by this set."""
        return self.narrowed_from or self.set

    def sets_the_pace(self, paces: Mapping[str, int]) -> bool:
        """Whether its team has a say in the duration. `paces` are those of its activity."""
        return self.works and not paces.keys().isdisjoint(self.stated_set.members)

    def sentence(self, words: Words) -> Sentence:
        members = f"only {listing(self.set.members)}" if self.set.members else "nobody"
        statement = f'{words.activity()} needs {self.count} of "{self.set.id}", which has {members}'
        if self.match:
            statement += f", with the case's {self.match}"
        if self.until == CASE_END:
            statement += ", held until its case ends"
        elif self.until:
            statement += f", held until {words.activity(self.until)} starts"
        return Sentence(statement, "add a resource to the set")


@dataclass(frozen=True)
class StockChange(Rule):
    """Changes one stock of the set: a negative amount at the start, a positive one at the end."""

    set: ResourceSet
    amount: int
    source: Source = NOWHERE

    def sentence(self, words: Words) -> Sentence | None:
        if self.amount > 0:
            return None
        statement = f'{words.activity()} takes {-self.amount} of "{self.set.id}"'
        return Sentence(f"{statement}, where {words.levels(self.set.members)}", "raise the amount")


@dataclass(frozen=True)
class DurationOverride:
    """How long the members of the set take. A `personal` one names a resource, and beats any set's."""

    set: ResourceSet
    duration: int
    personal: bool = False
    source: Source = NOWHERE
    distribution: Distribution | None = field(default=None, compare=False)
    """In units, if the duration varies."""


@dataclass(frozen=True)
class Bound(Rule):
    """Bounds every planned occurrence of an activity or, without one, the case.

    A case starts with its first activity, and ends with its last activity or timer. One without any
    activity meets every bound on its start.
    """

    edge: Literal["start", "end"]
    kind: BoundKind
    time: int
    activity: str | None = None
    instance: int | None = None
    source: Source = NOWHERE
    is_relative: bool = field(default=False, compare=False)
    """It was counted from the release of its case, and so moves with a drawn arrival."""

    def sentence(self, words: Words) -> Sentence:
        case = words.case(self.instance)
        subject = f"{words.activity(self.activity)} in {case}" if self.activity else case
        statement = f"{subject} must {self.edge} {BOUND_WORDS[self.kind]} {words.moment(self.time)}"
        return Sentence(statement, "move or remove this bound")


@dataclass(frozen=True)
class Separation(Rule):
    """Occurrences of two different entries of `activities` share no working resource.

    With a set, only its members count, stocks too. An activity that is listed twice is kept apart from
    its own other occurrences.
    """

    activities: tuple[tuple[str, str], ...]
    """Pairs of process and activity."""
    set: ResourceSet | None = None
    across_cases: bool = False
    source: Source = NOWHERE

    def sentence(self, words: Words) -> Sentence:
        names = listing(words.activity(key, process) for process, key in self.activities)
        return Sentence(
            f"separate keeps {names} from sharing a resource", "remove the rule, or add a resource"
        )


@dataclass(frozen=True)
class Binding(Rule):
    """Every planned occurrence of the activities gets the same resources, or stocks, from the set.

    What an occurrence gets from the set is what fills its working needs and stock changes on exactly
    these members. If it has none of those, it is whatever it works with or changes that is a member.
    """

    activities: tuple[tuple[str, str], ...]
    """Pairs of process and activity."""
    set: ResourceSet
    across_cases: bool = False
    source: Source = NOWHERE

    def sentence(self, words: Words) -> Sentence:
        names = listing(words.activity(key, process) for process, key in self.activities)
        return Sentence(f'bind gives {names} the same "{self.set.id}"', "remove the rule, or add a resource")


@dataclass(frozen=True)
class Take(Rule):
    """Pins a branch, for one case or for all."""

    branch: str
    instance: int | None = None
    source: Source = NOWHERE
    attribute: str | None = None
    """With one, it was stated for all cases with some value of it, and holds only if the case gets there."""

    def sentence(self, words: Words) -> Sentence:
        where = f" in {words.case(self.instance)}" if self.instance else ""
        return Sentence(f"the branch {words.branch(self.branch)} is pinned{where}", "leave the choice open")


@dataclass(frozen=True)
class Due:
    """Each unit that a case ends after this time adds the weight to the tardiness."""

    time: int
    weight: Fraction = Fraction(1)
    instance: int | None = None
    is_relative: bool = field(default=False, compare=False)
    """As in a `Bound`."""


@dataclass(frozen=True)
class Per(Rule):
    """An activity takes this much longer for each unit of an attribute of its case."""

    DECLARATION = Declaration(
        "per",
        inside="activity",
        predicate="durationPer",
        sheet="Per quantity",
        about="Time that is added to an activity's duration for each piece, page or kilogram of its case.",
    )

    activity: Annotated[str, Field("activity", Kind.ACTIVITY)]
    attribute: Annotated[
        str, Field("attribute", Kind.CASE_ATTRIBUTE, "A column of the cases, such as quantity.")
    ]
    time: Annotated[Fraction, Field("time", Kind.RATE, "For each unit of it, such as 2 min or 45 s.")]
    source: Source = NOWHERE

    def sentence(self, words: Words) -> Sentence:
        extra = words.length(float(self.time))
        statement = f"{words.activity(self.activity)} takes {extra} more for each unit of {self.attribute}"
        return Sentence(statement, "shorten that time, or split the case")


@dataclass(frozen=True)
class OwnRules:
    """The user's ASP rules, with their predicates renamed and their objectives as penalties."""

    program: str
    priorities: tuple[int, ...]
    largest_number: int
    source: Source = NOWHERE

    def objective(self, priority: int) -> str:
        return "rules" if len(self.priorities) == 1 else f"rules@{priority}"

    @property
    def objectives(self) -> dict[str, int]:
        """The priority of each, the most important first."""
        return {self.objective(priority): priority for priority in self.priorities}
