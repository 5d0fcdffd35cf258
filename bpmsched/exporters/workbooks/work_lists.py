"""Who does what: one table of all the work, and a page to hand to each person."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import accumulate, zip_longest
from typing import NamedTuple

from rich.cells import cell_len

from bpmsched.exporters.changes.telling import CHANGE_TITLES, NOBODY, ChangeList
from bpmsched.exporters.interludes import interludes
from bpmsched.exporters.notes import rule_notes
from bpmsched.exporters.present import now_of, state_between, states
from bpmsched.exporters.usage import hosts
from bpmsched.exporters.words import activity_title, case_names, resource_names
from bpmsched.exporters.workbooks.book import HEADER, MOST_ROWS, Book, Worksheet
from bpmsched.exporters.workbooks.times import units, when
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_MOST_OWN_SHEETS = 100
_A4 = 9
_WIDTHS_OF_CHANGES = (28, 28, 12, 14, 20)


class Job(NamedTuple):
    start: datetime | int
    end: datetime | int
    length: int
    activity: str
    case: str
    others: str
    state: str
    """Whether it is done or running."""
    rules: str


WorkLists = Mapping[str, list[Job]]
"""By the name of each resource that has any work."""


def work_lists(plan: Plan, problem: Problem) -> WorkLists:
    names, cases, held = resource_names(problem), case_names(problem), hosts(plan)
    lists: dict[str, list[tuple[int, Job]]] = {resource: [] for resource in names}
    notes = rule_notes(plan, problem)
    for index, (entry, state) in enumerate(zip(plan.activities, states(plan), strict=True)):
        team, case = dict.fromkeys((*entry.resources, *entry.held)), cases[entry.process, entry.instance]
        # The stretches share these texts, which are long for a large team.
        partners = {
            resource: ", ".join(names.get(other, other) for other in team if other != resource)
            for resource in entry.resources or held.get(index, ())
        }
        for start, end in entry.working or [(entry.start, entry.end)]:
            times = (when(plan, start), when(plan, end), end - start)
            for resource, others in partners.items():
                lists.setdefault(resource, []).append(
                    (start, Job(*times, activity_title(entry), case, others, state, notes[index]))
                )
    for resource, own in interludes(plan).items():
        for start, end, _, title, _ in own:
            times, state = (
                (when(plan, start), when(plan, end), end - start),
                state_between(start, end, now_of(plan)),
            )
            lists.setdefault(resource, []).append((start, Job(*times, title, "", "", state, "")))
    return {
        names.get(resource, resource): [job for _, job in sorted(jobs, key=lambda each: each[0])]
        for resource, jobs in lists.items()
        if jobs
    }


def _further_fields(jobs: Sequence[Job]) -> list[str]:
    """These get a column only if there is anything to say."""
    return [field for field in ("state", "rules") if any(getattr(job, field) for job in jobs)]


def add_work_lists(book: Book, plan: Plan, lists: WorkLists) -> None:
    """In print, each resource begins a new page. What does not fit on one sheet goes on to the next."""
    header = ["Resource", "From", "To", units(plan).title(), "Activity", "Case", "With"]
    further = _further_fields([job for jobs in lists.values() for job in jobs])
    header += map(str.title, further)
    rows = [
        (name, *job[:6], *(getattr(job, field) for field in further))
        for name, jobs in lists.items()
        for job in jobs
    ]
    page_ends, size = list(accumulate(map(len, lists.values())))[:-1], MOST_ROWS - 1
    for first in range(0, len(rows) or 1, size):
        sheet = book.table(book.free_sheet_name("Work lists"), header, rows[first : first + size])
        sheet.set_h_pagebreaks([end - first + 1 for end in page_ends if first < end < first + size])


def add_own_sheets(
    book: Book, plan: Plan, lists: WorkLists, changes: Sequence[ChangeList], caps: Mapping[str, str]
) -> None:
    """Nobody would find their tab among hundreds, so a large staff has only its pages in the work lists."""
    changed = {own.name: own for own in changes if own.name != NOBODY}
    # Somebody who has lost all work needs a page that says so.
    names = dict.fromkeys([*lists, *changed])
    if len(names) <= _MOST_OWN_SHEETS:
        for name in names:
            jobs = [job for job in lists.get(name, []) if job.state != "done"]
            _add_own_sheet(book, plan, name, jobs, changed.get(name), caps.get(name, ""))


def _add_own_sheet(
    book: Book, plan: Plan, name: str, jobs: list[Job], changes: ChangeList | None, cap: str
) -> None:
    sheet = book.sheet(book.free_sheet_name(name))
    sheet.set_portrait()
    sheet.set_paper(_A4)
    sheet.set_footer("&CPage &P of &N")
    book.write(sheet, 0, 0, name, book.style(bold=True, font_size=16))
    book.write(sheet, 0, 2, cap)
    further = _further_fields(jobs)
    titles = ["From", "To", "Case", "Activity", "With", *map(str.title, further)]
    texts = [
        (job.case, job.activity, job.others, *(getattr(job, field) for field in further)) for job in jobs
    ]
    widths = [23 if plan.clock else 10] * 2
    widths += [min(40, max(10, *map(cell_len, set(own))) + 2) for own in zip(*texts, strict=True)]
    if changes:
        widths = [max(pair) for pair in zip_longest(widths, _WIDTHS_OF_CHANGES, fillvalue=0)]
        header_row = _write_changes(book, sheet, changes)
        book.write(sheet, header_row - 1, 0, "Work from now on" if jobs else "", book.style(bold=True))
    else:
        header_row = 1
        sheet.repeat_rows(0, 1)
        sheet.freeze_panes(2, 0)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    if not jobs:
        book.write(sheet, header_row, 0, "No work is left.")
        return
    for column, title in enumerate(titles):
        book.write(sheet, header_row, column, title, book.style(**HEADER))
    hour = "hh:mm:ss" if plan.clock and plan.clock.unit == "second" else "hh:mm"
    pattern = f"ddd yyyy-mm-dd {hour}" if plan.clock else "0"
    before = None
    for row, (job, own) in enumerate(zip(jobs, texts, strict=True), header_row + 1):
        day = job.start.date() if isinstance(job.start, datetime) else None
        look = {"top": int(day != before), "valign": "top"}
        time_style = book.style(**look, align="left", num_format=pattern)
        text_style = book.style(**look, text_wrap=True)
        before = day
        for column, time in enumerate((job.start, job.end)):
            book.write(sheet, row, column, time, time_style)
        for column, text in enumerate(own, 2):
            book.write(sheet, row, column, text, text_style)


def _write_changes(book: Book, sheet: Worksheet, changes: ChangeList) -> int:
    """Their columns match those of the work below them. Gives the row for the titles of that work."""
    book.write(sheet, 1, 0, f"Changes: {changes.summary}", book.style(bold=True))
    plain = book.style(valign="top", text_wrap=True, bottom=4)
    for row, (what, case, activity, before, now) in enumerate([CHANGE_TITLES, *changes.rows], 2):
        for column, text in enumerate((before, now, case, activity, what)):
            book.write(sheet, row, column, text, plain if row > 2 else book.style(**HEADER))
    return len(changes.rows) + 5
