"""The temperature of an annealing, which needs no knowledge of the objective's scale."""

from bpmsched.solver.core.basics import Random
from bpmsched.solver.core.native import Int, c_class, c_infallible


@c_class
class Thermostat:
    """The temperature is a share, the heat, of how far the latest moves that led uphill would have risen."""

    heat: float
    mean_rise: float
    rises: Int

    def __init__(self) -> None:
        self.heat = 0.0
        self.reset()

    @c_infallible
    def reset(self) -> None:
        self.mean_rise = 0.0
        self.rises = 0

    @c_infallible
    def note_rise(self, rise: float) -> None:
        self.rises = min(self.rises + 1, 3000)
        self.mean_rise += (rise - self.mean_rise) / self.rises

    @c_infallible
    def temperature(self) -> float:
        return self.heat * self.mean_rise

    @c_infallible
    def allowance(self, random: Random) -> float:
        """How far the next move may rise."""
        return self.temperature() * random.exponential()
