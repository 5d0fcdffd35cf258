"""Tells kinds of XML apart, so that a file of the wrong one is named as what it is."""

from bpmsched.importers.xml import Element, local_name, namespace, source_of
from bpmsched.model.messages import InputError

BPMN, PNML, RESOURCES, LOG = "a BPMN model", "a PNML net", "a resource file", "an event log"

_ROOTS = {
    "definitions": BPMN,
    "pnml": PNML,
    "net": PNML,
    "page": PNML,
    "resources": RESOURCES,
    "log": LOG,
    "package": "XPDL",
    "svg": "an SVG image",
    "html": "a web page",
    "project": "a GreatSPN or Microsoft project",
    "tpn-editor": "an ORIS net",
    "mxfile": "a draw.io picture",
}
_ITS_PLACE = {RESOURCES: "Pass it with -r", LOG: "Pass it to init --log, or to solve --progress"}


def kind_of(root: Element) -> str:
    other = next((kind for kind in ("DMN", "CMMN", "WSDL") if kind in namespace(root).upper()), None)
    return other or _ROOTS.get(local_name(root).lower(), f"XML that starts with <{local_name(root)}>")


def wrong_kind(root: Element, file: str, wanted: str, fix: str) -> InputError:
    kind = kind_of(root)
    return InputError(
        source_of(root, file).says(f"this is {kind}, not {wanted}. {_ITS_PLACE.get(kind, fix)}.")
    )
