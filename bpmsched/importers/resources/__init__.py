"""Reads the resource file: XML, a workbook that says the same, or the parameters of Prosimos."""

from bpmsched.importers.draft import Settings
from bpmsched.importers.resources.elements import read_settings
from bpmsched.importers.resources.workbook import WorkbookTree
from bpmsched.importers.simulation import prosimos
from bpmsched.importers.tables import is_workbook
from bpmsched.importers.text import decode_text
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
    return read_settings(parse_xml(data, file, assumptions), lambda element: source_of(element, file), [])
