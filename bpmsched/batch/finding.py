"""Walks a repository, and tells models, resource files and tables of cases from the rest."""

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
from bpmsched.importers.spelling import parse_model
from bpmsched.importers.text import decode_text, read_bytes
from bpmsched.importers.xml import root_tag
from bpmsched.model.messages import InputError

LEDGER = ".bpmsched-batch.sqlite"

_MODEL_SUFFIXES = (".bpmn", ".bpmn2", ".bpmn20.xml", ".pnml")
COMPANION = re.compile(
    r"(.*[./])?(resources(?=\.xml|\.xlsx)|cases(?=\.csv|\.xlsx))\.(xml|xlsx|csv)", re.IGNORECASE | re.DOTALL
)
"""The name of a resource file or a table of cases."""
# A fact or a rule's head. With variables alone and no rule, it is only being talked about.
_ARC_FACT = re.compile(
    r"(?:^|\.)[ \t]*(?:in|out)Place\s*\((?![A-Z]\w*, ?[A-Z]\w*, ?[A-Z]\w*\)\s*\.).{1,500}?\)\s*(?:\.|:-)",
    re.MULTILINE | re.DOTALL,
)
_OTHER_FORMATS = {
    **dict.fromkeys((".zip", ".gz", ".tgz", ".tar", ".7z", ".rar", ".bar", ".sgx"), "an archive. Unpack it"),
    **{
        suffix: f"{kind}. Export it as BPMN 2.0 XML or PNML"
        for kind, suffixes in {
            "XPDL": ".xpdl",
            "BPEL": ".bpel",
            "CMMN": ".cmmn",
            "an event-driven process chain": ".epml .aml",
            "a process tree": ".ptml",
            "a drawing": ".vsd .vsdx .vdx .drawio",
            "a modelling tool's own format": ".bpm .bos .proc .yawl .cpn .pnpro .tapn .tpn .ndr .xpn .apnml",
        }.items()
        for suffix in suffixes.split()
    },
}
_OTHER_ROOTS = {"package": ".xpdl", "mxfile": ".drawio", "epml": ".epml", "specificationset": ".yawl"}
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
    passed_over: str = ""
    """If it looks like a model or may hold some, but cannot be read: what it is, and what to do."""


def path_of(folder: Path, name: str) -> Path:
    """Names are UTF-8 whatever the locale, so that every run and every machine spells them alike."""
    return folder / os.fsdecode(as_bytes(name))


def as_bytes(name: str) -> bytes:
    return name.encode(errors="surrogateescape")


def as_name(data: bytes) -> str:
    return data.decode(errors="surrogateescape")


def walk(top: Path, out: Path, other_outputs: list[str]) -> Iterator[tuple[str, str]]:
    """The name of each file, with a stamp that changes when the file does, or with none in case of doubt.

    A folder that cannot be listed counts as a file.
    """
    folders, out_itself = [""], out.stat()
    while folders:
        folder = folders.pop()
        try:
            with os.scandir(path_of(top, folder)) as entries:
                for entry in (entry for entry in entries if not entry.name.startswith((".", "~$"))):
                    name = folder + as_name(os.fsencode(entry.name))
                    if not entry.is_dir(follow_symlinks=False):
                        yield name, _stamp(entry)
                    elif not os.path.samestat(os.stat(entry), out_itself):
                        (other_outputs if os.path.exists(Path(entry, LEDGER)) else folders).append(f"{name}/")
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
    is_model = named_as_model or (not COMPANION.fullmatch(name) and _starts_like_a_model(path_of(top, name)))
    if not is_model and not COMPANION.fullmatch(name):
        return Found(False, passed_over=_other_format(path_of(top, name)))
    data = content(top, name)
    with suppress(InputError):
        if is_model and isinstance(data, bytes):
            root = parse_model(data, name, [])
            return Found(True, digest(data), tuple(process_keys(root)), tuple(called_names(root)))
    return Found(is_model, digest(data))


def content(top: Path, name: str) -> bytes | str:
    """The bytes of the file, or a message that says why it cannot be read."""
    path = path_of(top, name)
    if os.path.exists(path) and not os.path.isfile(path):
        return f"{name}: this is no file or folder that can be read. Check its permissions, or exclude it."
    try:
        return read_bytes(path)
    except InputError as error:
        return name + str(error).removeprefix(str(path))


def digest(data: bytes | str) -> str:
    return sha256(data if isinstance(data, bytes) else as_bytes(data)).hexdigest()


def _other_format(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix == ".xml":
        name, attributes = root_tag(_beginning(path))
        # Many other formats begin with a package.
        if name.lower() != "package" or "XPDL" in attributes.upper():
            suffix = _OTHER_ROOTS.get(name.lower(), "")
    return _OTHER_FORMATS.get(suffix, "")


def _beginning(path: Path) -> str:
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return decode_text(file.read(_FIRST_BYTES * (100 if path.suffix == ".lp" else 1)), "", [])
    except (OSError, InputError):
        return ""


def _starts_like_a_model(path: Path) -> bool:
    text = _beginning(path)
    if not text.lstrip().startswith("<"):
        return path.suffix.lower() not in _DOCUMENT_SUFFIXES and bool(_ARC_FACT.search(text))
    name, attributes = root_tag(text)
    return (
        name.lower() == "pnml"
        or (name == "net" and "<place" in text)
        or (
            name.lower() == "definitions"
            and "BPMN" in attributes.upper()
            and not re.search("/(DMN|CMMN)/", attributes)
        )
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
