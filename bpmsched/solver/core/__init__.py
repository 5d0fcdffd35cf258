"""The inner loops of the search. The build compiles these modules into one, or else they run as they are."""

import os
from importlib.util import find_spec
from typing import TYPE_CHECKING

IS_COMPILED = not os.environ.get("BPMSCHED_UNCOMPILED") and find_spec(f"{__name__}._compiled") is not None

if IS_COMPILED and not TYPE_CHECKING:
    from bpmsched.solver.core._compiled import (
        MOVE_NAMES,
        OBJECTIVE_NAMES,
        Annealer,
        Best,
        BlockTabuSearch,
        Calendars,
        Dispatcher,
        Model,
        OrderSearch,
        Placer,
        Resequencer,
        Restorer,
        Simulator,
        SwapAnnealer,
    )
else:
    from bpmsched.solver.core.annealer import MOVE_NAMES, Annealer
    from bpmsched.solver.core.best import Best
    from bpmsched.solver.core.calendars import Calendars
    from bpmsched.solver.core.dispatcher import Dispatcher
    from bpmsched.solver.core.model import Model
    from bpmsched.solver.core.objectives import OBJECTIVE_NAMES
    from bpmsched.solver.core.orders import OrderSearch
    from bpmsched.solver.core.placer import Placer
    from bpmsched.solver.core.resequencer import Resequencer
    from bpmsched.solver.core.restorer import Restorer
    from bpmsched.solver.core.simulation.simulator import Simulator
    from bpmsched.solver.core.swaps import SwapAnnealer
    from bpmsched.solver.core.tabu import BlockTabuSearch

__all__ = [
    "IS_COMPILED",
    "MOVE_NAMES",
    "OBJECTIVE_NAMES",
    "Annealer",
    "Best",
    "BlockTabuSearch",
    "Calendars",
    "Dispatcher",
    "Model",
    "OrderSearch",
    "Placer",
    "Resequencer",
    "Restorer",
    "Simulator",
    "SwapAnnealer",
]
