"""What was assumed in reading a problem, as it bears on a simulation."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from bpmsched.assembly.problem import UNUSED_DUES
from bpmsched.importers.simulation import MEAN
from bpmsched.model.messages import Assumption


def as_simulated(assumptions: Iterable[Assumption], varies: bool) -> Iterator[Assumption]:
    """A simulation has no objectives, and it draws from the distributions whose means a plan takes."""
    for each in assumptions:
        if each.text != UNUSED_DUES and not (varies and each.text == MEAN):
            yield replace(each, text=re.sub(r"\b(is|are|is not) planned\b", r"\1 simulated", each.text))
