"""WoPeD's operators, roles and people."""

from bpmsched.importers.draft import ResourceDraft
from bpmsched.importers.pnml.labels import tool_data
from bpmsched.importers.xml import Element, attribute, child, children, source_of


def detail(element: Element, name: str) -> Element | None:
    return child(next(tool_data(element, "WoPeD"), None), name)


def operator_of(element: Element) -> str:
    """An operator is stored as several transitions, and perhaps a place, that share this id."""
    return attribute(detail(element, "operator"), "id")


def role_of(transition: Element) -> str:
    resource = detail(transition, "transitionResource")
    return _qualification(attribute(resource, "roleName"), attribute(resource, "organizationalUnitName"))


def _qualification(role: str, unit: str) -> str:
    """A person must have the role and belong to the unit, so the pair is one role of ours."""
    return f"{role} in {unit}" if role and unit else role or unit


def people(net: Element, file: str) -> list[ResourceDraft]:
    resources = detail(net, "resources")
    parents = {
        attribute(each, "Name"): [attribute(parent, "Name") for parent in children(each)]
        for each in children(resources, "role", "organizationUnit")
    }
    asked = [
        (attribute(each, "roleName"), attribute(each, "organizationalUnitName"))
        for each in net.iter("{*}transitionResource")
    ]
    found = {}
    for person in children(resources, "resource"):
        name = attribute(person, "Name")
        classes = [
            attribute(each, "resourceClass")
            for each in children(resources, "resourceMapping")
            if attribute(each, "resourceID") == name
        ]
        for known in classes:
            classes += [parent for parent in parents.get(known, ()) if parent not in classes]
        roles = [
            _qualification(*pair)
            for pair in dict.fromkeys(asked)
            if any(pair) and set(pair) <= {"", *classes}
        ]
        found[name] = ResourceDraft(name, name, roles=roles, source=source_of(person, file))
    return list(found.values())
