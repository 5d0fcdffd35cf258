"""The kind and the weight of an arc, in each tool's own spelling."""

from collections import Counter
from dataclasses import dataclass, field

from bpmsched.importers.pnml.fields import Fields
from bpmsched.importers.xml import Element, child, children, local_name

ARCS = ("arc", "inputArc", "outputArc", "inhibitorArc", "transportArc")

_PLAIN = ("arc", "inputarc", "outputarc", "normal", "regular", "timed", "transport", "transportarc")
_READING = ("read", "test", "biflow")


@dataclass
class Arcs:
    """Those of one transition."""

    inputs: Counter[str] = field(default_factory=Counter)
    outputs: Counter[str] = field(default_factory=Counter)
    inhibitors: dict[str, int] = field(default_factory=dict)
    resets: list[str] = field(default_factory=list)
    incoming: list[tuple[str, Element]] = field(default_factory=list)
    """Each arc that takes tokens, with its place."""
    outgoing: list[tuple[str, Element]] = field(default_factory=list)

    def add(self, fields: Fields, arc: Element, place: str, inward: bool) -> None:
        kind, weight = _kind(fields, arc), _weight(fields, arc)
        if "inhibit" in kind:
            self.inhibitors[place] = weight or 1
        elif "reset" in kind or (kind == "flush" and inward):
            self.resets.append(place)
        else:
            if kind not in _PLAIN and kind not in _READING:
                fields.assume(f'The arc type "{kind}" is unknown, so it counts as a normal arc', arc)
            (self.incoming if inward else self.outgoing).append((place, arc))
            if inward or kind in _READING:
                self.inputs[place] += weight
            if not inward or kind in _READING:
                self.outputs[place] += weight


def _snakes_wrapper(arc: Element) -> Element | None:
    """SNAKES wraps the tokens of an inscription in the kind of the arc."""
    return next(children(child(arc, "inscription"), "inhibitor", "test", "flush"), None)


def _kind(fields: Fields, arc: Element) -> str:
    if (wrapper := _snakes_wrapper(arc)) is not None:
        return local_name(wrapper)
    return (fields.label(arc, "arctype") or fields.label(arc, "type") or local_name(arc)).lower()


def _weight(fields: Fields, arc: Element) -> int:
    inscription = fields.label(arc, "inscription")
    if black := [each for each in arc.iter("{*}object") if each.get("type") == "BlackToken"]:
        fields.ignore(*black)
        return len(black)
    # TAPAAL's inscription is an age, or a number in older files.
    is_age = inscription.startswith(("[", "("))
    text = fields.attribute(arc, "weight") or ("" if is_age else inscription) or "1"
    if 0 < (fields.number(text) or 0) < 1:
        fields.assume("An arc's weight is a fraction, so it counts as 1", arc)
        return 1
    return fields.tokens(arc, text)
