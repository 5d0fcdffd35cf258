"""Which elements share each sheet of the workbook. The columns follow from their fields."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from bpmsched.importers.resources.declarations import BOUNDS, PARENTS, TESTS, elements_along
from bpmsched.model.declared import declared_rules
from bpmsched.model.declaring import Declaration, Element, Field, Kind, declaration_of

NOTES = "Notes"
"""The column, on any sheet, that is never read."""
GUIDE, LISTS, CASES = "Guide", "Lists", "Cases"


@dataclass(frozen=True)
class Form:
    """One thing that a row can say: an element, and the subject of each that it stands in."""

    path: str
    when: Mapping[str, str] = field(default_factory=dict)
    """The words in the sheet's keyword columns that pick it."""
    only: str = ""
    """Which of the element's `one_of` it says, where those share a column."""
    listed_in: str = ""
    """The column whose cell lists any number of these elements."""
    required: tuple[str, ...] = ()
    """Columns that may not be empty, although the attribute may be missing."""
    refers: bool = False
    """What it stands in must be on an earlier sheet."""
    shares_row: bool = False
    """It is written into the row of what it stands in."""

    @cached_property
    def elements(self) -> tuple[Element, ...]:
        return elements_along(self.path)

    @cached_property
    def fields(self) -> list[dict[str, Field]]:
        """For each element, by the title of their columns."""
        *outer, own = self.elements
        said = [
            each
            for each in own.fields
            if not self.only or each.key == self.only or each.key not in own.one_of
        ]
        return [
            *({key.title: key for key in each.subject} for each in outer),
            {self.listed_in: said[0]} if self.listed_in else {each.title: each for each in said},
        ]

    @cached_property
    def titles(self) -> set[str]:
        return {title for fields in self.fields for title in fields}.union(self.when)


@dataclass(frozen=True)
class Layout:
    name: str
    about: str
    forms: tuple[Form, ...]
    """A row takes the first of those that read most of its cells, and more of them if cells are left."""
    order: tuple[str, ...] = ()
    """The titles that come first."""
    keywords: Mapping[str, str] = field(default_factory=dict)
    """The help for each column that picks a form."""
    required: tuple[str, ...] = ()
    grouped_by: Field | None = None
    """Rows with the same name in this column fill one element, which the first of them describes."""
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    """For a column, the one that is read where it is empty."""
    has_one_row: bool = False

    @cached_property
    def columns(self) -> dict[str, Field]:
        found = {self.grouped_by.title: self.grouped_by} if self.grouped_by else {}
        for form in self.forms:
            for title, each in (item for fields in form.fields for item in fields.items()):
                found.setdefault(title, each)
        for title, text in self.keywords.items():
            words = dict.fromkeys(form.when[title] for form in self.forms if title in form.when)
            found[title] = Field(title, Kind.WORD, text, choices=tuple(words))
        return {title: found[title] for title in (*self.order, *found)}


def _with_traits(tag: str) -> tuple[Form, ...]:
    roles = (Form(f"{tag}/role", listed_in=title) for title in _ROLES)
    return Form(tag), *roles, Form(f"{tag}/attribute", listed_in="Attributes")


def _layout_of(declaration: Declaration) -> Layout:
    forms = [Form(f"{PARENTS[declaration.inside]}/{declaration.tag}")]
    if declaration.part:
        forms.append(Form(f"{forms[0].path}/{declaration_of(declaration.part).tag}"))
    order = tuple(title for fields in forms[-1].fields for title in fields)
    return Layout(declaration.sheet, declaration.about, tuple(forms), order)


_ROLES = ("Role", "Role 2", "Role 3")

