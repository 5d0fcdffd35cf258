"""The cases of a log as a table of cases, with their arrivals and their own durations."""

from collections.abc import Sequence
from datetime import datetime

from bpmsched.exporters.case_template import duration_titles
from bpmsched.importers.draft import ModelDraft
from bpmsched.mining.history import History, Tuning
from bpmsched.mining.work import Trace
from bpmsched.model.limits import MOST_CELLS
from bpmsched.model.messages import Assumption
from bpmsched.model.named_cases import VARIES
from bpmsched.model.names import fold, tidy

_UNITS = {"second": "s", "minute": "min"}


def case_table(
    history: History, tuning: Tuning, models: Sequence[ModelDraft], notes: list[Assumption]
) -> tuple[list[str], list[list[object]]]:
    """Its titles and its rows."""
    titles = duration_titles(models)
    columns = {
        own.process.id: {name: titles[own.process.id][key] for key, name in own.labels.items()}
        for own in history.processes
    }
    is_varies_free = all(fold(name) != VARIES for own in columns.values() for name in own)
    cases = [(own, trace) for own in history.processes for trace in own.traces]
    taken: set[str] = set()
    rows: list[dict[str, object]] = []
    for own, trace in sorted(cases, key=lambda case: case[1][0].start):
        row: dict[str, object] = {"case": _free_name(trace[0].case, taken)}
        if len(titles) > 1:
            row["process"] = own.process.id
        row["release"] = _release(trace, history.unit)
        for name, seconds in history.durations.of_case(trace).items():
            if is_varies_free:
                row[VARIES] = "no"
            length = history.span(seconds * tuning.durations).amount
            row[columns[own.process.id][name]] = f"{length} {_UNITS[history.unit]}"
        rows.append(row)
    header = list(dict.fromkeys(title for row in rows for title in row))
    if len(header) * (len(rows) + 1) > MOST_CELLS:
        header = header[: header.index("release") + 1]
        notes.append(
            Assumption("The table of cases would be too large with their own durations, so it has none")
        )
    return header, [[row.get(title, "") for title in header] for row in rows]


def _free_name(case: str, taken: set[str]) -> str:
    """A log may tell cases apart by their letter case, and one case may go through several processes."""
    name, nth = tidy(case), 1
    while fold(name) in taken:
        nth += 1
        name = f"{tidy(case)} ({nth})"
    taken.add(fold(name))
    return name


def _release(trace: Trace, unit: str) -> datetime:
    """By the clock on the wall, as the calendars are."""
    start = trace[0].start.replace(tzinfo=None, microsecond=0)
    return start if unit == "second" else start.replace(second=0)
