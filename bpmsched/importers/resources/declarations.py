"""The elements of the resource file. Those of the rules that declare themselves are added from the model."""

from dataclasses import replace
from typing import get_args

from bpmsched.model.clock import SECONDS
from bpmsched.model.declared import declared_rules
from bpmsched.model.declaring import CONTENT, Element, Field, Kind, Rule, declaration_of, declared_fields
from bpmsched.model.problem import OBJECTIVES, Aggregate
from bpmsched.model.resources import PERIOD

NAMESPACE = "urn:bpmsched:resources:1"

TESTS = ("is", "above", "below", "at-least", "at-most")
BOUNDS = ("latest", "earliest", "strictly", "within")


def _rules_inside(parent: str) -> tuple[Element, ...]:
    return tuple(_element_of(rule) for rule, declaration in declared_rules() if declaration.inside == parent)


def _element_of(rule: type[Rule]) -> Element:
    declaration = declaration_of(rule)
    return Element(
        declaration.tag,
        tuple(each for each in declared_fields(rule) if not declaration.inside == each.name == "activity"),
        (_element_of(declaration.part),) if declaration.part else (),
        declaration.one_of,
        rule=rule,
    )


def _tests(helps: str, column: str = "") -> tuple[Field, ...]:
    return tuple(Field(test, Kind.TEXT if test == "is" else Kind.NUMBER, helps, column) for test in TESTS)


_ID = Field("id", Kind.NAME, "A short name that no other row has.", required=True)
_NAME = Field("name", Kind.TEXT, "Shown in plans instead of the id.")
_CALENDAR = Field("calendar", Kind.CALENDAR, "One from the sheet Calendars. Empty means always there.")
_PROCESS = Field("ref", Kind.PROCESS, "May stay empty if there is only one.", "Process")
_ACTIVITY = Field("ref", Kind.ACTIVITY, "Its name or id in the model.", "Activity", required=True)
_INSTANCE = Field("instance", Kind.CASE_NUMBER, "Its number, from 1. Empty means every case.", "Case")
_FLOW = Field("flow", Kind.BRANCH, "The name or id of the branch.", required=True)
_SET = Field("set", Kind.SET, "A role, resource, stock or set.", required=True)
_COUNT = Field("count", Kind.COUNT, "How many, or how much of a stock. Empty means 1.", default="1")
_UNTIL = Field("until", Kind.ACTIVITY, "They stay held until this activity starts, or until caseEnd.")
_MATCH = Field("match", Kind.CASE_ATTRIBUTE, "An attribute in which they must equal the case.")
_TIME = "A date, a date and time, or a number of units. After and within count from the case's release."

_ROLE = Element(
    "role",
    (
        Field(
            CONTENT,
            Kind.ROLE,
            "A task in a lane needs the role with the lane's name. Separate several with a semicolon.",
            "Role",
            required=True,
        ),
    ),
)
_ATTRIBUTE = Element(
    "attribute",
    (
        Field("name", Kind.NAME, "Such as: experience: 8; language: de, en", "Attributes", required=True),
        Field("value", Kind.TEXT, column="Attributes", required=True),
    ),
)
_OFF = Element("off", tuple(replace(each, required=True) for each in PERIOD))