LAYOUTS = (
    Layout(
        "Resources",
        "Who and what is there. Each does one thing at a time.",
        _with_traits("resource"),
        order=("Id", "Name", *_ROLES),
        stand_ins={"Id": "Name"},
    ),
    Layout(
        "Activities",
        "How long each activity takes.",
        (
            Form("process/activity"),
            Form("process/activity/attribute", listed_in="Attributes"),
            Form("process/activity/varies", shares_row=True),
        ),
    ),
    Layout(
        "Needs",
        "Who does each activity, and which stock it uses. One row for each need.",
        tuple(
            Form(f"process/activity/{tag}", {"Kind": tag}) for tag in ("needs", "blocks", "takes", "gives")
        ),
        order=("Process", "Activity", "Set", "Count", "Kind"),
        keywords={"Kind": "Empty means needs. blocks holds without using; takes and gives are for stocks."},
    ),
    Layout("Processes", "How many cases to plan, unless the sheet Cases lists them.", (Form("process"),)),
    Layout(
        "Settings",
        "Real time, and what makes a plan the best. One row.",
        (Form("time"), Form("minimize")),
        has_one_row=True,
    ),
    Layout(
        "Calendars",
        "Weekly working hours. One row for each shift; rows with the same name add up.",
        (Form("calendar"), Form("calendar/work")),
    ),
    Layout(
        "Time off",
        "Holidays, leave and breaks. Fill in Who, or else a Calendar, for all who have it.",
        (Form("break", required=("Who",)), Form("calendar/off", refers=True)),
        order=("Who", "Calendar"),
    ),
    Layout(
        "Deadlines",
        "When cases and activities must start or end. Without an activity, a row is about the whole case.",
        (
            *(
                Form(f"{parent}/{tag}", {"Rule": f"{tag} {key}"}, only=key)
                for parent in ("process", "process/activity")
                for tag in ("ends", "starts")
                for key in BOUNDS
            ),
            *(Form("process/due", {"Rule": f"due {key}"}, only=key) for key in ("at", "after")),
        ),
        order=("Process", "Activity", "Rule"),
        keywords={"Rule": "due is soft: it only counts toward tardiness and late."},
        required=("Rule",),
    ),
    Layout(
        "Durations",
        "Who is faster or slower than the activity's own duration.",
        (Form("process/activity/duration"),),
    ),
    Layout(
        "Duties",
        "Activities that different people must do, or the same ones. One row for each activity.",
        tuple(
            Form(f"{parent}{tag}/activity", {"Kind": tag, "Across cases": across})
            for parent, across in (("process/", "no"), ("", "yes"))
            for tag in ("separate", "bind")
        ),
        order=("Rule", "Kind", "Process", "Activity"),
        keywords={
            "Kind": "separate: they share nobody. bind: they get the same.",
            "Across cases": "Empty means that it holds within each case.",
        },
        required=("Rule", "Kind"),
        grouped_by=Field("rule", Kind.NAME, "Any name. The rows with the same name form one rule."),
    ),
    Layout(
        "Choices",
        "Branches to take or to share the cases out over, and loops to repeat.",
        (
            Form("process/take", {"Kind": "take"}),
            Form("process/repeat", {"Kind": "repeat"}, required=("Times",)),
            Form("process/branch", {"Kind": "branch"}),
        ),
        order=("Process", "Flow", "Kind", "Case", "Times", "Probability"),
        keywords={"Kind": "take pins it, repeat loops, and branch gives it a probability."},
    ),
    Layout("Stocks", "Material or space that activities take and give.", _with_traits("stock")),
    Layout(
        "Sets",
        "Groups of your own. Rows with the same name add up: all roles and tests must hold, and members are "
        "added.",
        (
            Form("set"),
            Form("set/role", listed_in="Role"),
            *(Form("set/where", {"Test": test}, only=test) for test in TESTS),
            Form("set/member", listed_in="Member"),
        ),
        order=("Set", "Role", "Attribute", "Test", "Value", "Member"),
        keywords={"Test": "Empty means is."},
    ),
    Layout(
        "Options",
        "Ways to do an activity, of which the plan takes one. One row for each.",
        (Form("process/activity/option"),),
    ),
    *(_layout_of(each) for _, each in declared_rules() if each.sheet),
)

MERGED = ("calendar", "set")
"""The elements that all rows with the same name add to."""
