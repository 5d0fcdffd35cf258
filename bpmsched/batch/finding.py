"""Walks a repository, and tells models and resource files from the rest."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from hashlib import sha256
from pathlib import Path, PurePosixPath
from time import time_ns

from bpmsched.importers.bpmn.calls import called_names, process_keys
from bpmsched.importers.text import decode_text, read_bytes
from bpmsched.importers.xml import parse_xml, root_tag
from bpmsched.model.messages import InputError

LEDGER = ".bpmsched-batch.sqlite"

_MODEL_SUFFIXES = (".bpmn", ".bpmn2", ".bpmn20.xml", ".pnml")
_RESOURCE_FILE = re.compile(r"(.*[./])?resources\.(xml|xlsx)", re.IGNORECASE | re.DOTALL)
_ARC_FACT = re.compile(
    r"(?:^|\.)[ \t]*(?:in|out)Place\((?![A-Z]\w*, ?[A-Z]\w*, ?[A-Z]\w*\)\s*\.)[^\n]{1,500}?\)\s*(?:\.|:-)",
    re.MULTILINE,
)
_DOCUMENT_SUFFIXES = (".md", ".rst", ".py", ".html")
_FIRST_BYTES = 65536
_NANOSECONDS_OF_DOUBT = 2 * 10**9


@dataclass(frozen=True)
class Found:
    """What a file is, as far as the batch cares."""

    is_model: bool
    digest: str = ""
    defines: tuple[str, ...] = ()
    calls: tuple[str, ...] = ()


def walk(top: Path, out: Path) -> Iterator[tuple[str, str]]:
    """The name of each file, with a stamp that changes when the file does, or with none in case of doubt.

    A folder that cannot be listed counts as a file.
    """
    folders, out_itself = [""], out.stat()
    while folders:
        folder = folders.pop()
        try:
            with os.scandir(top / folder) as entries:
                for entry in entries:
                    if entry.name.startswith((".", "~$")):
                        continue
                    if not entry.is_dir(follow_symlinks=False):
                        yield folder + entry.name, _stamp(entry)
                    elif not (
                        os.path.samestat(os.stat(entry), out_itself) or os.path.exists(Path(entry, LEDGER))
                    ):
                        folders.append(f"{folder}{entry.name}/")
        except OSError:
            yield folder, ""


def _stamp(entry: os.DirEntry[str]) -> str:
    with suppress(OSError):
        status = entry.stat()
        # A second change within the same tick of the file system's clock would not show.
        if time_ns() - status.st_ctime_ns > _NANOSECONDS_OF_DOUBT:
            return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
    return ""


def examine(top: Path, name: str) -> Found:
    named_as_model = name.lower().endswith((*_MODEL_SUFFIXES, "/"))
    is_model = named_as_model or (not _RESOURCE_FILE.fullmatch(name) and _starts_like_a_model(top / name))
    if not is_model and not _RESOURCE_FILE.fullmatch(name):
        return Found(False)
    if isinstance(data := content(top / name, name), str):
        return Found(is_model, data)
    with suppress(InputError):
        if is_model:
            root = parse_xml(data, name, [])
            return Found(True, digest(data), tuple(process_keys(root)), tuple(called_names(root)))
    return Found(is_model, digest(data))


def content(path: Path, name: str) -> bytes | str:
    """Or why it cannot be read."""
    if os.path.exists(path) and not os.path.isfile(path):
        return f"{name}: this is no file or folder that can be read. Check its permissions, or exclude it."
    try:
        return read_bytes(path)
    except InputError as error:
        return name + str(error).removeprefix(str(path))


def digest(data: bytes) -> str:
    return sha256(data).hexdigest()


def _starts_like_a_model(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            data = file.read(_FIRST_BYTES * (100 if path.suffix == ".lp" else 1))
        text = decode_text(data, "", [])
    except (OSError, InputError):
        return False
    if not text.lstrip().startswith("<"):
        return path.suffix.lower() not in _DOCUMENT_SUFFIXES and bool(_ARC_FACT.search(text))
    name, attributes = root_tag(text)
    return name == "pnml" or (
        name.lower() == "definitions"
        and "BPMN" in attributes.upper()
        and not re.search("/(DMN|CMMN)/", attributes)
    )


def is_selected(name: str, include: Sequence[str], exclude: Sequence[str]) -> bool:
    return (not include or _matches(name, include)) and not _matches(name, exclude)


def _matches(name: str, patterns: Sequence[str]) -> bool:
    """A pattern may fit the path, a folder on it, or the last part of either."""
    if not patterns:
        return False
    path = PurePosixPath(name)
    texts = [text for each in (path, *path.parents[:-1]) for text in (str(each), each.name)]
    plain = [pattern.removeprefix("./").rstrip("/") for pattern in patterns]
    return any(
        fnmatchcase(text, form)
        for pattern in plain
        for form in {pattern, pattern.replace("**/", "")}
        for text in texts
    )