_CLOCK = Element(
    "time",
    (
        Field("unit", Kind.WORD, "Times are whole units. Empty means abstract time.", choices=tuple(SECONDS)),
        Field("start", Kind.DATE, "When the plan starts, such as 2027-01-04 08:00."),
        Field("zone", Kind.NAME, "Such as Europe/Vienna. Empty means UTC."),
    ),
)
_MINIMIZE = Element(
    "minimize",
    (
        Field(
            CONTENT, Kind.NAME, f"Most important first: {', '.join(OBJECTIVES)}.", "Minimize", required=True
        ),
    ),
)
_WORK = Element(
    "work",
    (
        Field("days", Kind.WEEKDAYS, "Such as Mon-Fri, or Sat, Sun.", default="daily"),
        Field("from", Kind.TIME_OF_DAY, "Such as 09:00.", required=True),
        Field("to", Kind.TIME_OF_DAY, "Such as 17:00. A time before From is on the next day.", required=True),
    ),
)
_CALENDAR_ELEMENT = Element(
    "calendar",
    (Field("id", Kind.CALENDAR, "Its name, such as office.", "Calendar", required=True),),
    (_WORK, _OFF),
)
_RESOURCE = Element(
    "resource",
    (
        _ID,
        _NAME,
        Field("count", Kind.COUNT, "How many there are alike. Empty means 1."),
        Field("cost", Kind.AMOUNT, "Per hour worked, or per unit if Settings has no unit."),
        _CALENDAR,
    ),
    (_ROLE, _ATTRIBUTE, _OFF),
)
_STOCK = Element(
    "stock",
    (_ID, _NAME, Field("amount", Kind.COUNT, "How much there is at the start.", required=True)),
    (_ROLE, _ATTRIBUTE),
)
_WHERE = Element(
    "where",
    (
        Field("attribute", Kind.NAME, "Only those whose attribute passes the test.", required=True),
        *_tests("What the attribute is compared with.", "Value"),
    ),
    one_of=TESTS,
)
_MEMBER = Element(
    "member",
    (
        Field(
            "ref", Kind.MEMBER, "A resource or stock that belongs to it in any case.", "Member", required=True
        ),
    ),
)
_SET_ELEMENT = Element(
    "set", (Field("id", Kind.NAME, "Its name.", "Set", required=True), _CALENDAR), (_ROLE, _WHERE, _MEMBER)
)

