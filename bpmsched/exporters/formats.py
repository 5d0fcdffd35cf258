"""Picks the exporter for a file, and writes what it renders."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from bpmsched.exporters.calendar.events import with_calendar_ids
from bpmsched.exporters.files import BeyondFormatError, check_target, write_atomically
from bpmsched.exporters.gantt.colours import colour_title
from bpmsched.exporters.lateness import with_cases
from bpmsched.exporters.words import NO_DATES
from bpmsched.importers.text import decode_text, read_bytes
from bpmsched.importers.xml import root_tag
from bpmsched.model.collecting import rare_collections
from bpmsched.model.messages import InputError
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Document, Problem
from bpmsched.unfolding import unfolded


@dataclass(frozen=True)
class Format:
    module: str
    """Its `render` takes the plan, the problem and the `keywords`."""
    keywords: tuple[str, ...] = ()
    needs_dates: bool = False
    explains: bool = False
    """It can say why there is no plan."""
    takes_drafts: bool = False
    """The library may store in it a plan that breaks rules, to be checked later."""
    seconds: tuple[float, float, float] = (0, 60e-6, 0)
    """What to keep of the time limit: to load it, for each activity of the plan, and for each node drawn."""


FORMATS = {
    ".json": Format("json_file", explains=True, takes_drafts=True, seconds=(0, 20e-6, 0)),
    ".csv": Format("csv_file", ("semicolons",), takes_drafts=True, seconds=(0, 25e-6, 0)),
    ".xlsx": Format("workbooks.plan", ("colour_by",), seconds=(0.1, 300e-6, 0)),
    ".bpmn": Format("bpmn", ("document",), takes_drafts=True, seconds=(0, 90e-6, 400e-6)),
    ".html": Format("report", ("colour_by",), explains=True, seconds=(0.1, 90e-6, 100e-6)),
    ".svg": Format("svg_file", ("colour_by",)),
    ".png": Format("png_file", ("colour_by",), seconds=(0.8, 90e-6, 0)),
    ".pdf": Format("pdf_file", ("colour_by",), seconds=(0.8, 200e-6, 0)),
    ".ics": Format("calendar.ics_file", ("calendar_of",), needs_dates=True),
    ".xml": Format("project", needs_dates=True, seconds=(0, 200e-6, 0)),
    ".xes": Format("xes_file", needs_dates=True, seconds=(0, 90e-6, 0)),
}


@dataclass(frozen=True)
class Wishes:
    """The options of single formats."""

    semicolons: bool = False
    calendar_of: str | None = None
    colour_by: str | None = None


def format_of(path: Path) -> Format:
    if path.suffix.lower() not in FORMATS:
        raise InputError(
            f'{path}: no format has the suffix "{path.suffix}". Use one of {", ".join(FORMATS)}.'
        )
    return FORMATS[path.suffix.lower()]


def _check_fit(path: Path, problem: Problem, wishes: Wishes, plan: Plan | None) -> None:
    """Raises before the search what the exporter would raise after it."""
    if format_of(path).needs_dates and not problem.clock:
        raise InputError(f"{path}: {NO_DATES}")
    if wishes.calendar_of and "calendar_of" in format_of(path).keywords:
        from bpmsched.exporters.calendar.ics_file import owners

        owners(problem, wishes.calendar_of, plan or problem.earlier_plan)
    if wishes.colour_by and "colour_by" in format_of(path).keywords:
        colour_title(problem, wishes.colour_by)


def check_output(path: Path, problem: Problem, wishes: Wishes, plan: Plan | None = None) -> None:
    _check_fit(path, problem, wishes, plan)
    if (
        path.suffix.lower() == ".xml"
        and os.path.isfile(path)
        and _root_of(path) in ("resources", "definitions", "pnml")
    ):
        raise InputError(
            f"{path}: this is a resource file or a model, and -o would replace it "
            "with a plan. Did you mean -r?"
        )
    for target in _targets(path, problem):
        check_target(target, [Path(document.path) for document in problem.documents])


def _root_of(path: Path) -> str:
    with suppress(InputError):
        return root_tag(decode_text(read_bytes(path), "", []))[0].lower()
    return ""


def seconds_to_write(paths: list[Path], problem: Problem) -> float:
    nets = Counter(case.net for case in unfolded(problem).cases)
    steps = sum(count * len(own) for net, count in nets.items() for own in net.steps_of.values())
    nodes = sum(len(process.net.transitions) for process in problem.processes)
    rates = [format_of(path).seconds for path in paths]
    return sum(fixed + per_step * steps + per_node * nodes for fixed, per_step, per_node in rates)


def rendered(plan: Plan, problem: Problem, path: Path, wishes: Wishes) -> Iterator[tuple[Path, bytes]]:
    kind, plan = format_of(path), with_calendar_ids(with_cases(plan, problem), problem)
    exporter = import_module(f"bpmsched.exporters.{kind.module}")
    for target, document in _targets(path, problem).items():
        offered = {"document": document, **vars(wishes)}
        try:
            data = exporter.render(plan, problem, **{name: offered[name] for name in kind.keywords})
        except BeyondFormatError as error:
            raise InputError(f"{target} is not written: {error}") from None
        yield target, data


@rare_collections()
def write_plan(plan: Plan, problem: Problem, path: Path, wishes: Wishes) -> list[Path]:
    check_output(path, problem, wishes, plan)
    files = dict(rendered(plan, problem, path, wishes))
    for target, data in files.items():
        write_atomically(target, data)
    return list(files)


def _targets(path: Path, problem: Problem) -> dict[Path, Document | None]:
    """A format that edits a document writes a file for each model."""
    models = problem.models
    if "document" not in format_of(path).keywords or len(models) < 2:
        return {path: models[0] if models else None}
    stems = [Path(document.path).stem for document in models]
    names = [stem if stems.count(stem) == 1 else f"{stem}-{nth}" for nth, stem in enumerate(stems, 1)]
    return {
        path.with_stem(f"{path.stem}.{name}"): document for name, document in zip(names, models, strict=True)
    }
