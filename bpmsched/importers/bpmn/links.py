"""Pairs the link events of one process, and those that lead from one page to another."""

from bpmsched.importers.bpmn.graph import Flow, Node, connect, every_node
from bpmsched.importers.xml import attribute, children, text_of
from bpmsched.model.messages import Assumption
from bpmsched.model.names import fold


def is_link_target(node: Node) -> bool:
    return "link" in node.definitions and node.kind in ("intermediateCatchEvent", "startEvent")


def join_links(pages: list[list[Node]], others: list[list[Node]]) -> None:
    """Adds a flow for each pair. A link leaves its process only for one of the `pages`."""
    scopes = [*pages, *others]
    scopes += [node.inside for nodes in scopes for node in every_node(nodes)]
    for nodes in scopes:
        catches = [node for node in nodes if is_link_target(node)]
        for throw in _open_throws(nodes):
            _join(throw, catches)
    catches = [node for nodes in pages for node in nodes if is_link_target(node)]
    for throw in (throw for nodes in pages for throw in _open_throws(nodes)):
        if _name(throw):
            # The link that no flow leads to yet is the likelier one, and so is one in the same file.
            _join(
                throw, sorted(catches, key=lambda n: (n.source.file != throw.source.file, bool(n.incoming)))
            )


def _open_throws(nodes: list[Node]) -> list[Node]:
    return [
        node for node in nodes if "link" in node.definitions and not (is_link_target(node) or node.outgoing)
    ]


def _name(node: Node) -> str:
    return fold(attribute(node.definitions["link"], "name") or node.name)


def _refers_to(one: Node, other: Node) -> bool:
    references = {text_of(each) for each in children(one.definitions["link"], "source", "target")} - {""}
    return one.source.file == other.source.file and attribute(other.definitions["link"], "id") in references


def _join(throw: Node, catches: list[Node]) -> None:
    matches = [
        *(catch for catch in catches if _refers_to(throw, catch) or _refers_to(catch, throw)),
        *(catch for catch in catches if _name(catch) == _name(throw)),
        *(catch for catch in catches if catch.name and fold(catch.name) == fold(throw.name)),
    ]
    if matches:
        connect(Flow(f"{throw.id}~link", "", throw, matches[0], throw.source))


def lone_link(node: Node) -> Assumption | None:
    if "link" not in node.definitions or (node.incoming if is_link_target(node) else node.outgoing):
        return None
    if is_link_target(node):
        text = "No link leads to a link event, so it is an entry from another page, where a case can start"
    else:
        text = "A link leads nowhere in these models, so it is an exit to another page, and ends its branch"
    return Assumption(text, node.name or attribute(node.definitions["link"], "name") or node.id, node.source)
