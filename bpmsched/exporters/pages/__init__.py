"""Fills HTML templates, which extend the one in this folder. Everything that goes into them is escaped."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from bpmsched.model.names import xml_text
from bpmsched.version import __version__


@cache
def _environment(folder: Path) -> Environment:
    environment = Environment(
        loader=FileSystemLoader([folder, Path(__file__).parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def page_chunks(template: Path, /, **values: object) -> Iterator[bytes]:
    stream = _environment(template.parent).get_template(template.name).stream(values, version=__version__)
    stream.enable_buffering(1000)
    return (xml_text(text).encode() for text in stream)
