"""Rules about what a resource does one after the other, or at once: changeovers and batches."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from bpmsched.model.declaring import Rule, Sentence, Words
from bpmsched.model.messages import NOWHERE, Source
from bpmsched.model.named_cases import NamedCase
from bpmsched.model.names import attribute_key, fold
from bpmsched.model.problem import Activity
from bpmsched.model.resources import ResourceSet

Families = Mapping[str | None, str]
"""The family of one activity of one case, for each `by`."""


def family_of(by: str | None, activity: Activity, case: NamedCase | None) -> str:
    """The attribute of the activity, else that of its case, else its name. Compare them with `family_key`."""
    if by is None:
        return activity.name
    key = attribute_key(by)
    own = next((value for name, value in activity.attributes.items() if attribute_key(name) == key), None)
    return own or (case and case.attribute(by)) or activity.name


def family_key(family: str) -> str:
    return fold(family)


@dataclass(frozen=True)
class Pair:
    """The time of a changeover in one direction."""

    before: str
    after: str
    time: int
    source: Source = NOWHERE


@dataclass(frozen=True)
class Changeover(Rule):
    """Working time that a member needs between two activities on which it works, and which take time.

    It begins once nothing holds or blocks the member, and pauses for time off and rests. It is paid, and
    counts as load. Under a cap it lies, and counts, in the period in which the next activity starts.
    """

    set: ResourceSet
    by: str | None = None
    time: int = 0
    """Between unequal families that no pair names."""
    pairs: tuple[Pair, ...] = ()
    source: Source = NOWHERE

    def between(self, before: str, after: str) -> int:
        keys = family_key(before), family_key(after)
        return self.pair_times.get(keys, 0 if keys[0] == keys[1] else self.time)

    @cached_property
    def pair_times(self) -> dict[tuple[str, str], int]:
        return {(family_key(pair.before), family_key(pair.after)): pair.time for pair in self.pairs}

    def sentence(self, words: Words) -> Sentence:
        longest = words.length(max([self.time, *self.pair_times.values()]))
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

    set: ResourceSet
    size: int
    by: str | None = None
    source: Source = NOWHERE

    def sentence(self, words: Words) -> Sentence:
        alike = f"activities with the same {self.by}" if self.by else "of the same activity"
        return Sentence(f'"{self.set.id}" takes at most {self.size} {alike} at once', "raise the size")
