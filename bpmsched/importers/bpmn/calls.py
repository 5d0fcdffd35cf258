"""The names by which a call activity finds its process: the id, or else the name."""

from pathlib import PurePath

from bpmsched.importers.bpmn.kinds import NODES
from bpmsched.importers.bpmn.shapes import reference
from bpmsched.importers.xml import Element, attribute, child, children
from bpmsched.model.names import fold


def names_in_call(call: Element) -> list[str]:
    zeebe = child(call, "extensionElements", "calledElement")
    names = attribute(call, "calledElement"), reference(call, "calledElement"), attribute(zeebe, "processId")
    return list(dict.fromkeys(filter(None, names)))


def keys_of_call(name: str) -> tuple[str, str]:
    """The better match first."""
    return f"id {name}", f"name {fold(name)}"


def keys_of_process(process: Element) -> tuple[str, str]:
    return keys_of_call(attribute(process, "id"))[0], keys_of_call(attribute(process, "name"))[1]


def called_names(root: Element) -> list[str]:
    return list(dict.fromkeys(name for call in root.iter("{*}callActivity") for name in names_in_call(call)))


def process_keys(root: Element) -> list[str]:
    """Those of the processes that hold anything."""
    filled = (
        process for process in children(root, "process") if next(children(process, *NODES), None) is not None
    )
    return list(dict.fromkeys(key for process in filled for key in keys_of_process(process)))


def distance(caller: str, file: str) -> tuple[int, int, tuple[str, ...]]:
    """How far a file is from the caller's. Of several that have a process, the nearest is called."""
    path = PurePath(file)
    return -len({*path.parents} & {*PurePath(caller).parents}), len(path.parts), path.parts
