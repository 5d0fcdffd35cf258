"""Turns the rows of a resource workbook into the elements of a resource file, which remember their cells."""

import re
from collections.abc import Iterator
from dataclasses import replace

from bpmsched.importers.resources.sheets import CASES, GUIDE, LAYOUTS, LISTS, MERGED, NOTES, Form, Layout
from bpmsched.importers.resources.values import BadValue, keyword
from bpmsched.importers.resources.written import Written
from bpmsched.importers.tables import Record, Sheet, Table, heading, read_workbook
from bpmsched.model.cells import items_of, pairs_of
from bpmsched.model.declaring import CONTENT, Element, Field, Kind
from bpmsched.model.messages import Assumption, InputError, Source
from bpmsched.model.names import did_you_mean, fold, tidy, xml_text


class WrittenWorkbook:
    def __init__(self, data: bytes, file: str, assumptions: list[Assumption]) -> None:
        self.root = Written("resources", Source(file))
        self.errors: list[str] = []
        self._assumptions = assumptions
        self._named: dict[tuple[str, str], Written] = {}
        self._wholes: list[Written] = []
        self._implied: set[Written] = set()
        self._groups: dict[tuple[str, str], tuple[_Row, dict[str, Written]]] = {}
        sheets = {fold(sheet.name or ""): sheet for sheet in read_workbook(data, file)}
        if sheets.keys().isdisjoint(fold(layout.name) for layout in LAYOUTS):
            raise InputError(
                f'{file}: this workbook has no sheet "Resources". Start from `bpmsched init MODEL -o '
                "resources.xlsx`, or pass a table of cases with --cases."
            )
        for layout in LAYOUTS:
            if sheet := sheets.pop(fold(layout.name), None):
                self._read_sheet(sheet, layout)
        _split_role_lists(self.root)
        self.case_sheet = sheets.pop(fold(CASES), None)
        for name, sheet in sheets.items():
            if sheet.rows and name not in map(fold, (GUIDE, LISTS, NOTES)):
                text = "A sheet has an unknown name, so it is not read"
                assumptions.append(Assumption(text, sheet.name or "", Source(file)))

    def _read_sheet(self, sheet: Sheet, layout: Layout) -> None:
        wanted = {heading(title): title for title in layout.columns}
        table = sheet.below(lambda titles: len(wanted.keys() & titles) > 1) or sheet.below(
            lambda titles: not wanted.keys().isdisjoint(titles)
        )
        if table is None:
            if sheet.rows:
                fault = f"this sheet has no header. Restore: {', '.join(layout.columns)}."
                self.errors.append(sheet.at(1).says(fault))
            return
        self._note_unknown_columns(table, wanted)
        for record in table.records(wanted):
            try:
                self._read_row(_Row(record, layout))
            except InputError as error:
                self.errors += error.messages

    def _note_unknown_columns(self, table: Table, wanted: dict[str, str]) -> None:
        filled = {column for _, cells in table.rows for column, cell in enumerate(cells) if cell.strip()}
        for column in sorted(filled):
            title = table.titles[column] if column < len(table.titles) else ""
            if title in (*wanted, heading(NOTES)):
                continue
            place, hint = table.sheet.at(table.header_number, column), did_you_mean(title, wanted.values())
            if hint.startswith("Did"):
                fault = f'no column is called "{title}". {hint} Your own may be called {NOTES}.'
                self.errors.append(place.says(fault))
            else:
                text = "A column has an unknown title, so it is not read"
                self._assumptions.append(Assumption(text, f"{place.cell} {title}".strip(), place))

    def _read_row(self, row: "_Row") -> None:
        # The elements that the row has made so far, by their paths.
        made: dict[str, Written] = {}
        if column := row.layout.grouped_by:
            row.require(column.title)
            first, made = self._groups.setdefault(
                (row.layout.name, fold(row.texts[column.title])), (row, made)
            )
            row.agree_with(first)
        row.require(*row.layout.required)
        for form in row.forms():
            row.require(*form.required)
            parent, path = self.root, ""
            for element, fields in zip(form.elements[:-1], form.fields, strict=False):
                path += f"/{element.tag}"
                if element.rule:
                    made[path] = self._whole_of_part(parent, row.written(element.tag, fields))
                elif path not in made:
                    made[path] = self._add(parent, row.written(element.tag, fields), row, form.refers)
                parent = made[path]
            own = form.elements[-1]
            if form.listed_in:
                parent.children += row.listed(form)
            elif own.rule and own.children:
                self._add_whole(parent, row.written(own.tag, form.fields[-1]), own)
            elif not path and f"/{own.tag}" in made:
                _merge(made[f"/{own.tag}"], row.written(own.tag, form.fields[-1]))
            else:
                written = row.written(own.tag, form.fields[-1])
                made[f"{path}/{own.tag}"] = self._add(parent, written, row, must_exist=False)

    def _whole_of_part(self, parent: Written, subject: Written) -> Written:
        """The last rule that agrees with what a part's row says of it, or else a new one."""
        for whole in reversed(self._wholes):
            if whole.tag == subject.tag and _says(whole, subject.texts):
                return whole
        parent.children.append(subject)
        self._wholes.append(subject)
        self._implied.add(subject)
        return subject

    def _add_whole(self, parent: Written, written: Written, element: Element) -> None:
        """The row of a rule may stand below those of its parts."""
        subject = {each.key: written.texts.get(each.key, "") for each in element.subject}
        for whole in self._wholes:
            if whole in self._implied and whole.tag == written.tag and _says(whole, subject):
                self._implied.remove(whole)
                _merge(whole, written)
                return
        parent.children.append(written)
        self._wholes.append(written)

    def _add(self, parent: Written, written: Written, row: "_Row", must_exist: bool) -> Written:
        """Gives the element that later cells add to."""
        if parent is self.root and written.tag in MERGED and "id" in written.texts:
            name = written.texts["id"]
            if known := self._named.get((written.tag, fold(name))):
                _merge(known, written)
                return known
            if must_exist:
                others = (each.texts["id"] for each in self._named.values() if each.tag == written.tag)
                fault = f'no sheet defines the {written.tag} "{name}". {did_you_mean(name, others)}'
                raise row.record.fault(written.titles["id"], fault)
            self._named[written.tag, fold(name)] = written
        parent.children.append(written)
        return written


