"""Reads the files of one call into a problem. Their kinds are told apart by content."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bpmsched.importers.assembly.problem import assemble
from bpmsched.importers.bpmn import read_bpmn
from bpmsched.importers.draft import ModelDraft
from bpmsched.importers.pnml import read_pnml
from bpmsched.importers.resources import read_resources
from bpmsched.importers.text import decode_text, read_bytes
from bpmsched.importers.xml import Element, local_name, namespace, parse_xml, source_of
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.options import Options
from bpmsched.model.problem import Document, Problem

_OTHER_ROOTS = {
    "resources": "a resource file. Pass it with -r",
    "Package": "XPDL. Export it as BPMN 2.0 XML",
    "svg": "an SVG image. Export the model as BPMN 2.0 XML",
    "html": "a web page. Download the model itself",
    "log": "an event log, not a model. Pass a BPMN or PNML file",
    "project": "a GreatSPN project, not PNML. Export it as PNML",
    "tpn-editor": "an ORIS net, not PNML. Export it as PNML",
    "mxfile": "a draw.io picture. Draw or export it as BPMN 2.0 XML",
}


def read_problem(models: Sequence[Path], resources: Path | None, options: Options) -> Problem:
    if not models:
        raise InputError("no model is given. Name at least one BPMN, PNML or facts file.")
    if options.now:
        raise InputError("--now needs the plan of what has happened so far. Name it with --from.")
    assumptions: list[Assumption] = []
    documents, drafts = _read_models(list({path.resolve(): path for path in models}.values()), assumptions)
    _make_ids_distinct(documents, drafts, assumptions)
    documents = [
        replace(document, processes=tuple(process.id for process in draft.processes))
        for document, draft in zip(documents, drafts, strict=True)
    ]
    settings = None
    if resources is not None:
        documents.append(Document(str(resources), "resources", read_bytes(resources)))
        settings = read_resources(documents[-1], assumptions)
    own_rules = None
    if options.rules:
        from bpmsched.importers.own_rules import read_own_rules

        own_rules = read_own_rules(Path(options.rules))
    problem = assemble(drafts, settings, options, own_rules)
    return replace(problem, documents=tuple(documents), assumptions=(*assumptions, *problem.assumptions))


def _read_models(
    paths: Sequence[Path], assumptions: list[Assumption]
) -> tuple[list[Document], list[ModelDraft]]:
    documents: list[Document] = []
    drafts: dict[str, ModelDraft] = {}
    diagrams: list[tuple[Element, str]] = []
    for path in paths:
        file, data = str(path), read_bytes(path)
        text = decode_text(data, file, assumptions)
        if not text.strip():
            raise InputError(f"{file}: the file is empty. Export the model again.")
        if not text.lstrip().startswith("<"):
            from bpmsched.importers.facts import read_facts

            documents.append(Document(file, "facts", data))
            drafts[file] = read_facts(text, file)
        elif _is_bpmn(root := parse_xml(data, file, assumptions), file):
            documents.append(Document(file, "bpmn", data))
            diagrams.append((root, file))
        else:
            documents.append(Document(file, "pnml", data))
            drafts[file] = read_pnml(root, file)
    drafts.update(zip((file for _, file in diagrams), read_bpmn(diagrams), strict=True))
    return documents, [drafts[document.path] for document in documents]


def _is_bpmn(root: Element, file: str) -> bool:
    """Else it is PNML."""
    name = local_name(root)
    if name in ("pnml", "net", "page"):
        return False
    other = next((kind for kind in ("DMN", "CMMN", "WSDL") if kind in namespace(root).upper()), None)
    if name.lower() == "definitions" and not other:
        return True
    kind = f"{other}, not BPMN. Pass a process model" if other else _OTHER_ROOTS.get(name)
    kind = (
        kind
        or f"XML that starts with <{name}>, and so neither BPMN nor PNML. Export the model as one of those"
    )
    raise InputError(source_of(root, file).says(f"this is {kind}."))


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
