"""Writes files so that none is ever lost or half-written."""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from errno import EDQUOT, EFBIG, ENOSPC
from pathlib import Path

from bpmsched.model.messages import InputError

DRAFT_SUFFIX = ".bpmsched-part"


class BeyondFormatError(InputError):
    """The content passes a limit of the format itself."""


def check_target(path: Path, inputs: Iterable[Path]) -> None:
    try:
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(
                f"{path}: this is one of the inputs, which are never overwritten. Choose another name."
            )
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(f"{path}: no file can be written there. Choose another name or folder.")
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror}. Choose another name or folder."
        ) from None


def write_atomically(
    path: Path, data: bytes | Iterable[bytes], drafts: Path | None = None, sync: bool = True
) -> None:
    """A kill may leave a draft in `drafts`, or else beside the file. `sync` guards against a power cut."""
    target = Path(os.path.realpath(path)) if os.path.islink(path) else path
    draft = (drafts or target.parent) / f".{os.urandom(6).hex()}{DRAFT_SUFFIX}"
    try:
        if not os.path.isdir(target.parent):
            target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.writelines([data] if isinstance(data, bytes) else data)
            if sync:
                file.flush()
                os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except BaseException as error:
        with suppress(OSError):
            draft.unlink()
        if isinstance(error, OSError):
            fix = (
                "Free some space."
                if error.errno in (ENOSPC, EDQUOT, EFBIG)
                else "Choose another name or place."
            )
            raise InputError(f"{path}: cannot be written: {error.strerror}. {fix}") from None
        raise
