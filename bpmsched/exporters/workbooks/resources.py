"""A resource file as a workbook that a planner can fill in."""

import re
from collections import defaultdict
from collections.abc import Mapping

from xlsxwriter.utility import xl_col_to_name

from bpmsched.exporters.workbooks.book import Book, Worksheet
from bpmsched.importers.resources.sheets import GUIDE, LISTS, NOTES, ROLE_COLUMNS, SHEETS, TESTS, Column
from bpmsched.importers.xml import Element, attribute, children, local_name, text_of
from bpmsched.model.cells import to_cell
from bpmsched.model.names import Directory
from bpmsched.model.problem import Problem

_SPARE_ROWS = 1000
_NUMBER_COLUMNS = (
    "Count",
    "Cost",
    "Duration",
    "Cases",
    "Every",
    "Time",
    "Case",
    "Weight",
    "Times",
    "Probability",
    "Amount",
    "From",
    "To",
)
# These lists grow as the planner types.
_OWN_LISTS = {"calendars": "Calendars", "resources": "Resources"}
_ORIGINS = {"assumed": "The duration is only assumed.", "label": "The duration is from the label."}


def render(root: Element, problem: Problem) -> bytes:
    """`root` is a valid resource file for the problem."""
    book, rows = Book(), _Rows(root, problem)
    _add_guide(book)
    lists = {name: list(dict.fromkeys(items)) for name, items in rows.suggestions().items()}
    for name, (_, columns) in SHEETS.items():
        titles = [*(column.title for column in columns), NOTES]
        table = [[_cell(title, row.get(title, "")) for title in titles] for row in rows.by_sheet[name]]
        sheet = book.table(name, titles, table, least_width=16)
        for number, column in enumerate(columns):
            _add_help(sheet, number, column, len(table) + _SPARE_ROWS, lists)
    hidden = book.sheet(LISTS)
    hidden.hide()
    for number, (name, items) in enumerate(lists.items()):
        for line, item in enumerate([name, *items]):
            book.write(hidden, line, number, item)
    return book.saved()


def _cell(title: str, text: str) -> object:
    return float(text) if title in _NUMBER_COLUMNS and re.fullmatch(r"\d{1,10}(\.\d{1,4})?", text) else text


def _add_guide(book: Book) -> None:
    rows = [
        [
            "",
            "",
            "Start with Resources and Activities. Any other sheet may stay empty, and Notes are never read.",
        ]
    ]
    for name, (about, columns) in SHEETS.items():
        rows += [[name, "", about], *(["", column.title, column.help] for column in columns)]
    book.table(
        GUIDE,
        ["Sheet", "Column", "What to write"],
        rows,
        {"Sheet": {"bold": True}, "What to write": {"text_wrap": True}},
    )


def _add_help(
    sheet: Worksheet, number: int, column: Column, last_row: int, lists: Mapping[str, list[str]]
) -> None:
    source: str | list[str] = list(column.choices)
    if column.choices in _OWN_LISTS:
        source = f"={_OWN_LISTS[str(column.choices)]}!$A$2:$A${last_row}"
    elif isinstance(column.choices, str):
        letter = xl_col_to_name(list(lists).index(column.choices))
        source = f"={LISTS}!${letter}$2:${letter}${max(2, len(lists[column.choices]) + 1)}"
    # A list only suggests, since the planner may add roles, sets and resources.
    rule = (
        {"validate": "list", "source": source, "show_error": isinstance(source, list)}
        if source
        else {"validate": "any"}
    )
    sheet.data_validation(
        1, number, last_row, number, {**rule, "input_title": column.title, "input_message": column.help}
    )


def _readable(names: Mapping[str, str]) -> dict[str, str]:
    """For each id its name, if that leads back to it alone."""
    directory: Directory[str] = Directory("")
    for key, name in names.items():
        directory.add(key, key, name)
    return {
        key: name if name and list(directory.matches(name)) == [key] else key for key, name in names.items()
    }


def _attributes(element: Element, **titles: str) -> dict[str, str]:
    return {title: attribute(element, key.rstrip("_")) for key, title in titles.items()}


