"""An independent model of a problem in CP-SAT, written from the meaning of each rule."""

from fractions import Fraction

from ortools.sat.python import cp_model

from tests.support.cpsat.objectives import IN_HALVES, objective_of
from tests.support.cpsat.oracle import Oracle
from tests.support.cpsat.past import keep_the_past, keep_told_rests, next_work

_MOST_WORK = 5
"""In CP-SAT's deterministic seconds, for one objective."""


class UndecidedError(Exception):
    """CP-SAT has no proof either way, so the problem tests nothing."""


def optimum(problem, unfolding, runs=(), now=0, rests=()):
    """The best value of each objective in turn, or None if there is no plan.

    `runs` has the firings of a valid plan for the first cases. What they start before `now` stays.
    `rests` are those of that plan, if people were told them.
    """
    oracle = Oracle(problem, unfolding, now, next_work(unfolding, runs, now))
    if now:
        keep_the_past(oracle, runs)
        keep_told_rests(oracle, rests)
    solver, values = cp_model.CpSolver(), {}
    solver.parameters.num_workers = 1
    solver.parameters.max_deterministic_time = _MOST_WORK
    for name in problem.objectives:
        objective = objective_of(oracle, name)
        solver.parameters.linearization_level = 2 if "wip" in problem.objectives else 1
        oracle.model.minimize(objective)
        status = solver.solve(oracle.model)
        if status == cp_model.INFEASIBLE:
            return None
        if status != cp_model.OPTIMAL:
            raise UndecidedError(solver.status_name(status))
        oracle.model.add(objective <= solver.value(objective))
        values[name] = float(Fraction(solver.value(objective), 2 if name in IN_HALVES else 1))
    return values


def has_plan(problem, unfolding):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    return solver.solve(Oracle(problem, unfolding).model) != cp_model.INFEASIBLE
