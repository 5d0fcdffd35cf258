"""Reads the files of one call into a problem. Their kinds are told apart by content."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from bpmsched.assembly.problem import assemble
from bpmsched.importers.bpmn import read_bpmn
from bpmsched.importers.cases import CaseTables, is_table_of_cases
from bpmsched.importers.draft import ModelDraft, Settings
from bpmsched.importers.kinds import BPMN, PNML, kind_of, wrong_kind
from bpmsched.importers.pnml import read_pnml
from bpmsched.importers.resources import read_resources
from bpmsched.importers.resources.fitting import pass_to_callers, skip_other_processes
from bpmsched.importers.spelling import parse_model
from bpmsched.importers.tables import Sheet
from bpmsched.importers.text import File, decode_text, read_bytes
from bpmsched.importers.xml import Element
from bpmsched.model.messages import Assumption, InputError, Source
from bpmsched.model.options import Options
from bpmsched.model.problem import Document, Problem
from bpmsched.model.rules import OwnRules

Model = Path | File
Resources = Path | File | Settings | None
Cases = Path | Sheet | None


@dataclass(frozen=True)
class Repository:
    """The surroundings of a model in a batch, whose other inputs may be about other models too."""

    read: Callable[[Path], bytes]
    called: tuple[Path, ...] = ()


def read_problem(
    models: Sequence[Model],
    resources: Resources,
    options: Options,
    cases: Cases = None,
    repository: Repository | None = None,
    begun: date | None = None,
    start: datetime | None = None,
) -> Problem:
    """`start` replaces that of the files. An assumed one is no later than when work has `begun`."""
    if not models:
        raise InputError("no model is given. Name at least one BPMN, PNML or facts file.")
    assumptions: list[Assumption] = []
    read = repository.read if repository else read_bytes
    library = [
        (parse_model(read(path), str(path), assumptions), str(path))
        for path in (repository.called if repository else ())
    ]

    def opened(file: Path | File) -> File:
        return file if isinstance(file, File) else File(str(file), read(file))

    distinct = {model.name if isinstance(model, File) else os.path.realpath(model): model for model in models}
    documents, drafts = _read_models(dict(map(opened, distinct.values())), library, assumptions)
    _make_ids_distinct(documents, drafts, assumptions)
    documents = [
        replace(document, processes=tuple(process.id for process in draft.processes))
        for document, draft in zip(documents, drafts, strict=True)
    ]
    settings = resources if isinstance(resources, Settings) else None
    if isinstance(resources, Path | File):
        name, data = opened(resources)
        documents.append(Document(name, "resources", data))
        with _unless_cases(data, name, "a resource file"):
            settings = read_resources(documents[-1], assumptions)
    if settings:
        pass_to_callers(settings, drafts)
    if repository and settings:
        skipped = skip_other_processes(settings, drafts)
        if Path(documents[-1].path).stem.lower() == f"{Path(documents[0].path).stem}.resources".lower():
            assumptions += [
                Assumption("The model lacks a process that its resource file names", name) for name in skipped
            ]
    if start:
        settings = replace(settings or Settings(), start=start)
    if isinstance(cases, Path):
        documents.append(Document(str(cases), "cases", read(cases)))
    table = _table(
        documents[-1] if isinstance(cases, Path) else cases, drafts, settings, bool(repository), assumptions
    )
    problem = assemble(
        drafts,
        settings,
        options,
        _own_rules(options, read),
        lenient=bool(repository),
        table=table,
        begun=begun,
    )
    return replace(problem, documents=tuple(documents), assumptions=(*assumptions, *problem.assumptions))


def read_models(files: Sequence[File]) -> list[ModelDraft]:
    """The models alone, with the ids that their processes have in a problem."""
    documents, drafts = _read_models(dict(files), [], [])
    _make_ids_distinct(documents, drafts, [])
    return drafts


def _table(
    cases: Document | Sheet | None,
    drafts: list[ModelDraft],
    settings: Settings | None,
    shared: bool,
    assumptions: list[Assumption],
) -> Settings | None:
    """The table that is given, or else the sheet Cases of the resource workbook if it has rows."""
    own_sheet = settings.case_sheet if settings else None
    if cases is None and own_sheet is None:
        return None
    tables = CaseTables(drafts)
    if own_sheet and not tables.has_rows(own_sheet):
        own_sheet = None
    sheet = tables.sheet(cases.data, cases.path, assumptions) if isinstance(cases, Document) else cases
    if sheet and own_sheet and sheet != own_sheet:
        text = "A table of cases is given, so the sheet Cases of the resource workbook is not read"
        assumptions.append(Assumption(text, own_sheet.file, Source(own_sheet.file), harmless=True))
    if not (sheet := sheet or own_sheet):
        return None
    layers = [*(draft.settings for draft in drafts), *filter(None, [settings])]
    start = next((layer.start for layer in reversed(layers) if layer.start), None)
    return tables.read(sheet, start, shared)


@contextmanager
def _unless_cases(data: bytes, file: str, expected: str) -> Iterator[None]:
    """If the file cannot be read because it is a table of cases, the error says so."""
    try:
        yield
    except InputError:
        if is_table_of_cases(data, file):
            raise InputError(
                f"{file}: this is a table of cases, not {expected}. Pass it with --cases."
            ) from None
        raise


def check_shared_inputs(resources: Path | None, cases: Path | None, options: Options) -> None:
    """Raises what is wrong with them whatever the model."""
    if resources:
        document = Document(str(resources), "resources", read_bytes(resources))
        with _unless_cases(document.data, document.path, "a resource file"):
            errors = read_resources(document, []).errors
        if errors:
            raise InputError(*errors)
    if cases:
        tables = CaseTables([])
        tables.check_header(tables.sheet(read_bytes(cases), str(cases), []))
    assemble([], None, options, _own_rules(options, read_bytes), lenient=True)


def _own_rules(options: Options, read: Callable[[Path], bytes]) -> OwnRules | None:
    if not options.rules:
        return None
    from bpmsched.importers.own_rules import read_own_rules

    return read_own_rules(read(Path(options.rules)), options.rules)


def _read_models(
    files: dict[str, bytes], library: list[tuple[Element, str]], assumptions: list[Assumption]
) -> tuple[list[Document], list[ModelDraft]]:
    documents: list[Document] = []
    drafts: dict[str, ModelDraft] = {}
    diagrams: list[tuple[Element, str]] = []
    for file, data in files.items():
        with _unless_cases(data, file, "a model"):
            text = decode_text(data, file, assumptions)
        if not text.strip():
            raise InputError(f"{file}: the file is empty. Export the model again.")
        if not text.lstrip().startswith("<"):
            from bpmsched.facts.reading import read_facts

            documents.append(Document(file, "facts", data))
            with _unless_cases(data, file, "a model"):
                drafts[file] = read_facts(text, file)
        elif _is_bpmn(root := parse_model(data, file, assumptions), file):
            documents.append(Document(file, "bpmn", data))
            diagrams.append((root, file))
        else:
            documents.append(Document(file, "pnml", data))
            drafts[file] = read_pnml(root, file)
    drafts.update(zip((file for _, file in diagrams), read_bpmn(diagrams, library), strict=True))
    return documents, [drafts[document.path] for document in documents]


def _is_bpmn(root: Element, file: str) -> bool:
    """Else it is PNML."""
    if kind_of(root) not in (BPMN, PNML):
        raise wrong_kind(root, file, "a model", "Export the model as BPMN 2.0 XML or PNML")
    return kind_of(root) == BPMN


def _make_ids_distinct(
    documents: list[Document], drafts: list[ModelDraft], assumptions: list[Assumption]
) -> None:
    """Modelling tools give every new file the same process id."""
    taken: set[str] = set()
    for document, draft in zip(documents, drafts, strict=True):
        for process in draft.processes:
            original = process.id
            while process.id in taken:
                process.id += f"@{Path(document.path).stem}"
            taken.add(process.id)
            if process.id != original:
                assumptions.append(
                    Assumption("A process id is used twice, so the later one is renamed", process.id)
                )
                draft.settings.rename_process(original, process.id)