class _Row:
    def __init__(self, record: Record, layout: Layout) -> None:
        self.record, self.layout = record, layout
        self.texts = {title: text for title in layout.columns if (text := tidy(xml_text(record[title])))}
        self._places = {title: title for title in layout.columns}
        for title, other in layout.stand_ins.items():
            if title not in self.texts and other in self.texts:
                self.texts[title], self._places[title] = self.texts[other], other
        for title, text in self.texts.items():
            self.texts[title] = self._spelt(title, text)

    def _spelt(self, title: str, text: str) -> str:
        column = self.layout.columns[title]
        # A spreadsheet saves 8.30 as the number 8.3.
        if column.kind == Kind.TIME_OF_DAY and re.fullmatch(r"\d+[.,](?!00)\d+", text):
            raise self.record.fault(
                title, f"{text} is ambiguous: minutes, or parts of an hour? Write it as 08:30."
            )
        try:
            return keyword(text, column.choices) if title in self.layout.keywords else text
        except BadValue as error:
            raise self.record.fault(title, f'{title} "{text}" {error}') from None

    def require(self, *titles: str) -> None:
        for title in titles:
            if title not in self.texts:
                raise self.record.fault(title, f"{title} is empty. Fill it in, or delete the row.")

    def agree_with(self, first: "_Row") -> None:
        """What describes a group as a whole may be left empty after its first row."""
        own = {title for form in self.layout.forms for title in form.fields[-1]}
        for title in (title for title in self.layout.columns if title not in own):
            if fold(self.texts.get(title, "")) not in ("", fold(first.texts.get(title, ""))):
                fault = f"{title} differs from the rule's first row, {first.record.number}. Make them agree."
                raise self.record.fault(title, fault)
            if title in first.texts:
                self.texts[title] = first.texts[title]

    def forms(self) -> list[Form]:
        """The forms that together read all the filled cells of the row."""
        words = {title: text for title, text in self.texts.items() if title in self.layout.keywords}
        group = self.layout.grouped_by
        left = [title for title in self.texts if not group or title != group.title]
        chosen: list[Form] = []
        while left:
            fitting = (
                form
                for form in self.layout.forms
                if all(words.get(title, word) == word for title, word in form.when.items())
            )
            form = max(fitting, key=lambda form: len(form.titles.intersection(left)))
            if form.titles.isdisjoint(left):
                fault = f"{left[0]} means nothing for {' and '.join(words.values())}. Empty the cell."
                raise self.record.fault(left[0], fault)
            chosen.append(form)
            words.update(form.when)
            left = [title for title in left if title not in form.titles]
        return sorted(chosen, key=self.layout.forms.index)

    def written(self, tag: str, fields: dict[str, Field]) -> Written:
        """The element that these columns state. Its source is the first of their cells that is filled."""
        places = {title: self.record.at(self._places[title]) for title in fields}
        first = next((title for title in fields if title in self.texts), next(iter(fields)))
        return Written(
            tag,
            replace(places[first], parts=tuple((each.key, places[title]) for title, each in fields.items())),
            {each.key: self.texts[title] for title, each in fields.items() if title in self.texts},
            titles={each.key: title for title, each in fields.items()},
        )

    def listed(self, form: Form) -> Iterator[Written]:
        element, title = form.elements[-1], form.listed_in
        keys = [each.key for each in element.fields]
        items = self._pairs(title) if len(keys) > 1 else [(item,) for item in items_of(self.texts[title])]
        for item in items:
            texts = dict(zip(keys, item, strict=True))
            yield Written(element.tag, self.record.at(title), texts, titles=dict.fromkeys(keys, title))

    def _pairs(self, title: str) -> list[tuple[str, ...]]:
        """In `language: de; en`, both are languages."""
        pairs: list[tuple[str, ...]] = []
        for name, value in pairs_of(self.texts[title]):
            if not name and not pairs:
                raise self.record.fault(title, f'"{value}" has no name. Write it as experience: 8.')
            pairs.append((name or pairs[-1][0], value))
        return pairs


