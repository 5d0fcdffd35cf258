"""An event log (IEEE 1849) with a trace for each case."""

from collections import defaultdict

from lxml import etree

from bpmsched.exporters.words import case_names, dated
from bpmsched.importers.xml import Element
from bpmsched.model.cells import to_cell
from bpmsched.model.names import xml_text
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_SITE = "http://www.xes-standard.org/"
_EXTENSIONS = {"concept": "Concept", "lifecycle": "Lifecycle", "org": "Organizational", "time": "Time"}


def render(plan: Plan, problem: Problem) -> bytes:
    clock, cases = dated(plan), case_names(problem)
    log = etree.Element("log", {"xes.version": "1849-2016", "xes.features": "", "xmlns": _SITE})
    for prefix, name in _EXTENSIONS.items():
        etree.SubElement(log, "extension", name=name, prefix=prefix, uri=f"{_SITE}{prefix}.xesext")
    etree.SubElement(log, "classifier", name="Activity", keys="concept:name")
    events: dict[tuple[str, int], list[tuple[int, int, str]]] = defaultdict(list)
    for index, entry in enumerate(plan.activities):
        events[entry.process, entry.instance] += [
            (entry.start, index, "start"),
            (entry.end, index, "complete"),
        ]
    for case in filter(events.get, cases):
        trace = etree.SubElement(log, "trace")
        _add(trace, "concept:name", cases[case])
        # The sort is stable, so an activity without duration still starts before it completes.
        for time, index, transition in sorted(events[case], key=lambda event: event[:2]):
            entry, event = plan.activities[index], etree.SubElement(trace, "event")
            _add(event, "concept:name", entry.name)
            _add(event, "concept:instance", f"{entry.activity}/{entry.occurrence}")
            _add(event, "lifecycle:transition", transition)
            _add(event, "time:timestamp", clock.at(time).isoformat(), "date")
            if len(entry.resources) == 1:
                _add(event, "org:resource", entry.resources[0])
            elif entry.resources:
                _add(event, "org:resource", to_cell(list(entry.resources)))
    return etree.tostring(log, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _add(parent: Element, key: str, value: object, kind: str = "string") -> None:
    etree.SubElement(parent, kind, key=key, value=xml_text(value))
