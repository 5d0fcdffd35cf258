"""Lowers changeovers, batches, caps and rests, with what the past leaves of them."""

from collections.abc import Callable
from functools import partial

from bpmsched.model.clock import Clock
from bpmsched.model.grouping import Families
from bpmsched.model.working_time import Cap, Rest
from bpmsched.solver.compile.families import put_families
from bpmsched.solver.compile.tables import NONE, Tables, offsets
from bpmsched.solver.instance.rest_days import RestDays, days_by_member
from bpmsched.solver.instance.tasks import Instance

Source = Callable[[int], int]
"""Gives a time for each number of a day or a period."""


def put_pool_rules(tables: Tables, instance: Instance) -> list[Source]:
    """Returns the series that the tables refer to by number."""
    series: list[Source] = []
    tables.put(has_rules=[bool(pool.rules) for pool in instance.pools], now=[instance.problem.now])
    past = _put_setups(tables, instance)

    def families(by: str | None) -> list[str]:
        own = [instance.family(index, by) if task.work else "" for index, task in enumerate(instance.tasks)]
        return [*own, *(each.get(by, "") for each in past)]

    rules = [[instance.problem.rules[number] for number in pool.rules] for pool in instance.pools]
    put_families(tables, rules, families)
    _put_caps(tables, instance, series)
    _put_rests(tables, instance, series)
    return series


def _put_setups(tables: Tables, instance: Instance) -> list[Families]:
    """Returns the families of the past, which are numbered after the tasks."""
    setups = [instance.state.setups.get(pool.units[0]) if pool.rules else None for pool in instance.pools]
    past: list[Families] = []

    def numbered(families: tuple[Families, ...]) -> range:
        first = len(instance.tasks) + len(past)
        past.extend(families)
        return range(first, first + len(families))

    tables.put_rows("last_done", [numbered(each.last) if each else () for each in setups])
    tables.put_rows("expected", [numbered(each.expected) if each else () for each in setups])
    tables.put(idle_since=[each.free_from if each else 0 for each in setups])
    return past


def _put_caps(tables: Tables, instance: Instance, series: list[Source]) -> None:
    """The core has one cap for each rule and member."""
    caps = [instance.rules_on(pool, Cap) for pool in range(len(instance.pools))]
    periods: dict[str, int] = {}
    numbers: dict[tuple[int, str], int] = {}
    records: list[tuple[int, int]] = []
    for pool, own in zip(instance.pools, caps, strict=True):
        for number, rule in own.items():
            if rule.per not in periods:
                periods[rule.per] = len(series)
                series.append(partial(rule.period_start, _clock(instance)))
            numbers[number, pool.units[0]] = len(records)
            records.append((rule.work, periods[rule.per]))
    tables.put(first_cap=offsets(caps))
    tables.put_records(("cap_work", "cap_periods"), records)
    begun = [
        (numbers[rule, name], period, min(work, records[numbers[rule, name]][0]))
        for (rule, name, period), work in instance.state.capped_work.items()
        if (rule, name) in numbers
    ]
    tables.put_records(("begun_cap", "begun_period", "begun_work"), begun)


def _put_rests(tables: Tables, instance: Instance, series: list[Source]) -> None:
    """A rota is those who rest in turn. Where all may rest at once, each is a rota alone."""
    rotas: list[tuple[int, int, int, int, int]] = []
    members: list[list[int]] = []
    resters: list[tuple[int, int, int, int]] = []
    of_pool: list[list[int]] = [[] for _ in instance.pools]
    for number, rule in enumerate(instance.problem.rules):
        if not isinstance(rule, Rest):
            continue
        pools = [pool for pool, each in enumerate(instance.pools) if number in each.rules]
        days_of = days_by_member(instance.problem, instance.state, number, instance.reach)
        first = len(series)
        series += [partial(_time_of_day, rule, _clock(instance), edge) for edge in ("start", "closes")]
        is_in_turn = rule.at_once is not None and rule.at_once < len(pools)
        for own in [pools] if is_in_turn else [[pool] for pool in pools]:
            for pool in own:
                days = days_of[instance.pools[pool].units[0]]
                due = next((day for day, owed in days.begun.items() if owed.is_due), NONE)
                of_pool[pool].append(len(resters))
                resters.append((pool, len(rotas), len(series), due))
                series.append(partial(_opening, days))
            rotas.append((number, rule.length, rule.at_once or 1, first, first + 1))
            members.append(own)
    tables.put_records(("rota_rule", "rest_length", "at_once", "rest_days", "rest_closes"), rotas)
    tables.put_records(("rester_pool", "rota_of", "rest_opens", "due_day"), resters)
    tables.put(first_rester=offsets(members))
    tables.put_rows("rest", of_pool)


def _clock(instance: Instance) -> Clock:
    assert instance.problem.clock
    return instance.problem.clock


def _time_of_day(rule: Rest, clock: Clock, edge: str, day: int) -> int:
    return int(getattr(rule.day(clock, day), edge))


def _opening(days: RestDays, day: int) -> int:
    opens = days.owed(day).opens
    return NONE if opens is None else opens
