"""A resource file as a workbook that a planner can fill in."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from xlsxwriter.utility import xl_col_to_name

from bpmsched.exporters.workbooks.book import Book, Worksheet
from bpmsched.importers.resources.declarations import CASE, elements_along
from bpmsched.importers.resources.sheets import CASES, GUIDE, LAYOUTS, LISTS, MERGED, NOTES, Form, Layout
from bpmsched.importers.resources.values import YES_NO, keyword
from bpmsched.importers.resources.written import Written, written_in_xml
from bpmsched.importers.xml import Element
from bpmsched.model.cells import to_cell
from bpmsched.model.declaring import NUMBERS, TIMES, Field, Kind
from bpmsched.model.names import Directory
from bpmsched.model.problem import Activity, Problem

_SPARE_ROWS = 1000
# These lists grow as the planner types.
_OWN_LISTS = {Kind.CALENDAR: "Calendars", Kind.MEMBER: "Resources"}
_ORIGINS = {"assumed": "The duration is only assumed.", "label": "The duration is from the label."}
_ABOUT_CASES = "Your own cases, one to a row. While it is empty, numbered cases are planned."

Row = dict[str, str]


def render(root: Element, problem: Problem) -> bytes:
    """`root` is a valid resource file for the problem."""
    book, rows = Book(), _Rows(written_in_xml(root, ""), problem)
    sheets = [(layout.name, layout.about, layout.columns) for layout in LAYOUTS]
    about_cases = {
        each.title: each for each in (CASE.fields[0], elements_along("process")[0].fields[0], *CASE.fields)
    }
    sheets.insert(3, (CASES, _ABOUT_CASES, about_cases))
    _add_guide(book, sheets)
    lists = {kind: list(dict.fromkeys(items)) for kind, items in rows.suggestions().items()}
    for name, _, columns in sheets:
        table = [
            [*(_cell(column, row.get(title, "")) for title, column in columns.items()), row.get(NOTES, "")]
            for row in rows.by_sheet[name]
        ]
        # Names such as 0017 must stay text as they are typed.
        styles = {"Case": {"num_format": "@"}} if name == CASES else None
        sheet = book.table(name, [*columns, NOTES], table, styles, least_width=16, is_read_back=True)
        for number, (title, column) in enumerate(columns.items()):
            last_row = len(table) + _SPARE_ROWS
            _add_help(sheet, number, title, column, last_row, _offer(column, name, last_row, lists))
    hidden = book.sheet(LISTS)
    hidden.hide()
    for number, (kind, items) in enumerate(lists.items()):
        for line, item in enumerate([kind.name.lower(), *items]):
            book.write(hidden, line, number, item)
    return book.saved()


def _note_on(activity: Activity) -> str:
    if activity.varies and activity.origin not in _ORIGINS:
        return f"The duration varies around {activity.duration}. Fill one in only to replace that."
    return _ORIGINS.get(activity.origin, "")


def _cell(column: Field, text: str) -> object:
    is_number = column.kind in (*NUMBERS, *TIMES) and re.fullmatch(r"-?\d{1,10}(\.\d{1,4})?", text)
    return float(text) if is_number else text


def _add_guide(book: Book, sheets: list[tuple[str, str, dict[str, Field]]]) -> None:
    advice = "Start with Resources and Activities. Any other sheet may stay empty, and Notes are never read."
    rows = [["", "", advice]]
    for name, about, columns in sheets:
        rows += [[name, "", about], *(["", title, column.help] for title, column in columns.items())]
    styles = {"Sheet": {"bold": True}, "What to write": {"text_wrap": True}}
    book.table(GUIDE, ["Sheet", "Column", "What to write"], rows, styles)


def _offer(column: Field, sheet: str, last_row: int, lists: Mapping[Kind, list[str]]) -> str | list[str]:
    """The words that a column takes, or a formula for the cells that its drop-down suggests."""
    if column.kind in lists:
        letter = xl_col_to_name(list(lists).index(column.kind))
        return f"={LISTS}!${letter}$2:${letter}${max(2, len(lists[column.kind]) + 1)}"
    if (home := _OWN_LISTS.get(column.kind, sheet)) != sheet:
        return f"={home}!$A$2:$A${last_row}"
    return list(YES_NO if column.kind == Kind.FLAG else column.choices)


def _add_help(
    sheet: Worksheet, number: int, title: str, column: Field, last_row: int, offer: str | list[str]
) -> None:
    rule: dict[str, object] = {"validate": "any", "input_title": title, "input_message": column.help}
    if offer:
        # A list only suggests, since the planner may add roles, sets and resources.
        rule.update(validate="list", source=offer, show_error=isinstance(offer, list))
    sheet.data_validation(1, number, last_row, number, rule)


def _readable(names: Mapping[str, str]) -> dict[str, str]:
    """For each id its name, if that leads back to it alone."""
    directory: Directory[str] = Directory("")
    for key, name in names.items():
        directory.add(key, key, name)
    return {
        key: name if name and list(directory.matches(name)) == [key] else key for key, name in names.items()
    }


class _Rows:
    def __init__(self, root: Written, problem: Problem) -> None:
        self.by_sheet: dict[str, list[Row]] = defaultdict(list)
        self._problem = problem
        self._processes = _readable({process.id: process.name for process in problem.processes})
        self._activities = {
            process.id: _readable({key: activity.name for key, activity in process.activities.items()})
            for process in problem.processes
        }
        self._notes = {
            (process.id, key): _note_on(activity)
            for process in problem.processes
            for key, activity in process.activities.items()
        }
        self._forms: dict[str, list[tuple[Layout, Form]]] = defaultdict(list)
        for layout in LAYOUTS:
            for form in layout.forms:
                self._forms["/".join(element.tag for element in form.elements)].append((layout, form))
        self._groups: dict[Written, str] = {}
        for written in root.children:
            self._visit([written])

    def suggestions(self) -> dict[Kind, list[str]]:
        problem = self._problem
        roles = [role for resource in problem.resources for role in resource.roles]
        own = [
            row[title]
            for sheet, title in (("Sets", "Set"), ("Resources", "Id"), ("Stocks", "Id"))
            for row in self.by_sheet[sheet]
        ]
        flows = {b.id: b.name for process in problem.processes for b in process.net.branches}
        return {
            Kind.PROCESS: list(self._processes.values()),
            Kind.ACTIVITY: [name for names in self._activities.values() for name in names.values()],
            Kind.ROLE: roles,
            Kind.SET: [*roles, *own, "all"],
            Kind.BRANCH: list(_readable(flows).values()),
        }

    def _visit(self, chain: list[Written]) -> None:
        """The last of the chain stands in the others."""
        path = "/".join(each.tag for each in chain)
        if path == "resource/off":
            self._visit(
                [replace(chain[1], tag="break", texts={"set": chain[0].texts["id"], **chain[1].texts})]
            )
        if path.startswith("process/activity/option/"):
            need = replace(chain[3], texts={**chain[3].texts, "option": chain[2].texts["id"]})
            self._visit([*chain[:2], need])
        for layout, form in self._forms[path]:
            if not form.listed_in and (not form.only or form.only in chain[-1].texts):
                self._add(layout, form, self._row(chain, layout, form) | self._lists(path, chain[-1]))
        for child in chain[-1].children:
            self._visit([*chain, child])

    def _add(self, layout: Layout, form: Form, row: Row) -> None:
        rows = self.by_sheet[layout.name]
        # A calendar's first shift goes into the row that has only its name.
        if rows and (
            layout.has_one_row
            or form.shares_row
            or (layout.forms[0].path in MERGED and rows[-1].items() < row.items())
        ):
            rows[-1].update(row)
        else:
            rows.append(row)

    def _row(self, chain: list[Written], layout: Layout, form: Form) -> Row:
        texts: dict[str, tuple[Field, str]] = {}
        for written, fields in zip(chain, form.fields, strict=True):
            for title, field in fields.items():
                if text := written.texts.get(field.key, field.default if title in form.required else ""):
                    texts[title] = field, text
        process = next((text for field, text in texts.values() if field.kind == Kind.PROCESS), "")
        row = {**form.when, **{title: self._shown(*each, process) for title, each in texts.items()}}
        if layout.grouped_by:
            row[layout.grouped_by.title] = self._groups.setdefault(chain[-2], f"Rule {len(self._groups) + 1}")
        if form.path == "process/activity":
            row[NOTES] = self._notes.get((process, chain[-1].texts["ref"]), "")
        return row

    def _shown(self, field: Field, text: str, process: str) -> str:
        if field.kind == Kind.PROCESS:
            return self._processes.get(text, text)
        if field.kind == Kind.ACTIVITY:
            return self._activities.get(process, {}).get(text, text)
        return keyword(text, YES_NO) if field.kind == Kind.FLAG else text

    def _lists(self, path: str, owner: Written) -> Row:
        """Each column for a kind of child gets one, and the last gets all that are left."""
        cells = {}
        for tag in dict.fromkeys(child.tag for child in owner.children):
            forms = [form for _, form in self._forms[f"{path}/{tag}"] if form.listed_in]
            children = [child for child in owner.children if child.tag == tag]
            for number, form in enumerate(forms):
                keys = [field.key for field in form.elements[-1].fields]
                items = []
                for child in children[number : None if form is forms[-1] else number + 1]:
                    first, *rest = (child.texts[key] for key in keys)
                    items.append(str(to_cell({first: rest[0]} if rest else [first])))
                cells[form.listed_in] = "; ".join(items)
        return cells
