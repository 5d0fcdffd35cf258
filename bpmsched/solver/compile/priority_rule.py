"""How the core is to build a plan from nothing."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class PriorityRule:
    due_share: float = 0.5
    """Cases go by a time between their release and their due date."""
    shortness: float = 0.0
    """How far a case with much work for its weight falls back, in spans of all those times."""
    case_by_case: bool = True
    """Or else the tasks of all cases are mixed."""
    leaning: str = "makespan"
    """The objective by which pools are priced, or for which cases are put off.

    With `changes`, the rule repairs the earlier plan.
    """
    keeps_teams: bool = False
    """In a repair, a task that loses its place waits for its team."""
    thrift: float = 1.5
    """This and the next three are those of the core's `Policy`."""
    grouping: float = 1.0
    cheapest_only: bool = False
    skip_share: float = 0.0
    closed: tuple[int, ...] = ()
    """The pools to do without, where that is possible."""
    other_runs: int = 2
    """How many a case with open choices tries beside its first."""
    options: Literal["lightest", "balanced", "kept"] = "lightest"
    """Each step takes the option that fits best, or one by which the pools share the work, or its last."""
    saves_stock: bool = False
    """The run that uses up least is kept, not the one that suits the objective."""
