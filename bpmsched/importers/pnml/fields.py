"""The fields of a PNML file. Reading one marks it, and those that stay unmarked are named in a warning."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

from bpmsched.importers.consumed import ConsumedXml, unused
from bpmsched.importers.expressions import evaluate, parse_expression
from bpmsched.importers.times import split_label
from bpmsched.importers.xml import Element, attribute, child, children, local_name, source_of, text_of
from bpmsched.model.messages import Assumption, InputError

COLOURED = (
    "this is a coloured net, which cannot be planned. Unfold it into a place/transition net in your tool."
)

# The layout, notes and settings for analysis of all tools, none of which can bear on a plan.
_INCIDENTAL = frozenset(
    """graphics arcpath name labels orientation tagged token tokenclass stategroup query k-bound description
    bounds scale treeWidth treeWidthRight treeHeightOverview treePanelVisible overviewPanelVisible
    verticalLayout displayProbabilityOn displayProbabilityPosition tokengraphics
    @id @name @text @version @localNodeID @displayName @angle @positionX @positionY @nameOffsetX @nameOffsetY
    @markingOffsetX @markingOffsetY""".split()  # noqa: SIM905
)
_TOOLS = ("pnml", "bpmsched", "pipe", "prom", "stochasticpetrinet", "tapaal", "woped", "yasper")
_INCIDENTAL_TOOLS = ("nupn", "org.pnml.tool")
_NUMBER = re.compile(r"[+-]?(\d{1,100}([.,]\d{0,100})?|\.\d{1,100})([eE][+-]?\d{1,3})?")
_LARGEST = 10**100


class Fields(ConsumedXml):
    def __init__(self, root: Element, file: str, assumptions: list[Assumption]) -> None:
        super().__init__()
        self.root, self.file, self._assumptions = root, file, assumptions
        # TAPAAL has constants, and PIPE has definitions of rates and markings.
        self._constants: dict[str, str] = {}
        for each in root.iter("{*}constant", "{*}definition"):
            for key in filter(None, (attribute(each, "id"), attribute(each, "name"))):
                self._constants[key] = attribute(each, "value") or attribute(each, "expression")
            self.ignore(each)

    def label(self, element: Element | None, name: str) -> str:
        """The text of a label, which each tool writes a little differently."""
        found = child(element, name)
        if found is None:
            return self.attribute(element, name)
        return (
            self.text_of(found, "text")
            or self.text_of(found, "value")
            or self.text_of(found)
            or self.attribute(found, "value")
            or self.attribute(element, name)
        )

    def tool_data(self, element: Element | None, *tools: str) -> Iterator[Element]:
        for data in children(element, "toolspecific"):
            if attribute(data, "tool").lower() in map(str.lower, tools):
                self.ignore_attributes(data, "tool")
                yield data

    def tool_field(self, element: Element | None, tool: str, name: str) -> Element | None:
        return next((each for data in self.tool_data(element, tool) for each in children(data, name)), None)

    def number(self, text: str) -> Fraction | None:
        """A number as Java or Python prints it, the name of a constant, or arithmetic on those."""
        text = self._constants.get(text, text)
        value: object = None
        if _NUMBER.fullmatch(text):
            value = Fraction(text.replace(",", "."))
        elif text:
            value = evaluate(parse_expression(text), self._constants.get)
        if not isinstance(value, Fraction) or abs(value) >= _LARGEST:
            return None
        # The inverse of a smaller number would overflow a float.
        return value if abs(value) * _LARGEST > 1 else Fraction(0)

    def amount(self, element: Element, field: str, text: str) -> Fraction | None:
        """A number that is not negative. Any other text gets a warning."""
        number = self.number(text)
        if text and (number is None or number < 0):
            self.assume(f"A {field} cannot be read, so it is ignored", element)
            return None
        return number

    def tokens(self, element: Element, text: str) -> int:
        """PIPE writes each colour before its number, as in `Default,2`."""
        parts = [part.strip() for part in text.split(",")]
        if len(parts) % 2 == 0 and not parts[0][:1].isdigit():
            first, *others = (self.tokens(element, part) for part in parts[1::2])
            if any(others):
                raise self.error(element, COLOURED)
            return first
        number = self.number(text)
        if number is None or number < 0 or number.denominator != 1:
            raise self.error(element, f'"{text}" is no number of tokens. Write a whole number.')
        return int(number)

    def error(self, element: Element, text: str) -> InputError:
        return InputError(source_of(element, self.file).says(text))

    def assume(self, text: str, element: Element) -> None:
        self._assumptions.append(Assumption(text, self._subject(element), source_of(element, self.file)))

    def name_unused(self, tool: str, field: str, element: Element) -> None:
        self._assumptions.append(unused(tool, field, self._subject(element), source_of(element, self.file)))

    def name_the_rest(self, dialect: str) -> None:
        """`dialect` is the tool to name for a field that stands outside any tool's own data."""
        for data in self.root.iter("{*}toolspecific"):
            self.ignore_attributes(data, "tool")
        for element, field in self.rest(self.root):
            data = next(element.iterancestors("{*}toolspecific"), element)
            tool = attribute(data, "tool") or dialect
            if field.rpartition("/")[2] in _INCIDENTAL or tool in _INCIDENTAL_TOOLS:
                continue
            if tool.lower() not in _TOOLS:
                # One sentence is enough for all the fields of a tool that we do not know.
                field = "data"
            elif field == "property":
                field = attribute(element, "key") or field
            self.name_unused(tool, field, element)

    def _subject(self, element: Element) -> str:
        """The label of the node, arc or net that holds the element."""
        for node in (element, *element.iterancestors()):
            if node.get("source") and node.get("target"):
                start, end = (
                    self._labels.get(key, key) for key in (node.get("source", ""), node.get("target", ""))
                )
                return f"the arc from {start} to {end}"
            if local_name(node) in ("place", "transition", "net"):
                return _label(node)
        return ""

    @cached_property
    def _labels(self) -> dict[str, str]:
        return {attribute(node, "id"): _label(node) for node in self.root.iter("{*}place", "{*}transition")}


def _label(node: Element) -> str:
    name = text_of(node, "name", "text") or text_of(node, "name", "value") or attribute(node, "name")
    return split_label(name)[0] or attribute(node, "id")
