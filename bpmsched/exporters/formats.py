"""Picks the exporter for a file, and writes what it renders."""

from importlib import import_module
from pathlib import Path

from bpmsched.exporters.files import check_target, write_atomically
from bpmsched.model.messages import InputError
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Document, Problem

_MODULES = {".json": "json_file", ".csv": "csv_file", ".bpmn": "bpmn"}


def targets(path: Path, problem: Problem) -> list[tuple[Path, Document | None]]:
    """The files that an export to this path writes. Raises now if it would fail later."""
    suffix = path.suffix.lower()
    if suffix not in _MODULES:
        raise InputError(
            f'{path}: no format has the suffix "{path.suffix}". Use one of {", ".join(_MODULES)}.'
        )
    models = [document for document in problem.documents if document.kind != "resources"]
    found: list[tuple[Path, Document | None]] = [(path, models[0] if models else None)]
    if suffix == ".bpmn" and len(models) > 1:
        stems = [Path(document.path).stem for document in models]
        names = [stem if stems.count(stem) == 1 else f"{stem}-{nth}" for nth, stem in enumerate(stems, 1)]
        found = [
            (path.with_stem(f"{path.stem}.{name}"), document)
            for name, document in zip(names, models, strict=True)
        ]
    for target, _ in found:
        check_target(target, [Path(document.path) for document in problem.documents])
    return found


def write_plan(plan: Plan, problem: Problem, path: Path) -> list[Path]:
    found = targets(path, problem)
    exporter = import_module(f"bpmsched.exporters.{_MODULES[path.suffix.lower()]}")
    for target, document in found:
        data = (
            exporter.render(plan, problem, document)
            if path.suffix.lower() == ".bpmn"
            else exporter.render(plan, problem)
        )
        write_atomically(target, data)
    return [target for target, _ in found]
