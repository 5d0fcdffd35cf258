"""How long a transition takes, and what it has over its rivals. Each tool's module fills in its part."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from bpmsched.importers.draft import Span
from bpmsched.importers.pnml.fields import Fields
from bpmsched.importers.simulation import MEAN
from bpmsched.importers.times import parse_span
from bpmsched.importers.xml import Element, child, children
from bpmsched.model import distributions
from bpmsched.model.distributions import Distribution

EARLIEST = "A firing interval counts as its lower end"

# What miners call the transitions that they add. "Invisible mending" and "Tau test" are work.
_SILENT_LABEL = re.compile(
    r"INVISIBLE\b.*|(skip|init_loop)_\d+"
    r"|([Tt]au|TAU|τ|\$?[Ii]nvisible\$?)([ _]?(?i:from tree|split|join|start|end))?[ _-]?\d*"
)


@dataclass
class Timing:
    duration: Span | None = None
    silent: bool = False
    weight: Fraction | None = None
    priority: Fraction = Fraction(0)
    races: bool = False
    """Of such rivals, the one whose time is over first fires."""
    single_server: bool = False
    may_take_longer: bool = False


def sounds_silent(label: str) -> bool:
    return bool(_SILENT_LABEL.fullmatch(label))


def drawn_from(
    fields: Fields, transition: Element, make: Callable[[], Distribution], unit: Span | None = None
) -> Span | None:
    """The duration for the distribution that `make` gives. Its `ValueError` becomes a warning."""
    try:
        distribution = make()
        if distribution.mean < 0:
            raise ValueError("its mean is negative")
    except ValueError as error:
        fields.assume(f"A distribution is not used, since {error}", transition)
        return None
    if distribution.varies:
        fields.assume(MEAN, transition)
    return Span.of(distribution, unit)


def parameter(fields: Fields, text: str) -> float:
    """A float, so that the distribution drops the rounding error in its last digits."""
    if (number := fields.number(text.strip())) is None:
        raise ValueError("a parameter is missing or no number")
    return float(number)


def at_rate(rate: float) -> Distribution:
    if rate <= 0:
        raise ValueError("its rate is not positive")
    return distributions.exponential(1 / rate)


def read_own(fields: Fields, transition: Element, timing: Timing) -> None:
    if (own := fields.tool_field(transition, "bpmsched", "duration")) is not None:
        text = fields.text_of(own)
        if (span := parse_span(text)) is None:
            raise fields.error(own, f'"{text}" is no duration. Write 2, 30 min or PT2H.')
        timing.duration = span


def read_tina(fields: Fields, transition: Element, timing: Timing) -> None:
    interval = child(transition, "delay", "interval")
    ends = [fields.text_of(end) for end in children(interval, "cn", "ci")]
    fields.ignore_attributes(interval, "closure")
    if ends and (earliest := fields.amount(transition, "firing interval", ends[0])) is not None:
        timing.duration = Span(earliest)
        if ends != [ends[0], ends[0]]:
            fields.assume(EARLIEST, transition)
