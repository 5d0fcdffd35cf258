"""Reads off the user's own rules what they demand of every plan, so that the core can keep to it.

This only steers: each plan is still judged by the whole of the rules.
"""

import re
from collections.abc import Iterable, Iterator

from clingo import Control, PropagateInit, Propagator, Symbol

from bpmsched.model.terms import term
from bpmsched.own_rules import given_facts
from bpmsched.solver.compile.flow import Lag
from bpmsched.solver.compile.steering import ORIGIN, Steering
from bpmsched.solver.exact.encoding import encoding_file
from bpmsched.solver.instance.schedule import ABSENT, Schedule
from bpmsched.solver.instance.tasks import Instance, Work

_CONFLICTS = 20_000
_LAG = re.compile(r"steers\(([a-z]+)\(?(\d*)\)?,(-?\d+),([a-z]+)\(?(\d*)\)?\)")


class _Consequences(Propagator):
    """What clingo knows before it makes any choice."""

    def __init__(self) -> None:
        self.required: list[Symbol] = []
        self.barred: list[Symbol] = []

    def init(self, init: PropagateInit) -> None:
        if not init.propagate():
            return
        for name, arity, value, found in (
            ("steers", 3, True, self.required),
            ("gets", 2, False, self.barred),
        ):
            for atom in init.symbolic_atoms.by_signature(name, arity):
                if init.assignment.value(init.solver_literal(atom.literal)) is value:
                    found.append(atom.symbol)


def steered(instance: Instance) -> Steering:
    """The lags and bans that hold in every plan."""
    if not (_mentions(instance, "require") or _mentions(instance, "assigned")):
        return Steering()
    control = _grounded(instance, range(len(instance.tasks)), [], ["--solve-limit=0"])
    control.register_propagator(consequences := _Consequences())
    control.solve()
    return Steering(_lags(consequences.required), _pools_by_task(consequences.barred))


def steered_from(instance: Instance, draft: Schedule) -> list[Steering]:
    """clingo changes the draft's teams, and its answers to what the rules ask, until the rules hold.

    The first steering only bars those who had to give work up. A second fixes all teams, if they may matter.
    """
    works = {
        index: task.work
        for index, task in enumerate(instance.tasks)
        if task.work and draft.starts[index] != ABSENT
    }
    facts = [
        f"drafted({index},{number},{pool})."
        for index in works
        for number, pools in enumerate(draft.allocations[index])
        for pool in pools
    ]
    for edge, times in (("start", draft.starts), ("end", draft.ends)):
        facts += [f"draftedAt({edge}({index}),{times[index]})." for index in works]
    arguments = ["--heuristic=Domain", "--sign-def=rnd", f"--solve-limit={_CONFLICTS}"]
    control = _grounded(instance, works, [*facts, encoding_file("steering_draft")], arguments)
    atoms: list[Symbol] = []
    if not control.solve(on_model=lambda model: atoms.extend(model.symbols(shown=True))).satisfiable:
        return []
    teams = _pools_by_task(atom for atom in atoms if str(atom).startswith("gets"))
    drafted = {index: set(work.working_pools(draft.allocations[index])) for index, work in works.items()}
    relieved = {
        (work, pool) for index, work in works.items() for pool in drafted[index] - teams.get(index, set())
    }
    strict = {index: _able(work) - teams.get(index, set()) for index, work in works.items()}
    loose = {
        index: {pool for pool in pools if (works[index], pool) in relieved} for index, pools in strict.items()
    }
    lags = _lags(atoms)
    return [Steering(lags, barred) for barred in (loose, strict)[: 1 + _mentions(instance, "assigned")]]


def _mentions(instance: Instance, predicate: str) -> bool:
    rules = instance.problem.own_rules
    return rules is not None and f"own_{predicate}(" in rules.program


def _grounded(instance: Instance, tasks: Iterable[int], further: list[str], arguments: list[str]) -> Control:
    rules = instance.problem.own_rules
    control = Control(["--warn=none", *arguments])
    program = [*_facts(instance, tasks), *further, encoding_file("steering"), rules.program if rules else ""]
    control.add("\n".join(program))
    control.ground([("base", [])])
    return control


def _facts(instance: Instance, tasks: Iterable[int]) -> Iterator[str]:
    yield from given_facts(instance.problem)
    yield from (f"unit({index},{term(pool.units[0])})." for index, pool in enumerate(instance.pools))
    numbers = {work: number for number, work in enumerate(instance.works)}
    for work, number in numbers.items():
        for nth, demand in enumerate(work.demands):
            if demand.is_worked:
                yield f"need({number},{nth},{demand.count})."
                yield from (f"able({number},{nth},{pool})." for pool in demand.pools)
    for index in tasks:
        task = instance.tasks[index]
        if task.work:
            case = instance.cases[task.case].case
            names = f"{term(task.work.activity.id)},{term(case.process.id)},{case.instance}"
            yield f"task({index},{numbers[task.work]},{names})."


def _able(work: Work) -> set[int]:
    return {pool for demand in work.demands if demand.is_worked for pool in demand.pools}


def _pools_by_task(atoms: Iterable[Symbol]) -> dict[int, set[int]]:
    found: dict[int, set[int]] = {}
    for index, pool in (atom.arguments for atom in atoms):
        found.setdefault(index.number, set()).add(pool.number)
    return found


def _lags(atoms: Iterable[Symbol]) -> list[Lag]:
    """Parsing the text is several times faster than walking the symbols, and there may be very many."""
    lags = []
    for found in filter(None, (_LAG.fullmatch(str(atom)) for atom in atoms)):
        from_edge, source, length, to_edge, target = found.groups()
        tasks = int(target or ORIGIN), int(source or ORIGIN)
        lags.append(Lag(*tasks, from_end=from_edge == "end", to_end=to_edge == "end", length=int(length)))
    return lags
