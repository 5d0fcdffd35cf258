"""An event log (IEEE 1849) with a trace for each case."""

from collections.abc import Iterator
from itertools import pairwise

from lxml import etree

from bpmsched.exporters.batches import batches_by_entry
from bpmsched.exporters.words import dated, entries_by_case, plain_case_names
from bpmsched.importers.xml import Element
from bpmsched.model.cells import to_cell
from bpmsched.model.names import xml_text
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem

_SITE = "http://www.xes-standard.org/"
_EXTENSIONS = {"concept": "Concept", "lifecycle": "Lifecycle", "org": "Organizational", "time": "Time"}


def render(plan: Plan, problem: Problem) -> bytes:
    clock = dated(plan)
    log = etree.Element("log", {"xes.version": "1849-2016", "xes.features": "", "xmlns": _SITE})
    for prefix, name in _EXTENSIONS.items():
        etree.SubElement(log, "extension", name=name, prefix=prefix, uri=f"{_SITE}{prefix}.xesext")
    _add(etree.SubElement(log, "global", scope="trace"), "concept:name", "")
    of_all_events = etree.SubElement(log, "global", scope="event")
    _add(of_all_events, "concept:name", "")
    _add(of_all_events, "concept:instance", "")
    _add(of_all_events, "lifecycle:transition", "complete")
    _add(of_all_events, "time:timestamp", clock.at(0).isoformat(), "date")
    etree.SubElement(log, "classifier", name="Activity", keys="concept:name")
    processes = {process.id: process for process in problem.processes}
    names, batches = plain_case_names(problem), batches_by_entry(plan, problem)
    for _, indices in entries_by_case(plan, problem):
        trace = etree.SubElement(log, "trace")
        first = plan.activities[indices[0]]
        _add(trace, "concept:name", names[first.process, first.instance])
        if named := processes[first.process].named_case(first.instance):
            status = {"status": "cancelled"} if named.cancelled else {}
            for key, value in {**named.attributes, **status}.items():
                if key != "concept:name":
                    _add(trace, xml_text(key), value)
        events = [
            (time, index, transition)
            for index in indices
            for time, transition in _lifecycle(plan.activities[index])
        ]
        # The sort is stable, so an activity without duration still starts before it completes.
        for time, index, transition in sorted(events, key=lambda event: event[:2]):
            entry, event = plan.activities[index], etree.SubElement(trace, "event")
            _add(event, "concept:name", entry.name)
            _add(event, "concept:instance", f"{entry.activity}/{entry.occurrence}")
            _add(event, "lifecycle:transition", transition)
            _add(event, "time:timestamp", clock.at(time).isoformat(), "date")
            if len(entry.resources) == 1:
                _add(event, "org:resource", entry.resources[0])
            elif entry.resources:
                _add(event, "org:resource", to_cell(list(entry.resources)))
            if entry.option:
                _add(event, "option", entry.option)
            if index in batches:
                _add(event, "batch", to_cell([f"{each.resource}/{each.number}" for each in batches[index]]))
    return etree.tostring(log, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _lifecycle(entry: Entry) -> Iterator[tuple[int, str]]:
    yield entry.start, "start"
    for (_, pause), (resumption, _) in pairwise(entry.working):
        yield pause, "suspend"
        yield resumption, "resume"
    yield entry.end, "complete"


def _add(parent: Element, key: str, value: object, kind: str = "string") -> None:
    etree.SubElement(parent, kind, key=key, value=xml_text(value))