def _says(written: Written, texts: dict[str, str]) -> bool:
    return all(fold(written.texts.get(key, "")) == fold(text) for key, text in texts.items())


def _merge(known: Written, more: Written) -> None:
    for key, text in more.texts.items():
        if fold(known.texts.get(key, text)) != fold(text):
            fault = f"this {known.tag} has another {key} in an earlier row. Keep one."
            raise InputError(more.source.of(key).says(fault))
        if key not in known.texts:
            known.texts[key], known.titles[key] = text, more.titles[key]
            known.source = replace(known.source, parts=(*known.source.parts, (key, more.source.of(key))))


def _split_role_lists(root: Written) -> None:
    """A role with a comma is a list if the workbook needs one of its parts, and not the whole."""
    everything = [root]
    for each in everything:
        everything += each.children
    needed = {fold(each.texts["set"]) for each in everything if "set" in each.texts}

    def parts(written: Written) -> list[Written]:
        text = written.texts.get(CONTENT, "")
        roles = [part.strip() for part in text.split(",") if part.strip()]
        if len(roles) < 2 or fold(text) in needed or needed.isdisjoint(map(fold, roles)):
            return [written]
        return [replace(written, texts={CONTENT: role}) for role in roles]

    for resource in root.children:
        if resource.tag == "resource":
            resource.children = [part for each in resource.children for part in parts(each)]