class _Rows:
    def __init__(self, root: Element, problem: Problem) -> None:
        self.by_sheet: dict[str, list[dict[str, str]]] = defaultdict(list)
        self._problem = problem
        self._processes = _readable({process.id: process.name for process in problem.processes})
        self._activities = {
            process.id: _readable({key: activity.name for key, activity in process.activities.items()})
            for process in problem.processes
        }
        self._notes = {
            (process.id, key): _ORIGINS.get(activity.origin, "")
            for process in problem.processes
            for key, activity in process.activities.items()
        }
        self._duties = 0
        clock = [
            _attributes(time, start="Start", zone="Zone") | {"Unit": time.get("unit", "minute")}
            for time in children(root, "time")
        ]
        self._add("Settings", *clock[-1:], Minimize=" ".join(map(text_of, children(root, "minimize"))))
        for element in children(root):
            self._top_level(element)

    def suggestions(self) -> dict[str, list[str]]:
        problem = self._problem
        roles = [role for resource in problem.resources for role in resource.roles]
        own = [
            row[title]
            for sheet, title in (("Sets", "Set"), ("Resources", "Id"), ("Stocks", "Id"))
            for row in self.by_sheet[sheet]
        ]
        flows = {b.id: b.name for process in problem.processes for b in process.net.branches}
        return {
            "processes": list(self._processes.values()),
            "activities": [name for names in self._activities.values() for name in names.values()],
            "roles": roles,
            "sets": [*roles, *own, "all"],
            "flows": list(_readable(flows).values()),
        }

    def _add(self, sheet: str, *parts: Mapping[str, str], **cells: str) -> None:
        self.by_sheet[sheet].append({title: text for part in (*parts, cells) for title, text in part.items()})

    def _top_level(self, element: Element) -> None:
        kind, key = local_name(element), attribute(element, "id")
        if kind == "resource":
            self._add(
                "Resources",
                _traits(element),
                _attributes(element, count="Count", cost="Cost", calendar="Calendar"),
            )
        elif kind == "stock":
            self._add("Stocks", _traits(element), _attributes(element, amount="Amount"))
        elif kind == "calendar":
            for work in [
                _attributes(work, days="Days", from_="From", to="To") for work in children(element, "work")
            ] or [{}]:
                self._add("Calendars", work, Calendar=key)
        elif kind == "break":
            self._add(
                "Time off",
                _attributes(element, from_="From", to="To"),
                Who=attribute(element, "set") or "all",
            )
        elif kind == "set":
            self._set(element, key)
        elif kind == "process":
            self._process(element)
        elif kind in ("separate", "bind"):
            self._duty(element, None)
        for off in children(element, "off"):
            self._add(
                "Time off",
                _attributes(off, from_="From", to="To"),
                {"Who" if kind == "resource" else "Calendar": key},
            )

    def _set(self, element: Element, key: str) -> None:
        lines = [{"Role": str(to_cell([text_of(role)]))} for role in children(element, "role")]
        lines += [
            {"Member": str(to_cell([attribute(member, "ref")]))} for member in children(element, "member")
        ]
        lines += [
            {"Attribute": attribute(where, "attribute"), "Test": test, "Value": attribute(where, test)}
            for where in children(element, "where")
            for test in TESTS
            if where.get(test) is not None
        ]
        for line in lines or [{}]:
            self._add("Sets", line, Set=key, Calendar=attribute(element, "calendar"))

    def _where(self, process: str, activity: str = "") -> dict[str, str]:
        name = self._activities.get(process, {}).get(activity, activity)
        return {"Process": self._processes.get(process, process), "Activity": name}

    def _process(self, element: Element) -> None:
        process = attribute(element, "ref")
        where = self._where(process)
        self._add("Processes", where, _attributes(element, instances="Cases", every="Every"))
        self._deadlines(element, where)
        for inner in children(element):
            if (kind := local_name(inner)) == "activity":
                self._activity(inner, process)
            elif kind in ("separate", "bind"):
                self._duty(inner, process)
            elif kind in ("take", "repeat", "branch"):
                self._add(
                    "Choices",
                    where,
                    _attributes(
                        inner, flow="Flow", instance="Case", times="Times", probability="Probability"
                    ),
                    Kind=kind,
                )

    def _activity(self, element: Element, process: str) -> None:
        where = self._where(process, attribute(element, "ref"))
        self._add(
            "Activities",
            where,
            _attributes(element, duration="Duration", cost="Cost", aggregate="Aggregate"),
            {NOTES: self._notes.get((process, attribute(element, "ref")), "")},
            Pausable={"": "", "true": "yes", "1": "yes"}.get(attribute(element, "pausable"), "no"),
        )
        self._deadlines(element, where)
        for need in children(element, "needs", "blocks", "takes", "gives"):
            count = attribute(need, "count") or attribute(need, "amount")
            self._add(
                "Needs",
                where,
                _attributes(need, set="Set", until="Until"),
                Kind=local_name(need),
                Count=count,
            )
        for own in children(element, "duration"):
            self._add("Durations", where, _attributes(own, resource="Resource", set="Set", value="Duration"))

    def _deadlines(self, parent: Element, where: Mapping[str, str]) -> None:
        for rule in children(parent, "starts", "ends", "due"):
            for kind in filter(rule.get, ("strictly", "earliest", "latest", "at")):
                cells = _attributes(rule, instance="Case", weight="Weight", **{kind: "Time"})
                self._add("Deadlines", where, cells, Rule=f"{local_name(rule)} {kind}")

    def _duty(self, element: Element, process: str | None) -> None:
        self._duties += 1
        rule = {
            "Rule": f"Rule {self._duties}",
            "Kind": local_name(element),
            "Across cases": "yes" * (process is None),
        }
        for member in children(element):
            where = self._where(attribute(member, "process") or process or "", attribute(member, "ref"))
            self._add("Duties", rule, where, Set=attribute(element, "set"))


def _traits(element: Element) -> dict[str, str]:
    roles = [text_of(role) for role in children(element, "role")]
    spread = [*([role] for role in roles[: len(ROLE_COLUMNS) - 1]), roles[len(ROLE_COLUMNS) - 1 :]]
    attributes = {
        attribute(each, "name"): attribute(each, "value") for each in children(element, "attribute")
    }
    return {
        **_attributes(element, id="Id", name="Name"),
        **{title: str(to_cell(some)) for title, some in zip(ROLE_COLUMNS, spread, strict=False)},
        "Attributes": str(to_cell(attributes)),
    }
