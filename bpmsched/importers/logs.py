"""Opens an event log, and walks through the events of one in XES."""

import gzip
import io
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from bpmsched.importers.xml import Element, children, source_of, streamed
from bpmsched.model.limits import MOST_LOG_BYTES
from bpmsched.model.messages import InputError, Source


class XesEvent(NamedTuple):
    """The keys of attributes are in lower case."""

    trace_number: int
    trace_attributes: dict[str, str]
    attributes: dict[str, str]
    source: Source


def unpacked(data: bytes, file: str) -> bytes:
    """The content of a gzip file. Other data stays as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            # Seeking unpacks without keeping anything.
            if stream.seek(MOST_LOG_BYTES + 1) > MOST_LOG_BYTES:
                raise InputError(
                    f"{file}: unpacked, it is larger than the limit of "
                    f"{MOST_LOG_BYTES // 10**6} MB. Export fewer cases."
                )
            stream.seek(0)
            return stream.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{file}: this gzip file is damaged ({error}). Copy or export it again.") from None


def xes_events(text: str, file: str) -> Iterator[XesEvent]:
    for number, trace in enumerate(streamed(text, file, "trace"), 1):
        of_trace = _attributes(trace)
        for event in children(trace, "event"):
            yield XesEvent(number, of_trace, _attributes(event), source_of(event, file))


def _attributes(element: Element) -> dict[str, str]:
    return {each.get("key", "").strip().lower(): each.get("value", "") for each in children(element)}
