"""Turns pm4py's nets, BPMN graphs and process trees into the files that our readers know."""

import re
from collections.abc import Sequence
from typing import Any

from lxml import etree

from bpmsched.exporters.bpmn.elements import FreshIds
from bpmsched.importers.bpmn.kinds import TASKS
from bpmsched.importers.text import File
from bpmsched.importers.xml import Element, children, local_name, text_of
from bpmsched.mining.loading import pm4py
from bpmsched.mining.trees import tree_as_bpmn
from bpmsched.model.messages import InputError

PM4PY_MODELS = ("PetriNet", "BPMN", "ProcessTree")


_MADE_UP = re.compile(r"[0-9a-f]{8}-[0-9a-f]{4}-|_\d{10}\.\d")


def kind_of(value: object) -> str | None:
    """The name of its class in pm4py, which is not loaded to find that out."""
    ours = (kind.__name__ for kind in type(value).__mro__ if kind.__module__.startswith("pm4py."))
    return next((name for name in ours if name in (*PM4PY_MODELS, "Marking")), None)


def as_file(model: Any, markings: Sequence[Any], number: int) -> File:
    """`markings` are the initial and the final one of a net."""
    kind = kind_of(model)
    name = f"{kind} {number}"
    if len(markings) > (2 if kind == "PetriNet" else 0):
        raise InputError(
            f"{name}: too many markings follow it. Pass a net with its initial and final marking."
        )
    if kind == "ProcessTree":
        return File(name, tree_as_bpmn(model, f"process{number}"))
    if kind == "BPMN":
        root = etree.fromstring(pm4py("objects.bpmn.exporter.variants.etree").get_xml_string(model))
        # pm4py keeps no positions, so the diagram is laid out anew.
        for diagram in list(children(root, "BPMNDiagram")):
            root.remove(diagram)
    else:
        initial, final = (*markings, None, None)[:2]
        initial = initial or pm4py("objects.petri_net.obj").Marking()
        root = etree.fromstring(
            pm4py("objects.petri_net.exporter.variants.pnml").export_petri_as_string(model, initial, final)
        )
    # pm4py keeps its nodes in sets, whose order differs from run to run.
    for container in root.iter("{*}page", "{*}process"):
        container[:] = sorted(container, key=_order)
    _replace_made_up_ids(root, number)
    return File(name, etree.tostring(root))


def _name(element: Element) -> str:
    return element.get("name") or text_of(element, "name", "text")


def _order(element: Element) -> tuple[str, ...]:
    return local_name(element), _name(element), *(element.get(key, "") for key in ("source", "target", "id"))


def _replace_made_up_ids(root: Element, number: int) -> None:
    """pm4py makes up new ids at each conversion, but a stored plan must find its activities again."""
    fresh, ids = FreshIds(root), {}
    for element in root.iter("{*}net", "{*}process", "{*}transition", *(f"{{*}}{kind}" for kind in TASKS)):
        if _MADE_UP.search(key := element.get("id", "")):
            ids[key] = fresh(
                f"process{number}" if local_name(element) in ("net", "process") else _name(element) or "step"
            )
    for element in root.iter("{*}*"):
        element.attrib.update({str(key): ids[str(value)] for key, value in element.items() if value in ids})
        element.text = ids.get(element.text or "", element.text)
