"""Keeps the files in the output folder in step with the ledger."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from bpmsched.batch.finding import path_of
from bpmsched.batch.jobs import Job, Outcome, Row
from bpmsched.batch.ledger import Ledger, Record
from bpmsched.batch.summary import FILES
from bpmsched.exporters.files import DRAFT_SUFFIX, write_atomically
from bpmsched.model.messages import InputError


class Outputs:
    def __init__(self, top: Path, out: Path, ledger: Ledger, given: list[Path]) -> None:
        """`given` are the files on the command line, which may lie in the output folder."""
        self._given = {path.resolve() for path in given}
        self._top, self._out, self._ledger = top.resolve(), out, ledger
        self._holds_the_models = self._top.is_relative_to(out.resolve())

    def tidy(self) -> None:
        """Removes the drafts of a killed run, and the plans of models that this repository no longer has."""
        for draft in self._out.glob(f".*{DRAFT_SUFFIX}"):
            draft.unlink()
        for name in self._ledger.gone():
            record = self._ledger.record_of(name)
            # A model that is only out of sight, in a folder that cannot be listed, keeps its plan.
            if (
                record
                and record.repository == str(self._top)
                and os.access(_nearest_folder(path_of(self._top, name)), os.R_OK | os.X_OK)
            ):
                self._remove(record.outputs)
                self._ledger.forget(name)

    def are_current(self, name: str, fingerprint: str) -> bool:
        record = self._ledger.record_of(name)
        if not record or record.mishap or record.fingerprint != fingerprint:
            return False
        if record.repository != str(self._top):
            self._ledger.enter(replace(record, repository=str(self._top)))
        try:
            # A power cut can leave a new file empty.
            return all(os.path.getsize(path_of(self._out, output)) for output in record.outputs)
        except OSError:
            return False

    def store(self, job: Job, outcome: Outcome) -> Row:
        model, row, failed = job.inputs.model, outcome.row, outcome.mishap
        files = {_name(model, suffix): data for suffix, data in outcome.outputs.items()}
        earlier = self._ledger.record_of(model)
        before = earlier.outputs if earlier else ()
        if earlier:
            # Killed half-way, the files would be of two plans, and must not pass for either.
            self._ledger.enter(replace(earlier, mishap=True, outputs=tuple({*before, *files})), settled=False)
        try:
            for name, data in files.items():
                self._write(name, data)
        except InputError as error:
            row, failed = replace(row, status="error", message=str(error)), True
        # A plan for other inputs would mislead. One that only could not be replaced is kept.
        still_right = failed and earlier and (files or earlier.fingerprint == job.fingerprint)
        if not still_right:
            self._remove(tuple(name for name in before if name not in files))
        outputs = tuple(dict.fromkeys([*files, *(before if still_right else ())]))
        self._ledger.enter(Record(row, job.fingerprint, outputs, str(self._top), failed))
        return row

    def _write(self, name: str, data: bytes) -> None:
        path = path_of(self._out, name)
        if self._holds_the_models and path.resolve().is_relative_to(self._top):
            raise InputError(
                f"{path}: this lies among the models, which are never overwritten. Choose another --out."
            )
        if self._is_given(path):
            raise InputError(f"{path}: this is one of the inputs, which are never overwritten. Move it.")
        # Waiting for the disk would take longer than planning a small model.
        write_atomically(path, data, drafts=self._out, sync=False)

    def _is_given(self, path: Path) -> bool:
        return bool(self._given) and path.resolve() in self._given

    def _remove(self, names: tuple[str, ...]) -> None:
        for name in (path_of(Path(), name) for name in names):
            if not name.is_absolute() and ".." not in name.parts and not self._is_given(self._out / name):
                with suppress(OSError):
                    (self._out / name).unlink(missing_ok=True)
                    for folder in name.parents[:-1]:
                        (self._out / folder).rmdir()


def _name(model: str, suffix: str) -> str:
    """The model keeps its own suffix, so that `order.bpmn` and `order.pnml` do not collide."""
    return f"{model}.model{suffix}" if (model + suffix).lower() in FILES else model + suffix


def _nearest_folder(path: Path) -> Path:
    return next(folder for folder in path.parents if os.path.isdir(folder))
