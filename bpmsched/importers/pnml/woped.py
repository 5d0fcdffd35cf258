"""WoPeD's operators, times, probabilities, roles and people."""

from collections.abc import Mapping
from fractions import Fraction

from bpmsched.importers.draft import ResourceDraft, Span
from bpmsched.importers.pnml.arcs import Arcs
from bpmsched.importers.pnml.fields import Fields
from bpmsched.importers.pnml.rivals import choices_of
from bpmsched.importers.pnml.timing import Timing
from bpmsched.importers.xml import Element, attribute, children, source_of
from bpmsched.model.net import Net

_UNITS = {
    "0": (1, "second"),
    "1": (1, "minute"),
    "2": (1, "hour"),
    "3": (1, "day"),
    "4": (1, "week"),
    "5": (30, "day"),
    "6": (360, "day"),
}
_OR_SPLIT, _MESSAGE_TRIGGER, _TIME_TRIGGER = "103", "201", "202"


def operator_of(fields: Fields, element: Element) -> str:
    """An operator is stored as several transitions, and perhaps a place, that share this id."""
    operator = fields.tool_field(element, "WoPeD", "operator")
    if fields.attribute(operator, "type") == _OR_SPLIT:
        fields.assume("An OR split is planned as the plain transitions that the file holds for it", element)
    return attribute(operator, "id")


def read(fields: Fields, transition: Element, timing: Timing) -> None:
    def text(name: str) -> str:
        return fields.text_of(fields.tool_field(transition, "WoPeD", name))

    # Its page says that it is a sub-process.
    text("subprocess")
    amount, unit = fields.amount(transition, "time", text("time")), text("timeUnit") or "1"
    # WoPeD writes 0 where no time was entered.
    if amount and unit in _UNITS:
        factor, name = _UNITS[unit]
        timing.duration = Span(amount * factor, name)
    elif amount:
        fields.assume("The unit of a time is unknown, so the time is ignored", transition)
    trigger = fields.attribute(fields.tool_field(transition, "WoPeD", "trigger"), "type")
    if trigger == _MESSAGE_TRIGGER or (trigger == _TIME_TRIGGER and not amount):
        fields.assume("The wait for a message or time trigger is not planned", transition)


def probabilities(fields: Fields, net: Net, arcs: Mapping[str, Arcs]) -> dict[str, Fraction]:
    """They stand on the arcs that leave a place, or on those that leave an XOR split.

    Where nothing was entered, WoPeD writes 1, and older versions write 0. So 0 only counts beside a 1.
    """
    choices = net.choice_places
    shares: dict[str, Fraction] = {}
    zeros, ones = set(), set()
    for key, own in arcs.items():
        for _, arc in (*own.outgoing, *own.incoming):
            text = fields.text_of(fields.tool_field(arc, "WoPeD", "probability"))
            share = fields.amount(arc, "probability", text)
            if share == 0:
                zeros.add(key)
            elif share == 1:
                ones.add(key)
            elif share is not None and (key not in choices or shares.setdefault(key, share) != share):
                fields.name_unused("WoPeD", "probability", arc)
    for rivals in choices_of(net):
        if any(key in ones and key not in zeros for key in rivals):
            shares.update((key, Fraction(0)) for key in rivals if key in zeros and key not in shares)
    return shares


def role_of(fields: Fields, transition: Element) -> str:
    resource = fields.tool_field(transition, "WoPeD", "transitionResource")
    return _qualification(
        fields.attribute(resource, "roleName"), fields.attribute(resource, "organizationalUnitName")
    )


def _qualification(role: str, unit: str) -> str:
    """A person must have the role and belong to the unit, so the pair is one role of ours."""
    return f"{role} in {unit}" if role and unit else role or unit


def people(fields: Fields, net: Element) -> list[ResourceDraft]:
    resources = fields.tool_field(net, "WoPeD", "resources")
    fields.ignore(*children(resources, "role", "organizationUnit", "resourceMapping"))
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
        name = fields.attribute(person, "Name")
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
        found[name] = ResourceDraft(name, name, roles=roles, source=source_of(person, fields.file))
    return list(found.values())
