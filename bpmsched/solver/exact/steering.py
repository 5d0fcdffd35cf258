"""Reads off the user's own rules what they demand of every plan, so that the core can keep to it.

This only steers: each plan is still judged by the whole of the rules.
"""

from collections.abc import Iterator

from clingo import Control, PropagateInit, Propagator, Symbol, SymbolType

from bpmsched.model.terms import term
from bpmsched.own_rules import given_facts
from bpmsched.solver.compile.flow import Lag
from bpmsched.solver.compile.steering import ORIGIN, Steering
from bpmsched.solver.exact.encoding import encoding_file
from bpmsched.solver.instance.tasks import Instance


class _Consequences(Propagator):
    """What clingo knows before it makes any choice."""

    def __init__(self) -> None:
        self.required: list[list[Symbol]] = []
        self.barred: list[list[Symbol]] = []

    def init(self, init: PropagateInit) -> None:
        if not init.propagate():
            return
        for name, arity, value, found in (
            ("steers", 3, True, self.required),
            ("gets", 2, False, self.barred),
        ):
            for atom in init.symbolic_atoms.by_signature(name, arity):
                if init.assignment.value(init.solver_literal(atom.literal)) is value:
                    found.append(atom.symbol.arguments)


def steered(instance: Instance) -> Steering:
    rules = instance.problem.own_rules
    steering = Steering()
    if rules is None:
        return steering
    control = Control(["--warn=none", "--solve-limit=0"])
    control.add("\n".join([*_facts(instance), encoding_file("steering"), rules.program]))
    control.ground([("base", [])])
    control.register_propagator(consequences := _Consequences())
    control.solve()
    for source, length, target in consequences.required:
        if length.type == SymbolType.Number:
            edges = source.name == "end", target.name == "end"
            steering.lags.append(Lag(_task(target), _task(source), *edges, length.number))
    for index, pool in consequences.barred:
        steering.barred.setdefault(index.number, set()).add(pool.number)
    return steering


def _facts(instance: Instance) -> Iterator[str]:
    yield from given_facts(instance.problem)
    yield from (f"unit({index},{term(pool.units[0])})." for index, pool in enumerate(instance.pools))
    for number, work in enumerate(instance.works):
        pools = {pool for demand in work.demands if demand.is_worked for pool in demand.pools}
        yield from (f"able({number},{pool})." for pool in sorted(pools))
    numbers = {work: number for number, work in enumerate(instance.works)}
    for index, task in enumerate(instance.tasks):
        if task.work:
            case = instance.cases[task.case].case
            names = f"{term(task.work.activity.id)},{term(case.process.id)},{case.instance}"
            yield f"task({index},{numbers[task.work]},{names})."


def _task(point: Symbol) -> int:
    return point.arguments[0].number if point.arguments else ORIGIN
