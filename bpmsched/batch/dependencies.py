"""Finds the resource file and the cases of a model, and the files of the processes that it calls."""

import os

from bpmsched.batch.jobs import Inputs
from bpmsched.batch.ledger import Ledger
from bpmsched.importers.bpmn.calls import distance, keys_of_call


def inputs_of(model: str, ledger: Ledger) -> Inputs:
    """`resources` and `cases` are None if the repository has none for it."""
    remarks: list[tuple[str, str]] = []
    files = [model]
    for file in files:
        for name in ledger.found(file).calls:
            if (callee := _callee(name, file, ledger, remarks)) and callee not in files:
                files.append(callee)
    resources, cases = _companions(model, "resources", ledger), _companions(model, "cases", ledger)
    for kind, found in (("resource files", resources), ("tables of cases", cases)):
        if len(found) > 1:
            remarks.append((f"Several {kind} stand side by side, and only one is read", found[0]))
    return Inputs(
        model, tuple(files[1:]), next(iter(resources), None), tuple(remarks), next(iter(cases), None)
    )


def _callee(name: str, caller: str, ledger: Ledger, remarks: list[tuple[str, str]]) -> str | None:
    keys = keys_of_call(name)
    if not set(keys).isdisjoint(ledger.found(caller).defines):
        return None
    for key in keys:
        if files := ledger.defining(key):
            nearest = min(files, key=lambda file: distance(caller, file))
            if len(files) > 1:
                remarks.append(
                    ("A called process is in several files, so the nearest is taken", f"{name} in {nearest}")
                )
            return nearest
    return None


def _companions(model: str, word: str, ledger: Ledger) -> list[str]:
    """The files named with that word, at the nearest place that has any."""
    stem, folders = os.path.splitext(model)[0], model.split("/")[:-1]
    own = (f"{name}." for name in (stem.removesuffix(".bpmn20"), stem, model))
    shared = ("/".join([*folders[:depth], ""]) for depth in range(len(folders), -1, -1))
    return ledger.first_spelt_like([f"{prefix}{word}" for prefix in (*own, *shared)])
