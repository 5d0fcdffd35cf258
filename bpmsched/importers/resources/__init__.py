"""Reads the resource file: XML, a workbook that says the same, or the parameters of Prosimos."""

from bpmsched.importers.draft import Settings
from bpmsched.importers.kinds import RESOURCES, kind_of, wrong_kind
from bpmsched.importers.resources.elements import read_settings
from bpmsched.importers.resources.workbook import WorkbookTree
from bpmsched.importers.simulation import prosimos
from bpmsched.importers.text import decode_text, is_workbook
from bpmsched.importers.xml import parse_xml, source_of
from bpmsched.model.messages import Assumption
from bpmsched.model.problem import Document


def read_resources(document: Document, assumptions: list[Assumption]) -> Settings:
    data, file = document.data, document.path
    if is_workbook(data):
        tree = WorkbookTree(data, file, assumptions)
        return read_settings(tree.root, tree.sources.__getitem__, tree.errors)
    if (text := decode_text(data, file, assumptions)).lstrip().startswith("{"):
        return prosimos.read(text, file)
    if kind_of(root := parse_xml(data, file, assumptions)) != RESOURCES:
        raise wrong_kind(root, file, RESOURCES, "After -r, pass a file that starts with <resources>")
    return read_settings(root, lambda element: source_of(element, file), [])
