"""Fills the templates in this folder. Everything that goes into them is escaped."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from bpmsched.model.names import xml_text
from bpmsched.version import __version__


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def page(template: str, /, **values: object) -> bytes:
    return xml_text(_environment().get_template(template).render(values, version=__version__)).encode()
