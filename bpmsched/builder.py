"""Describes a problem in code. The usual readers check it, as a net and a resource file in memory."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from graphlib import CycleError, TopologicalSorter
from typing import Self

from lxml import etree

from bpmsched.importers.resources.declarations import ROOT, elements_along
from bpmsched.importers.text import File
from bpmsched.importers.xml import Element, parse_xml
from bpmsched.model import declaring
from bpmsched.model.messages import InputError
from bpmsched.model.names import did_you_mean, xml_text

Length = int | float | str | timedelta
"""A number of units, or text such as `30 min`."""
Amounts = str | Iterable[str] | Mapping[str, int]
"""One of each name, or the number of each."""


class Builder:
    """One process and its resources. Pass it to `load` as the model, or as the `resources` of another model.

    The methods mirror the elements of the resource file, and each returns the builder.
    """

    def __init__(self, name: str = "process") -> None:
        self._name = name
        self._root = etree.Element("resources")
        self._process = _add(self._root, "process")
        self._predecessors: dict[str, list[str]] = {}

    def time(self, unit: str, start: date | str | None = None, zone: str | None = None) -> Self:
        _add(self._root, "time", unit=unit, start=start, zone=zone)
        return self

    def calendar(self, name: str, days: str, start: str, end: str) -> Self:
        """One shift, such as `calendar("office", "Mon-Fri", "09:00", "17:00")`. Call it again for more."""
        known = (each for each in self._root.iter("calendar") if each.get("id") == name)
        calendar = next(known, None)
        _add(
            _add(self._root, "calendar", id=name) if calendar is None else calendar,
            "work",
            days=days,
            to=end,
            **{"from": start},
        )
        return self

    def resource(
        self,
        name: str,
        roles: str | Iterable[str] = (),
        *,
        count: int | None = None,
        cost: float | None = None,
        calendar: str | None = None,
    ) -> Self:
        resource = _add(self._root, "resource", id=name, count=count, cost=cost, calendar=calendar)
        for role in _amounts(roles):
            _add(resource, "role").text = xml_text(role)
        return self

    def stock(self, name: str, amount: int) -> Self:
        _add(self._root, "stock", id=name, amount=amount)
        return self

    def activity(
        self,
        name: str,
        duration: Length | None = None,
        *,
        after: str | Iterable[str] = (),
        needs: Amounts = (),
        takes: Amounts = (),
        gives: Amounts = (),
        durations: Mapping[str, Length] | None = None,
        pausable: bool | None = None,
    ) -> Self:
        """It starts when all those in `after` have ended. `durations` are those of single resources."""
        if name in self._predecessors:
            raise InputError(f'the activity "{name}" is added twice. Give each a name of its own.')
        self._predecessors[name] = list(_amounts(after))
        activity = _add(self._process, "activity", ref=name, duration=duration, pausable=pausable)
        for tag, key, amounts in (
            ("needs", "count", needs),
            ("takes", "amount", takes),
            ("gives", "amount", gives),
        ):
            for members, amount in _amounts(amounts).items():
                _add(activity, tag, set=members, **{key: amount})
        for resource, length in (durations or {}).items():
            _add(activity, "duration", resource=resource, value=length)
        return self

    def separate(self, *activities: str) -> Self:
        return self._duty("separate", activities)

    def bind(self, *activities: str) -> Self:
        return self._duty("bind", activities)

    def add(self, element: str, /, **fields: object) -> Self:
        """Any element of the resource file: `add("per", activity="Turn", attribute="quantity", time=2)`.

        Write `at_least` for `at-least`, and `from_` for `from`. `activity` puts it into that activity. What
        stands inside it goes by its tag: `add("case", id="A-17", attribute={"product": "gear"})`.
        """
        process, activity = elements_along("process/activity")
        if "activity" in fields and (declared := activity.child(element)):
            parent = _add(self._process, "activity", ref=fields.pop("activity"))
        elif declared := process.child(element):
            parent = self._process
        elif declared := ROOT.child(element):
            parent = self._root
        elif activity.child(element):
            raise InputError(f'"{element}" is about an activity. Name it with activity="...".')
        else:
            known = (each.tag for owner in (ROOT, process, activity) for each in owner.children)
            raise InputError(f'the resource file has no element "{element}". {did_you_mean(element, known)}')
        _add_declared(parent, declared, fields)
        return self

    def rules(self, xml: str) -> Self:
        """Any other elements of the resource file, such as `<process><ends latest="40"/></process>`."""
        self._root.extend(list(parse_xml(f"<resources>{xml}</resources>".encode(), "rules", [])))
        return self

    def _duty(self, kind: str, activities: Iterable[str]) -> Self:
        duty = _add(self._process, kind)
        for name in activities:
            _add(duty, "activity", ref=name)
        return self


def resource_file(builder: Builder, is_model: bool) -> File:
    if not is_model and any(builder._predecessors.values()):
        raise InputError(
            "the model gives the order of its activities, so `after` has no effect. Leave it out."
        )
    root = etree.fromstring(etree.tostring(builder._root))
    for process in list(root.iter("process")):
        if not len(process) and not process.attrib:
            root.remove(process)
        elif is_model and not process.get("ref"):
            process.set("ref", xml_text(builder._name))
    return File("", etree.tostring(root))


def net_file(builder: Builder) -> File:
    root = etree.Element("pnml")
    page = _add(_add(root, "net", id=builder._name), "page")
    awaited = {name for names in builder._predecessors.values() for name in names}
    for name in sorted(awaited - builder._predecessors.keys()):
        raise InputError(f'`after` names no activity "{name}". {did_you_mean(name, builder._predecessors)}')
    try:
        TopologicalSorter(builder._predecessors).prepare()
    except CycleError as error:
        raise InputError(
            f"these activities wait for each other: {' > '.join(error.args[1])}. Change one `after`."
        ) from None
    for name, predecessors in builder._predecessors.items():
        _add(_add(_add(page, "transition", id=name), "name"), "text").text = xml_text(name)
        arcs = [(before, name) for before in predecessors or [""]]
        if name not in awaited:
            arcs.append((name, ""))
        for source, target in arcs:
            place = _add(page, "place", id=f"{source} > {target}")
            if source:
                _add(page, "arc", source=source, target=place.get("id"))
            else:
                _add(_add(place, "initialMarking"), "text").text = "1"
            if target:
                _add(page, "arc", source=place.get("id"), target=target)
    return File(builder._name, etree.tostring(root))


def _add(parent: Element, tag: str, /, **attributes: object) -> Element:
    texts = {
        key: f"{value.total_seconds():f} s" if isinstance(value, timedelta) else xml_text(value)
        for key, value in attributes.items()
        if value is not None
    }
    return etree.SubElement(parent, tag, texts)


def _add_declared(parent: Element, declared: declaring.Element, fields: Mapping[str, object]) -> None:
    keys = {key.rstrip("_").replace("_", "-"): value for key, value in fields.items()}
    content = keys.pop("text", None) or keys.pop(declaring.CONTENT, None)
    own = {field.key for field in declared.fields}
    inner = {child: keys.pop(child.tag) for child in declared.children if child.tag in keys.keys() - own}
    for key in keys.keys() - own:
        known = (*own, *(child.tag for child in declared.children))
        raise InputError(f'"{declared.tag}" has no field "{key}". {did_you_mean(key, known)}')
    element = _add(parent, declared.tag, **keys)
    element.text = None if content is None else xml_text(content)
    for child, value in inner.items():
        for each in _children(child, value):
            _add_declared(element, child, each)


def _children(child: declaring.Element, value: object) -> list[Mapping[str, object]]:
    """A list holds values of the first field, tuples of the first few, or mappings of any.

    A mapping is a list of its items, and its keys may be tuples: `{("gear", "shaft"): "45 min"}`.
    """
    if isinstance(value, Mapping):
        value = [(*key, item) if isinstance(key, tuple) else (key, item) for key, item in value.items()]
    items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    keys = [field.key for field in child.fields]
    found = []
    for each in items:
        values = each if isinstance(each, tuple | list) else (each,)
        found.append(each if isinstance(each, Mapping) else dict(zip(keys, values, strict=False)))
    return found


def _amounts(amounts: Amounts) -> Mapping[str, int]:
    return (
        amounts
        if isinstance(amounts, Mapping)
        else Counter([amounts] if isinstance(amounts, str) else amounts)
    )
