"""The guards of a Petri net with data, as ProM and pm4py write them."""

from collections.abc import Mapping

from bpmsched.importers.expressions import parse_expression
from bpmsched.importers.pnml.fields import Fields
from bpmsched.importers.xml import Element, attribute
from bpmsched.model.expressions import Guard, GuardedChoice
from bpmsched.model.net import Net


def guarded_choices(fields: Fields, net: Net, elements: Mapping[str, Element]) -> tuple[GuardedChoice, ...]:
    """`elements` are those of the transitions."""
    for element in elements.values():
        if attribute(element, "guard") == "true":
            fields.ignore_attributes(element, "guard")
    guards: dict[str, list[Guard]] = {}
    for transition, place in net.choice_places.items():
        text = fields.attribute(elements.get(transition), "guard")
        condition = None if text in ("", "true") else parse_expression(text)
        guards.setdefault(place, []).append(Guard(transition, condition))
    return tuple(
        GuardedChoice(place.id, place.name or place.id, tuple(guards[place.id]), "any", source=place.source)
        for place in net.places
        if any(guard.condition for guard in guards.get(place.id, ()))
    )
