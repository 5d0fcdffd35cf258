"""Writes the plan into a BPMN document, and changes nothing else."""

import json
from collections import defaultdict
from collections.abc import Mapping

from lxml import etree

from bpmsched.exporters.bpmn.elements import (
    PREFIXES,
    FreshIds,
    Point,
    add,
    add_edge,
    add_shape,
    qualified,
)
from bpmsched.exporters.bpmn.placement import Canvas
from bpmsched.exporters.words import case_names, period, resource_names
from bpmsched.importers.bpmn.kinds import ACTIVITIES
from bpmsched.importers.bpmn.shapes import Box, box_of, reference
from bpmsched.importers.xml import Element, attribute, child, children, local_name
from bpmsched.model.messages import listing
from bpmsched.model.named_cases import NamedCase
from bpmsched.model.names import xml_text
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem

_MARK = "bpmsched_note"
_COLOURS = ("bioc:fill", "bioc:stroke", "color:background-color", "color:border-color")
_PLANNED = ("#d9ecff", "#0b4f8a")
_LEFT_OUT = ("#f2f2f2", "#a0a0a0")
_MOST_LINES = 3
# What the schema puts after the artifacts of a scope. A sub-process has its performers before them.
_AFTER_ARTIFACTS = {
    "process": (
        "resourceRole",
        "performer",
        "humanPerformer",
        "potentialOwner",
        "correlationSubscription",
        "supports",
    ),
    "adHocSubProcess": ("completionCondition",),
}


def annotate(root: Element, plan: Plan, problem: Problem, ids: Mapping[tuple[str, str], str]) -> None:
    """`ids` gives the element of each process's activities."""
    _remove_annotations(root)
    _declare_prefixes(root)
    entries: dict[str | None, list[Entry]] = defaultdict(list)
    for entry in plan.activities:
        entries[ids.get((entry.process, entry.activity))].append(entry)
    reasons = {ids.get((left.process, left.activity)): left.reason for left in plan.left_out}
    notes = _Notes(root)
    names, named_cases = resource_names(problem), _named_cases(problem)
    headings = {key: name for key, name in case_names(problem).items() if key in named_cases}
    if any(entry.instance > 1 for entry in plan.activities):
        headings = {(e.process, e.instance): f"Case {e.instance}" for e in plan.activities} | headings
    for element in list(root.iter(*(f"{{*}}{kind}" for kind in ACTIVITIES))):
        key = attribute(element, "id")
        if key in entries:
            _add_entries(_extensions(element), entries[key], named_cases)
            notes.colour(key, _PLANNED)
            notes.add(element, _lines(entries[key], plan, names, headings))
        elif key in reasons:
            add(_extensions(element), "bpmsched:leftOut", reason=reasons[key])
            notes.colour(key, _LEFT_OUT)


def _named_cases(problem: Problem) -> dict[tuple[str, int], NamedCase]:
    return {
        (process.id, instance): case
        for process in problem.processes
        for instance, case in enumerate(process.named_cases, 1)
    }


def _declare_prefixes(root: Element) -> None:
    used = {prefix for element in root.iter("{*}*") for prefix in element.nsmap if prefix}
    missing = {
        prefix: uri
        for prefix, uri in PREFIXES.items()
        if prefix not in root.nsmap and uri not in root.nsmap.values()
    }
    # This is lxml's only way to add a declaration to an element.
    if missing:
        etree.cleanup_namespaces(root, top_nsmap=missing, keep_ns_prefixes=sorted({*used, *missing}))


def _remove_annotations(root: Element) -> None:
    for element in list(root.iter("{*}*")):
        if colours := element.attrib.pop(qualified("bpmsched:colours"), ""):
            originals = json.loads(colours) if str(colours).startswith("{") else {}
            for name in _COLOURS:
                element.attrib.pop(qualified(name), "")
                if name in originals:
                    element.set(qualified(name), str(originals[name]))
        ours = element.tag.startswith(qualified("bpmsched:")) or attribute(element, "id").startswith(_MARK)
        if ours and (parent := element.getparent()) is not None:
            parent.remove(element)


def _extensions(element: Element) -> Element:
    if (found := child(element, "extensionElements")) is None:
        found = add(element, "extensionElements")
        element.insert(
            max((element.index(each) + 1 for each in children(element, "documentation")), default=0), found
        )
    return found


