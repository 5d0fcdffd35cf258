"""TAPAAL's timed arcs, invariants and distributions."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction

from bpmsched.importers.draft import NO_TIME, Span
from bpmsched.importers.pnml.arcs import Arcs
from bpmsched.importers.pnml.fields import Fields
from bpmsched.importers.pnml.timing import EARLIEST, Timing, at_rate, drawn_from, parameter
from bpmsched.importers.xml import Element, attribute, child, children
from bpmsched.model import distributions
from bpmsched.model.distributions import Distribution
from bpmsched.model.net import Marking

_INTERVAL = re.compile(r"[\[(]\s*([^,\s]+)\s*,\s*([^\])\s]+)\s*[\])]\s*(?::\s*(\d+))?")
_INVARIANT = re.compile(r"(<=?)\s*(\S+)")
_PARAMETERS = (
    "value",
    "rate",
    "a",
    "b",
    "c",
    "mean",
    "stddev",
    "shape",
    "scale",
    "p",
    "logMean",
    "logStddev",
)
_INFINITE = ("inf", "infinity", "∞")
_INFINITE_WEIGHT = Fraction(10**18)
_MOST_VALUES = 1000

_JOINED = (
    "Ages count from when all tokens are there, so a transition may be planned later than its interval allows"
)
_YOUNGEST = "Tokens reach a place at several ages, so the youngest counts"
_TOO_OLD = "An invariant ends before the interval of a transition begins, so it never fires"


def is_uncoloured(fields: Fields) -> bool:
    """Newer versions write every net as a coloured one, with the one colour `dot`."""
    return attribute(child(fields.root, "feature"), "isColored") == "false"


class Tapaal:
    """The time of a transition is what its tokens still have to age before it can fire."""

    def __init__(
        self,
        fields: Fields,
        places: Mapping[str, Element],
        transitions: Mapping[str, Element],
        arcs: Mapping[str, Arcs],
    ) -> None:
        self._fields, self._places, self._transitions, self._arcs = fields, places, transitions, arcs
        feature = child(fields.root, "feature")
        fields.ignore(feature)
        self._is_stochastic = feature is None or attribute(feature, "isStochastic") == "true"
        self._takers = Counter(place for key in transitions for place in +arcs[key].inputs)
        self._invariants: dict[str, tuple[str, Fraction]] = {}
        for key, place in places.items():
            text = fields.label(place, "invariant")
            found = _INVARIANT.fullmatch(text)
            if text and not (found and found[2].lower() in _INFINITE):
                fields.assume("An invariant is not kept, so a token may wait longer in its place", place)
                if found and (bound := fields.number(found[2])) is not None:
                    self._invariants[key] = found[1], bound
        self.dead: set[str] = set()
        """The transitions that can never fire."""

    def read(self, timings: Mapping[str, Timing], initial: Marking) -> None:
        """Fills in the timings in the order of the flow, since a transport arc keeps its token's age."""
        carried = {key: self._carried(self._arcs[key]) for key in timings}
        ages = dict.fromkeys(self._places, Fraction(0))
        arriving: dict[str, set[Fraction]] = defaultdict(set, {place: {Fraction(0)} for place in initial})
        awaited: Counter[str] = Counter()
        for key in timings:
            for place in self._arcs[key].outputs:
                if place in carried[key]:
                    awaited[place] += 1
                else:
                    arriving[place].add(Fraction(0))
        pending = list(timings)
        while pending:
            ready = [
                key
                for key in pending
                if all(not awaited[place] or 0 in arriving[place] for place in self._arcs[key].inputs)
            ]
            # In a cycle of transport arcs, one transition has to go first.
            for key in ready or pending[:1]:
                self._read(key, timings[key], ages, bool(carried[key]))
                waited = (timings[key].duration or NO_TIME).amount
                for place, origin in carried[key].items():
                    arriving[place].add(ages[origin] + waited)
                    ages[place] = min(arriving[place])
                    awaited[place] -= 1
            done = set(ready or pending[:1])
            pending = [key for key in pending if key not in done]
        for key in timings:
            for place, arc in self._arcs[key].incoming:
                if len(arriving[place]) > 1 and self._interval(arc)[0]:
                    self._fields.assume(_YOUNGEST, self._places[place])

    def _carried(self, arcs: Arcs) -> dict[str, str]:
        """For each place that a transport arc leads to, the place that its token comes from."""
        origins = {self._transport(arc): place for place, arc in arcs.incoming}
        pairs = ((place, self._transport(arc)) for place, arc in arcs.outgoing)
        return {place: origins[pair] for place, pair in pairs if pair is not None and pair in origins}

    def _transport(self, arc: Element) -> object:
        """What the two halves of a transport arc have in common. None for any other arc."""
        if arc.get("transition"):
            return arc
        if self._fields.label(arc, "type") != "transport":
            return None
        number = self._fields.attribute(arc, "transportID")
        group = self._fields.label(arc, "inscription").partition(":")[2].strip()
        return arc.getparent(), group or number

    def _interval(self, arc: Element) -> tuple[Fraction, Fraction | None]:
        """The least and the greatest age of the tokens that the arc takes."""
        fields = self._fields
        text = fields.label(arc, "inscription")
        if not (found := _INTERVAL.fullmatch(text)):
            if text.startswith(("[", "(")):
                fields.assume("A firing interval cannot be read, so it is ignored", arc)
            return Fraction(0), None
        least = fields.amount(arc, "firing interval", found[1]) or Fraction(0)
        if found[2].lower() in _INFINITE:
            return least, None
        return least, fields.amount(arc, "firing interval", found[2])

    def _read(self, key: str, timing: Timing, ages: Mapping[str, Fraction], carries: bool) -> None:
        fields, transition = self._fields, self._transitions[key]
        intervals = [(place, *self._interval(arc)) for place, arc in self._arcs[key].incoming]
        if any(self._takers[place] > 1 and self._is_too_old(place, least) for place, least, _ in intervals):
            fields.assume(_TOO_OLD, transition)
            fields.ignore(transition)
            self.dead.add(key)
            return
        wait = max([Fraction(0), *(least - ages[place] for place, least, _ in intervals)])
        bounded = [(least, most) for _, least, most in intervals if least or most is not None]
        if any(least != most for least, most in bounded):
            fields.assume(EARLIEST, transition)
        if len(intervals) > 1 and bounded:
            fields.assume(_JOINED, transition)
        is_urgent = fields.attribute(transition, "urgent") == "true"
        cannot_wait = any(self._is_too_old(place, ages[place] + 1) for place, _, _ in intervals)
        # Without any of these, the net allows the one unit that is assumed for unknown work.
        if bounded or is_urgent or carries or cannot_wait:
            timing.duration, timing.may_take_longer = Span(wait), True
        if transition.get("urgent") or transition.get("distribution"):
            self._read_attributes(transition, timing, wait, is_urgent)
        if is_urgent and not timing.races and any(self._takers[place] > 1 for place, _, _ in intervals):
            fields.assume(
                "An urgent transition takes no time, but its rivals may still be chosen", transition
            )

    def _is_too_old(self, place: str, age: Fraction) -> bool:
        if place not in self._invariants:
            return False
        sign, bound = self._invariants[place]
        return age > bound or (age == bound and sign == "<")

    def _read_attributes(self, transition: Element, timing: Timing, wait: Fraction, is_urgent: bool) -> None:
        fields = self._fields
        kind, weight = fields.attribute(transition, "distribution"), fields.attribute(transition, "weight")
        # Every transition is written with a distribution, which only counts in a stochastic net.
        fields.ignore_attributes(transition, *_PARAMETERS, "firingMode")
        if not (kind and self._is_stochastic):
            return
        timing.races = True
        is_infinite = weight.lower() in _INFINITE
        timing.weight = _INFINITE_WEIGHT if is_infinite else fields.amount(transition, "weight", weight)
        if not is_urgent:
            drawn = drawn_from(fields, transition, lambda: self._distribution(kind, transition).shifted(wait))
            timing.duration, timing.may_take_longer = drawn or timing.duration, False

    def _distribution(self, kind: str, transition: Element) -> Distribution:
        def given(name: str) -> float:
            return parameter(self._fields, attribute(transition, name))

        match kind:
            case "constant":
                return distributions.constant(given("value"))
            case "uniform":
                return distributions.uniform(given("a"), given("b"))
            case "discrete uniform":
                return _whole_numbers(int(given("a")), int(given("b")))
            case "exponential":
                return at_rate(given("rate"))
            case "normal":
                return distributions.normal(given("mean"), given("stddev"))
            case "gamma" | "erlang":
                return distributions.gamma(given("shape"), given("scale"))
            case "geometric":
                return distributions.geometric(given("p"))
            case "triangular":
                return distributions.triangular(given("a"), given("c"), given("b"))
            case "log normal":
                return distributions.lognormal_of_logarithm(given("logMean"), given("logStddev"))
        raise ValueError(f'the kind "{kind}" is not known')


def _whole_numbers(low: int, high: int) -> Distribution:
    if not 0 <= high - low < _MOST_VALUES:
        return distributions.uniform(low, high)
    return distributions.discrete((1, value) for value in range(low, high + 1))


def ignore_defaults(fields: Fields) -> None:
    """Marks what TAPAAL writes into every file, unless it says something."""
    # Each component repeats what is declared for a shared node.
    fields.ignore(*children(fields.root, "shared-place", "shared-transition"))
    for transition in fields.root.iter("{*}transition"):
        for name, default in ("infiniteServer", "false"), ("priority", "0"), ("player", "0"):
            if transition.get(name) == default:
                fields.ignore_attributes(transition, name)
    if is_uncoloured(fields):
        fields.ignore(*fields.root.iter("{*}declaration", "{*}hlinitialMarking", "{*}hlinscription"))
        fields.ignore(*(child(place, "type") for place in fields.root.iter("{*}place")))
