"""The sheets of the resource workbook. Its reader and its writer both go by this."""

from dataclasses import dataclass

from bpmsched.model.clock import SECONDS

TESTS = ("is", "above", "below", "at-least", "at-most")
NEED_KINDS = ("needs", "blocks", "takes", "gives")
DEADLINES = (
    *(f"{edge} {kind}" for edge in ("ends", "starts") for kind in ("latest", "earliest", "strictly")),
    "due at",
)
ROLE_COLUMNS = ("Role", "Role 2", "Role 3")
NOTES = "Notes"
"""The column, on any sheet, that is never read."""
GUIDE, LISTS = "Guide", "Lists"


@dataclass(frozen=True)
class Column:
    title: str
    help: str
    choices: tuple[str, ...] | str = ()
    """The keywords that it takes, or the name of the list that its drop-down suggests."""


_YES_NO = ("yes", "no")
_PROCESS = Column("Process", "May stay empty if there is only one.", "processes")
_ACTIVITY = Column("Activity", "Its name or id in the model.", "activities")
_CASE = Column("Case", "Its number, from 1. Empty means every case.")
_NAME = Column("Name", "Shown in plans instead of the id.")
_CALENDAR = Column("Calendar", "One from the sheet Calendars. Empty means always there.", "calendars")
_ROLES = (
    Column("Role", "What it can do. A task in a lane needs the role with the lane's name.", "roles"),
    *(
        Column(title, "Further roles. Separate several with a semicolon.", "roles")
        for title in ROLE_COLUMNS[1:]
    ),
)
_ATTRIBUTES = Column("Attributes", "For the sheet Sets, such as: experience: 8; site: Graz")

SHEETS: dict[str, tuple[str, tuple[Column, ...]]] = {
    "Resources": (
        "Who and what is there. Each does one thing at a time.",
        (
            Column("Id", "A short name that no other row has."),
            _NAME,
            *_ROLES,
            Column("Count", "How many there are alike. Empty means 1."),
            Column("Cost", "Per hour worked, or per unit if Settings has no unit."),
            _CALENDAR,
            _ATTRIBUTES,
        ),
    ),
    "Activities": (
        "How long each activity takes.",
        (
            _PROCESS,
            _ACTIVITY,
            Column("Duration", "A number of units, or 30 min, 1.5h, 2 days."),
            Column("Pausable", "May it stop for a break or overnight?", _YES_NO),
            Column("Cost", "A fixed cost each time that it is done."),
            Column(
                "Aggregate", "How a team's own durations combine. Empty means max.", ("max", "min", "mean")
            ),
        ),
    ),
    "Needs": (
        "Who does each activity, and which stock it uses. One row for each need.",
        (
            _PROCESS,
            _ACTIVITY,
            Column("Set", "A role, resource, stock or set.", "sets"),
            Column("Count", "How many, or how much of a stock. Empty means 1."),
            Column(
                "Kind",
                "Empty means needs. blocks holds without using; takes and gives are for stocks.",
                NEED_KINDS,
            ),
            Column("Until", "They stay held until this activity starts, or until caseEnd.", "activities"),
        ),
    ),
    "Processes": (
        "How many cases to plan.",
        (
            _PROCESS,
            Column("Cases", "How often the process is carried out."),
            Column("Every", "The time between the arrivals of two cases, such as 2h."),
        ),
    ),
    "Settings": (
        "Real time, and what makes a plan the best. One row.",
        (
            Column("Unit", "Times are planned in whole units. Empty means abstract time.", tuple(SECONDS)),
            Column("Start", "When the plan starts, such as 2027-01-04 08:00."),
            Column("Zone", "Such as Europe/Vienna. Empty means UTC."),
            Column(
                "Minimize", "Most important first: makespan, completion, cost, tardiness, balance, resources."
            ),
        ),
    ),
    "Calendars": (
        "Weekly working hours. One row for each shift.",
        (
            Column("Calendar", "A name such as office. Rows with the same name add up."),
            Column("Days", "Such as Mon-Fri, or Sat, Sun."),
            Column("From", "Such as 09:00."),
            Column("To", "Such as 17:00. A time before From is on the next day."),
        ),
    ),
    "Time off": (
        "Holidays, leave and breaks.",
        (
            Column("Who", "A resource, role or set, or all. Or fill in Calendar instead.", "sets"),
            Column("Calendar", "It holds for all who have this calendar.", "calendars"),
            Column("From", "A date such as 2027-01-06, a date and time, or a number of units."),
            Column("To", "A plain date includes that day. Empty means the day in From alone."),
        ),
    ),
    "Deadlines": (
        "When cases and activities must start or end.",
        (
            _PROCESS,
            Column("Activity", "Empty means the whole case.", "activities"),
            Column("Rule", "due at is soft: it only counts toward tardiness.", DEADLINES),
            Column("Time", "A date, a date and time, or a number of units."),
            _CASE,
            Column("Weight", "For due at: what each unit of lateness counts. Empty means 1."),
        ),
    ),
    "Durations": (
        "Who is faster or slower than the activity's own duration.",
        (
            _PROCESS,
            _ACTIVITY,
            Column("Resource", "One resource. Or fill in Set instead.", "resources"),
            Column("Set", "A role or set.", "sets"),
            Column("Duration", "How long they take."),
        ),
    ),
    "Duties": (
        "Activities that different people must do, or the same ones. One row for each activity.",
        (
            Column("Rule", "Any name. The rows with the same name form one rule."),
            Column("Kind", "separate: they share nobody. bind: they get the same.", ("separate", "bind")),
            _PROCESS,
            _ACTIVITY,
            Column("Set", "The rule concerns only this role or set.", "sets"),
            Column("Across cases", "Empty means that it holds within each case.", _YES_NO),
        ),
    ),
    "Choices": (
        "Branches to take or to share the cases out over, and loops to repeat.",
        (
            _PROCESS,
            Column("Flow", "The name or id of the branch.", "flows"),
            Column(
                "Kind",
                "take pins it, repeat loops, and branch gives it a probability.",
                ("take", "repeat", "branch"),
            ),
            _CASE,
            Column("Times", "For repeat: how often."),
            Column("Probability", "For branch: the share of the cases that take it, from 0 to 1."),
        ),
    ),
    "Stocks": (
        "Material or space that activities take and give.",
        (
            Column("Id", "A short name that no other row has."),
            _NAME,
            Column("Amount", "How much there is at the start."),
            *_ROLES,
            _ATTRIBUTES,
        ),
    ),
    "Sets": (
        "Groups of your own. Rows with the same name add up: all roles and tests "
        "must hold, and members are added.",
        (
            Column("Set", "Its name."),
            Column("Role", "Only those with this role.", "roles"),
            Column("Attribute", "Only those whose attribute passes the test."),
            Column("Test", "Empty means is.", TESTS),
            Column("Value", "What the attribute is compared with."),
            Column("Member", "A resource or stock that belongs to it in any case.", "resources"),
            _CALENDAR,
        ),
    ),
}
