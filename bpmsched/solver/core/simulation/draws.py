"""Random draws from tables of quantiles."""

from collections.abc import Sequence

from bpmsched.solver.core.basics import NONE
from bpmsched.solver.core.native import Int, c_class, c_infallible, truncated
from bpmsched.solver.core.simulation.scenario import Scenario

# A table has so many equally likely values. Its last is split again, and the last of those once more.
BODY: Int = 256
TAIL: Int = 32
QUANTILES: Int = 320


@c_class
class Draws:
    """L'Ecuyer's MRG32k3a. Its period keeps runs apart, and its products fit 64 bits."""

    scenario: Scenario
    x0: Int
    x1: Int
    x2: Int
    y0: Int
    y1: Int
    y2: Int

    def __init__(self, scenario: Scenario, state: Sequence[int]) -> None:
        """The state is six numbers from 1 to 2^31."""
        self.scenario = scenario
        self.x0, self.x1, self.x2, self.y0, self.y1, self.y2 = state

    @c_infallible
    def below(self, bound: Int) -> Int:
        first: Int = 4_294_967_087
        second: Int = 4_294_944_443
        x = (1_403_580 * self.x1 + 810_728 * (first - self.x0)) % first
        y = (527_612 * self.y2 + 1_370_589 * (second - self.y0)) % second
        self.x0, self.x1, self.x2 = self.x1, self.x2, x
        self.y0, self.y1, self.y2 = self.y1, self.y2, y
        return (x + first - y) % first * bound // first

    @c_infallible
    def luck(self) -> Int:
        """A place in any table. It belongs to the task, so a slow day is slow for whoever gets it."""
        place = self.below(BODY)
        if place == BODY - 1:
            place = BODY + self.below(TAIL)
            if place == BODY + TAIL - 1:
                place = BODY + TAIL + self.below(TAIL)
        return place

    @c_infallible
    def length(self, mean: Int, shape: Int, luck: Int) -> Int:
        if shape == NONE:
            return mean
        return truncated(min(1e15, 1e-6 * mean * self.scenario.quantile[shape * QUANTILES + luck] + 0.5))
