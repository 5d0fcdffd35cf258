"""Lowers the control flow: lags between tasks, what ends each hold, and the tokens of open choices."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from bpmsched.solver.compile.tables import Tables
from bpmsched.solver.instance.tasks import Instance


class Lag(NamedTuple):
    """An edge of the target lies at least so long after an edge of the source."""

    target: int
    source: int
    from_end: bool
    to_end: bool
    length: int
    is_flow: bool = False
    unless: tuple[int, ...] = ()
    """It does not apply if one of these tasks is carried out."""


def put_flow(tables: Tables, instance: Instance, further: Sequence[Lag]) -> None:
    lags = [
        Lag(index, task.offset + step, not early, False, 0, True)
        for index, task in enumerate(instance.tasks)
        for step, early in task.shape.predecessors
    ]
    for case in instance.cases:
        first = case.tasks.start
        for each in case.spacings:
            unless = tuple(first + step for step in each.unless)
            lags.append(
                Lag(
                    first + each.target,
                    first + each.source,
                    each.from_end,
                    each.to_end,
                    each.length,
                    unless=unless,
                )
            )
    put_lags(tables, [*lags, *further], len(instance.tasks))
    _put_holds(tables, instance)
    _put_tokens(tables, instance)


def put_lags(tables: Tables, lags: Sequence[Lag], tasks: int) -> None:
    lags = sorted(lags)
    columns = ("lag_target", "lag_source", "lag_from_end", "lag_to_end", "lag", "lag_is_flow")
    tables.put_records(columns, [lag[:6] for lag in lags])
    tables.put_rows("unless", [lag.unless for lag in lags])
    sources = tables["lag_source"]
    tables.put(
        first_lag=_first_rows(tables["lag_target"], tasks),
        first_outgoing=_first_rows(sources, tasks),
        outgoing=sorted(range(len(lags)), key=sources.__getitem__),
    )


def _first_rows(owners: Sequence[int], count: int) -> list[int]:
    sizes = [0] * (count + 1)
    for owner in owners:
        sizes[owner + 1] += 1
    return list(accumulate(sizes))


def _put_holds(tables: Tables, instance: Instance) -> None:
    tasks = instance.tasks
    holds = [
        (index, number, [task.offset + step for step in steps])
        for index, task in enumerate(tasks)
        if task.shape.releases and task.work
        for number, steps in task.shape.releases.items()
        if task.work.demands[number].until is not None
    ]
    first_demand, work_of = tables["first_demand"], tables["work_of"]
    ended = sorted((releaser, hold) for hold, (_, _, releasers) in enumerate(holds) for releaser in releasers)
    tables.put(
        hold_task=[index for index, _, _ in holds],
        hold_demand=[first_demand[work_of[index]] + number for index, number, _ in holds],
        first_hold=_first_rows([index for index, _, _ in holds], len(tasks)),
        first_released=_first_rows([releaser for releaser, _ in ended], len(tasks)),
        released=[hold for _, hold in ended],
    )
    tables.put_rows("releaser", [releasers for _, _, releasers in holds])


def _put_tokens(tables: Tables, instance: Instance) -> None:
    inputs: list[Sequence[int]] = [()] * len(instance.tasks)
    outputs = inputs.copy()
    takers: list[list[int]] = []
    places: list[tuple[bool, bool, bool]] = []
    first_places = [0]
    for case, has_choices in zip(instance.cases, tables["has_choices"], strict=True):
        net = case.case.net
        if has_choices:
            names = dict.fromkeys(
                (*net.initial, net.goal, *(p for s in net.steps for p in (*s.inputs, *s.outputs)))
            )
            number = {name: len(places) + nth for nth, name in enumerate(names)}
            initial = set(net.initial)
            places += [
                (name in initial, name in net.resting or name == net.goal, name == net.goal) for name in names
            ]
            takers += [[] for _ in names]
            for index, step in zip(case.tasks, net.steps, strict=True):
                inputs[index] = [number[name] for name in step.inputs]
                outputs[index] = [number[name] for name in step.outputs]
                for place in inputs[index]:
                    takers[place].append(index)
        first_places.append(len(places))
    tables.put_rows("input", inputs)
    tables.put_rows("output", outputs)
    tables.put_rows("taker", takers)
    tables.put_records(("is_marked", "may_stay", "must_be_marked"), places)
    tables.put(first_place=first_places, merges=[task.shape.merges for task in instance.tasks])
