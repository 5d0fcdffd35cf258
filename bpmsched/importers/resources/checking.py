"""Checks what was written against its declaration. XML and the workbook share all of these checks."""

import re
from datetime import date

from bpmsched.importers.draft import Statement
from bpmsched.importers.resources.values import BadValue, doubt_about, value_of
from bpmsched.importers.resources.written import Written
from bpmsched.model.declaring import CONTENT, Element, Field, Kind
from bpmsched.model.messages import Assumption, Source
from bpmsched.model.names import did_you_mean


class Checker:
    """What is wrong is noted and left out, so that later steps can add their errors."""

    def __init__(self) -> None:
        self.faults: list[tuple[Source, str]] = []
        self.doubts: list[Assumption] = []

    def statement(self, written: Written, element: Element) -> Statement | None:
        known = len(self.faults)
        self._refuse_unknown(written, element)
        is_misspelt = len(self.faults) > known
        values = self._values(written, element)
        if len(self.faults) == known:
            self._close_period(written, element, values)
        missing = [each for each in element.fields if each.required and each.key not in values]
        if not is_misspelt:
            self._refuse_gaps(written, element, missing, is_sound=len(self.faults) == known)
        # Others may refer to it, so that leaving it out would only cause more errors.
        is_needed = "id" in values or bool(element.children and not missing and not element.rule)
        if len(self.faults) > known and not is_needed:
            return None
        self._doubt_shift(written)
        return Statement(element.tag, values, written.source, self._children(written, element), element.rule)

    def _refuse(self, written: Written, key: str, text: str) -> None:
        self.faults.append((written.source.of(key), text))

    def _refuse_unknown(self, written: Written, element: Element) -> None:
        keys = [each.key for each in element.fields]
        for key, text in written.texts.items():
            if key == CONTENT and key not in keys:
                fault = f'holds the stray text "{text[:40]}". Use an attribute, or remove it.'
                self._refuse(written, key, f"<{written.tag}> {fault}")
            elif key not in keys:
                hint = did_you_mean(key, (each for each in keys if each != CONTENT))
                self._refuse(written, key, f'<{written.tag}> has no attribute "{key}". {hint}')

    def _values(self, written: Written, element: Element) -> dict[str, object]:
        values = {}
        for field in element.fields:
            if (text := written.texts.get(field.key, field.default)) is None:
                continue
            try:
                values[field.key] = value_of(text, field)
            except BadValue as error:
                self._refuse(written, field.key, f"{written.quoted(field.key)} {error}")
            if doubt := doubt_about(text, field):
                source = written.source.of(field.key)
                self.doubts.append(Assumption(doubt[0], f"{text} at {source}", source, harmless=doubt[1]))
        return values

    def _close_period(self, written: Written, element: Element, values: dict[str, object]) -> None:
        """Gives a period without an end its start as the end. That is an error unless it is a plain day."""
        keys = {each.kind: each.key for each in element.fields}
        if keys.get(Kind.OPENING) not in values or keys[Kind.CLOSING] in values:
            return
        opening, closing = keys[Kind.OPENING], keys[Kind.CLOSING]
        values[closing] = values[opening]
        if type(values[opening]) is not date:
            name = written.titles.get(closing, f'the attribute "{closing}"')
            self._refuse(
                written, closing, f"{written.quoted(opening)} is no plain day. Give its end in {name}."
            )

    def _refuse_gaps(self, written: Written, element: Element, missing: list[Field], is_sound: bool) -> None:
        tag = written.tag
        for field in missing:
            if field.key in written.texts or field.kind == Kind.CLOSING:
                continue
            if field.key in written.titles:
                fault = f"{written.titles[field.key]} is empty. Fill it in, or delete the row."
            elif field.key == CONTENT:
                fault = f"<{tag}> is empty. Fill it in, or remove it."
            else:
                fault = f'<{tag}> lacks the attribute "{field.key}". Add {field.key}="...".'
            self._refuse(written, field.key, fault)
        if element.one_of and not written.children and written.texts.keys().isdisjoint(element.one_of):
            keys = [key for key in element.one_of if key in written.titles]
            if keys:
                titles = " or ".join(written.titles[key] for key in keys)
                self._refuse(written, keys[0], f"{titles} is empty. Fill it in, or delete the row.")
            else:
                wanted = ", ".join((*element.one_of, *(f"<{each.tag}>" for each in element.children)))
                self._refuse(written, "", f"<{tag}> says nothing. Add one of {wanted}.")
        if is_sound and element.needs_children and not written.children:
            self._refuse(written, "", f"<{tag}> is empty. Add an <{element.children[0].tag}>, or remove it.")

    def _doubt_shift(self, written: Written) -> None:
        hours = f"{written.texts.get('from')} to {written.texts.get('to')}" if written.tag == "work" else ""
        if (found := re.fullmatch(r"(\d\d?) to ([1-9])", hours)) and int(found[2]) < int(found[1]) <= 12:
            text = "A shift ends on the next morning. For the afternoon, write 17:00 or 5 pm"
            self.doubts.append(Assumption(text, f"{hours} at {written.source}", harmless=True))

    def _children(self, written: Written, element: Element) -> list[Statement]:
        found = []
        for inner in written.children:
            if (declared := element.child(inner.tag)) is None:
                hint = did_you_mean(inner.tag, (each.tag for each in element.children))
                self._refuse(inner, "", f"<{written.tag}> has no element <{inner.tag}>. {hint}")
            elif statement := self.statement(inner, declared):
                found.append(statement)
        return found
