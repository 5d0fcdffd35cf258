"""The structure of a net: pages, reference nodes, arcs and markings."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from bpmsched.importers.draft import ActivityDraft, ModelDraft, ProcessDraft, Span
from bpmsched.importers.pnml.labels import label, tool_data
from bpmsched.importers.times import parse_number, parse_span
from bpmsched.importers.xml import Element, attribute, child, children, local_name, source_of, text_of
from bpmsched.model.messages import InputError
from bpmsched.model.net import Marking, Net, Place, Transition


def read_pnml(root: Element, file: str) -> ModelDraft:
    nets = (
        [root]
        if local_name(root) != "pnml"
        else [*children(root, "net"), *children(child(root, "module"), "net")]
    )
    if not nets:
        raise InputError(source_of(root, file).says("the file holds no <net>. Export the net again."))
    model = ModelDraft([])
    model.processes = [_NetReader(net, file, model).process(number) for number, net in enumerate(nets, 1)]
    return model


def _nodes(container: Element) -> Iterator[Element]:
    for element in children(container):
        yield from _nodes(element) if local_name(element) == "page" else [element]


class _NetReader:
    def __init__(self, net: Element, file: str, model: ModelDraft) -> None:
        self._net, self._file, self._model = net, file, model
        self._elements: dict[str, list[Element]] = defaultdict(list)
        for element in _nodes(net):
            self._elements[local_name(element)].append(element)
        self._places = self._by_id("place")
        self._transitions = self._by_id("transition")
        self._references = self._by_id("referencePlace") | self._by_id("referenceTransition")

    def _error(self, element: Element, text: str) -> InputError:
        return InputError(source_of(element, self._file).says(text))

    def _by_id(self, kind: str) -> dict[str, Element]:
        found: dict[str, Element] = {}
        for element in self._elements[kind]:
            if found.setdefault(attribute(element, "id"), element) is not element:
                raise self._error(
                    element, f'the {kind} id "{attribute(element, "id")}" is used twice. Rename one.'
                )
        return found

    def process(self, number: int) -> ProcessDraft:
        if (coloured := next(self._net.iter("{*}hlinitialMarking", "{*}hlinscription"), None)) is not None:
            raise self._error(
                coloured, "this is a coloured net. Unfold it into a place/transition net in your tool."
            )
        inputs, outputs = self._arcs()
        activities = {key: self._activity(key, element) for key, element in self._transitions.items()}
        transitions = tuple(
            Transition(
                key,
                inputs[key],
                outputs[key],
                key if activities[key] else None,
                label=f'transition "{label(element, "name") or key}"',
                source=source_of(element, self._file),
            )
            for key, element in self._transitions.items()
        )
        places = tuple(
            Place(key, label(place, "name"), source_of(place, self._file))
            for key, place in self._places.items()
        )
        net = Net(places, transitions, self._marking("initialMarking"), self._finals())
        key = attribute(self._net, "id") or f"net{number}"
        source = source_of(self._net, self._file)
        return ProcessDraft(
            key, label(self._net, "name"), net, list(filter(None, activities.values())), source
        )

    def _node(self, arc: Element, end: str) -> str:
        key = attribute(arc, end)
        for _ in self._references:
            if key not in self._references:
                break
            key = attribute(self._references[key], "ref")
        if key not in self._places and key not in self._transitions:
            raise self._error(
                arc, f'the {end} "{key}" is no place or transition of this net. Reconnect or remove it.'
            )
        return key

    def _count(self, element: Element, text: str) -> int:
        number = parse_number(text)
        if number is None or number < 0 or number.denominator != 1:
            raise self._error(element, f'"{text}" is no number of tokens. Write a whole number.')
        return int(number)

    def _arcs(self) -> tuple[dict[str, Counter[str]], dict[str, Counter[str]]]:
        inputs: dict[str, Counter[str]] = defaultdict(Counter)
        outputs: dict[str, Counter[str]] = defaultdict(Counter)
        for arc in self._elements["arc"]:
            source, target = self._node(arc, "source"), self._node(arc, "target")
            kind = (label(arc, "arctype") or label(arc, "type") or "normal").lower()
            if kind != "normal":
                raise self._error(arc, f"{kind} arcs are not supported. Model it with plain arcs.")
            weight = self._count(arc, label(arc, "inscription") or "1")
            if source in self._places and target in self._transitions:
                inputs[target] += {source: weight}
            elif source in self._transitions and target in self._places:
                outputs[source] += {target: weight}
            else:
                raise self._error(arc, "an arc must join a place and a transition. Reconnect it.")
        return inputs, outputs

    def _marking(self, name: str) -> Marking:
        return +Counter(
            {key: self._count(place, label(place, name) or "0") for key, place in self._places.items()}
        )

    def _finals(self) -> tuple[Marking, ...]:
        blocks = [*self._elements["finalmarkings"], *children(self._net.getparent(), "finalmarkings")]
        markings = [
            +Counter(
                {
                    self._node(place, "idref"): self._count(place, text_of(place, "text") or "0")
                    for place in children(marking, "place")
                }
            )
            for block in blocks
            for marking in children(block, "marking")
        ]
        return tuple(filter(None, markings)) or tuple(filter(None, [self._marking("finalMarking")]))

    def _activity(self, key: str, element: Element) -> ActivityDraft | None:
        if any(attribute(data, "activity") == "$invisible$" for data in tool_data(element, "ProM")):
            return None
        name = label(element, "name")
        return ActivityDraft(
            key, name, self._own_duration(element), None, not name, source_of(element, self._file)
        )

    def _own_duration(self, transition: Element) -> Span | None:
        for duration in (
            each for data in tool_data(transition, "bpmsched") for each in children(data, "duration")
        ):
            if (span := parse_span(text_of(duration))) is None:
                raise self._error(duration, f'"{text_of(duration)}" is no duration. Write 2, 30 min or PT2H.')
            return span
        return None