def _add_entries(
    extensions: Element, entries: list[Entry], named_cases: Mapping[tuple[str, int], NamedCase]
) -> None:
    for entry in entries:
        fields = {"process": entry.process, "case": entry.instance, "occurrence": entry.occurrence}
        if case := named_cases.get((entry.process, entry.instance)):
            fields["caseName"] = xml_text(case.name)
            if case.cancelled:
                fields["cancelled"] = "true"
        if entry.option:
            fields["option"] = xml_text(entry.option)
        planned = add(extensions, "bpmsched:planned", **fields, start=entry.start, end=entry.end)
        for resource in entry.resources:
            add(planned, "bpmsched:resource", id=resource)
        for stock, change in entry.stock.items():
            add(planned, "bpmsched:stock", id=stock, change=change)


def _lines(
    entries: list[Entry], plan: Plan, names: Mapping[str, str], headings: Mapping[tuple[str, int], str]
) -> list[str]:
    """`headings` has the cases that need to be named."""

    def who(*some: Entry) -> str:
        team = listing((names.get(resource, resource) for entry in some for resource in entry.resources), 4)
        options = listing((entry.option for entry in some if entry.option), 3)
        return f"{team} ({options})".strip() if options else team

    if len(entries) > _MOST_LINES:
        lines = [
            f"{len(entries)} times",
            period(plan, entries[0].start, max(entry.end for entry in entries)),
            who(*entries),
        ]
    elif len(entries) == 1 and not headings:
        lines = [period(plan, entries[0].start, entries[0].end), who(entries[0])]
    else:
        lines = []
        for entry in entries:
            line = f"{period(plan, entry.start, entry.end)} {who(entry)}".strip()
            heading = headings.get((entry.process, entry.instance))
            lines.append(f"{heading}: {line}" if heading else line)
    return list(filter(None, lines))


class _Notes:
    def __init__(self, root: Element) -> None:
        self._fresh = FreshIds(root)
        self._tails: dict[Element, Element | None] = {}
        self._shapes: dict[str, list[tuple[Element, Element, Canvas]]] = defaultdict(list)
        frames = {attribute(each, "id") for each in root.iter("{*}participant", "{*}lane", "{*}group")}
        for plane in root.iter("{*}BPMNPlane"):
            canvas = Canvas(plane, frames, {attribute(pool, "id") for pool in root.iter("{*}participant")})
            for shape in children(plane, "BPMNShape"):
                self._shapes[reference(shape, "bpmnElement")].append((shape, plane, canvas))

    def colour(self, key: str, colours: tuple[str, str]) -> None:
        for shape, _, _ in self._shapes[key]:
            originals = {
                name: shape.attrib.pop(qualified(name))
                for name in _COLOURS
                if qualified(name) in shape.attrib
            }
            for name, colour in zip(_COLOURS, colours * 2, strict=True):
                shape.set(qualified(name), colour)
            shape.set(qualified("bpmsched:colours"), json.dumps(originals))

    def add(self, element: Element, lines: list[str]) -> None:
        key, scope = attribute(element, "id"), element.getparent()
        if scope is None or local_name(scope) == "definitions":
            return
        if scope not in self._tails:
            later = _AFTER_ARTIFACTS.get(local_name(scope))
            self._tails[scope] = next(children(scope, *later), None) if later else None
        note, link = self._fresh(f"{_MARK}_{key}"), self._fresh(f"{_MARK}_{key}_link")
        artifacts = (
            add(scope, "textAnnotation", id=note),
            add(scope, "association", id=link, sourceRef=key, targetRef=note),
        )
        add(artifacts[0], "text").text = xml_text("\n".join(lines))
        for artifact in artifacts:
            artifact.tail = "\n"
            if (tail := self._tails[scope]) is not None:
                tail.addprevious(artifact)
        width = min(180, max(70, 18 + 6.5 * max(map(len, lines))))
        height = 14 + 14.5 * sum(1 + int(6.5 * len(line) // (width - 16)) for line in lines)
        for shape, plane, canvas in self._shapes[key]:
            if box := box_of(shape):
                spot = canvas.place(box, width, height)
                add_shape(plane, self._fresh(f"{note}_shape"), note, spot)
                add_edge(plane, self._fresh(f"{link}_edge"), link, [_nearest(box, spot), _nearest(spot, box)])


def _nearest(box: Box, other: Box) -> Point:
    """The point of the box that is closest to the centre of the other."""
    x, y = other.centre
    return Point(min(max(x, box.x + 8), box.right - 8), min(max(y, box.y), box.bottom))
