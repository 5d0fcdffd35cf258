"""How to search, as opposed to what to plan."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from bpmsched.model.plan import Progress

Time = Literal["grid", "difference"]


@dataclass(frozen=True)
class Search:
    seconds: float = 10.0
    threads: int = 1
    seed: int = 0
    progress: Callable[[Progress], None] | None = None
    time: Time | None = None
    """Forces a representation of time. By default the smaller one is estimated."""
    shortcuts: bool = True
    """Without them there are no first plans and no computed bounds: the encoding does it all."""
