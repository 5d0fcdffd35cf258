"""Tells when a file that was written passes one of the limits under which files are read."""

import re
import zipfile
from pathlib import Path

from bpmsched.model.limits import MOST_CELLS, MOST_ELEMENTS, MOST_FILE_BYTES, MOST_LOG_BYTES

_MOST_BYTES = dict.fromkeys((".json", ".csv", ".bpmn", ".xlsx"), MOST_FILE_BYTES) | {".xes": MOST_LOG_BYTES}
_DIMENSION = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')


def reading_warnings(path: Path) -> list[str]:
    limit = _passed_limit(path, path.suffix.lower())
    if limit is None:
        return []
    return [f"{path} is complete, but too large for bpmsched to read back: it passes the limit of {limit}."]


def _passed_limit(path: Path, suffix: str) -> str | None:
    if suffix not in _MOST_BYTES:
        return None
    size, cells = _workbook_size(path) if suffix == ".xlsx" else (path.stat().st_size, 0)
    if size > _MOST_BYTES[suffix]:
        return f"{_MOST_BYTES[suffix] // 10**6} MB"
    if cells > MOST_CELLS:
        return f"{MOST_CELLS:,} cells"
    if suffix == ".bpmn" and (data := path.read_bytes()).count(b"<") - data.count(b"</") > MOST_ELEMENTS:
        return f"{MOST_ELEMENTS:,} XML elements"
    return None


def _workbook_size(path: Path) -> tuple[int, int]:
    """Its bytes when it is unpacked, and the cells of all its sheets."""
    cells = 0
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            with archive.open(name) as part:
                found = _DIMENSION.search(part.read(1000))
            if found:
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(found[1])))
                cells += columns * int(found[2])
        return sum(part.file_size for part in archive.infolist()), cells
