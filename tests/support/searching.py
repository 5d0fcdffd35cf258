"""The parts of the search, put together for a test. Nothing here looks at the clock."""

import bpmsched
from bpmsched.model.plan import Plan
from bpmsched.solver.bounds.lower import lower_bounds
from bpmsched.solver.compile.lowering import lower
from bpmsched.solver.entries import entries_of
from bpmsched.solver.exact.steering import steered
from bpmsched.solver.instance.compiling import compile_problem
from bpmsched.solver.instance.objectives import objective_value
from bpmsched.solver.instance.snapshot import schedule_from
from bpmsched.solver.search.incumbent import Incumbent
from bpmsched.solver.search.local import LocalSearch
from bpmsched.unfolding import unfolded


def instance_of(problem):
    return compile_problem(problem, unfolded(problem))


class Bench:
    """The search loop on one problem, after its first plans."""

    def __init__(self, problem, seed=0):
        self.instance = instance_of(problem)
        self.incumbent = Incumbent(self.instance.objectives, lower_bounds(self.instance))
        self.search = LocalSearch(lower(self.instance, steered(self.instance)), self.incumbent, seed)
        while self.search.dispatching.first_rules:
            self.search.step()

    def only(self, kind):
        """Leaves all turns to one operator."""
        [account] = self.search.accounts = [
            each for each in self.search.accounts if type(each.operator) is kind
        ]
        account.operator.promise = lambda turn: 1.0
        return self

    def run(self, turns, work=3000):
        for _ in range(turns):
            if not self.incumbent.settled:
                self.search.step(work)
        return self.checked()

    def checked(self):
        """The incumbent's values, once the checker and a plain count agree with the core."""
        instance = self.instance
        schedule = schedule_from(instance, self.incumbent.best.snapshot)
        assert (
            bpmsched.check(Plan("feasible", activities=entries_of(instance, schedule)), instance.problem)
            == []
        )
        assert self.incumbent.values == tuple(
            objective_value(instance, schedule, name) for name in instance.objectives
        )
        return self.incumbent.values