_BOUNDS = tuple(
    Element(
        tag,
        (
            *(Field(key, Kind.LENGTH if key == "within" else Kind.MOMENT, _TIME, "Time") for key in BOUNDS),
            _INSTANCE,
        ),
        one_of=BOUNDS,
    )
    for tag in ("starts", "ends")
)
_DUE = Element(
    "due",
    (
        Field("at", Kind.MOMENT, _TIME, "Time"),
        Field("after", Kind.LENGTH, _TIME, "Time"),
        _INSTANCE,
        Field(
            "weight", Kind.AMOUNT, "For due: what each unit of lateness counts. Empty means 1.", default="1"
        ),
    ),
    one_of=("at", "after"),
)
_DUTIES = tuple(
    Element(
        tag,
        (Field("set", Kind.SET, "The rule concerns only this role or set."),),
        (Element("activity", (_ACTIVITY, replace(_PROCESS, key="process"))),),
        needs_children=True,
    )
    for tag in ("separate", "bind")
)
_TAKE = Element(
    "take",
    (
        _FLOW,
        _INSTANCE,
        Field(
            "attribute", Kind.CASE_ATTRIBUTE, "For take: only in the cases whose attribute passes the tests."
        ),
        *_tests("For take: what the case's attribute is compared with."),
    ),
)
_REPEAT = Element("repeat", (_FLOW, Field("times", Kind.COUNT, "For repeat: how often.", default="1")))
_BRANCH = Element(
    "branch",
    (
        _FLOW,
        Field("probability", Kind.SHARE, "For branch: its share of the cases, from 0 to 1.", required=True),
    ),
)
_DURATION = Element(
    "duration",
    (
        Field("resource", Kind.MEMBER, "One resource. Or fill in Set instead."),
        Field("set", Kind.SET, "A role or set."),
        Field("value", Kind.LENGTH, "How long they take.", "Duration", required=True),
    ),
    one_of=("resource", "set"),
)
_NEEDS = (
    Element("needs", (_SET, _COUNT, _UNTIL, _MATCH)),
    Element("blocks", (_SET, _COUNT, replace(_UNTIL, required=True), _MATCH)),
    *(Element(tag, (_SET, replace(_COUNT, key="amount", column="Count"))) for tag in ("takes", "gives")),
)
_OF_OPTION = Field("option", Kind.NAME, "One from the sheet Options, if only that has this need.")
_OPTION = Element(
    "option",
    (
        Field(
            "id",
            Kind.NAME,
            "Its name, such as by hand. The sheet Needs gives its needs.",
            "Option",
            required=True,
        ),
        Field("duration", Kind.LENGTH, "Empty means that of the activity."),
        Field("cost", Kind.AMOUNT, "A fixed cost, on top of the activity's."),
    ),
    _NEEDS,
)
_VARIES = Element(
    "varies",
    (
        Field(
            "kind",
            Kind.WORD,
            "How the duration varies in a simulation. It stays the mean.",
            "Varies",
            required=True,
            choices=("exponential", "lognormal", "normal", "gamma", "uniform", "triangular"),
        ),
        Field("deviation", Kind.LENGTH, "For lognormal, normal and gamma: the standard deviation."),
        Field("min", Kind.LENGTH, "For uniform and triangular: the shortest duration."),
        Field("max", Kind.LENGTH, "For uniform and triangular: the longest duration."),
    ),
)
_ACTIVITY_ELEMENT = Element(
    "activity",
    (
        _ACTIVITY,
        Field("duration", Kind.LENGTH, "A number of units, or 30 min, 1.5h, 2 days."),
        Field("pausable", Kind.FLAG, "May it stop for a break or overnight?"),
        Field("cost", Kind.AMOUNT, "A fixed cost each time that it is done."),
        Field(
            "aggregate",
            Kind.WORD,
            "How a team's own durations combine. Empty means max.",
            choices=get_args(Aggregate),
        ),
    ),
    (
        *(replace(each, fields=(*each.fields, _OF_OPTION)) for each in _NEEDS),
        _OPTION,
        _ATTRIBUTE,
        _DURATION,
        _VARIES,
        *_BOUNDS,
        *_rules_inside("activity"),
    ),
)
CASE = Element(
    "case",
    (
        Field(
            "id",
            Kind.NAME,
            "Its name. Further columns are activities, gateways or attributes.",
            "Case",
            required=True,
        ),
        Field("release", Kind.MOMENT, "Nothing of it starts earlier."),
        Field("due", Kind.MOMENT, "When it should end. A plain date includes that day."),
        Field("weight", Kind.AMOUNT, "How much it counts. Empty means 1."),
        Field("deadline", Kind.MOMENT, "When it must end."),
        Field("status", Kind.TEXT, "Nothing is planned of a case that is cancelled."),
    ),
    (
        _ATTRIBUTE,
        Element("duration", (replace(_ACTIVITY, key="activity"), Field("value", Kind.LENGTH, required=True))),
        Element("take", (_FLOW,)),
    ),
)
_PROCESS_ELEMENT = Element(
    "process",
    (
        _PROCESS,
        Field("instances", Kind.COUNT, "How often the process is carried out.", "Cases"),
        Field("every", Kind.LENGTH, "The time between the arrivals of two cases, such as 2h."),
        Field(
            "random-walk", Kind.FLAG, "Is each case dealt by a walk through the model? It suits many loops."
        ),
        Field(
            "arrivals",
            Kind.WORD,
            "With exponential, a simulation lets them arrive at random. Empty means fixed.",
            choices=("fixed", "exponential"),
        ),
        replace(_CALENDAR, help="Cases arrive only in its hours, and Every counts only those."),
    ),
    (_ACTIVITY_ELEMENT, CASE, *_DUTIES, *_BOUNDS, _DUE, _TAKE, _REPEAT, _BRANCH, *_rules_inside("process")),
)

ROOT = Element(
    "resources",
    children=(
        _CLOCK,
        _CALENDAR_ELEMENT,
        _RESOURCE,
        _STOCK,
        _SET_ELEMENT,
        _PROCESS_ELEMENT,
        *_DUTIES,
        _MINIMIZE,
        *_rules_inside("resources"),
    ),
)

PARENTS = {"resources": "", "process": "process", "activity": "process/activity"}
"""The path to each element that a declared rule can stand in."""


def elements_along(path: str) -> tuple[Element, ...]:
    """For a path below the root, such as `process/activity/needs`."""
    found = [ROOT]
    for tag in filter(None, path.split("/")):
        found.append({child.tag: child for child in found[-1].children}[tag])
    return tuple(found[1:])
