"""Says which needs belong to which option of an activity."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from bpmsched.importers.draft import ActivitySettings, NeedDraft, OptionDraft, StockChangeDraft
from bpmsched.model.messages import InputError
from bpmsched.model.names import did_you_mean, fold

Part = TypeVar("Part", NeedDraft, StockChangeDraft)


def parts_of(option: OptionDraft | None, parts: Sequence[Part]) -> list[Part]:
    """The needs or stock changes of an option. Without an option, the activity's own."""
    wanted = fold(option.id) if option else ""
    return [part for part in parts if fold(part.option or "") == wanted]


def unreplaced(
    earlier: list[NeedDraft], stated: list[NeedDraft], options: Sequence[OptionDraft]
) -> list[NeedDraft]:
    """What is left of a role or of earlier needs. They stay with the options that name nobody to work."""
    staffed = {fold(need.option or "") for need in stated if need.works}
    kept = []
    for need in earlier:
        if not need.works or not staffed:
            kept.append(need)
        elif need.option:
            if fold(need.option) not in staffed:
                kept.append(need)
        elif "" not in staffed:
            kept += [replace(need, option=each.id) for each in options if fold(each.id) not in staffed]
    return kept


def check_options(activity: ActivitySettings, name: str) -> None:
    known: dict[str, OptionDraft] = {}
    for option in activity.options:
        if (first := known.setdefault(fold(option.id), option)) is not option:
            place = f", first at {first.source}" if first.source.file else ""
            raise InputError(
                option.source.says(f'"{name}" has the option "{option.id}" twice{place}. Rename one.')
            )
    parts: list[NeedDraft | StockChangeDraft] = [*activity.needs, *activity.stock_changes]
    for part in parts:
        if part.option and fold(part.option) not in known:
            ids = [each.id for each in activity.options]
            hint = did_you_mean(part.option, ids) if ids else "Add it to the options of the activity."
            raise InputError(part.source.of("option").says(f'"{name}" has no option "{part.option}". {hint}'))
