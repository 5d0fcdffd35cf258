"""A table of cases. An empty one has a column for all that can differ between the cases of some models."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from xlsxwriter.utility import xl_col_to_name

from bpmsched.exporters.csv_file import csv_chunks
from bpmsched.exporters.workbooks.book import Book
from bpmsched.importers.cases import SHEET, CaseTables
from bpmsched.importers.cases.processes import Gateway, ProcessNames
from bpmsched.importers.cases.titles import usual_kind
from bpmsched.importers.draft import ModelDraft
from bpmsched.model.messages import listing
from bpmsched.model.named_cases import VARIES
from bpmsched.model.names import attribute_key, xml_text

_LISTS = "Lists"
_ROWS_WITH_HELP = 10_000
_MOST_LETTERS_OF_HELP = 255


@dataclass
class _Column:
    title: str
    help: str
    choices: list[str] = field(default_factory=list)


def as_csv(models: Sequence[ModelDraft]) -> bytes:
    return b"".join(csv_chunks([column.title for column in _columns(models)], [], semicolons=False))


def filled_table(titles: Sequence[str], rows: Sequence[Sequence[object]], is_workbook: bool) -> bytes:
    if not is_workbook:
        return b"".join(csv_chunks(titles, rows, semicolons=False))
    book = Book()
    book.table(SHEET, titles, rows, {"case": {"num_format": "@"}}, is_read_back=True)
    return book.saved()


def as_workbook(models: Sequence[ModelDraft]) -> bytes:
    book, columns = Book(), _columns(models)
    # In a column of text, a spreadsheet leaves 0017 and 1-2 as they are typed.
    text = {"num_format": "@"}
    styles = {column.title: text for column in columns if column.choices or column.title == "case"}
    sheet = book.table(SHEET, [column.title for column in columns], [], styles, least_width=18)
    guide = [["", "Write one case to a row. An empty cell means the default, and any column may be deleted."]]
    guide += [[column.title, column.help] for column in columns]
    guide.append(["", "A column that you add is an attribute of the case, such as its customer."])
    book.table("Guide", ["Column", "What to write"], guide, {"What to write": {"text_wrap": True}})
    lists = book.sheet(_LISTS)
    lists.hide()
    for number, column in enumerate(columns):
        rule: dict[str, object] = {"validate": "any"}
        if column.choices:
            for line, choice in enumerate(column.choices):
                book.write(lists, line, number, choice)
            letter = xl_col_to_name(number)
            # A list only suggests, since a cell may name several branches, or one by its id.
            source = f"={_LISTS}!${letter}$1:${letter}${len(column.choices)}"
            rule = {"validate": "list", "source": source, "show_error": False}
        rule["input_message"] = xml_text(column.help)[:_MOST_LETTERS_OF_HELP]
        sheet.data_validation(1, number, _ROWS_WITH_HELP, number, rule)
    return book.saved()


def duration_titles(models: Sequence[ModelDraft]) -> dict[str, dict[str, str]]:
    """The title of each activity's column, by process. An id stands in for a name that several have."""
    titles: dict[str, dict[str, str]] = {}
    for process in CaseTables(models).working:
        taken = {VARIES, *map(attribute_key, process.draft.variables)}
        own = titles[process.draft.id] = {}
        for key, name in process.activity_names.items():
            title = name if process.activities_titled(name) == [key] else key
            own[key] = f"{title} duration" if _is_taken(title, taken) else title
    return titles


def _columns(models: Sequence[ModelDraft]) -> list[_Column]:
    processes = CaseTables(models).working
    columns = [_Column("case", "The name of the case. It is needed, and no two cases may share it.")]
    if len(processes) > 1:
        names = [process.name for process in processes]
        choices = [each.name if names.count(each.name) == 1 else each.draft.id for each in processes]
        columns.append(_Column("process", "The process that the case goes through.", choices))
    columns += [
        _Column("release", "Nothing of the case starts earlier. Write a date such as 2027-01-04 08:00."),
        _Column("due", "When the case should end. A date without a time includes that whole day."),
        _Column("weight", "How much the case counts. Default: 1."),
    ]
    variables = [
        _Column(name, f"It decides {listing(uses)}.")
        for process in processes
        for name, uses in process.draft.variables.items()
    ]
    taken = {attribute_key(column.title) for column in (*columns, *variables)}
    for process in processes:
        columns += [
            _Column(
                f"{name} duration" if _is_taken(name, taken) else name,
                f'How long "{name}" takes in this case, such as 90 min. It beats every other duration.',
            )
            for name in process.activity_names.values()
        ]
    taken.update(attribute_key(column.title) for column in columns)
    columns += [_choice(gateway, process, taken) for process in processes for gateway in process.gateways]
    by_title: dict[str, _Column] = {}
    for column in (*columns, *variables):
        first = by_title.setdefault(attribute_key(column.title), column)
        first.choices = list(dict.fromkeys([*first.choices, *column.choices]))
    return list(by_title.values())


def _is_taken(title: str, taken: set[str]) -> bool:
    return attribute_key(title) in taken or usual_kind(title) is not None


def _choice(gateway: Gateway, process: ProcessNames, taken: set[str]) -> _Column:
    """Ids stand in for names that would not lead back to the gateway or the branch."""
    title = gateway.name if process.gateways_titled(gateway.name) == [gateway] else gateway.id
    if _is_taken(title, taken) or process.activities_titled(title):
        # A task with conditional flows is a choice too, and its name is that of its duration.
        title += "?"
    labels = [branch.name for branch in gateway.branches]
    choices = [
        each.name if each.name and labels.count(each.name) == 1 else each.id for each in gateway.branches
    ]
    what = "The branch that the case takes"
    if any(branch.inclusive for branch in gateway.branches):
        what = "The branches that the case takes, with semicolons between them"
    return _Column(title, f"{what}. There are {listing(choices)}.", choices)
