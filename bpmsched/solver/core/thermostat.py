"""The temperature of an annealing, which needs no knowledge of the objective's scale."""

import cython

from bpmsched.solver.core.native import Flag, Int


@cython.final
@cython.cclass
class Thermostat:
    """Steers the temperature so that a given share of the moves that lead uphill is accepted."""

    temperature: float
    share: float
    seen: Int
    mean_rise: float

    def __init__(self) -> None:
        self.share = 0.01
        self.reset()

    @cython.cfunc
    @cython.exceptval(check=False)
    def reset(self) -> None:
        self.temperature = 0.0
        self.seen = 0
        self.mean_rise = 0.0

    @cython.cfunc
    @cython.exceptval(check=False)
    def note_uphill(self, rise: float, accepted: Flag) -> None:
        self.seen += 1
        self.mean_rise += (rise - self.mean_rise) / min(self.seen, 3000)
        self.temperature = self.share * self.mean_rise
