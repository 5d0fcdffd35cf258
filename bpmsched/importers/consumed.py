"""Marks the fields that a reader has used, so that all others are named in a warning.

A reader takes another tool's data through `ConsumedXml` or `JsonField` only. It passes over what cannot bear
on a plan, such as colours, with `ignore`. A field that it has never heard of is then reported like any other.
"""

from collections.abc import Callable, Iterator
from typing import Any

from bpmsched.importers import xml
from bpmsched.importers.xml import Element
from bpmsched.model.messages import NOWHERE, Assumption, Source


def unused(tool: str, field: str, subject: str = "", source: Source = NOWHERE) -> Assumption:
    """Each field has a sentence of its own, since a list of subjects is cut short."""
    return Assumption(f"{tool}'s {field} is not used", subject, source)


class ConsumedXml:
    """Reads as the functions of `xml.py` do. Reading a field also marks the elements around it as opened,
    which reports their other attributes and children one by one."""

    def __init__(self) -> None:
        self._opened: set[Element] = set()
        self._ignored: set[Element] = set()
        self._attributes: set[tuple[Element, str]] = set()
        self._texts: set[Element] = set()

    def attribute(self, element: Element | None, name: str) -> str:
        self.ignore_attributes(element, name)
        return xml.attribute(element, name)

    def text_of(self, element: Element | None, *path: str) -> str:
        if (found := xml.child(element, *path)) is not None:
            self._open(found)
            self._texts.add(found)
        return xml.text_of(found)

    def ignore(self, *elements: Element | None) -> None:
        """Marks these elements with all that they hold."""
        for element in elements:
            if element is not None:
                self._open(element)
                self._ignored.add(element)

    def ignore_attributes(self, element: Element | None, *names: str) -> None:
        if element is not None:
            self._open(element)
            self._attributes.update((element, name) for name in names)

    def is_opened(self, element: Element) -> bool:
        return element in self._opened

    def _open(self, element: Element | None) -> None:
        while element is not None and element not in self._opened:
            self._opened.add(element)
            element = element.getparent()

    def rest(self, element: Element) -> Iterator[tuple[Element, str]]:
        """The fields in here that are unmarked and not empty, each with its element and its name. An
        attribute is named as `arc/@weight`."""
        name = xml.local_name(element)
        if element in self._ignored:
            return
        if element not in self._opened:
            if any(_attributes(each) or xml.text_of(each) for each in element.iter("{*}*")):
                yield element, name
            return
        for key in _attributes(element):
            if (element, key) not in self._attributes:
                yield element, f"{name}/@{key.rpartition('}')[2]}"
        if element not in self._texts and xml.text_of(element):
            yield element, name
        for inner in xml.children(element):
            yield from self.rest(inner)

    def report(
        self, root: Element, tool: str, file: str, subject: Callable[[Element], str]
    ) -> list[Assumption]:
        """`subject` gives the label of the task, place or resource that an element belongs to."""
        return [
            unused(tool, name, subject(element), xml.source_of(element, file))
            for element, name in self.rest(root)
        ]


def _attributes(element: Element) -> list[str]:
    """Those with a value, apart from the ones that only speak to a validator."""
    return [
        str(key)
        for key, value in element.items()
        if value.strip() and not str(key).startswith("{http://www.w3.org/")
    ]


class JsonField:
    """A value in a JSON document. One that is missing has the value None, and so have its own fields."""

    def __init__(self, value: Any, name: str = "", parent: "JsonField | None" = None) -> None:
        self._value, self.name, self._parent = value, name, parent
        self.subject = ""
        """The label of what it describes. The reader sets it, and it holds for all fields within."""
        self._read = False
        self._inner: dict[str | int, JsonField] = {}

    def __bool__(self) -> bool:
        """Whether it says anything. Asking marks nothing."""
        return self._value not in (None, "", [], {})

    def __getitem__(self, key: str) -> "JsonField":
        if key not in self._inner:
            value = self._value.get(key) if isinstance(self._value, dict) else None
            self._inner[key] = JsonField(value, key, self)
        return self._inner[key]

    def __iter__(self) -> Iterator["JsonField"]:
        """The items of a list, which go by the list's name, or the fields of an object."""
        if isinstance(self._value, dict):
            yield from (self[key] for key in self._value)
        elif isinstance(self._value, list):
            for index, value in enumerate(self._value):
                yield self._inner.setdefault(index, JsonField(value, self.name, self))

    @property
    def is_object(self) -> bool:
        return isinstance(self._value, dict)

    @property
    def is_list(self) -> bool:
        return isinstance(self._value, list)

    def text(self) -> str:
        """Marks and returns text or a number. A list or an object stays unmarked, and gives no text."""
        if self._value is None or self.is_object or self.is_list:
            return ""
        self._read = True
        return str(self._value).strip()

    def ignore(self, *keys: str) -> None:
        """Marks these fields with all that they hold, or without any keys this one."""
        for field in [self[key] for key in keys] or [self]:
            field._read = True

    def owner(self) -> str:
        """The nearest subject."""
        return self.subject or ("" if self._parent is None else self._parent.owner())

    def rest(self) -> Iterator["JsonField"]:
        """The outermost fields in here that are unmarked and not empty."""
        if self._read or not self:
            return
        if not self._inner:
            yield self
            return
        for field in self:
            yield from field.rest()

    def report(self, tool: str, file: str) -> list[Assumption]:
        return [unused(tool, field.name, field.owner(), Source(file)) for field in self.rest()]
