"""Turns the rows of a resource workbook into the elements of a resource file, which remember their cells."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date

from lxml import etree

from bpmsched.importers.dates import parse_date
from bpmsched.importers.resources.sheets import GUIDE, LISTS, NOTES, ROLE_COLUMNS, SHEETS
from bpmsched.importers.tables import Record, Sheet, heading, read_workbook
from bpmsched.importers.xml import Element
from bpmsched.model.cells import items_of, pairs_of
from bpmsched.model.messages import Assumption, InputError, Source
from bpmsched.model.names import did_you_mean, fold, tidy, xml_text

_SPELLINGS = {"true": "yes", "x": "yes", "1": "yes", "false": "no", "0": "no", "due": "due at"}


class WorkbookTree:
    def __init__(self, data: bytes, file: str, assumptions: list[Assumption]) -> None:
        self.root = etree.Element("resources")
        self.sources: dict[Element, Source] = {self.root: Source(file)}
        self.errors: list[str] = []
        self._assumptions = assumptions
        self._named: dict[tuple[str, str], Element] = {}
        self._duties: dict[str, list[Record]] = {}
        self._keywords: dict[str, tuple[str, ...] | str] = {}
        readers: dict[str, Callable[[Record], object]] = {
            "Resources": self._resource,
            "Activities": self._activity_row,
            "Needs": self._need,
            "Processes": self._process_row,
            "Settings": self._settings,
            "Calendars": self._shift,
            "Time off": self._time_off,
            "Deadlines": self._deadline,
            "Durations": self._duration,
            "Duties": self._duty,
            "Choices": self._choice,
            "Stocks": self._stock,
            "Sets": self._set,
        }
        sheets = {fold(sheet.name or ""): sheet for sheet in read_workbook(data, file)}
        if sheets.keys().isdisjoint(map(fold, SHEETS)):
            raise InputError(
                f'{file}: this workbook has no sheet "Resources". Start from `bpmsched '
                "init MODEL -o resources.xlsx`."
            )
        for name in SHEETS:
            if sheet := sheets.pop(fold(name), None):
                self._read_sheet(sheet, name, readers[name])
        self._split_role_lists()
        for sheet in sheets.values():
            if sheet.rows and fold(sheet.name or "") not in map(fold, (GUIDE, LISTS, NOTES)):
                assumptions.append(
                    Assumption(
                        "A sheet has an unknown name, so it is not read", sheet.name or "", Source(file)
                    )
                )

    def _split_role_lists(self) -> None:
        """A role with a comma is a list if the workbook needs one of its parts, and not the whole."""
        needed = {fold(element.get("set", "")) for element in self.root.iter()} - {""}
        for role in self.root.findall("resource/role"):
            parts = [part.strip() for part in (role.text or "").split(",") if part.strip()]
            if (
                len(parts) > 1
                and fold(role.text or "") not in needed
                and not needed.isdisjoint(map(fold, parts))
            ):
                role.text = parts[0]
                for part in parts[1:]:
                    role.addnext(another := etree.Element("role"))
                    another.text, self.sources[another] = part, self.sources[role]

    def _read_sheet(self, sheet: Sheet, name: str, read: Callable[[Record], object]) -> None:
        self._keywords = {column.title: column.choices for column in SHEETS[name][1]}
        wanted = {heading(title): title for title in self._keywords}
        table = sheet.below(lambda titles: len(wanted.keys() & titles) > 1) or sheet.below(
            lambda titles: not wanted.keys().isdisjoint(titles)
        )
        if table is None:
            if sheet.rows:
                self.errors.append(
                    sheet.at(1).says(f"this sheet has no header. Restore: {', '.join(self._keywords)}.")
                )
            return
        for column in sorted(
            {column for _, cells in table.rows for column, cell in enumerate(cells) if cell.strip()}
        ):
            title = table.titles[column] if column < len(table.titles) else ""
            if title not in (*wanted, heading(NOTES)):
                place = sheet.at(table.header_number, column)
                hint = did_you_mean(title, self._keywords)
                if hint.startswith("Did"):
                    self.errors.append(
                        place.says(f'no column is called "{title}". {hint} Your own may be called {NOTES}.')
                    )
                else:
                    self._assumptions.append(
                        Assumption(
                            "A column has an unknown title, so it is not read",
                            f"{place.cell} {title}".strip(),
                            place,
                        )
                    )
        for record in table.records(wanted):
            try:
                read(record)
            except InputError as error:
                self.errors += error.messages

    def _add(self, parent: Element, tag: str, row: Record, /, *required: str, **columns: str) -> Element:
        """`columns` gives the column of each attribute. The element stands in the first."""
        for title in required:
            if not row[title]:
                raise row.fault(title, f"{title} is empty. Fill it in, or delete the row.")
        element = etree.SubElement(
            parent, tag, {key: xml_text(row[title]) for key, title in columns.items() if row[title]}
        )
        parts = tuple((key, row.at(title)) for key, title in columns.items())
        self.sources[element] = replace(row.at(next(iter([*required, *columns.values()]), "")), parts=parts)
        return element

    def _keyword(self, row: Record, title: str, default: str | None = None) -> str:
        word = _SPELLINGS.get(fold(row[title]), fold(row[title]))
        known = {re.sub(r"\W|s\b", "", choice): choice for choice in self._keywords[title]}
        if (found := known.get(re.sub(r"\W|s\b", "", word)) if word else default) is None:
            raise row.fault(title, f'{title} cannot be "{row[title]}". {did_you_mean(word, known.values())}')
        return found

    def _unused(self, row: Record, reason: str, *titles: str) -> None:
        for title in titles:
            if row[title]:
                raise row.fault(title, f"{title} means nothing {reason}. Empty the cell.")

    def _group(self, tag: str, row: Record, title: str) -> Element:
        """Rows with the same name fill one element."""
        if (key := (tag, fold(row[title]))) not in self._named:
            self._named[key] = self._add(self.root, tag, row, title, id=title)
        return self._named[key]

    def _process(self, row: Record) -> Element:
        return self._add(self.root, "process", row, ref="Process")

    def _activity(self, row: Record, **columns: str) -> Element:
        return self._add(self._process(row), "activity", row, "Activity", ref="Activity", **columns)

    def _roles(self, owner: Element, row: Record) -> None:
        for title in ROLE_COLUMNS:
            for role in items_of(row[title]):
                self._add(owner, "role", row, title).text = xml_text(role)

    def _traits(self, owner: Element, row: Record) -> None:
        self._roles(owner, row)
        for name, value in pairs_of(row["Attributes"]):
            if not name:
                raise row.fault("Attributes", f'"{value}" has no name. Write it as experience: 8.')
            self._add(owner, "attribute", row, "Attributes").attrib.update(
                {"name": xml_text(name), "value": xml_text(value)}
            )

    def _resource(self, row: Record) -> None:
        key = "Id" if row["Id"] or not row["Name"] else "Name"
        self._traits(
            self._add(
                self.root,
                "resource",
                row,
                key,
                id=key,
                name="Name",
                count="Count",
                cost="Cost",
                calendar="Calendar",
            ),
            row,
        )

    def _stock(self, row: Record) -> None:
        self._traits(
            self._add(self.root, "stock", row, "Id", "Amount", id="Id", name="Name", amount="Amount"), row
        )

    def _activity_row(self, row: Record) -> None:
        activity = self._activity(row, duration="Duration", cost="Cost", aggregate="Aggregate")
        if pausable := self._keyword(row, "Pausable", ""):
            activity.set("pausable", pausable)

    def _need(self, row: Record) -> None:
        kind = self._keyword(row, "Kind", "needs")
        if kind in ("takes", "gives"):
            self._unused(row, "for a stock", "Until")
            self._add(self._activity(row), kind, row, "Set", set="Set", amount="Count")
        else:
            required = ("Set", "Until") if kind == "blocks" else ("Set",)
            self._add(self._activity(row), kind, row, *required, set="Set", count="Count", until="Until")

    def _process_row(self, row: Record) -> None:
        self._add(self.root, "process", row, ref="Process", instances="Cases", every="Every")

    def _settings(self, row: Record) -> None:
        if row["Unit"] or row["Start"] or row["Zone"]:
            if self.root.find("time") is not None:
                raise row.fault("Unit", "the time is set twice. Keep Unit, Start and Zone in one row.")
            self._add(self.root, "time", row, unit="Unit", start="Start", zone="Zone")
        if row["Minimize"]:
            self._add(self.root, "minimize", row, "Minimize").text = xml_text(row["Minimize"])

    def _shift(self, row: Record) -> None:
        calendar = self._group("calendar", row, "Calendar")
        for title in ("From", "To"):
            if re.fullmatch(r"\d+[.,](?!00)\d+", row[title]):
                raise row.fault(
                    title, f"{row[title]} is ambiguous: minutes, or parts of an hour? Write it as 08:30."
                )
        if row["Days"] or row["From"] or row["To"]:
            self._add(calendar, "work", row, "From", "To", **{"days": "Days", "from": "From", "to": "To"})

    def _time_off(self, row: Record) -> None:
        period = {"from": "From", "to": "To" if row["To"] else "From"}
        if row["From"] and not row["To"] and type(parse_date(row["From"])) is not date:
            raise row.fault("To", "To is empty, but From is no plain day. Say when the time off ends.")
        if row["Calendar"]:
            if ("calendar", fold(row["Calendar"])) not in self._named:
                hint = did_you_mean(row["Calendar"], (name for tag, name in self._named if tag == "calendar"))
                raise row.fault("Calendar", f'the sheet Calendars has no "{row["Calendar"]}". {hint}')
            self._add(self._group("calendar", row, "Calendar"), "off", row, "From", **period)
        if row["Who"] or not row["Calendar"]:
            self._add(self.root, "break", row, "Who", "From", set="Who", **period)

    def _deadline(self, row: Record) -> None:
        tag, kind = self._keyword(row, "Rule").split()
        if tag == "due":
            self._unused(row, "for a due date, which is about the whole case", "Activity")
        else:
            self._unused(row, "for a hard rule", "Weight")
        parent = self._activity(row) if row["Activity"] else self._process(row)
        self._add(parent, tag, row, "Time", instance="Case", weight="Weight", **{kind: "Time"})

    def _duration(self, row: Record) -> None:
        who = "Set" if row["Set"] else "Resource"
        self._add(
            self._activity(row),
            "duration",
            row,
            who,
            "Duration",
            resource="Resource",
            set="Set",
            value="Duration",
        )

    def _duty(self, row: Record) -> None:
        if not row["Rule"]:
            raise row.fault("Rule", "Rule is empty. Give the rows of one rule the same name.")
        rows = self._duties.setdefault(key := fold(row["Rule"]), [])
        if not rows:
            across = self._keyword(row, "Across cases", "no") == "yes"
            parent = self.root if across else self._process(row)
            self._named["duty", key] = self._add(parent, self._keyword(row, "Kind"), row, "Kind", set="Set")
        rows.append(row)
        for title in ("Kind", "Set", "Across cases"):
            if row[title] and fold(row[title]) != fold(rows[0][title]):
                raise row.fault(
                    title, f"{title} differs from the rule's first row, {rows[0].number}. Make them agree."
                )
        self._add(self._named["duty", key], "activity", row, "Activity", ref="Activity", process="Process")

    def _choice(self, row: Record) -> None:
        kind = self._keyword(
            row, "Kind", "repeat" if row["Times"] else "branch" if row["Probability"] else "take"
        )
        columns = {
            "take": ("instance", "Case"),
            "repeat": ("times", "Times"),
            "branch": ("probability", "Probability"),
        }
        key, title = columns.pop(kind)
        self._unused(row, f"for {kind}", *(other for _, other in columns.values()))
        required = ("Flow",) if kind == "take" else ("Flow", title)
        self._add(self._process(row), kind, row, *required, flow="Flow", **{key: title})

    def _set(self, row: Record) -> None:
        members = self._group("set", row, "Set")
        self._roles(members, row)
        if row["Attribute"] or row["Test"] or row["Value"]:
            self._add(
                members,
                "where",
                row,
                "Attribute",
                "Value",
                attribute="Attribute",
                **{self._keyword(row, "Test", "is"): "Value"},
            )
        for member in items_of(row["Member"]):
            self._add(members, "member", row, "Member").set("ref", xml_text(member))
        if calendar := tidy(xml_text(row["Calendar"])):
            if fold(members.get("calendar", calendar)) != fold(calendar):
                raise row.fault("Calendar", "this set has another calendar in an earlier row. Keep one.")
            members.set("calendar", calendar)
            self.sources[members] = replace(self.sources[members], parts=(("calendar", row.at("Calendar")),))
