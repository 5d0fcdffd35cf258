"""The work that the rows of a progress file report. In an event log, several rows make up one piece."""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction

from bpmsched.importers.spreadsheets.columns import Findings
from bpmsched.model.messages import Source

_STARTS = ("start", "started", "begin")
_ENDS = ("", "complete", "completed", "end", "finish", "finished", "done")
_ABORTS = ("ate_abort", "pi_abort", "abort", "aborted", "withdraw")
_BETWEEN = ("schedule", "assign", "reassign", "suspend", "resume", "autoskip", "manualskip", "unknown")


@dataclass(frozen=True)
class Time:
    units: Fraction
    """From the start of the problem."""
    is_date: bool
    """It stays the same moment if that start is moved."""


@dataclass(frozen=True)
class Work:
    """A report before its times are rounded and compared with now."""

    process: str
    instance: int
    activity: str
    start: Time | None
    end: Time | None
    remaining: Fraction | None
    resources: tuple[tuple[str, ...], ...]
    source: Source
    transition: str
    """Its step in the lifecycle of XES."""
    occurrence: str
    """Whatever tells the repeats of an activity apart."""
    option: str

    @property
    def last(self) -> Fraction:
        return max(time.units for time in (self.start, self.end) if time)


def paired(rows: list[Work], findings: Findings) -> list[Work]:
    """Joins each start to the row that completes it, and drops the rows that say a thing twice."""
    groups: dict[tuple[str, int, str], list[Work]] = defaultdict(list)
    for row in rows:
        if row.transition in (*_STARTS, *_ENDS, *_ABORTS):
            groups[row.process, row.instance, row.activity].append(row)
        elif row.transition not in _BETWEEN:
            text = "An event is neither a start nor a completion, so it is not used"
            findings.assume(text, row.transition[:40], row.source)
    return [work for group in groups.values() for work in _distinct(_joined(group, findings), findings)]


def _joined(rows: list[Work], findings: Findings) -> list[Work]:
    ended, running = [], []
    for row in sorted(rows, key=lambda row: (row.last, row.transition not in _STARTS)):
        if row.transition in _STARTS:
            running.append(replace(row, start=row.start or row.end, end=None))
            continue
        begun = _start_of(row, running) if row.end else None
        if begun:
            running.remove(begun)
            row = replace(
                row,
                start=begun.start,
                resources=row.resources or begun.resources,
                source=begun.source,
                option=row.option or begun.option,
            )
        if row.transition not in _ABORTS:
            ended.append(row)
        elif begun:
            text = "Work was aborted, so it does not count as done"
            findings.assume(text, str(row.source), row.source)
    return ended + running


def _start_of(end: Work, running: list[Work]) -> Work | None:
    """The first running work that this row can complete. The same occurrence, then team, is preferred."""
    fitting = [
        each for each in running if end.start is None or end.start == end.end or end.start == each.start
    ]
    return min(
        fitting,
        key=lambda each: (each.occurrence != end.occurrence, each.resources != end.resources),
        default=None,
    )


def _distinct(rows: list[Work], findings: Findings) -> list[Work]:
    """Daily lists that were joined have work twice, at first without its end."""
    kept: dict[object, list[Work]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.end is None):
        same = kept[row.start or row.end, row.resources, row.occurrence]
        # Copies of an activity may run side by side, but not with the same person.
        is_personal = any(len(members) == 1 for members in row.resources)
        if is_personal and any(row.end in (None, each.end) for each in same):
            text = "A row of the progress file repeats another, so it counts once"
            findings.assume(text, str(row.source), row.source, harmless=True)
        else:
            same.append(row)
    return [row for same in kept.values() for row in same]
