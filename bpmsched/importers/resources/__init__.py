"""Reads the resource file: XML, a workbook that says the same, or the parameters of Prosimos."""

from bpmsched.importers.draft import Settings
from bpmsched.importers.kinds import RESOURCES, kind_of, wrong_kind
from bpmsched.importers.resources.checking import Checker
from bpmsched.importers.resources.declarations import NAMESPACE, ROOT
from bpmsched.importers.resources.settings import settings_of
from bpmsched.importers.resources.written import Written, written_in_xml
from bpmsched.importers.simulation import prosimos
from bpmsched.importers.text import decode_text, is_workbook
from bpmsched.importers.xml import namespace, parse_xml, source_of
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.problem import Document


def read_resources(document: Document, assumptions: list[Assumption]) -> Settings:
    data, file = document.data, document.path
    if is_workbook(data):
        from bpmsched.importers.resources.workbook import WrittenWorkbook

        book = WrittenWorkbook(data, file, assumptions)
        settings = _checked(book.root)
        settings.errors[:0] = book.errors
        settings.case_sheet = book.case_sheet
        return settings
    if (text := decode_text(data, file, assumptions)).lstrip().startswith("{"):
        return prosimos.read(text, file)
    if kind_of(root := parse_xml(data, file, assumptions)) != RESOURCES:
        raise wrong_kind(root, file, RESOURCES, "After -r, pass a file that starts with <resources>")
    if namespace(root) not in ("", NAMESPACE):
        fault = f'unknown namespace "{namespace(root)}". Use "{NAMESPACE}".'
        raise InputError(source_of(root, file).says(fault))
    return _checked(written_in_xml(root, file))


def _checked(root: Written) -> Settings:
    checker = Checker()
    statement = checker.statement(root, ROOT)
    settings = settings_of(statement) if statement else Settings()
    settings.errors[:0] = [source.says(text) for source, text in checker.faults]
    settings.assumptions += checker.doubts
    return settings
