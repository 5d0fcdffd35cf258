"""The terms in which a rule or an element of the resource file is declared.

Its XML and workbook forms, its part of the schema, `Builder.add` and its facts all follow from that.
"""

from collections.abc import Iterable
from dataclasses import MISSING, dataclass, fields, replace
from enum import Enum, auto
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Protocol, get_type_hints

from bpmsched.model.messages import Source

if TYPE_CHECKING:
    from bpmsched.model.cases import CaseNet, Spacing


class Kind(Enum):
    """What a field holds, and so how it is read, checked, resolved and written."""

    TEXT = auto()  # The only kind that may be empty.
    NAME = auto()
    WORD = auto()  # One of the field's `choices`.
    FLAG = auto()
    COUNT = auto()
    CASE_NUMBER = auto()
    NUMBER = auto()
    AMOUNT = auto()  # A number that is not negative.
    SHARE = auto()  # From 0 to 1.
    LENGTH = auto()  # Of time, rounded up.
    LIMIT = auto()  # A length of time, rounded down.
    RATE = auto()  # A length of time that is not rounded, since it will be multiplied.
    LEAST = auto()  # A length that may be negative, rounded up.
    MOST = auto()  # The same, rounded down.
    MOMENT = auto()
    OPENING = auto()  # The moment at which a period starts, rounded down.
    CLOSING = auto()  # That at which it ends, rounded up. A plain date includes its whole day.
    DATE = auto()
    TIME_OF_DAY = auto()
    WEEKDAYS = auto()
    PROCESS = auto()
    ACTIVITY = auto()
    BRANCH = auto()
    SET = auto()
    MEMBER = auto()
    ROLE = auto()
    CALENDAR = auto()
    CASE_ATTRIBUTE = auto()


MOMENTS = (Kind.MOMENT, Kind.OPENING, Kind.CLOSING)
SIGNED = (Kind.LEAST, Kind.MOST)
TIMES = (Kind.LENGTH, Kind.LIMIT, Kind.RATE, *SIGNED, *MOMENTS)
NUMBERS = (Kind.COUNT, Kind.CASE_NUMBER, Kind.NUMBER, Kind.AMOUNT, Kind.SHARE)

CONTENT = "#text"
"""The key of the field that is an element's text, and none of its attributes."""


@dataclass(frozen=True)
class Field:
    key: str
    """Its attribute in XML."""
    kind: Kind
    help: str = ""
    column: str = ""
    """Its title in the workbook, where that is not its key."""
    required: bool = False
    default: str | None = None
    choices: tuple[str, ...] = ()
    is_positive: bool = False
    """A rule's count or length that makes no sense at 0."""
    name: str = ""
    """That of a rule's own field, which is filled in from the class."""

    @property
    def title(self) -> str:
        return self.column or self.key.replace("-", " ").capitalize()


@dataclass(frozen=True, eq=False)
class Element:
    tag: str
    fields: tuple[Field, ...] = ()
    children: tuple["Element", ...] = ()
    one_of: tuple[str, ...] = ()
    """At least one of these keys is needed, or else a child."""
    needs_children: bool = False
    rule: "type[Rule] | None" = None
    """What it is resolved into by the kinds of its fields alone."""

    @property
    def subject(self) -> tuple[Field, ...]:
        """The fields that say what its children are about."""
        if self.rule:
            return tuple(each for each in self.fields if each.key not in self.one_of)
        return self.fields[:1]

    def child(self, tag: str) -> "Element | None":
        return next((each for each in self.children if each.tag == tag), None)


@dataclass(frozen=True)
class Declaration:
    tag: str
    inside: Literal["resources", "process", "activity", "rule"]
    """Inside `activity`, the rule has a field of that name, and belongs to the process."""
    predicate: str
    """Its arguments are the process, unless the rule is about all, and then the fields in order."""
    sheet: str = ""
    """A sheet of its own in the workbook, unless it shares one."""
    about: str = ""
    """What the workbook's guide says of that sheet."""
    kept_in: str = "rules"
    """The field of the problem, the process or the rule that holds it."""
    part: "type[Rule] | None" = None
    """What may stand inside it any number of times. The facts of both then begin with the rule's number."""
    one_of: tuple[str, ...] = ()
    """At least one of these keys is needed, or else a part."""
    is_noted: bool = False
    """The chart, the workbook and the calendar give its sentence with each of its activities."""


class Words(Protocol):
    """Names things as the user knows them, in the place where a rule stands."""

    def moment(self, time: int) -> str: ...

    def length(self, units: float) -> str: ...

    def activity(self, key: str | None = None, process: str | None = None) -> str:
        """By default the one that the rule is part of."""

    def case(self, instance: int | None) -> str: ...

    def branch(self, key: str) -> str: ...

    def levels(self, stocks: Iterable[str]) -> str: ...

    def keepers(self, calendar: object) -> str: ...


class Sentence(NamedTuple):
    statement: str
    hint: str
    """How to relax the rule."""


class Rule:
    """Something that the user asks of a plan. A conflict names the rules that cannot hold together."""

    DECLARATION: ClassVar[Declaration | None] = None
    """With one, the `Field` in each annotation is all that it takes to read and write the rule."""

    source: Source

    def sentence(self, words: Words) -> Sentence | None:
        """None if it cannot stand in the way of a plan."""
        raise NotImplementedError

    def fault(self) -> str | None:
        """What is wrong with its values taken together, and the fix."""
        return None

    def spacings(self, net: "CaseNet") -> Iterable["Spacing"]:
        """What it asks of the times between the steps of a case. The solver needs to know no more of that."""
        return ()


def declaration_of(rule: type[Rule]) -> Declaration:
    assert rule.DECLARATION
    return rule.DECLARATION


def declared_fields(rule: type[Rule] | None) -> tuple[Field, ...]:
    hashable: Any = rule
    return _declared_fields(hashable)


@cache
def _declared_fields(rule: Any) -> tuple[Field, ...]:
    hints = get_type_hints(rule, include_extras=True)
    found = []
    for each in fields(rule):
        for declared in getattr(hints[each.name], "__metadata__", ()):
            required = declared.required or (each.default is MISSING and declared.default is None)
            found.append(replace(declared, name=each.name, required=required))
    return tuple(found)
