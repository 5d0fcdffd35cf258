"""Rules about what a resource does one after the other, or at once: changeovers and batches."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated

from bpmsched.model.declaring import Declaration, Field, Kind, Rule, Sentence, Words
from bpmsched.model.messages import NOWHERE, Source
from bpmsched.model.named_cases import NamedCase
from bpmsched.model.names import fold
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.resources import RESOURCES, ResourceSet
from bpmsched.model.values import parse_number

Families = Mapping[str | None, str]
"""The family of one activity of one case, for each `by`."""

_BY = Field(
    "by", Kind.CASE_ATTRIBUTE, "An attribute of the activity or the case. Empty means the activity's name."
)


def family_of(by: str | None, activity: Activity, case: NamedCase | None) -> str:
    """The attribute of the activity, else that of its case, else its name. Compare them with `family_key`."""
    if by is None:
        return activity.name
    return activity.attribute(by) or (case and case.attribute(by)) or activity.name


def families_label(families: Families) -> str:
    return ", ".join(dict.fromkeys(families.values()))


@lru_cache(maxsize=4096)
def family_key(family: str) -> str:
    """Letter case does not matter, and `180` is `180.0`."""
    number = parse_number(family)
    # No folded text starts with a space, so 0.5 differs from the text `1/2`.
    return fold(family) if number is None else f" {number}"


@dataclass(frozen=True)
class Pair(Rule):
    """The time of a changeover in one direction."""

    DECLARATION = Declaration("pair", inside="rule", predicate="changeoverPair", kept_in="pairs")

    before: Annotated[str, Field("from", Kind.NAME, "The value before the change, such as gear.")]
    after: Annotated[str, Field("to", Kind.NAME, "The value after it. The way back needs its own row.")]
    time: Annotated[int, Field("time", Kind.LENGTH)]
    source: Source = NOWHERE

    def sentence(self, words: Words) -> Sentence:
        statement = f'a change from "{self.before}" to "{self.after}" takes {words.length(self.time)}'
        return Sentence(statement, "shorten it")


@dataclass(frozen=True)
class Changeover(Rule):
    """Working time that a member needs between two activities on which it works, and which take time.

    It begins once nothing holds or blocks the member, and pauses for time off and rests. It is paid, and
    counts as load. Under a cap it lies, and counts, in the period in which the next activity starts.
    """

    DECLARATION = Declaration(
        "changeover",
        inside="resources",
        predicate="changeover",
        sheet="Changeovers",
        about="The time that a resource needs between two kinds of work. A row with From and To is about "
        "that change, and a row without them about all others.",
        part=Pair,
        one_of=("time",),
    )

    set: Annotated[ResourceSet, RESOURCES]
    by: Annotated[str | None, _BY] = None
    time: Annotated[int, Field("time", Kind.LENGTH, "Working time, such as 30 min.")] = 0
    """Between unequal families that no pair names."""
    pairs: tuple[Pair, ...] = ()
    source: Source = NOWHERE

    def between(self, before: str, after: str) -> int:
        keys = family_key(before), family_key(after)
        return self.pair_times.get(keys, 0 if keys[0] == keys[1] else self.time)

    @cached_property
    def pair_times(self) -> dict[tuple[str, str], int]:
        return {(family_key(pair.before), family_key(pair.after)): pair.time for pair in self.pairs}

    @cached_property
    def longest(self) -> int:
        return max([self.time, *self.pair_times.values()])

    def sentence(self, words: Words) -> Sentence:
        longest = words.length(self.longest)
        time = f"up to {longest}" if self.pairs else longest
        change = f"when the {self.by} changes" if self.by else "between different activities"
        return Sentence(f'"{self.set.id}" needs a changeover of {time} {change}', "shorten the changeover")


def changeover_time(
    rules: Iterable[Changeover], before: Sequence[Families], after: Sequence[Families]
) -> int:
    """From one activity, or batch, to the next: the longest that any rule asks for any two of them."""
    pairs = [(one, other) for other in after for one in before]
    return max(
        (rule.between(one[rule.by], other[rule.by]) for rule in rules for one, other in pairs), default=0
    )


@dataclass(frozen=True)
class Batch(Rule):
    """A member may work on up to `size` activities of one family that have the same working stretches.

    All that are joined in this way, through any resource, take as long as the longest of them would alone.
    The member is busy until the last of their holds ends, and its time counts once. It has one such rule.
    """

    DECLARATION = Declaration(
        "batch",
        inside="resources",
        predicate="batch",
        sheet="Batches",
        about="Resources that do several activities of one kind at once, such as an oven.",
    )

    set: Annotated[ResourceSet, RESOURCES]
    size: Annotated[int, Field("size", Kind.COUNT, "How many activities fit at once.", is_positive=True)]
    by: Annotated[str | None, _BY] = None
    source: Source = NOWHERE

    def sentence(self, words: Words) -> Sentence:
        alike = f"activities with the same {self.by}" if self.by else "of the same activity"
        return Sentence(f'"{self.set.id}" takes at most {self.size} {alike} at once', "raise the size")


def batch_rules(problem: Problem) -> dict[str, Batch]:
    """The batch rule of each resource that has one."""
    return {member: rule for rule in problem.rules_of(Batch) for member in rule.set.members}
