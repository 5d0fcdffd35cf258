"""How to search, as opposed to what to plan."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from bpmsched.model.cases import Firing, TakenRest
from bpmsched.model.plan import Progress

Time = Literal["grid", "difference"]


@dataclass(frozen=True)
class Search:
    seconds: float = 10.0
    threads: int = 1
    seed: int = 0
    progress: Callable[[Progress], None] | None = None
    reserve: float = 0.0
    """The seconds to leave over, once there is a plan."""
    time: Time | None = None
    """Forces a representation of time. By default `Frame.best_time` chooses."""
    shortcuts: bool = True
    """Without them there are no first plans and no computed bounds: the encoding does it all."""
    any_plan: bool = False
    """The first plan is enough."""
    threshold: float | None = None
    """It is enough to know whether the first objective can be this low."""
    owes_a_plan: bool = False
    """On all but large problems, the first priority rules are tried even when time is up."""
    valid_plan: Sequence[Sequence[Firing]] | None = None
    """The run of each case in a plan that the result must be no worse than."""
    valid_rests: Sequence[TakenRest] = ()
    """The rests of that plan."""
