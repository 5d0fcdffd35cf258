"""What a placement prefers, where several teams could do a task."""

from bpmsched.solver.core.basics import NONE
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_infallible, copy_ints, truncated
from bpmsched.solver.core.objectives import BALANCE, COST, RESOURCES, Objectives
from bpmsched.solver.core.placements import Placements

FULL_PRICE: Int = 1000
THRIFT_FOR_THE_CHEAPEST: float = 1000.0


@c_class
class Policy:
    """These are wishes. Where they leave no team, a task is placed without them."""

    model: Model
    memory: Memory
    price: Ints  # By pool. Of those that are free equally early, the cheapest is taken.
    is_closed: Ints  # By pool.
    thrift: float  # How much later a task may end, to save one unit of time at the full price.
    grouping: float  # Likewise, to save one unit of changeover, or of a batch of its own.
    fee_price: float  # The time at the full price that one unit of a fee is worth.
    stock_thrift: float  # How far an option counts what it uses of the budgets, from 0 for not at all.
    foresight: float  # A binding goes to somebody whose shift lasts for that many times its least stay.
    cheapest_only: Flag
    skip_share: float  # The chance that a candidate is passed over.
    keeps_earlier: Flag  # A task goes where the earlier plan had it, if it can.
    keeps_frozen: Flag  # Likewise, within the frozen period.
    exempt: Int  # A task to which neither applies.
    keeps_team: Flag  # At another time too, a task gets the team that it had in the earlier plan.
    follows: Flag  # A demand gets the pools that it has in `guide`, if it has any there.
    guide: Placements

    def __init__(self, model: Model) -> None:
        self.model = model
        self.memory = Memory()
        self.price = self.memory.ints(model.pools, 0)
        self.is_closed = self.memory.ints(model.pools, 0)
        self.guide = Placements(model)
        self.reset()

    @c_infallible
    def reset(self) -> None:
        """Each task ends as early as it can, with those whom others need least."""
        copy_ints(self.price, 0, self.model.pressure, 0, self.model.pools)
        for pool in range(self.model.pools):
            self.is_closed[pool] = 0
        self.thrift = 0.0
        self.grouping = 0.0
        self.foresight = 0.0
        self.fee_price = 0.0
        self.stock_thrift = 0.0
        self.cheapest_only = False
        self.skip_share = 0.0
        self.keeps_earlier = False
        self.keeps_frozen = True
        self.exempt = NONE
        self.keeps_team = False
        self.follows = False

    @c_infallible
    def keeps(self, task: Int) -> Flag:
        """Whether the task is to go back to its place in the earlier plan."""
        if self.model.was_start[task] == NONE or task == self.exempt:
            return False
        return self.keeps_earlier or (self.keeps_frozen and self.model.is_frozen[task] != 0)

    @c_infallible
    def price_for(self, objective: Int, objectives: Objectives) -> None:
        """Prices each pool by what its work adds to the objective."""
        if objective not in (COST, BALANCE, RESOURCES):
            return
        amounts = self.model.rate if objective == COST else objectives.load
        highest: Int = 1
        for pool in range(self.model.pools):
            highest = max(highest, amounts[pool])
        self.fee_price = 1.0 / highest if objective == COST else 0.0
        for pool in range(self.model.pools):
            self.price[pool] = truncated(1.0 * FULL_PRICE * amounts[pool] / highest)
            if objective == RESOURCES:
                self.price[pool] = FULL_PRICE - self.price[pool]
