"""The attributes of the cases: whether the rules can use them, and whether anything does."""

import operator
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from bpmsched.assembly.report import Report
from bpmsched.importers.draft import CaseDraft, Condition
from bpmsched.model.messages import InputError, Source
from bpmsched.model.named_cases import VARIES, CaseColumn
from bpmsched.model.names import attribute_key, did_you_mean
from bpmsched.model.values import is_among, parse_number

_COMPARISONS = {"above": operator.gt, "below": operator.lt, "at-least": operator.ge, "at-most": operator.le}
_UNUSED = "Nothing uses a column of the cases, so it is only shown"


def passes(condition: Condition, value: str | None, owner: str, source: Source) -> bool:
    """`value` is that of the owner's attribute, which stands at the source."""
    if value is None:
        return False
    if isinstance(condition.value, str):
        return is_among(condition.value, value)
    return bool(
        _COMPARISONS[condition.test](number_in(value, condition.attribute, owner, source), condition.value)
    )


def number_in(value: str, attribute: str, owner: str, source: Source) -> Fraction:
    if (number := parse_number(value)) is None:
        raise InputError(
            source.says(f'{attribute} of {owner} is "{value[:60]}", which is no number. Write one.')
        )
    return number


def place_of(attribute: str, case_source: Source) -> Source:
    key = attribute_key(attribute)
    return next((part for name, part in case_source.parts if attribute_key(name) == key), case_source)


class CaseAttributes:
    def __init__(self, cases: Iterable[CaseDraft], columns: Sequence[CaseColumn], report: Report) -> None:
        self._columns, self._report = columns, report
        names = {name: None for case in cases for name in case.attributes}
        names.update((column.attribute, None) for column in columns if column.attribute)
        self._known = {attribute_key(name): name for name in names}
        self._uses: dict[str, list[str]] = defaultdict(list)
        self._uses[VARIES].append("whether the case's own durations vary in a simulation")
        self._wanted: list[str] = []

    @property
    def names(self) -> list[str]:
        return list(self._known.values())

    def note_use(self, attribute: str, purpose: str) -> None:
        self._uses[attribute_key(attribute)].append(purpose)
        self._wanted.append(attribute)

    def require(self, attribute: str, purpose: str, source: Source, has_cases: bool) -> None:
        """For a rule of a process. One without named cases can be planned to try the model out."""
        self.note_use(attribute, purpose)
        if attribute_key(attribute) in self._known:
            return
        hint = did_you_mean(attribute, self._known.values())
        if has_cases and hint.startswith("Did"):
            raise InputError(source.says(f'no case has the attribute "{attribute}". {hint}'))
        text = "No case has an attribute that a rule names, so the rule has no effect"
        self._report.assume(text, attribute, source)

    def columns(self, other_names: Iterable[str], cases: Iterable[CaseDraft]) -> tuple[CaseColumn, ...]:
        """With their uses. `other_names` are what an unused column may have been meant to be titled."""
        meant = [*(name for name in self._wanted if attribute_key(name) not in self._known), *other_names]
        filled = {name for case in cases for name in case.attributes}
        found = []
        for column in self._columns:
            uses = dict.fromkeys((*column.uses, *self._uses.get(attribute_key(column.attribute), ())))
            found.append(replace(column, uses=tuple(uses)))
            if column.kind == "attribute" and not uses and column.attribute in filled:
                self._note_unused(column, meant)
        return tuple(found)

    def _note_unused(self, column: CaseColumn, meant: list[str]) -> None:
        hint = did_you_mean(column.attribute, meant)
        is_near = hint.startswith("Did")
        subject = f'"{column.title}" (d{hint[1:]})' if is_near else f'"{column.title}"'
        self._report.assume(_UNUSED, subject, column.source, harmless=not is_near)
