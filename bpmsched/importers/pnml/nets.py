"""The structure of a net: pages, reference nodes, arcs and markings."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product

from bpmsched.importers.draft import ActivityDraft, ModelDraft, ProcessDraft
from bpmsched.importers.pnml import woped
from bpmsched.importers.pnml.guards import guarded_choices
from bpmsched.importers.pnml.labels import label
from bpmsched.importers.pnml.timing import Timing, is_silent, weight_of
from bpmsched.importers.xml import Element, attribute, child, children, local_name, source_of, text_of
from bpmsched.model.expressions import uses_of_variables
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.net import Marking, Net, Place, Transition
from bpmsched.model.values import parse_number

_ARCS = ("arc", "inputArc", "outputArc", "inhibitorArc", "transportArc")
_COLOURED = (
    "this is a coloured net, which cannot be planned. Unfold it into a place/transition net in your tool."
)


def read_pnml(root: Element, file: str) -> ModelDraft:
    nets = (
        [root]
        if local_name(root) != "pnml"
        else [*children(root, "net"), *children(child(root, "module"), "net")]
    )
    nets = [net for net in nets if net.get("active") != "false"]
    if not nets:
        raise InputError(source_of(root, file).says("the file holds no <net>. Export the net again."))
    # TAPAAL's nets are components of one model.
    shared = {attribute(each, "name") for each in children(root, "shared-place", "shared-transition")}
    model = ModelDraft([])
    for number, group in enumerate([nets] if shared else [[net] for net in nets], 1):
        model.processes.append(_NetReader(group, shared, file, model).process(number))
    return model


@dataclass
class _Arcs:
    inputs: Counter[str] = field(default_factory=Counter)
    outputs: Counter[str] = field(default_factory=Counter)
    inhibitors: dict[str, int] = field(default_factory=dict)
    resets: list[str] = field(default_factory=list)
    incoming: list[Element] = field(default_factory=list)
    outgoing: list[Element] = field(default_factory=list)


class _NetReader:
    def __init__(self, nets: list[Element], shared: set[str], file: str, model: ModelDraft) -> None:
        self._net, self._shared, self._file, self._model = nets[0], shared, file, model
        self._timing = Timing(self._net, file, model.assumptions)
        self._places: dict[str, Element] = {}
        self._transitions: dict[str, Element] = {}
        self._references: dict[str, str] = {}
        self._arcs: list[tuple[Element, str]] = []
        self._bodies: set[str] = set()
        self._activities: dict[str, ActivityDraft] = {}
        for net in nets:
            self._collect(net, f"{attribute(net, 'id')}." if len(nets) > 1 else "", nested=False)

    def _error(self, element: Element, text: str) -> InputError:
        return InputError(source_of(element, self._file).says(text))

    def _collect(self, container: Element, prefix: str, nested: bool) -> None:
        for element in sorted(children(container), key=lambda each: local_name(each) == "page"):
            kind, key = local_name(element), self._key(attribute(element, "id"), prefix)
            if kind == "page" and (body := child(element, "net")) is not None:
                # WoPeD's sub-process is a page with its transition's id. It repeats the places around it.
                if child(body, "transition") is not None:
                    self._bodies.add(key)
                    self._collect(body, prefix, nested=True)
            elif kind == "page":
                self._collect(element, prefix, nested)
            elif kind in ("place", "transition"):
                first = (self._places if kind == "place" else self._transitions).setdefault(key, element)
                if first is not element and key not in self._shared and not (nested and kind == "place"):
                    raise self._error(element, f'the {kind} id "{key}" is used twice. Rename one.')
            elif kind in ("referencePlace", "referenceTransition"):
                self._references[key] = attribute(element, "ref")
            elif kind in _ARCS:
                self._arcs.append((element, prefix))

    def _key(self, name: str, prefix: str) -> str:
        return name if name in self._shared else prefix + name

    def process(self, number: int) -> ProcessDraft:
        if (coloured := next(self._net.iter("{*}hlinitialMarking", "{*}hlinscription"), None)) is not None:
            raise self._error(coloured, _COLOURED)
        arcs = self._read_arcs()
        transitions = tuple(
            transition
            for key, element in self._transitions.items()
            if key not in self._bodies
            for transition in self._transition(key, element, arcs[key])
        )
        self._model.settings.resources += woped.people(self._net, self._file)
        places = tuple(
            Place(key, label(place, "name"), source_of(place, self._file))
            for key, place in self._places.items()
        )
        net = Net(places, transitions, self._marking("initialMarking"), self._finals())
        net = replace(net, guarded=guarded_choices(net, self._transitions))
        key, source = attribute(self._net, "id") or f"net{number}", source_of(self._net, self._file)
        return ProcessDraft(
            key,
            label(self._net, "name"),
            net,
            list(self._activities.values()),
            source,
            variables=uses_of_variables(net.guarded),
        )

    def _node(self, arc: Element, end: str, prefix: str = "") -> str:
        key = self._key(attribute(arc, end), prefix)
        for _ in self._references:
            if key not in self._references:
                break
            key = self._references[key]
        if key not in self._places and key not in self._transitions:
            raise self._error(
                arc, f'the {end} "{key}" is no place or transition of this net. Reconnect or remove it.'
            )
        return key

    def _count(self, element: Element, text: str) -> int:
        if colours := [int(count) for count in re.findall(r"[^\W\d][^,]*,(\d{1,9})", text)]:
            if any(colours[1:]):
                raise self._error(element, _COLOURED)
            return colours[0]
        number = parse_number(text)
        if number is not None and 0 < number < 1 and local_name(element) in _ARCS:
            self._model.assumptions.append(
                Assumption("An arc's weight is a fraction, so it counts as 1", attribute(element, "id"))
            )
            return 1
        if number is None or number < 0 or number.denominator != 1:
            raise self._error(element, f'"{text}" is no number of tokens. Write a whole number.')
        return int(number)

    def _read_arcs(self) -> dict[str, _Arcs]:
        arcs: dict[str, _Arcs] = defaultdict(_Arcs)
        for arc, prefix in self._arcs:
            source, target = self._node(arc, "source", prefix), self._node(arc, "target", prefix)
            kind = (
                label(arc, "arctype")
                or label(arc, "type")
                or attribute(child(arc, "type"), "value")
                or local_name(arc)
            ).lower()
            # TAPAAL's inscription is an age, or a number in older files.
            stated = attribute(arc, "weight") or re.sub(r"^[\[(].*", "", label(arc, "inscription"))
            weight = self._count(arc, stated or "1")
            if arc.get("transition"):
                through = arcs[self._node(arc, "transition", prefix)]
                through.inputs[source] += weight
                through.outputs[target] += weight
                continue
            inward = source in self._places and target in self._transitions
            if not inward and not (source in self._transitions and target in self._places):
                raise self._error(arc, "an arc must join a place and a transition. Reconnect it.")
            place, own = (source, arcs[target]) if inward else (target, arcs[source])
            if "inhibitor" in kind:
                own.inhibitors[place] = weight
            elif "reset" in kind:
                own.resets.append(place)
            else:
                (own.incoming if inward else own.outgoing).append(arc)
                both_ways = kind in ("read", "test", "biflow")
                own.inputs[place] += weight * (inward or both_ways)
                own.outputs[place] += weight * (not inward or both_ways)
        return arcs

    def _marking(self, name: str) -> Marking:
        return +Counter(
            {key: self._count(place, label(place, name) or "0") for key, place in self._places.items()}
        )

    def _finals(self) -> tuple[Marking, ...]:
        blocks = [*self._net.iter("{*}finalmarkings"), *children(self._net.getparent(), "finalmarkings")]
        markings = [
            {
                self._node(place, "idref"): count
                for place in children(marking, "place")
                if (count := self._count(place, text_of(place, "text") or "0"))
            }
            for block in blocks
            for marking in children(block, "marking")
        ]
        return tuple(filter(None, markings)) or tuple(filter(None, [self._marking("finalMarking")]))

    def _transition(self, key: str, element: Element, arcs: _Arcs) -> Iterator[Transition]:
        name, source = label(element, "name"), source_of(element, self._file)
        activity = woped.operator_of(element) or key
        inside_operator = activity != key and any(
            woped.operator_of(self._places[place]) == activity for place in arcs.inputs
        )
        is_work = not is_silent(element) and not inside_operator
        if is_work and activity not in self._activities:
            duration = self._timing.duration(element, name or key, arcs.incoming)
            roles = tuple(filter(None, [woped.role_of(element)]))
            self._activities[activity] = ActivityDraft(activity, name, duration, roles, not name, source)
        shares = [parse_number(text_of(woped.detail(arc, "probability"))) for arc in arcs.outgoing]
        # WoPeD writes 0 or 1 on every arc for which nothing was entered.
        if (
            weight := weight_of(element) or next((share for share in shares if share and share < 1), None)
        ) is not None:
            self._model.settings.probabilities[key] = weight
        transition = Transition(
            key,
            +arcs.inputs,
            +arcs.outputs,
            activity if is_work else None,
            label=f'transition "{name or key}"',
            source=source,
        )
        transition = replace(transition, inhibitors=arcs.inhibitors, resets=tuple(arcs.resets))
        if label(element, "type") != "XOR":
            yield transition
            return
        # Yasper's XOR takes from one input and gives to one output.
        for number, (before, after) in enumerate(product(arcs.inputs or [""], arcs.outputs or [""]), 1):
            yield replace(
                transition,
                id=f"{key}.{number}",
                inputs={before: 1} if before else {},
                outputs={after: 1} if after else {},
            )
