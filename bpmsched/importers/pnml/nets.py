"""The structure of a net: pages, reference nodes, arcs and markings."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from bpmsched.importers.draft import ActivityDraft, ModelDraft, ProcessDraft, TimerDraft
from bpmsched.importers.pnml import rivals, tapaal, woped, yasper
from bpmsched.importers.pnml.arcs import ARCS, Arcs
from bpmsched.importers.pnml.fields import COLOURED, Fields
from bpmsched.importers.pnml.guards import guarded_choices
from bpmsched.importers.pnml.pipe import Pipe
from bpmsched.importers.pnml.prom import Prom
from bpmsched.importers.pnml.timing import Timing, read_own, read_tina, sounds_silent
from bpmsched.importers.xml import Element, attribute, child, children, local_name, source_of
from bpmsched.model.expressions import uses_of_variables
from bpmsched.model.messages import InputError
from bpmsched.model.net import Marking, Net, Place, Transition

_SILENT = "A label marks a transition as silent, so it is no work unless it gets a duration or a need"


def read_pnml(root: Element, file: str) -> ModelDraft:
    nets = (
        [root]
        if local_name(root) != "pnml"
        else [*children(root, "net"), *children(child(root, "module"), "net")]
    )
    model = ModelDraft([])
    fields = Fields(root, file, model.assumptions)
    for net in nets:
        fields.ignore_attributes(net, "type")
        if fields.attribute(net, "active") == "false":
            fields.assume("A component is switched off, so it is not planned", net)
            fields.ignore(net)
    nets = [net for net in nets if net.get("active") != "false"]
    if not nets:
        raise InputError(source_of(root, file).says("the file holds no <net>. Export the net again."))
    # TAPAAL's nets are components of one model.
    shared = {attribute(each, "name") for each in children(root, "shared-place", "shared-transition")}
    for number, group in enumerate([nets] if shared else [[net] for net in nets], 1):
        model.processes.append(_NetReader(group, shared, fields, model).process(number))
    tapaal.ignore_defaults(fields)
    fields.name_the_rest(_dialect(root))
    return model


def _dialect(root: Element) -> str:
    if any(place.get("invariant") for place in root.iter("{*}place")):
        return "TAPAAL"
    return "PNML" if next(root.iter("{*}timed"), None) is None else "PIPE"


class _NetReader:
    def __init__(self, nets: list[Element], shared: set[str], fields: Fields, model: ModelDraft) -> None:
        self._net, self._shared, self._fields, self._model = nets[0], shared, fields, model
        self._places: dict[str, Element] = {}
        self._transitions: dict[str, Element] = {}
        self._references: dict[str, str] = {}
        self._arcs: list[tuple[Element, str]] = []
        self._bodies: set[str] = set()
        self._activities: dict[str, ActivityDraft] = {}
        self._timers: dict[str, TimerDraft] = {}
        for net in nets:
            self._collect(net, f"{attribute(net, 'id')}." if len(nets) > 1 else "", nested=False)

    def _collect(self, container: Element, prefix: str, nested: bool) -> None:
        for element in sorted(children(container), key=lambda each: local_name(each) == "page"):
            kind, key = local_name(element), self._key(attribute(element, "id"), prefix)
            if kind == "page" and (body := child(element, "net")) is not None:
                # WoPeD's sub-process is a page with its transition's id. It repeats the places around it.
                if child(body, "transition") is not None:
                    self._bodies.add(key)
                    self._collect(body, prefix, nested=True)
                    self._fields.ignore_attributes(body, "type")
                    for part in (element, body):
                        self._fields.ignore(*self._fields.tool_data(part, "WoPeD"))
                else:
                    self._fields.ignore(element)
            elif kind == "page":
                self._collect(element, prefix, nested)
            elif kind in ("place", "transition"):
                first = (self._places if kind == "place" else self._transitions).setdefault(key, element)
                if first is not element and key not in self._shared and not (nested and kind == "place"):
                    raise self._fields.error(element, f'the {kind} id "{key}" is used twice. Rename one.')
                if first is not element:
                    self._fields.ignore(element)
            elif kind in ("referencePlace", "referenceTransition"):
                self._references[key] = self._fields.attribute(element, "ref")
            elif kind in ARCS:
                self._arcs.append((element, prefix))

    def _key(self, name: str, prefix: str) -> str:
        return name if name in self._shared else prefix + name

    def process(self, number: int) -> ProcessDraft:
        fields, settings = self._fields, self._model.settings
        coloured = next(self._net.iter("{*}hlinitialMarking", "{*}hlinscription"), None)
        if coloured is not None and not tapaal.is_uncoloured(fields):
            raise fields.error(coloured, COLOURED)
        arcs, initial = self._read_arcs(), self._marking("initialMarking")
        timings = self._timings()
        timed_arcs = tapaal.Tapaal(fields, self._places, self._transitions, arcs)
        timed_arcs.read(timings, initial)
        transitions = [
            transition
            for key, timing in timings.items()
            if key not in self._bodies
            for transition in self._transition(key, timing, arcs[key])
        ]
        for key in self._bodies & timings.keys():
            element = self._transitions[key]
            woped.operator_of(fields, element)
            if woped.role_of(fields, element) or timings[key].duration:
                fields.assume(
                    "A sub-process is planned as its content, without its own time or role", element
                )
        net = Net(
            tuple(self._place(key) for key in self._places),
            tuple(transition for transition in transitions if transition.id not in timed_arcs.dead),
            initial,
            self._finals(),
            capacities=self._capacities(initial),
        )
        net = replace(net, guarded=guarded_choices(fields, net, self._transitions))
        settings.resources += woped.people(fields, self._net)
        settings.probabilities |= woped.probabilities(fields, net, arcs)
        settings.probabilities |= rivals.probabilities(fields, net, timings, self._transitions)
        return ProcessDraft(
            attribute(self._net, "id") or f"net{number}",
            fields.label(self._net, "name"),
            net,
            list(self._activities.values()),
            source_of(self._net, fields.file),
            self._timers,
            variables=uses_of_variables(net.guarded),
        )

    def _timings(self) -> dict[str, Timing]:
        """A file may hold the data of several tools."""
        fields = self._fields
        prom, pipe = Prom(fields, self._net), Pipe(fields, self._net)
        timings = {}
        for key, element in self._transitions.items():
            timing = timings[key] = Timing()
            prom.read(element, timing)
            pipe.read(element, timing)
            yasper.read(fields, element, timing, self._model.settings)
            read_tina(fields, element, timing)
            woped.read(fields, element, timing)
        return timings

    def _place(self, key: str) -> Place:
        fields, element = self._fields, self._places[key]
        woped.operator_of(fields, element)
        yasper.read_place(fields, element)
        return Place(key, fields.label(element, "name"), source_of(element, fields.file))

    def _capacities(self, initial: Marking) -> Marking:
        """Capacity 0 means none."""
        capacities = self._marking("capacity")
        for key, capacity in capacities.items():
            if initial.get(key, 0) > capacity:
                text = f"the place starts with more tokens than its capacity of {capacity}. Raise that."
                raise self._fields.error(self._places[key], text)
        return dict(capacities)

    def _node(self, arc: Element, end: str, prefix: str = "") -> str:
        key = self._key(self._fields.attribute(arc, end), prefix)
        for _ in self._references:
            if key not in self._references:
                break
            key = self._references[key]
        if key not in self._places and key not in self._transitions:
            raise self._fields.error(
                arc, f'the {end} "{key}" is no place or transition of this net. Reconnect or remove it.'
            )
        return key

    def _read_arcs(self) -> dict[str, Arcs]:
        fields = self._fields
        arcs: dict[str, Arcs] = defaultdict(Arcs)
        for arc, prefix in self._arcs:
            source, target = self._node(arc, "source", prefix), self._node(arc, "target", prefix)
            if arc.get("transition") and source in self._places and target in self._places:
                through = arcs[self._node(arc, "transition", prefix)]
                through.add(fields, arc, source, inward=True)
                through.add(fields, arc, target, inward=False)
            elif source in self._places and target in self._transitions:
                arcs[target].add(fields, arc, source, inward=True)
            elif source in self._transitions and target in self._places:
                arcs[source].add(fields, arc, target, inward=False)
            else:
                raise fields.error(arc, "an arc must join a place and a transition. Reconnect it.")
        return arcs

    def _marking(self, name: str) -> Marking:
        return +Counter({key: self._tokens(place, name) for key, place in self._places.items()})

    def _tokens(self, place: Element, name: str) -> int:
        fields = self._fields
        if (multiset := child(place, name, "multiset")) is None:
            return fields.tokens(place, fields.label(place, name) or "0")
        # SNAKES lists each kind of token with its number.
        if any(each.get("type") != "BlackToken" for each in multiset.iter("{*}object")):
            raise fields.error(place, COLOURED)
        fields.ignore(multiset)
        return sum(
            fields.tokens(item, fields.label(item, "multiplicity") or "1") for item in children(multiset)
        )

    def _finals(self) -> tuple[Marking, ...]:
        fields = self._fields
        blocks = [*self._net.iter("{*}finalmarkings"), *children(self._net.getparent(), "finalmarkings")]
        fields.ignore(*blocks)
        markings = [
            {
                self._node(place, "idref"): count
                for place in children(marking, "place")
                if (count := fields.tokens(place, fields.text_of(place, "text") or "0"))
            }
            for block in blocks
            for marking in children(block, "marking")
        ]
        on_places = self._marking("finalMarking")
        return tuple(filter(None, markings)) or tuple(filter(None, [on_places]))

    def _transition(self, key: str, timing: Timing, arcs: Arcs) -> Iterator[Transition]:
        fields, element = self._fields, self._transitions[key]
        name, role = fields.label(element, "name"), woped.role_of(fields, element)
        source = source_of(element, fields.file)
        read_own(fields, element, timing)
        activity = woped.operator_of(fields, element) or key
        inside_operator = activity != key and any(
            woped.operator_of(fields, self._places[place]) == activity for place in arcs.inputs
        )
        takes_time = bool(timing.duration and timing.duration.amount)
        is_work = not timing.silent and not inside_operator
        if is_work and activity not in self._activities:
            draft = ActivityDraft(activity, name, timing.duration, (role,) if role else (), not name, source)
            draft = replace(draft, may_take_longer=timing.may_take_longer)
            if sounds_silent(name) and not takes_time and not role:
                fields.assume(_SILENT, element)
                draft = replace(draft, duration=None, silent_unless_used=True)
            self._activities[activity] = draft
        if timing.silent and takes_time:
            self._timers[key] = TimerDraft(name or key, timing.duration, source)
        transition = Transition(
            key,
            +arcs.inputs,
            +arcs.outputs,
            activity if is_work else None,
            label=f'transition "{name or key}"',
            source=source,
            timer=key if key in self._timers else None,
            inhibitors=arcs.inhibitors,
            resets=tuple(arcs.resets),
            single_server=timing.single_server,
        )
        kind = fields.label(element, "type")
        if kind != "XOR":
            if kind not in ("", "AND"):
                fields.assume(
                    f'The transition type "{kind}" is unknown, so it counts as a normal one', element
                )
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
