"""Reads a file, and decodes it however it was saved."""

import codecs
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from bpmsched.model.limits import MOST_FILE_BYTES
from bpmsched.model.messages import Assumption, InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *(f"windows-{page}" for page in (1252, 1250, 1251, *range(1253, 1258))),
    "mac-roman",
    "cp850",
    "cp932",
    "gbk",
    "cp949",
    "big5",
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_OTHER_KINDS = {
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"GIF8": "a GIF image",
    b"%PDF": "a PDF document",
    b"PK\x03\x04": "a zip archive",
    b"\x1f\x8b": "a gzip archive",
    b"\xd0\xcf\x11\xe0": "an old Office document",
}


class File(NamedTuple):
    """A file that was made in memory."""

    name: str
    data: bytes


def read_bytes(path: Path, most: int = MOST_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > most else file.read(most + 1)
        if max(len(data), path.stat().st_size) > most:
            raise InputError(f"{path}: the file is larger than the limit of {most // 10**6} MB. Split it.")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. Check the path.") from None
    return data


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def decode_text(data: bytes, file: str, assumptions: list[Assumption], expected: Iterable[str] = ()) -> str:
    """The text, with plain line feeds. `expected` words tell the code page of a file that names none."""
    if is_workbook(data):
        raise InputError(
            f"{file}: this is a workbook, which can hold resources, cases or a plan. "
            "Pass resources with -r, and cases with --cases."
        )
    for magic, kind in _OTHER_KINDS.items():
        if data.startswith(magic):
            raise InputError(
                f"{file}: this is {kind}. Save it from your tool as BPMN 2.0 XML, PNML, XLSX or plain text."
            )
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except (LookupError, ValueError):
        page, text = _guessed(data, expected)
        assumptions.append(Assumption(f"The file is not valid {encoding}, so it is read as {page}", file))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _guessed(data: bytes, expected: Iterable[str]) -> tuple[str, str]:
    """The name of the likeliest encoding, and the text."""
    mixed = data.decode(errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(mixed))
    if sum(letter > "\x7f" for letter in mixed[:1_000_000]) >= 2 * strays:
        repaired = _STRAY_BYTE.sub(
            lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("windows-1252", "replace"), mixed
        )
        return "UTF-8 with some letters in windows-1252", repaired
    words = [word for word in set(expected) if not word.isascii()][:200]

    def fits(page: str) -> int:
        text = data.decode(page, errors="replace")
        return sum(word in text for word in words)

    page = max(_CODE_PAGES, key=fits) if words else _CODE_PAGES[0]
    return page, data.decode(page, errors="replace")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", data)
    # A declaration that can be read byte by byte is not in UTF-16, whatever it says.
    return (
        declared[1].decode()
        if declared and not declared[1].lower().startswith((b"utf", b"unicode"))
        else "UTF-8"
    )
