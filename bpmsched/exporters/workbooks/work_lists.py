"""Who does what: one table of all the work, and a page to hand to each person."""

from collections.abc import Mapping
from datetime import datetime
from itertools import accumulate
from typing import NamedTuple

from rich.cells import cell_len

from bpmsched.exporters.usage import hosts
from bpmsched.exporters.words import case_names, resource_names
from bpmsched.exporters.workbooks.book import HEADER, MOST_ROWS, Book
from bpmsched.exporters.workbooks.times import units, when
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_MOST_OWN_SHEETS = 100
_A4 = 9


class Job(NamedTuple):
    start: datetime | int
    end: datetime | int
    length: int
    activity: str
    case: str
    others: str


WorkLists = Mapping[str, list[Job]]
"""By the name of each resource that has any work."""


def work_lists(plan: Plan, problem: Problem) -> WorkLists:
    names, cases, held = resource_names(problem), case_names(problem), hosts(plan)
    lists: dict[str, list[tuple[int, Job]]] = {resource: [] for resource in names}
    for index, entry in enumerate(plan.activities):
        team, case = dict.fromkeys((*entry.resources, *entry.held)), cases[entry.process, entry.instance]
        # The stretches share these texts, which are long for a large team.
        partners = {
            resource: ", ".join(names[other] for other in team if other != resource)
            for resource in entry.resources or held.get(index, ())
        }
        for start, end in entry.working or [(entry.start, entry.end)]:
            times = (when(plan, start), when(plan, end), end - start)
            for resource, others in partners.items():
                lists[resource].append((start, Job(*times, entry.name, case, others)))
    return {
        names[resource]: [job for _, job in sorted(jobs, key=lambda each: each[0])]
        for resource, jobs in lists.items()
        if jobs
    }


def add_work_lists(book: Book, plan: Plan, lists: WorkLists) -> None:
    """In print, each resource begins a new page. What does not fit on one sheet goes on to the next."""
    header = ["Resource", "From", "To", units(plan).title(), "Activity", "Case", "With"]
    rows = [(name, *job) for name, jobs in lists.items() for job in jobs]
    page_ends, size = list(accumulate(map(len, lists.values())))[:-1], MOST_ROWS - 1
    for first in range(0, len(rows) or 1, size):
        sheet = book.table(book.free_sheet_name("Work lists"), header, rows[first : first + size])
        sheet.set_h_pagebreaks([end - first + 1 for end in page_ends if first < end < first + size])


def add_own_sheets(book: Book, plan: Plan, lists: WorkLists) -> None:
    """Nobody would find their tab among hundreds, so a large staff has only its pages in the work lists."""
    if len(lists) <= _MOST_OWN_SHEETS:
        for name, jobs in lists.items():
            _add_own_sheet(book, plan, name, jobs)


def _add_own_sheet(book: Book, plan: Plan, name: str, jobs: list[Job]) -> None:
    sheet = book.sheet(book.free_sheet_name(name))
    sheet.set_portrait()
    sheet.set_paper(_A4)
    sheet.repeat_rows(0, 1)
    sheet.freeze_panes(2, 0)
    sheet.set_footer("&CPage &P of &N")
    book.write(sheet, 0, 0, name, book.style(bold=True, font_size=16))
    for column, title in enumerate(("From", "To", "Case", "Activity", "With")):
        book.write(sheet, 1, column, title, book.style(**HEADER))
    texts = [(job.case, job.activity, job.others) for job in jobs]
    sheet.set_column(0, 1, 23 if plan.clock else 10)
    for column, own in enumerate(zip(*texts, strict=True), 2):
        sheet.set_column(column, column, min(40, max(10, *map(cell_len, set(own))) + 2))
    hour = "hh:mm:ss" if plan.clock and plan.clock.unit == "second" else "hh:mm"
    pattern = f"ddd yyyy-mm-dd {hour}" if plan.clock else "0"
    styles = {
        is_new_day: (
            book.style(top=int(is_new_day), align="left", valign="top", num_format=pattern),
            book.style(top=int(is_new_day), valign="top", text_wrap=True),
        )
        for is_new_day in (False, True)
    }
    before = None
    for row, (job, own) in enumerate(zip(jobs, texts, strict=True), 2):
        day = job.start.date() if isinstance(job.start, datetime) else None
        time_style, text_style = styles[day != before]
        before = day
        for column, time in enumerate((job.start, job.end)):
            book.write(sheet, row, column, time, time_style)
        for column, text in enumerate(own, 2):
            book.write(sheet, row, column, text, text_style)
