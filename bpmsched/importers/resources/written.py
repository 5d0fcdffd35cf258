"""A resource file as it was written, in XML or in a workbook: elements that hold text."""

from dataclasses import dataclass, field

from bpmsched.importers.xml import Element, children, local_name, source_of, text_of
from bpmsched.model.declaring import CONTENT
from bpmsched.model.messages import Source
from bpmsched.model.names import tidy


@dataclass(eq=False)
class Written:
    tag: str
    source: Source
    texts: dict[str, str] = field(default_factory=dict)
    children: list["Written"] = field(default_factory=list)
    titles: dict[str, str] = field(default_factory=dict)
    """In a workbook, the column of each key."""

    def quoted(self, key: str) -> str:
        """How a message points to a value."""
        text = self.texts[key][:60]
        if key in self.titles:
            return f'{self.titles[key]} "{text}"'
        return f'{key}="{text}" in <{self.tag}>'


def written_in_xml(element: Element, file: str) -> Written:
    """Attributes in other namespaces are other tools' own."""
    texts = {
        str(key).lower(): tidy(str(text)) for key, text in element.items() if not str(key).startswith("{")
    }
    if content := text_of(element):
        texts[CONTENT] = content
    inner = [written_in_xml(each, file) for each in children(element)]
    return Written(local_name(element).lower(), source_of(element, file), texts, inner)
